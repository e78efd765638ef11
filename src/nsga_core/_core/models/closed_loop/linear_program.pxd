# The best flows for given openings, exactly: the whole period as one linear program.
from nsga_core._core.models.closed_loop.solution cimport Search
from nsga_core._core.types cimport f64

# Starts from the accepted flows, and accepts better ones if it finds them before `end`.
cdef void optimise_flows(Search* search, f64 end) noexcept nogil
