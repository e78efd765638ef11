# Non-dominated ranks of the rows of a C-ordered matrix, all objectives minimised.
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch

# With `violation`, rows above zero follow all others, by rising violation.
cdef int rank_rows(Scratch* scratch, const f64* F, isize n, isize m, const f64* violation,
                   int threads, i32* rank) noexcept nogil

cdef int mark_nondominated(Scratch* scratch, const f64* F, isize n, isize m, int threads,
                           u8* is_best) noexcept nogil
