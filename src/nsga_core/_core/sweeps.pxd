# Ranking by one pass over rows in lexicographic order, for up to three objectives.
from nsga_core._core.types cimport f64, i32, isize, u64
from nsga_core._core.workspace cimport Scratch

cdef enum:
    GAVE_UP = -1

# `items` are sorted. Each returns the number of fronts; `rank` goes by row number.
cdef i32 sweep_one(const u64* items, isize count, i32 first_rank, i32* rank) noexcept nogil
cdef i32 sweep_two(const f64* second, isize stride, const u64* items, u64* tails, isize count,
                   i32 limit, i32* rank) noexcept nogil

# `places` holds the second and third objective of distinct points, four integers a row.
# Returns a status, or GAVE_UP where staircases grow so long that another method is quicker.
cdef int sweep_three(Scratch* scratch, const i32* places, isize count, i32 limit,
                     i32* rank) noexcept nogil

# The same for a limit of 1. The third objective needs no places: it is third[3 * rows[i]].
cdef int sweep_first_front(Scratch* scratch, const i32* places, const f64* third, const i32* rows,
                           isize count, i32* rank) noexcept nogil
