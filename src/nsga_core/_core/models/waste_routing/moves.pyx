from libc.math cimport INFINITY

from nsga_core._core.models.waste_routing.insertion cimport insert_cheapest
from nsga_core._core.models.waste_routing.data cimport Data, arc, depot_node
from nsga_core._core.models.waste_routing.solution cimport (
    NONE, Search, Stop, insert, open_route, price_of, remove_string, value_of,
)
from nsga_core._core.models.waste_routing.tails cimport Head
from nsga_core._core.random cimport below, next_bits, shuffle, uniform
from nsga_core._core.types cimport f64, i32, isize

cdef f64 MEAN_REMOVED = 10
cdef f64 LONGEST_STRING = 10
cdef f64 SPLIT = 0.5  # the chance that a string spares a stretch
cdef f64 KEEP = 0.8  # the chance that this stretch grows by one more

cdef enum:
    MOST_REMOVED = 128


cdef inline i32 walk(const Stop* stops, i32 customer, isize steps) noexcept nogil:
    for _ in range(steps):
        customer = stops[customer].after
    return customer


cdef void cut_string(Search* search, i32 customer, f64 longest) noexcept nogil:
    """Remove a string around a customer, at times sparing a stretch within it."""
    cdef const Stop* stops = search.now.stops
    cdef isize size = search.now.routes[stops[customer].route].size
    cdef isize count = min(<isize>(1 + uniform(&search.stream) * min(<f64>size, longest)), size)
    cdef isize spared = 0
    if 1 < count < size and uniform(&search.stream) < SPLIT:
        spared = 1
        while count + spared < size and uniform(&search.stream) < KEEP:
            spared += 1
    cdef isize span = count + spared, back = below(&search.stream, span), covered = 1
    cdef i32 first = customer, last = customer
    while covered < span:
        if stops[first].before != NONE and (covered <= back or stops[last].after == NONE):
            first = stops[first].before
        else:
            last = stops[last].after
        covered += 1
    if spared:
        back = 1 + below(&search.stream, count - 1)
        remove_string(search, walk(stops, first, back + spared), count - back)
        count = back
    remove_string(search, first, count)


cdef void ruin(Search* search, i32 seed) noexcept nogil:
    cdef const Data* data = search.data
    cdef f64 longest = min(LONGEST_STRING, <f64>search.member_count / search.now.totals.routes)
    cdef isize i, strings = <isize>(1 + uniform(&search.stream)
                                    * (4 * MEAN_REMOVED / (1 + longest) - 1))
    cdef i32 customer, route
    cut_string(search, seed, longest)
    for i in range(data.neighbour_count):
        if search.changes.routes.count >= strings or search.removed_count > MOST_REMOVED // 2:
            break
        customer = data.neighbours[seed * data.neighbour_count + i]
        route = search.now.stops[customer].route
        if route != NONE and not search.changes.routes.marked[route]:
            cut_string(search, customer, longest)


cdef void order_removed(Search* search, i32 base) noexcept nogil:
    """At random, by falling demand, farthest from the depot first, or nearest first."""
    cdef const Data* data = search.data
    cdef i32* removed = search.removed
    cdef f64 keys[MOST_REMOVED]
    cdef int rule = below(&search.stream, 11)
    cdef isize i, place
    cdef i32 customer
    cdef f64 key
    shuffle(&search.stream, removed, search.removed_count)
    for i in range(search.removed_count if rule >= 4 else 0):
        customer, place = removed[i], i
        key = (-data.total_demand[customer] if rule < 8
               else arc(data, depot_node(data, base), customer) * (1 if rule == 10 else -1))
        while place > 0 and keys[place - 1] > key:
            keys[place], removed[place] = keys[place - 1], removed[place - 1]
            place -= 1
        keys[place], removed[place] = key, customer


cdef bint ruin_and_recreate(Search* search, i32 seed, f64 threshold) noexcept nogil:
    cdef i32 base = search.now.routes[search.now.stops[seed].route].base
    cdef isize i
    ruin(search, seed)
    order_removed(search, base)
    for i in range(search.removed_count):
        insert_cheapest(search, search.removed[i], base)
        # An insertion hardly ever lowers the value.
        if value_of(search, &search.now.totals) > threshold:
            return False
    search.removed_count = 0
    return True


cdef inline void append_removed(Search* search, i32 route, isize first, isize end) noexcept nogil:
    cdef isize i
    for i in range(first, end):
        insert(search, search.removed[i], route, search.now.routes[route].last)


cdef void rebase(Search* search, i32 route, i32 base) noexcept nogil:
    cdef const Data* data = search.data
    cdef i32* ring = search.removed
    cdef isize i, entry = 0, size = search.now.routes[route].size
    cdef i32 last
    cdef f64 cost, least = INFINITY
    cdef Head head = Head(0, 0, 0, 0)
    remove_string(search, search.now.routes[route].first, size)
    if next_bits(&search.stream) & 1:
        for i in range(size // 2):
            ring[i], ring[size - 1 - i] = ring[size - 1 - i], ring[i]
    for i in range(size):
        last = ring[i - 1 if i else size - 1]
        cost = (arc(data, depot_node(data, base), ring[i]) - arc(data, last, ring[i])
                + price_of(search, &head, last, base).tail_arc)
        if cost < least:
            entry, least = i, cost
    route = open_route(search, base)
    append_removed(search, route, entry, size)
    append_removed(search, route, 0, entry)
    search.removed_count = 0


cdef inline isize count_from(const Stop* stops, i32 customer) noexcept nogil:
    cdef isize count = 0
    while customer != NONE:
        customer = stops[customer].after
        count += 1
    return count


cdef bint swap_tails(Search* search, i32 seed) noexcept nogil:
    cdef const Data* data = search.data
    cdef const Stop* stops = search.now.stops
    if data.neighbour_count == 0:
        return False
    cdef i32 other = data.neighbours[
        seed * data.neighbour_count + below(&search.stream, min(data.neighbour_count, 10))]
    cdef i32 own_route = stops[seed].route, other_route = stops[other].route
    if other_route == NONE or other_route == own_route:
        return False
    cdef i32 base = search.now.routes[other_route].base
    cdef isize own_tail = count_from(stops, stops[seed].after)
    if own_tail:
        remove_string(search, stops[seed].after, own_tail)
    remove_string(search, other, count_from(stops, other))
    append_removed(search, own_route, own_tail, search.removed_count)
    if own_tail and search.now.routes[other_route].size == 0:
        other_route = open_route(search, base)
    append_removed(search, other_route, 0, own_tail)
    search.removed_count = 0
    return True
