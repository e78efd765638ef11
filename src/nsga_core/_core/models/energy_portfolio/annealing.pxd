from nsga_core._core.models.energy_portfolio.solution cimport Search
from nsga_core._core.types cimport isize

# Tries that many random moves, and leaves the best feasible plants that it saw, or else the first.
cdef void anneal(Search* search, isize moves) noexcept nogil
