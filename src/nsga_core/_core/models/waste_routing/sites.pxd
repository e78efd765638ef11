# Which sites to open, and for which type.
from nsga_core._core.models.waste_routing.solution cimport Search
from nsga_core._core.types cimport f64, i32

cdef struct LowerBounds:
    f64 separation
    f64 total_separation

# Makes `perturbations` random swaps, then up to `tries` others, keeping those that come nearer the
# bounds or else lower the cost of the routes. Stops at `end`. Updates the tails and `now`.
cdef void choose_sites(Search* search, i32* sites, LowerBounds bounds, int perturbations,
                       int tries, f64 end) noexcept nogil
