# One generation of the default search. A child gets a goal near its parent, perhaps loses or
# changes a part of its plan, is rebuilt, and is then improved for as long as that looks promising.
# Each child has its own random stream, so the outcome does not depend on the number of threads.
from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.models.bioenergy.chain cimport Chain, Data, Link, link_of
from nsga_core._core.models.bioenergy.design cimport (
    Design, Goal, Units, emission_price, is_short, key_count, load, state_program, store,
    take_design, value_of,
)
from nsga_core._core.models.bioenergy.drafts cimport Draft, take_draft
from nsga_core._core.models.bioenergy.estimates cimport (
    Estimator, prepare_estimates, take_estimator, trial_slot,
)
from nsga_core._core.models.bioenergy.genome cimport (
    genome_size, plan_genes, read_genome, tidy_plan, write_genome,
)
from nsga_core._core.models.bioenergy.moves cimport descend
from nsga_core._core.models.bioenergy.plan cimport Plan, Score, score_plan
from nsga_core._core.models.bioenergy.plants cimport (
    choose_plants, cover_demand, enlarge, fit_sizes, some_site,
)
from nsga_core._core.models.bioenergy.rebuilding cimport Fleet, assign_vehicles, relax, take_fleet
from nsga_core._core.models.bioenergy.regrouping cimport regroup
from nsga_core._core.models.bioenergy.routes cimport route_distance
from nsga_core._core.random cimport Stream, below, stream_from, uniform
from nsga_core._core.team cimport Team, claim, run_team
from nsga_core._core.types cimport INFEASIBLE, INTERRUPTED, NO_MEMORY, OK, f64, i32, isize, now, u64
from nsga_core._core.workspace cimport Scratch, Workspace, interrupted, raise_for, release

import numpy as np

cdef enum Kind:
    FILL  # the parent's structure, at another point of the front
    SLIDE  # the same, and then moves
    ANNEAL  # moves that may lose a little
    RESLOPE  # rebuilt, with fixed charges spread over the tonnes
    RUIN  # rebuilt after losing some stops or links
    REPLANT  # rebuilt with other plants

cdef enum:
    MOVES_PER_ITEM = 4  # in a first round, for each stop, link and plant's period
    MOST_MOVES = 400
    MOST_ROUNDS = 8

cdef f64 BOREDOM = 0.15

cdef struct Generation:
    const Data* data
    f64* genomes
    const f64* trials
    isize slots
    i32* tried  # by child: the slot of the plants that it tried, or -1
    u64 seed
    f64 deadline
    Units units
    Score cheapest  # the ends of the front so far; the violation is positive if there is none
    Score cleanest
    bint seeks_cost
    bint seeks_emissions

cdef struct Child:
    Design design
    Draft draft
    Fleet fleet
    Estimator estimator
    f64* genome
    f64 price  # of emissions, near the optimum
    f64 span  # of the front's costs
    f64 worthwhile  # the least gain for which another round is tried
    Score parent
    Score best  # of what has been written to the genome


cdef inline f64 power_between(Stream* stream, f64 low, f64 high) noexcept nogil:
    return exp_of(low + (high - low) * uniform(stream))


cdef Goal choose_goal(const Generation* job, Child* child, isize row, Kind kind,
                      bint is_large) noexcept nogil:
    """With two objectives, the first child seeks the least cost and the second least emissions."""
    cdef Stream* stream = &child.design.stream
    cdef f64 level = job.units.cost / job.units.emissions, span = 0, slope = level, bend
    if job.cheapest.violation == 0:
        if job.cheapest.cost > 0 and job.cheapest.emissions > 0:
            slope = level = clamp(job.cheapest.cost / job.cheapest.emissions, 1e-40, 1e40)
        span = job.cheapest.emissions - job.cleanest.emissions
        if span > 0:
            slope = clamp((job.cleanest.cost - job.cheapest.cost) / span, 1e-6 * level, 1e4 * level)
    child.worthwhile, child.span = 0, span * slope
    if not (job.seeks_cost and job.seeks_emissions):
        child.price = 1e6 * level if job.seeks_emissions else 0
    elif row < 2:
        child.price = level * (1e4 if row else 1e-6)
    elif child.parent.violation > 0 or span <= 0:
        child.price = slope * power_between(stream, -3, 2)
    else:
        child.price = clamp(child.genome[plan_genes(job.data)], slope / 30, slope * 30)
        if below(stream, 4) == 0:
            child.price = slope * power_between(stream, -2.5, 2.5)
        child.worthwhile = 5e-4 * span * (slope + child.price)
        if is_large:
            bend = 0.4 if kind < RESLOPE else 0 if kind == RUIN else 1
            child.price *= power_between(stream, -bend, bend)
            return Goal(child.price, child.price, 0)
        bend = power_between(stream, 0, 6 if kind <= SLIDE else 3)
        span *= power_between(stream, -6, -2.5 if kind == FILL else -1.5)
        span *= 2 * below(stream, 2) - 1
        return Goal(child.price / bend, child.price * bend,
                    child.parent.emissions + (span if kind <= RESLOPE or below(stream, 2) else 0))
    return Goal(child.price, child.price, 0)


cdef void ruin(const Data* data, Plan* plan, Stream* stream) noexcept nogil:
    """Take out the stops or the links of a period, a product or a plant, or some of each."""
    cdef int kind = below(stream, 6)
    cdef isize period = below(stream, data.periods), product = below(stream, data.products)
    cdef isize site = some_site(data, plan.size, stream, True), i, t, kept = 0
    cdef Link link
    for i in range(plan.stop_count):
        if not (kind == 0 and plan.stops[i].tour // data.vehicles == period
                or kind in (1, 2) and plan.site[plan.stops[i].tour] == site
                or kind == 5 and below(stream, plan.stop_count) < 8):
            plan.stops[kept] = plan.stops[i]
            kept += 1
    plan.stop_count, kept = kept, 0
    for i in range(plan.link_count):
        link = link_of(data, plan.links[i])
        if not (kind in (2, 3) and link.site == site or kind == 4 and link.product == product
                or kind == 5 and below(stream, plan.link_count) < 4):
            plan.links[kept] = plan.links[i]
            for t in range(data.periods):
                plan.amounts[kept * data.periods + t] = plan.amounts[i * data.periods + t]
            kept += 1
    plan.link_count = kept


cdef inline isize round_moves(const Design* design) noexcept nogil:
    cdef isize items = design.stop_count + design.link_count + 10
    items += design.plant_count * design.data.periods
    return min(MOVES_PER_ITEM * items, <isize>MOST_MOVES)


cdef void read_basis(Design* design, const f64* notes) noexcept nogil:
    cdef isize size = 0, keys = key_count(design.data)
    while size < design.data.most_rows and 0 <= notes[1 + size] < keys:
        design.basis[size] = <i32>notes[1 + size]
        size += 1
    design.basis_size = size


cdef void write_notes(const Design* design, f64 price, f64* notes) noexcept nogil:
    cdef isize i
    notes[0] = price
    for i in range(design.data.most_rows):
        notes[1 + i] = design.basis[i] if i < design.basis_size else -1


cdef f64 record(Child* child) noexcept nogil:
    """Write the design to the genome if it is the child's best. Gives the best one's value."""
    cdef Design* design = &child.design
    cdef f64 price = child.price if design.elastic else emission_price(design)
    store(design)
    fit_sizes(design.data, &design.plan, price)
    tidy_plan(design.data, &design.plan)
    cdef Score score = score_plan(design.data, &design.plan)
    if score.violation < child.best.violation or (
            score.violation == child.best.violation
            and value_of(design.goal, score) < value_of(design.goal, child.best)):
        child.best = score
        write_genome(design.data, &design.plan, child.genome)
        write_notes(design, price, child.genome + plan_genes(design.data))
    return value_of(design.goal, child.best)


cdef void store_regrouped(Child* child) noexcept nogil:
    cdef Design* design = &child.design
    cdef f64 price = child.price if is_short(design) else emission_price(design)
    cdef isize period
    for period in range(design.data.periods):
        regroup(design, &child.draft, period, price, child.fleet.load)
    store(design)


cdef int rebuild(Child* child, bint has_gaps, int enlargements) noexcept nogil:
    """Leaves a design that meets all demand, or gives INFEASIBLE."""
    cdef Design* design = &child.design
    cdef int status, tries = 4
    cdef bint lacks_plants
    while tries:
        state_program(design, True)
        status = relax(design, &child.fleet, child.price, has_gaps)
        if status != OK:
            return status
        lacks_plants = is_short(design)
        if lacks_plants and not enlargements and child.parent.violation == 0:
            return INFEASIBLE
        assign_vehicles(design, &child.fleet)
        store_regrouped(child)
        has_gaps = lacks_plants and enlargements > 0 and enlarge(design.data, design.plan.size,
                                                                 &design.stream)
        if has_gaps:
            enlargements -= 1
            continue
        status, tries = load(design, True), tries - 1
        if status == OK and is_short(design) and tries < 2:
            status = descend(design, &child.draft, 2 * round_moves(design), 0)
        if status != OK:
            return status
        if child.parent.violation > 0:
            record(child)
        store(design)
        if not is_short(design):
            return load(design, False)
    return INFEASIBLE


cdef i32 replant(Child* child, bint climbs) noexcept nogil:
    """Choose other plants, and give their slot among the trials."""
    cdef Design* design = &child.design
    cdef const Data* data = design.data
    cdef Estimator* guess = &child.estimator
    cdef f64 choices = data.sites * (data.sizes + 1)
    cdef f64 tries = power_between(&design.stream, 1, log_of(choices * (2 + choices / 20)))
    if climbs:
        tries = choices * choices * uniform(&design.stream)
    tries = min(tries, 2e7 / (data.centres * data.sites))
    prepare_estimates(data, guess, child.price)
    guess.boredom = BOREDOM * max(child.span, 0.05 * guess.need * guess.dearest)
    choose_plants(data, guess, design.plan.size, &design.stream, 1 + <isize>tries, climbs)
    return <i32>trial_slot(data, guess, design.plan.size)


cdef f64 typical_charge(const Design* design) noexcept nogil:
    """The fixed cost of an average stop or link."""
    cdef const Data* data = design.data
    cdef isize i
    cdef f64 total = 0
    cdef Link link
    for i in range(data.tours):
        total += data.tour_rate * route_distance(data, &design.routes[i])
    for i in range(design.link_count):
        link = link_of(data, design.links[i])
        total += data.link_cost[link.site * data.markets + link.market]
    return total / max(design.stop_count + design.link_count, 1)


cdef int refine(Child* child, Kind kind) noexcept nogil:
    """Rounds of moves, while they gain enough for the child to be able to overtake its parent."""
    cdef Design* design = &child.design
    cdef f64 aim = value_of(design.goal, child.parent) if child.parent.violation == 0 else INFINITY
    cdef f64 value = record(child), gain
    cdef int status = OK, turn
    if kind == FILL:
        return OK
    if kind == ANNEAL:
        status = descend(design, &child.draft, 8 * round_moves(design),
                         typical_charge(design) * power_between(&design.stream, -3, -0.5))
    for turn in range(MOST_ROUNDS):
        if status == OK:
            status = descend(design, &child.draft, round_moves(design) * min(turn + 1, 3), 0)
        if status != OK:
            break
        gain, value = value, record(child)
        gain -= value
        if now() > design.deadline or value - aim > 4 * gain + typical_charge(design) or (
                gain <= max(design.least_gain, child.worthwhile) and (turn or kind == SLIDE)):
            break
    return status


cdef int breed(const Generation* job, Child* child, isize row) noexcept nogil:
    cdef const Data* data = job.data
    cdef Design* design = &child.design
    cdef Plan* plan = &design.plan
    design.stream = stream_from(job.seed + 8 * <u64>row)
    child.genome = job.genomes + row * genome_size(data)
    read_genome(data, child.genome, plan)
    read_basis(design, child.genome + plan_genes(data))
    child.parent, child.best = score_plan(data, plan), Score(0, 0, INFINITY)
    cdef int draw = below(&design.stream, 100), status
    cdef Kind kind = (FILL if draw < 25 else SLIDE if draw < 50 else ANNEAL if draw < 52
                      else RESLOPE if draw < 60 else RUIN if draw < 68 else REPLANT)
    # Moves alone are too slow to bring many stops to a new goal, and so is a row for the target.
    cdef bint is_large = plan.stop_count > below(&design.stream, 300) + 40
    if is_large and kind < RESLOPE and below(&design.stream, 2):
        kind = RESLOPE
    design.goal = choose_goal(job, child, row, kind, is_large)
    if child.parent.violation > 0:
        if kind == REPLANT or plan.stop_count == 0:
            job.tried[row] = replant(child, plan.stop_count == 0)
        elif kind != SLIDE:
            ruin(data, plan, &design.stream)
        cover_demand(data, plan.size, &design.stream)
        status = rebuild(child, True, 4 + <int>data.sites // 2)
    elif kind == REPLANT:
        job.tried[row] = replant(child, below(&design.stream, 2 if is_large else 3) == 0)
        if is_large:  # a fresh start takes fewer pivots
            plan.stop_count = plan.link_count = design.basis_size = 0
            memset(plan.gathered, 0, data.centres * data.periods * sizeof(f64))
        status = rebuild(child, True, below(&design.stream, 4) == 0)
    elif kind == RUIN:
        ruin(data, plan, &design.stream)
        status = rebuild(child, True, 0)
    elif kind == RESLOPE:
        design.spread = 0.3 + uniform(&design.stream)
        status = rebuild(child, False, 0)
    else:
        status = load(design, False)
    if status == OK:
        status = refine(child, kind)
    return INTERRUPTED if status == INTERRUPTED else OK


cdef int work(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Generation* job = <Generation*>team.job
    cdef int mark = scratch.used, status = OK
    cdef Child child
    take_design(scratch, job.data, &child.design)
    take_draft(scratch, job.data, &child.draft)
    take_fleet(scratch, job.data, &child.fleet)
    take_estimator(scratch, job.data, &child.estimator)
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    child.design.units, child.design.deadline = job.units, job.deadline
    child.estimator.trials, child.estimator.slots = job.trials, job.slots
    cdef isize row = claim(team)
    while row >= 0 and status == OK and now() < job.deadline:
        status = INTERRUPTED if interrupted(scratch) else breed(job, &child, row)
        row = claim(team)
    return release(scratch, mark, status)


def improve(Workspace workspace not None, Chain chain not None, f64[:, ::1] genomes not None,
            u64 seed, *, units, const f64[:, ::1] ends not None, f64[::1] trials not None,
            bint seeks_cost, bint seeks_emissions, f64 seconds, int threads):
    """Change the genomes in place. `ends` are the scores of the cheapest and the cleanest plan.

    `trials` is a hash table, which counts how often each choice of plants has been tried.
    """
    if genomes.shape[1] != genome_size(&chain.data):
        raise ValueError(f"a genome has {genome_size(&chain.data)} genes, not {genomes.shape[1]}")
    if genomes.shape[0] == 0:
        return
    cdef i32[::1] tried = np.full(genomes.shape[0], -1, np.int32)
    cdef Generation job = Generation(
        &chain.data, &genomes[0, 0], &trials[0], trials.shape[0], &tried[0], seed, now() + seconds,
        Units(units[0], units[1], units[2], units[3]), Score(ends[0, 0], ends[0, 1], ends[0, 2]),
        Score(ends[1, 0], ends[1, 1], ends[1, 2]), seeks_cost, seeks_emissions)
    cdef int status
    cdef isize row
    with nogil:
        status = run_team(&workspace.scratch, work, &job, genomes.shape[0], threads)
        for row in range(genomes.shape[0]):
            if tried[row] >= 0:
                trials[tried[row]] += 1
    raise_for(status)
