# The best flows for given openings, exactly: the whole period as one linear program.
from nsga_core._core.models.closed_loop.solution cimport Search
from nsga_core._core.types cimport f64

# For a trial whose subnetworks are all solved for one intake, and whose fixed costs are higher by
# `change`: accepts the best flows if with them it gains.
cdef bint gains_by_best_flows(Search* search, f64 change, f64 end) noexcept nogil

# Starts from the accepted flows, and accepts better ones if it finds them before `end`.
cdef void optimise_flows(Search* search, f64 end) noexcept nogil
