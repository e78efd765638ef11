# An instance as flat arrays. Nodes are numbered customers first, then depots, then sites.
from libc.math cimport fabs, sqrt

from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.trigonometry cimport asin_of
from nsga_core._core.types cimport f64, i32, i64, isize

cpdef enum:
    EXACT
    NEAREST
    UP
    DOWN
    DIMACS  # down to one decimal

cpdef enum:
    MAX_TYPES = 32
    NEIGHBOURS = 40

# A base is 2 * depot + fleet.
cdef enum:
    INTERNAL = 0
    EXTERNAL = 1

cdef struct Data:
    isize customers
    isize depots
    isize sites
    isize types
    isize visits  # open sites: one for each type, or none
    isize nodes

    const f64* points  # three coordinates for each node, or NULL
    bint on_sphere
    bint is_manhattan
    bint is_euclidean  # the arcs are straight lines in the plane, stored or not
    int rounding
    f64 scale
    const f64* distances  # a matrix, or NULL
    # An arc is what cost and time are proportional to: a time if the user gave times, and
    # otherwise a distance.
    const f64* arcs  # a matrix, or NULL
    const f64* arcs_inward  # its transpose
    bint has_times
    f64 time_per_arc
    f64 cost_per_arc

    const f64* demand
    const f64* total_demand
    const f64* loading
    const f64* service
    const f64* capacity
    const f64* depot_cost
    const f64* depot_vehicles
    const f64* depot_load
    const f64* site_cost  # sites by types
    const f64* site_nearest
    const f64* site_total
    f64 fixed_cost[2]
    isize fleets
    f64 max_internal
    f64 max_length
    f64 max_collection
    f64 max_duration

    const i32* neighbours  # each customer's nearest others, nearest first
    isize neighbour_count


cdef inline f64 unrounded(const Data* data, isize a, isize b) noexcept nogil:
    cdef const f64* p = data.points + 3 * a
    cdef const f64* q = data.points + 3 * b
    cdef f64 squared = (p[0] - q[0]) * (p[0] - q[0]) + (p[1] - q[1]) * (p[1] - q[1])
    if data.on_sphere:
        squared += (p[2] - q[2]) * (p[2] - q[2])
        return 2 * asin_of(min(sqrt(squared) / 2, 1.0)) * data.scale
    if data.is_manhattan:
        return (fabs(p[0] - q[0]) + fabs(p[1] - q[1])) * data.scale
    return sqrt(squared) * data.scale


cdef inline f64 to_tenths(f64 value) noexcept nogil:
    return <f64><i64>(10 * value) / 10 if value < 1e17 else value


cdef inline f64 measure(const Data* data, isize a, isize b) noexcept nogil:
    cdef f64 value = unrounded(data, a, b)
    if data.rounding == EXACT:
        return value
    if data.rounding == NEAREST:
        return <f64><i64>(value + 0.5)
    if data.rounding == DIMACS:
        return to_tenths(value)
    return <f64>(<i64>value + (data.rounding == UP and <f64><i64>value < value))


cdef inline f64 distance(const Data* data, isize a, isize b) noexcept nogil:
    return data.distances[a * data.nodes + b] if data.distances else measure(data, a, b)


cdef inline f64 arc(const Data* data, isize a, isize b) noexcept nogil:
    return data.arcs[a * data.nodes + b] if data.arcs else measure(data, a, b)


cdef inline isize depot_node(const Data* data, isize base) noexcept nogil:
    return data.customers + (base >> 1)


cdef inline isize site_node(const Data* data, isize site) noexcept nogil:
    return data.customers + data.depots + site


cdef inline void offer_neighbour(i32* nearest, f64* gaps, isize count, i32 other,
                                 f64 gap) noexcept nogil:
    cdef isize place = count - 1
    if gap >= gaps[place]:
        return
    while place > 0 and gaps[place - 1] > gap:
        gaps[place], nearest[place] = gaps[place - 1], nearest[place - 1]
        place -= 1
    gaps[place], nearest[place] = gap, other


cdef class Compiled(CompiledInstance):
    cdef Data data
    cdef readonly f64 typical_arc
