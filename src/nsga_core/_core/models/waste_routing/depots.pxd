# Which depots to open.
from nsga_core._core.models.waste_routing.annealing cimport Schedule
from nsga_core._core.models.waste_routing.solution cimport Search
from nsga_core._core.types cimport u8

cdef bint depots_are_a_choice(const Search* search) noexcept nogil

# A good set for the current routes by a rough estimate, from a random start.
cdef int guess_depots(Search* search, u8* is_open) noexcept nogil

# Opens, closes and swaps depots, keeping each change that pays once the routes have adapted.
# Leaves the outcome in `now`.
cdef int try_depots(Search* search, const Schedule* schedule) noexcept nogil
