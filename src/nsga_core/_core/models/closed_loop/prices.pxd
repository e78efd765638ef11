# Marginal costs at the facilities, from the duals of the last flows. Each sets `price`.
from nsga_core._core.models.closed_loop.solution cimport Solution

# What a unit costs on arrival at each plant, or once that is known at each distributor.
cdef void price_supply(Solution* s, int kind) noexcept nogil

# What it costs each repair centre to pass a unit on, less what the unit is then worth.
cdef void price_repaired(Solution* s) noexcept nogil

# What one more unit at each collection centre would cost in the other three subnetworks.
cdef void price_intake(Solution* s) noexcept nogil
