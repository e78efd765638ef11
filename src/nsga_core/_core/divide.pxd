# Ranking for any number of objectives: divide and conquer, with blocked bitsets at the leaves.
from nsga_core._core.types cimport i32, isize
from nsga_core._core.workspace cimport Scratch

cdef extern from "dispatch.h" nogil:
    ctypedef struct Points "nsga_points":
        const i32* rows
        isize stride
        isize width
        i32* rank

# Fills points.rank. Ranks of `limit` and above are only known to be that high.
cdef int divide_and_rank(Scratch* scratch, Points* points, isize count, i32 limit,
                         int threads) noexcept nogil
