# The range of a front in each objective, by which its points are normalised.
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch

# The least finite value of the listed rows in each column, and a positive span. The span leaves
# out rows that buy a tiny gain at a huge loss, which are marked as not proper.
cdef int measure_front(Scratch* scratch, const f64* F, isize m, const i32* rows, isize count,
                       f64* ideal, f64* span, u8* is_proper) noexcept nogil
# The same with no row left out.
cdef void measure_range(const f64* F, isize m, const i32* rows, isize count, f64* ideal,
                        f64* span) noexcept nogil


cdef inline f64 scaled(f64 value, f64 ideal, f64 span) noexcept nogil:
    """Finite whatever the value, and with a square within single precision."""
    return max(min((value - ideal) / span, 1e12), -1.0)
