# Which facilities to open in one period, for one weighted sum of the scores.
from nsga_core._core.models.closed_loop.data cimport FACILITY_KINDS
from nsga_core._core.models.closed_loop.solution cimport Search
from nsga_core._core.types cimport f64, isize

cdef enum:
    ALL_LAYERS = (1 << FACILITY_KINDS) - 1

# Renews the prices that the estimates of a layer's moves need.
cdef void price_layer(Search* search, int kind) noexcept nogil

# Opens, closes and swaps facilities while that gains, and then unlocks them all. `layers` has a bit
# for each kind, whose turn ends after so many `failures`. Those of earlier calls count against a
# move, so the first call for some weights must be `descend`. Returns whether any gained.
cdef bint improve_layers(Search* search, int layers, isize failures, f64 end) noexcept nogil

# The same afresh in all layers, and then better flows.
cdef void descend(Search* search, f64 end) noexcept nogil

# Raises the penalty and descends again while missing arcs are used. Returns whether none is.
cdef bint avoid_missing_arcs(Search* search, f64 end) noexcept nogil

# The accepted solution, without its idle facilities, as a block of a genome.
cdef void write_solution(Search* search, f64* block) noexcept nogil
