# Small dense linear systems. LAPACK would round by processor, and one seed must give one run.
from nsga_core._core.types cimport f64, isize

# Gaussian elimination on n rows of [A | B], with `sides` columns in B, which becomes the solution.
# Returns False if A is singular.
cdef bint solve_dense(f64* rows, isize n, isize sides) noexcept nogil
