# The default search.
#
# Periods are independent, so under a weighted sum of the objectives each is a fixed-charge flow
# problem of its own. Every generation solves some of these weighted subproblems, and keeps the
# solutions in a pool for each period. A subproblem starts from dynamic slope scaling (Kim and
# Pardalos 1999) or from a plan's openings, which may be perturbed. A local search then adds, drops
# and swaps facilities (Kuehn and Hamburger 1963): Lagrangian estimates rank the moves, and the best
# are tried by solving the flows again. Weighted sums cannot reach non-convex parts of the front, so
# each offspring takes from the pool the solutions that minimise an achievement function for a
# random reference point (Wierzbicki 1980), and convex combinations of flows fill the gaps.
#
# data              the compiled instance
# genome            the default genome's layout
# evaluation        scoring, decoding and encoding
# cycle_cancelling  fits a dense starting plan into a genome
# paper             the paper's chromosome and its operators
# crossover         exchanges periods between two genomes
# solution_pool     each period's solutions, kept between generations
# offspring         assembles genomes from the pool
# subproblems       fills the pool; threads share out the periods
# solution          one period's openings and flows, and a thread's state
# construction      first openings: slope scaling, random flips and repair
# local_search      the descent over openings
# iterated_search   long walks toward the least cost and impact, where openings are limited
# perturbation      their steps
# move_estimates    ranks one layer's moves
# intake            all flows for given openings, by way of the collection centres' intake
# linear_program    the same exactly, where arcs are missing or openings are limited
# subnetworks       one subnetwork's flows, by column generation
# prices            marginal costs at the facilities, from the flows' duals
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.closed_loop.data cimport COST, Compiled, Data
from nsga_core._core.models.closed_loop.genome cimport genome_size, weights_start
from nsga_core._core.models.closed_loop.offspring cimport assemble_offspring
from nsga_core._core.models.closed_loop.solution_pool cimport Pool, count_at, open_pool
from nsga_core._core.models.closed_loop.subproblems cimport solve_subproblems
from nsga_core._core.random cimport Random
from nsga_core._core.types cimport f64, isize, now
from nsga_core._core.workspace cimport Scratch, Workspace

import numpy as np

from nsga_core._core.models.closed_loop.iterated_search import walks_shape

cdef enum:
    # A generation's weight vectors besides one for each objective: with local search, and without.
    SEARCHED_WEIGHTS = 10
    FLOW_ONLY_WEIGHTS = 12
    # Of the former, these too seek the least cost, which is the hardest extreme point to reach.
    COST_WEIGHTS = 2

# The shares that take random weights. Crowding favours the front's edges, and these its knee.
cdef f64 RANDOM_SUBPROBLEMS = 0.5, RANDOM_OFFSPRING = 0.3
cdef f64 FIRST_FILL_STEPS = 2  # filling an empty pool may take as long as this many steps
cdef f64 LARGEST_TIME_SHARE = 0.8  # of what is left of the run, for one step


cdef f64 end_of_step(f64 seconds, f64 end_of_run) noexcept:
    cdef f64 moment = now()
    return moment + min(seconds, LARGEST_TIME_SHARE * (end_of_run - moment))


cdef bint has_empty_period(const Pool* pool) noexcept:
    cdef isize period
    for period in range(pool.data.periods):
        if not count_at(pool, period):
            return True
    return False


def improve(Workspace workspace not None, Compiled compiled not None, f64[:, ::1] genomes not None,
            Random random not None, *, scores, signs, pool_arrays, f64[:, :, ::1] walks,
            f64 seconds_left, f64 seconds, int threads):
    """Add to the pool and remake the genomes from it. Returns how many there was time for.

    `scores` and `signs` give the objectives. Each step may take `seconds` of the `seconds_left`.
    Without `walks` there is no iterated search.
    """
    cdef const Data* data = &compiled.data
    cdef Scratch* scratch = &workspace.scratch
    cdef Pool pool
    cdef f64 end = now() + seconds_left
    require_width(genomes.shape[1], genome_size(data))
    if not genomes.shape[0]:
        return 0
    if walks is not None and np.shape(walks) != walks_shape(compiled):
        raise ValueError(f"the walks must have the shape {walks_shape(compiled)}")
    cdef f64* first_walk = NULL if walks is None else &walks[0, 0, 0]
    open_pool(&pool, data, scores, signs, pool_arrays)
    cdef isize m = pool.objectives, searched = m + SEARCHED_WEIGHTS

    if has_empty_period(&pool):
        starts = np.eye(m, genome_size(data), weights_start(data))
        solve_subproblems(scratch, &pool, starts, m, NULL, random.seed(),
                          end_of_step(FIRST_FILL_STEPS * seconds, end), threads)

    rows = np.arange(searched + (FLOW_ONLY_WEIGHTS if m > 1 else 0))
    starts = np.asarray(genomes).take(rows, 0, mode="wrap")
    made = assemble_offspring(scratch, &pool, starts, m if m > 1 else searched, RANDOM_SUBPROBLEMS,
                              &random.stream, end_of_step(seconds, end))
    if COST in scores:
        cost_weights = starts[:m, weights_start(data) + scores.index(COST)]
        starts[searched - COST_WEIGHTS:searched] = starts[cost_weights.argmax()]
    solve_subproblems(scratch, &pool, starts[:made], searched, first_walk, random.seed(),
                      end_of_step(seconds, end), threads)

    cdef isize extremes = min(m, genomes.shape[0] // 2) if m > 1 else genomes.shape[0]
    return assemble_offspring(scratch, &pool, genomes, extremes, RANDOM_OFFSPRING, &random.stream,
                              end_of_step(seconds, end))
