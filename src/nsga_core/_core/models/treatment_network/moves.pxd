# The candidate list that the neighbourhoods fill.
from nsga_core._core.models.treatment_network.solution cimport COST_TOLERANCE, Move, Search
from nsga_core._core.types cimport f64, i32, isize

cdef enum:
    MAX_FAILURES = 3  # how often promising moves may fail

ctypedef void (*Apply)(Search* s, Move move) noexcept nogil

# Removes from the list the move with the lowest estimate.
cdef Move take_best_move(Search* s) noexcept nogil

# Applies the promising moves, best first, and accepts those that prove better.
cdef void try_moves(Search* s, Apply apply, bint on_plants) noexcept nogil


cdef inline bint is_penalty(const Search* s, f64 cost) noexcept nogil:
    """No plan costs this much without violating a constraint."""
    return cost > 2 * s.max_cost


cdef inline f64 least_gain(const Search* s) noexcept nogil:
    """While a constraint is violated, only repairs are worth a try."""
    return 2 * s.max_cost if s.current.totals.violation > 0 else COST_TOLERANCE


cdef inline void propose(Search* s, isize enter, isize leave, f64 estimate) noexcept nogil:
    s.moves[s.move_count] = Move(<i32>enter, <i32>leave, estimate)
    s.move_count += 1
