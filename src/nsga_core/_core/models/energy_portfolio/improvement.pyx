# The local improvement of a memetic search. As in genetic local search (Ishibuchi and Murata 1998;
# Jaszkiewicz 2002), each child optimises a weighted sum with random weights of its own. Its plants
# are repaired, and then improved by iterated local search (Lourenco, Martin and Stuetzle 2003), in
# which dual prices bound each move's gain. Given the plants, generation is a generalised network
# flow for each period, and financing a minimum-cost flow whose ratio objective is linearised
# (Dinkelbach 1967). Dichotomic search (Aneja and Nair 1979) finds neighbouring optima of both, and
# many children take a convex combination of those. Each child has its own random stream, so the
# outcome does not depend on how many threads share the work.
#
#   data           the compiled instance
#   plan           a decoded genome
#   genome         the default genome: its layout, reading and writing
#   paper          the paper's chromosome and its decoder
#   evaluation     scoring, decoding and encoding, for Python
#   improvement    this entry: a child's weights, then its plants, generation and financing
#   solution       a candidate's plants and generation, and a thread's working state
#   weighted_sum   the value of each decision, and of a solution, under a child's weights
#   repair         adding plants until demand is met
#   local_search   dropping, building and replacing plants, with bounds on the gain
#   perturbation   random changes, and iterated local search
#   annealing      simulated annealing through infeasible plans, where capital is tight
#   dispatch       the best generation in one period, by a dual simplex method
#   financing      the best financing of given plants
from libc.math cimport fabs
from libc.string cimport memcpy, memset

from nsga_core._core.deadline cimport is_past
from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.energy_portfolio.annealing cimport anneal
from nsga_core._core.models.energy_portfolio.data cimport (
    COST_OF_CAPITAL, EMISSIONS, JOBS, NPV, OBJECTIVES, PROJECT_NPV, Compiled, Data,
)
from nsga_core._core.models.energy_portfolio.financing cimport (
    Financing, fund_at_ratio, fund_by_weight, load_spending, ratio_of, store_funding,
)
from nsga_core._core.models.energy_portfolio.genome cimport (
    builds, first_weight_gene, genome_size, write_genome,
)
from nsga_core._core.models.energy_portfolio.local_search cimport drop_idle_plants, local_search
from nsga_core._core.models.energy_portfolio.perturbation cimport iterated_local_search, random_step
from nsga_core._core.models.energy_portfolio.plan cimport Plan, take_plan
from nsga_core._core.models.energy_portfolio.repair cimport meet_demand
from nsga_core._core.models.energy_portfolio.solution cimport (
    Search, dispatch_all, load_plants, must_stop, take_search,
)
from nsga_core._core.models.energy_portfolio.weighted_sum cimport (
    set_generation_weights, set_money_weights,
)
from nsga_core._core.random cimport Stream, below, mix, stream_from, uniform
from nsga_core._core.team cimport Team, claim, run_team
from nsga_core._core.types cimport NO_MEMORY, f64, i32, isize, now, u8, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take

import numpy as np

cdef f64 REPAIR_GRACE = 0.2  # seconds, so that even the shortest run has a feasible plan

# The largest of a child's weights is 1, and they vary on a logarithmic scale.
cdef f64 MIN_WEIGHT = 1e-7  # so that every objective still breaks ties
cdef f64 MIN_PARENT_WEIGHT = 1e-3  # from which a step starts
cdef f64 WEIGHT_STEP = 1.5
cdef f64 SMALL_WEIGHT_STEP = 0.3  # for a child that takes a random step
cdef f64 NEW_WEIGHTS_PER_STEP = 0.2  # times the step: the probability of ignoring the parent's
cdef f64 LOG_SMALL_WEIGHT_RANGE = 4
cdef f64 MAX_LOG_TIE_WEIGHT = -8  # of the other objectives, where a child has a target
cdef f64 LOG_TIE_WEIGHT_RANGE = 7
cdef f64 LOG_WEIGHT_SPREAD = 3  # to either side, for the vertices that start a dichotomic search

# Both are relative.
cdef f64 LEVEL_TOLERANCE = 1e-9
cdef f64 GAIN_TOLERANCE = 1e-7

cdef enum:
    DICHOTOMIC_STEPS = 4  # between two dispatches
    SMALL_WEIGHT_ONE_IN = 4  # of the new weights
    # Of the children without a target:
    PERTURB_ONE_IN = 4
    VERTEX_GENERATION_ONE_IN = 2  # the others take a convex combination
    VERTEX_FINANCING_ONE_IN = 3  # likewise

cdef struct Job:
    const Data* data
    f64* genomes
    const i32* targets
    const i32* annealing_moves
    u8* finished
    const f64* ranges
    const u8* chosen
    f64 random_step_share
    f64 random_step_loss
    isize perturbations
    u64 seed
    f64 end
    f64 child_seconds

# Generation in every cell, and its part of the first three objectives.
cdef struct Output:
    f64* energy
    f64 totals[COST_OF_CAPITAL]

cdef struct Worker:
    const Job* job
    Search search
    Plan plan
    Output low
    Output high
    f64 weights[OBJECTIVES]  # the value of one unit of each objective, in its own sign


cdef void draw_weights(const Job* job, Stream* stream, i32 target, f64 step,
                       f64* stored, f64* genes) noexcept nogil:
    """Weights on the objectives' ranges: for the target alone, near the parent's, or new."""
    cdef f64 tie_weight = exp_of(MAX_LOG_TIE_WEIGHT - LOG_TIE_WEIGHT_RANGE * uniform(stream))
    cdef f64 largest = 0, draw
    cdef isize k
    for k in range(OBJECTIVES):
        genes[k] = clamp(stored[NPV if k == PROJECT_NPV else k], 0, 1) * job.chosen[k]
        largest = max(largest, genes[k])
    cdef bint is_new = largest < MIN_WEIGHT or uniform(stream) < NEW_WEIGHTS_PER_STEP * step
    largest = 0
    for k in range(OBJECTIVES):
        draw = uniform(stream)
        if target >= 0:
            genes[k] = 1 if k == target else tie_weight
        elif is_new:
            genes[k] = -log_of(draw) * (1 if below(stream, SMALL_WEIGHT_ONE_IN)
                                        else exp_of(-LOG_SMALL_WEIGHT_RANGE * uniform(stream)))
        else:
            genes[k] = max(genes[k], MIN_PARENT_WEIGHT) * exp_of(step * (draw - uniform(stream)))
        genes[k] *= job.chosen[k]
        largest = max(largest, genes[k])
    for k in range(OBJECTIVES):
        genes[k] = max(genes[k] / largest, MIN_WEIGHT)
    memcpy(stored, genes, PROJECT_NPV * sizeof(f64))
    stored[NPV] = max(genes[NPV], genes[PROJECT_NPV])
    # Unless it is chosen, npv breaks no ties for project_npv, since it can favour idle plants.
    if job.chosen[PROJECT_NPV] and not job.chosen[NPV]:
        genes[NPV] = 0


cdef bint choose_plants(Worker* worker, bint is_random_step, isize perturbations,
                        isize annealing_moves) noexcept nogil:
    """False if demand cannot be met."""
    cdef Search* search = &worker.search
    if not meet_demand(search, 0):
        return False
    set_money_weights(search, worker.weights)
    if is_random_step:
        random_step(search, worker.job.random_step_loss)
        return True
    if annealing_moves:
        anneal(search, annealing_moves)
    else:
        local_search(search)
    if perturbations:
        set_money_weights(search, worker.weights)
        iterated_local_search(search, perturbations)
    return True


cdef void store_output(const Search* search, Output* output) noexcept nogil:
    cdef const Data* data = search.data
    cdef const f64* energy = search.current.energy
    cdef isize row, source, cell
    cdef f64 npv = 0, emissions = 0, jobs = 0
    memcpy(output.energy, energy, data.cells * sizeof(f64))
    for row in range(data.periods * data.areas):
        for source in range(data.sources):
            cell = row * data.sources + source
            npv += energy[cell] * data.energy_npv[cell]
            emissions += energy[cell] * data.emissions[source]
            jobs += energy[cell] * data.jobs[source]
    output.totals[NPV], output.totals[EMISSIONS], output.totals[JOBS] = npv, emissions, jobs


cdef inline f64 weighted_gain(const f64* weights, const Output* one,
                              const Output* other) noexcept nogil:
    cdef isize k
    cdef f64 total = 0
    for k in range(COST_OF_CAPITAL):
        total += weights[k] * (one.totals[k] - other.totals[k])
    return total


cdef void interpolate_generation(Worker* worker, isize varied) noexcept nogil:
    """Weighted sums find only the vertices of the given plants' front. This finds a point between.

    It draws a level of one objective between two vertices, narrows them down around it by
    dichotomic search, and takes a convex combination.
    """
    cdef Search* search = &worker.search
    cdef Output* low = &worker.low
    cdef Output* high = &worker.high
    cdef Output middle
    cdef f64 weights[OBJECTIVES]
    cdef f64 level, share
    cdef isize cell
    memcpy(weights, worker.weights, sizeof(weights))
    weights[NPV], weights[PROJECT_NPV] = weights[NPV] + weights[PROJECT_NPV], 0  # alike in energy
    store_output(search, low)
    weights[varied] *= exp_of(LOG_WEIGHT_SPREAD * (2 * uniform(&search.stream) - 1))
    set_generation_weights(search, weights)
    cdef bint is_solved = dispatch_all(search)
    store_output(search, high)
    if high.totals[varied] < low.totals[varied]:
        low, high = high, low
    if not is_solved or (high.totals[varied] - low.totals[varied]
                         <= LEVEL_TOLERANCE * fabs(low.totals[varied])):
        memcpy(worker.plan.energy, worker.low.energy, search.data.cells * sizeof(f64))
        return
    level = low.totals[varied] + uniform(&search.stream) * (
        high.totals[varied] - low.totals[varied])
    middle.energy = worker.plan.energy
    for _ in range(0 if must_stop(search) else DICHOTOMIC_STEPS):
        weights[varied] = 0
        weights[varied] = weighted_gain(weights, low, high) / (
            high.totals[varied] - low.totals[varied])
        set_generation_weights(search, weights)
        if not dispatch_all(search):
            break
        store_output(search, &middle)
        if not (weighted_gain(weights, &middle, low)
                > GAIN_TOLERANCE * fabs(weights[varied] * level)
                and low.totals[varied] < middle.totals[varied] < high.totals[varied]):
            break
        if middle.totals[varied] > level:
            high[0], middle = middle, high[0]
        else:
            low[0], middle = middle, low[0]
        worker.plan.energy = middle.energy
    share = clamp((level - low.totals[varied]) / (high.totals[varied] - low.totals[varied]), 0, 1)
    for cell in range(search.data.cells):
        worker.plan.energy[cell] = low.energy[cell] + share * (high.energy[cell] - low.energy[cell])


cdef void choose_generation(Worker* worker, bint interpolates) noexcept nogil:
    cdef Search* search = &worker.search
    cdef const u8* chosen = worker.job.chosen
    cdef bint has_trade_off = ((chosen[NPV] | chosen[PROJECT_NPV]) + chosen[EMISSIONS]
                               + chosen[JOBS] > 1)
    if interpolates and has_trade_off and not must_stop(search):
        interpolate_generation(worker, JOBS if chosen[JOBS] else EMISSIONS)
    else:
        memcpy(worker.plan.energy, search.current.energy, search.data.cells * sizeof(f64))


cdef void choose_financing(Worker* worker, bint interpolates) noexcept nogil:
    cdef Financing* financing = &worker.search.financing
    cdef Stream* stream = &worker.search.stream
    cdef const Job* job = worker.job
    cdef f64 npv_weight = worker.weights[NPV], ratio_weight = -worker.weights[COST_OF_CAPITAL]
    cdef f64 least, most
    load_spending(financing, worker.plan.built)
    if interpolates and job.chosen[NPV] and job.chosen[COST_OF_CAPITAL]:
        fund_by_weight(financing, npv_weight,
                       ratio_weight * exp_of(LOG_WEIGHT_SPREAD * uniform(stream)))
        financing.low_cost, financing.best = financing.best, financing.low_cost
        fund_by_weight(financing, npv_weight,
                       ratio_weight * exp_of(-LOG_WEIGHT_SPREAD * uniform(stream)))
        financing.high_npv, financing.best = financing.best, financing.high_npv
        least, most = ratio_of(&financing.low_cost), ratio_of(&financing.high_npv)
        fund_at_ratio(financing, least + uniform(stream) * (most - least))
    else:
        fund_by_weight(financing, npv_weight, ratio_weight)
    store_funding(financing, &worker.plan)


cdef void improve_child(Worker* worker, isize row) noexcept nogil:
    cdef const Job* job = worker.job
    cdef const Data* data = job.data
    cdef Search* search = &worker.search
    cdef Stream* stream = &search.stream
    cdef f64* genome = job.genomes + row * genome_size(data)
    cdef f64 genes[OBJECTIVES]
    cdef i32 target = job.targets[row]
    cdef isize k, cell, plants = 0
    search.stream = stream_from(mix(job.seed + row))
    for cell in range(data.cells):
        search.current.built[cell] = builds(data, genome, cell)
        plants += search.current.built[cell]
    cdef isize moves = job.annealing_moves[row]
    cdef bint is_random_step = plants and not moves and uniform(stream) < job.random_step_share
    draw_weights(job, stream, target, SMALL_WEIGHT_STEP if is_random_step else WEIGHT_STEP,
                 genome + first_weight_gene(data), genes)
    for k in range(OBJECTIVES):
        worker.weights[k] = genes[k] / job.ranges[k] * (
            -1 if k == EMISSIONS or k == COST_OF_CAPITAL else 1)
    load_plants(search)
    set_generation_weights(search, worker.weights)
    cdef isize perturbations = (job.perturbations if target >= 0
                                else below(stream, PERTURB_ONE_IN) == 0)
    cdef bint is_met = choose_plants(worker, is_random_step, perturbations, moves)
    choose_generation(worker, is_met and target < 0 and below(stream, VERTEX_GENERATION_ONE_IN))
    if is_met and (target < 0 or is_random_step):
        set_money_weights(search, worker.weights)  # since the ratio has moved with the plants
        drop_idle_plants(search, worker.plan.energy)
    memcpy(worker.plan.built, search.current.built, data.cells * sizeof(u8))
    choose_financing(worker, target < 0 and below(stream, VERTEX_FINANCING_ONE_IN))
    write_genome(data, &worker.plan, genome)


cdef void take_worker(Scratch* scratch, const Job* job, Worker* worker) noexcept nogil:
    memset(worker, 0, sizeof(Worker))
    worker.job = job
    take_search(scratch, job.data, job.end + REPAIR_GRACE, &worker.search)
    take_plan(scratch, job.data, &worker.plan)
    worker.low.energy = <f64*>take(scratch, job.data.cells, sizeof(f64))
    worker.high.energy = <f64*>take(scratch, job.data.cells, sizeof(f64))


cdef int work(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Job* job = <const Job*>team.job
    cdef int mark = scratch.used
    cdef Worker worker
    take_worker(scratch, job, &worker)
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef isize row = claim(team)
    while row == 0 or (row > 0 and not is_past(&worker.search.deadline, job.end)):
        worker.search.improvement_end = min(job.end, now() + job.child_seconds)
        improve_child(&worker, row)
        job.finished[row] = True
        row = claim(team)
    return release(scratch, mark, worker.search.deadline.status)


def improve(Workspace workspace not None, Compiled compiled not None, f64[:, ::1] genomes not None,
            u64 seed, *, const i32[::1] targets not None,
            const i32[::1] annealing_moves not None, const f64[::1] ranges not None,
            const u8[::1] chosen not None, f64 random_step_share, f64 random_step_loss,
            isize perturbations, f64 seconds, f64 child_seconds, int threads):
    """Improve genomes in place, and tell which were reached in time. The first always is.

    A child whose target is an objective optimises that alone, with that many perturbations. With a
    target of -1 it optimises a weighted sum. One with annealing moves makes those in place of its
    first descent.
    """
    cdef isize count = genomes.shape[0]
    require_width(genomes.shape[1], genome_size(&compiled.data))
    if not count or targets.shape[0] != count or annealing_moves.shape[0] != count:
        raise ValueError("expected at least one genome, and a target and moves for each")
    if ranges.shape[0] != OBJECTIVES or chosen.shape[0] != OBJECTIVES:
        raise ValueError("expected a range and a flag for each objective")
    finished = np.zeros(count, np.uint8)
    cdef u8[::1] flags = finished
    cdef Job job = Job(&compiled.data, &genomes[0, 0], &targets[0], &annealing_moves[0], &flags[0],
                       &ranges[0], &chosen[0], random_step_share, random_step_loss, perturbations,
                       seed, now() + seconds, child_seconds)
    cdef int status
    with nogil:
        status = run_team(&workspace.scratch, work, &job, count, threads)
    raise_for(status)
    return finished.view(bool)
