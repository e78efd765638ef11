from nsga_core._core.models.treatment_network.solution cimport Move, Search

cdef void swap_plants(Search* s, Move move) noexcept nogil

# Fills the candidate list with the drop of each plant that is not fixed.
cdef void propose_drops(Search* s) noexcept nogil

cdef void improve_plants(Search* s) noexcept nogil
