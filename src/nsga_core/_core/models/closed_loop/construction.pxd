# Two ways to a first solution, after `set_weights`.
from nsga_core._core.models.closed_loop.solution cimport Search
from nsga_core._core.types cimport f64

# `noise` is the largest relative change that is made to a fixed cost.
cdef void open_by_slope_scaling(Search* search, f64 noise, f64 end) noexcept nogil

# A block's openings, perturbed by some flips. Flipped facilities are locked for one descent.
cdef void open_like(Search* search, const f64* flags, int flips) noexcept nogil
