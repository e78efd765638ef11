# Moves on one or two routes. The caller accepts or rejects them; False means that none was made.
from nsga_core._core.models.waste_routing.collection.solution cimport Search
from nsga_core._core.types cimport i32

# Joins `seed` to a partner: by exchanging their routes' tails, or by reversing what lies between.
cdef bint two_opt(Search* search, i32 seed) noexcept nogil
# Adds, drops, moves or alters one unloading after `seed`, at random.
cdef bint change_unloading(Search* search, i32 seed) noexcept nogil
# Gives the route of `seed` another vehicle type or depot, at times in exchange with another route.
cdef bint change_base(Search* search, i32 seed) noexcept nogil

cdef void replace_unloadings(Search* search, i32 route) noexcept nogil
# Gives a route the vehicle type that is cheapest for it as it is.
cdef void fit_vehicle(Search* search, i32 route) noexcept nogil
# With `rotates`, it enters its round of customers at the best place.
cdef void rebase(Search* search, i32 route, i32 depot, i32 vehicle, bint rotates) noexcept nogil
# The vehicle type's own depot, or else the usual one or at times any other.
cdef i32 depot_for(Search* search, i32 vehicle, i32 usual) noexcept nogil
