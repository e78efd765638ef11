from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.models.waste_routing.data cimport EXACT, NEAREST, Data
from nsga_core._core.models.waste_routing.plan cimport (
    Plan, append_customer, clear_plan, start_route,
)
from nsga_core._core.tolerances cimport tolerant_limit
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize
from nsga_core._core.workspace cimport Scratch, take, take_zeros

cdef f64 LARGEST_VEHICLE_COST = 1e30  # in arcs, so that sums stay within single precision


cdef void take_solution(Scratch* scratch, const Data* data, isize routes,
                        Solution* solution) noexcept nogil:
    cdef isize n = data.customers, stops = n + routes
    memset(solution, 0, sizeof(Solution))
    solution.data, solution.customers, solution.routes = data, n, routes
    solution.demand = <f64*>take(scratch, n, sizeof(f64))
    solution.neighbours = <i32*>take(scratch, n * data.neighbour_count, sizeof(i32))
    solution.stops = <Stop*>take_zeros(scratch, stops, sizeof(Stop))
    solution.accepted_stops = <Stop*>take(scratch, stops, sizeof(Stop))
    solution.route_states = <Route*>take_zeros(scratch, routes + 1, sizeof(Route))
    solution.accepted_routes = <Route*>take(scratch, routes, sizeof(Route))
    solution.changed_stops = <i32*>take(scratch, stops + 5 * MOST_REMOVED, sizeof(i32))
    solution.changed_routes = <i32*>take(scratch, routes + 1, sizeof(i32))
    solution.sequence = <i32*>take(scratch, stops, sizeof(i32))


cdef void place_stops(Solution* solution, const Plan* plan) noexcept nogil:
    cdef const Data* data = solution.data
    cdef isize i, k, node, n = data.customers, width = data.neighbour_count
    cdef i32* numbers = solution.sequence
    for i in range(n + solution.routes):
        node = plan.customers[i] if i < n else n
        solution.stops[i].node = <i32>node
        if solution.is_planar:  # from the depot, for the sake of precision
            solution.stops[i].x = <f32>((data.points[3 * node] - data.points[3 * n]) * data.scale)
            solution.stops[i].y = <f32>((data.points[3 * node + 1] - data.points[3 * n + 1])
                                        * data.scale)
    for i in range(n):
        numbers[plan.customers[i]] = <i32>i
        solution.demand[i] = data.total_demand[plan.customers[i]]
    for i in range(n):
        for k in range(width):
            solution.neighbours[i * width + k] = numbers[
                data.neighbours[plan.customers[i] * width + k]]


cdef int load_plan(Scratch* scratch, const Data* data, const Plan* plan,
                   Solution* solution) noexcept nogil:
    cdef f64 vehicles = min(data.max_internal, data.depot_vehicles[0], <f64>data.customers)
    cdef isize i, routes = <isize>min(vehicles, <f64>(plan.routes + plan.routes // 16 + 3))
    take_solution(scratch, data, max(routes, plan.routes), solution)
    if scratch.failed:
        return NO_MEMORY
    solution.is_planar = data.is_euclidean and data.rounding in (EXACT, NEAREST)
    solution.rounder = 0 if data.rounding == EXACT else 12582912  # 1.5 * 2**23
    solution.vehicle_cost = <f32>min(data.fixed_cost[0] / data.cost_per_arc, LARGEST_VEHICLE_COST)
    # Half the tolerance, since the evaluator adds the loads in another order.
    solution.capacity = (data.capacity[0] + tolerant_limit(data.capacity[0])) / 2
    solution.route_states[solution.routes].room = -INFINITY
    place_stops(solution, plan)
    for i in range(data.customers):
        solution.sequence[i] = <i32>i
    for i in range(solution.routes):
        solution.stops[data.customers + i].route = <i32>i
        if i < plan.routes:
            lay_route(solution, <i32>i, solution.sequence + plan.starts[i],
                      plan.starts[i + 1] - plan.starts[i])
        else:
            lay_route(solution, <i32>i, NULL, 0)
    accept(solution)
    return OK


cdef void store_plan(const Solution* solution, Plan* plan) noexcept nogil:
    cdef isize route
    cdef i32 stop
    clear_plan(plan)
    for route in range(solution.routes):
        stop = solution.stops[solution.customers + route].after
        if stop < solution.customers:
            start_route(plan, 0)
        while stop < solution.customers:
            append_customer(plan, solution.stops[stop].node)
            stop = solution.stops[stop].after


cdef void lay_route(Solution* solution, i32 route, const i32* customers, isize size) noexcept nogil:
    cdef i32 stop, depot = <i32>solution.customers + route, last = depot
    cdef f64 load = 0
    cdef isize i
    for i in range(size):
        stop = customers[i]
        link(solution, last, stop)
        solution.stops[stop].route = route
        load += solution.demand[stop]
        note_stop(solution, stop)
        last = stop
    link(solution, last, depot)
    note_stop(solution, depot)
    note_route(solution, route)
    solution.route_states[route].room = solution.capacity - load
    solution.route_states[route].size = <i32>size


cdef inline void copy_changes(Solution* solution, const Stop* stops, const Route* routes,
                              Stop* to_stops, Route* to_routes) noexcept nogil:
    cdef isize i, item
    for i in range(solution.changed_stop_count):
        item = solution.changed_stops[i]
        to_stops[item] = stops[item]
    for i in range(solution.changed_route_count):
        item = solution.changed_routes[i]
        solution.route_states[item].is_changed = False
        to_routes[item] = routes[item]
    solution.change = solution.changed_stop_count = solution.changed_route_count = 0


cdef void accept(Solution* solution) noexcept nogil:
    copy_changes(solution, solution.stops, solution.route_states, solution.accepted_stops,
                 solution.accepted_routes)
    if solution.route_states[solution.spare].size:
        solution.spare = <i32>solution.routes - 1
        while solution.spare and solution.route_states[solution.spare].size:
            solution.spare -= 1


cdef void reject(Solution* solution) noexcept nogil:
    copy_changes(solution, solution.accepted_stops, solution.accepted_routes, solution.stops,
                 solution.route_states)
