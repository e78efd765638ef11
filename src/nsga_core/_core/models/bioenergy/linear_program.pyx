from libc.string cimport memset

from nsga_core._core.models.bioenergy.data cimport (
    Data, Link, can_make, distance_value, haul_cost, haul_factor, link_of, link_room,
)
from nsga_core._core.models.bioenergy.evaluation cimport score_plan
from nsga_core._core.models.bioenergy.genome cimport tidy_plan
from nsga_core._core.models.bioenergy.plan cimport Plan, Score, Stop
from nsga_core._core.models.bioenergy.routes cimport Route, detour, leg, node
from nsga_core._core.models.bioenergy.solution cimport (
    DELIVERED, EMITTED, EMPTY, GATHERED, GROWTH, HAULED, IDLE, KINDS, LOST, MET, NONE, SPACE, STOCK,
    UNMET, UNSOLD, UNUSED, Goal, Solution, Units, Visit, flow, list_link, visit_at,
)
from nsga_core._core.random cimport mix
from nsga_core._core.solvers.simplex cimport add_row, optimise, reset, start
from nsga_core._core.solvers.sparse_program cimport Column, Program, add_column, add_entry
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64, i32, isize

# Multiples of a tonne's cost, or of its value with emissions priced in.
cdef f64 SHORTAGE_PENALTY = 1e4
cdef f64 COST_JITTER = 1e-9, VALUE_JITTER = 1e-11
cdef f64 DUAL_TOLERANCE = 1e-12
cdef f64 PENALTY_TOLERANCE = 1e-14  # of the penalty, whose rounding error reaches the duals
# Multiples of the jitter.
cdef f64 STOCK_SURCHARGE = 8  # so that of equal plans, the one that gathers later wins
cdef f64 LEAST_GAIN = 10  # for each tonne
# Shares of `scale`.
cdef f64 PRIMAL_TOLERANCE = 1e-11
cdef f64 LEAST_SPREAD_TONNES = 1e-6


cdef inline f64 jittered(const Solution* solution, f64 cost, isize key) noexcept nogil:
    return cost + solution.jitter * (1 + (mix(key) >> 44) * (1.0 / 1048576))


cdef i32 add_haul(Solution* solution, isize period, isize site, isize centre, i32 vehicle_row,
                  f64 cost, f64 factor, f64 capacity) noexcept nogil:
    cdef const Data* data = solution.data
    cdef Program* lp = &solution.lp
    cdef isize store = centre * data.periods + period
    cdef f64 high = min(solution.on_hand[store], capacity, data.need[period])
    if high == 0 or not data.can_haul[centre * data.sites + site]:
        return NONE
    cdef isize key = KINDS * (store * data.sites + site) + HAULED
    cost = jittered(solution, cost + solution.price * factor, key)
    cdef i32 column = add_column(lp, key, cost, high)
    add_entry(lp, <i32>store, -1)
    add_entry(lp, solution.plant_rows[site] + 2 * <i32>period, 1)
    add_entry(lp, vehicle_row, 1)
    add_entry(lp, solution.emission_row, factor / solution.units.emissions)
    return column


cdef i32 add_stop(Solution* solution, isize tour, isize site, isize centre) noexcept nogil:
    cdef const Data* data = solution.data
    cdef isize period = <i32>tour // <i32>data.vehicles, vehicle = tour - period * data.vehicles
    return add_haul(solution, period, site, centre, solution.vehicle_rows[tour],
                    haul_cost(data, period, vehicle, centre, site),
                    haul_factor(data, vehicle, centre, site), data.vehicle_capacity[vehicle])


cdef i32 add_delivery(Solution* solution, i32 number, Link link, isize period,
                      f64 surcharge) noexcept nogil:
    cdef const Data* data = solution.data
    cdef Program* lp = &solution.lp
    cdef f64 high = link_room(data, link, period)
    cdef isize at = number * data.periods + period, key = KINDS * at + DELIVERED
    solution.link_columns[at] = NONE
    if high == 0 or not can_make(data, link.product, solution.size[link.site], period):
        return NONE
    cdef i32 row = solution.plant_rows[link.site] + 2 * <i32>period
    solution.link_columns[at] = add_column(
        lp, key, jittered(solution, making_cost(solution, link, period) + surcharge, key), high)
    add_entry(lp, row, -1)
    add_entry(lp, row + 1, data.conversion[link.product] / data.top_conversion)
    add_entry(lp, solution.demand_rows + <i32>(link.product * data.periods + period), 1)
    add_entry(lp, market_row(solution, link, period), 1)
    return solution.link_columns[at]


cdef inline f64 most_stock(const Solution* solution, isize centre, isize period) noexcept nogil:
    return min(solution.on_hand[centre * solution.data.periods + period],
               solution.data.max_storage[centre],
               max(solution.data.opening_stock[centre], solution.data.most_useful[centre]))


cdef inline f64 peak_stock(const Solution* solution, isize centre) noexcept nogil:
    cdef isize period
    cdef f64 peak = 0
    for period in range(solution.data.periods):
        peak = max(peak, most_stock(solution, centre, period))
    return peak


cdef inline void add_store_rows(Solution* solution) noexcept nogil:
    """A balance's slack is what is gathered, and a storage row's is the growth of capacity."""
    cdef const Data* data = solution.data
    cdef isize centre, period, at
    cdef f64 stock, peak
    for centre in range(data.centres):
        stock = data.opening_stock[centre]
        for period in range(data.periods):
            at = centre * data.periods + period
            add_row(&solution.lp, KINDS * at + GATHERED, 0 if period else -stock,
                    jittered(solution, data.price[at], KINDS * at),
                    min(data.available[at], data.most_useful[centre]))
            solution.on_hand[at] = stock + data.available[at]
            stock = min(solution.on_hand[at], data.max_storage[centre])
            stock -= stock * data.stock_loss[centre]
    for centre in range(data.centres):
        peak = peak_stock(solution, centre)
        for period in range(data.periods):
            add_row(&solution.lp, KINDS * (centre * data.periods + period) + GROWTH,
                    0 if period else -min(data.min_storage[centre], peak), 0, 2 * peak)


cdef inline void add_chain_rows(Solution* solution) noexcept nogil:
    cdef const Data* data = solution.data
    cdef Program* lp = &solution.lp
    cdef isize periods = data.periods, i, at, product
    cdef f64 room
    solution.demand_rows = <i32>lp.rows
    for i in range(data.products * periods):
        room = data.demand[i] / data.conversion[i // periods]
        add_row(lp, KINDS * i + MET, room, 0, 0)
    for i in range(solution.plant_count):
        solution.plant_rows[solution.plants[i]] = <i32>lp.rows
        room = min(data.plant_capacity[solution.size[solution.plants[i]]], 2 * data.peak_demand)
        room /= data.top_conversion
        for at in range(solution.plants[i] * periods, (solution.plants[i] + 1) * periods):
            add_row(lp, KINDS * at + UNUSED, 0, 0, 0)
            add_row(lp, KINDS * at + IDLE, room, 0, 2 * room)
    for i in range(data.tours):
        room, solution.vehicle_rows[i] = data.vehicle_capacity[i % data.vehicles], NONE
        if room < data.need[i // data.vehicles]:
            solution.vehicle_rows[i] = add_row(lp, KINDS * i + EMPTY, room, 0, 2 * room)
    for i in range(data.products * data.markets * periods):
        product, solution.market_rows[i] = i // (data.markets * periods), NONE
        if 0 < data.max_delivery[i] < data.demand[product * periods + i % periods]:
            room = data.max_delivery[i] / data.conversion[product]
            solution.market_rows[i] = add_row(lp, KINDS * i + UNSOLD, room, 0, 2 * room)


cdef inline f64 tour_emissions(const Data* data, const Plan* plan) noexcept nogil:
    cdef isize i, tour, site, centre, last = -1
    cdef f64 total = 0, length
    for i in range(plan.stop_count):
        tour, centre = plan.stops[i].tour, plan.stops[i].centre
        site = plan.site[tour]
        length, last = leg(data, site, last, centre), centre
        if i + 1 == plan.stop_count or plan.stops[i + 1].tour != tour:
            length, last = length + leg(data, site, centre, -1), -1
        total += length * data.tour_emissions[tour % data.vehicles]
    return total


cdef inline void add_emission_row(Solution* solution, f64 emissions, f64 total_need) noexcept nogil:
    """Only if the goal's target lies between the least and the most that the tonnes can emit."""
    cdef const Data* data = solution.data
    cdef Goal goal = solution.goal
    cdef isize i, site
    cdef f64 room = goal.target - tour_emissions(data, &solution.plan)
    cdef f64 unit = solution.units.emissions, tonnes = total_need
    for i in range(solution.plant_count):
        site = solution.plants[i]
        room -= data.building_emissions[site * data.sizes + solution.size[site]]
    for i in range(data.centres):
        tonnes += data.opening_stock[i] + (data.most_useful[i] - total_need)
    cdef f64 most = 2 * tonnes * solution.units.most_emissions
    cdef f64 least = -most if data.has_credits else 0
    solution.price, solution.emission_row = goal.low if room > least else goal.high, NONE
    if goal.high > goal.low and least < room < most:
        solution.emission_row = add_row(&solution.lp, EMITTED, room / unit, 0,
                                        2 * (room - least) / unit)
        i = add_column(&solution.lp, KINDS + EMITTED, (goal.high - goal.low) * unit,
                       (most - least) / unit)
        add_entry(&solution.lp, solution.emission_row, -1)
        solution.lp.columns[i].x = max(emissions - goal.target, 0.0) / unit


cdef inline void add_store_columns(Solution* solution) noexcept nogil:
    """Storage capacity is the sum of two columns: the stock, and the space left empty."""
    cdef const Data* data = solution.data
    cdef Program* lp = &solution.lp
    cdef i32 stores = <i32>(data.centres * data.periods), at, later, column
    cdef isize centre, period, key
    cdef f64 peak, storage, cost, factor
    for centre in range(data.centres):
        peak, factor = peak_stock(solution, centre), data.stock_emissions[centre]
        storage = min(data.min_storage[centre], peak)
        for period in range(data.periods if peak > 0 else 0):
            at = <i32>(centre * data.periods + period)
            later = period + 1 < data.periods
            cost = data.holding_cost[at] + data.storage_cost[at] + solution.price * factor
            key = KINDS * at + STOCK
            cost = jittered(solution, cost, key) + STOCK_SURCHARGE * solution.jitter
            column = add_column(lp, key, cost, most_stock(solution, centre, period))
            add_entry(lp, at, -1)
            add_entry(lp, at + 1, later * (1 - data.stock_loss[centre]))
            add_entry(lp, stores + at, -1)
            add_entry(lp, stores + at + 1, later)
            add_entry(lp, solution.emission_row, factor / solution.units.emissions)
            key = KINDS * at + SPACE
            add_column(lp, key, jittered(solution, data.storage_cost[at], key), 2 * peak)
            add_entry(lp, stores + at, -1)
            add_entry(lp, stores + at + 1, later)
            storage += solution.plan.growth[at]
            lp.columns[column].x = solution.plan.stock[at]
            lp.columns[column + 1].x = storage - solution.plan.stock[at]


cdef inline void add_losses(Solution* solution) noexcept nogil:
    cdef const Data* data = solution.data
    cdef Program* lp = &solution.lp
    cdef isize centre, i
    solution.first_loss = lp.count
    for i in range(data.products * data.periods if solution.elastic else 0):
        add_column(lp, KINDS * i + UNMET, solution.penalty, lp.rhs[solution.demand_rows + i])
        add_entry(lp, solution.demand_rows + <i32>i, 1)
    for centre in range(data.centres if solution.elastic else 0):
        if data.opening_stock[centre] > data.max_storage[centre]:
            add_column(lp, KINDS * centre + LOST, solution.penalty, data.opening_stock[centre])
            add_entry(lp, <i32>(centre * data.periods), -1)
    solution.fixed_columns = lp.count


cdef inline void add_stops_and_links(Solution* solution) noexcept nogil:
    cdef const Data* data = solution.data
    cdef const Plan* plan = &solution.plan
    cdef isize i, period
    cdef i32 column
    cdef Route* route
    cdef Stop stop
    cdef Link link
    memset(solution.visits, NONE, data.periods * data.sites * data.centres * sizeof(Visit))
    memset(solution.is_linked, 0, data.products * data.sites * data.markets)
    for i in range(data.tours):
        solution.routes[i] = Route(plan.site[i], 0, solution.route_memory + i * data.centres)
    solution.stop_count, solution.link_count = plan.stop_count, 0
    for i in range(plan.stop_count):
        stop = plan.stops[i]
        route = &solution.routes[stop.tour]
        route.centres[route.length] = stop.centre
        route.length += 1
        column = add_stop(solution, stop.tour, route.site, stop.centre)
        visit_at(solution, stop.tour // data.vehicles, route.site, stop.centre)[0] = Visit(
            stop.tour, column)
        if column >= 0:
            solution.lp.columns[column].x = stop.tonnes
    for i in range(plan.link_count):
        link = link_of(data, plan.links[i])
        list_link(solution, plan.links[i])
        for period in range(data.periods):
            column = add_delivery(solution, plan.links[i], link, period, 0)
            if column >= 0:
                solution.lp.columns[column].x = (plan.amounts[i * data.periods + period]
                                                 / data.conversion[link.product])


cdef inline void spread_charges(Solution* solution) noexcept nogil:
    """Slope scaling (Kim and Pardalos 1999): a stop or link that carries little becomes costly."""
    cdef const Data* data = solution.data
    cdef Column* columns = solution.lp.columns
    cdef isize i, place
    cdef i32 column
    cdef f64 charge, tonnes, least = LEAST_SPREAD_TONNES * data.scale
    cdef const Route* route
    cdef Link link
    for i in range(data.tours):
        route = &solution.routes[i]
        for place in range(route.length):
            column = visit_at(solution, i // data.vehicles, route.site, route.centres[place]).column
            charge = distance_value(data, solution.price, i % data.vehicles) * detour(
                data, route.site, node(route, place - 1), route.centres[place],
                node(route, place + 1))
            if column >= 0 and charge > 0:
                columns[column].cost += solution.spread * charge / max(columns[column].x, least)
    for i in range(solution.link_count):
        link, tonnes = link_of(data, solution.links[i]), least
        charge = solution.spread * data.link_cost[link.site * data.markets + link.market]
        for place in range(data.periods):
            column = solution.link_columns[solution.links[i] * data.periods + place]
            tonnes += flow(solution, column)
        for place in range(data.periods):
            column = solution.link_columns[solution.links[i] * data.periods + place]
            if column >= 0:
                columns[column].cost += charge / tonnes


cdef void state_program(Solution* solution, bint elastic) noexcept nogil:
    """State the linear program of `plan`."""
    cdef const Data* data = solution.data
    cdef Units units = solution.units
    cdef isize i
    cdef f64 total_need = 0, unit = units.cost + solution.goal.high * units.emissions
    for i in range(data.periods):
        total_need += data.need[i]
    tidy_plan(data, &solution.plan)
    cdef Score score = score_plan(data, &solution.plan)
    solution.plant_count = 0
    for i in range(data.sites):
        solution.size[i] = solution.plan.size[i]
        if solution.size[i] >= 0:
            solution.plants[solution.plant_count] = <i32>i
            solution.plant_count += 1
    solution.elastic = elastic
    solution.penalty = elastic * SHORTAGE_PENALTY * (
        units.most_cost + unit + solution.goal.high * units.most_emissions)
    solution.jitter = COST_JITTER * units.cost + VALUE_JITTER * unit
    solution.least_gain = LEAST_GAIN * solution.jitter * total_need
    solution.lp.tolerance = max(PRIMAL_TOLERANCE * data.scale, 1e-300)
    solution.lp.dual_tolerance = DUAL_TOLERANCE * unit + PENALTY_TOLERANCE * solution.penalty
    reset(&solution.lp)
    add_store_rows(solution)
    add_chain_rows(solution)
    add_emission_row(solution, score.emissions, total_need)
    add_store_columns(solution)
    add_losses(solution)
    add_stops_and_links(solution)
    if solution.spread:
        spread_charges(solution)
        solution.spread = 0


cdef SolverStatus solve_program(Solution* solution) noexcept nogil:
    cdef isize i
    for i in range(solution.basis_size):
        solution.is_basic[solution.basis[i]] = True
    start(&solution.lp, solution.is_basic if solution.basis_size else NULL)
    for i in range(solution.basis_size):
        solution.is_basic[solution.basis[i]] = False
    cdef SolverStatus status = optimise(&solution.lp, &solution.deadline)
    solution.lp.effort = 0
    return status


cdef SolverStatus load(Solution* solution, bint elastic) noexcept nogil:
    state_program(solution, elastic)
    return solve_program(solution)
