from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from nsga_core._core.models.waste_routing.collection.data cimport Rules, Vehicle, site_at
from nsga_core._core.models.waste_routing.data cimport Data
from nsga_core._core.models.waste_routing.solution cimport NONE, mark, take_marks
from nsga_core._core.deadline cimport deadline_at
from nsga_core._core.types cimport f64, i32, isize, u32, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros

cdef f64 FIRST_WEIGHT = 50  # in typical arcs, for a limit that is passed by its own size
cdef f64 LATENESS_UNIT = 20  # typical travel times, which count as a limit passed by its own size
cdef f64 SLIGHT = 1e-3  # of a fixed cost: the price of a typical arc where travel is free


cdef inline isize most_unloadings(const Data* data) noexcept nogil:
    """Each type once after each customer, and those that a move adds before `refresh` prunes."""
    return (data.customers + 4) * data.types


cdef void take_solution(Scratch* scratch, const Rules* rules, Solution* solution) noexcept nogil:
    cdef const Data* data = &rules.data
    cdef isize stops = 3 * data.customers + most_unloadings(data), pairs = data.sites * data.types
    cdef Tally* tally = &solution.tally
    memset(solution, 0, sizeof(Solution))
    solution.stops = <Stop*>take(scratch, stops, sizeof(Stop))
    solution.cargo = <Cargo*>take(scratch, stops * data.types, sizeof(Cargo))
    solution.routes = <Route*>take(scratch, data.customers, sizeof(Route))
    tally.size = 2 * data.depots + rules.vehicle_types + 2 * pairs
    tally.departures = <f64*>take(scratch, tally.size, sizeof(f64))
    if not scratch.failed:
        tally.depot_load = tally.departures + data.depots
        tally.fleet = tally.depot_load + data.depots
        tally.intake = tally.fleet + rules.vehicle_types
        tally.deliveries = tally.intake + pairs


cdef void take_search(Scratch* scratch, const Rules* rules, Search* search) noexcept nogil:
    cdef const Data* data = &rules.data
    cdef isize n = data.customers
    memset(search, 0, sizeof(Search))
    search.rules, search.scratch, search.deadline = rules, scratch, deadline_at(scratch, INFINITY)
    take_solution(scratch, rules, &search.now)
    take_solution(scratch, rules, &search.saved)
    search.edited, search.unwritten = take_marks(scratch, n), take_marks(scratch, n)
    search.per_distance = <f64*>take(scratch, rules.vehicle_types, sizeof(f64))
    search.usable = <u32*>take_zeros(scratch, data.sites, sizeof(u32))
    search.usable_depot = <u8*>take_zeros(scratch, data.depots, 1)
    search.spare_stops = <i32*>take(scratch, most_unloadings(data), sizeof(i32))
    search.removed = <i32*>take(scratch, n, sizeof(i32))
    search.visits = <Visit*>take(scratch, n + most_unloadings(data), sizeof(Visit))
    search.other_visits = <Visit*>take(scratch, n + most_unloadings(data), sizeof(Visit))
    search.labels = <f64*>take(scratch, n + 1, sizeof(f64))
    search.links = <i32*>take(scratch, 2 * (n + 1), sizeof(i32))
    search.per_lateness = 1 / (LATENESS_UNIT * rules.typical.time)


cdef void price_emissions(Search* search, f64 price) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Vehicle* vehicle
    cdef f64 total = 0
    cdef isize v
    for v in range(rules.vehicle_types):
        vehicle = rules.vehicles + v
        search.per_distance[v] = vehicle.per_distance + price * vehicle.emissions
        total += (search.per_distance[v] * rules.typical.distance
                  + (vehicle.per_time + vehicle.per_duration) * rules.typical.time)
    search.unit = total / rules.vehicle_types
    if total == 0:  # a slight price on travel still leads to routes that keep their limits
        search.unit = SLIGHT * (rules.vehicles[0].fixed_cost + 1)
        for v in range(rules.vehicle_types):
            search.per_distance[v] = search.unit / rules.typical.distance


cdef inline void clear_marks(Marks* marks) noexcept nogil:
    cdef isize i
    for i in range(marks.count):
        marks.marked[marks.items[i]] = False
    marks.count = 0


cdef void clear(Search* search) noexcept nogil:
    cdef const Data* data = &search.rules.data
    cdef isize i
    memset(&search.now.totals, 0, sizeof(Totals))
    memset(search.now.tally.departures, 0, search.now.tally.size * sizeof(f64))
    for i in range(data.customers):
        search.now.stops[i].route = NONE
    search.spare_count, search.removed_count = most_unloadings(data), 0
    for i in range(search.spare_count):
        search.spare_stops[i] = <i32>(3 * data.customers + search.spare_count - 1 - i)
    search.bounds = Bounds(0, 0, INFINITY, INFINITY, INFINITY, INFINITY)
    price_emissions(search, 0)
    for i in range(PENALTIES):
        search.weights[i] = FIRST_WEIGHT * search.unit
    accept(search)
    clear_marks(&search.unwritten)


cdef void count_route(Search* search, i32 number, i32 sign) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef Solution* now = &search.now
    cdef Route* route = now.routes + number
    cdef isize t, pair, penalty
    cdef f64 amount
    route.is_counted = sign > 0
    now.totals.routes += sign
    now.totals.emissions += sign * rules.vehicles[route.vehicle].emissions * route.usage.length
    now.totals.price.cost += sign * route.price.cost
    for penalty in range(PENALTIES):
        now.totals.price.over[penalty] += sign * route.price.over[penalty]
    now.tally.departures[route.depot] += sign
    now.tally.depot_load[route.depot] += sign * route.usage.collected
    now.tally.fleet[route.vehicle] += sign
    cdef i32 stop = now.stops[start_of(search, number)].next_unloading
    while rules.data.sites and stop != end_of(search, number):
        for t in range(rules.data.types):
            amount = cargo_at(search, now.stops[stop].before)[t].on_board
            if now.stops[stop].unloads >> t & 1 and amount > 0:
                pair = site_at(rules, now.stops[stop].place) * rules.data.types + t
                now.tally.intake[pair] += sign * amount
                now.tally.deliveries[pair] += sign
        stop = now.stops[stop].next_unloading


cdef inline void copy_stop(const Solution* source, isize stop, Solution* out, isize target,
                           isize types) noexcept nogil:
    cdef isize t
    out.stops[target] = source.stops[stop]
    out.cargo[target * types] = source.cargo[stop * types]
    for t in range(1, types):
        out.cargo[target * types + t] = source.cargo[stop * types + t]


cdef void edit(Search* search, i32 number) noexcept nogil:
    cdef Solution* now = &search.now
    cdef i32 stop = start_of(search, number)
    if not search.edited.marked[number]:
        mark(&search.edited, number)
        search.saved.routes[number] = now.routes[number]
        while now.routes[number].is_counted and stop != NONE:
            copy_stop(now, stop, &search.saved, search.saved_stops, search.rules.data.types)
            search.saved_stops += 1
            stop = now.stops[stop].after
    if now.routes[number].is_counted:
        count_route(search, number, -1)


cdef i32 open_route(Search* search, i32 depot, i32 vehicle) noexcept nogil:
    cdef Solution* now = &search.now
    cdef i32 number = now.totals.first_empty
    while number < now.totals.slots and now.routes[number].is_counted:
        number += 1
    now.totals.first_empty = number + 1
    if number == now.totals.slots:
        now.totals.slots += 1
        memset(now.routes + number, 0, sizeof(Route))
    edit(search, number)
    now.routes[number].depot, now.routes[number].vehicle = depot, vehicle
    memset(now.stops + start_of(search, number), 0, 2 * sizeof(Stop))
    link(search, start_of(search, number), end_of(search, number))
    now.stops[start_of(search, number)].before = now.stops[end_of(search, number)].after = NONE
    now.stops[start_of(search, number)].route = number
    return number


cdef inline void copy_sums(const Solution* source, Solution* out) noexcept nogil:
    out.totals = source.totals
    memcpy(out.tally.departures, source.tally.departures, source.tally.size * sizeof(f64))


cdef void accept(Search* search) noexcept nogil:
    cdef isize i
    for i in range(search.edited.count):
        mark(&search.unwritten, search.edited.items[i])
    copy_sums(&search.now, &search.saved)
    clear_marks(&search.edited)
    search.saved_stops = 0


cdef isize restore_route(Search* search, i32 number, isize first) noexcept nogil:
    """Its unloadings get new numbers. Returns where the next route's stops were saved."""
    cdef Solution* now = &search.now
    cdef const Stop* saved = search.saved.stops
    cdef isize i, last = first
    cdef i32 stop, after = NONE, unloading = end_of(search, number)
    while saved[last].after != NONE:
        last += 1
    for i in range(last, first - 1, -1):
        if i == first or i == last:
            stop = start_of(search, number) + (i == last)
        else:
            stop = saved[i].place if is_customer(search, saved[i].place) else new_unloading(search)
        copy_stop(&search.saved, i, now, stop, search.rules.data.types)
        now.stops[stop].next_unloading = unloading
        if i < last:
            now.stops[stop].after, now.stops[after].before = after, stop
        after, unloading = stop, unloading if is_customer(search, stop) else stop
    return last + 1


cdef void reject(Search* search) noexcept nogil:
    cdef Solution* now = &search.now
    cdef isize i, position = 0
    cdef i32 number, stop
    for i in range(search.edited.count):
        number = search.edited.items[i]
        stop = now.stops[start_of(search, number)].next_unloading
        while now.routes[number].is_counted and stop != end_of(search, number):
            unlink(search, stop)
            stop = now.stops[stop].next_unloading
    for i in range(search.edited.count):
        number = search.edited.items[i]
        now.routes[number] = search.saved.routes[number]
        if now.routes[number].is_counted:
            position = restore_route(search, number, position)
    copy_sums(&search.saved, now)
    clear_marks(&search.edited)
    search.saved_stops = search.removed_count = 0
