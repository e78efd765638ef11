# One generation of local improvement. As in multi-objective genetic local search (Ishibuchi and
# Murata 1998), each offspring is improved under a weighted sum of its own, here of cost and
# emissions, with a cap on facilities as an epsilon constraint. Both are drawn near the parent's.
# The method is iterated local search (Lourenço, Martin and Stützle 2003) over add, drop and swap
# moves. Those are estimated as in fast interchange (Whitaker 1983; Resende and Werneck 2007), at
# the dual prices of the plants' capacities, and only promising ones have their flows solved. Some
# offspring take a random step instead, towards non-convex parts of the front. Each has its own
# random stream, so the outcome does not depend on how many threads share the work.
#
#   data            the compiled instance
#   genome          its layout, reading and writing
#   evaluation      scores and plans of genomes
#   paper           the first population of the paper's preset
#   transport       the flows of a type to a class, by successive shortest paths
#   min_cost_flow   their cost by the network simplex method, where many plants are full
#   solution        a thread's state; costing and accepting a change
#   local_search    the descent, and the order of its neighbourhoods
#   moves           the candidate list
#   plant_moves     add, drop and swap plants
#   centre_moves    open, close and swap centres
#   source_moves    shift and exchange sources
#   perturbation    random changes between descents
from libc.string cimport memset

from nsga_core._core.maths cimport clamp, exp_of
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.treatment_network.data cimport Compiled, Data, weighted, weights_for
from nsga_core._core.models.treatment_network.genome cimport (
    WEIGHT, first_cap_in, fraction_in, genome_size, write_sites, write_weights,
)
from nsga_core._core.models.treatment_network.local_search cimport descend
from nsga_core._core.models.treatment_network.perturbation cimport (
    draw_budget_price, perturb, unfix_all,
)
from nsga_core._core.models.treatment_network.solution cimport (
    Search, Solution, accept, copy_solution, free_search, is_feasible, must_stop, read_solution,
    take_search, take_solution, worsening,
)
from nsga_core._core.random cimport Stream, below, stream_from, uniform
from nsga_core._core.team cimport Team, claim, run_team
from nsga_core._core.types cimport NO_MEMORY, OK, f64, isize, now, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release

cdef f64 PENALTY_FACTOR = 1e7  # a unit of violation, against the greatest cost of a solution
cdef f64 TIE_BREAK = 1e-7  # the least weight of either objective, when both count

# A uniform draw picks the next weight: any, the nearer of 0 and 1, a nearby one, or else the same.
cdef f64 RANDOM_WEIGHT_BELOW = 0.07
cdef f64 EXTREME_WEIGHT_BELOW = 0.1
cdef f64 NEARBY_WEIGHT_BELOW = 0.8

# A step in a weight's log-odds is a cubic in a uniform draw. Near 0 and 1 it is stretched, since
# the objectives' scales may be off by any factor.
cdef f64 LINEAR_STEP = 0.4
cdef f64 CUBIC_STEP = 3
cdef f64 EXTREME_WEIGHT = 0.01
cdef f64 EXTREME_STRETCH = 1.4
cdef f64 LEAST_ODDS_WEIGHT = 1e-5  # keeps the odds away from 0 and infinity

# A uniform draw picks the next cap: the same, a higher one, or else a lower one.
cdef f64 SAME_CAP_BELOW = 0.4
cdef f64 HIGHER_CAP_BELOW = 0.7

cdef enum:
    LONG_STEP_ONE_IN = 8  # the cap changes by more than one
    LONG_STEP_DIVISOR = 8  # and then by up to about one part in this many
    # One of eight draws picks a random step: other flows alone, a perturbation alone, one with a
    # descent in which no source moves, or else one with a full descent.
    STEP_DRAWS = 8
    FLOWS_ONLY_BELOW = 2
    NO_DESCENT_BELOW = 4
    FIXED_SOURCES_BELOW = 7
    SINGLE_WEIGHT_ONE_IN = 2  # the other random steps combine the flows of two weights

cdef struct Job:
    const Data* data
    f64* genomes
    u64 seed
    f64 end
    bint seeks_profit
    bint seeks_emissions
    bint seeks_facilities
    f64 random_step_rate
    f64 perturbation_rate
    isize extreme_rounds


cdef f64 nearby_weight(Stream* stream, f64 weight) noexcept nogil:
    """Multiplies the odds by a factor that is mostly near 1."""
    cdef f64 step = 2 * uniform(stream) - 1
    weight = clamp(weight, LEAST_ODDS_WEIGHT, 1 - LEAST_ODDS_WEIGHT)
    if weight < EXTREME_WEIGHT or weight > 1 - EXTREME_WEIGHT:
        step *= EXTREME_STRETCH
    cdef f64 odds = weight / (1 - weight) * exp_of(step * (LINEAR_STEP + CUBIC_STEP * step * step))
    return odds / (1 + odds)


cdef f64 next_weight(const Job* job, Stream* stream, f64 weight) noexcept nogil:
    if job.seeks_profit != job.seeks_emissions:
        return job.seeks_emissions
    cdef f64 draw = uniform(stream)
    if draw < EXTREME_WEIGHT_BELOW:
        weight = uniform(stream) if draw < RANDOM_WEIGHT_BELOW else weight > 0.5
    elif draw < NEARBY_WEIGHT_BELOW:
        weight = nearby_weight(stream, weight)
    return clamp(weight, TIE_BREAK, 1 - TIE_BREAK)


cdef isize next_cap(const Job* job, Search* s) noexcept nogil:
    cdef isize facilities = s.current.totals.facilities, step = 1
    cdef f64 draw = uniform(&s.stream)
    if not job.seeks_facilities:
        return s.data.centres + s.data.plants
    if draw < SAME_CAP_BELOW:
        return facilities
    if below(&s.stream, LONG_STEP_ONE_IN) == 0:
        step += below(&s.stream, 2 + facilities // LONG_STEP_DIVISOR)
    if draw < HIGHER_CAP_BELOW and (job.seeks_profit or job.seeks_emissions):
        return facilities + step
    return facilities - step


cdef bint is_preferred(const Search* s, const Solution* best, isize cap) noexcept nogil:
    cdef isize over = max(s.current.totals.facilities, cap) - max(best.totals.facilities, cap)
    if over and is_feasible(&s.current.totals) and is_feasible(&best.totals):
        return over < 0
    return worsening(s, &s.current.totals, &best.totals) <= 0


cdef void iterated_local_search(Search* s, isize rounds, f64 perturbation_rate,
                                Solution* best) noexcept nogil:
    """Further rounds follow by chance. Leaves the best solution that it meets in `best`."""
    cdef isize cap = s.cap
    accept(s)
    descend(s)
    copy_solution(&s.current, best)
    while (rounds > 0 or uniform(&s.stream) < perturbation_rate) and not must_stop(s):
        rounds -= 1
        s.cap, s.budget_price = cap, draw_budget_price(s)
        perturb(s)
        accept(s)
        descend(s)
        unfix_all(s)
        s.cap, s.budget_price = max(cap, best.totals.facilities), 0
        accept(s)
        descend(s)
        if is_preferred(s, best, cap):
            copy_solution(&s.current, best)
        else:
            copy_solution(best, &s.current)


cdef void random_step(Search* s) noexcept nogil:
    """Look for plans in non-convex parts of the front, which weighted sums cannot reach."""
    cdef int draw = below(&s.stream, STEP_DRAWS)
    if draw < FLOWS_ONLY_BELOW:
        return
    perturb(s)
    if draw < NO_DESCENT_BELOW:
        return
    if draw < FIXED_SOURCES_BELOW:
        memset(s.fixed_source, True, s.data.sources)
    accept(s)
    descend(s)


cdef void start_search(Search* s, f64 weight, f64* genome) noexcept nogil:
    s.weights, s.budget_price = weights_for(s.data, weight), 0
    s.max_cost = 1 + weighted(s.weights, s.data.max_cost, s.data.max_emissions)
    s.penalty = PENALTY_FACTOR * s.max_cost
    read_solution(s, genome)
    unfix_all(s)
    write_weights(s.data, weight, weight, 0, genome)


cdef void improve_extreme(const Job* job, Search* s, Solution* best, f64* genome,
                          bint for_emissions) noexcept nogil:
    """A longer search for the best profit or emissions, with any number of facilities."""
    start_search(s, 1 - TIE_BREAK if for_emissions else TIE_BREAK, genome)
    s.cap = job.data.centres + job.data.plants
    iterated_local_search(s, job.extreme_rounds, 0, best)
    write_sites(job.data, best.centre_of, best.built, genome)


cdef void improve_offspring(const Job* job, Search* s, Solution* best, f64* genome) noexcept nogil:
    cdef const Data* data = s.data
    cdef isize first_cap = first_cap_in(data, genome)
    cdef f64 second_weight, weight = fraction_in(data, genome, WEIGHT)
    if first_cap and job.seeks_profit and job.seeks_emissions:
        weight = clamp(weight, TIE_BREAK, 1 - TIE_BREAK)
    else:
        weight = next_weight(job, &s.stream, weight)
    start_search(s, weight, genome)
    s.cap = first_cap if first_cap else next_cap(job, s)
    if first_cap or uniform(&s.stream) >= job.random_step_rate:
        iterated_local_search(s, 0, 0 if first_cap else job.perturbation_rate, best)
        write_sites(data, best.centre_of, best.built, genome)
        return
    random_step(s)
    write_sites(data, s.current.centre_of, s.current.built, genome)
    if job.seeks_profit and job.seeks_emissions and below(&s.stream, SINGLE_WEIGHT_ONE_IN):
        second_weight = nearby_weight(&s.stream, nearby_weight(&s.stream, weight))
        write_weights(data, weight, second_weight, uniform(&s.stream), genome)


cdef int work(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Job* job = <const Job*>team.job
    cdef int mark = scratch.used
    cdef Search search
    cdef Solution best
    cdef f64* genome
    take_search(scratch, job.data, job.end, &search)
    take_solution(scratch, job.data, &best)
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef isize offspring = claim(team)
    while offspring >= 0 and not must_stop(&search):
        search.stream = stream_from(job.seed + 8 * <u64>offspring)
        genome = job.genomes + offspring * genome_size(job.data)
        if job.extreme_rounds and offspring < job.seeks_profit + job.seeks_emissions:
            improve_extreme(job, &search, &best, genome, offspring == job.seeks_profit)
        else:
            improve_offspring(job, &search, &best, genome)
        offspring = claim(team)
    free_search(&search)
    if search.deadline.status == OK and scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    return release(scratch, mark, search.deadline.status)


def improve(Workspace workspace not None, Compiled compiled not None, f64[:, ::1] genomes not None,
            u64 seed, *, bint profit, bint emissions, bint facilities, f64 random_step_rate,
            f64 perturbation_rate, isize extreme_rounds, f64 seconds, int threads):
    """Change each genome in place, towards the objectives that are flagged.

    A share `random_step_rate` of them take a random step. The others descend, and after each
    descent are perturbed with probability `perturbation_rate`. If there are `extreme_rounds`, the
    first genomes seek profit alone and then emissions alone, with that many perturbations.
    """
    require_width(genomes.shape[1], genome_size(&compiled.data))
    if not genomes.shape[0]:
        return
    cdef Job job = Job(&compiled.data, &genomes[0, 0], seed, now() + seconds,
                       profit, emissions, facilities, random_step_rate, perturbation_rate,
                       extreme_rounds)
    cdef int status
    with nogil:
        status = run_team(&workspace.scratch, work, &job, genomes.shape[0], threads)
    raise_for(status)
