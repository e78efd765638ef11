# Which rows stay: in a population, and in a bounded archive.
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch

# Fills `keep` entries of `rows`, front by front, and of `rank` and `distance` unless NULL.
cdef int select_rows(Scratch* scratch, const f64* F, isize n, isize m, const f64* violation,
                     isize keep, bint one_at_a_time, i32* rows, i32* rank,
                     f64* distance) noexcept nogil
