# Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983), for tight capital. Demand and money
# then leave few feasible sets of plants, far apart, so both may be violated at adaptive penalties.
# The loss that a move may make is drawn first, so that optimistic estimates reject most moves.
from libc.math cimport fabs
from libc.string cimport memcpy, memset

from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.models.energy_portfolio.data cimport KINDS, Data
from nsga_core._core.models.energy_portfolio.dispatch cimport Dispatch, site_margin, solve_dispatch
from nsga_core._core.models.energy_portfolio.financing cimport CapitalOrder
from nsga_core._core.models.energy_portfolio.solution cimport (
    KNOWN_MONEY, KnownMoney, Period, Search, can_build, dispatch_period, must_stop,
    restore_solution, save_solution, set_plant,
)
from nsga_core._core.models.energy_portfolio.weighted_sum cimport (
    IMPOSSIBLE, money_value, plant_value,
)
from nsga_core._core.random cimport below, mix, uniform
from nsga_core._core.solvers.status cimport OPTIMAL
from nsga_core._core.types cimport f64, i32, isize, u64

# The first temperature is relative to the mean size of a plant's value, and is drawn from a range.
cdef f64 LOG_FIRST_TEMPERATURE = -2.2
cdef f64 LOG_TEMPERATURE_SPREAD = 1  # to either side
cdef f64 LOG_COOLING = 2  # over the whole run
cdef f64 FEASIBLE_SHARE = 0.65  # of the time, for which each penalty aims to keep its constraint
cdef f64 PENALTY_STEP = 1.1
cdef f64 PENALTY_RANGE = 1000  # the most by which a penalty may differ from its first value
cdef f64 MIN_SIZE = 1e-100  # keeps divisors above 0

# The cumulative probabilities of the changes. The remainder exchanges two plants' periods.
cdef f64 BUILD = 0.1
cdef f64 DROP = 0.2
cdef f64 SHIFT = 0.4
cdef f64 REPLACE = 0.7
cdef f64 RELOCATE = 0.85

cdef f64 FURTHER_CHANGE = 0.3  # the probability that a move has two changes

cdef enum:
    MAX_FLIPS = 8
    STAGE = 100  # moves between two updates of the temperature and the penalties
    DRAWS = 30  # of a cell, to find a plant

# The cells whose plants are built or dropped.
cdef struct Move:
    isize count
    isize cell[MAX_FLIPS]

cdef struct Penalty:
    f64 weight
    f64 first_weight
    isize satisfied  # moves of this stage after which the constraint held

cdef struct Annealing:
    Search* search
    f64 temperature
    Penalty unfunded_penalty
    Penalty shortfall_penalty
    f64 money_rate  # the most that one unit of spending is likely to add to the money's value
    # Of the current plants.
    u64 key  # a Zobrist hash
    f64 money
    f64 unfunded
    f64 shortfall
    f64 value  # without penalties, and counted from that of the first plants


cdef isize draw_plant(Search* search, isize area, isize period) noexcept nogil:
    """The cell of a plant, or -1. It is in that area and period, where those are not -1."""
    cdef const Data* data = search.data
    cdef isize cell
    for _ in range(DRAWS):
        cell = ((period if period >= 0 else below(&search.stream, data.periods)) * data.sites
                + (area * data.sources + below(&search.stream, data.sources) if area >= 0
                   else below(&search.stream, data.sites)))
        if search.current.built[cell]:
            return cell
    return -1


cdef inline bint add_flip(const Search* search, Move* move, isize cell, bint builds) noexcept nogil:
    """False if that cannot be done."""
    cdef isize k
    if not 0 <= cell < search.data.cells or (builds and not can_build(search, cell)):
        return False
    for k in range(move.count):
        if move.cell[k] == cell:
            return False
    move.cell[move.count] = cell
    move.count += 1
    return True


cdef bint add_change(Search* search, Move* move, isize area, isize period) noexcept nogil:
    """One random change of up to four cells, which starts as `draw_plant` does."""
    cdef const Data* data = search.data
    cdef f64 choice = uniform(&search.stream)
    cdef isize old, other, step, new
    if choice < BUILD:
        area = area if area >= 0 else below(&search.stream, data.areas)
        period = period if period >= 0 else below(&search.stream, data.periods)
        new = period * data.sites + area * data.sources + below(&search.stream, data.sources)
        return add_flip(search, move, new, True)
    old = draw_plant(search, area, period)
    if not add_flip(search, move, old, False):
        return False
    if choice < DROP:
        return True
    step = 1 if below(&search.stream, 2) else 1 + below(&search.stream, data.periods)
    step *= data.sites if below(&search.stream, 2) else -data.sites
    if choice < SHIFT:
        new = old + step
    elif choice < REPLACE:
        new = old - old % data.sources + below(&search.stream, data.sources)
        new += step * below(&search.stream, 2)
    elif choice < RELOCATE:
        new = old - old % data.sites + below(&search.stream, data.sites)
    else:
        other = draw_plant(search, -1, -1)
        step = (other // data.sites - old // data.sites) * data.sites
        new = old + step
        if not (add_flip(search, move, other, False)
                and add_flip(search, move, other - step, True)):
            return False
    return add_flip(search, move, new, True)


cdef bint draw_move(Search* search, Move* move) noexcept nogil:
    """A second change shares the first one's area or period, and so may make up for it."""
    cdef const Data* data = search.data
    move.count = 0
    if not add_change(search, move, -1, -1):
        return False
    if uniform(&search.stream) >= FURTHER_CHANGE:
        return True
    cdef isize cell = move.cell[below(&search.stream, move.count)]
    if below(&search.stream, 2):
        return add_change(search, move, cell % data.sites // data.sources, -1)
    return add_change(search, move, -1, cell // data.sites)


cdef inline f64 sign_of(const Search* search, isize cell) noexcept nogil:
    return -1 if search.current.built[cell] else 1


cdef f64 least_unfunded(const Search* search, const Move* move) noexcept nogil:
    """After the move, if all areas could share one surplus."""
    cdef const Data* data = search.data
    cdef const f64* limit
    cdef isize period, k
    cdef f64 spent, surplus = 0, unfunded = 0
    for period in range(data.periods):
        spent, limit = search.current.period[period].spent, search.orders[period].limit
        for k in range(move.count):
            if period * data.sites <= move.cell[k] < (period + 1) * data.sites:
                spent += sign_of(search, move.cell[k]) * data.plant_cost[move.cell[k]]
        surplus += min(limit[0] + limit[1] + limit[2], data.max_raise * spent) - spent
        if surplus < 0:
            unfunded, surplus = unfunded - surplus, 0
    return unfunded


cdef inline f64 shortfall_cost(const Annealing* state, isize period) noexcept nogil:
    """Of one unit. It exceeds what not generating that unit could save."""
    return state.shortfall_penalty.weight + state.search.profit_unit[period]


cdef f64 estimate_generation(const Annealing* state, const Move* move) noexcept nogil:
    """The gain at the dual prices, in all and as `replaced` in each period's bounds."""
    cdef Search* search = state.search
    cdef const Data* data = search.data
    cdef isize k, period, site, start
    cdef f64 more, shortfall, gain, total = 0
    for period in range(data.periods):
        search.bounds[period].replaced.gain, search.bounds[period].replaced.is_exact = 0, True
    for k in range(move.count):
        site = move.cell[k] % data.sites
        start = move.cell[k] // data.sites + data.lead_time[site]
        more = sign_of(search, move.cell[k]) * data.capacity[move.cell[k]]
        for period in range(start, min(start + data.lifetime[site], data.periods)):
            shortfall = search.current.period[period].shortfall
            if shortfall > 0:  # then the prices hold the dispatch's own penalty
                gain = 0 if more < 0 else (more * search.profit_unit[period]
                                           + min(more, shortfall) * shortfall_cost(state, period))
            else:
                gain = more * search.profit_unit[period] * max(0.0, site_margin(
                    data, search.current.price + period * search.dispatch.nodes, site,
                    search.profit[period * data.sites + site]))
            search.bounds[period].replaced.gain += gain
            search.bounds[period].replaced.is_exact = False
            total += gain
    return total


cdef f64 try_generation(const Annealing* state, f64 room) noexcept nogil:
    """Replaces estimates by dispatches while there is room for their error. Returns the rest."""
    cdef Search* search = state.search
    cdef Dispatch* dispatch = &search.dispatch
    cdef isize period, nodes = dispatch.nodes, sites = search.data.sites
    cdef const Period* own
    cdef i32* basis
    for period in range(search.data.periods):
        if room < 0:
            break
        if search.bounds[period].replaced.is_exact:
            continue
        own, basis = search.current.period + period, search.trial_basis + period * nodes
        memcpy(basis, search.current.basis + period * nodes, nodes * sizeof(i32))
        if solve_dispatch(dispatch, period, search.profit + period * sites,
                          search.current.installed + period * sites, basis) != OPTIMAL:
            return IMPOSSIBLE
        room += (dispatch.profit * search.profit_unit[period] - own.value
                 - (dispatch.shortfall - own.shortfall) * shortfall_cost(state, period)
                 - search.bounds[period].replaced.gain)
    return room


cdef void accept_generation(Annealing* state) noexcept nogil:
    cdef Search* search = state.search
    cdef isize period, nodes = search.dispatch.nodes
    state.shortfall = 0
    for period in range(search.data.periods):
        if not search.bounds[period].replaced.is_exact:
            memcpy(search.current.basis + period * nodes, search.trial_basis + period * nodes,
                   nodes * sizeof(i32))
            state.value -= search.current.period[period].value
            dispatch_period(search, period)
            state.value += search.current.period[period].value
        state.shortfall += search.current.period[period].shortfall


cdef void flip(Annealing* state, const Move* move) noexcept nogil:
    cdef isize k
    for k in range(move.count):
        set_plant(state.search, move.cell[k], not state.search.current.built[move.cell[k]])
        state.key ^= mix(move.cell[k] + 1)


cdef inline const KnownMoney* find_money(const Annealing* state) noexcept nogil:
    cdef KnownMoney* known = state.search.known_money + state.key % KNOWN_MONEY
    if known.key != state.key:
        known.key, known.value = state.key, money_value(state.search, &known.unfunded)
    return known


cdef bint try_move(Annealing* state, const Move* move) noexcept nogil:
    """Makes the move if the Metropolis criterion accepts it."""
    cdef Search* search = state.search
    cdef f64 weight = state.unfunded_penalty.weight, plants = 0, leeway = 0, unfunded = 0
    cdef isize k
    for k in range(move.count):
        plants += sign_of(search, move.cell[k]) * plant_value(search, move.cell[k])
        leeway += state.money_rate * search.data.plant_cost[move.cell[k]]
    cdef f64 money = state.money + leeway
    cdef f64 estimate = money - weight * least_unfunded(search, move)
    # How far the move's estimated gain is above the least that is accepted.
    cdef f64 room = (plants + estimate - (state.money - weight * state.unfunded)
                     + estimate_generation(state, move)
                     - state.temperature * log_of(uniform(&search.stream)))
    if room < 0:
        return False
    flip(state, move)
    # The financing takes longer than a dispatch, so it comes last unless its value is in doubt.
    cdef bint is_money_first = leeway > state.temperature
    if not is_money_first:
        room = try_generation(state, room)
    if room >= 0:
        known = find_money(state)
        money, unfunded = known.value, known.unfunded
        room += money - weight * unfunded - estimate
    if is_money_first:
        room = try_generation(state, room)
    if not room >= 0:
        flip(state, move)
        return False
    accept_generation(state)
    state.value += plants + money - state.money
    state.money, state.unfunded = money, unfunded
    return True


cdef inline void adapt(Penalty* penalty) noexcept nogil:
    penalty.weight = clamp(
        penalty.weight * (PENALTY_STEP if penalty.satisfied < FEASIBLE_SHARE * <f64>STAGE
                          else 1 / PENALTY_STEP),
        penalty.first_weight / PENALTY_RANGE, penalty.first_weight * PENALTY_RANGE)
    penalty.satisfied = 0


cdef void begin(Search* search, Annealing* state) noexcept nogil:
    """Takes the scales of the temperature and the penalties from the current plants."""
    cdef const Data* data = search.data
    cdef const CapitalOrder* order
    cdef isize cell, period, place, plants = 1
    cdef f64 size = MIN_SIZE, spent = MIN_SIZE, energy = MIN_SIZE, rate
    memset(state, 0, sizeof(Annealing))
    memset(search.known_money, 0, KNOWN_MONEY * sizeof(KnownMoney))
    state.search, state.key = search, 1
    for cell in range(data.cells):
        energy += search.current.energy[cell]
        if search.current.built[cell]:
            size, plants = size + fabs(plant_value(search, cell)), plants + 1
    for period in range(data.periods):
        order, rate = search.orders + period, 0
        for place in range(KINDS):
            if order.limit[place] > 0:
                rate += fabs(order.value[place]) / <f64>KINDS
                state.money_rate = max(state.money_rate, fabs(order.value[place]))
        size += (fabs(search.current.period[period].value)
                 + rate * search.current.period[period].spent)
        spent += search.current.period[period].spent
        state.shortfall += search.current.period[period].shortfall
    state.money = money_value(search, &state.unfunded)
    state.unfunded_penalty = Penalty(size / spent, size / spent, 0)
    state.shortfall_penalty = Penalty(size / energy, size / energy, 0)
    state.temperature = size / plants * exp_of(
        LOG_FIRST_TEMPERATURE + LOG_TEMPERATURE_SPREAD * (2 * uniform(&search.stream) - 1))


cdef inline bint is_feasible(const Annealing* state) noexcept nogil:
    return state.unfunded == 0 and state.shortfall == 0


cdef void anneal(Search* search, isize moves) noexcept nogil:
    cdef Annealing state
    cdef Move move
    cdef isize stages = 1 + moves // STAGE
    begin(search, &state)
    cdef f64 best = 0 if is_feasible(&state) else IMPOSSIBLE
    cdef f64 cooling = exp_of(-LOG_COOLING / stages)
    save_solution(search)
    while stages and not must_stop(search):
        for _ in range(STAGE):
            if (draw_move(search, &move) and try_move(&state, &move) and is_feasible(&state)
                    and state.value > best + search.min_gain):
                best = state.value
                save_solution(search)
            state.unfunded_penalty.satisfied += state.unfunded == 0
            state.shortfall_penalty.satisfied += state.shortfall == 0
        adapt(&state.unfunded_penalty)
        adapt(&state.shortfall_penalty)
        state.temperature *= cooling
        stages -= 1
    restore_solution(search)
    memset(search.is_active, 0, search.data.areas)
