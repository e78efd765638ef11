from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.models.waste_routing.collection.data cimport Rules
from nsga_core._core.models.waste_routing.collection.facilities cimport change_depots, change_sites
from nsga_core._core.models.waste_routing.collection.genome cimport write_changes, write_genome
from nsga_core._core.models.waste_routing.collection.moves cimport (
    change_base, change_unloading, two_opt,
)
from nsga_core._core.models.waste_routing.collection.pricing cimport (
    charged, is_violated, total_price, update_usable, violation_of,
)
from nsga_core._core.models.waste_routing.collection.ruin_and_recreate cimport ruin_and_recreate
from nsga_core._core.models.waste_routing.collection.solution cimport (
    BOUNDS, PENALTIES, Price, Search, accept, reject,
)
from nsga_core._core.models.waste_routing.annealing cimport Schedule
from nsga_core._core.deadline cimport is_past
from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.random cimport below, uniform
from nsga_core._core.types cimport f64, i32, isize, now

# Shares of the moves. A change of depots or sites may touch every route, so it is rarer with size.
cdef f64 TWO_OPT_SHARE = 0.1, BASE_SHARE = 0.05, UNLOADING_SHARE = 0.1, FACILITY_SHARE = 0.06
cdef f64 FACILITY_CUSTOMERS = 100

cdef f64 COOLING_SHARE = 0.3  # of a schedule, at its end, which makes children comparable
cdef f64 VIOLATED_SHARE = 0.3  # of the time, for each penalty
cdef f64 WEIGHT_STEP = 0.2
cdef f64 MAX_WEIGHT = 1e9  # in typical arcs
cdef f64 TIE = 1e-9  # between violations

cdef enum:
    STRIDE = 100  # iterations between changes of temperature and weights
    CLOCK_STRIDE = 10


cdef inline bint is_better(const Price* a, const Price* b) noexcept nogil:
    cdef f64 gap = violation_of(a) - violation_of(b)
    if -TIE < gap < TIE:
        gap = a.over[<int>BOUNDS] - b.over[<int>BOUNDS]
    return a.cost < b.cost if -TIE < gap < TIE else gap < 0


cdef bint move_routes(Search* search, f64 threshold) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef i32 seed = below(&search.stream, rules.data.customers)
    cdef f64 draw = uniform(&search.stream)
    if draw < TWO_OPT_SHARE:
        return two_opt(search, seed)
    if draw < TWO_OPT_SHARE + BASE_SHARE:
        return change_base(search, seed)
    if draw > 1 - UNLOADING_SHARE and (rules.as_needed or rules.data.visits > 1):
        return change_unloading(search, seed)
    return ruin_and_recreate(search, seed, threshold)


cdef bint step(Search* search, Price* price, f64 temperature) noexcept nogil:
    """Makes one move, and says whether it was accepted."""
    cdef const Rules* rules = search.rules
    cdef f64 threshold = (charged(search, price[0])
                          - temperature * search.unit * log_of(uniform(&search.stream)))
    cdef f64 draw = uniform(&search.stream) * max(rules.data.customers / FACILITY_CUSTOMERS, 1.0)
    cdef bint is_made
    cdef Price proposed
    if draw < FACILITY_SHARE / 2 and rules.data.depots > 1:
        is_made = change_depots(search)
    elif FACILITY_SHARE / 2 < draw < FACILITY_SHARE and rules.data.sites > 1:
        is_made = change_sites(search)
    else:
        is_made = move_routes(search, threshold)
    if is_made:
        proposed = total_price(search)
        is_made = charged(search, proposed) <= threshold
    if is_made:
        price[0] = proposed
        accept(search)
    else:
        reject(search)
    if is_made or draw < FACILITY_SHARE:
        update_usable(search)
    return is_made


cdef void anneal(Search* search, const Schedule* schedule, f64* genome) noexcept nogil:
    cdef f64 temperature, started = now(), end = started + schedule.seconds, done = 0, share = 0
    cdef f64 cooling = log_of(schedule.final_temperature / schedule.temperature) / COOLING_SHARE
    cdef Price price = total_price(search), best = price
    cdef f64 violated[<int>PENALTIES]
    cdef isize iteration
    cdef int penalty
    write_genome(search, genome)
    while share < 1:
        temperature = schedule.temperature * exp_of(max(share - (1 - COOLING_SHARE), 0) * cooling)
        memset(violated, 0, sizeof(violated))
        for iteration in range(STRIDE):
            if iteration % CLOCK_STRIDE == 0 and is_past(&search.deadline, end):
                return
            if step(search, &price, temperature) and is_better(&price, &best):
                best = price
                write_changes(search, genome)
            for penalty in range(PENALTIES):
                violated[penalty] += is_violated(&price, penalty)
        for penalty in range(PENALTIES):
            search.weights[penalty] = clamp(
                search.weights[penalty]
                * exp_of(WEIGHT_STEP * (violated[penalty] / STRIDE - VIOLATED_SHARE)),
                search.unit, MAX_WEIGHT * search.unit)
        done += STRIDE
        share = max(done / schedule.iterations,
                    (now() - started) / schedule.seconds if schedule.seconds < INFINITY else 0)
