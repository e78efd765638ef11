# The gaps beside a customer's partners are tried, and those beside the depots and sites of some
# routes. Most are turned down by a lower bound on their detour and lateness.
from libc.math cimport INFINITY

from nsga_core._core.models.waste_routing.collection.data cimport Leg, Rules, Terms, leg, may_leave
from nsga_core._core.models.waste_routing.collection.gaps cimport (
    Choice, depot_charge, price_gap, price_new_route,
)
from nsga_core._core.models.waste_routing.collection.pricing cimport (
    fleet_charge, overrun, travel_cost,
)
from nsga_core._core.models.waste_routing.collection.routes cimport refresh
from nsga_core._core.models.waste_routing.collection.segments cimport Segment, finish, positive
from nsga_core._core.models.waste_routing.collection.solution cimport (
    BOUNDS, SHARED, TIME, Route, Search, Stop, Visit, edit, end_of, insert_after, open_route,
    start_of,
)
from nsga_core._core.models.waste_routing.data cimport Data
from nsga_core._core.models.waste_routing.solution cimport NONE
from nsga_core._core.random cimport below
from nsga_core._core.types cimport f64, i32, isize

cdef enum:
    NEAR = 16  # partners that are always looked at
    EDITED_ROUTES = 4
    RANDOM_ROUTES = 1


cdef inline void try_gap(Search* search, Choice* best, i32 before, Leg inward,
                         Leg outward) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Stop* a = search.now.stops + before
    cdef const Route* route = search.now.routes + a.route
    cdef const Segment* tail = &search.now.stops[a.after].tail
    cdef f64 begin, late, least = (
        search.per_distance[route.vehicle]
        * (inward.distance + outward.distance - a.onward.distance)
        + rules.vehicles[route.vehicle].per_time * (inward.time + outward.time - a.onward.time))
    if rules.is_timed:
        begin = max(finish(a.head) + inward.time, rules.terms[best.customer].earliest)
        late = max(begin - rules.terms[best.customer].latest,
                   begin + rules.terms[best.customer].service + outward.time - tail.latest)
        least += search.weights[<int>TIME] * search.per_lateness * positive(late - route.usage.warp)
    if least < best.cost or (rules.as_needed and route.usage.overload > 0):
        price_gap(search, best, before, inward, outward, least)


cdef inline Leg leg_to(const Rules* rules, isize place, isize customer) noexcept nogil:
    """Along the customer's own row of a matrix, if that is the same."""
    return leg(rules, customer, place) if rules.is_symmetric else leg(rules, place, customer)


cdef void try_beside(Search* search, Choice* best, i32 stop) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Stop* stops = search.now.stops
    cdef i32 customer = best.customer, before = stops[stop].before, after = stops[stop].after
    cdef Leg way = leg(rules, customer, stops[stop].place)
    if before != NONE:
        try_gap(search, best, before, leg_to(rules, stops[before].place, customer), way)
    if after != NONE:
        try_gap(search, best, stop,
                way if rules.is_symmetric else leg(rules, stops[stop].place, customer),
                leg(rules, customer, stops[after].place))


cdef inline void try_partner(Search* search, Choice* best, i32 partner, Leg way) noexcept nogil:
    """As `try_beside`, on symmetric roads. The known leg often rules out a gap by itself."""
    cdef const Rules* rules = search.rules
    cdef const Stop* stop = search.now.stops + partner
    cdef const Stop* before = search.now.stops + stop.before
    cdef const Stop* after = search.now.stops + stop.after
    cdef const Route* route = search.now.routes + stop.route
    cdef const Terms* terms = rules.terms + best.customer
    cdef f64 per_distance = 2 * search.per_distance[route.vehicle]
    cdef f64 per_time = 2 * rules.vehicles[route.vehicle].per_time
    # By the triangle inequality.
    cdef f64 ahead = positive(per_distance * (way.distance - before.onward.distance)
                              + per_time * (way.time - before.onward.time))
    cdef f64 behind = positive(per_distance * (way.distance - stop.onward.distance)
                               + per_time * (way.time - stop.onward.time))
    cdef f64 weight = search.weights[<int>TIME] * search.per_lateness, begin, late
    if rules.is_timed:
        begin = max(finish(before.head), terms.earliest)
        late = begin - min(terms.latest, stop.tail.latest - way.time - terms.service)
        ahead += weight * positive(late - route.usage.warp)
        begin = max(finish(stop.head) + way.time, terms.earliest)
        late = begin - min(terms.latest, after.tail.latest - terms.service)
        behind += weight * positive(late - route.usage.warp)
    if ahead < best.cost:
        try_gap(search, best, stop.before, leg(rules, best.customer, before.place), way)
    if behind < best.cost:
        try_gap(search, best, partner, way, leg(rules, best.customer, after.place))


cdef void try_partners(Search* search, Choice* best, isize first, isize end) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef isize i, row = best.customer * rules.data.neighbour_count
    for i in range(row + first, row + min(end, rules.data.neighbour_count)):
        if search.now.stops[rules.partners[i]].route == NONE:
            continue
        if rules.is_symmetric:
            try_partner(search, best, rules.partners[i], rules.to_partners[i])
        else:
            try_beside(search, best, rules.partners[i])


cdef void try_beside_facilities(Search* search, Choice* best, i32 number) noexcept nogil:
    """A route may pass a customer on its way to a depot or a site, far from any of its own."""
    cdef i32 stop = start_of(search, number)
    if not search.now.routes[number].is_counted:
        return
    try_beside(search, best, stop)
    while stop != end_of(search, number):
        stop = search.now.stops[stop].next_unloading
        try_beside(search, best, stop)


cdef void try_new_routes(Search* search, Choice* best) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Data* data = &rules.data
    cdef i32 depot, vehicle
    cdef f64 opening, cost, least, one_more = search.weights[<int>BOUNDS] * (
        overrun(search.now.totals.routes + 1, search.bounds.vehicles)
        - overrun(search.now.totals.routes, search.bounds.vehicles))
    cdef Leg out
    for depot in range(data.depots):
        opening = one_more + depot_charge(search, depot,
                                          best.customer) + search.weights[<int>SHARED] * (
            search.now.tally.departures[depot] >= data.depot_vehicles[depot])
        if not search.usable_depot[depot]:
            opening += data.depot_cost[depot] + search.weights[<int>SHARED] * (
                rules.max_open_depots < data.depots)
        if opening >= best.cost:
            continue
        out = leg_to(rules, data.customers + depot, best.customer)
        for vehicle in range(rules.vehicle_types):
            cost = opening + fleet_charge(search, vehicle, search.now.tally.fleet[vehicle])
            least = cost + rules.vehicles[vehicle].fixed_cost + travel_cost(search, vehicle,
                                                                            out) * (
                2 if rules.is_symmetric and rules.vehicles[vehicle].returns else 1)
            if least < best.cost and may_leave(rules, vehicle, depot):
                price_new_route(search, best, depot, vehicle, cost)


cdef void insert_alone(Search* search, i32 customer, i32 depot, i32 vehicle) noexcept nogil:
    cdef i32 number = open_route(search, depot, vehicle)
    insert_after(search, start_of(search, number), Visit(customer, 0))
    refresh(search, number)


cdef void insert_cheapest(Search* search, i32 customer, bint ignores_capacity,
                          bint keeps_vehicles) noexcept nogil:
    cdef const Stop* stops = search.now.stops
    cdef isize i
    cdef Choice best
    best.customer, best.ignores_capacity = customer, ignores_capacity
    best.keeps_vehicles = keeps_vehicles
    best.cost, best.is_plain, best.count = INFINITY, False, 0
    try_partners(search, &best, 0, NEAR)
    for i in range(max(search.edited.count - EDITED_ROUTES, 0), search.edited.count):
        try_beside_facilities(search, &best, search.edited.items[i])
    for _ in range(RANDOM_ROUTES if search.now.totals.slots else 0):
        try_beside_facilities(search, &best, below(&search.stream, search.now.totals.slots))
    if not best.is_plain or best.cost > search.unit:
        try_partners(search, &best, NEAR, search.rules.data.neighbour_count)
    try_new_routes(search, &best)
    if best.count == 0:  # every price overflowed
        insert_alone(search, customer, <i32>max(search.rules.vehicles[0].depot, 0.0), 0)
        return
    if best.before == NONE:
        best.before = start_of(search, open_route(search, best.depot, best.vehicle))
    cdef i32 number = stops[best.before].route
    edit(search, number)
    search.now.routes[number].vehicle = best.vehicle
    for i in range(best.count):
        best.before = insert_after(search, best.before, best.visits[i])
    refresh(search, number)
