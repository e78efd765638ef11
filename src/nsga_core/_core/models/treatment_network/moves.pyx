# Moves are estimated with the plants' capacities priced in and not enforced, which by duality
# never understates a saving on the flows. Only the promising ones have their flows solved.
from nsga_core._core.models.treatment_network.solution cimport (
    NONE, Move, Search, accept_if_better, must_stop,
)
from nsga_core._core.types cimport isize


cdef Move take_best_move(Search* s) noexcept nogil:
    cdef isize i, best = 0
    for i in range(1, s.move_count):
        if s.moves[i].estimate < s.moves[best].estimate:
            best = i
    cdef Move move = s.moves[best]
    s.move_count -= 1
    s.moves[best] = s.moves[s.move_count]
    return move


cdef void try_moves(Search* s, Apply apply, bint on_plants) noexcept nogil:
    cdef Move move
    cdef isize failures = 0
    cdef bint was_violated = s.current.totals.violation > 0
    while s.move_count and failures < MAX_FAILURES:
        move = take_best_move(s)
        if move.estimate > (-least_gain(s) if was_violated else 0) or must_stop(s):
            break
        if move.leave == NONE and s.current.totals.facilities >= s.cap:
            continue
        if move.leave != NONE and not (s.current.built[move.leave] if on_plants
                                       else s.current.members[move.leave]):
            continue
        apply(s, move)
        if accept_if_better(s):
            failures = 0
            if was_violated:  # the other estimates count on the same repair
                break
        else:
            failures += 1
