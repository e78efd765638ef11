# Simulated annealing over the moves.
from nsga_core._core.models.waste_routing.solution cimport Search
from nsga_core._core.types cimport f64, i32, isize

# An annealing run ends after its iterations or its seconds, whichever comes first.
cdef struct Schedule:
    f64 iterations
    f64 seconds
    f64 temperature  # in typical arcs
    f64 final_temperature

# Makes moves around the `focus` customers at one temperature, and keeps `best` up to date.
# With `adapts`, the penalty weights then follow how often each limit was violated.
cdef void walk(Search* search, const i32* focus, isize focus_count, isize iterations,
               f64 temperature, bint adapts) noexcept nogil

# The share of an annealing run that is used. Infinite after Ctrl-C.
cdef f64 used_share(Search* search, const Schedule* schedule, f64 iterations,
                    f64 started) noexcept nogil

# Leaves the outcome in `best`.
cdef void anneal(Search* search, const Schedule* schedule) noexcept nogil
