from libc.string cimport memset

from nsga_core._core.models.waste_routing.collection.data cimport (
    Leg, Rules, end_place, is_missing, leg, may_leave, site_at, unloads_at_end,
)
from nsga_core._core.models.waste_routing.collection.pricing cimport (
    charged, delivery_charge, fleet_charge, overrun, route_cost, route_price, travel_cost,
)
from nsga_core._core.models.waste_routing.collection.routes cimport overload_in
from nsga_core._core.models.waste_routing.collection.segments cimport (
    Segment, Timing, arrival, departure, impossible, improve_timing, join, segment_of,
    without_break,
)
from nsga_core._core.models.waste_routing.collection.solution cimport (
    LOAD, Cargo, Route, Search, Stop, Usage, Visit, cargo_at, is_customer,
)
from nsga_core._core.models.waste_routing.collection.unloading cimport choose_unloadings
from nsga_core._core.models.waste_routing.data cimport MAX_TYPES
from nsga_core._core.models.waste_routing.solution cimport NONE
from nsga_core._core.random cimport next_bits
from nsga_core._core.types cimport f64, i32, isize, u32

cdef enum:
    BLINK = 63  # a mask: one gap in 64 is overlooked

cdef f64 NEGLIGIBLE = 1e-6  # of a typical arc's cost

# The visits that would fill a gap.
cdef struct Detour:
    Leg inward
    Leg outward
    Leg within
    f64 to_customer  # travel, from the gap's first stop
    Segment segment
    i32 missing  # arcs within


cdef inline Usage usage_with(const Search* search, const Route* route, const Stop* a, const Stop* b,
                             const Detour* detour, i32 customer) noexcept nogil:
    """All but the overload."""
    cdef const Rules* rules = search.rules
    cdef Usage usage = route.usage
    cdef f64 travel = detour.inward.time + detour.within.time + detour.outward.time - a.onward.time
    usage.length += (detour.inward.distance + detour.within.distance + detour.outward.distance
                     - a.onward.distance)
    usage.travel += travel
    usage.missing += (is_missing(rules, detour.inward) + detour.missing
                      + is_missing(rules, detour.outward) - is_missing(rules, a.onward))
    if a.served == usage.customers:
        usage.collection = a.travel + detour.to_customer + usage.loading
    else:
        usage.collection += travel
    usage.collection += rules.data.loading[customer]
    usage.collected += rules.data.total_demand[customer]
    usage.customers += 1
    if not rules.is_timed:
        usage.duration += travel - detour.within.time + detour.segment.duration
        return usage
    cdef Segment head = join(a.head, detour.inward.time, detour.segment)
    cdef Timing timing = without_break(rules, join(head, detour.outward.time, b.tail))
    if rules.rest.service > 0 and timing.warp > rules.warp_tolerance:
        improve_timing(rules, &timing, join(head, detour.outward.time, b.rested_tail))
        improve_timing(rules, &timing, join(join(head, 0, segment_of(&rules.rest)),
                                            detour.outward.time, b.tail))
        improve_timing(rules, &timing, join(join(a.rested_head, detour.inward.time, detour.segment),
                                            detour.outward.time, b.tail))
    usage.duration, usage.warp = timing.duration, timing.warp
    return usage


cdef Detour detour_through(const Search* search, isize origin, const Visit* visits, isize count,
                           isize target) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef Leg way = leg(rules, origin, visits[0].place)
    cdef Detour detour = Detour(way, leg(rules, visits[count - 1].place, target), Leg(0, 0),
                                way.time,
                                segment_of(rules.terms + visits[0].place), 0)
    cdef isize i
    for i in range(1, count):
        way = leg(rules, visits[i - 1].place, visits[i].place)
        detour.within = Leg(detour.within.distance + way.distance, detour.within.time + way.time)
        detour.missing += is_missing(rules, way)
        detour.segment = join(detour.segment, way.time, segment_of(rules.terms + visits[i].place))
        if is_customer(search, visits[i].place):
            detour.to_customer += detour.within.time
    return detour


cdef inline void choose(Choice* best, f64 cost, i32 before, const Route* route, const Visit* visits,
                        isize count) noexcept nogil:
    cdef isize i
    best.cost, best.is_plain, best.before, best.count = cost, False, before, count
    best.depot, best.vehicle = route.depot, route.vehicle
    for i in range(count):
        best.visits[i] = visits[i]


cdef void try_with_unloading(Search* search, Choice* best, i32 before, u32 needed,
                             bint unloads_first) noexcept nogil:
    """The customer and an unloading, which splits the trips of the types that it unloads."""
    cdef const Rules* rules = search.rules
    cdef const Stop* a = search.now.stops + before
    cdef const Stop* b = search.now.stops + a.after
    cdef const Route* route = search.now.routes + a.route
    cdef const Cargo* cargo = cargo_at(search, before)
    cdef isize t, i, count, types = rules.data.types
    cdef const f64* demand = rules.data.demand + best.customer * types
    cdef const f64* capacity = rules.capacity + route.vehicle * types
    cdef Visit visits[MAX_TYPES + 1]
    cdef f64 amounts[MAX_TYPES]
    cdef f64 cost
    cdef u32 unloaded = 0
    for t in range(types):
        amounts[t] = cargo[t].on_board + (0 if unloads_first else demand[t])
    count = 1 + choose_unloadings(
        search, route, a.place if unloads_first else best.customer,
        best.customer if unloads_first else b.place, needed, amounts,
        visits + (not unloads_first), &cost)
    visits[count - 1 if unloads_first else 0] = Visit(best.customer, 0)
    cdef Detour detour = detour_through(search, a.place, visits, count, b.place)
    cdef Usage usage = usage_with(search, route, a, b, &detour, best.customer)
    cost = depot_charge(search, route.depot, best.customer) - charged(search, route.price)
    for i in range(count):
        unloaded |= visits[i].unloads
        for t in range(types if rules.prices_deliveries else 0):
            if visits[i].unloads >> t & 1:
                cost += delivery_charge(search, site_at(rules, visits[i].place) * types + t,
                                        demand[t])
    for t in range(types):
        if unloaded >> t & 1:
            usage.overload += (overrun(amounts[t], capacity[t])
                               + overrun(cargo[t].trip + demand[t] - amounts[t], capacity[t]))
        else:
            usage.overload += overrun(cargo[t].trip + demand[t], capacity[t])
        usage.overload -= overrun(cargo[t].trip, capacity[t])
    if usage.overload < NEGLIGIBLE * route.usage.overload:
        usage.overload = 0
    cost += charged(search, route_price(search, route.vehicle, &usage))
    if cost < best.cost:
        choose(best, cost, before, route, visits, count)


cdef void try_other_vehicles(Search* search, Choice* best, i32 before, Usage usage,
                             f64 charge) noexcept nogil:
    """Those in which the customer's trip fits. `charge` is all but the route's new price."""
    cdef const Rules* rules = search.rules
    cdef i32 vehicle, number = search.now.stops[before].route
    cdef const Route* route = search.now.routes + number
    cdef const Cargo* cargo = cargo_at(search, before)
    cdef const f64* fleet = search.now.tally.fleet
    cdef Visit visit = Visit(best.customer, 0)
    cdef isize t, types = rules.data.types
    cdef f64 cost
    charge -= fleet_charge(search, route.vehicle, fleet[route.vehicle] - 1)
    for vehicle in range(rules.vehicle_types):
        cost = charge + fleet_charge(search, vehicle, fleet[vehicle])
        if (cost + route_cost(search, vehicle, &usage) >= best.cost or vehicle == route.vehicle
                or not may_leave(rules, vehicle, route.depot)
                or rules.vehicles[vehicle].returns != rules.vehicles[route.vehicle].returns):
            continue
        for t in range(types):
            if overrun(cargo[t].trip + rules.data.demand[best.customer * types + t],
                       rules.capacity[vehicle * types + t]):
                break
        else:
            usage.overload = overload_in(search, number, vehicle)
            cost += charged(search, route_price(search, vehicle, &usage))
            if cost < best.cost:
                choose(best, cost, before, route, &visit, 1)
                best.vehicle = vehicle


cdef inline f64 least_unloading(const Search* search, const Route* route, i32 customer, i32 other,
                                Leg direct) noexcept nogil:
    """No more than it costs to pass a site between a customer and another stop."""
    cdef const Rules* rules = search.rules
    cdef f64 cost = travel_cost(search, route.vehicle, rules.to_site[customer])
    if is_customer(search, other):
        cost += travel_cost(search, route.vehicle, rules.to_site[other])
    return max(cost - travel_cost(search, route.vehicle, direct), 0.0)


cdef void price_gap(Search* search, Choice* best, i32 before, Leg inward, Leg outward,
                    f64 least) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Stop* a = search.now.stops + before
    cdef const Route* route = search.now.routes + a.route
    cdef const Cargo* cargo = cargo_at(search, before)
    cdef i32 customer = best.customer
    cdef isize t, types = rules.data.types
    cdef f64 demand, capacity, over, cost, overload = 0
    cdef f64 charge = depot_charge(search, route.depot, customer)
    cdef u32 overfull = 0, stranded = 0
    cdef Visit visit = Visit(customer, 0)
    cdef Detour detour
    cdef Usage usage
    cdef bint may_upgrade = rules.vehicle_types > 1 and not best.keeps_vehicles
    if (a.unloads and not rules.as_needed) or not next_bits(&search.stream) & BLINK:
        return
    for t in range(types):
        demand, capacity = rules.data.demand[customer * types
                                             + t], rules.capacity[route.vehicle * types + t]
        over = 0 if best.ignores_capacity else overrun(cargo[t].trip + demand, capacity)
        if over > 0:
            overload += over - overrun(cargo[t].trip, capacity)
            overfull |= <u32>1 << t
        if cargo[t].unloaded_at == NONE:
            stranded |= rules.types_of[customer] & <u32>1 << t
        elif rules.prices_deliveries:
            charge += delivery_charge(search, site_at(rules, cargo[t].unloaded_at) * types + t,
                                      demand)

    if not stranded and (least + charge + search.weights[<int>LOAD] * overload < best.cost
                         or (overfull and may_upgrade)):
        detour = Detour(inward, outward, Leg(0, 0), inward.time, segment_of(rules.terms + customer),
                        0)
        usage = usage_with(search, route, a, search.now.stops + a.after, &detour, customer)
        usage.overload += overload
        charge -= charged(search, route.price)
        cost = charge + charged(search, route_price(search, route.vehicle, &usage))
        if cost < best.cost:
            choose(best, cost, before, route, &visit, 1)
            best.is_plain = cost <= (route_cost(search, route.vehicle, &usage) - route.price.cost
                                     + NEGLIGIBLE * search.unit)
        if overfull and may_upgrade:
            try_other_vehicles(search, best, before, usage, charge)
    if not rules.as_needed or not overfull | stranded:
        return
    least -= search.weights[<int>LOAD] * route.usage.overload
    if ((stranded or is_customer(search, a.after))
            and least + least_unloading(search, route, customer, a.after, outward) < best.cost):
        try_with_unloading(search, best, before, overfull | stranded, False)
    if (not stranded and is_customer(search, before)
            and least + least_unloading(search, route, customer, before, inward) < best.cost):
        try_with_unloading(search, best, before, overfull, True)


cdef void price_new_route(Search* search, Choice* best, i32 depot, i32 vehicle,
                          f64 cost) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef isize t, count = 1, types = rules.data.types
    cdef const f64* demand = rules.data.demand + best.customer * types
    cdef Visit visits[MAX_TYPES + 1]
    cdef Route route
    cdef Stop ends
    cdef f64 unused
    memset(&route, 0, sizeof(Route))
    memset(&ends, 0, sizeof(Stop))
    route.depot, route.vehicle = depot, vehicle
    ends.head, ends.tail = departure(rules, depot), arrival(rules, vehicle, depot)
    ends.rested_head, ends.rested_tail = join(ends.head, 0, segment_of(&rules.rest)), impossible()
    route.usage.duration = ends.tail.duration
    visits[0] = Visit(best.customer, 0)
    if rules.types_of[best.customer] and not unloads_at_end(rules, vehicle):
        count += choose_unloadings(search, &route, best.customer, end_place(rules, vehicle, depot),
                                   rules.types_of[best.customer], demand, visits + 1, &unused)
    cdef Detour detour = detour_through(search, rules.data.customers + depot, visits, count,
                                        end_place(rules, vehicle, depot))
    cdef Usage usage = usage_with(search, &route, &ends, &ends, &detour, best.customer)
    for t in range(types):
        usage.overload += overrun(demand[t], rules.capacity[vehicle * types + t])
    cost += charged(search, route_price(search, vehicle, &usage))
    if cost < best.cost:
        choose(best, cost, NONE, &route, visits, count)
