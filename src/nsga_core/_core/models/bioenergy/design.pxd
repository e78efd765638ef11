# A plan under search: its plants, tours and links, and the linear program of its tonnes, which
# holds all amounts as tonnes of biomass.
from libc.string cimport memset

from nsga_core._core.maths cimport clamp, without_noise
from nsga_core._core.models.bioenergy.chain cimport (
    Data, Link, haul_cost, haul_factor, link_of, link_room,
)
from nsga_core._core.models.bioenergy.genome cimport tidy_plan
from nsga_core._core.models.bioenergy.plan cimport Plan, Score, Stop, score_plan, take_plan
from nsga_core._core.models.bioenergy.routes cimport Route, detour, node
from nsga_core._core.models.bioenergy.simplex cimport (
    Column, Program, add_column, add_entry, add_row, dual, optimise, reset, start, take_program,
)
from nsga_core._core.random cimport Stream, mix
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros

cdef enum:
    NONE = -1
    LOOSE = -2  # a visit that has a column but no vehicle yet

# A column's key, by which a later program knows it, is KINDS times its index, plus its kind.
cdef enum:
    GATHERED
    GROWTH
    STOCK
    SPACE
    LOST
    MET
    UNMET
    UNUSED  # biomass at a plant
    IDLE  # capacity of a plant
    EMPTY  # of a vehicle
    UNSOLD  # of a market
    EMITTED  # below the target, or beyond it
    HAULED
    DELIVERED
    KINDS

# Least cost, with emissions priced at `low` up to the `target` and at `high` beyond it.
cdef struct Goal:
    f64 low
    f64 high
    f64 target

# A typical and the greatest amount for one tonne.
cdef struct Units:
    f64 cost
    f64 emissions
    f64 most_cost
    f64 most_emissions

cdef struct Visit:
    i32 tour
    i32 column

cdef struct Design:
    const Data* data
    Scratch* scratch
    Stream stream
    f64 deadline
    Units units
    Goal goal
    Plan plan  # what `load` reads and `store` writes
    isize basis_size  # and with it the keys of the basic columns, if they are known
    i32* basis
    u8* is_basic  # by key; all zero between uses
    Program lp
    isize plant_count
    i32* plants
    i32* size  # by site
    Route* routes  # by tour
    i32* route_memory
    Visit* visits  # by period, site and centre
    isize stop_count
    isize link_count
    i32* links
    u8* is_linked  # by link
    i32* link_columns  # by link and period
    f64* on_hand  # the most that a centre can ship, by centre and period
    # Rows, or NONE. The first are the centres' balances and then their storage, by period.
    i32 demand_rows
    i32 emission_row
    i32* plant_rows  # by site: for each period its biomass, then its capacity
    i32* vehicle_rows
    i32* market_rows
    isize fixed_columns  # those of stops and links follow
    bint elastic  # whether demand may go unmet, and opening stock be lost, at a penalty
    isize first_loss
    f64 penalty
    f64 spread  # the share of the fixed charges that `load` spreads over the present tonnes
    f64 price  # of emissions, in the columns' costs
    f64 jitter  # breaks ties among costs
    f64 least_gain


cdef inline isize key_count(const Data* data) noexcept nogil:
    return KINDS * max(data.most_rows,
                       data.periods * data.sites * max(data.centres, data.products * data.markets))


cdef inline void take_design(Scratch* scratch, const Data* data, Design* design) noexcept nogil:
    cdef isize periods = data.periods, links = data.products * data.sites * data.markets
    cdef isize rows = data.most_rows
    design.data, design.scratch, design.spread = data, scratch, 0
    take_plan(scratch, data, &design.plan)
    take_program(scratch, rows, rows + 16 + (2 * periods + 8) * data.centres
                 + 2 * (data.stop_slots + (data.link_slots + 8) * periods), &design.lp)
    design.basis = <i32*>take(scratch, rows, sizeof(i32))
    design.is_basic = <u8*>take_zeros(scratch, key_count(data), 1)
    design.plants = <i32*>take(scratch, data.sites, sizeof(i32))
    design.size = <i32*>take(scratch, data.sites, sizeof(i32))
    design.routes = <Route*>take(scratch, data.tours, sizeof(Route))
    design.route_memory = <i32*>take(scratch, data.tours * data.centres, sizeof(i32))
    design.visits = <Visit*>take(scratch, periods * data.sites * data.centres, sizeof(Visit))
    design.links = <i32*>take(scratch, links, sizeof(i32))
    design.is_linked = <u8*>take(scratch, links, 1)
    design.link_columns = <i32*>take(scratch, links * periods, sizeof(i32))
    design.on_hand = <f64*>take(scratch, data.centres * periods, sizeof(f64))
    design.plant_rows = <i32*>take(scratch, data.sites, sizeof(i32))
    design.vehicle_rows = <i32*>take(scratch, data.tours, sizeof(i32))
    design.market_rows = <i32*>take(scratch, data.products * data.markets * periods, sizeof(i32))


cdef inline f64 value_of(Goal goal, Score score) noexcept nogil:
    return (score.cost + goal.low * score.emissions
            + (goal.high - goal.low) * max(score.emissions - goal.target, 0.0))


cdef inline Visit* visit_at(const Design* design, isize period, isize site,
                            isize centre) noexcept nogil:
    return &design.visits[(period * design.data.sites + site) * design.data.centres + centre]


cdef inline f64 flow(const Design* design, i32 column) noexcept nogil:
    if column < 0 or not design.lp.columns[column].x > design.lp.tolerance:
        return 0
    return min(design.lp.columns[column].x, design.lp.columns[column].high)


cdef inline f64 tonnes_at(const Design* design, isize period, isize site,
                          isize centre) noexcept nogil:
    return flow(design, visit_at(design, period, site, centre).column)


cdef inline f64 emission_price(const Design* design) noexcept nogil:
    """What a unit of emissions is worth at the optimum."""
    return clamp(design.price - dual(&design.lp, design.emission_row) / design.units.emissions,
                 design.goal.low, design.goal.high)


cdef inline f64 jittered(const Design* design, f64 cost, isize key) noexcept nogil:
    return cost + design.jitter * (1 + (mix(key) >> 44) * (1.0 / 1048576))


cdef inline i32 add_haul(Design* design, isize period, isize site, isize centre, i32 vehicle_row,
                         f64 cost, f64 factor, f64 capacity) noexcept nogil:
    cdef const Data* data = design.data
    cdef Program* lp = &design.lp
    cdef isize store = centre * data.periods + period
    cdef f64 high = min(design.on_hand[store], capacity, data.need[period])
    if high == 0 or not data.can_haul[centre * data.sites + site]:
        return NONE
    cdef isize key = KINDS * (store * data.sites + site) + HAULED
    cost = jittered(design, cost + design.price * factor, key)
    cdef i32 column = add_column(lp, key, cost, high)
    add_entry(lp, <i32>store, -1)
    add_entry(lp, design.plant_rows[site] + 2 * <i32>period, 1)
    add_entry(lp, vehicle_row, 1)
    add_entry(lp, design.emission_row, factor / design.units.emissions)
    return column


cdef inline i32 add_stop(Design* design, isize tour, isize site, isize centre) noexcept nogil:
    cdef const Data* data = design.data
    cdef isize period = <i32>tour // <i32>data.vehicles, vehicle = tour - period * data.vehicles
    return add_haul(design, period, site, centre, design.vehicle_rows[tour],
                    haul_cost(data, period, vehicle, centre, site),
                    haul_factor(data, vehicle, centre, site), data.vehicle_capacity[vehicle])


cdef inline f64 making_cost(const Design* design, Link link, isize period) noexcept nogil:
    cdef const Data* data = design.data
    return data.conversion[link.product] * data.production_cost[
        (link.product * data.sizes + design.size[link.site]) * data.periods + period]


cdef inline i32 market_row(const Design* design, Link link, isize period) noexcept nogil:
    return design.market_rows[
        (link.product * design.data.markets + link.market) * design.data.periods + period]


cdef inline i32 add_delivery(Design* design, i32 number, Link link, isize period,
                             f64 surcharge) noexcept nogil:
    cdef const Data* data = design.data
    cdef Program* lp = &design.lp
    cdef f64 high = link_room(data, link, period)
    cdef isize at = number * data.periods + period, key = KINDS * at + DELIVERED
    design.link_columns[at] = NONE
    if high == 0:
        return NONE
    cdef i32 row = design.plant_rows[link.site] + 2 * <i32>period
    design.link_columns[at] = add_column(
        lp, key, jittered(design, making_cost(design, link, period) + surcharge, key), high)
    add_entry(lp, row, -1)
    add_entry(lp, row + 1, data.conversion[link.product] / data.top_conversion)
    add_entry(lp, design.demand_rows + <i32>(link.product * data.periods + period), 1)
    add_entry(lp, market_row(design, link, period), 1)
    return design.link_columns[at]


cdef inline void list_link(Design* design, i32 number) noexcept nogil:
    design.links[design.link_count], design.is_linked[number] = number, True
    design.link_count += 1


cdef inline f64 most_stock(const Design* design, isize centre, isize period,
                           f64 total_need) noexcept nogil:
    return min(design.on_hand[centre * design.data.periods + period],
               design.data.max_storage[centre], max(design.data.opening_stock[centre], total_need))


cdef inline f64 peak_stock(const Design* design, isize centre, f64 total_need) noexcept nogil:
    cdef isize period
    cdef f64 peak = 0
    for period in range(design.data.periods):
        peak = max(peak, most_stock(design, centre, period, total_need))
    return peak


cdef inline void add_store_rows(Design* design, f64 total_need) noexcept nogil:
    """A balance's slack is what is gathered, and a storage row's is the growth of capacity."""
    cdef const Data* data = design.data
    cdef isize centre, period, at
    cdef f64 stock, peak
    for centre in range(data.centres):
        stock = data.opening_stock[centre]
        for period in range(data.periods):
            at = centre * data.periods + period
            add_row(&design.lp, KINDS * at + GATHERED, 0 if period else -stock,
                    jittered(design, data.price[at], KINDS * at),
                    min(data.available[at], total_need))
            design.on_hand[at] = stock + data.available[at]
            stock = min(design.on_hand[at], data.max_storage[centre])
    for centre in range(data.centres):
        peak = peak_stock(design, centre, total_need)
        for period in range(data.periods):
            add_row(&design.lp, KINDS * (centre * data.periods + period) + GROWTH,
                    0 if period else -min(data.min_storage[centre], peak), 0, 2 * peak)


cdef inline void add_chain_rows(Design* design) noexcept nogil:
    cdef const Data* data = design.data
    cdef Program* lp = &design.lp
    cdef isize periods = data.periods, i, at, product
    cdef f64 room
    design.demand_rows = <i32>lp.rows
    for i in range(data.products * periods):
        room = data.demand[i] / data.conversion[i // periods]
        add_row(lp, KINDS * i + MET, room, 0, 0)
    for i in range(design.plant_count):
        design.plant_rows[design.plants[i]] = <i32>lp.rows
        room = min(data.plant_capacity[design.size[design.plants[i]]], 2 * data.peak_demand)
        room /= data.top_conversion
        for at in range(design.plants[i] * periods, (design.plants[i] + 1) * periods):
            add_row(lp, KINDS * at + UNUSED, 0, 0, 0)
            add_row(lp, KINDS * at + IDLE, room, 0, 2 * room)
    for i in range(data.tours):
        room, design.vehicle_rows[i] = data.vehicle_capacity[i % data.vehicles], NONE
        if room < data.need[i // data.vehicles]:
            design.vehicle_rows[i] = add_row(lp, KINDS * i + EMPTY, room, 0, 2 * room)
    for i in range(data.products * data.markets * periods):
        product, design.market_rows[i] = i // (data.markets * periods), NONE
        if 0 < data.max_delivery[i] < data.demand[product * periods + i % periods]:
            room = data.max_delivery[i] / data.conversion[product]
            design.market_rows[i] = add_row(lp, KINDS * i + UNSOLD, room, 0, 2 * room)


cdef inline void add_emission_row(Design* design, f64 emissions, f64 total_need) noexcept nogil:
    """Only if the goal's target lies between what the plants emit and the most that is possible."""
    cdef const Data* data = design.data
    cdef Goal goal = design.goal
    cdef isize i, site
    cdef f64 room = goal.target, unit = design.units.emissions, tonnes = total_need
    for i in range(design.plant_count):
        site = design.plants[i]
        room -= data.building_emissions[site * data.sizes + design.size[site]]
    for i in range(data.centres):
        tonnes += data.opening_stock[i]
    cdef f64 most = 2 * tonnes * design.units.most_emissions
    design.price, design.emission_row = goal.low if room > 0 else goal.high, NONE
    if goal.high > goal.low and 0 < room < most:
        design.emission_row = add_row(&design.lp, EMITTED, room / unit, 0, 2 * room / unit)
        i = add_column(&design.lp, KINDS + EMITTED, (goal.high - goal.low) * unit, most / unit)
        add_entry(&design.lp, design.emission_row, -1)
        design.lp.columns[i].x = max(emissions - goal.target, 0.0) / unit


cdef inline void add_store_columns(Design* design, f64 total_need) noexcept nogil:
    """Storage capacity is the sum of two columns: the stock, and the space left empty."""
    cdef const Data* data = design.data
    cdef Program* lp = &design.lp
    cdef i32 stores = <i32>(data.centres * data.periods), at, later, column
    cdef isize centre, period, key
    cdef f64 peak, storage, cost, factor
    for centre in range(data.centres):
        peak, factor = peak_stock(design, centre, total_need), data.stock_emissions[centre]
        storage = min(data.min_storage[centre], peak)
        for period in range(data.periods if peak > 0 else 0):
            at = <i32>(centre * data.periods + period)
            later = period + 1 < data.periods
            cost = data.holding_cost[at] + data.storage_cost[at] + design.price * factor
            key = KINDS * at + STOCK
            column = add_column(lp, key, jittered(design, cost, key) + 8 * design.jitter,
                                most_stock(design, centre, period, total_need))
            add_entry(lp, at, -1)
            add_entry(lp, at + 1, later)
            add_entry(lp, stores + at, -1)
            add_entry(lp, stores + at + 1, later)
            add_entry(lp, design.emission_row, factor / design.units.emissions)
            key = KINDS * at + SPACE
            add_column(lp, key, jittered(design, data.storage_cost[at], key), 2 * peak)
            add_entry(lp, stores + at, -1)
            add_entry(lp, stores + at + 1, later)
            storage += design.plan.growth[at]
            lp.columns[column].x = design.plan.stock[at]
            lp.columns[column + 1].x = storage - design.plan.stock[at]


cdef inline void add_losses(Design* design) noexcept nogil:
    cdef const Data* data = design.data
    cdef Program* lp = &design.lp
    cdef isize centre, i
    design.first_loss = lp.count
    for i in range(data.products * data.periods if design.elastic else 0):
        add_column(lp, KINDS * i + UNMET, design.penalty, lp.rhs[design.demand_rows + i])
        add_entry(lp, design.demand_rows + <i32>i, 1)
    for centre in range(data.centres if design.elastic else 0):
        if data.opening_stock[centre] > data.max_storage[centre]:
            add_column(lp, KINDS * centre + LOST, design.penalty, data.opening_stock[centre])
            add_entry(lp, <i32>(centre * data.periods), -1)
    design.fixed_columns = lp.count


cdef inline void add_stops_and_links(Design* design) noexcept nogil:
    cdef const Data* data = design.data
    cdef const Plan* plan = &design.plan
    cdef isize i, period
    cdef i32 column
    cdef Route* route
    cdef Stop stop
    cdef Link link
    memset(design.visits, NONE, data.periods * data.sites * data.centres * sizeof(Visit))
    memset(design.is_linked, 0, data.products * data.sites * data.markets)
    for i in range(data.tours):
        design.routes[i] = Route(plan.site[i], 0, design.route_memory + i * data.centres)
    design.stop_count, design.link_count = plan.stop_count, 0
    for i in range(plan.stop_count):
        stop = plan.stops[i]
        route = &design.routes[stop.tour]
        route.centres[route.length] = stop.centre
        route.length += 1
        column = add_stop(design, stop.tour, route.site, stop.centre)
        visit_at(design, stop.tour // data.vehicles, route.site, stop.centre)[0] = Visit(
            stop.tour, column)
        if column >= 0:
            design.lp.columns[column].x = stop.tonnes
    for i in range(plan.link_count):
        link = link_of(data, plan.links[i])
        list_link(design, plan.links[i])
        for period in range(data.periods):
            column = add_delivery(design, plan.links[i], link, period, 0)
            if column >= 0:
                design.lp.columns[column].x = (plan.amounts[i * data.periods + period]
                                               / data.conversion[link.product])


cdef inline void spread_charges(Design* design) noexcept nogil:
    """Slope scaling (Kim and Pardalos 1999): a stop or link that carries little becomes dear."""
    cdef const Data* data = design.data
    cdef Column* columns = design.lp.columns
    cdef isize i, place
    cdef i32 column
    cdef f64 charge, tonnes, least = 1e-6 * data.scale
    cdef const Route* route
    cdef Link link
    for i in range(data.tours):
        route = &design.routes[i]
        for place in range(route.length):
            column = visit_at(design, i // data.vehicles, route.site, route.centres[place]).column
            charge = data.tour_rate * detour(data, route.site, node(route, place - 1),
                                             route.centres[place], node(route, place + 1))
            if column >= 0 and charge > 0:
                columns[column].cost += design.spread * charge / max(columns[column].x, least)
    for i in range(design.link_count):
        link, tonnes = link_of(data, design.links[i]), least
        charge = design.spread * data.link_cost[link.site * data.markets + link.market]
        for place in range(data.periods):
            tonnes += flow(design, design.link_columns[design.links[i] * data.periods + place])
        for place in range(data.periods):
            column = design.link_columns[design.links[i] * data.periods + place]
            if column >= 0:
                columns[column].cost += charge / tonnes


cdef inline void state_program(Design* design, bint elastic) noexcept nogil:
    """Take up `plan`."""
    cdef const Data* data = design.data
    cdef Units units = design.units
    cdef isize i
    cdef f64 total_need = 0, unit = units.cost + design.goal.high * units.emissions
    for i in range(data.periods):
        total_need += data.need[i]
    tidy_plan(data, &design.plan)
    cdef Score score = score_plan(data, &design.plan)
    design.plant_count = 0
    for i in range(data.sites):
        design.size[i] = design.plan.size[i]
        if design.size[i] >= 0:
            design.plants[design.plant_count] = <i32>i
            design.plant_count += 1
    design.elastic = elastic
    design.penalty = elastic * 1e4 * (units.most_cost + unit
                                      + design.goal.high * units.most_emissions)
    design.jitter = 1e-9 * units.cost + 1e-11 * unit
    design.least_gain = 10 * design.jitter * total_need
    design.lp.tolerance = max(1e-11 * data.scale, 1e-300)
    design.lp.dual_tolerance = 1e-12 * unit + 1e-14 * design.penalty
    reset(&design.lp)
    add_store_rows(design, total_need)
    add_chain_rows(design)
    add_emission_row(design, score.emissions, total_need)
    add_store_columns(design, total_need)
    add_losses(design)
    add_stops_and_links(design)
    if design.spread:
        spread_charges(design)
        design.spread = 0


cdef inline int solve_program(Design* design) noexcept nogil:
    cdef isize i
    for i in range(design.basis_size):
        design.is_basic[design.basis[i]] = True
    start(&design.lp, design.is_basic if design.basis_size else NULL)
    for i in range(design.basis_size):
        design.is_basic[design.basis[i]] = False
    cdef int status = optimise(&design.lp, design.scratch, design.deadline)
    design.lp.effort = 0
    return status


cdef inline int load(Design* design, bint elastic) noexcept nogil:
    state_program(design, elastic)
    return solve_program(design)


cdef inline bint is_short(const Design* design) noexcept nogil:
    cdef isize i
    for i in range(design.first_loss, design.fixed_columns):
        if flow(design, <i32>i):
            return True
    return False


cdef inline void store(Design* design) noexcept nogil:
    """Write `plan`, without the stops and links that serve nothing."""
    cdef const Data* data = design.data
    cdef Plan* plan = &design.plan
    cdef isize i, tour, period, centre, before
    cdef f64 tonnes, total
    cdef const Route* route
    for i in range(data.sites):
        plan.size[i] = design.size[i]
    for i in range(data.centres * data.periods):
        plan.gathered[i] = min(without_noise(flow(design, <i32>i)), data.available[i])
    design.basis_size = design.lp.rows
    for i in range(design.lp.rows):
        design.basis[i] = design.lp.columns[design.lp.basic[i]].key
    plan.stop_count = plan.link_count = 0
    for tour in range(data.tours):
        route, before, total = &design.routes[tour], -1, 0
        plan.site[tour], period = <i32>route.site, tour // data.vehicles
        for i in range(route.length):
            total += flow(design, visit_at(design, period, route.site, route.centres[i]).column)
        for i in range(route.length if total else 0):
            centre = route.centres[i]
            tonnes = flow(design, visit_at(design, period, route.site, centre).column)
            if plan.stop_count < data.stop_slots and (tonnes or data.tour_rate * detour(
                    data, route.site, before, centre, node(route, i + 1)) < 0):
                plan.stops[plan.stop_count] = Stop(<i32>tour, <i32>centre, without_noise(tonnes))
                plan.stop_count, before = plan.stop_count + 1, centre
    for i in range(design.link_count):
        if plan.link_count == data.link_slots:
            break
        plan.links[plan.link_count], total = design.links[i], 0
        for period in range(data.periods):
            tonnes = flow(design, design.link_columns[design.links[i] * data.periods + period])
            plan.amounts[plan.link_count * data.periods + period] = without_noise(
                tonnes * data.conversion[link_of(data, design.links[i]).product])
            total += tonnes
        plan.link_count += total > 0
