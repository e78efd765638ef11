# The linear assignment problem, by shortest augmenting paths.
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64, i32, isize

cdef enum:
    MAX_ASSIGNED = 32

# Gives the row of each column of a square matrix, and the least total. An infinite cost forbids a
# pair. After NO_SOLUTION, each column has the row of its own number and the total is infinite.
cdef SolverStatus assign(const f64* cost, isize size, i32* row_of_column,
                         f64* total) noexcept nogil
