# Simulated annealing over the moves.
from nsga_core._core.models.waste_routing.solution cimport Search
from nsga_core._core.types cimport f64, i32, isize

# A burst ends after its iterations or its seconds, whichever comes first.
cdef struct Burst:
    f64 iterations
    f64 seconds
    f64 hot  # temperatures, in typical arcs
    f64 cold
    bint* halted

# Makes moves around the `focus` customers at one temperature, and keeps `best` up to date.
# With `adapts`, the penalty weights then follow how often each limit was broken.
cdef void walk(Search* search, const i32* focus, isize focus_count, isize iterations,
               f64 temperature, bint adapts) noexcept nogil

# The share of a burst that is used. Sets *burst.halted on Ctrl-C.
cdef f64 used_share(Search* search, const Burst* burst, f64 iterations, f64 started) noexcept nogil

# Leaves the outcome in `best`.
cdef void anneal(Search* search, const Burst* burst) noexcept nogil
