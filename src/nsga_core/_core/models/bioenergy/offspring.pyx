from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from nsga_core._core.deadline cimport is_expired
from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.models.bioenergy.column_generation cimport generate_columns
from nsga_core._core.models.bioenergy.data cimport Data, Link, distance_value, link_of
from nsga_core._core.models.bioenergy.evaluation cimport score_plan
from nsga_core._core.models.bioenergy.genome cimport (
    genome_size, notes_gene, read_genome, tidy_plan, write_genome,
)
from nsga_core._core.models.bioenergy.linear_program cimport load, state_program
from nsga_core._core.models.bioenergy.local_search cimport descend
from nsga_core._core.models.bioenergy.period_search cimport improve_periods, repair_periods
from nsga_core._core.models.bioenergy.plan cimport Plan, Score
from nsga_core._core.models.bioenergy.plant_estimates cimport (
    Estimator, prepare_estimates, trial_slot,
)
from nsga_core._core.models.bioenergy.plant_moves cimport (
    choose_plants, cover_demand, enlarge, fit_sizes, some_site,
)
from nsga_core._core.models.bioenergy.routes cimport route_distance
from nsga_core._core.models.bioenergy.solution cimport (
    Goal, Solution, emission_price, is_short, key_count, store, value_of,
)
from nsga_core._core.models.bioenergy.tour_moves cimport regroup
from nsga_core._core.models.bioenergy.vehicle_assignment cimport assign_vehicles
from nsga_core._core.random cimport Stream, below, stream_from, uniform
from nsga_core._core.solvers.status cimport NO_SOLUTION, OPTIMAL, SolverStatus
from nsga_core._core.types cimport f64, i32, isize, u64

cdef enum Kind:
    RESOLVE  # the parent's structure, at another point of the front
    DESCEND  # the same, and then moves
    ANNEAL  # moves that may lose a little
    SCALE_SLOPES  # rebuilt, with fixed charges spread over the tonnes
    RUIN  # rebuilt after losing some stops or links
    CHANGE_PLANTS  # rebuilt with other plants

cdef enum:
    MOVES_PER_ITEM = 4  # in a first round, for each stop, link and plant's period
    MOST_MOVES = 400
    MOST_ROUNDS = 8
    ANNEALING_ROUNDS = 8
    CATCH_UP_ROUNDS = 4  # at its last gain, within which an offspring must reach its parent
    MOST_REBUILDS = 4
    RUINED_STOPS = 8  # on average, by SOME_OF_EACH
    RUINED_LINKS = 4
    # A plan counts as large with a probability that rises from 0 to 1 over this range of stops.
    LARGE_FROM = 40
    LARGE_RANGE = 300

# One draw in so many.
cdef enum:
    ODDS_OF_NEW_PRICE = 4
    ODDS_OF_ENLARGING = 4
    ODDS_OF_CLIMBING = 3
    ODDS_OF_CLIMBING_IF_LARGE = 2

# Of a hundred offspring, how many are of each kind or an earlier one.
cdef enum:
    UP_TO_RESOLVE = 25
    UP_TO_DESCEND = 50
    UP_TO_ANNEAL = 52
    UP_TO_SCALE_SLOPES = 60
    UP_TO_RUIN = 68

cdef enum Ruin:
    STOPS_OF_PERIOD
    STOPS_OF_PLANT
    ALL_OF_PLANT
    LINKS_OF_PLANT
    LINKS_OF_PRODUCT
    SOME_OF_EACH
    RUINS

cdef f64 FREQUENCY_PENALTY = 0.15  # of the front's span, for each trial of a choice of plants
cdef f64 LEAST_SPAN = 0.05  # for that penalty, as a share of the need at the most costly haul
cdef f64 MOST_ESTIMATED_HAULS = 2e7  # for one choice of plants
cdef f64 LEAST_SPREAD = 0.3  # of the fixed charges, in slope scaling
cdef f64 WORTHWHILE_GAIN = 5e-4  # as a share of the front's span
# Prices of emissions, as multiples of cost over emissions: at the two extreme points, and when
# emissions are the only objective.
cdef f64 LOWEST_PRICE = 1e-6, HIGHEST_PRICE = 1e4, EMISSIONS_ONLY_PRICE = 1e6
# With a tight fleet, children at the extreme points and this share of the others have single
# periods annealed, if they are within NEAR_MISS of their parent's value.
cdef f64 ANNEALED_SHARE = 0.05, NEAR_MISS = 0.01
cdef f64 LEVEL_RANGE = 100  # the factor by which cost over emissions may differ from a tonne's
cdef f64 PRICE_RANGE = 30  # the factor by which an inherited price may differ from the slope


cdef inline f64 log_uniform(Stream* stream, f64 low, f64 high) noexcept nogil:
    """Between exp(low) and exp(high)."""
    return exp_of(low + (high - low) * uniform(stream))


cdef Goal choose_goal(const Job* job, Worker* worker, isize row, Kind kind,
                      bint is_large) noexcept nogil:
    """With two objectives, a cycle's first child seeks least cost, and its second emissions."""
    cdef Stream* stream = &worker.solution.stream
    cdef f64 level = job.units.cost / job.units.emissions, span = 0, slope = level, bend
    if job.cheapest.violation == 0:
        if job.cheapest.cost and job.cheapest.emissions:
            # Fees and credits may all but cancel an objective, which then says little of its size.
            slope = level = clamp(fabs(job.cheapest.cost / job.cheapest.emissions),
                                  level / LEVEL_RANGE, level * LEVEL_RANGE)
        span = job.cheapest.emissions - job.cleanest.emissions
        if span > 0:
            slope = clamp((job.cleanest.cost - job.cheapest.cost) / span, LOWEST_PRICE * level,
                          HIGHEST_PRICE * level)
    worker.worthwhile, worker.span = 0, span * slope
    if not (job.seeks_cost and job.seeks_emissions):
        worker.price = EMISSIONS_ONLY_PRICE * level if job.seeks_emissions else 0
    elif row % job.cycle < 2:
        worker.price = level * (HIGHEST_PRICE if row % job.cycle else LOWEST_PRICE)
    elif worker.parent.violation > 0 or span <= 0:
        worker.price = slope * log_uniform(stream, -3, 2)
    else:
        worker.price = clamp(worker.genome[notes_gene(job.data)], slope / PRICE_RANGE,
                             slope * PRICE_RANGE)
        if below(stream, ODDS_OF_NEW_PRICE) == 0:
            worker.price = slope * log_uniform(stream, -2.5, 2.5)
        worker.worthwhile = WORTHWHILE_GAIN * span * (slope + worker.price)
        if is_large:
            bend = 0.4 if kind < SCALE_SLOPES else 0 if kind == RUIN else 1
            worker.price *= log_uniform(stream, -bend, bend)
            return Goal(worker.price, worker.price, 0)
        bend = log_uniform(stream, 0, 6 if kind <= DESCEND else 3)
        span *= log_uniform(stream, -6, -2.5 if kind == RESOLVE else -1.5)
        span *= 2 * below(stream, 2) - 1
        span = span if kind <= SCALE_SLOPES or below(stream, 2) else 0
        return Goal(worker.price / bend, worker.price * bend, worker.parent.emissions + span)
    return Goal(worker.price, worker.price, 0)


cdef void ruin(const Data* data, Plan* plan, Stream* stream) noexcept nogil:
    """Take out the stops or the links of a period, a product or a plant, or some of each."""
    cdef int kind = below(stream, RUINS)
    cdef isize period = below(stream, data.periods), product = below(stream, data.products)
    cdef isize site = some_site(data, plan.size, stream, True), i, t, kept = 0
    cdef Link link
    for i in range(plan.stop_count):
        if not (kind == STOPS_OF_PERIOD and plan.stops[i].tour // data.vehicles == period
                or kind in (STOPS_OF_PLANT, ALL_OF_PLANT) and plan.site[plan.stops[i].tour] == site
                or kind == SOME_OF_EACH and below(stream, plan.stop_count) < RUINED_STOPS):
            plan.stops[kept] = plan.stops[i]
            kept += 1
    plan.stop_count, kept = kept, 0
    for i in range(plan.link_count):
        link = link_of(data, plan.links[i])
        if not (kind in (ALL_OF_PLANT, LINKS_OF_PLANT) and link.site == site
                or kind == LINKS_OF_PRODUCT and link.product == product
                or kind == SOME_OF_EACH and below(stream, plan.link_count) < RUINED_LINKS):
            plan.links[kept] = plan.links[i]
            for t in range(data.periods):
                plan.amounts[kept * data.periods + t] = plan.amounts[i * data.periods + t]
            kept += 1
    plan.link_count = kept


cdef inline isize round_moves(const Solution* solution) noexcept nogil:
    cdef isize items = solution.stop_count + solution.link_count + 10
    items += solution.plant_count * solution.data.periods
    return min(MOVES_PER_ITEM * items, <isize>MOST_MOVES)


cdef void read_basis(Solution* solution, const f64* notes) noexcept nogil:
    cdef isize size = 0, keys = key_count(solution.data)
    while size < solution.data.most_rows and 0 <= notes[1 + size] < keys:
        solution.basis[size] = <i32>notes[1 + size]
        size += 1
    solution.basis_size = size


cdef void write_notes(const Solution* solution, f64 price, f64* notes) noexcept nogil:
    cdef isize i
    notes[0] = price
    for i in range(solution.data.most_rows):
        notes[1 + i] = solution.basis[i] if i < solution.basis_size else -1


cdef f64 record(Worker* worker) noexcept nogil:
    """Write the solution to the genome if it is the child's best. Gives the best one's value."""
    cdef Solution* solution = &worker.solution
    cdef f64 price = worker.price if solution.elastic else emission_price(solution)
    store(solution)
    fit_sizes(solution.data, &solution.plan, price)
    tidy_plan(solution.data, &solution.plan)
    cdef Score score = score_plan(solution.data, &solution.plan)
    if score.violation < worker.best.violation or (
            score.violation == worker.best.violation
            and value_of(solution.goal, score) < value_of(solution.goal, worker.best)):
        worker.best = score
        write_genome(solution.data, &solution.plan, worker.genome)
        write_notes(solution, price, worker.genome + notes_gene(solution.data))
    return value_of(solution.goal, worker.best)


cdef void store_regrouped(Worker* worker) noexcept nogil:
    cdef Solution* solution = &worker.solution
    cdef f64 price = worker.price if is_short(solution) else emission_price(solution)
    cdef isize period
    for period in range(solution.data.periods):
        regroup(solution, &worker.draft, period, price, worker.fleet.load)
    store(solution)


cdef SolverStatus rebuild(Worker* worker, bint has_gaps, int enlargements) noexcept nogil:
    """Leaves a solution that meets all demand, or gives NO_SOLUTION."""
    cdef Solution* solution = &worker.solution
    cdef SolverStatus status
    cdef int tries = MOST_REBUILDS
    cdef bint lacks_plants
    while tries:
        state_program(solution, True)
        status = generate_columns(solution, &worker.fleet, worker.price, has_gaps)
        if status != OPTIMAL:
            return status
        lacks_plants = is_short(solution)
        if lacks_plants and not enlargements and worker.parent.violation == 0:
            return NO_SOLUTION
        assign_vehicles(solution, &worker.fleet)
        store_regrouped(worker)
        has_gaps = lacks_plants and enlargements > 0 and enlarge(solution.data, solution.plan.size,
                                                                 &solution.stream)
        if has_gaps:
            enlargements -= 1
            continue
        status, tries = load(solution, True), tries - 1
        if status == OPTIMAL and is_short(solution) and solution.data.has_tight_fleet:
            tries = 0  # column generation knows no vehicles, and would undo the repair
            status = repair_periods(solution, &worker.draft, &worker.saved, worker.price,
                                    worker.parent.violation > 0)
        if status == OPTIMAL and is_short(solution) and tries < 2:
            status = descend(solution, &worker.draft, 2 * round_moves(solution), 0)
        if status != OPTIMAL:
            return status
        if worker.parent.violation > 0:
            record(worker)
        store(solution)
        if not is_short(solution):
            return load(solution, False)
    return NO_SOLUTION


cdef i32 choose_other_plants(Worker* worker, bint climbs) noexcept nogil:
    """Choose other plants, and give their slot among the trials."""
    cdef Solution* solution = &worker.solution
    cdef const Data* data = solution.data
    cdef Estimator* estimator = &worker.estimator
    cdef f64 choices = data.sites * (data.sizes + 1)
    cdef f64 tries = log_uniform(&solution.stream, 1, log_of(choices * (2 + choices / 20)))
    if climbs:
        tries = choices * choices * uniform(&solution.stream)
    tries = min(tries, MOST_ESTIMATED_HAULS / (data.centres * data.sites))
    prepare_estimates(data, estimator, worker.price)
    estimator.frequency_penalty = FREQUENCY_PENALTY * max(
        worker.span, LEAST_SPAN * estimator.need * estimator.most_costly)
    choose_plants(data, estimator, solution.plan.size, &solution.stream, 1 + <isize>tries, climbs)
    return <i32>trial_slot(data, estimator, solution.plan.size)


cdef f64 typical_charge(const Solution* solution) noexcept nogil:
    """The fixed cost of an average stop or link."""
    cdef const Data* data = solution.data
    cdef isize i
    cdef f64 total = 0
    cdef Link link
    for i in range(data.tours):
        total += (distance_value(data, solution.price, i % data.vehicles)
                  * route_distance(data, &solution.routes[i]))
    for i in range(solution.link_count):
        link = link_of(data, solution.links[i])
        total += data.link_cost[link.site * data.markets + link.market]
    return total / max(solution.stop_count + solution.link_count, 1)


cdef void refine(Worker* worker, Kind kind) noexcept nogil:
    """Rounds of moves, while they gain enough for the child to be able to overtake its parent."""
    cdef Solution* solution = &worker.solution
    cdef f64 aim = INFINITY if worker.parent.violation else value_of(solution.goal, worker.parent)
    cdef f64 value = record(worker), gain
    cdef SolverStatus status = OPTIMAL
    cdef int turn
    if kind == RESOLVE:
        return
    if kind == ANNEAL:
        status = descend(solution, &worker.draft, ANNEALING_ROUNDS * round_moves(solution),
                         typical_charge(solution) * log_uniform(&solution.stream, -3, -0.5))
    for turn in range(MOST_ROUNDS):
        if status == OPTIMAL:
            status = descend(solution, &worker.draft, round_moves(solution) * min(turn + 1, 3), 0)
        if status != OPTIMAL:
            break
        gain, value = value, record(worker)
        gain -= value
        if is_expired(&solution.deadline):
            break
        if value - aim > CATCH_UP_ROUNDS * gain + typical_charge(solution) or (
                gain <= max(solution.least_gain, worker.worthwhile) and (turn or kind == DESCEND)):
            break


cdef void refine_periods(Worker* worker) noexcept nogil:
    """Anneal some periods of the child's best plan, unless that is far behind its parent."""
    cdef Solution* solution = &worker.solution
    cdef f64 aim = value_of(solution.goal, worker.parent)
    if worker.best.violation > 0 or (
            value_of(solution.goal, worker.best) - aim > NEAR_MISS * fabs(aim)):
        return
    read_genome(solution.data, worker.genome, &solution.plan)
    read_basis(solution, worker.genome + notes_gene(solution.data))
    if load(solution, True) == OPTIMAL and improve_periods(
            solution, &worker.draft, &worker.saved, worker.price) == OPTIMAL:
        store(solution)
        if load(solution, False) == OPTIMAL:
            refine(worker, DESCEND)


cdef void breed(const Job* job, Worker* worker, isize row) noexcept nogil:
    cdef const Data* data = job.data
    cdef Solution* solution = &worker.solution
    cdef Plan* plan = &solution.plan
    solution.stream = stream_from(job.seed + 8 * <u64>row)
    worker.genome = job.genomes + row * genome_size(data)
    read_genome(data, worker.genome, plan)
    read_basis(solution, worker.genome + notes_gene(data))
    worker.parent, worker.best = score_plan(data, plan), Score(0, 0, INFINITY)
    cdef int draw = below(&solution.stream, 100)
    cdef SolverStatus status
    cdef Kind kind = (RESOLVE if draw < UP_TO_RESOLVE else DESCEND if draw < UP_TO_DESCEND
                      else ANNEAL if draw < UP_TO_ANNEAL
                      else SCALE_SLOPES if draw < UP_TO_SCALE_SLOPES
                      else RUIN if draw < UP_TO_RUIN else CHANGE_PLANTS)
    # Moves alone are too slow to bring many stops to a new goal, and so is a row for the target.
    cdef bint is_large = plan.stop_count > below(&solution.stream, LARGE_RANGE) + LARGE_FROM
    if is_large and kind < SCALE_SLOPES and below(&solution.stream, 2):
        kind = SCALE_SLOPES
    solution.goal = choose_goal(job, worker, row, kind, is_large)
    if worker.parent.violation > 0:
        if kind == CHANGE_PLANTS or plan.stop_count == 0:
            job.tried[row] = choose_other_plants(worker, plan.stop_count == 0)
        elif kind != DESCEND:
            ruin(data, plan, &solution.stream)
        cover_demand(data, plan.size, &solution.stream)
        status = rebuild(worker, True, 4 + <int>data.sites // 2)
    elif kind == CHANGE_PLANTS:
        draw = below(&solution.stream, ODDS_OF_CLIMBING_IF_LARGE if is_large else ODDS_OF_CLIMBING)
        job.tried[row] = choose_other_plants(worker, draw == 0)
        if is_large:  # a fresh start takes fewer pivots
            plan.stop_count = plan.link_count = solution.basis_size = 0
            memset(plan.gathered, 0, data.centres * data.periods * sizeof(f64))
        status = rebuild(worker, True, below(&solution.stream, ODDS_OF_ENLARGING) == 0)
    elif kind == RUIN:
        ruin(data, plan, &solution.stream)
        status = rebuild(worker, True, 0)
    elif kind == SCALE_SLOPES:
        solution.spread = LEAST_SPREAD + uniform(&solution.stream)
        status = rebuild(worker, False, 0)
    else:
        status = load(solution, False)
    if status == OPTIMAL:  # else the genome keeps its parent, or the best plan recorded so far
        refine(worker, kind)
        if data.has_tight_fleet and (row % job.cycle < 2
                                     or uniform(&solution.stream) < ANNEALED_SHARE):
            refine_periods(worker)
