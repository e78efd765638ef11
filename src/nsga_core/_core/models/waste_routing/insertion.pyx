# The gaps beside a customer's neighbours get a quick estimate, free of unpredictable branches.
# Only the most promising are then priced in full.
from libc.math cimport INFINITY, fabs, sqrt

from nsga_core._core.models.waste_routing.genome cimport VEHICLE_LOAD
from nsga_core._core.models.waste_routing.data cimport (
    DOWN, EXACT, NEIGHBOURS, UP, Data, arc, distance,
)
from nsga_core._core.models.waste_routing.solution cimport (
    NONE, Route, Search, Stop, charged, depot_charge, insert, length_of, open_route, price_of,
    stepped, vehicle_charge,
)
from nsga_core._core.models.waste_routing.tails cimport Head
from nsga_core._core.tolerances cimport excess
from nsga_core._core.random cimport below, next_bits
from nsga_core._core.types cimport f64, i32, isize

cdef enum:
    NEAR = 16  # neighbours that are always looked at
    TOUCHED_ROUTES = 8
    RANDOM_ROUTES = 2
    BLINK = 63  # a mask: one gap in 64 is overlooked

cdef f64 NEGLIGIBLE = 1e-6  # of a typical arc's cost

# Stop s has the gaps 2s, before it, and 2s + 1, after it.
cdef struct Gaps:
    isize count
    i32 stops[<int>NEIGHBOURS + 32]
    f64 estimates[2 * <int>NEIGHBOURS + 64]

cdef struct Choice:
    f64 cost
    f64 penalty
    i32 route  # or NONE for a new one
    i32 before  # for a new route, its base

# How the estimate measures arcs at one customer.
cdef struct Metric:
    const f64* outward
    const f64* inward
    const f64* points
    f64 x
    f64 y
    f64 scale
    f64 offset
    f64 rounder

cdef enum:
    BY_MATRIX
    BY_PLANE
    BY_SPHERE


cdef inline f64 quick_arc(const Data* data, const Metric* metric, isize customer, isize node,
                          bint inward, int kind) noexcept nogil:
    if kind == BY_MATRIX:
        return (metric.inward if inward else metric.outward)[node]
    if kind == BY_SPHERE:
        return arc(data, customer, node)
    cdef f64 dx = metric.points[3 * node] - metric.x, dy = metric.points[3 * node + 1] - metric.y
    cdef f64 length = sqrt(dx * dx + dy * dy) * metric.scale
    return (length + metric.offset + metric.rounder) - metric.rounder


cdef inline void estimate_with(const Search* search, const Metric* metric, isize customer,
                               Gaps* gaps, int kind) noexcept nogil:
    cdef const Data* data = search.data
    cdef const Stop* stops = search.now.stops
    cdef const Stop* stop
    cdef f64 rate = search.rate, demand = data.total_demand[customer], over
    cdef f64 weight = search.weights[<int>VEHICLE_LOAD] / search.load_unit
    cdef f64 inward, outward
    cdef isize i
    for i in range(gaps.count):
        stop = stops + gaps.stops[i]
        over = demand - search.now.routes[stop.route].room
        over = weight * 0.5 * (over + fabs(over))
        outward = quick_arc(data, metric, customer, gaps.stops[i], False, kind)
        inward = metric.inward[gaps.stops[i]] if kind == BY_MATRIX else outward
        gaps.estimates[2 * i] = over + rate * (
            quick_arc(data, metric, customer, stop.origin, True, kind) + outward - stop.arc)
        gaps.estimates[2 * i + 1] = over + rate * (
            inward + quick_arc(data, metric, customer, stop.target, False, kind) - stop.onward)


cdef inline void estimate(const Search* search, isize customer, Gaps* gaps) noexcept nogil:
    cdef const Data* data = search.data
    cdef Metric metric
    if data.arcs:
        metric.outward = data.arcs + customer * data.nodes
        metric.inward = data.arcs_inward + customer * data.nodes
        estimate_with(search, &metric, customer, gaps, BY_MATRIX)
    elif data.on_sphere:
        estimate_with(search, &metric, customer, gaps, BY_SPHERE)
    else:
        metric.points, metric.scale = data.points, data.scale
        metric.x, metric.y = data.points[3 * customer], data.points[3 * customer + 1]
        metric.offset = 0.5 * ((data.rounding == UP) - (data.rounding == DOWN))
        metric.rounder = 0 if data.rounding == EXACT else 6755399441055744.0  # 1.5 * 2**52
        estimate_with(search, &metric, customer, gaps, BY_PLANE)


cdef inline f64 load_charge(const Search* search, isize customer, isize number) noexcept nogil:
    cdef const Data* data = search.data
    cdef const Route* route = search.now.routes + number
    cdef f64 over = 0
    cdef isize t
    for t in range(data.types):
        over += excess(search.now.loads[number * data.types + t]
                       + data.demand[customer * data.types + t], data.capacity[t])
    return (search.weights[<int>VEHICLE_LOAD] * (stepped(over) - route.over_load)
            + depot_charge(search, route.base >> 1, data.total_demand[customer]))


cdef f64 priced_insertion(const Search* search, const Route* route, i32 customer, isize origin,
                          i32 after) noexcept nogil:
    """The change in a route's price, limits and way through the sites included."""
    cdef const Data* data = search.data
    cdef Head head = route.head
    cdef f64 detour = arc(data, origin, customer)
    if after != NONE:
        detour += arc(data, customer, after) - search.now.stops[after].arc
    head.arc += detour
    head.length += length_of(data, origin, customer, detour)
    if after != NONE and data.has_times:
        head.length += distance(data, customer, after) - distance(data, origin, after)
    head.loading += data.loading[customer]
    head.service += data.service[customer]
    return (charged(search, price_of(search, &head, customer if after == NONE else route.last,
                                     route.base)) - charged(search, route.price))


cdef inline f64 least_of(const f64* values, isize count) noexcept nogil:
    cdef f64 even = INFINITY, odd = INFINITY
    cdef isize i
    for i in range(count):
        even = values[2 * i] if values[2 * i] < even else even
        odd = values[2 * i + 1] if values[2 * i + 1] < odd else odd
    return even if even < odd else odd


cdef void try_gaps(Search* search, Choice* best, i32 customer, Gaps* gaps) noexcept nogil:
    cdef const Data* data = search.data
    cdef const Stop* stops = search.now.stops
    cdef const Route* route
    cdef isize i, gap, origin
    cdef i32 number, before, after, stop
    cdef f64 least, penalty, cost, hidden
    estimate(search, customer, gaps)
    while True:
        least = least_of(gaps.estimates, gaps.count)
        if not least < best.cost:
            return
        gap = 0
        while gaps.estimates[gap] != least:
            gap += 1
        gaps.estimates[gap] = INFINITY
        # Now and then the best place is overlooked, so that recreating is not always the same.
        if not next_bits(&search.stream) & BLINK:
            for i in range(2 * gaps.count):
                gaps.estimates[i] = INFINITY if gaps.estimates[i] == least else gaps.estimates[i]
            continue
        stop = gaps.stops[gap >> 1]
        number = stops[stop].route
        route = search.now.routes + number
        before = stop if gap & 1 else stops[stop].before
        after = stops[stop].after if gap & 1 else stop
        penalty = load_charge(search, customer, number)
        cost = least + penalty - (search.weights[<int>VEHICLE_LOAD] / search.load_unit
                                  * max(data.total_demand[customer] - route.room, 0.0))
        if cost < best.cost and (search.is_limited or (after == NONE and data.visits)):
            origin = stop if gap & 1 else stops[stop].origin
            hidden = penalty + priced_insertion(search, route, customer, origin, after) - cost
            cost += hidden
            penalty += hidden
        if cost < best.cost:
            best[0] = Choice(cost, penalty, number, before)
        if cost <= least + NEGLIGIBLE * search.unit:
            return
        if not search.is_limited and after != NONE:  # the route's other gaps bear the same penalty
            for i in range(gaps.count):
                if stops[gaps.stops[i]].route == number:
                    gaps.estimates[2 * i] = gaps.estimates[2 * i + 1] = INFINITY


cdef inline void try_new_routes(Search* search, Choice* best, i32 customer) noexcept nogil:
    cdef const Data* data = search.data
    cdef isize depot, base
    cdef f64 opening, out, cost, penalty
    cdef Head head
    if min(data.fixed_cost[0], data.fixed_cost[1]) >= best.cost:
        return
    for depot in range(data.depots):
        opening = 0 if search.now.depots[depot].is_open else search.allowances[depot].cost
        if opening >= best.cost:
            continue
        out = arc(data, data.customers + depot, customer)
        for base in range(2 * depot, 2 * depot + data.fleets):
            if opening + data.fixed_cost[base & 1] + search.rate * out >= best.cost:
                continue
            head = Head(out, length_of(data, data.customers + depot, customer, out),
                        data.loading[customer], data.service[customer])
            penalty = (vehicle_charge(search, base)
                       + depot_charge(search, depot, data.total_demand[customer]))
            cost = opening + penalty + charged(search, price_of(search, &head, customer, base))
            if cost < best.cost:
                best[0] = Choice(cost, penalty, NONE, <i32>base)


cdef inline void list_neighbours(const Search* search, isize customer, isize first, isize end,
                                 Gaps* gaps) noexcept nogil:
    cdef const i32* neighbours = search.data.neighbours + customer * search.data.neighbour_count
    cdef const Stop* stops = search.now.stops
    cdef isize i, count = 0
    for i in range(first, min(end, search.data.neighbour_count)):
        gaps.stops[count] = neighbours[i]
        count += stops[neighbours[i]].route != NONE
    gaps.count = count


cdef inline void list_first_and_last(const Search* search, isize customer, isize number,
                                     Gaps* gaps) noexcept nogil:
    """A route may pass a customer on its way out or back, far from any of its own."""
    cdef const Route* route = search.now.routes + number
    gaps.stops[gaps.count], gaps.stops[gaps.count + 1] = route.first, route.last
    gaps.count += 2 * ((route.size > 0) & (search.data.total_demand[customer] <= route.room))


cdef void insert_cheapest(Search* search, i32 customer, i32 home) noexcept nogil:
    cdef Choice best = Choice(INFINITY, INFINITY, NONE, home)
    cdef Gaps gaps
    cdef isize i
    list_neighbours(search, customer, 0, NEAR, &gaps)
    for i in range(min(search.changes.routes.count, <isize>TOUCHED_ROUTES)):
        list_first_and_last(search, customer, search.changes.routes.items[i], &gaps)
    for _ in range(RANDOM_ROUTES):
        list_first_and_last(search, customer, below(&search.stream, search.now.totals.slots), &gaps)
    try_gaps(search, &best, customer, &gaps)
    if best.penalty > NEGLIGIBLE * search.unit:
        list_neighbours(search, customer, NEAR, NEIGHBOURS, &gaps)
        try_gaps(search, &best, customer, &gaps)
    try_new_routes(search, &best, customer)
    if best.route == NONE:
        insert(search, customer, open_route(search, best.before), NONE)
    else:
        insert(search, customer, best.route, best.before)
