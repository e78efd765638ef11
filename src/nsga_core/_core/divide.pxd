# Ranking for any number of objectives: divide and conquer, with blocked bitsets at the leaves.
from nsga_core._core.types cimport i32, isize
from nsga_core._core.vectors cimport Points
from nsga_core._core.workspace cimport Scratch

# Raises points.rank from the lower bounds that it holds to the true ranks.
# Ranks of `limit` and above are only known to be that high.
cdef int divide_and_rank(Scratch* scratch, Points* points, isize count, i32 limit) noexcept nogil

# Lifts the first `targets` points above each later one that is nowhere above them.
cdef int lift_earlier(Scratch* scratch, Points* points, isize targets, isize count,
                      i32 limit) noexcept nogil
