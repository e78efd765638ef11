from nsga_core._core.models.waste_routing.capacitated.solution cimport Solution
from nsga_core._core.types cimport f64, i32

# Joins a customer to a random neighbour by exchanging two arcs, within a route (2-opt) or between
# two (2-opt*), if that fits and changes the cost by at most `threshold`. Returns whether it did.
cdef bint two_opt(Solution* solution, i32 customer, f64 threshold) noexcept nogil
