# One generation of local improvement. Each child gets bounds on the objectives other than cost,
# then sites and depots, and is then annealed part by part, with ruin and recreate by string removal
# (Christiaens and Vanden Berghe 2020) under adaptive penalties. Every task has its own random
# stream, so the outcome does not depend on how many threads share the work.
#
#   data          the instance, its distances and neighbour lists
#   genome        the default genome; paper has the chromosome of Rabbani et al. 2017
#   plan          a decoded genome and its score; evaluation does that for a population
#   tails         the best ways from a last customer through the open sites
#   construction  savings routes (Clarke and Wright 1964), and the optimal split (Prins 2004)
#   crossover     the routes of one region from the other parent
#   bounds        a child's epsilon-constraints
#   solution      the local search's state, with undo
#   insertion     the cheapest place for a customer
#   moves         ruin and recreate, tail swaps, changes of depot and fleet
#   annealing     acceptance, cooling and the penalty weights
#   sites         which sites to open, and for which type
#   depots        which depots to open
#   parts         the decomposition of a large plan
#   capacitated/  a faster search for the least cost of a plain CVRP, with a map of its own
#   collection/   the search for the further rules of waste collection, with a map of its own
from libc.string cimport memcpy, memset

from nsga_core._core.deadline cimport end_of_share, is_expired, is_interrupted
from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.waste_routing.annealing cimport Schedule, anneal
from nsga_core._core.models.waste_routing.bounds cimport next_bound
from nsga_core._core.models.waste_routing.construction cimport construct, load_resplit
from nsga_core._core.models.waste_routing.depots cimport depots_are_a_choice, try_depots
from nsga_core._core.models.waste_routing.genome cimport (
    LENGTH_CAP, PENALTIES, WEIGHT_RANGE, cap_gene, cap_of, genome_size, order_sites, read_routes,
    write_routes, write_sites,
)
from nsga_core._core.models.waste_routing.data cimport Data, Compiled
from nsga_core._core.models.waste_routing.parts cimport divide_plan, load_part
from nsga_core._core.models.waste_routing.plan cimport (
    LONGEST_ROUTE, SCORES, SEPARATION, TOTAL_SEPARATION, Plan, score_plan, take_plan,
)
from nsga_core._core.models.waste_routing.sites cimport LowerBounds, choose_sites
from nsga_core._core.models.waste_routing.solution cimport (
    Search, is_violated, set_cap, store_routes, take_search,
)
from nsga_core._core.models.waste_routing.tails cimport fill_tails
from nsga_core._core.random cimport below, stream_from, uniform
from nsga_core._core.team cimport Team, claim, run_team
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, now, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take

import numpy as np

cdef enum:
    SITE_TRIES = 60

cdef f64 FIRST_WEIGHT = 50  # in typical arcs, for a limit that is passed by its own size

cdef struct Worker:
    Search search
    Plan plan
    Plan spare
    f64* tally

cdef struct Job:
    const Data* data
    f64 typical_arc
    f64* genomes
    f64* located  # the children once they have their sites and depots
    i32* borders  # of each child's parts
    isize parts
    isize cost_children
    bint bounded[<int>SCORES]
    u64 seed
    int threads
    Schedule schedule  # its iterations are for each child
    f64 end


cdef int take_worker(Scratch* scratch, const Data* data, f64 typical_arc,
                     Worker* worker) noexcept nogil:
    memset(worker, 0, sizeof(Worker))
    take_search(scratch, data, typical_arc, &worker.search)
    take_plan(scratch, data, &worker.plan)
    take_plan(scratch, data, &worker.spare)
    worker.tally = <f64*>take(scratch, 2 * data.depots, sizeof(f64))
    return NO_MEMORY if scratch.failed else OK


cdef void read_weights(Search* search, const f64* genome) noexcept nogil:
    cdef const f64* genes = genome + cap_gene(search.data) + 1
    cdef int penalty
    for penalty in range(PENALTIES):
        search.weights[penalty] = FIRST_WEIGHT * search.unit * exp_of(
            clamp(genes[penalty], -WEIGHT_RANGE, WEIGHT_RANGE))


cdef void write_weights(const Search* search, f64* genome) noexcept nogil:
    cdef f64* genes = genome + cap_gene(search.data) + 1
    cdef int penalty
    # A limit that never bound has drifted to no weight, which would mislead the next trial.
    for penalty in range(PENALTIES):
        genes[penalty] = clamp(log_of(search.weights[penalty] / (FIRST_WEIGHT * search.unit)),
                               -2, 12)


cdef void raise_weights(Search* search) noexcept nogil:
    """Meeting a violated limit or a new cap may be worth any part of the plan's cost."""
    cdef f64 costly = search.now.totals.cost * exp_of(8 * uniform(&search.stream) - 2)
    cdef int penalty
    for penalty in range(PENALTIES):
        if penalty == LENGTH_CAP:
            search.weights[penalty] = max(costly, search.unit)
        elif is_violated(&search.now.totals, penalty):
            search.weights[penalty] = max(search.weights[penalty],
                                          costly / search.now.totals.routes)


def build(Compiled compiled not None, f64[:, ::1] out not None, u64 seed):
    """Fill each row with a first plan."""
    cdef Workspace workspace = Workspace()
    cdef Worker worker
    cdef isize row
    cdef int status = OK
    require_width(out.shape[1], genome_size(&compiled.data))
    raise_for(take_worker(&workspace.scratch, &compiled.data, compiled.typical_arc, &worker))
    out[:, :] = 0
    with nogil:
        worker.search.stream = stream_from(seed)
        for row in range(out.shape[0]):
            read_weights(&worker.search, &out[row, 0])
            status = construct(&worker.search, &worker.plan)
            if status != OK:
                break
            write_routes(&compiled.data, &worker.plan, 0, &out[row, 0])
            write_sites(&compiled.data, &worker.plan, &out[row, 0])
    raise_for(status)


cdef LowerBounds set_bounds(const Job* job, Worker* worker, isize child,
                            f64* genome) noexcept nogil:
    cdef Search* search = &worker.search
    cdef f64 scores[<int>SCORES]
    cdef LowerBounds bounds = LowerBounds(0, 0)
    order_sites(job.data, &search.tails, cap_of(job.data, genome), &worker.plan)
    score_plan(job.data, &worker.plan, worker.tally, scores)
    genome[cap_gene(job.data)] = 0
    if child >= job.cost_children:
        if job.bounded[<int>SEPARATION]:
            bounds.separation = next_bound(&search.stream, scores[<int>SEPARATION], 1, 1)
        if job.bounded[<int>TOTAL_SEPARATION]:
            bounds.total_separation = next_bound(&search.stream, scores[<int>TOTAL_SEPARATION],
                                                 1, 0.2)
        if job.bounded[<int>LONGEST_ROUTE]:
            genome[cap_gene(job.data)] = max(
                next_bound(&search.stream, scores[<int>LONGEST_ROUTE], -1, 0.4), 0)
    set_cap(search, cap_of(job.data, genome))
    return bounds


cdef int locate_child(const Job* job, Worker* worker, isize child, f64 end) noexcept nogil:
    cdef Search* search = &worker.search
    cdef const Data* data = job.data
    cdef f64* genome = job.located + child * genome_size(data)
    cdef Schedule schedule = job.schedule
    search.stream = stream_from(job.seed + 8 * <u64>child * <u64>(job.parts + 1))
    cdef int status = read_routes(search.scratch, data, genome, &worker.plan)
    if status != OK:
        return status
    fill_tails(data, &search.tails, worker.plan.sites)
    read_weights(search, genome)
    cdef LowerBounds bounds = set_bounds(job, worker, child, genome)
    schedule.seconds = end - now()
    status = load_resplit(search, &worker.plan, &worker.spare)
    if status != OK:
        return status
    raise_weights(search)
    end = now() + schedule.seconds
    cdef int kind = below(&search.stream, 8)
    if data.visits:
        # Routes favour the sites that they were made for, so some changes go unpriced.
        choose_sites(search, worker.plan.sites, bounds, 1 + kind % 2 if kind < 3 else 0,
                     0 if kind == 0 else SITE_TRIES, end)
        schedule.seconds = end - now()
    if schedule.iterations > 0 and depots_are_a_choice(search):
        status = try_depots(search, &schedule)
    if status != OK:
        return status
    store_routes(&search.now, &worker.plan)
    status = divide_plan(search, &worker.plan, job.parts, &worker.spare,
                         job.borders + child * (job.parts + 1))
    write_routes(data, &worker.spare, 0, genome)
    write_sites(data, &worker.plan, genome)
    write_weights(search, genome)
    memcpy(job.genomes + child * genome_size(data), genome, genome_size(data) * sizeof(f64))
    return status


cdef int route_part(const Job* job, Worker* worker, isize child, isize part,
                    f64 seconds) noexcept nogil:
    cdef Search* search = &worker.search
    cdef const i32* borders = job.borders + child * (job.parts + 1)
    cdef f64* genome = job.genomes + child * genome_size(job.data)
    cdef Schedule schedule = job.schedule
    if borders[part] == borders[part + 1]:
        return OK
    search.stream = stream_from(job.seed + 8 * (<u64>child * <u64>(job.parts + 1) + <u64>part + 1))
    read_weights(search, job.located + child * genome_size(job.data))
    cdef int status = load_part(search, &worker.plan, borders, job.parts, part)
    if status != OK:
        return status
    schedule.iterations = schedule.iterations * search.member_count / job.data.customers
    schedule.seconds = seconds
    anneal(search, &schedule)
    store_routes(&search.best, &worker.spare)
    write_routes(job.data, &worker.spare, worker.plan.starts[borders[part]], genome)
    if part == 0:
        write_weights(search, genome)
    return OK


cdef inline f64 end_of_task(const Job* job, const Team* team, isize task) noexcept nogil:
    return end_of_share(job.end, 1 + (team.tasks - 1 - task) // job.threads)


cdef int locate_children(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Job* job = <Job*>team.job
    cdef Worker worker
    cdef int mark = scratch.used, status = take_worker(scratch, job.data, job.typical_arc, &worker)
    cdef isize child
    while status == OK and not is_interrupted(&worker.search.deadline):
        child = claim(team)
        if child < 0:
            break
        status = locate_child(job, &worker, child, end_of_task(job, team, child))
    return release(scratch, mark, worker.search.deadline.status or status)


cdef int route_parts(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Job* job = <Job*>team.job
    cdef Worker worker
    cdef int mark = scratch.used, status = take_worker(scratch, job.data, job.typical_arc, &worker)
    cdef isize task, child = -1
    cdef const f64* genome
    worker.search.deadline.end = job.end
    while status == OK and not is_expired(&worker.search.deadline):
        task = claim(team)
        if task < 0:
            break
        if task // job.parts != child:
            child = task // job.parts
            genome = job.located + child * genome_size(job.data)
            status = read_routes(scratch, job.data, genome, &worker.plan)
            if status != OK:
                break
            fill_tails(job.data, &worker.search.tails, worker.plan.sites)
            set_cap(&worker.search, cap_of(job.data, genome))
        status = route_part(job, &worker, child, task % job.parts,
                            end_of_task(job, team, task) - now())
    return release(scratch, mark, worker.search.deadline.status or status)


def temperature_at(f64 progress, f64 first, f64 last):
    """Geometric cooling. Python's power comes from the C library, and so is not portable."""
    return first * exp_of(progress * log_of(last / first))


def improve(Workspace workspace not None, Compiled compiled not None, f64[:, ::1] genomes not None,
            u64 seed, *, isize parts, isize cost_children, bounded, f64 temperature,
            f64 final_temperature, f64 moves, f64 depot_share, f64 seconds_to_locate,
            f64 seconds_left, f64 seconds, int threads):
    """Improves `genomes` in place, with `moves` for each, of which a share tries other depots.

    The first `cost_children` seek the least cost alone. The others do so within bounds near their
    parent's values, in the scores that are `bounded`. If locating overruns, routing may go beyond
    `seconds`, but not beyond `seconds_left`.
    """
    cdef isize children = genomes.shape[0]
    require_width(genomes.shape[1], genome_size(&compiled.data))
    if children == 0:
        return
    cdef f64[:, ::1] located = np.array(genomes)
    cdef i32[:, ::1] borders = np.zeros((children, parts + 1), np.int32)
    cdef f64 started = now()
    cdef int status
    cdef Job job
    memset(&job, 0, sizeof(Job))
    job.data, job.typical_arc = &compiled.data, compiled.typical_arc
    job.genomes, job.located, job.borders = &genomes[0, 0], &located[0, 0], &borders[0, 0]
    job.parts, job.cost_children, job.seed, job.threads = parts, cost_children, seed, threads
    for objective in bounded:
        job.bounded[<int>objective] = True
    job.schedule = Schedule(moves * depot_share, 0, temperature, final_temperature)
    job.end = started + seconds_to_locate
    with nogil:
        status = run_team(&workspace.scratch, locate_children, &job, children, threads)
        if status == OK:
            # Routing keeps its turn even if locating, parts of which cannot be cut short, overran.
            job.end = max(started + seconds, min(now() + seconds / 2, started + seconds_left))
            job.schedule.iterations = moves * (1 - depot_share)
            status = run_team(&workspace.scratch, route_parts, &job, children * parts, threads)
    raise_for(status)
