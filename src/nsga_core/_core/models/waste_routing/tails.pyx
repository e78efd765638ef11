from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from nsga_core._core.models.waste_routing.data cimport MAX_TYPES, Data, arc, distance, site_node
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch, take

cdef enum:
    ENUMERATED_SITES = 6  # beyond, orders are built by cheapest insertion
    TRADE_OFFS = 6  # ways kept for one start and ending, where the quickest is not the shortest

cdef struct Best:
    isize count
    Way ways[TRADE_OFFS]
    i32 orders[TRADE_OFFS * ENUMERATED_SITES]


cdef void take_tails(Scratch* scratch, const Data* data, Tails* tails) noexcept nogil:
    memset(tails, 0, sizeof(Tails))
    tails.per_start = TRADE_OFFS if data.has_times else 1
    cdef isize count = (data.depots + 1) * data.visits * tails.per_start
    tails.ways = <Way*>take(scratch, count, sizeof(Way))
    tails.orders = <i32*>take(scratch, count * data.visits, sizeof(i32))


cdef inline isize place_for(Way* ways, isize count, Way way) noexcept nogil:
    """The entry that a new way replaces, or -1 if a kept one is as good."""
    cdef isize i, slowest = 0, shortest = 0
    for i in range(count):
        if ways[i].arc <= way.arc and ways[i].length <= way.length:
            return -1
    for i in range(count):
        if way.arc <= ways[i].arc and way.length <= ways[i].length:
            ways[i] = Way(INFINITY, INFINITY)
        if ways[i].length < ways[shortest].length:
            shortest = i
    if way.length < ways[shortest].length:
        shortest = -1
    for i in range(count):
        if slowest == shortest or (i != shortest and ways[i].arc > ways[slowest].arc):
            slowest = i
    return slowest if shortest < 0 or way.arc < ways[slowest].arc else -1


cdef inline void offer(Way* ways, i32* orders, isize count, Way way, const i32* order,
                       isize visits) noexcept nogil:
    cdef isize place = place_for(ways, count, way)
    if place >= 0:
        ways[place] = way
        memcpy(orders + place * visits, order, visits * sizeof(i32))


cdef inline Way extended(const Data* data, Way way, isize a, isize b) noexcept nogil:
    cdef f64 step = arc(data, a, b)
    return Way(way.arc + step, way.length + (distance(data, a, b) if data.has_times else step))


cdef void offer_order(const Data* data, Tails* tails, const i32* order, isize start) noexcept nogil:
    cdef isize i, ending, first, last = order[data.visits - 1]
    cdef Way through = Way(0, 0)
    for i in range(1, data.visits):
        through = extended(data, through, order[i - 1], order[i])
    for ending in range(data.depots + 1):
        first = (ending * data.visits + start) * tails.per_start
        offer(tails.ways + first, tails.orders + first * data.visits, tails.per_start,
              extended(data, through, last, data.customers + ending) if ending < data.depots
              else through, order, data.visits)


cdef void permute_middle(const Data* data, Best* best, i32* order, isize fixed,
                         Way so_far) noexcept nogil:
    cdef isize i, last = data.visits - 1
    if fixed == last:
        offer(best.ways, best.orders, best.count,
              extended(data, so_far, order[last - 1], order[last]), order, data.visits)
    for i in range(fixed, last):
        order[fixed], order[i] = order[i], order[fixed]
        permute_middle(data, best, order, fixed + 1,
                       extended(data, so_far, order[fixed - 1], order[fixed]))
        order[fixed], order[i] = order[i], order[fixed]


cdef void offer_all(const Data* data, Tails* tails, i32* order, isize start) noexcept nogil:
    """Only the best orders between a first and a last site are taken on to each depot."""
    cdef isize i, way, last = data.visits - 1
    cdef Best best
    best.count = tails.per_start
    if last == 0:
        offer_order(data, tails, order, start)
    for i in range(1, last + 1):
        for way in range(best.count):
            best.ways[way] = Way(INFINITY, INFINITY)
        order[last], order[i] = order[i], order[last]
        permute_middle(data, &best, order, 1, Way(0, 0))
        order[last], order[i] = order[i], order[last]
        for way in range(best.count):
            if best.ways[way].arc < INFINITY:
                offer_order(data, tails, best.orders + way * data.visits, start)


cdef void offer_by_insertion(const Data* data, Tails* tails, const i32* nodes,
                             isize start) noexcept nogil:
    cdef i32 order[MAX_TYPES]
    cdef isize last, size, i, place, best
    cdef f64 detour, least
    for last in range(1, data.visits):
        order[0], order[1], size = nodes[0], nodes[last], 2
        for i in range(1, data.visits):
            if i == last:
                continue
            best, least = 1, INFINITY
            for place in range(1, size):
                detour = (arc(data, order[place - 1], nodes[i]) + arc(data, nodes[i], order[place])
                          - arc(data, order[place - 1], order[place]))
                if detour < least:
                    best, least = place, detour
            for place in range(size, best, -1):
                order[place] = order[place - 1]
            order[best] = nodes[i]
            size += 1
        offer_order(data, tails, order, start)


cdef void fill_tails(const Data* data, Tails* tails, const i32* sites) noexcept nogil:
    cdef i32 nodes[MAX_TYPES]
    cdef isize i, start
    for i in range((data.depots + 1) * data.visits * tails.per_start):
        tails.ways[i] = Way(INFINITY, INFINITY)
    for start in range(data.visits):
        for i in range(data.visits):
            nodes[i] = <i32>site_node(data, sites[(start + i) % data.visits])
        if data.visits <= ENUMERATED_SITES:
            offer_all(data, tails, nodes, start)
        else:
            offer_by_insertion(data, tails, nodes, start)
