# One generation of local improvement. A child gets weights, then plants that suit them, and then
# the best generation and financing for those plants. Each has its own random stream, so the
# outcome does not depend on how many threads share the work.
from libc.math cimport fabs
from libc.string cimport memcpy

from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.models.energy_portfolio.building cimport (
    Builder, detour, dispatch_all, iterate, load_plants, meet_demand, must_stop, settle,
    take_builder, trim, weigh_generation, weigh_money,
)
from nsga_core._core.models.energy_portfolio.dispatch cimport is_past
from nsga_core._core.models.energy_portfolio.evaluation cimport Portfolio
from nsga_core._core.models.energy_portfolio.financing cimport (
    Financing, fund_at_ratio, fund_by_weight, open_financing, ratio_of, store_funding,
)
from nsga_core._core.models.energy_portfolio.genome cimport (
    builds, first_weight_gene, genome_size, write_genome,
)
from nsga_core._core.models.energy_portfolio.portfolio cimport (
    COST_OF_CAPITAL, EMISSIONS, JOBS, NPV, OBJECTIVES, Data, Plan, take_plan,
)
from nsga_core._core.random cimport Stream, below, mix, stream_from, uniform
from nsga_core._core.team cimport Team, claim, run_team
from nsga_core._core.types cimport NO_MEMORY, f64, i32, isize, now, u8, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take

import numpy as np

cdef f64 LEAST_WEIGHT = 1e-7  # so that every objective still breaks ties
cdef f64 REPAIR_GRACE = 0.2  # seconds, so that even the shortest run has a feasible plan

cdef enum:
    REFINEMENTS = 4  # of a blend of two dispatches

cdef struct Job:
    const Data* data
    f64* genomes
    const i32* aims
    u8* finished
    const f64* spans
    const u8* chosen
    f64 detour_share
    f64 detour_loss
    isize kicks
    u64 seed
    f64 deadline
    f64 child_seconds

# Generation in every cell, and its part of the first three objectives.
cdef struct Output:
    f64* energy
    f64 totals[COST_OF_CAPITAL]

cdef struct Bench:
    const Job* job
    Builder builder
    Plan plan
    Output low
    Output high
    f64 weights[OBJECTIVES]  # the worth of one unit of each objective, in its own sign


cdef void draw_weights(const Job* job, Stream* stream, i32 aim, f64 boldness,
                       f64* genes) noexcept nogil:
    """Weights on the objectives' spans: for the aim alone, near the parent's, or afresh."""
    cdef f64 largest = 0, tie_weight = exp_of(-8 - 7 * uniform(stream)), draw
    cdef isize k
    for k in range(OBJECTIVES):
        genes[k] = clamp(genes[k], 0, 1) * job.chosen[k]
        largest = max(largest, genes[k])
    cdef bint is_fresh = largest < LEAST_WEIGHT or uniform(stream) < 0.2 * boldness
    largest = 0
    for k in range(OBJECTIVES):
        draw = uniform(stream)
        if aim >= 0:
            genes[k] = 1 if k == aim else tie_weight
        elif is_fresh:
            genes[k] = -log_of(draw) * (1 if below(stream, 4) else exp_of(-4 * uniform(stream)))
        else:
            genes[k] = max(genes[k], 1e-3) * exp_of(boldness * (draw - uniform(stream)))
        genes[k] *= job.chosen[k]
        largest = max(largest, genes[k])
    for k in range(OBJECTIVES):
        genes[k] = max(genes[k] / largest, LEAST_WEIGHT)


cdef bint choose_plants(Bench* bench, bint is_detour, isize kicks) noexcept nogil:
    """False if demand cannot be met."""
    cdef Builder* builder = &bench.builder
    if not meet_demand(builder):
        return False
    weigh_money(builder, bench.weights)
    if is_detour:
        detour(builder, bench.job.detour_loss)
        return True
    settle(builder)
    if kicks:
        weigh_money(builder, bench.weights)
        iterate(builder, kicks)
    return True


cdef void note_output(const Builder* builder, Output* output) noexcept nogil:
    cdef const Data* data = builder.data
    cdef const f64* energy = builder.fleet.energy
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


cdef inline f64 lead(const f64* weights, const Output* one, const Output* other) noexcept nogil:
    cdef isize k
    cdef f64 total = 0
    for k in range(COST_OF_CAPITAL):
        total += weights[k] * (one.totals[k] - other.totals[k])
    return total


cdef void blend_generation(Bench* bench, isize varied) noexcept nogil:
    """Weights only find the corners of what given plants can do. This finds a point on an edge.

    It draws a level of one objective between two corners, and narrows them down around it.
    """
    cdef Builder* builder = &bench.builder
    cdef Output* low = &bench.low
    cdef Output* high = &bench.high
    cdef Output middle
    cdef f64 weights[OBJECTIVES]
    cdef f64 target, share
    cdef isize cell
    memcpy(weights, bench.weights, sizeof(weights))
    note_output(builder, low)
    weights[varied] *= exp_of(3 * (2 * uniform(&builder.stream) - 1))
    weigh_generation(builder, weights)
    dispatch_all(builder)
    note_output(builder, high)
    if high.totals[varied] < low.totals[varied]:
        low, high = high, low
    if high.totals[varied] <= low.totals[varied] * (1 + 1e-9):
        memcpy(bench.plan.energy, bench.low.energy, builder.data.cells * sizeof(f64))
        return
    target = low.totals[varied] + uniform(&builder.stream) * (
        high.totals[varied] - low.totals[varied])
    middle.energy = bench.plan.energy
    for _ in range(0 if must_stop(builder) else REFINEMENTS):
        weights[varied] = 0
        weights[varied] = lead(weights, low, high) / (high.totals[varied] - low.totals[varied])
        weigh_generation(builder, weights)
        dispatch_all(builder)
        note_output(builder, &middle)
        if not (lead(weights, &middle, low) > 1e-7 * fabs(weights[varied] * target)
                and low.totals[varied] < middle.totals[varied] < high.totals[varied]):
            break
        if middle.totals[varied] > target:
            high[0], middle = middle, high[0]
        else:
            low[0], middle = middle, low[0]
        bench.plan.energy = middle.energy
    share = clamp((target - low.totals[varied]) / (high.totals[varied] - low.totals[varied]), 0, 1)
    for cell in range(builder.data.cells):
        bench.plan.energy[cell] = low.energy[cell] + share * (high.energy[cell] - low.energy[cell])


cdef void choose_generation(Bench* bench, bint blends) noexcept nogil:
    cdef Builder* builder = &bench.builder
    cdef const u8* chosen = bench.job.chosen
    if blends and chosen[NPV] + chosen[EMISSIONS] + chosen[JOBS] > 1 and not must_stop(builder):
        blend_generation(bench, JOBS if chosen[JOBS] else EMISSIONS)
    else:
        memcpy(bench.plan.energy, builder.fleet.energy, builder.data.cells * sizeof(f64))


cdef void choose_financing(Bench* bench, bint blends) noexcept nogil:
    cdef Financing* financing = &bench.builder.financing
    cdef Stream* stream = &bench.builder.stream
    cdef const Job* job = bench.job
    cdef f64 npv_weight = bench.weights[NPV], ratio_weight = -bench.weights[COST_OF_CAPITAL]
    cdef f64 least, most
    open_financing(financing, bench.plan.built)
    if blends and job.chosen[NPV] and job.chosen[COST_OF_CAPITAL]:
        fund_by_weight(financing, npv_weight, ratio_weight * exp_of(3 * uniform(stream)))
        financing.cheap, financing.best = financing.best, financing.cheap
        fund_by_weight(financing, npv_weight, ratio_weight * exp_of(-3 * uniform(stream)))
        financing.rich, financing.best = financing.best, financing.rich
        least, most = ratio_of(&financing.cheap), ratio_of(&financing.rich)
        fund_at_ratio(financing, least + uniform(stream) * (most - least))
    else:
        fund_by_weight(financing, npv_weight, ratio_weight)
    store_funding(financing, &bench.plan)


cdef void improve_child(Bench* bench, isize row) noexcept nogil:
    cdef const Job* job = bench.job
    cdef const Data* data = job.data
    cdef Builder* builder = &bench.builder
    cdef Stream* stream = &builder.stream
    cdef f64* genome = job.genomes + row * genome_size(data)
    cdef f64* genes = genome + first_weight_gene(data)
    cdef i32 aim = job.aims[row]
    cdef isize k, cell, plants = 0
    builder.stream = stream_from(mix(job.seed + row))
    for cell in range(data.cells):
        builder.fleet.built[cell] = builds(data, genome, cell)
        plants += builder.fleet.built[cell]
    cdef bint is_detour = plants and uniform(stream) < job.detour_share
    draw_weights(job, stream, aim, 0.3 if is_detour else 1.5, genes)
    for k in range(OBJECTIVES):
        bench.weights[k] = genes[k] / job.spans[k] * (1 if k == NPV or k == JOBS else -1)
    load_plants(builder)
    weigh_generation(builder, bench.weights)
    cdef isize kicks = job.kicks if aim >= 0 else below(stream, 4) == 0
    cdef bint is_met = choose_plants(bench, is_detour, kicks)
    choose_generation(bench, is_met and aim < 0 and below(stream, 2))
    if is_met and aim < 0:
        trim(builder, bench.plan.energy)
    memcpy(bench.plan.built, builder.fleet.built, data.cells * sizeof(u8))
    choose_financing(bench, aim < 0 and below(stream, 3))
    write_genome(data, &bench.plan, genome)


cdef int work(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Job* job = <const Job*>team.job
    cdef int mark = scratch.used
    cdef Bench bench
    bench.job = job
    take_builder(scratch, job.data, &bench.builder)
    take_plan(scratch, job.data, &bench.plan)
    bench.low.energy = <f64*>take(scratch, job.data.cells, sizeof(f64))
    bench.high.energy = <f64*>take(scratch, job.data.cells, sizeof(f64))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    bench.builder.dispatch.deadline = job.deadline + REPAIR_GRACE
    cdef isize row = claim(team)
    while row == 0 or (row > 0 and not is_past(&bench.builder.dispatch, job.deadline)):
        bench.builder.deadline = min(job.deadline, now() + job.child_seconds)
        improve_child(&bench, row)
        job.finished[row] = True
        row = claim(team)
    return release(scratch, mark, bench.builder.dispatch.status)


def improve(Workspace workspace not None, Portfolio portfolio not None,
            f64[:, ::1] genomes not None, const i32[::1] aims not None, u64 seed, *,
            const f64[::1] spans not None, const u8[::1] chosen not None, f64 detour_share,
            f64 detour_loss, isize kicks, f64 seconds, f64 child_seconds, int threads):
    """Improve genomes in place, and tell which were reached in time. The first always is.

    A child seeks the objective that its aim names, with that many kicks, or for -1 a compromise.
    """
    cdef isize count = genomes.shape[0]
    if (genomes.shape[1] != genome_size(&portfolio.data) or aims.shape[0] != count or not count
            or spans.shape[0] != OBJECTIVES or chosen.shape[0] != OBJECTIVES):
        raise ValueError("the arrays do not fit the instance")
    finished = np.zeros(count, np.uint8)
    cdef u8[::1] flags = finished
    cdef Job job = Job(&portfolio.data, &genomes[0, 0], &aims[0], &flags[0], &spans[0], &chosen[0],
                       detour_share, detour_loss, kicks, seed, now() + seconds, child_seconds)
    cdef int status
    with nogil:
        status = run_team(&workspace.scratch, work, &job, count, threads)
    raise_for(status)
    return finished.view(bool)
