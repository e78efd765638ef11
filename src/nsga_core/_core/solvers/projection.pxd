# The nearest point within a box that meets linear equations.
from nsga_core._core.types cimport f64, isize

# The rows should have length about 1.
cdef struct Polytope:
    const f64* rows
    const f64* targets
    const f64* low
    const f64* high
    isize count
    isize size

# Moves `point` there, and returns whether it then meets them within `tolerance`. It always ends
# within the box. `spare` has room for projection_room values.
cdef bint project(const Polytope* polytope, f64* point, f64 tolerance, isize steps,
                  f64* spare) noexcept nogil


cdef inline isize projection_room(isize count, isize size) noexcept nogil:
    return 2 * size + count * (count + 1)
