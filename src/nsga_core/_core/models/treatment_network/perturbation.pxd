from nsga_core._core.models.treatment_network.solution cimport Search
from nsga_core._core.types cimport f64

# Makes a few changes at random, and fixes them so that a descent must adapt to them.
cdef void perturb(Search* s) noexcept nogil
cdef void unfix_all(Search* s) noexcept nogil

# Where the budget binds, cheap plants deserve a preference, of a strength drawn at random.
cdef f64 draw_budget_price(Search* s) noexcept nogil
