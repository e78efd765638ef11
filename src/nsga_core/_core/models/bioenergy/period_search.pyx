from nsga_core._core.deadline cimport is_expired
from nsga_core._core.maths cimport exp_of, log_of
from nsga_core._core.models.bioenergy.data cimport Data, distance_value, haul_value, link_of
from nsga_core._core.models.bioenergy.drafts cimport Draft, attempt, impose, maintain
from nsga_core._core.models.bioenergy.linear_program cimport making_cost, solve_program
from nsga_core._core.models.bioenergy.local_search cimport busy_vehicle, change_tours
from nsga_core._core.models.bioenergy.routes cimport Route, copy_route, route_distance
from nsga_core._core.models.bioenergy.solution cimport (
    NONE, Solution, flow, note_basis, tonnes_at,
)
from nsga_core._core.random cimport below, uniform
from nsga_core._core.solvers.status cimport CUT_OFF, OPTIMAL, STOPPED, SolverStatus
from nsga_core._core.types cimport f64, i32, isize

cdef enum:
    STAGES = 10  # of an annealing run, each at one temperature and penalty
    # The moves of a run, for each stop and vehicle of the period.
    REPAIR_MOVES = 30
    IMPROVING_MOVES = 60
    # Runs of repair, each twice as long as the last.
    REPAIR_RUNS = 2
    PERSISTENT_RUNS = 4
    MOST_COPIES = 12  # earlier periods whose tours a repair tries first
    ENOUGH_MOVES = 6000  # after these, `improve_periods` starts on no further period
    ODDS_OF_SECOND_MOVE = 3  # one draw in so many

# The first temperature is log-uniform, up to a share of the value of an average stop.
cdef f64 HIGHEST_HEAT = 0.12, LOG_HEAT_RANGE = 2
cdef f64 COOLING = 0.75  # at each stage
# An unmet tonne is priced as the costliest tonne in use, plus a markup.
cdef f64 FIRST_MARKUP = 0.5  # as a share of an average tonne's transport
cdef f64 MARKUP_GROWTH = 2  # after a stage that ends short

# What a period's tours amount to.
cdef struct Traffic:
    isize stops
    f64 value  # of driving and hauling
    f64 costliest_tonne  # from gathering to production


cdef inline f64 unmet_in(const Solution* solution, isize period) noexcept nogil:
    cdef isize product
    cdef f64 total = 0
    for product in range(solution.data.products):
        total += flow(solution,
                      <i32>(solution.first_loss + product * solution.data.periods + period))
    return total


cdef SolverStatus set_penalty(Solution* solution, isize period, f64 penalty) noexcept nogil:
    cdef isize product, first = solution.first_loss + period
    for product in range(solution.data.products):
        solution.lp.columns[first + product * solution.data.periods].cost = penalty
    note_basis(solution)
    return solve_program(solution)


cdef inline f64 driving_value(const Solution* solution, isize period, f64 price) noexcept nogil:
    cdef const Data* data = solution.data
    cdef isize vehicle
    cdef f64 total = 0
    for vehicle in range(data.vehicles):
        total += distance_value(data, price, vehicle) * route_distance(
            data, &solution.routes[period * data.vehicles + vehicle])
    return total


cdef Traffic traffic_in(const Solution* solution, isize period, f64 price) noexcept nogil:
    cdef const Data* data = solution.data
    cdef Traffic traffic = Traffic(0, driving_value(solution, period, price), 0)
    cdef isize vehicle, i, centre
    cdef f64 haul, making = 0
    cdef const Route* route
    for vehicle in range(data.vehicles):
        route = &solution.routes[period * data.vehicles + vehicle]
        traffic.stops += route.length
        for i in range(route.length):
            centre = route.centres[i]
            haul = haul_value(data, price, period, vehicle, centre, route.site)
            traffic.value += abs(haul) * tonnes_at(solution, period, route.site, centre)
            traffic.costliest_tonne = max(traffic.costliest_tonne,
                                          haul + data.price[centre * data.periods + period])
    for i in range(solution.link_count):
        making = max(making, making_cost(solution, link_of(data, solution.links[i]), period))
    traffic.costliest_tonne += making
    if traffic.value == 0:  # transport is free, so any scale will do
        traffic.value = solution.units.cost * data.need[period]
    return traffic


cdef void draft_period(const Solution* solution, Draft* draft, isize period,
                       isize source) noexcept nogil:
    """The draft that gives a period the tours that `source` has now."""
    cdef const Data* data = solution.data
    cdef isize vehicle
    draft.count, draft.link_count = data.vehicles, 0
    for vehicle in range(data.vehicles):
        draft.tours[vehicle], draft.periods[vehicle] = period * data.vehicles + vehicle, period
        draft.routes[vehicle].centres = draft.memory + 2 * vehicle * data.centres
        copy_route(&solution.routes[source * data.vehicles + vehicle], &draft.routes[vehicle])


cdef inline SolverStatus impose_if_possible(Solution* solution, Draft* draft) noexcept nogil:
    cdef SolverStatus status = impose(solution, draft)
    return OPTIMAL if status == CUT_OFF else status


cdef inline bint draw_move(Solution* solution, Draft* draft, isize period) noexcept nogil:
    """One move or two. False if they make no sense, or reach into another period."""
    cdef isize slot, vehicle = busy_vehicle(solution, period, NONE)
    draft.count = draft.link_count = 0
    if not change_tours(solution, draft, period, vehicle):
        return False
    if (below(&solution.stream, ODDS_OF_SECOND_MOVE) == 0
            and draft.periods[draft.count - 1] == period):
        vehicle = draft.tours[below(&solution.stream, draft.count)] % solution.data.vehicles
        if not change_tours(solution, draft, period, vehicle):
            return False
    for slot in range(draft.count):
        if draft.periods[slot] != period:
            return False
    return True


cdef SolverStatus anneal(Solution* solution, Draft* draft, Draft* saved, isize period, f64 price,
                         isize moves_per_item, bint stops_once_met) noexcept nogil:
    """Leaves the period with the best tours that it has seen, at the full penalty."""
    cdef const Data* data = solution.data
    cdef Traffic traffic = traffic_in(solution, period, price)
    cdef isize _stage, move
    cdef isize moves = moves_per_item * (traffic.stops + data.vehicles) // STAGES
    cdef f64 temperature = HIGHEST_HEAT * traffic.value / max(traffic.stops, 1) * exp_of(
        -LOG_HEAT_RANGE * uniform(&solution.stream))
    cdef f64 markup = FIRST_MARKUP * traffic.value / data.need[period], penalty = solution.penalty
    cdef f64 value, least = solution.lp.value + driving_value(solution, period, price)
    cdef bint is_met = False
    cdef SolverStatus status = OPTIMAL
    draft_period(solution, saved, period, period)
    draft.may_grow = True
    for _stage in range(STAGES):
        if penalty != traffic.costliest_tonne + markup:
            penalty = traffic.costliest_tonne + markup
            status = set_penalty(solution, period, penalty)
        for move in range(moves):
            if move & 31 == 31 and is_expired(&solution.deadline):
                status = STOPPED
            if status != OPTIMAL:
                break
            if not (draw_move(solution, draft, period) and attempt(
                    solution, draft, -temperature * log_of(uniform(&solution.stream)))):
                continue
            status = maintain(solution)
            value = (solution.lp.value + driving_value(solution, period, price)
                     + (solution.penalty - penalty) * unmet_in(solution, period))
            if value < least - solution.least_gain:
                least, is_met = value, unmet_in(solution, period) == 0
                draft_period(solution, saved, period, period)
        if status != OPTIMAL or (stops_once_met and is_met):
            break
        temperature *= COOLING
        markup *= MARKUP_GROWTH if unmet_in(solution, period) else 1
    draft.may_grow = False
    if status == OPTIMAL:
        status = impose_if_possible(solution, saved)
    return set_penalty(solution, period, solution.penalty) if status == OPTIMAL else status


cdef SolverStatus try_copy(Solution* solution, Draft* draft, Draft* saved, isize period,
                           isize source, f64 price) noexcept nogil:
    """Give a period the tours of another, if they are better than its own."""
    cdef f64 before = solution.lp.value + driving_value(solution, period, price)
    draft_period(solution, saved, period, period)
    draft_period(solution, draft, period, source)
    cdef SolverStatus status = impose_if_possible(solution, draft)
    if status == OPTIMAL and solution.lp.value + driving_value(solution, period, price) > before:
        return impose_if_possible(solution, saved)
    return status


cdef SolverStatus repair_periods(Solution* solution, Draft* draft, Draft* saved, f64 price,
                                 bint persists) noexcept nogil:
    cdef isize periods = solution.data.periods, step, period, back, source, run
    cdef SolverStatus status = OPTIMAL
    cdef isize first = below(&solution.stream, periods)
    for step in range(periods if solution.plant_count else 0):
        period = (first + step) % periods
        for back in range(1, min(periods, MOST_COPIES + 1)):
            source = (period + periods - back) % periods
            if status == OPTIMAL and unmet_in(solution, period) and not unmet_in(solution, source):
                status = try_copy(solution, draft, saved, period, source, price)
        for run in range(PERSISTENT_RUNS if persists else REPAIR_RUNS):
            if status == OPTIMAL and unmet_in(solution, period):
                status = anneal(solution, draft, saved, period, price, REPAIR_MOVES << run, True)
        if status != OPTIMAL or unmet_in(solution, period):
            break
    return status


cdef SolverStatus improve_periods(Solution* solution, Draft* draft, Draft* saved,
                                  f64 price) noexcept nogil:
    cdef const Data* data = solution.data
    cdef isize step, period, other, first = below(&solution.stream, data.periods)
    cdef f64 moves = 0
    cdef SolverStatus status = OPTIMAL
    for step in range(data.periods if solution.plant_count else 0):
        period = (first + step) % data.periods
        if data.need[period] == 0:
            continue
        status = anneal(solution, draft, saved, period, price, IMPROVING_MOVES, False)
        for other in range(data.periods):
            if status == OPTIMAL and other != period:
                draft_period(solution, draft, other, period)
                if attempt(solution, draft, 0):
                    status = maintain(solution)
        moves += IMPROVING_MOVES * (solution.stop_count / <f64>data.periods + data.vehicles)
        if status != OPTIMAL or moves > ENOUGH_MOVES:
            break
    return status
