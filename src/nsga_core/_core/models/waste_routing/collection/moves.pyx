from libc.math cimport INFINITY

from nsga_core._core.models.waste_routing.collection.data cimport (
    Rules, end_place, leg, may_leave, site_at,
)
from nsga_core._core.models.waste_routing.collection.pricing cimport (
    charged, fleet_charge, route_cost, route_price,
)
from nsga_core._core.models.waste_routing.collection.routes cimport (
    append_visits, empty_route, overload_in, read_visits, refresh, rewrite,
)
from nsga_core._core.models.waste_routing.collection.solution cimport (
    Route, Search, Usage, Visit, edit, is_customer,
)
from nsga_core._core.models.waste_routing.collection.unloading cimport place_unloadings
from nsga_core._core.models.waste_routing.data cimport site_node
from nsga_core._core.random cimport below, next_bits, uniform
from nsga_core._core.types cimport f64, i32, isize, u32

cdef f64 OTHER_DEPOT = 0.3  # the chance of any depot in place of the usual one
cdef f64 NOISE = 0.5  # on the costs of unloadings, where time windows may forbid the cheapest

cdef enum:
    NEAREST_PARTNERS = 10

# Changes to an unloading.
cdef enum:
    SWAP_WITH_NEXT
    OTHER_SITE
    OTHER_TYPES
    ADD
    DROP
    MOVE
    PLACE_ALL
    CHANGES


cdef inline isize position_of(const Visit* visits, i32 customer) noexcept nogil:
    cdef isize position = 0
    while visits[position].place != customer:
        position += 1
    return position


cdef inline void reverse(Visit* visits, isize first, isize end) noexcept nogil:
    cdef isize i
    for i in range((end - first) // 2):
        visits[first + i], visits[end - 1 - i] = visits[end - 1 - i], visits[first + i]


cdef void rewrite_customers(Search* search, i32 number, isize count) noexcept nogil:
    """Gives an emptied route the customers in `search.visits`, and their best unloadings."""
    cdef const Visit* visits = search.visits
    cdef f64 noise = NOISE if search.rules.is_timed and below(&search.stream, 2) else 0
    if search.rules.as_needed:
        visits = search.other_visits
        count = place_unloadings(search, search.now.routes + number, search.visits, count, noise,
                                 search.other_visits)
    append_visits(search, number, visits, count)
    refresh(search, number)


cdef void replace_unloadings(Search* search, i32 number) noexcept nogil:
    cdef isize count = read_visits(search, number, False, search.visits)
    empty_route(search, number)
    rewrite_customers(search, number, count)


cdef inline void relieve(Search* search, i32 number) noexcept nogil:
    cdef const Route* route = search.now.routes + number
    if search.rules.as_needed and route.is_counted and route.usage.overload > 0:
        replace_unloadings(search, number)


cdef bint two_opt(Search* search, i32 seed) noexcept nogil:
    cdef isize count = search.rules.data.neighbour_count
    if count == 0:
        return False
    cdef i32 partner = search.rules.partners[
        seed * count + below(&search.stream, min(count, <isize>NEAREST_PARTNERS))]
    cdef i32 one = search.now.stops[seed].route, other = search.now.stops[partner].route
    cdef Visit* own = search.visits
    cdef Visit* others = search.other_visits
    cdef isize size = read_visits(search, one, True, own), cut = position_of(own,
                                                                             seed) + 1, other_cut
    if one == other:
        other_cut = position_of(own, partner) + 1
        if cut < other_cut:
            reverse(own, cut, other_cut)
        else:
            reverse(own, other_cut - 1, cut - 1)
        rewrite(search, one, own, size)
        relieve(search, one)
        return True
    count = read_visits(search, other, True, others)
    other_cut = position_of(others, partner)
    empty_route(search, one)
    empty_route(search, other)
    append_visits(search, one, own, cut)
    append_visits(search, one, others + other_cut, count - other_cut)
    append_visits(search, other, others, other_cut)
    append_visits(search, other, own + cut, size - cut)
    refresh(search, one)
    refresh(search, other)
    relieve(search, one)
    relieve(search, other)
    return True


cdef Visit random_unloading(Search* search, u32 wanted) noexcept nogil:
    """At any site, which may thereby open. It may unload nothing."""
    cdef const Rules* rules = search.rules
    if rules.data.sites == 0:
        return Visit(<i32>rules.data.customers, rules.all_types)
    cdef isize site = below(&search.stream, rules.data.sites)
    if below(&search.stream, 2):
        wanted = <u32>next_bits(&search.stream) | <u32>1 << below(&search.stream, rules.data.types)
    return Visit(<i32>site_node(&rules.data, site), rules.takes[site] & wanted)


cdef inline void move_visit(Visit* visits, isize source, isize target) noexcept nogil:
    cdef isize step = 1 if source < target else -1
    while source != target:
        visits[source], visits[source + step] = visits[source + step], visits[source]
        source += step


cdef bint change_unloading(Search* search, i32 seed) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef i32 number = search.now.stops[seed].route
    cdef Visit* visits = search.visits
    cdef isize size = read_visits(search, number, True, visits)
    cdef isize after_seed = position_of(visits, seed) + 1, chosen = after_seed
    cdef int change = below(&search.stream, CHANGES) if rules.as_needed else SWAP_WITH_NEXT
    while chosen < size and is_customer(search, visits[chosen].place):
        chosen += 1
    while chosen + 1 < size and visits[chosen + 1].unloads and below(&search.stream, 2):
        chosen += 1
    if change == PLACE_ALL:
        replace_unloadings(search, number)
        return True
    if change == ADD:
        visits[size] = random_unloading(search, rules.all_types)
        move_visit(visits, size, after_seed if below(&search.stream, 2) else chosen)
        size += 1
    elif chosen == size:
        return False
    elif change == OTHER_SITE:
        visits[chosen] = random_unloading(search, visits[chosen].unloads)
    elif change == OTHER_TYPES and rules.data.sites:
        visits[chosen].unloads ^= rules.takes[site_at(rules, visits[chosen].place)] & (
            <u32>1 << below(&search.stream, rules.data.types))
    elif change == DROP:
        visits[chosen].unloads = 0  # which `refresh` prunes
    elif change == MOVE:
        move_visit(visits, chosen, after_seed)
    elif chosen + 1 < size:
        move_visit(visits, chosen, chosen + 1 if rules.as_needed
                   else chosen + 1 + below(&search.stream, size - chosen - 1))
    else:
        return False
    rewrite(search, number, visits, size)
    return True


cdef void fit_vehicle(Search* search, i32 number) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef Route* route = search.now.routes + number
    cdef const f64* fleet = search.now.tally.fleet
    cdef Usage usage = route.usage
    cdef i32 vehicle, best = route.vehicle
    cdef f64 cost, least = charged(search, route.price) + fleet_charge(search, best,
                                                                       fleet[best] - 1)
    for vehicle in range(rules.vehicle_types):
        cost = fleet_charge(search, vehicle, fleet[vehicle])
        if (cost + route_cost(search, vehicle, &usage) < least and vehicle != route.vehicle
                and may_leave(rules, vehicle, route.depot)
                and rules.vehicles[vehicle].returns == rules.vehicles[route.vehicle].returns):
            usage.overload = overload_in(search, number, vehicle)
            cost += charged(search, route_price(search, vehicle, &usage))
            if cost < least:
                best, least = vehicle, cost
    if best != route.vehicle:
        rebase(search, number, route.depot, best, False)


cdef void rotate(Search* search, const Route* route, Visit* ring, isize size) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef isize i, last, entry = 0
    cdef f64 length, least = INFINITY
    if below(&search.stream, 2):
        reverse(ring, 0, size)
    for i in range(size):
        last = ring[i - 1 if i else size - 1].place
        length = (leg(rules, rules.data.customers + route.depot, ring[i].place).distance
                  + leg(rules, last, end_place(rules, route.vehicle, route.depot)).distance
                  - leg(rules, last, ring[i].place).distance)
        if length < least:
            entry, least = i, length
    reverse(ring, 0, entry)
    reverse(ring, entry, size)
    reverse(ring, 0, size)


cdef void rebase(Search* search, i32 number, i32 depot, i32 vehicle, bint rotates) noexcept nogil:
    cdef Route* route = search.now.routes + number
    cdef isize size
    edit(search, number)
    route.depot, route.vehicle = depot, vehicle
    if rotates:
        size = read_visits(search, number, False, search.visits)
        rotate(search, route, search.visits, size)
        empty_route(search, number)
        rewrite_customers(search, number, size)
    else:
        refresh(search, number)


cdef i32 depot_for(Search* search, i32 vehicle, i32 usual) noexcept nogil:
    if search.rules.vehicles[vehicle].depot >= 0:
        return <i32>search.rules.vehicles[vehicle].depot
    if uniform(&search.stream) < OTHER_DEPOT:
        return below(&search.stream, search.rules.data.depots)
    return usual


cdef bint change_base(Search* search, i32 seed) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef i32 one = search.now.stops[seed].route
    cdef i32 other = search.now.stops[below(&search.stream, rules.data.customers)].route
    cdef Route own = search.now.routes[one], others = search.now.routes[other]
    cdef i32 vehicle = below(&search.stream, rules.vehicle_types)
    cdef i32 depot = depot_for(search, vehicle,
                               own.depot if below(&search.stream, 2) else others.depot)
    cdef bint rotates = below(&search.stream, 2)
    if (own.depot != others.depot or own.vehicle != others.vehicle) and below(&search.stream, 2):
        vehicle, depot = others.vehicle, others.depot
        if may_leave(rules, vehicle, own.depot) and may_leave(rules, own.vehicle, depot) and (
                vehicle != own.vehicle and below(&search.stream, 2)):
            depot, own.depot = own.depot, depot  # only the vehicles change places
        rebase(search, other, own.depot, own.vehicle, rotates)
        relieve(search, other)
    elif depot == own.depot and vehicle == own.vehicle and not rotates:
        return False
    rebase(search, one, depot, vehicle, rotates)
    relieve(search, one)
    return True
