# Decode and score.
from nsga_core._core.models.waste_routing.collection.solution cimport Search
from nsga_core._core.types cimport f64

# The order of the model's objectives.
cdef enum:
    COST
    SEPARATION
    TOTAL_SEPARATION
    LONGEST_ROUTE
    VEHICLES
    EMISSIONS
    LONGEST_DURATION
    VIOLATION
    SCORES

# Of a solution that has just been read.
cdef void score(const Search* search, f64* scores) noexcept nogil
