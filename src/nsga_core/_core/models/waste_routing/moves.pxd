# Moves on the current solution. The caller accepts or rejects them.
from nsga_core._core.models.waste_routing.solution cimport Search
from nsga_core._core.types cimport f64, i32

# Takes strings of customers out of a few routes near `seed`, and puts each back where it costs
# least (Christiaens and Vanden Berghe 2020). Gives up, and returns False, once the solution's
# value is sure to pass `threshold`.
cdef bint ruin_and_recreate(Search* search, i32 seed, f64 threshold) noexcept nogil

# Drives a route from another base, entering its round of customers at the best place.
cdef void rebase(Search* search, i32 route, i32 base) noexcept nogil

# Exchanges what follows `seed` with what follows a neighbour on another route.
cdef bint swap_tails(Search* search, i32 seed) noexcept nogil
