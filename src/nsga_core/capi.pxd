# nsga-core for Cython: `from nsga_core cimport capi`.
#
# No function needs the GIL. Matrices are C-ordered with a row for each point, and all objectives
# are minimised. Each function returns a status; after any but OK its outputs mean nothing.
from libc.stdint cimport int32_t, int64_t, uint8_t

cdef enum:
    OK = 0
    NO_MEMORY = 1
    BAD_ARGUMENT = 2
    NOT_A_NUMBER = 3
    INFEASIBLE = 4

# Scratch memory that calls reuse, for one thread at a time. Any function takes NULL in its place,
# and then allocates for that call alone.
cdef struct Workspace

cdef Workspace* workspace_new() noexcept nogil  # NULL if memory is short
cdef void workspace_free(Workspace* workspace) noexcept nogil

# `violation` may be NULL. Fills n ranks, from 0.
cdef int nondominated_rank(Workspace* workspace, const double* F, int64_t n, int64_t m,
                           const double* violation, int32_t* rank) noexcept nogil

cdef int is_nondominated(Workspace* workspace, const double* F, int64_t n, int64_t m,
                         uint8_t* flags) noexcept nogil

# Within each front, or over all rows if `rank` is NULL.
cdef int crowding_distance(Workspace* workspace, const double* F, int64_t n, int64_t m,
                           const int32_t* rank, double* distance) noexcept nogil

# Fills k row numbers. With `classic` the last front is cut once, and else pruned row by row.
cdef int select_survivors(Workspace* workspace, const double* F, int64_t n, int64_t m,
                          const double* violation, int64_t k, int classic,
                          int32_t* rows) noexcept nogil

cdef int decode_keys(Workspace* workspace, const double* keys, int64_t n,
                     int32_t* order) noexcept nogil

# `demand` is nodes by compartments. `distance` is nodes by nodes, or NULL to fill greedily.
# `ends` has room for `length` values, and gets the place after each route's last node.
cdef int split_routes(Workspace* workspace, const int32_t* tour, int64_t length,
                      const double* demand, int64_t nodes, const double* capacity,
                      int64_t compartments, const double* distance, int64_t depot,
                      double route_cost, int32_t* ends, int64_t* routes) noexcept nogil

# `priorities` lists sources, then sinks. `cost` and `flow` are sources by sinks.
cdef int decode_priorities(Workspace* workspace, const double* priorities, const double* supply,
                           int64_t sources, const double* demand, int64_t sinks,
                           const double* cost, double* flow) noexcept nogil

# G or H may be NULL if it has no columns.
cdef int constraint_violation(const double* G, int64_t inequalities, const double* H,
                              int64_t equalities, int64_t n, double tolerance,
                              double* violation) noexcept nogil

# `weight` has m values. `out` may be F.
cdef int penalize(const double* F, int64_t n, int64_t m, const double* violation,
                  const double* weight, double* out) noexcept nogil
