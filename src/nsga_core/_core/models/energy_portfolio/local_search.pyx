# A move drops a plant, builds one, or both. With resources at their dual prices the areas are
# independent, and this Lagrangian relaxation bounds each period's gain from above. Only while the
# bounds promise a gain are they replaced, period by period, with exact dispatches.
from libc.string cimport memcmp, memcpy, memset

from nsga_core._core.models.energy_portfolio.data cimport Data
from nsga_core._core.models.energy_portfolio.dispatch cimport Dispatch, site_margin, solve_dispatch
from nsga_core._core.models.energy_portfolio.solution cimport (
    Change, Merit, PeriodBounds, Search, dispatch_period, must_stop, restore_solution,
    save_solution, set_plant,
)
from nsga_core._core.models.energy_portfolio.weighted_sum cimport (
    IMPOSSIBLE, money_gain, new_plant_value, plant_value, total_value,
)
from nsga_core._core.random cimport below
from nsga_core._core.solvers.status cimport OPTIMAL, SolverStatus
from nsga_core._core.types cimport f64, i32, isize

cdef enum:
    TURNS_PER_CELL = 4  # a descent's limit, in case rounding error makes the moves cycle
    KEEP_LOSS_ONE_IN = 2  # of the descents that end in a loss

# Both are relative.
cdef f64 DEMAND_TOLERANCE = 1e-10
cdef f64 IDLE_TOLERANCE = 1e-13

# A plant that is dropped or built. With a capacity of 0 it is none.
cdef struct Plant:
    isize site
    isize period
    isize start  # of its service
    isize end
    f64 capacity
    f64 cost


cdef inline Plant plant_at(const Data* data, isize period, isize site) noexcept nogil:
    cdef isize cell = period * data.sites + site, start = period + data.lead_time[site]
    return Plant(site, period, start, min(start + data.lifetime[site], data.periods),
                 data.capacity[cell], data.plant_cost[cell])


cdef inline Plant no_plant(const Data* data) noexcept nogil:
    return Plant(0, data.periods, data.periods, data.periods, 0, 0)


cdef inline f64 capacity_in(Plant plant, isize period) noexcept nogil:
    return plant.capacity if plant.start <= period < plant.end else 0


cdef inline bint changes_capacity(Plant old, Plant new, isize period) noexcept nogil:
    cdef f64 less = capacity_in(old, period), more = capacity_in(new, period)
    return less != more or (less > 0 and old.site != new.site)


cdef inline f64 area_value(const Search* search, isize period, isize area, isize old_source,
                           f64 less, isize new_source, f64 more) noexcept nogil:
    """By merit order, with `less` capacity of one source and `more` of another."""
    cdef const Data* data = search.data
    cdef const Merit* merit = search.merit + period * data.sources
    cdef f64 demand = data.demand[period * data.areas + area], unmet = demand, value = 0, energy
    cdef f64 max_unsold = data.max_unsold[period * data.areas + area]
    cdef isize place
    for place in range(data.sources):
        energy = (merit[place].installed - less * (merit[place].source == old_source)
                  + more * (merit[place].source == new_source))
        energy = min(energy, merit[place].most, unmet + max_unsold)
        if merit[place].margin <= 0:
            if unmet <= 0:
                break
            energy = min(energy, unmet)
        value += energy * merit[place].margin
        unmet -= energy
    return IMPOSSIBLE if unmet > DEMAND_TOLERANCE * demand else value


cdef void load_area(Search* search, isize area) noexcept nogil:
    cdef const Data* data = search.data
    cdef isize period, source, site, cell, place
    cdef Merit* merit
    cdef Merit own
    cdef f64 price
    for period in range(data.periods):
        merit = search.merit + period * data.sources
        for source in range(data.sources):
            site = area * data.sources + source
            cell = period * data.sites + site
            price = max(search.current.price[period * search.dispatch.nodes + source], 0.0)
            own = Merit(
                source,
                (search.profit[cell] - price * data.usage[site]) * search.profit_unit[period],
                search.current.installed[cell],
                data.availability[period * data.sources + source] / data.usage[site])
            place = source
            while place and merit[place - 1].margin < own.margin:
                merit[place] = merit[place - 1]
                place -= 1
            merit[place] = own
            search.new_value[source * data.periods + period] = new_plant_value(
                search, period, site)
        search.bounds[period].value = area_value(search, period, area, -1, 0, -1, 0)


cdef void bound_drop(Search* search, isize area, Plant old) noexcept nogil:
    cdef isize period, source = old.site % search.data.sources
    cdef PeriodBounds* bounds
    for period in range(search.data.periods):
        bounds = search.bounds + period
        bounds.without = Change(0, True)
        if old.start <= period < old.end:
            bounds.without = Change(
                area_value(search, period, area, source, old.capacity, -1, 0) - bounds.value,
                False)


cdef void bound_replacement(Search* search, isize area, Plant old, Plant new) noexcept nogil:
    cdef const Data* data = search.data
    cdef isize period, old_source = old.site % data.sources, new_source = new.site % data.sources
    cdef bint is_here = new.site // data.sources == area
    cdef PeriodBounds* bounds
    cdef f64 less, margin
    for period in range(new.start, data.periods):
        bounds = search.bounds + period
        less = capacity_in(old, period)
        bounds.replaced = Change(0, new.site == old.site and less == new.capacity)
        if not is_here:
            margin = site_margin(data, search.current.price + period * search.dispatch.nodes,
                                 new.site, search.profit[period * data.sites + new.site])
            bounds.replaced.gain = (bounds.without.gain + max(margin, 0.0) * new.capacity
                                    * search.profit_unit[period])
        elif not bounds.replaced.is_exact:
            bounds.replaced.gain = area_value(search, period, area, old_source, less, new_source,
                                              new.capacity) - bounds.value


cdef f64 exact_gain(Search* search, isize period, Plant old, Plant new,
                    bint follows) noexcept nogil:
    """`follows` says that the period before was just tried, so its basis may be a good start."""
    cdef Dispatch* dispatch = &search.dispatch
    cdef isize nodes = dispatch.nodes
    cdef const i32* start = search.current.basis + period * nodes
    cdef i32* basis = search.trial_basis + period * nodes
    cdef f64* installed = search.current.installed + period * search.data.sites
    cdef f64 at_old = installed[old.site], at_new = installed[new.site]
    installed[old.site] = max(at_old - capacity_in(old, period), 0.0)
    installed[new.site] += capacity_in(new, period)
    if follows and memcmp(start, start - nodes, nodes * sizeof(i32)) == 0:
        start = basis - nodes
    memcpy(basis, start, nodes * sizeof(i32))
    cdef SolverStatus status = solve_dispatch(
        dispatch, period, search.profit + period * search.data.sites, installed, basis)
    installed[old.site], installed[new.site] = at_old, at_new
    if status != OPTIMAL or dispatch.shortfall > 0:
        return IMPOSSIBLE
    return dispatch.profit * search.profit_unit[period] - search.current.period[period].value


cdef bint make_if_gaining(Search* search, Plant old, Plant new, f64 gain) noexcept nogil:
    """Make the bounds behind `gain` exact for as long as it lasts, and then the move."""
    cdef const Data* data = search.data
    cdef isize period, first = min(old.start, new.start)
    cdef isize tried = -2, nodes = search.dispatch.nodes
    cdef Change* change
    cdef f64 exact
    for period in range(first, data.periods):
        if not changes_capacity(old, new, period):
            continue
        change = &search.bounds[period].without
        if new.start <= period < new.end:
            change = &search.bounds[period].replaced
        if change.is_exact:
            memcpy(search.trial_basis + period * nodes, search.current.basis + period * nodes,
                   nodes * sizeof(i32))
            continue
        exact = exact_gain(search, period, old, new, tried == period - 1)
        gain += exact - change.gain
        change[0], tried = Change(exact, True), period
        if not gain > search.min_gain:
            return False
    if old.capacity:
        set_plant(search, old.period * data.sites + old.site, False)
    if new.capacity:
        set_plant(search, new.period * data.sites + new.site, True)
    for period in range(first, data.periods):
        if changes_capacity(old, new, period):
            memcpy(search.current.basis + period * nodes, search.trial_basis + period * nodes,
                   nodes * sizeof(i32))
            dispatch_period(search, period)
    return True


cdef inline f64 drop_gain(const Search* search, Plant old) noexcept nogil:
    """Apart from generation."""
    if not old.capacity:
        return 0
    return (money_gain(search, old.period, -old.cost)
            - plant_value(search, old.period * search.data.sites + old.site))


cdef inline void sum_bounds(Search* search, isize start) noexcept nogil:
    """`replaced` is known from `start` on."""
    cdef PeriodBounds* bounds = search.bounds
    cdef isize period, last = search.data.periods - 1
    cdef f64 earlier = 0, later = 0, remaining = 0
    for period in range(last + 1):
        bounds[period].earlier = earlier
        earlier += bounds[period].without.gain
    for period in range(last, start - 1, -1):
        later += bounds[period].without.gain
        remaining += bounds[period].replaced.gain
        bounds[period].later, bounds[period].remaining = later, remaining


cdef inline f64 generation_bound(const Search* search, Plant new) noexcept nogil:
    """No sum is taken from another here, since either may hold an IMPOSSIBLE."""
    cdef const PeriodBounds* bounds = search.bounds
    cdef isize period
    if new.end == search.data.periods:
        return bounds[new.start].earlier + bounds[new.start].remaining
    cdef f64 total = bounds[new.start].earlier + bounds[new.end].later
    for period in range(new.start, new.end):
        total += bounds[period].replaced.gain
    return total


cdef bint try_starts(Search* search, Plant old, isize site, isize first, isize end,
                     const f64* new_value) noexcept nogil:
    """Replace `old` by a plant at `site`, built in the best period from `first` to before `end`."""
    cdef const Data* data = search.data
    cdef f64 saving = drop_gain(search, old), gain, best_gain
    cdef isize period, best, cell
    for _ in range(2 * data.periods + 1):
        sum_bounds(search, first + data.lead_time[site])
        best, best_gain = -1, search.min_gain
        for period in range(first, end):
            if new_value[period] <= IMPOSSIBLE:
                continue
            gain = saving + new_value[period]
            if period == old.period:  # the two plants share the period's money
                cell = period * data.sites
                gain = (money_gain(search, period, data.plant_cost[cell + site] - old.cost)
                        + plant_value(search, cell + site) - plant_value(search, cell + old.site))
            gain += generation_bound(search, plant_at(data, period, site))
            if gain > best_gain:
                best, best_gain = period, gain
        if best < 0:
            break
        if make_if_gaining(search, old, plant_at(data, best, site), best_gain):
            return True
    return False


cdef bint try_site(Search* search, isize area, Plant old, isize site,
                   const f64* new_value) noexcept nogil:
    """Periods whose plants are of one size share their bounds."""
    cdef const Data* data = search.data
    cdef isize end, first = 0
    cdef Plant new
    while first < data.periods:
        new, end = plant_at(data, first, site), first + 1
        while end < data.periods and data.capacity[end * data.sites + site] == new.capacity:
            end += 1
        if new.capacity:
            bound_replacement(search, area, old, new)
            if try_starts(search, old, site, first, end, new_value):
                return True
        first = end
    return False


cdef bint try_replacing(Search* search, isize area, Plant old) noexcept nogil:
    cdef const Data* data = search.data
    cdef isize turn, period, source, site, first = below(&search.stream, data.sources)
    cdef f64 gain = drop_gain(search, old)
    bound_drop(search, area, old)
    for period in range(old.start, old.end):
        gain += search.bounds[period].without.gain
    if gain > search.min_gain and make_if_gaining(search, old, no_plant(data), gain):
        return True
    for turn in range(data.sources):
        source = (first + turn) % data.sources
        if try_site(search, area, old, area * data.sources + source,
                    search.new_value + source * data.periods):
            return True
    if not old.capacity or data.areas == 1:
        return False
    first = below(&search.stream, data.areas - 1)
    for turn in range(min(<isize>OTHER_AREAS, data.areas - 1)):
        site = (old.site + (1 + (first + turn) % (data.areas - 1)) * data.sources) % data.sites
        for period in range(data.periods):
            search.other_value[period] = new_plant_value(search, period, site)
        if try_site(search, area, old, site, search.other_value):
            return True
    return False


cdef bint improve_area(Search* search, isize area) noexcept nogil:
    """One turn for each of the area's plants, and one for a new plant. True if any gained."""
    cdef const Data* data = search.data
    cdef isize turn, period, site, cell, first = below(&search.stream, data.sources)
    cdef bint gained = False
    load_area(search, area)
    for turn in range(data.sources):
        site = area * data.sources + (first + turn) % data.sources
        for period in range(data.periods - 1, -1, -1):
            cell = period * data.sites + site
            if not search.current.built[cell] or cell == search.fixed_cell:
                continue
            if must_stop(search):
                return False
            if try_replacing(search, area, plant_at(data, period, site)):
                load_area(search, area)
                gained = True
    return try_replacing(search, area, no_plant(data)) or gained


cdef void descend(Search* search) noexcept nogil:
    cdef isize areas = search.data.areas, area = below(&search.stream, areas), unchanged = 0
    cdef isize turns_left = TURNS_PER_CELL * search.data.cells + 2 * areas
    while unchanged < areas and turns_left:
        unchanged += 1
        if search.is_active[area]:
            if must_stop(search):
                return
            search.is_active[area] = improve_area(search, area)
            unchanged, turns_left = 0, turns_left - 1
        area = (area + 1) % areas


cdef void local_search(Search* search) noexcept nogil:
    # Moves judge each period's money alone, so with a surplus the descent may end in a loss.
    cdef bint may_misjudge = search.data.max_raise > 1
    cdef f64 before = 0
    if may_misjudge:
        before = total_value(search)
        save_solution(search)
    memset(search.is_active, True, search.data.areas)
    descend(search)
    if may_misjudge and total_value(search) < before and below(&search.stream, KEEP_LOSS_ONE_IN):
        restore_solution(search)


cdef void drop_if_idle(Search* search, const f64* energy, Plant old) noexcept nogil:
    cdef const Data* data = search.data
    cdef isize period, cell, best = -1
    cdef f64 saving = drop_gain(search, old), gain, best_gain = search.min_gain
    cdef Plant new
    for period in range(old.start, old.end):
        new = plant_at(data, period - data.lead_time[old.site], old.site)
        if period > old.start and new.capacity >= old.capacity:
            gain = saving + new_plant_value(search, new.period, old.site)
            if gain > best_gain:
                best, best_gain = new.period * data.sites + old.site, gain
        cell = period * data.sites + old.site
        if energy[cell] > (search.current.installed[cell] - old.capacity) * (1 + IDLE_TOLERANCE):
            break
    else:
        if saving > best_gain:
            best = data.cells
    if best >= 0:
        set_plant(search, old.period * data.sites + old.site, False)
    if 0 <= best < data.cells:
        set_plant(search, best, True)


cdef void drop_idle_plants(Search* search, const f64* energy) noexcept nogil:
    cdef const Data* data = search.data
    cdef isize cell
    for cell in range(data.cells - 1, -1, -1):
        if search.current.built[cell]:
            drop_if_idle(search, energy, plant_at(data, cell // data.sites, cell % data.sites))
