from libc.math cimport INFINITY

from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.models.waste_routing.genome cimport LENGTH_CAP, PENALTIES
from nsga_core._core.models.waste_routing.moves cimport rebase, ruin_and_recreate, swap_tails
from nsga_core._core.models.waste_routing.solution cimport (
    Search, Totals, accept, is_broken, mark, reject, save_best, value_of,
)
from nsga_core._core.random cimport below, uniform
from nsga_core._core.types cimport f64, i32, isize, now
from nsga_core._core.workspace cimport interrupted

cdef f64 QUENCH_SHARE = 0.3  # of a burst, at its end
cdef f64 BROKEN_SHARE = 0.2  # of the time, for each limit
cdef f64 WEIGHT_STEP = 0.2
cdef f64 REBASE_SHARE = 0.04  # of the moves
cdef f64 TAILS_SHARE = 0.1

cdef enum:
    STRIDE = 100  # iterations between changes of temperature and weights


cdef inline f64 breach(const Totals* totals) noexcept nogil:
    cdef f64 total = 0
    cdef int penalty
    for penalty in range(PENALTIES):
        if penalty != LENGTH_CAP:
            total += totals.over[penalty] * is_broken(totals, penalty)
    return total


cdef inline bint is_better(const Totals* a, const Totals* b) noexcept nogil:
    """By the limits, then by the cap, then by cost."""
    cdef f64 gap = breach(a) - breach(b)
    if -1e-9 < gap < 1e-9:
        gap = a.over[<int>LENGTH_CAP] - b.over[<int>LENGTH_CAP]
    return a.cost < b.cost if -1e-9 < gap < 1e-9 else gap < 0


cdef void change_bases(Search* search, i32 seed) noexcept nogil:
    """Move a route to another base, and at times another route the opposite way."""
    cdef i32 route = search.now.stops[seed].route, own = search.now.routes[route].base
    cdef i32 other = below(&search.stream, search.now.totals.slots)
    cdef i32 base = 2 * below(&search.stream, search.data.depots)
    if uniform(&search.stream) < 0.7 and search.now.routes[other].size:
        base = search.now.routes[other].base
        if base != own and uniform(&search.stream) < 0.5:
            rebase(search, other, own)
    elif search.now.depots[base >> 1].is_open or uniform(&search.stream) < 0.3:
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
    cdef isize broken[<int>PENALTIES]
    cdef f64 draw, threshold, value = value_of(search, &search.now.totals)
    cdef int penalty
    cdef i32 seed
    cdef bint made
    for penalty in range(PENALTIES):
        broken[penalty] = 0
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
            broken[penalty] += is_broken(&search.now.totals, penalty)
    close_idle_depots(search)
    for penalty in range(PENALTIES if adapts else 0):
        search.weights[penalty] = clamp(
            search.weights[penalty] * exp_of(
                WEIGHT_STEP * (<f64>broken[penalty] / iterations - BROKEN_SHARE)),
            search.unit, 1e7 * search.unit)


cdef f64 used_share(Search* search, const Burst* burst, f64 iterations, f64 started) noexcept nogil:
    if not burst.halted[0] and interrupted(search.scratch):
        burst.halted[0] = True
    if burst.halted[0] or burst.seconds <= 0:
        return INFINITY
    return max(iterations / burst.iterations,
               (now() - started) / burst.seconds if burst.seconds < INFINITY else 0)


cdef void anneal(Search* search, const Burst* burst) noexcept nogil:
    # Ending cold makes children comparable whatever heat they went through.
    cdef f64 cooled, started = now(), done = 0, share = used_share(search, burst, 0, started)
    while share < 1:
        cooled = max(share - (1 - QUENCH_SHARE), 0) / QUENCH_SHARE
        walk(search, search.members, search.member_count, STRIDE,
             burst.hot * exp_of(cooled * log_of(burst.cold / burst.hot)), True)
        done += STRIDE
        share = used_share(search, burst, done, started)
