# A large plan is annealed in parts: groups of nearby routes, which are independent of each other.
from nsga_core._core.models.waste_routing.plan cimport Plan
from nsga_core._core.models.waste_routing.solution cimport Search
from nsga_core._core.types cimport i32, isize

# Copies the routes into `out`, part by part. Part p is routes borders[p] to borders[p + 1].
cdef int divide_plan(Search* search, const Plan* plan, isize parts, Plan* out,
                     i32* borders) noexcept nogil

# Loads one part. It may use what it has of each shared limit, and its share of what is left.
cdef int load_part(Search* search, const Plan* plan, const i32* borders, isize parts,
                   isize part) noexcept nogil
