from nsga_core._core.models.waste_routing.collection.data cimport Rules, leg
from nsga_core._core.models.waste_routing.collection.insertion cimport insert_alone, insert_cheapest
from nsga_core._core.models.waste_routing.collection.moves cimport (
    depot_for, fit_vehicle, replace_unloadings,
)
from nsga_core._core.models.waste_routing.collection.pricing cimport charged, shared_price
from nsga_core._core.models.waste_routing.collection.routes cimport refresh
from nsga_core._core.models.waste_routing.collection.solution cimport (
    Search, Stop, edit, is_customer, unlink,
)
from nsga_core._core.models.waste_routing.solution cimport NONE
from nsga_core._core.random cimport below, shuffle, uniform
from nsga_core._core.types cimport f64, i32, isize

cdef f64 MEAN_REMOVED = 10
cdef f64 LONGEST_STRING = 10
# The chances that:
cdef f64 SPLIT = 0.5  # a string spares a stretch
cdef f64 KEEP = 0.8  # this stretch grows by one more
cdef f64 WHOLE_ROUTE = 0.02  # the first string is all of its route
cdef f64 NEW_ROUTE = 0.03  # the first customer opens a route
cdef f64 DROP_UNLOADINGS = 0.2  # the unloadings within strings go too
cdef f64 IGNORE_CAPACITY = 0.1  # all unloadings are placed only afterwards
cdef f64 DOWNSIZE = 0.5  # ruined routes get the vehicles that suit what is left
cdef f64 KEEP_VEHICLES = 0.5  # no insertion changes a vehicle, in a mixed fleet with single trips
cdef f64 DISSOLVE = 0.1  # the first string is then all of its route

cdef enum:
    MOST_REMOVED = 128

# Orders of insertion, as the upper ends of their shares of ORDERS.
cdef enum:
    AT_RANDOM = 4
    LARGEST_FIRST = 8
    FARTHEST_FIRST = 10
    NEAREST_FIRST = 11
    TIGHTEST_FIRST = 13
    EARLIEST_FIRST = 15
    ORDERS = 17  # the rest: latest first


cdef void remove_string(Search* search, i32 customer, isize count, isize spared,
                        bint drops_unloadings) noexcept nogil:
    cdef const Stop* stops = search.now.stops
    cdef i32 after, stop = customer, number = stops[customer].route
    cdef isize span = count + spared, size = search.now.routes[number].usage.customers
    cdef isize first = min(max(stops[customer].served - below(&search.stream, span), 1),
                           size - span + 1)
    cdef isize first_spared = first + (1 + below(&search.stream, count - 1) if spared else 0)
    edit(search, number)
    while stops[stop].served > first or not is_customer(search, stop):
        stop = stops[stop].before
    while count:
        after = stops[stop].after
        if not is_customer(search, stop):
            if drops_unloadings:
                unlink(search, stop)
        elif not first_spared <= stops[stop].served < first_spared + spared:
            unlink(search, stop)
            search.removed[search.removed_count] = stop
            search.removed_count += 1
            count -= 1
        stop = after
    refresh(search, number)


cdef void ruin(Search* search, i32 seed, bint drops_unloadings, f64 whole_route) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef f64 longest = min(LONGEST_STRING, <f64>rules.data.customers / search.now.totals.routes)
    cdef isize strings = <isize>(1
                                 + uniform(&search.stream) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    cdef const i32* near = rules.partners if below(&search.stream, 2) else rules.data.neighbours
    cdef isize i, size, count, spared
    cdef i32 customer, number
    # With few routes, each has several trips that lie side by side.
    cdef bint repeats = rules.as_needed and below(&search.stream, 2)
    for i in range(-1, rules.data.neighbour_count):
        customer = seed if i < 0 else near[seed * rules.data.neighbour_count + i]
        number = search.now.stops[customer].route
        if number == NONE or (search.edited.marked[number] and not repeats):
            continue
        size, spared = search.now.routes[number].usage.customers, 0
        count = min(<isize>(1 + uniform(&search.stream) * min(<f64>size, longest)), size)
        if i < 0 and size <= MOST_REMOVED // 2 and uniform(&search.stream) < whole_route:
            count = size
        if 1 < count < size and uniform(&search.stream) < SPLIT:
            spared = 1
            while count + spared < size and uniform(&search.stream) < KEEP:
                spared += 1
        remove_string(search, customer, count, spared, drops_unloadings)
        strings -= 1
        if strings <= 0 or search.removed_count > MOST_REMOVED // 2:
            return


cdef inline f64 insertion_key(const Rules* rules, int order, i32 customer,
                              i32 depot) noexcept nogil:
    if order < LARGEST_FIRST:
        return -rules.data.total_demand[customer]
    if order < NEAREST_FIRST:
        return leg(rules, rules.data.customers + depot, customer).distance * (
            -1 if order < FARTHEST_FIRST else 1)
    if order < TIGHTEST_FIRST:
        return rules.terms[customer].latest - rules.terms[customer].earliest
    if order < EARLIEST_FIRST:
        return rules.terms[customer].earliest
    return -rules.terms[customer].latest


cdef void order_removed(Search* search, i32 depot) noexcept nogil:
    cdef i32* removed = search.removed
    cdef f64 keys[MOST_REMOVED]
    cdef int order = below(&search.stream, ORDERS if search.rules.is_timed else NEAREST_FIRST)
    cdef isize i, place
    cdef i32 customer
    cdef f64 key
    shuffle(&search.stream, removed, search.removed_count)
    for i in range(search.removed_count if order >= AT_RANDOM else 0):
        customer, place, key = removed[i], i, insertion_key(search.rules, order, removed[i], depot)
        while place > 0 and keys[place - 1] > key:
            keys[place], removed[place] = keys[place - 1], removed[place - 1]
            place -= 1
        keys[place], removed[place] = key, customer


cdef void fit_vehicles(Search* search) noexcept nogil:
    cdef isize i
    for i in range(search.edited.count if search.rules.vehicle_types > 1 else 0):
        if search.now.routes[search.edited.items[i]].is_counted:
            fit_vehicle(search, search.edited.items[i])


cdef bint ruin_and_recreate(Search* search, i32 seed, f64 threshold) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef i32 number, vehicle, depot = search.now.routes[search.now.stops[seed].route].depot
    cdef bint drops = rules.as_needed and uniform(&search.stream) < DROP_UNLOADINGS
    cdef bint ignores_capacity = rules.as_needed and uniform(&search.stream) < IGNORE_CAPACITY
    # Upgrading always looks cheap for one customer, so large vehicles would never give way.
    cdef bint keeps_vehicles = (rules.vehicle_types > 1 and not rules.as_needed
                                and uniform(&search.stream) < KEEP_VEHICLES)
    cdef isize i
    ruin(search, seed, drops, DISSOLVE if keeps_vehicles else WHOLE_ROUTE)
    if uniform(&search.stream) < DOWNSIZE:
        fit_vehicles(search)
    order_removed(search, depot)
    threshold -= shared_price(search).cost
    for i in range(search.removed_count):
        if i == 0 and uniform(&search.stream) < NEW_ROUTE:
            vehicle = below(&search.stream, rules.vehicle_types)
            insert_alone(search, search.removed[i], depot_for(search, vehicle, depot), vehicle)
        else:
            insert_cheapest(search, search.removed[i], ignores_capacity, keeps_vehicles)
        # An insertion hardly ever lowers the value, unless it comes with an unloading.
        if (search.now.totals.price.cost if drops or ignores_capacity or rules.vehicle_types > 1
                else charged(search, search.now.totals.price)) > threshold and not ignores_capacity:
            return False
    search.removed_count = 0
    for i in range(search.edited.count if rules.as_needed else 0):
        number = search.edited.items[i]
        if search.now.routes[number].is_counted and (
                ignores_capacity or search.now.routes[number].usage.overload > 0):
            replace_unloadings(search, number)
    fit_vehicles(search)
    return True
