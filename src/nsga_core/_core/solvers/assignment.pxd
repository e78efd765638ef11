# The linear assignment problem, by shortest augmenting paths.
from nsga_core._core.types cimport f64, i32, isize

cdef enum:
    MAX_ASSIGNED = 32

# Gives the row of each column of a square, finite matrix, and returns the least total.
cdef f64 assign(const f64* cost, isize size, i32* row_of_column) noexcept nogil
