# The order in which the kinds of move are tried.
from nsga_core._core.models.treatment_network.centre_moves cimport (
    improve_centres, propose_closures, swap_centres,
)
from nsga_core._core.models.treatment_network.crowded cimport Simplex, free_simplex
from nsga_core._core.models.treatment_network.design cimport (
    Design, Move, Search, Totals, add_flow_costs, copy_design, keep, must_stop, take_design, tally,
    worsening,
)
from nsga_core._core.models.treatment_network.moves cimport Apply, take_best_move
from nsga_core._core.models.treatment_network.network cimport Data
from nsga_core._core.models.treatment_network.plant_moves cimport (
    improve_plants, propose_drops, swap_plants,
)
from nsga_core._core.models.treatment_network.source_moves cimport improve_sources, value_sources
from nsga_core._core.models.treatment_network.transport cimport take_transport
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros

cdef enum:
    MOST_ROUNDS = 200
    SHORTLIST = 2  # plants, and centres, that are tried when one must go


cdef void take_search(Scratch* scratch, const Data* data, Search* s) noexcept nogil:
    cdef isize cells = data.types * data.centres, places = max(data.plants, data.centres)
    s.data, s.scratch = data, scratch
    s.stopped = s.interrupted = False
    take_design(scratch, data, &s.now)
    take_design(scratch, data, &s.kept)
    take_design(scratch, data, &s.spare)
    take_transport(scratch, data, &s.transport)
    s.simplex = <Simplex*>take_zeros(scratch, data.classes * data.types, sizeof(Simplex))
    s.pinned_source = <u8*>take(scratch, data.sources, sizeof(u8))
    s.pinned_plant = <u8*>take_zeros(scratch, data.plants, sizeof(u8))
    s.unit = <f64*>take(scratch, cells, sizeof(f64))
    s.value = <f64*>take(scratch, data.sources * data.centres, sizeof(f64))
    s.bill = <f64*>take(scratch, data.centres, sizeof(f64))
    s.best = <f64*>take(scratch, cells, sizeof(f64))
    s.second = <f64*>take(scratch, max(cells, data.sources), sizeof(f64))
    s.best_plant = <i32*>take(scratch, cells, sizeof(i32))
    s.supply = <f64*>take(scratch, cells, sizeof(f64))
    s.taker = <i32*>take(scratch, data.centres, sizeof(i32))
    s.gain = <f64*>take(scratch, data.centres, sizeof(f64))
    s.loss = <f64*>take(scratch, places, sizeof(f64))
    s.regained = <f64*>take(scratch, places, sizeof(f64))
    s.moves = <Move*>take(scratch, places, sizeof(Move))


cdef void free_search(Search* s) noexcept nogil:
    cdef isize block
    for block in range(s.data.classes * s.data.types):
        free_simplex(s.simplex + block)


cdef void force_centres(Search* s, isize enter, isize leave) noexcept nogil:
    value_sources(s)
    swap_centres(s, Move(<i32>enter, <i32>leave, 0))
    keep(s)


cdef bint shortlist(Search* s, Apply apply, bint found) noexcept nogil:
    """Try the best few moves, and leave in `spare` the best design with fewer facilities."""
    cdef Design* trial = &s.now
    cdef isize _tried
    for _tried in range(min(s.move_count, <isize>SHORTLIST)):
        apply(s, take_best_move(s))
        if trial.totals.facilities < s.kept.totals.facilities:
            tally(s)
            add_flow_costs(s)
            if not found or worsening(s, &trial.totals, &s.spare.totals) < 0:
                copy_design(trial, &s.spare)
                found = True
        copy_design(&s.kept, trial)
    return found


cdef bint shed(Search* s) noexcept nogil:
    """Give up the facility that is missed least, if any may go."""
    propose_drops(s)
    cdef bint found = shortlist(s, swap_plants, False)
    if s.now.totals.centres > 1:
        value_sources(s)
        propose_closures(s)
        found = shortlist(s, swap_centres, found)
    if found:
        copy_design(&s.spare, &s.now)
        copy_design(&s.spare, &s.kept)
    return found


cdef void settle(Search* s) noexcept nogil:
    """Take turns on plants and on collection, until neither gains anything worth the time."""
    cdef isize turn, idle = 0
    cdef f64 trifle = 5e-7 * min(s.data.sources, 1000)
    cdef Totals before
    for turn in range(2 * MOST_ROUNDS):
        if idle == 2 or must_stop(s):
            break
        before = s.now.totals
        if turn % 2:
            value_sources(s)
            improve_sources(s)
            improve_centres(s)
        else:
            improve_plants(s)
        idle = 0 if worsening(s, &s.now.totals, &before) < -trifle else idle + 1


cdef void descend(Search* s) noexcept nogil:
    # Once a limit breaks, only one more facility goes: repairs seldom reach further.
    cdef bint was_feasible = True
    while s.now.totals.facilities > s.cap and was_feasible and not must_stop(s):
        was_feasible = s.now.totals.violation == 0
        if not shed(s):
            break
    s.cap = max(s.cap, s.now.totals.facilities)
    settle(s)
    while s.now.totals.violation > 0 and s.now.totals.facilities >= s.cap and not must_stop(s):
        s.cap += 1 + s.cap // 32
        settle(s)
