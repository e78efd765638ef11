# The cheapest flows of one subnetwork, by column generation over a restarted network simplex.
from nsga_core._core.models.closed_loop.solution cimport Solution
from nsga_core._core.types cimport isize

# Collection follows `price`, or with `holds_intake` delivers just the present intake. If the
# solver fails, the subnetwork's value is infinite, so that no trial is accepted for it.
cdef void solve_subnetwork(Solution* s, int number, bint holds_intake=*) noexcept nogil

# Gives a newly opened facility its likeliest arcs, so that its potentials mean something.
cdef void connect(Solution* s, int kind, isize facility) noexcept nogil
