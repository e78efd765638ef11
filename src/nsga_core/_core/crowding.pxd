# Crowding distances, and the two ways to thin a front by them.
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch

# Keeps `keep` of the listed rows, in their order, at the front of `rows`, and gives their
# distances. `one_at_a_time` updates the neighbours after each drop; otherwise one cut is made.
cdef int thin_front(Scratch* scratch, const f64* F, isize m, i32* rows, isize count, isize keep,
                    bint one_at_a_time, f64* distance) noexcept nogil

# Distances within each group of equal `rank`, or within all rows if that is NULL.
cdef int crowd_rows(Scratch* scratch, const f64* F, isize n, isize m, const i32* rank,
                    f64* distance) noexcept nogil

# Lists all rows by rising rank, none negative, and by row number within a rank.
cdef int order_by_rank(Scratch* scratch, const i32* rank, isize n, i32* rows) noexcept nogil
