# How far a constraint is violated, as a share of its limit. Rounding error is forgiven.
# `scale` is the size of the terms that were summed, if those may exceed the limit.
from libc.math cimport fabs

from nsga_core._core.types cimport f64

cdef extern from *:
    const f64 FEASIBILITY_TOLERANCE "1e-9"


cdef inline f64 tolerant_limit(f64 limit) noexcept nogil:
    """The most that still counts as within a limit."""
    return limit + FEASIBILITY_TOLERANCE * max(limit, 1.0)


cdef inline f64 scaled_excess(f64 value, f64 limit, f64 scale) noexcept nogil:
    if value <= limit + FEASIBILITY_TOLERANCE * max(limit, scale, 1.0):
        return 0
    return (value - limit) / (limit if limit > 0 else 1)


cdef inline f64 excess(f64 value, f64 limit) noexcept nogil:
    return scaled_excess(value, limit, 1)


cdef inline f64 shortfall(f64 value, f64 need) noexcept nogil:
    return (need - value) / need if need > tolerant_limit(value) else 0


cdef inline f64 deviation(f64 value, f64 target, f64 scale) noexcept nogil:
    if fabs(value - target) <= FEASIBILITY_TOLERANCE * max(min(value, target), scale, 1.0):
        return 0
    return fabs(value - target) / (target if target > 0 else 1)
