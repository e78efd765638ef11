# Where to unload: the sites for one gap in a route, and the gaps for a whole route.
from nsga_core._core.models.waste_routing.collection.solution cimport Route, Search, Visit
from nsga_core._core.types cimport f64, isize, u32

# Visits between two places that unload the `needed` types, of which there are about `amounts`.
# Writes at most one for each type, returns how many, and gives what they add to the cost.
cdef isize choose_unloadings(const Search* search, const Route* route, isize origin, isize target,
                             u32 needed, const f64* amounts, Visit* out, f64* cost) noexcept nogil

# The cheapest unloadings that keep the capacities for a fixed order of customers, by dynamic
# programming (Hemmelmayr et al. 2013). Each empties the vehicle, and time windows are left out,
# so `noise` varies their costs by up to that share. Returns how many visits are in `out`.
cdef isize place_unloadings(Search* search, const Route* route, const Visit* customers,
                            isize count, f64 noise, Visit* out) noexcept nogil
