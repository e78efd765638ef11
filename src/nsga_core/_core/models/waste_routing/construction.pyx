from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from nsga_core._core.crowding cimport order_by_rank
from nsga_core._core.decoders cimport Tour, TourCosts, order_keys, split_optimally
from nsga_core._core.models.waste_routing.depots cimport depots_are_a_choice, guess_depots
from nsga_core._core.models.waste_routing.data cimport Data, arc, depot_node
from nsga_core._core.models.waste_routing.plan cimport (
    Plan, append_customer, clear_plan, start_route,
)
from nsga_core._core.models.waste_routing.solution cimport (
    NONE, Search, load_routes, price_of, value_of,
)
from nsga_core._core.models.waste_routing.tails cimport Head, fill_tails
from nsga_core._core.tolerances cimport excess
from nsga_core._core.random cimport shuffle, uniform
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, u8
from nsga_core._core.workspace cimport release, take

# Customers joined into paths. A path's load and other end are known at both its ends.
cdef struct Paths:
    i32* depot
    i32* links  # two for each customer
    i32* other_end
    f64* loads


cdef void assign_to_depots(Search* search, const u8* is_open, bint keeps_limits, f64* room,
                           i32* order, i32* depot_of) noexcept nogil:
    """Each customer goes to its nearest depot with room, or else to its nearest."""
    cdef const Data* data = search.data
    cdef isize i, depot, customer, best
    cdef f64 gap, least
    for depot in range(data.depots):
        room[depot] = min(data.depot_load[depot],
                          data.depot_vehicles[depot] * 0.9 * search.usual_load)
    for i in range(data.customers):
        order[i] = <i32>i
    shuffle(&search.stream, order, data.customers)
    for i in range(data.customers):
        customer, best, least = order[i], 0, INFINITY
        for depot in range(data.depots):
            gap = arc(data, data.customers + depot, customer) + 1e-30
            if keeps_limits and room[depot] < data.total_demand[customer]:
                gap *= 1e100
            if is_open[depot] and gap < least:
                best, least = depot, gap
        depot_of[customer] = <i32>best
        room[best] -= data.total_demand[customer]


cdef inline void try_to_join(const Data* data, Paths* paths, i32 a, i32 b) noexcept nogil:
    cdef isize t, types = data.types
    cdef i32 far_a = paths.other_end[a], far_b = paths.other_end[b]
    cdef f64 load
    if paths.links[2 * a + 1] != NONE or paths.links[2 * b + 1] != NONE or far_a == b:
        return
    for t in range(types):
        if excess(paths.loads[a * types + t] + paths.loads[b * types + t], data.capacity[t]) > 0:
            return
    for t in range(types):
        load = paths.loads[a * types + t] + paths.loads[b * types + t]
        paths.loads[far_a * types + t] = paths.loads[far_b * types + t] = load
    paths.links[2 * a + (paths.links[2 * a] != NONE)] = b
    paths.links[2 * b + (paths.links[2 * b] != NONE)] = a
    paths.other_end[far_a], paths.other_end[far_b] = far_b, far_a


cdef void paths_to_plan(const Search* search, Paths* paths, Plan* plan) noexcept nogil:
    cdef const Data* data = search.data
    cdef i32 end, customer, previous
    clear_plan(plan)
    for end in range(data.customers):
        if paths.links[2 * end + 1] == NONE and paths.other_end[end] >= end:
            start_route(plan, 2 * paths.depot[end]
                        + (data.fleets == 2 and plan.routes + 1 > data.max_internal))
            previous, customer = NONE, end
            while customer != NONE:
                append_customer(plan, customer)
                previous, customer = customer, paths.links[
                    2 * customer + (paths.links[2 * customer] == previous)]


cdef int savings_routes(Search* search, const u8* is_open, bint keeps_limits,
                        Plan* plan) noexcept nogil:
    """Clarke and Wright's savings over neighbour lists. Limits on length and time are left out."""
    cdef const Data* data = search.data
    cdef int mark = search.scratch.used
    cdef isize n = data.customers, width = data.neighbour_count, i, a, b, count = 0
    cdef f64* savings = <f64*>take(search.scratch, n * width, sizeof(f64))
    cdef i32* pairs = <i32*>take(search.scratch, n * width, sizeof(i32))
    cdef i32* order = <i32*>take(search.scratch, n * (width + 1), sizeof(i32))
    cdef f64* room = <f64*>take(search.scratch, data.depots, sizeof(f64))
    cdef Paths paths
    paths.depot = <i32*>take(search.scratch, n, sizeof(i32))
    paths.links = <i32*>take(search.scratch, 2 * n, sizeof(i32))
    paths.other_end = <i32*>take(search.scratch, n, sizeof(i32))
    paths.loads = <f64*>take(search.scratch, n * data.types, sizeof(f64))
    if search.scratch.failed:
        return release(search.scratch, mark, NO_MEMORY)

    # How much an arc between customers counts; varying it varies the routes' shape.
    cdef f64 shape = 0.9 + 0.5 * uniform(&search.stream)
    cdef isize home
    assign_to_depots(search, is_open, keeps_limits, room, order, paths.depot)
    memcpy(paths.loads, data.demand, n * data.types * sizeof(f64))
    for a in range(n):
        paths.links[2 * a] = paths.links[2 * a + 1] = NONE
        paths.other_end[a], home = <i32>a, n + paths.depot[a]
        for i in range(a * width, (a + 1) * width):
            b = data.neighbours[i]
            if paths.depot[a] == paths.depot[b]:
                savings[count] = arc(data, a, home) + arc(data, home, b) - shape * arc(data, a, b)
                pairs[count] = <i32>i
                count += 1
    cdef int status = order_keys(search.scratch, savings, count, order)
    if status == OK:
        for i in range(count):
            try_to_join(data, &paths, <i32>(pairs[order[i]] // width),
                        data.neighbours[pairs[order[i]]])
        paths_to_plan(search, &paths, plan)
    return release(search.scratch, mark, status)


cdef int construct(Search* search, Plan* plan) noexcept nogil:
    cdef const Data* data = search.data
    cdef int mark = search.scratch.used, status = OK
    cdef u8* is_open = <u8*>take(search.scratch, data.depots, 1)
    cdef isize i
    if search.scratch.failed:
        return release(search.scratch, mark, NO_MEMORY)
    for i in range(data.sites):
        plan.sites[i] = <i32>i
    shuffle(&search.stream, plan.sites, data.sites)
    fill_tails(data, &search.tails, plan.sites)
    memset(is_open, True, data.depots)
    if depots_are_a_choice(search):
        status = savings_routes(search, is_open, False, plan)
        if status == OK:
            load_routes(search, plan, 0, plan.routes)
            status = guess_depots(search, is_open)
    if status == OK:
        status = savings_routes(search, is_open, True, plan)
    return release(search.scratch, mark, status)


cdef int split_base(Search* search, const Tour* tour, TourCosts* costs, i32 base, i32* ends,
                    Plan* out) noexcept nogil:
    cdef const Data* data = search.data
    cdef Head head = Head(0, 0, 0, 0)
    cdef isize i, route, routes = 0
    for i in range(tour.length):
        costs.start[i] = search.rate * arc(data, depot_node(data, base), tour.nodes[i])
        costs.end[i] = price_of(search, &head, tour.nodes[i], base).cost
        if i:
            costs.onward[i - 1] = search.rate * arc(data, tour.nodes[i - 1], tour.nodes[i])
    cdef int status = split_optimally(search.scratch, tour, costs, ends, &routes)
    for route in range(routes):
        start_route(out, base)
        for i in range(ends[route - 1] if route else 0, ends[route]):
            append_customer(out, tour.nodes[i])
    return status


cdef int load_resplit(Search* search, const Plan* plan, Plan* spare) noexcept nogil:
    cdef const Data* data = search.data
    cdef int mark = search.scratch.used
    cdef isize n = data.customers, i, place, route
    cdef f64* arcs = <f64*>take(search.scratch, 3 * n, sizeof(f64))
    cdef i32* by_base = <i32*>take(search.scratch, plan.routes, sizeof(i32))
    cdef i32* nodes = <i32*>take(search.scratch, n, sizeof(i32))
    cdef i32* ends = <i32*>take(search.scratch, n, sizeof(i32))
    if search.scratch.failed:
        return release(search.scratch, mark, NO_MEMORY)
    cdef TourCosts costs = TourCosts(arcs, arcs + n, arcs + 2 * n)
    cdef Tour tour = Tour(nodes, 0, data.demand, data.capacity, data.types)
    cdef int status = order_by_rank(search.scratch, plan.bases, plan.routes, by_base)
    clear_plan(spare)
    for place in range(plan.routes):
        if status != OK:
            return release(search.scratch, mark, status)
        route = by_base[place]
        for i in range(plan.starts[route], plan.starts[route + 1]):
            nodes[tour.length] = plan.customers[i]
            tour.length += 1
        if place + 1 == plan.routes or plan.bases[by_base[place + 1]] != plan.bases[route]:
            status = split_base(search, &tour, &costs, plan.bases[route], ends, spare)
            tour.length = 0
    cdef f64 resplit
    if status == OK:
        load_routes(search, spare, 0, spare.routes)
        resplit = value_of(search, &search.now.totals)
        load_routes(search, plan, 0, plan.routes)
        if resplit < value_of(search, &search.now.totals):
            load_routes(search, spare, 0, spare.routes)
    return release(search.scratch, mark, status)
