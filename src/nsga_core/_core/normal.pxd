from libc.math cimport sqrt

from nsga_core._core.maths cimport log_of
from nsga_core._core.random cimport Stream, uniform
from nsga_core._core.types cimport f64


cdef inline f64 normal(Stream* stream) noexcept nogil:
    """A standard normal number, by Marsaglia's polar method."""
    cdef f64 x = 0, y, squares = 1
    while squares >= 1:
        x, y = 2 * uniform(stream) - 1, 2 * uniform(stream) - 1
        squares = x * x + y * y
    return x * sqrt(max(-2 * log_of(squares), 0.0) / squares)
