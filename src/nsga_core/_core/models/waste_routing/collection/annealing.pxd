# Simulated annealing over the moves.
from nsga_core._core.models.waste_routing.collection.solution cimport Search
from nsga_core._core.models.waste_routing.annealing cimport Schedule
from nsga_core._core.types cimport f64

# Holds the temperature, and cools over the last `cooling_share` of the schedule. Writes the best
# solution to `genome`: by the constraints, then by the bounds, then by cost.
cdef void anneal(Search* search, const Schedule* schedule, f64 cooling_share,
                 f64* genome) noexcept nogil
