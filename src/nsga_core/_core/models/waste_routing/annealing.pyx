from libc.math cimport INFINITY

from nsga_core._core.deadline cimport is_interrupted
from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.models.waste_routing.genome cimport LENGTH_CAP, PENALTIES
from nsga_core._core.models.waste_routing.moves cimport rebase, ruin_and_recreate, swap_tails
from nsga_core._core.models.waste_routing.solution cimport (
    Search, Totals, accept, is_violated, mark, reject, save_best, value_of,
)
from nsga_core._core.random cimport below, uniform
from nsga_core._core.types cimport f64, i32, isize, now

cdef f64 COOLING_SHARE = 0.3  # of an annealing run, at its end
cdef f64 VIOLATED_SHARE = 0.2  # of the time, for each limit
cdef f64 WEIGHT_STEP = 0.2
cdef f64 REBASE_SHARE = 0.04  # of the moves
cdef f64 TAILS_SHARE = 0.1
# Chances in a change of base: another route's; that route taking ours; trying a closed depot.
cdef f64 USED_BASE = 0.7, EXCHANGE_BASES = 0.5, CLOSED_DEPOT = 0.3
cdef f64 MAX_WEIGHT = 1e7  # in typical arcs
cdef f64 TIE = 1e-9  # between violations

cdef enum:
    STRIDE = 100  # iterations between changes of temperature and weights


cdef inline f64 total_violation(const Totals* totals) noexcept nogil:
    cdef f64 total = 0
    cdef int penalty
    for penalty in range(PENALTIES):
        if penalty != LENGTH_CAP:
            total += totals.over[penalty] * is_violated(totals, penalty)
    return total


cdef inline bint is_better(const Totals* a, const Totals* b) noexcept nogil:
    """By the limits, then by the cap, then by cost."""
    cdef f64 gap = total_violation(a) - total_violation(b)
    if -TIE < gap < TIE:
        gap = a.over[<int>LENGTH_CAP] - b.over[<int>LENGTH_CAP]
    return a.cost < b.cost if -TIE < gap < TIE else gap < 0


cdef void change_bases(Search* search, i32 seed) noexcept nogil:
    """Move a route to another base, and at times another route the opposite way."""
    cdef i32 route = search.now.stops[seed].route, own = search.now.routes[route].base
    cdef i32 other = below(&search.stream, search.now.totals.slots)
    cdef i32 base = 2 * below(&search.stream, search.data.depots)
    if uniform(&search.stream) < USED_BASE and search.now.routes[other].size:
        base = search.now.routes[other].base
        if base != own and uniform(&search.stream) < EXCHANGE_BASES:
            rebase(search, other, own)
    elif search.now.depots[base >> 1].is_open or uniform(&search.stream) < CLOSED_DEPOT:
        base += below(&search.stream, search.data.fleets)
    else:
        base = (own & ~1) + below(&search.stream, search.data.fleets)
    rebase(search, route, base)


cdef void close_idle_depots(Search* search) noexcept nogil:
    # Insertions take an open depot as paid for, so an idle one would draw them in vain.
    cdef i32 depot
    for depot in range(search.data.depots):
        if search.now.depots[depot].vehicles == 0 and search.allowances[depot].cost > 0:
            search.now.depots[depot].is_open = False
            mark(&search.changes.depots, depot)
    accept(search)


cdef void walk(Search* search, const i32* focus, isize focus_count, isize iterations,
               f64 temperature, bint adapts) noexcept nogil:
    cdef isize violated[<int>PENALTIES]
    cdef f64 draw, threshold, value = value_of(search, &search.now.totals)
    cdef int penalty
    cdef i32 seed
    cdef bint made
    for penalty in range(PENALTIES):
        violated[penalty] = 0
    for _ in range(iterations):
        threshold = value - temperature * search.unit * log_of(uniform(&search.stream))
        seed, draw = focus[below(&search.stream, focus_count)], uniform(&search.stream)
        if draw < REBASE_SHARE:
            change_bases(search, seed)
            made = True
        elif draw < REBASE_SHARE + TAILS_SHARE:
            made = swap_tails(search, seed)
        else:
            made = ruin_and_recreate(search, seed, threshold)
        if made and value_of(search, &search.now.totals) <= threshold:
            value = value_of(search, &search.now.totals)
            accept(search)
            if is_better(&search.now.totals, &search.best.totals):
                save_best(search)
        else:
            reject(search)
        for penalty in range(PENALTIES):
            violated[penalty] += is_violated(&search.now.totals, penalty)
    close_idle_depots(search)
    for penalty in range(PENALTIES if adapts else 0):
        search.weights[penalty] = clamp(
            search.weights[penalty] * exp_of(
                WEIGHT_STEP * (<f64>violated[penalty] / iterations - VIOLATED_SHARE)),
            search.unit, MAX_WEIGHT * search.unit)


cdef f64 used_share(Search* search, const Schedule* schedule, f64 iterations,
                    f64 started) noexcept nogil:
    if is_interrupted(&search.deadline) or schedule.seconds <= 0:
        return INFINITY
    return max(iterations / schedule.iterations,
               (now() - started) / schedule.seconds if schedule.seconds < INFINITY else 0)


cdef void anneal(Search* search, const Schedule* schedule) noexcept nogil:
    # Ending cold makes children comparable whatever temperature they went through.
    cdef f64 cooled, started = now(), done = 0, share = used_share(search, schedule, 0, started)
    cdef f64 cooling = log_of(schedule.final_temperature / schedule.temperature)
    while share < 1:
        cooled = max(share - (1 - COOLING_SHARE), 0) / COOLING_SHARE
        walk(search, search.members, search.member_count, STRIDE,
             schedule.temperature * exp_of(cooled * cooling), True)
        done += STRIDE
        share = used_share(search, schedule, done, started)
