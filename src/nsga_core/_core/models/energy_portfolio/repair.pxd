from nsga_core._core.models.energy_portfolio.solution cimport Search
from nsga_core._core.types cimport isize

# Dispatches the periods from `first` on, and adds plants until demand is met. False if it is not.
cdef bint meet_demand(Search* search, isize first) noexcept nogil
