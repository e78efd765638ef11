# Takes strings of customers out of a few routes near `seed`, and inserts each where it costs least
# (Christiaens and Vanden Berghe 2020).
from nsga_core._core.models.waste_routing.collection.solution cimport Search
from nsga_core._core.types cimport f64, i32

# Gives up, and returns False, once the solution's value is sure to pass `threshold`.
cdef bint ruin_and_recreate(Search* search, i32 seed, f64 threshold) noexcept nogil
