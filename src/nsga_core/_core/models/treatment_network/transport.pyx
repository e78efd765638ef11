# Successive shortest paths: every centre sends all to its best plant, and what overfills a plant
# is then pushed on. While few plants are full, that is far less work than a simplex method.
# Where most are full the simplex method wins, and min_cost_flow takes over.
from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.models.treatment_network.data cimport (
    ROUNDING_ERROR, Data, Weights, routes_to, weighted,
)
from nsga_core._core.solvers.status cimport ITERATION_LIMIT, OPTIMAL, SolverStatus
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take

cdef enum:
    PATHS_PER_NODE = 100  # a limit, since rounding error must not make the method endless


cdef isize max_cells(const Data* data) noexcept nogil:
    cdef isize group, widest = 0
    for group in range(data.classes):
        widest = max(widest, data.class_start[group + 1] - data.class_start[group])
    return (widest + 1) * data.centres


cdef void take_transport(Scratch* scratch, const Data* data, Transport* t) noexcept nogil:
    cdef isize sinks = data.plants + 1
    memset(t, 0, sizeof(Transport))
    t.centre = <i32*>take(scratch, data.centres, sizeof(i32))
    t.plant = <i32*>take(scratch, sinks, sizeof(i32))
    t.cost = <f64*>take(scratch, max_cells(data), sizeof(f64))
    t.flow = <f64*>take(scratch, max_cells(data), sizeof(f64))
    t.residual = <f64*>take(scratch, sinks, sizeof(f64))
    t.price = <f64*>take(scratch, sinks, sizeof(f64))
    t.choice = <i32*>take(scratch, data.centres, sizeof(i32))
    t.least = <f64*>take(scratch, data.centres, sizeof(f64))
    t.scanned = <u8*>take(scratch, data.centres, sizeof(u8))
    t.distance = <f64*>take(scratch, sinks, sizeof(f64))
    t.before = <i32*>take(scratch, sinks, sizeof(i32))
    t.moved_row = <i32*>take(scratch, sinks, sizeof(i32))
    t.reached = <u8*>take(scratch, sinks, sizeof(u8))


cdef f64 ship_greedily(const Data* data, Weights weights, const f64* intake, isize group,
                       isize kind, Transport* t) noexcept nogil:
    cdef isize rows = t.rows, row, sink, first, route
    cdef f64 cost, supply, total = 0, overflow = overflow_cost(data, weights, group, kind)
    for row in range(rows):
        t.cost[t.sinks * rows + row] = t.least[row] = overflow
        t.choice[row] = <i32>t.sinks
    for sink in range(t.sinks):
        t.residual[sink] = data.capacity[t.plant[sink] * data.types + kind]
        t.price[sink] = 0 if t.residual[sink] > 0 else overflow
        first = routes_to(data, kind, t.plant[sink])
        for row in range(rows):
            route = first + t.centre[row]
            cost = weighted(weights, data.route_cost[route], data.route_emissions[route])
            t.cost[sink * rows + row] = cost
            cost += t.price[sink]
            t.choice[row] += (cost < t.least[row]) * (<i32>sink - t.choice[row])
            t.least[row] = min(cost, t.least[row])
    t.residual[t.sinks], t.price[t.sinks] = INFINITY, 0
    memset(t.flow, 0, (t.sinks + 1) * rows * sizeof(f64))
    for row in range(rows):
        supply = data.share[group] * max(intake[t.centre[row] * data.types + kind], 0.0)
        t.flow[t.choice[row] * rows + row] = supply
        t.residual[t.choice[row]] -= supply
        total += supply * t.least[row]
    return total


cdef inline isize shortest_path(Transport* t, isize start) noexcept nogil:
    """The nearest sink that is not full, by Dijkstra's method. Raises the full ones' prices."""
    cdef isize rows = t.rows, sinks = t.sinks + 1, sink, row, at = start
    cdef f64 base, length, nearest = 0
    for sink in range(sinks):
        t.distance[sink], t.reached[sink] = INFINITY, False
    memset(t.scanned, False, rows)
    t.distance[start] = 0
    while t.residual[at] <= 0:
        t.reached[at] = True
        for row in range(rows):
            if t.flow[at * rows + row] > 0 and not t.scanned[row]:
                t.scanned[row] = True
                base = nearest - t.cost[at * rows + row] - t.price[at]
                for sink in range(sinks):
                    length = base + t.cost[sink * rows + row] + t.price[sink]
                    if length < t.distance[sink] and not t.reached[sink]:
                        t.distance[sink] = length
                        t.before[sink], t.moved_row[sink] = <i32>at, <i32>row
        at, nearest = t.sinks, t.distance[t.sinks]
        for sink in range(t.sinks):
            if t.distance[sink] < nearest and not t.reached[sink]:
                at, nearest = sink, t.distance[sink]
    for sink in range(t.sinks):
        if t.reached[sink] and nearest < INFINITY:
            t.price[sink] += max(nearest - t.distance[sink], 0.0)
    return at


cdef inline f64 augment(Transport* t, isize start) noexcept nogil:
    """Push some of a sink's excess along one path, and return what that costs."""
    cdef isize end = shortest_path(t, start), at = end, gains, loses
    cdef f64 moved = min(-t.residual[start], t.residual[end]), extra = 0
    if t.distance[end] == INFINITY:  # the sink is empty, so its excess was rounding error
        t.residual[start] = 0
        return 0
    while at != start:
        moved = min(moved, t.flow[t.before[at] * t.rows + t.moved_row[at]])
        at = t.before[at]
    at = end
    while at != start:
        gains, loses = at * t.rows + t.moved_row[at], t.before[at] * t.rows + t.moved_row[at]
        t.flow[gains] += moved
        t.flow[loses] -= moved
        extra += t.cost[gains] - t.cost[loses]
        at = t.before[at]
    t.residual[start] += moved
    t.residual[end] -= moved
    return moved * extra


cdef SolverStatus meet_capacities(const Data* data, isize kind, Transport* t) noexcept nogil:
    cdef isize sink, paths_left = PATHS_PER_NODE * (t.rows + t.sinks)
    cdef f64 tolerance
    t.extra_cost = 0
    for sink in range(t.sinks):
        tolerance = ROUNDING_ERROR * data.capacity[t.plant[sink] * data.types + kind]
        while t.residual[sink] < -tolerance:
            if not paths_left:
                return ITERATION_LIMIT
            t.extra_cost += augment(t, sink)
            paths_left -= 1
    return OPTIMAL
