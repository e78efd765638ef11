# Which depots and sites to open. These moves change `usable`, so `update_usable` must follow.
from nsga_core._core.models.waste_routing.collection.solution cimport Search

# Makes some at random usable, for a solution without routes. Sites keep the bound on separation
# if they can.
cdef void draw_facilities(Search* search) noexcept nogil

# Each closes one, opens one or does both, and moves routes or unloadings accordingly.
cdef bint change_depots(Search* search) noexcept nogil
cdef bint change_sites(Search* search) noexcept nogil

# Leaves the sites that are nearer to a customer than the bound on separation allows.
cdef void leave_near_sites(Search* search) noexcept nogil
