# Local search for the least weighted cost within a cap on facilities.
from nsga_core._core.models.treatment_network.design cimport Search
from nsga_core._core.models.treatment_network.network cimport Data
from nsga_core._core.types cimport isize
from nsga_core._core.workspace cimport Scratch

cdef void take_search(Scratch* scratch, const Data* data, Search* s) noexcept nogil
cdef void free_search(Search* s) noexcept nogil

# Takes a kept design to a local optimum that leaves the pins and the barred centre alone.
# The cap is raised if nothing feasible is found within it.
cdef void descend(Search* s) noexcept nogil

# Opens a centre, closes one, or both, whatever that costs, and keeps the result.
cdef void force_centres(Search* s, isize enter, isize leave) noexcept nogil
