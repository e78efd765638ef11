from nsga_core._core.models.waste_routing.capacitated.solution cimport Solution
from nsga_core._core.types cimport f64, i32

# Takes strings of up to `longest` customers out of a few routes near `seed`, and puts each back
# where it costs least. Returns whether all found room for a change of at most `threshold`.
cdef bint ruin_and_recreate(Solution* solution, i32 seed, f64 longest, f64 threshold) noexcept nogil
