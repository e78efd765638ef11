# Ranking of large inputs in cells, which threads can share.
from nsga_core._core.types cimport i32, isize
from nsga_core._core.vectors cimport Points
from nsga_core._core.workspace cimport Scratch

# As divide_and_rank.
cdef int rank_in_cells(Scratch* scratch, Points* points, isize count, i32 limit,
                       int threads) noexcept nogil
