# First plans, and the optimal split of existing ones.
from nsga_core._core.models.waste_routing.plan cimport Plan
from nsga_core._core.models.waste_routing.solution cimport Search

# Random sites, guessed depots and savings routes.
cdef int construct(Search* search, Plan* plan) noexcept nogil

# Joins the routes of each base into a giant tour and splits that optimally. Loads the better
# of the old and the new plan.
cdef int load_resplit(Search* search, const Plan* plan, Plan* spare) noexcept nogil
