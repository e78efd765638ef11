# Which facilities to open in one period, for one weighted sum of the scores.
from nsga_core._core.models.closed_loop.solution cimport Search
from nsga_core._core.types cimport f64, isize

# Opens, closes and swaps facilities while that gains, and tries at most `trials` moves.
cdef void descend(Search* search, isize trials, f64 end) noexcept nogil

# The accepted solution, without its idle facilities, as a block of a genome.
cdef void write_solution(Search* search, f64* block) noexcept nogil
