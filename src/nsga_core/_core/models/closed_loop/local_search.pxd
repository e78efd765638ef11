# Which facilities to open in one period, for one weighted sum of the scores.
from nsga_core._core.models.closed_loop.solution cimport Search
from nsga_core._core.types cimport f64, isize

# Opens, closes and swaps facilities while that gains, and then finds the best flows.
cdef void descend(Search* search, f64 end) noexcept nogil

# Raises the penalty and descends again while missing arcs are used. Returns whether none is.
cdef bint avoid_missing_arcs(Search* search, f64 end) noexcept nogil

# The accepted solution, without its idle facilities, as a block of a genome.
cdef void write_solution(Search* search, f64* block) noexcept nogil
