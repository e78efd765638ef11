from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.models.closed_loop.data cimport (
    COLLECTION, DISPOSAL, DISTRIBUTOR, PLANT, REPAIR, REPAIRED, Data, Link, count_of, need_of,
    ratio_of,
)
from nsga_core._core.models.closed_loop.solution cimport FORWARD, Solution, Subnetwork
from nsga_core._core.types cimport f64, isize


cdef inline void lower_prices(Solution* s, const Link* link, isize row, f64 start) noexcept nogil:
    cdef f64* price = s.price + s.data.first[link.destination]
    cdef const f64* costs = s.cost + link.first + row * link.columns
    cdef isize column
    for column in range(link.columns):
        price[column] = min(price[column], start + costs[column])


cdef void price_supply(Solution* s, int kind) noexcept nogil:
    cdef const Data* data = s.data
    cdef const Subnetwork* net = &s.nets[FORWARD]
    cdef isize f, row
    for f in range(data.first[kind], data.first[kind + 1]):
        s.price[f] = INFINITY
    for row in range(count_of(data, kind - 1) if need_of(data, s.period, PLANT) > 0 else 0):
        f = data.first[kind - 1] + row
        if s.is_open[f]:
            lower_prices(s, &data.links[kind - 1], row, s.price[f] + s.unit[f] + s.dual[f])
    for row in range(count_of(data, REPAIR) if kind == DISTRIBUTOR else 0):
        if s.throughput[data.first[REPAIR] + row] > 0:
            lower_prices(s, &data.links[REPAIRED], row,
                         net.flows.potential[net.exit[REPAIR] + row] - net.flows.potential[0])
    for f in range(data.first[kind], data.first[kind + 1]):
        s.price[f] = s.price[f] if s.price[f] < INFINITY else 0


cdef void price_repaired(Solution* s) noexcept nogil:
    cdef const Data* data = s.data
    cdef const Link* link = &data.links[REPAIRED]
    cdef const f64* potential = s.nets[FORWARD].flows.potential
    cdef const f64* worth = potential + s.nets[FORWARD].entry[DISTRIBUTOR]
    cdef isize row, column
    cdef f64 least
    for row in range(link.rows):
        least = INFINITY
        for column in range(link.columns):
            if s.throughput[data.first[DISTRIBUTOR] + column] > 0:
                least = min(least, s.cost[link.first + row * link.columns + column] - worth[column])
        s.price[data.first[REPAIR] + row] = least + potential[0] if least < INFINITY else 0


cdef void price_intake(Solution* s) noexcept nogil:
    cdef const Data* data = s.data
    cdef const Link* link
    cdef f64* price = s.price + data.first[COLLECTION]
    cdef isize row, column, f
    cdef int kind
    cdef f64 least
    price_repaired(s)
    memset(price, 0, count_of(data, COLLECTION) * sizeof(f64))
    for kind in range(DISPOSAL, REPAIR + 1):
        link = &data.links[kind]
        for row in range(link.rows):
            least = INFINITY
            for column in range(link.columns):
                f = data.first[kind] + column
                if s.is_open[f]:
                    least = min(least, s.cost[link.first + row * link.columns + column]
                                + s.unit[f] + s.dual[f] + s.price[f])
            if least < INFINITY:
                price[row] += ratio_of(data, s.period, kind) * least
