# Each needs the values from `value_sources`.
from nsga_core._core.models.treatment_network.solution cimport Move, Search

cdef void swap_centres(Search* s, Move move) noexcept nogil

# Fills the candidate list with the closure of each centre that may close.
cdef void propose_closures(Search* s) noexcept nogil

cdef void improve_centres(Search* s) noexcept nogil
