# A move drops a plant, builds one, or both. With resources at their dual prices the areas are
# independent, which bounds each period's gain from above. Only while those bounds promise a gain
# are they replaced, period by period, with exact dispatches.
from libc.math cimport fabs
from libc.string cimport memcmp, memcpy, memset

from nsga_core._core.models.energy_portfolio.dispatch cimport (
    Dispatch, first_basis, is_past, site_margin, solve_dispatch, take_dispatch,
)
from nsga_core._core.models.energy_portfolio.financing cimport (
    Financing, Offer, fund, fund_by_weight, offer_worth, open_financing, rank_offers, ratio_of,
    take_financing,
)
from nsga_core._core.models.energy_portfolio.portfolio cimport (
    COST_OF_CAPITAL, EMISSIONS, JOBS, NPV, Data,
)
from nsga_core._core.tolerances cimport tolerant_limit
from nsga_core._core.random cimport below, mix, uniform
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take

cdef f64 IMPOSSIBLE = -1e200
cdef f64 TIE_BREAK = 1e-8

cdef enum:
    OTHER_AREAS = 2  # to which a plant is offered, and which a kick unsettles
    BARE_KICKS = 6
    MOVES_PER_CELL = 4  # a descent's limit, in case rounding makes moves go in circles

# A plant that is dropped or built. With a capacity of 0 it is none.
cdef struct Plant:
    isize site
    isize period
    f64 capacity
    f64 cost


cdef void take_fleet(Scratch* scratch, const Data* data, Fleet* fleet) noexcept nogil:
    cdef isize nodes = data.periods * (data.sources + data.areas)
    fleet.built = <u8*>take(scratch, data.cells, sizeof(u8))
    fleet.standing = <f64*>take(scratch, data.cells, sizeof(f64))
    fleet.energy = <f64*>take(scratch, data.cells, sizeof(f64))
    fleet.basis = <i32*>take(scratch, nodes, sizeof(i32))
    fleet.price = <f64*>take(scratch, nodes, sizeof(f64))
    fleet.period = <Period*>take(scratch, data.periods, sizeof(Period))


cdef void copy_fleet(const Data* data, const Fleet* fleet, Fleet* copy) noexcept nogil:
    cdef isize nodes = data.periods * (data.sources + data.areas)
    memcpy(copy.built, fleet.built, data.cells * sizeof(u8))
    memcpy(copy.standing, fleet.standing, data.cells * sizeof(f64))
    memcpy(copy.energy, fleet.energy, data.cells * sizeof(f64))
    memcpy(copy.basis, fleet.basis, nodes * sizeof(i32))
    memcpy(copy.price, fleet.price, nodes * sizeof(f64))
    memcpy(copy.period, fleet.period, data.periods * sizeof(Period))


cdef void take_builder(Scratch* scratch, const Data* data, Builder* builder) noexcept nogil:
    builder.data = data
    take_dispatch(scratch, data, &builder.dispatch)
    take_financing(scratch, data, &builder.financing)
    take_fleet(scratch, data, &builder.fleet)
    take_fleet(scratch, data, &builder.saved)
    builder.profit = <f64*>take(scratch, data.cells, sizeof(f64))
    builder.profit_unit = <f64*>take(scratch, data.periods, sizeof(f64))
    builder.offers = <Offer*>take(scratch, data.periods, sizeof(Offer))
    builder.unsettled = <u8*>take(scratch, data.areas, sizeof(u8))
    builder.outlook = <Outlook*>take(scratch, data.periods, sizeof(Outlook))
    builder.merit = <Merit*>take(scratch, data.periods * data.sources, sizeof(Merit))
    builder.new_worth = <f64*>take(scratch, data.periods * data.sources, sizeof(f64))
    builder.elsewhere = <f64*>take(scratch, data.periods, sizeof(f64))
    builder.trial_basis = <i32*>take(scratch, data.periods * (data.sources + data.areas),
                                     sizeof(i32))


cdef bint must_stop(Builder* builder) noexcept nogil:
    return is_past(&builder.dispatch, builder.deadline)


# The fleet and its generation.

cdef void count_standing(Builder* builder, isize site) noexcept nogil:
    cdef const Data* data = builder.data
    cdef isize period, cell
    cdef f64 total = 0
    for period in range(data.periods):
        cell = period * data.sites + site
        total += builder.fleet.built[cell] * data.capacity[cell]
        builder.fleet.standing[cell] = total


cdef void count_spent(Builder* builder, isize period) noexcept nogil:
    cdef const Data* data = builder.data
    cdef isize cell
    cdef f64 total = 0
    for cell in range(period * data.sites, (period + 1) * data.sites):
        total += builder.fleet.built[cell] * data.plant_cost[cell]
    builder.fleet.period[period].spent = total


cdef void load_plants(Builder* builder) noexcept nogil:
    cdef isize site, period
    for site in range(builder.data.sites):
        count_standing(builder, site)
    for period in range(builder.data.periods):
        count_spent(builder, period)
    first_basis(&builder.dispatch, builder.fleet.basis)
    memset(builder.unsettled, 0, builder.data.areas)
    builder.kept_cell = builder.barred_site = -1


cdef void set_plant(Builder* builder, isize cell, bint is_built) noexcept nogil:
    cdef isize site = cell % builder.data.sites
    builder.fleet.built[cell] = is_built
    builder.unsettled[site // builder.data.sources] = True
    count_standing(builder, site)
    count_spent(builder, cell // builder.data.sites)


cdef inline bint can_build(const Builder* builder, isize cell) noexcept nogil:
    return builder.data.capacity[cell] > 0 and not builder.fleet.built[cell]


cdef void weigh_generation(Builder* builder, const f64* weights) noexcept nogil:
    cdef const Data* data = builder.data
    cdef isize period, area, source, site
    cdef f64* profit
    cdef f64 unit, scale
    for period in range(data.periods):
        profit, unit = builder.profit + period * data.sites, 1e-200
        for area in range(data.areas):
            for source in range(data.sources):
                site = area * data.sources + source
                profit[site] = (weights[NPV] * data.energy_npv[period * data.sites + site]
                                + weights[EMISSIONS] * data.emissions[source]
                                + weights[JOBS] * data.jobs[source])
                unit = max(unit, fabs(profit[site]))
        builder.profit_unit[period], scale = unit, 1 / unit
        for site in range(data.sites):
            profit[site] = profit[site] * scale - TIE_BREAK * (
                1 + <i32>(mix(site + 1) >> 33) * (1.0 / 2147483648.0))


cdef void dispatch_period(Builder* builder, isize period) noexcept nogil:
    cdef Dispatch* dispatch = &builder.dispatch
    cdef Fleet* fleet = &builder.fleet
    cdef isize sites = builder.data.sites, nodes = dispatch.nodes
    solve_dispatch(dispatch, period, builder.profit + period * sites,
                   fleet.standing + period * sites, fleet.basis + period * nodes)
    memcpy(fleet.energy + period * sites, dispatch.energy, sites * sizeof(f64))
    memcpy(fleet.price + period * nodes, dispatch.price, nodes * sizeof(f64))
    fleet.period[period].worth = dispatch.profit * builder.profit_unit[period]
    fleet.period[period].shortfall = dispatch.shortfall


cdef inline void dispatch_next(Builder* builder, isize period) noexcept nogil:
    """After a large change the period before has a better basis to offer than the period's own."""
    cdef isize nodes = builder.dispatch.nodes
    cdef i32* basis = builder.fleet.basis + period * nodes
    if period:
        memcpy(basis, basis - nodes, nodes * sizeof(i32))
    dispatch_period(builder, period)


cdef void dispatch_all(Builder* builder) noexcept nogil:
    cdef isize period
    for period in range(builder.data.periods):
        dispatch_next(builder, period)


# Repair.

cdef isize best_relief(Builder* builder, isize period, isize area) noexcept nogil:
    """The area's cell that removes most of the period's shortfall for its cost, roughly, or -1."""
    cdef const Data* data = builder.data
    cdef const f64* price = builder.fleet.price + period * builder.dispatch.nodes
    cdef isize site, cell, best = -1
    cdef f64 relief, score, best_score = 0
    for site in range(area * data.sources, (area + 1) * data.sources):
        cell = period * data.sites + site
        relief = site_margin(data, price, site, builder.profit[cell])
        while cell >= 0 and not can_build(builder, cell):
            cell -= data.sites
        if cell < 0 or relief < 50 or site == builder.barred_site:  # far above any true profit
            continue
        relief = min(relief / builder.dispatch.penalty * data.capacity[cell],
                     builder.fleet.period[period].shortfall)
        score = relief * (0.2 + uniform(&builder.stream)) / (fabs(data.plant_npv[cell]) + 1e-9)
        if score > best_score:
            best, best_score = cell, score
    return best


cdef isize relieve(Builder* builder, isize period) noexcept nogil:
    """Build in each area that is short, or else in one that can free resources for those.

    Returns the earliest cell built, or the number of cells if there is none.
    """
    cdef const Data* data = builder.data
    cdef const i32* basis = builder.fleet.basis + period * builder.dispatch.nodes + data.sources
    cdef isize turn, area, cell, earliest = data.cells, first = below(&builder.stream, data.areas)
    for turn in range(2 * data.areas):
        area = (first + turn) % data.areas
        if turn >= data.areas and earliest < data.cells:
            break
        if turn < data.areas and not (basis[area] >= data.sites + builder.dispatch.nodes
                                      and builder.dispatch.node[data.sources + area].flow > 0):
            continue
        cell = best_relief(builder, period, area)
        if cell >= 0:
            set_plant(builder, cell, True)
            earliest = min(earliest, cell)
    return earliest


cdef bint meet_demand_from(Builder* builder, isize first) noexcept nogil:
    cdef const Data* data = builder.data
    cdef isize period, cell, stale = data.periods, last_stale = 0
    cdef bint is_met = True
    for period in range(first, data.periods):
        dispatch_next(builder, period)
        while builder.fleet.period[period].shortfall > 0:
            cell = data.cells
            if not is_past(&builder.dispatch, builder.dispatch.deadline):
                cell = relieve(builder, period)
            if cell == data.cells:
                is_met = False
                break
            if cell // data.sites < period:
                stale, last_stale = min(stale, cell // data.sites), period
            dispatch_period(builder, period)
    for period in range(stale, last_stale):
        dispatch_period(builder, period)
    return is_met


cdef bint meet_demand(Builder* builder) noexcept nogil:
    return meet_demand_from(builder, 0)


# The worth of plants and money.

cdef inline f64 overdraft(const Offer* offer, f64 spent) noexcept nogil:
    cdef f64 limit = offer.limit[0] + offer.limit[1] + offer.limit[2]
    return spent - limit if spent > tolerant_limit(limit) else 0


cdef inline f64 money_gain(const Builder* builder, isize period, f64 more) noexcept nogil:
    cdef const Offer* offer = builder.offers + period
    cdef f64 spent = builder.fleet.period[period].spent, max_raise = builder.data.max_raise
    return (offer_worth(offer, spent + more, max_raise) - offer_worth(offer, spent, max_raise)
            - builder.overdraft_price * (overdraft(offer, spent + more) - overdraft(offer, spent)))


cdef f64 money_worth(Builder* builder) noexcept nogil:
    """Exact, whereas moves see each period's money alone and so overlook a surplus."""
    cdef Financing* financing = &builder.financing
    cdef const Offer* offer
    cdef isize period
    cdef f64 spent, worth = 0, unpaid = 0
    if builder.data.max_raise > 1:
        open_financing(financing, builder.fleet.built)
        fund(financing, builder.npv_weight, builder.cost_weight, builder.ratio)
        worth = builder.npv_weight * financing.best.npv - builder.cost_weight * (
            financing.best.cost - builder.ratio * financing.best.total)
        if financing.flows.unmet > 1e-12 * financing.best.total:
            unpaid = financing.flows.unmet
    else:
        for period in range(builder.data.periods):
            offer, spent = builder.offers + period, builder.fleet.period[period].spent
            worth += offer_worth(offer, spent, 1)
            unpaid += overdraft(offer, spent)
    return worth - builder.unpaid_price * unpaid


cdef f64 plants_worth(const Builder* builder) noexcept nogil:
    cdef isize cell
    cdef f64 total = 0
    for cell in range(builder.data.cells):
        total += builder.fleet.built[cell] * builder.data.plant_npv[cell]
    return builder.npv_weight * total


cdef f64 total_worth(Builder* builder) noexcept nogil:
    cdef isize period
    cdef f64 total = plants_worth(builder) + money_worth(builder)
    for period in range(builder.data.periods):
        total += builder.fleet.period[period].worth
    return total


cdef void weigh_money(Builder* builder, const f64* weights) noexcept nogil:
    cdef Financing* financing = &builder.financing
    builder.npv_weight = weights[NPV]
    cdef f64 size = 1 + fabs(plants_worth(builder)), spent = 1e-9
    cdef const Period* own
    cdef isize period
    open_financing(financing, builder.fleet.built)
    fund_by_weight(financing, weights[NPV], -weights[COST_OF_CAPITAL])
    builder.ratio, builder.cost_weight = ratio_of(&financing.best), 0
    if financing.best.total > 0:
        builder.cost_weight = -weights[COST_OF_CAPITAL] / financing.best.total
    rank_offers(builder.data, weights[NPV], builder.cost_weight, builder.ratio, builder.offers)
    for period in range(builder.data.periods):
        own = builder.fleet.period + period
        size += fabs(own.worth) + fabs(offer_worth(builder.offers + period, own.spent, 1))
        spent += own.spent
    builder.least_gain = 1e-11 * size
    builder.unpaid_price = builder.overdraft_price = 1e6 * size / spent


cdef inline f64 new_plant_worth(const Builder* builder, isize period, isize site) noexcept nogil:
    cdef isize cell = period * builder.data.sites + site
    if not can_build(builder, cell) or site == builder.barred_site:
        return IMPOSSIBLE
    return (builder.npv_weight * builder.data.plant_npv[cell]
            + money_gain(builder, period, builder.data.plant_cost[cell]))


# Bounds for one area.

cdef inline f64 area_worth(const Builder* builder, isize period, isize area, isize shrunk,
                           f64 less, isize grown, f64 more) noexcept nogil:
    """By merit order, with `less` capacity of one source and `more` of another."""
    cdef const Data* data = builder.data
    cdef const Merit* merit = builder.merit + period * data.sources
    cdef f64 demand = data.demand[period * data.areas + area], lacking = demand, worth = 0, energy
    cdef isize place
    for place in range(data.sources):
        energy = (merit[place].standing - less * (merit[place].source == shrunk)
                  + more * (merit[place].source == grown))
        energy = min(energy, merit[place].most)
        if merit[place].margin <= 0:
            if lacking <= 0:
                break
            energy = min(energy, lacking)
        worth += energy * merit[place].margin
        lacking -= energy
    return IMPOSSIBLE if lacking > 1e-10 * demand else worth


cdef void survey_area(Builder* builder, isize area) noexcept nogil:
    cdef const Data* data = builder.data
    cdef isize period, source, site, cell, place
    cdef Merit* merit
    cdef Merit own
    cdef f64 price
    for period in range(data.periods):
        merit = builder.merit + period * data.sources
        for source in range(data.sources):
            site = area * data.sources + source
            cell = period * data.sites + site
            price = max(builder.fleet.price[period * builder.dispatch.nodes + source], 0.0)
            own = Merit(
                source,
                (builder.profit[cell] - price * data.usage[site]) * builder.profit_unit[period],
                builder.fleet.standing[cell],
                data.availability[period * data.sources + source] / data.usage[site])
            place = source
            while place and merit[place - 1].margin < own.margin:
                merit[place] = merit[place - 1]
                place -= 1
            merit[place] = own
            builder.new_worth[source * data.periods + period] = new_plant_worth(
                builder, period, site)
        builder.outlook[period].worth = area_worth(builder, period, area, -1, 0, -1, 0)


cdef void bound_drop(Builder* builder, isize area, Plant old) noexcept nogil:
    cdef isize period, source = old.site % builder.data.sources
    cdef Outlook* outlook
    for period in range(builder.data.periods):
        outlook = builder.outlook + period
        outlook.without = Change(0, True)
        if period >= old.period:
            outlook.without = Change(
                area_worth(builder, period, area, source, old.capacity, -1, 0) - outlook.worth,
                False)


cdef void bound_replacement(Builder* builder, isize area, Plant old, Plant new) noexcept nogil:
    cdef const Data* data = builder.data
    cdef isize period, shrunk = old.site % data.sources, grown = new.site % data.sources
    cdef bint is_here = new.site // data.sources == area
    cdef Outlook* outlook
    cdef f64 less, margin
    for period in range(new.period, data.periods):
        outlook = builder.outlook + period
        less = old.capacity if period >= old.period else 0
        outlook.replaced = Change(0, new.site == old.site and less == new.capacity)
        if not is_here:
            margin = site_margin(data, builder.fleet.price + period * builder.dispatch.nodes,
                                 new.site, builder.profit[period * data.sites + new.site])
            outlook.replaced.gain = (outlook.without.gain + max(margin, 0.0) * new.capacity
                                     * builder.profit_unit[period])
        elif not outlook.replaced.is_exact:
            outlook.replaced.gain = area_worth(builder, period, area, shrunk, less, grown,
                                               new.capacity) - outlook.worth


# Moves.

cdef f64 exact_gain(Builder* builder, isize period, Plant old, Plant new,
                    bint follows) noexcept nogil:
    """`follows` says that the period before was just tried, and may have shown the way."""
    cdef Dispatch* dispatch = &builder.dispatch
    cdef isize nodes = dispatch.nodes
    cdef const i32* start = builder.fleet.basis + period * nodes
    cdef i32* basis = builder.trial_basis + period * nodes
    cdef f64* standing = builder.fleet.standing + period * builder.data.sites
    cdef f64 at_old = standing[old.site], at_new = standing[new.site]
    if period >= old.period:
        standing[old.site] = max(at_old - old.capacity, 0.0)
    if period >= new.period:
        standing[new.site] += new.capacity
    if follows and memcmp(start, start - nodes, nodes * sizeof(i32)) == 0:
        start = basis - nodes
    memcpy(basis, start, nodes * sizeof(i32))
    solve_dispatch(dispatch, period, builder.profit + period * builder.data.sites, standing, basis)
    standing[old.site], standing[new.site] = at_old, at_new
    if dispatch.shortfall > 0:
        return IMPOSSIBLE
    return dispatch.profit * builder.profit_unit[period] - builder.fleet.period[period].worth


cdef bint make_if_gaining(Builder* builder, Plant old, Plant new, f64 gain) noexcept nogil:
    """Make the bounds behind `gain` exact for as long as it lasts, and then the move."""
    cdef const Data* data = builder.data
    cdef isize period, first = min(old.period, new.period), end = data.periods
    cdef isize tried = -2, nodes = builder.dispatch.nodes
    cdef Change* change
    cdef f64 exact
    if old.site == new.site and old.capacity == new.capacity:
        end = max(old.period, new.period)
    for period in range(first, end):
        change = &builder.outlook[period].without
        if period >= new.period:
            change = &builder.outlook[period].replaced
        if change.is_exact:
            memcpy(builder.trial_basis + period * nodes, builder.fleet.basis + period * nodes,
                   nodes * sizeof(i32))
            continue
        exact = exact_gain(builder, period, old, new, tried == period - 1)
        gain += exact - change.gain
        change[0], tried = Change(exact, True), period
        if not gain > builder.least_gain:
            return False
    if old.capacity:
        set_plant(builder, old.period * data.sites + old.site, False)
    if new.capacity:
        set_plant(builder, new.period * data.sites + new.site, True)
    for period in range(first, end):
        memcpy(builder.fleet.basis + period * nodes, builder.trial_basis + period * nodes,
               nodes * sizeof(i32))
        dispatch_period(builder, period)
    return True


cdef inline Plant plant_at(const Data* data, isize period, isize site) noexcept nogil:
    cdef isize cell = period * data.sites + site
    return Plant(site, period, data.capacity[cell], data.plant_cost[cell])


cdef inline Plant no_plant(const Data* data) noexcept nogil:
    return Plant(0, data.periods, 0, 0)


cdef inline f64 drop_gain(const Builder* builder, Plant old) noexcept nogil:
    """Apart from generation."""
    if not old.capacity:
        return 0
    return (money_gain(builder, old.period, -old.cost) - builder.npv_weight
            * builder.data.plant_npv[old.period * builder.data.sites + old.site])


cdef bint try_starts(Builder* builder, Plant old, isize site, isize first, isize end,
                     const f64* new_worth) noexcept nogil:
    """Replace `old` by a plant at `site`, built in the best period from `first` to before `end`."""
    cdef const Data* data = builder.data
    cdef Outlook* outlook = builder.outlook
    cdef f64 saving = drop_gain(builder, old), total, gain, best_gain
    cdef isize period, best, cell
    for _ in range(2 * data.periods + 1):
        total = 0
        for period in range(data.periods - 1, first - 1, -1):
            total += outlook[period].replaced.gain
            outlook[period].later = total
        total, best, best_gain = 0, -1, builder.least_gain
        for period in range(end):
            if period >= first and new_worth[period] > IMPOSSIBLE:
                gain = saving + new_worth[period]
                if period == old.period:  # the two plants share the period's money
                    cell = period * data.sites
                    gain = (money_gain(builder, period, data.plant_cost[cell + site] - old.cost)
                            + builder.npv_weight
                            * (data.plant_npv[cell + site] - data.plant_npv[cell + old.site]))
                gain += total + outlook[period].later
                if gain > best_gain:
                    best, best_gain = period, gain
            total += outlook[period].without.gain
        if best < 0:
            break
        if make_if_gaining(builder, old, plant_at(data, best, site), best_gain):
            return True
    return False


cdef bint try_site(Builder* builder, isize area, Plant old, isize site,
                   const f64* new_worth) noexcept nogil:
    """Periods whose plants are of one size share their bounds."""
    cdef const Data* data = builder.data
    cdef isize end, first = 0
    cdef Plant new
    while first < data.periods:
        new, end = plant_at(data, first, site), first + 1
        while end < data.periods and data.capacity[end * data.sites + site] == new.capacity:
            end += 1
        if new.capacity:
            bound_replacement(builder, area, old, new)
            if try_starts(builder, old, site, first, end, new_worth):
                return True
        first = end
    return False


cdef bint try_replacing(Builder* builder, isize area, Plant old) noexcept nogil:
    cdef const Data* data = builder.data
    cdef isize turn, period, source, site, first = below(&builder.stream, data.sources)
    cdef f64 gain = drop_gain(builder, old)
    bound_drop(builder, area, old)
    for period in range(old.period, data.periods):
        gain += builder.outlook[period].without.gain
    if gain > builder.least_gain and make_if_gaining(builder, old, no_plant(data), gain):
        return True
    for turn in range(data.sources):
        source = (first + turn) % data.sources
        if try_site(builder, area, old, area * data.sources + source,
                    builder.new_worth + source * data.periods):
            return True
    if not old.capacity or data.areas == 1:
        return False
    first = below(&builder.stream, data.areas - 1)
    for turn in range(min(<isize>OTHER_AREAS, data.areas - 1)):
        site = (old.site + (1 + (first + turn) % (data.areas - 1)) * data.sources) % data.sites
        for period in range(data.periods):
            builder.elsewhere[period] = new_plant_worth(builder, period, site)
        if try_site(builder, area, old, site, builder.elsewhere):
            return True
    return False


cdef bint improve_area(Builder* builder, isize area) noexcept nogil:
    """One turn for each of the area's plants, and one for a new plant. True if any gained."""
    cdef const Data* data = builder.data
    cdef isize turn, period, site, cell, first = below(&builder.stream, data.sources)
    cdef bint gained = False
    survey_area(builder, area)
    for turn in range(data.sources):
        site = area * data.sources + (first + turn) % data.sources
        for period in range(data.periods - 1, -1, -1):
            cell = period * data.sites + site
            if not builder.fleet.built[cell] or cell == builder.kept_cell:
                continue
            if must_stop(builder):
                return False
            if try_replacing(builder, area, plant_at(data, period, site)):
                survey_area(builder, area)
                gained = True
    return try_replacing(builder, area, no_plant(data)) or gained


cdef void descend(Builder* builder) noexcept nogil:
    """Improve the unsettled areas until no move gains."""
    cdef isize areas = builder.data.areas, area = below(&builder.stream, areas), quiet = 0
    cdef isize turns_left = MOVES_PER_CELL * builder.data.cells + 2 * areas
    while quiet < areas and turns_left:
        quiet += 1
        if builder.unsettled[area]:
            if must_stop(builder):
                return
            builder.unsettled[area] = improve_area(builder, area)
            quiet, turns_left = 0, turns_left - 1
        area = (area + 1) % areas


cdef void trim_plant(Builder* builder, const f64* energy, Plant old) noexcept nogil:
    cdef const Data* data = builder.data
    cdef isize period, cell, best = -1
    cdef f64 saving = drop_gain(builder, old), gain, best_gain = builder.least_gain
    for period in range(old.period, data.periods):
        cell = period * data.sites + old.site
        if period > old.period and data.capacity[cell] >= old.capacity:
            gain = saving + new_plant_worth(builder, period, old.site)
            if gain > best_gain:
                best, best_gain = cell, gain
        if energy[cell] > (builder.fleet.standing[cell] - old.capacity) * (1 + 1e-13):
            break
    else:
        if saving > best_gain:
            best = data.cells
    if best >= 0:
        set_plant(builder, old.period * data.sites + old.site, False)
    if 0 <= best < data.cells:
        set_plant(builder, best, True)


cdef void trim(Builder* builder, const f64* energy) noexcept nogil:
    cdef const Data* data = builder.data
    cdef isize cell
    for cell in range(data.cells - 1, -1, -1):
        if builder.fleet.built[cell]:
            trim_plant(builder, energy, plant_at(data, cell // data.sites, cell % data.sites))


# Kicks.

cdef isize some_plant(Builder* builder, isize area) noexcept nogil:
    """The cell of one of the area's plants, or -1."""
    cdef const Data* data = builder.data
    cdef isize period, source, cell, chosen = -1, seen = 0
    for period in range(data.periods):
        for source in range(data.sources):
            cell = period * data.sites + area * data.sources + source
            if builder.fleet.built[cell]:
                seen += 1
                if below(&builder.stream, seen) == 0:
                    chosen = cell
    return chosen


cdef isize change_area(Builder* builder, isize area) noexcept nogil:
    """Drop, build, postpone, advance or replace a plant. Returns the first period affected."""
    cdef const Data* data = builder.data
    cdef isize old = some_plant(builder, area), first = data.periods, new = -1
    cdef isize site = area * data.sources + below(&builder.stream, data.sources)
    cdef isize period = below(&builder.stream, 1 + below(&builder.stream, data.periods))
    cdef f64 choice = uniform(&builder.stream)
    if old < 0 or choice < 0.3:
        old, new = -1, site + (period * data.sites if choice < 0.2 else 0)
    elif choice < 0.55:
        new = old - old % data.sites + site
    elif choice < 0.75:
        new = old + (1 + period // 2) * data.sites * (1 if choice < 0.67 else -1)
    if old >= 0:
        set_plant(builder, old, False)
        builder.barred_site, first = old % data.sites, old // data.sites
    while 0 <= new < data.cells and (new == old or not can_build(builder, new)):
        new += data.sites
    if 0 <= new < data.cells:
        set_plant(builder, new, True)
        builder.kept_cell, first = new, min(first, new // data.sites)
    return first


cdef bint kick(Builder* builder) noexcept nogil:
    """A random change, which `descend` will not undo. False if demand can then not be met."""
    cdef isize areas = builder.data.areas, area = below(&builder.stream, areas)
    cdef isize first = change_area(builder, area)
    while uniform(&builder.stream) < 0.4:
        if below(&builder.stream, 2):
            area = below(&builder.stream, areas)
        first = min(first, change_area(builder, area))
    for _ in range(OTHER_AREAS):
        builder.unsettled[below(&builder.stream, areas)] = True
    if meet_demand_from(builder, first):
        return True
    builder.barred_site = -1
    return meet_demand_from(builder, first)


cdef inline void save_fleet(Builder* builder) noexcept nogil:
    copy_fleet(builder.data, &builder.fleet, &builder.saved)


cdef inline void restore_fleet(Builder* builder) noexcept nogil:
    builder.fleet, builder.saved = builder.saved, builder.fleet


cdef void settle(Builder* builder) noexcept nogil:
    cdef bint may_misjudge = builder.data.max_raise > 1
    cdef f64 before = 0
    if may_misjudge:
        before = total_worth(builder)
        save_fleet(builder)
    memset(builder.unsettled, True, builder.data.areas)
    descend(builder)
    if may_misjudge and total_worth(builder) < before and below(&builder.stream, 2):
        restore_fleet(builder)


cdef void detour(Builder* builder, f64 greatest_loss) noexcept nogil:
    cdef f64 least = total_worth(builder) - greatest_loss
    save_fleet(builder)
    cdef bint is_met = kick(builder)
    if is_met and below(&builder.stream, 3):
        descend(builder)
    builder.kept_cell = builder.barred_site = -1
    if not is_met or total_worth(builder) < least:
        restore_fleet(builder)


cdef void recover(Builder* builder) noexcept nogil:
    """Descend with the kick in force, and then without."""
    cdef const Data* data = builder.data
    if data.max_raise > 1 and below(&builder.stream, 2):  # a surplus may yet pay
        builder.overdraft_price = 0
    descend(builder)
    if builder.kept_cell >= 0:
        builder.unsettled[builder.kept_cell % data.sites // data.sources] = True
    if builder.barred_site >= 0:
        builder.unsettled[builder.barred_site // data.sources] = True
    builder.kept_cell = builder.barred_site = -1
    descend(builder)
    builder.overdraft_price = builder.unpaid_price


cdef void iterate(Builder* builder, isize kicks) noexcept nogil:
    cdef f64 worth, best = total_worth(builder)
    # Where moves may misjudge the money, bare kicks that are judged exactly cost little and help.
    cdef isize turn, turns = 1 + BARE_KICKS * (builder.data.max_raise > 1)
    for turn in range(kicks * turns):
        if must_stop(builder):
            return
        save_fleet(builder)
        worth = IMPOSSIBLE
        if kick(builder):
            if turn % turns == 0:
                recover(builder)
            worth = total_worth(builder)
        builder.kept_cell = builder.barred_site = -1
        memset(builder.unsettled, 0, builder.data.areas)
        if worth >= best - builder.least_gain:
            best = worth
        else:
            restore_fleet(builder)
