# Simulated annealing over the moves.
from nsga_core._core.models.waste_routing.collection.solution cimport Search
from nsga_core._core.models.waste_routing.annealing cimport Schedule
from nsga_core._core.types cimport f64

# Holds the temperature, and then cools. Writes the best solution to `genome`: by the constraints,
# then by the bounds, then by cost.
cdef void anneal(Search* search, const Schedule* schedule, f64* genome) noexcept nogil
