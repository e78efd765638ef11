# Moves are estimated with the plants' capacities priced in and not enforced, which by duality
# never understates a saving on the flows. Only the promising ones have their flows solved.
from nsga_core._core.models.treatment_network.design cimport Move, Search, keep_if_better, must_stop
from nsga_core._core.types cimport f64, i32, isize

cdef enum:
    NOBODY = -1
    PATIENCE = 3  # how often promising moves may fail

ctypedef void (*Apply)(Search* s, Move move) noexcept nogil


cdef inline bint is_penalty(const Search* s, f64 cost) noexcept nogil:
    """No plan costs this much without breaking a limit."""
    return cost > 2 * s.most_cost


cdef inline f64 least_gain(const Search* s) noexcept nogil:
    """While a limit is broken, only repairs are worth a try."""
    return 2 * s.most_cost if s.now.totals.violation > 0 else 1e-13


cdef inline void propose(Search* s, isize enter, isize leave, f64 estimate) noexcept nogil:
    s.moves[s.move_count] = Move(<i32>enter, <i32>leave, estimate)
    s.move_count += 1


cdef inline Move take_best_move(Search* s) noexcept nogil:
    cdef isize i, best = 0
    for i in range(1, s.move_count):
        if s.moves[i].estimate < s.moves[best].estimate:
            best = i
    cdef Move move = s.moves[best]
    s.move_count -= 1
    s.moves[best] = s.moves[s.move_count]
    return move


cdef inline void try_moves(Search* s, Apply apply, bint on_plants) noexcept nogil:
    cdef Move move
    cdef isize failures = 0
    cdef bint was_broken = s.now.totals.violation > 0
    while s.move_count and failures < PATIENCE:
        move = take_best_move(s)
        if move.estimate > (-least_gain(s) if was_broken else 0) or must_stop(s):
            break
        if move.leave == NOBODY and s.now.totals.facilities >= s.cap:
            continue
        if move.leave != NOBODY and not (s.now.built[move.leave] if on_plants
                                         else s.now.members[move.leave]):
            continue
        apply(s, move)
        if keep_if_better(s):
            failures = 0
            if was_broken:  # the other estimates count on the same repair
                break
        else:
            failures += 1
