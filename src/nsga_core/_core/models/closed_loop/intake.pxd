# All flows for given openings. The collection centres' intake couples the subnetworks, and follows
# the prices of those downstream, with a line search.
from nsga_core._core.models.closed_loop.solution cimport Search
from nsga_core._core.types cimport f64

# Solves each subnetwork once, and accepts the flows.
cdef void solve_all(Search* search) noexcept nogil
cdef void optimise_intake(Search* search, f64 end) noexcept nogil

# The steps of a trial. `collect_by_prices` returns the least change in value that the new intake
# can bring, and `solve_downstream`, which moves the intake `share` of the way there, the true one.
cdef void renew_intake_prices(Search* search) noexcept nogil
cdef f64 collect_by_prices(Search* search) noexcept nogil
cdef f64 solve_downstream(Search* search, f64 share) noexcept nogil
cdef void accept_flows(Search* search) noexcept nogil

# Brings back the accepted flows of a stale subnetwork.
cdef void restore(Search* search, int net) noexcept nogil
cdef void restore_all(Search* search) noexcept nogil
