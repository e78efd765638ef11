from libc.string cimport memset

from nsga_core._core.deadline cimport end_of_share, is_interrupted, is_past
from nsga_core._core.models.closed_loop.construction cimport open_by_slope_scaling, open_like
from nsga_core._core.models.closed_loop.data cimport SCORES, Data
from nsga_core._core.models.closed_loop.evaluation cimport totals_size
from nsga_core._core.models.closed_loop.genome cimport (
    block_size, block_start, genome_size, read_weights, weights_start,
)
from nsga_core._core.models.closed_loop.iterated_search cimport (
    WALKS, continue_walk, try_other_periods, walk_size,
)
from nsga_core._core.models.closed_loop.local_search cimport (
    avoid_missing_arcs, descend, write_solution,
)
from nsga_core._core.models.closed_loop.solution cimport (
    Search, begin_period, set_weights, take_search,
)
from nsga_core._core.models.closed_loop.solution_pool cimport Pool, count_at, normalise, offer
from nsga_core._core.random cimport Stream, below, mix, stream_from, uniform
from nsga_core._core.team cimport Team, claim, run_team
from nsga_core._core.types cimport NO_MEMORY, f64, isize, u64
from nsga_core._core.workspace cimport Scratch, raise_for, release, take

cdef enum:
    MOST_FLIPS = 3  # in a perturbation
    FLOW_TIME_SHARES = 3  # subproblems without local search get one such share of the time
    DESCENT_TIME_SHARES = 4  # and where there are walks, the other subproblems one of the rest

# Cumulative probabilities of where a descent starts. The rest is for perturbed openings.
cdef f64 FROM_SLOPE_SCALING = 0.2, FROM_OTHER_PERIOD = 0.3, FROM_OWN_OPENINGS = 0.6

cdef struct Job:
    Pool* pool
    const f64* genomes
    isize rows
    isize searched
    f64* walks
    u64 seed
    f64 end
    int threads

cdef struct Worker:
    Search search
    f64* block
    f64* totals


cdef void take_worker(Scratch* scratch, const Job* job, Worker* worker) noexcept nogil:
    cdef const Data* data = job.pool.data
    memset(worker, 0, sizeof(Worker))
    take_search(scratch, data, job.end, &worker.search)
    worker.block = <f64*>take(scratch, block_size(data), sizeof(f64))
    worker.totals = <f64*>take(scratch, totals_size(data), sizeof(f64))


cdef void use_weights(Search* search, const Pool* pool, const f64* genome) noexcept nogil:
    cdef f64 weights[SCORES]
    cdef f64 by_score[SCORES]
    cdef isize k
    read_weights(pool.data, genome, pool.objectives, weights)
    memset(by_score, 0, sizeof(by_score))
    for k in range(pool.objectives):
        by_score[pool.score[k]] = weights[k] * pool.sign[k] * pool.scale[k]
    set_weights(&search.solution, by_score)


cdef void offer_solution(Pool* pool, Worker* worker) noexcept nogil:
    write_solution(&worker.search, worker.block)
    offer(pool, worker.search.solution.period, worker.block, worker.totals)


cdef void find_flows(const Job* job, Worker* worker, isize period, f64 end) noexcept nogil:
    cdef const Data* data = job.pool.data
    cdef Search* search = &worker.search
    cdef const f64* genome
    cdef isize row
    cdef int flips
    for row in range(job.searched, job.rows):
        if is_past(&search.deadline, end):
            break
        genome = job.genomes + row * genome_size(data)
        use_weights(search, job.pool, genome)
        # With few periods, openings that no weights favour make up much of the front.
        flips = below(&search.stream, MOST_FLIPS) if below(&search.stream, data.periods) == 0 else 0
        open_like(search, genome + block_start(data, period), flips)
        offer_solution(job.pool, worker)


cdef void search_openings(const Job* job, Worker* worker, isize period, f64 end) noexcept nogil:
    """A descent that is cut short is worth little. So the subproblems take turns, from a random
    one, until the time is up. Only those that fill an empty pool share the time evenly.
    """
    cdef Pool* pool = job.pool
    cdef const Data* data = pool.data
    cdef Search* search = &worker.search
    cdef Stream* stream = &search.stream
    cdef const f64* genome
    cdef const f64* own
    cdef f64 draw, stop
    cdef bint was_empty = not count_at(pool, period)
    cdef isize turn, first = below(stream, job.searched)
    for turn in range(job.searched):
        if is_past(&search.deadline, end) and (
                count_at(pool, period) or is_interrupted(&search.deadline)):
            break
        stop = end_of_share(end, job.searched - turn if was_empty else 1)
        genome = job.genomes + (first + turn) % job.searched * genome_size(data)
        own, draw = genome + block_start(data, period), uniform(stream)
        use_weights(search, pool, genome)
        if was_empty:
            open_by_slope_scaling(search, 0, stop)
        elif draw < FROM_SLOPE_SCALING:
            open_by_slope_scaling(search, uniform(stream), stop)
        elif draw < FROM_OTHER_PERIOD:  # periods share their fixed and transport costs
            open_like(search, genome + block_start(data, below(stream, data.periods)), 0)
        elif draw < FROM_OWN_OPENINGS:
            open_like(search, own, 0)
        else:  # the flipped facilities are locked for this descent, and free in the next
            open_like(search, own, 1 + below(stream, MOST_FLIPS))
            descend(search, stop)
            offer_solution(pool, worker)
        descend(search, stop)
        avoid_missing_arcs(search, stop)
        offer_solution(pool, worker)


cdef void walk_to_extremes(const Job* job, Worker* worker, isize period, f64 end) noexcept nogil:
    """For cost and impact only: no other score depends on arcs, which are what ties the layers.

    A walk resumes from its best openings, so the two take turns, each with all of the time.
    """
    cdef Pool* pool = job.pool
    cdef const Data* data = pool.data
    cdef const f64* chosen = NULL
    cdef const f64* genome
    cdef isize row, k, score = 0, due = (<isize>pool.generation + period) % WALKS
    for row in range(min(pool.objectives, job.rows)):
        genome = job.genomes + row * genome_size(data)
        for k in range(pool.objectives):
            if pool.score[k] < WALKS and genome[weights_start(data) + k] == 1:
                use_weights(&worker.search, pool, genome)
                try_other_periods(&worker.search, pool, genome, worker.block, worker.totals, end)
                if not chosen or pool.score[k] == due:
                    chosen, score = genome, pool.score[k]
    if chosen:
        use_weights(&worker.search, pool, chosen)
        continue_walk(&worker.search, pool, chosen,
                      job.walks + (period * WALKS + score) * walk_size(data), worker.block,
                      worker.totals, end)


cdef int solve_periods(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Job* job = <Job*>team.job
    cdef int mark = scratch.used
    cdef Worker worker
    cdef Search* search = &worker.search
    cdef isize period, periods_left
    cdef f64 end
    take_worker(scratch, job, &worker)
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    while not is_interrupted(&search.deadline):
        period = claim(team)
        if period < 0:
            break
        periods_left = (job.pool.data.periods - period + job.threads - 1) // job.threads
        end = end_of_share(search.deadline.end, periods_left)
        search.stream = stream_from(job.seed + mix(period))
        begin_period(&search.solution, period)
        find_flows(job, &worker, period, end_of_share(end, FLOW_TIME_SHARES))
        if job.walks:
            search_openings(job, &worker, period, end_of_share(end, DESCENT_TIME_SHARES))
            walk_to_extremes(job, &worker, period, end)
        else:
            search_openings(job, &worker, period, end)
    return release(scratch, mark, search.deadline.status)


cdef int solve_subproblems(Scratch* scratch, Pool* pool, const f64[:, ::1] genomes, isize searched,
                           f64* walks, u64 seed, f64 end, int threads) except -1:
    cdef isize rows = genomes.shape[0]
    cdef Job job = Job(pool, &genomes[0, 0], rows, min(searched, rows), walks, seed, end, threads)
    cdef int status
    with nogil:
        normalise(pool)
        status = run_team(scratch, solve_periods, &job, pool.data.periods, threads)
    return raise_for(status)
