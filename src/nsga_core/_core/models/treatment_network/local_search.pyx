# Descent to the least weighted cost within a cap on facilities: the order of the neighbourhoods.
from nsga_core._core.models.treatment_network.centre_moves cimport (
    improve_centres, propose_closures, swap_centres,
)
from nsga_core._core.models.treatment_network.moves cimport Apply, take_best_move
from nsga_core._core.models.treatment_network.plant_moves cimport (
    improve_plants, propose_drops, swap_plants,
)
from nsga_core._core.models.treatment_network.solution cimport (
    Search, Solution, Totals, add_flow_costs, copy_solution, is_feasible, must_stop, update_totals,
    worsening,
)
from nsga_core._core.models.treatment_network.source_moves cimport improve_sources, value_sources
from nsga_core._core.types cimport f64, isize

cdef enum:
    MAX_ROUNDS = 200
    DROPS_TRIED = 2  # plants, and centres, that are tried when one must go
    CAP_GROWTH = 32  # a cap that is too low grows by one part in this many
    MAX_SOURCES_COUNTED = 1000

cdef f64 PROGRESS_PER_SOURCE = 5e-7  # a turn that gains less counts as idle


cdef bint try_drops(Search* s, Apply apply, bint found) noexcept nogil:
    """Try the best few moves. The best result with fewer facilities goes to `best_drop`."""
    cdef Solution* trial = &s.current
    cdef isize _tried
    for _tried in range(min(s.move_count, <isize>DROPS_TRIED)):
        apply(s, take_best_move(s))
        if trial.totals.facilities < s.accepted.totals.facilities:
            update_totals(s)
            add_flow_costs(s)
            if not found or worsening(s, &trial.totals, &s.best_drop.totals) < 0:
                copy_solution(trial, &s.best_drop)
                found = True
        copy_solution(&s.accepted, trial)
    return found


cdef bint drop_facility(Search* s) noexcept nogil:
    """Drop the facility whose loss costs least, if any may go."""
    propose_drops(s)
    cdef bint found = try_drops(s, swap_plants, False)
    if s.current.totals.centres > 1:
        value_sources(s)
        propose_closures(s)
        found = try_drops(s, swap_centres, found)
    if found:
        copy_solution(&s.best_drop, &s.current)
        copy_solution(&s.best_drop, &s.accepted)
    return found


cdef void alternate_moves(Search* s) noexcept nogil:
    """Take turns on plants and on collection, until neither gains anything worth the time."""
    cdef isize turn, idle = 0
    cdef f64 least_progress = PROGRESS_PER_SOURCE * min(s.data.sources, <isize>MAX_SOURCES_COUNTED)
    cdef Totals before
    for turn in range(2 * MAX_ROUNDS):
        if idle == 2 or must_stop(s):
            break
        before = s.current.totals
        if turn % 2:
            value_sources(s)
            improve_sources(s)
            improve_centres(s)
        else:
            improve_plants(s)
        idle = 0 if worsening(s, &s.current.totals, &before) < -least_progress else idle + 1


cdef void descend(Search* s) noexcept nogil:
    cdef const Totals* totals = &s.current.totals
    # Once a constraint is violated, only one more facility goes: repairs seldom reach further.
    cdef bint was_feasible = True
    while totals.facilities > s.cap and was_feasible and not must_stop(s):
        was_feasible = is_feasible(totals)
        if not drop_facility(s):
            break
    s.cap = max(s.cap, totals.facilities)
    alternate_moves(s)
    while not is_feasible(totals) and totals.facilities >= s.cap and not must_stop(s):
        s.cap += 1 + s.cap // CAP_GROWTH
        alternate_moves(s)
