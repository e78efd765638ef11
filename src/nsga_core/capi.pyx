"""The kernels for other compiled code. See capi.pxd, or nsga_core.h for C."""
from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t
from libc.stdlib cimport free, malloc

from nsga_core._core.crowding cimport crowd_rows
from nsga_core._core.decoders cimport Tour, order_keys, ship_by_priority, split_tour
from nsga_core._core.penalties cimport add_penalties, sum_violations
from nsga_core._core.ranking cimport mark_nondominated, rank_rows
from nsga_core._core.survival cimport select_rows
from nsga_core._core.workspace cimport Scratch, close_scratch, open_scratch

cdef extern from *:
    """
    #include "nsga_core.h"
    static const nsga_core_api *fill_table(void **f) {
        static nsga_core_api table = {NSGA_CORE_API_VERSION};
        memcpy(&table.workspace_new, f, sizeof table - offsetof(nsga_core_api, workspace_new));
        return &table;
    }
    """
    const char* CAPSULE "NSGA_CORE_CAPSULE"
    const int VERSION "NSGA_CORE_API_VERSION"
    const void* fill_table(void** functions)


cdef Workspace* workspace_new() noexcept nogil:
    cdef Scratch* scratch = <Scratch*>malloc(sizeof(Scratch))
    if scratch:
        open_scratch(scratch)
    return <Workspace*>scratch


cdef void workspace_free(Workspace* workspace) noexcept nogil:
    if workspace:
        close_scratch(<Scratch*>workspace)
        free(workspace)


cdef inline Scratch* borrow(Workspace* workspace, Scratch* own) noexcept nogil:
    open_scratch(own)
    return <Scratch*>workspace if workspace else own


cdef inline int finish(Scratch* own, int status) noexcept nogil:
    close_scratch(own)
    return status


cdef inline bint lacks(const void* array, int64_t rows, int64_t columns) noexcept nogil:
    """Whether the sizes are out of range, or call for an array that is not there."""
    if not (0 <= rows < INT32_MAX and 0 <= columns < INT32_MAX):
        return True
    return array == NULL and rows * columns > 0


cdef int nondominated_rank(Workspace* workspace, const double* F, int64_t n, int64_t m,
                           const double* violation, int32_t* rank) noexcept nogil:
    cdef Scratch own
    if lacks(F, n, m) or lacks(rank, n, 1):
        return BAD_ARGUMENT
    return finish(&own, rank_rows(borrow(workspace, &own), F, n, m, violation, 1, rank))


cdef int is_nondominated(Workspace* workspace, const double* F, int64_t n, int64_t m,
                         uint8_t* flags) noexcept nogil:
    cdef Scratch own
    if lacks(F, n, m) or lacks(flags, n, 1):
        return BAD_ARGUMENT
    return finish(&own, mark_nondominated(borrow(workspace, &own), F, n, m, 1, flags))


cdef int crowding_distance(Workspace* workspace, const double* F, int64_t n, int64_t m,
                           const int32_t* rank, double* distance) noexcept nogil:
    cdef Scratch own
    if lacks(F, n, m) or lacks(distance, n, 1):
        return BAD_ARGUMENT
    return finish(&own, crowd_rows(borrow(workspace, &own), F, n, m, rank, distance))


cdef int select_survivors(Workspace* workspace, const double* F, int64_t n, int64_t m,
                          const double* violation, int64_t k, int classic,
                          int32_t* rows) noexcept nogil:
    cdef Scratch own
    if lacks(F, n, m) or lacks(rows, k, 1):
        return BAD_ARGUMENT
    return finish(&own, select_rows(borrow(workspace, &own), F, n, m, violation, k, not classic,
                                    rows, NULL, NULL))


cdef int decode_keys(Workspace* workspace, const double* keys, int64_t n,
                     int32_t* order) noexcept nogil:
    cdef Scratch own
    if lacks(keys, n, 1) or lacks(order, n, 1):
        return BAD_ARGUMENT
    return finish(&own, order_keys(borrow(workspace, &own), keys, n, order))


cdef int split_routes(Workspace* workspace, const int32_t* tour, int64_t length,
                      const double* demand, int64_t nodes, const double* capacity,
                      int64_t compartments, const double* distance, int64_t depot,
                      double route_cost, int32_t* ends, int64_t* routes) noexcept nogil:
    cdef Scratch own
    cdef Py_ssize_t count = 0
    if (lacks(tour, length, 1) or lacks(ends, length, 1) or lacks(demand, nodes, compartments)
            or lacks(capacity, compartments, 1) or routes == NULL):
        return BAD_ARGUMENT
    cdef Tour giant = Tour(tour, length, demand, capacity, compartments)
    cdef int status = split_tour(borrow(workspace, &own), &giant, nodes, distance, depot,
                                 route_cost, ends, &count)
    routes[0] = count
    return finish(&own, status)


cdef int decode_priorities(Workspace* workspace, const double* priorities, const double* supply,
                           int64_t sources, const double* demand, int64_t sinks,
                           const double* cost, double* flow) noexcept nogil:
    cdef Scratch own
    if (lacks(cost, sources, sinks) or lacks(flow, sources, sinks) or lacks(supply, sources, 1)
            or lacks(demand, sinks, 1) or lacks(priorities, sources + sinks, 1)):
        return BAD_ARGUMENT
    return finish(&own, ship_by_priority(borrow(workspace, &own), priorities, supply, sources,
                                         demand, sinks, cost, flow))


cdef int constraint_violation(const double* G, int64_t inequalities, const double* H,
                              int64_t equalities, int64_t n, double tolerance,
                              double* violation) noexcept nogil:
    if lacks(G, n, inequalities) or lacks(H, n, equalities) or lacks(violation, n, 1):
        return BAD_ARGUMENT
    return sum_violations(G, inequalities, H, equalities, n, tolerance, violation)


cdef int penalize(const double* F, int64_t n, int64_t m, const double* violation,
                  const double* weight, double* out) noexcept nogil:
    if lacks(F, n, m) or lacks(out, n, m) or lacks(violation, n, 1) or lacks(weight, m, 1):
        return BAD_ARGUMENT
    return add_penalties(F, n, m, violation, weight, out)


# In the order of nsga_core.h.
cdef void* functions[11]
functions[:] = [
    <void*>workspace_new, <void*>workspace_free, <void*>nondominated_rank, <void*>is_nondominated,
    <void*>crowding_distance, <void*>select_survivors, <void*>decode_keys, <void*>split_routes,
    <void*>decode_priorities, <void*>constraint_violation, <void*>penalize,
]

API_VERSION = VERSION
_TABLE = PyCapsule_New(<void*>fill_table(functions), CAPSULE, NULL)
_TABLE_ADDRESS = <size_t>fill_table(functions)
