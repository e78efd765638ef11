# The best flows of one waste type to one class, and the price of each plant's capacity.
#
# Every centre sends all to its best plant, and what overfills a plant is then pushed on along
# shortest paths. While few plants are full, that is far less work than a simplex method.
from libc.math cimport INFINITY, ceil
from libc.string cimport memset

from nsga_core._core.models.treatment_network.network cimport Data, Weights, routes_to, weighted
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take

# Rows are the centres in use and sinks the built plants. One more sink, dearer than any other,
# takes what no plant has room for. `cost` and `flow` are sinks by rows.
cdef struct Transport:
    isize rows
    isize sinks
    i32* centre
    i32* plant
    f64* cost
    f64* flow
    f64* room
    f64* price
    # For each row, its best sink and that one's cost.
    i32* choice
    f64* least
    u8* scanned
    # For each sink, the shortest path to it: its length, the sink before, and the row that moves.
    f64* distance
    i32* before
    i32* mover
    u8* reached


cdef inline isize most_cells(const Data* data) noexcept nogil:
    cdef isize group, widest = 0
    for group in range(data.classes):
        widest = max(widest, data.class_start[group + 1] - data.class_start[group])
    return (widest + 1) * data.centres


cdef inline void take_transport(Scratch* scratch, const Data* data, Transport* t) noexcept nogil:
    cdef isize sinks = data.plants + 1
    t.centre = <i32*>take(scratch, data.centres, sizeof(i32))
    t.plant = <i32*>take(scratch, sinks, sizeof(i32))
    t.cost = <f64*>take(scratch, most_cells(data), sizeof(f64))
    t.flow = <f64*>take(scratch, most_cells(data), sizeof(f64))
    t.room = <f64*>take(scratch, sinks, sizeof(f64))
    t.price = <f64*>take(scratch, sinks, sizeof(f64))
    t.choice = <i32*>take(scratch, data.centres, sizeof(i32))
    t.least = <f64*>take(scratch, data.centres, sizeof(f64))
    t.scanned = <u8*>take(scratch, data.centres, sizeof(u8))
    t.distance = <f64*>take(scratch, sinks, sizeof(f64))
    t.before = <i32*>take(scratch, sinks, sizeof(i32))
    t.mover = <i32*>take(scratch, sinks, sizeof(i32))
    t.reached = <u8*>take(scratch, sinks, sizeof(u8))


cdef inline f64 containers_for(f64 intake, f64 size) noexcept nogil:
    """Rounding error in the intake buys no further container."""
    return ceil(intake / size * (1 - 1e-12))


cdef inline void list_centres(const Data* data, const i32* members, Transport* t) noexcept nogil:
    cdef isize centre, rows = 0
    for centre in range(data.centres):
        if members[centre]:
            t.centre[rows] = <i32>centre
            rows += 1
    t.rows = rows


cdef inline void list_plants(const Data* data, const u8* built, isize group,
                             Transport* t) noexcept nogil:
    cdef isize plant, sinks = 0
    for plant in range(data.class_start[group], data.class_start[group + 1]):
        t.plant[sinks] = <i32>plant
        sinks += built[plant]
    t.sinks = sinks


cdef inline f64 overflow_cost(const Data* data, Weights weights, isize group,
                              isize kind) noexcept nogil:
    cdef isize block = group * data.types + kind
    return (1.01 * weighted(weights, data.dearest[block], data.dirtiest[block])
            + 1e-6 / data.volume[kind])


cdef inline isize find_room(Transport* t, isize start) noexcept nogil:
    """The nearest sink with room, by Dijkstra's method. The full ones on the way get dearer."""
    cdef isize rows = t.rows, sinks = t.sinks + 1, sink, row, at = start
    cdef f64 base, length, nearest = 0
    for sink in range(sinks):
        t.distance[sink], t.reached[sink] = INFINITY, False
    memset(t.scanned, False, rows)
    t.distance[start] = 0
    while t.room[at] <= 0:
        t.reached[at] = True
        for row in range(rows):
            if t.flow[at * rows + row] > 0 and not t.scanned[row]:
                t.scanned[row] = True
                base = nearest - t.cost[at * rows + row] - t.price[at]
                for sink in range(sinks):
                    length = base + t.cost[sink * rows + row] + t.price[sink]
                    if length < t.distance[sink] and not t.reached[sink]:
                        t.distance[sink] = length
                        t.before[sink], t.mover[sink] = <i32>at, <i32>row
        at, nearest = t.sinks, t.distance[t.sinks]
        for sink in range(t.sinks):
            if t.distance[sink] < nearest and not t.reached[sink]:
                at, nearest = sink, t.distance[sink]
    for sink in range(t.sinks):
        if t.reached[sink] and nearest < INFINITY:
            t.price[sink] += max(nearest - t.distance[sink], 0.0)
    return at


cdef inline f64 relieve(Transport* t, isize start) noexcept nogil:
    """Push some of a sink's excess along one path, and return what that costs."""
    cdef isize end = find_room(t, start), at = end, gains, loses
    cdef f64 moved = min(-t.room[start], t.room[end]), extra = 0
    if t.distance[end] == INFINITY:  # the sink is empty, so its excess was rounding error
        t.room[start] = 0
        return 0
    while at != start:
        moved = min(moved, t.flow[t.before[at] * t.rows + t.mover[at]])
        at = t.before[at]
    at = end
    while at != start:
        gains, loses = at * t.rows + t.mover[at], t.before[at] * t.rows + t.mover[at]
        t.flow[gains] += moved
        t.flow[loses] -= moved
        extra += t.cost[gains] - t.cost[loses]
        at = t.before[at]
    t.room[start] += moved
    t.room[end] -= moved
    return moved * extra


cdef inline f64 ship_greedily(const Data* data, Weights weights, const f64* intake, isize group,
                              isize kind, Transport* t) noexcept nogil:
    """Set up the problem of the listed centres and plants, and return its cost without limits."""
    cdef isize rows = t.rows, row, sink, first, route
    cdef f64 cost, supply, total = 0, overflow = overflow_cost(data, weights, group, kind)
    for row in range(rows):
        t.cost[t.sinks * rows + row] = t.least[row] = overflow
        t.choice[row] = <i32>t.sinks
    for sink in range(t.sinks):
        t.room[sink] = data.capacity[t.plant[sink] * data.types + kind]
        t.price[sink] = 0 if t.room[sink] > 0 else overflow
        first = routes_to(data, kind, t.plant[sink])
        for row in range(rows):
            route = first + t.centre[row]
            cost = weighted(weights, data.route_cost[route], data.route_emissions[route])
            t.cost[sink * rows + row] = cost
            cost += t.price[sink]
            t.choice[row] += (cost < t.least[row]) * (<i32>sink - t.choice[row])
            t.least[row] = min(cost, t.least[row])
    t.room[t.sinks], t.price[t.sinks] = INFINITY, 0
    memset(t.flow, 0, (t.sinks + 1) * rows * sizeof(f64))
    for row in range(rows):
        supply = data.share[group] * max(intake[t.centre[row] * data.types + kind], 0.0)
        t.flow[t.choice[row] * rows + row] = supply
        t.room[t.choice[row]] -= supply
        total += supply * t.least[row]
    return total


cdef inline f64 meet_capacities(const Data* data, isize kind, Transport* t) noexcept nogil:
    """Finish what `ship_greedily` began, and return the further cost."""
    cdef isize sink, pushes = 100 * (t.rows + t.sinks)  # rounding error must not make it endless
    cdef f64 slack, total = 0
    for sink in range(t.sinks):
        slack = 1e-12 * data.capacity[t.plant[sink] * data.types + kind]
        while t.room[sink] < -slack and pushes:
            total += relieve(t, sink)
            pushes -= 1
    return total
