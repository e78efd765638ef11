from libc.math cimport INFINITY, isfinite
from libc.stdint cimport INT32_MAX

from nsga_core._core.tolerances cimport excess, tolerant_limit
from nsga_core._core.sorting cimport number_items, row_of, sort_items
from nsga_core._core.types cimport (
    BAD_ARGUMENT, INFEASIBLE, NO_MEMORY, NOT_A_NUMBER, OK, f64, has_nan, i32, isize, u64,
)
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take, take_zeros


cdef int order_keys(Scratch* scratch, const f64* keys, isize count, i32* order) noexcept nogil:
    if not 0 <= count < INT32_MAX:
        return BAD_ARGUMENT
    if has_nan(keys, count):
        return NOT_A_NUMBER
    cdef int mark = scratch.used
    cdef f64* negated = <f64*>take(scratch, count, sizeof(f64))
    cdef u64* items = <u64*>take(scratch, 2 * count, sizeof(u64))
    cdef isize i
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    for i in range(count):
        negated[i] = -keys[i]
    number_items(items, count)
    sort_items(negated, 1, 1, items, items + count, count)
    for i in range(count):
        order[i] = row_of(items[i])
    return release(scratch, mark, OK)


cdef inline void empty_vehicle(const Tour* tour, f64* room) noexcept nogil:
    cdef isize c
    for c in range(tour.compartments):
        room[c] = tolerant_limit(tour.capacity[c])


cdef inline bint add_load(const Tour* tour, f64* room, isize place, f64 sign) noexcept nogil:
    """Load or unload the node at a place. True if a compartment is then overfull."""
    cdef const f64* demand = tour.demand + tour.nodes[place] * tour.compartments
    cdef f64 left, least = 0
    cdef isize c
    for c in range(tour.compartments):
        left = room[c] = room[c] - sign * demand[c]
        least = left if left < least else least
    return least < 0


cdef int split_greedily(Scratch* scratch, const Tour* tour, i32* ends,
                        isize* routes) noexcept nogil:
    cdef int mark = scratch.used
    cdef f64* room = <f64*>take(scratch, tour.compartments, sizeof(f64))
    cdef isize place
    routes[0] = 0
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    empty_vehicle(tour, room)
    for place in range(tour.length):
        if add_load(tour, room, place, 1):
            empty_vehicle(tour, room)
            if add_load(tour, room, place, 1):
                return release(scratch, mark, INFEASIBLE)
            routes[0] += 1
        ends[routes[0]] = <i32>place + 1
    routes[0] += tour.length > 0
    return release(scratch, mark, OK)


cdef int split_optimally(Scratch* scratch, const Tour* tour, const TourCosts* costs, i32* ends,
                         isize* routes) noexcept nogil:
    # The best start of a route that ends at a place is the least label within a sliding window,
    # which a queue of rising labels gives in linear time (Vidal 2016).
    cdef int mark = scratch.used
    cdef f64* room = <f64*>take(scratch, tour.compartments, sizeof(f64))
    cdef f64* label = <f64*>take(scratch, tour.length, sizeof(f64))
    cdef i32* queue = <i32*>take(scratch, tour.length, sizeof(i32))
    cdef i32* best_start = <i32*>take(scratch, tour.length, sizeof(i32))
    cdef isize i, place, earliest = 0, head = 0, tail = 0
    cdef f64 along = 0, best = 0
    cdef bint overfull
    routes[0] = 0
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    empty_vehicle(tour, room)
    for place in range(tour.length):
        if place:
            along += costs.onward[place - 1]
        label[place] = best + costs.start[place] - along
        while tail > head and label[queue[tail - 1]] > label[place]:
            tail -= 1
        queue[tail] = <i32>place
        tail += 1
        overfull = add_load(tour, room, place, 1)
        while overfull:
            if earliest == place:
                return release(scratch, mark, INFEASIBLE)
            overfull = add_load(tour, room, earliest, -1)
            earliest += 1
        while queue[head] < earliest:
            head += 1
        best_start[place] = queue[head]
        best = label[queue[head]] + along + costs.end[place]

    place = tour.length
    while place > 0:
        queue[routes[0]] = <i32>place
        routes[0] += 1
        place = best_start[place - 1]
    for i in range(routes[0]):
        ends[i] = queue[routes[0] - 1 - i]
    return release(scratch, mark, OK)


cdef inline bint are_amounts(const f64* values, isize count, bint finite) noexcept nogil:
    cdef isize i
    for i in range(count):
        if not values[i] >= 0 or (finite and values[i] == INFINITY):
            return False
    return True


cdef int split_tour(Scratch* scratch, const Tour* tour, isize nodes, const f64* distance,
                    isize depot, f64 route_cost, i32* ends, isize* routes) noexcept nogil:
    cdef isize place, node, length = tour.length, compartments = tour.compartments
    if (not 0 <= length < INT32_MAX or compartments < 1
            or not are_amounts(tour.capacity, compartments, False)):
        return BAD_ARGUMENT
    for place in range(length):
        node = tour.nodes[place]
        if not (0 <= node < nodes
                and are_amounts(tour.demand + node * compartments, compartments, True)):
            return BAD_ARGUMENT
    if distance == NULL:
        return split_greedily(scratch, tour, ends, routes)
    if not 0 <= depot < nodes:
        return BAD_ARGUMENT

    cdef int mark = scratch.used
    cdef f64* arcs = <f64*>take_zeros(scratch, 3 * length, sizeof(f64))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef TourCosts costs = TourCosts(arcs, arcs + length, arcs + 2 * length)
    for place in range(length):
        node = tour.nodes[place]
        costs.start[place] = route_cost + distance[depot * nodes + node]
        costs.end[place] = distance[node * nodes + depot]
        if place + 1 < length:
            costs.onward[place] = distance[node * nodes + tour.nodes[place + 1]]
        if not isfinite(costs.start[place] + costs.end[place] + costs.onward[place]):
            return release(scratch, mark, BAD_ARGUMENT)
    return release(scratch, mark, split_optimally(scratch, tour, &costs, ends, routes))


cdef inline isize cheapest_live(const f64* cost, isize stride, const f64* left,
                                isize count) noexcept nogil:
    cdef isize i, best = -1
    for i in range(count):
        if left[i] > 0 and (best < 0 or cost[i * stride] < cost[best * stride]):
            best = i
    return best


cdef int ship_by_priority(Scratch* scratch, const f64* priority, const f64* supply, isize sources,
                          const f64* demand, isize sinks, const f64* cost,
                          f64* flow) noexcept nogil:
    if sources < 0 or sinks < 0:
        return BAD_ARGUMENT
    if has_nan(cost, sources * sinks):
        return NOT_A_NUMBER
    if not (are_amounts(supply, sources, False) and are_amounts(demand, sinks, True)):
        return BAD_ARGUMENT
    cdef int mark = scratch.used
    cdef i32* order = <i32*>take(scratch, sources + sinks, sizeof(i32))
    cdef f64* left = <f64*>take(scratch, sources + sinks, sizeof(f64))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef int status = order_keys(scratch, priority, sources + sinks, order)
    if status != OK:
        return release(scratch, mark, status)

    cdef isize i, node, source, sink
    cdef f64 amount, offered = 0, wanted = 0
    for i in range(sources):
        left[i] = supply[i]
        offered += supply[i]
    for i in range(sinks):
        left[sources + i] = demand[i]
        wanted += demand[i]
    if excess(wanted, offered) > 0:
        return release(scratch, mark, INFEASIBLE)
    for i in range(sources * sinks):
        flow[i] = 0
    for i in range(sources + sinks):
        node = order[i]
        while left[node] > 0:
            if node < sources:
                source, sink = node, cheapest_live(cost + node * sinks, 1, left + sources, sinks)
            else:
                sink = node - sources
                source = cheapest_live(cost + sink, sinks, left, sources)
            if source < 0 or sink < 0:
                return release(scratch, mark, OK)
            amount = min(left[source], left[sources + sink])
            flow[source * sinks + sink] += amount
            left[source] -= amount
            left[sources + sink] -= amount
    return release(scratch, mark, OK)


def keys_to_orders(Workspace workspace not None, const f64[:, ::1] keys not None,
                   i32[:, ::1] out not None):
    cdef isize row
    cdef int status = OK
    with nogil:
        for row in range(keys.shape[0] if keys.shape[1] else 0):
            if status == OK:
                status = order_keys(&workspace.scratch, &keys[row, 0], keys.shape[1], &out[row, 0])
    raise_for(status)


def split(Workspace workspace not None, const i32[::1] nodes not None,
          const f64[:, ::1] demand not None, const f64[::1] capacity not None,
          const f64[:, ::1] distance, isize depot, f64 route_cost, i32[::1] ends not None):
    cdef Tour tour = Tour(&nodes[0], nodes.shape[0], &demand[0, 0], &capacity[0], demand.shape[1])
    cdef const f64* arcs = NULL if distance is None else &distance[0, 0]
    cdef isize routes = 0
    cdef int status
    with nogil:
        status = split_tour(&workspace.scratch, &tour, demand.shape[0], arcs, depot, route_cost,
                            &ends[0], &routes)
    raise_for(status)
    return routes


def ship(Workspace workspace not None, const f64[::1] priority not None,
         const f64[::1] supply not None, const f64[::1] demand not None,
         const f64[:, ::1] cost not None, f64[:, ::1] flow not None):
    cdef int status
    with nogil:
        status = ship_by_priority(&workspace.scratch, &priority[0], &supply[0], supply.shape[0],
                                  &demand[0], demand.shape[0], &cost[0, 0], &flow[0, 0])
    raise_for(status)
