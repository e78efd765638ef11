# The epsilon-constraints that give each child its own part of the front.
from nsga_core._core.random cimport Stream, uniform
from nsga_core._core.types cimport f64

cdef extern from *:
    # Cumulative chances of no bound, the parent's value, just better, and a step better.
    const f64 UNBOUNDED_CHANCE "0.1"
    const f64 SAME_CHANCE "0.3"
    const f64 JUST_BETTER_CHANCE "0.55"
    const f64 BETTER_CHANCE "0.8"


cdef inline f64 next_bound(Stream* stream, f64 value, f64 direction, f64 reach) noexcept nogil:
    """A bound for the child: none (0), the parent's value, or a step better or worse."""
    cdef f64 draw = uniform(stream), step = uniform(stream)
    step = reach * step * step * step
    if draw < UNBOUNDED_CHANCE:
        return 0
    if draw < SAME_CHANCE:
        return value * (1 - direction * 1e-10)
    if draw < JUST_BETTER_CHANCE:
        return value * (1 + direction * 1e-7) + direction * 1e-12
    return value * (1 + direction * step * (1 if draw < BETTER_CHANCE else -1))
