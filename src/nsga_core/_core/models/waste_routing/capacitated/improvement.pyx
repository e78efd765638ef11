# Simulated annealing for the plain capacitated problem: one depot, one fleet, one waste type,
# symmetric arcs, and no limit but on loads and vehicles. With nothing to price but arcs, a move
# takes about half the general search's time. Plans stay feasible throughout.
#
#   solution           linked routes, with undo
#   ruin_and_recreate  the main move
#   two_opt            exchanges of two arcs, which long routes need
from libc.math cimport INFINITY

from nsga_core._core.deadline cimport Deadline, deadline_at, end_of_share, is_interrupted
from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.waste_routing.capacitated.ruin_and_recreate cimport ruin_and_recreate
from nsga_core._core.models.waste_routing.capacitated.solution cimport (
    LONGEST_STRING, Solution, accept, load_plan, reject, store_plan,
)
from nsga_core._core.models.waste_routing.capacitated.two_opt cimport two_opt
from nsga_core._core.models.waste_routing.data cimport Compiled, Data
from nsga_core._core.models.waste_routing.genome cimport genome_size, read_routes, write_routes
from nsga_core._core.models.waste_routing.plan cimport Plan, take_plan
from nsga_core._core.random cimport below, stream_from, uniform
from nsga_core._core.team cimport Team, claim, run_team
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, now, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release

cdef f64 DESCENT_SHARE = 0.05  # of a generation's moves
cdef f64 USUAL_STRING = 10, STRING_SHARE = 0.2  # the longest string, or this share of a long route

cdef enum:
    STRIDE = 100  # moves between looks at the clock
    TWO_OPT_TRIES = 4  # before each ruin
    # Seeds come from a window that slides along the routes, so that their data stays in the cache.
    WINDOW = 32

cdef struct Job:
    const Data* data
    f64* chains
    f64* children
    u64 seed
    f64 temperature  # in arcs
    f64 cooling  # the logarithm of the last temperature over the first
    f64 moves
    f64 end
    int threads


cdef void anneal(Solution* solution, Deadline* deadline, f64 longest, f64 temperature, f64 cooling,
                 f64 moves, f64 end) noexcept nogil:
    cdef isize done = 0, n = solution.customers, start = below(&solution.stream, n)
    cdef f64 started = now(), share = 0, current, threshold
    cdef i32 seed
    while share < 1 and end > started and not is_interrupted(deadline):
        current = temperature * exp_of(share * cooling)
        for _ in range(STRIDE):
            seed = <i32>((start + done + below(&solution.stream, WINDOW)) % n)
            threshold = -current * log_of(uniform(&solution.stream))
            for _ in range(TWO_OPT_TRIES):
                if two_opt(solution, seed, threshold):
                    accept(solution)
                    break
            threshold = -current * log_of(uniform(&solution.stream))
            if ruin_and_recreate(solution, seed, longest, threshold):
                accept(solution)
            else:
                reject(solution)
            done += 1
        share = max(done / moves, (now() - started) / (end - started) if end < INFINITY else 0)


cdef int advance_chain(const Job* job, Deadline* deadline, isize chain, f64 end) noexcept nogil:
    cdef Scratch* scratch = deadline.scratch
    cdef const Data* data = job.data
    cdef int mark = scratch.used
    cdef isize offset = chain * genome_size(data)
    cdef Solution solution
    cdef Plan plan
    take_plan(scratch, data, &plan)
    cdef int status = (
        NO_MEMORY if scratch.failed else read_routes(scratch, data, job.chains + offset, &plan)
        or load_plan(scratch, data, &plan, &solution))
    if status != OK:
        return release(scratch, mark, status)
    solution.stream = stream_from(job.seed + 8 * <u64>chain)
    cdef f64 size = <f64>data.customers / plan.routes
    cdef f64 longest = min(size, clamp(STRING_SHARE * size, USUAL_STRING, LONGEST_STRING))
    anneal(&solution, deadline, longest, job.temperature, job.cooling,
           job.moves * (1 - DESCENT_SHARE), end_of_share(end, 1 / (1 - DESCENT_SHARE)))
    store_plan(&solution, &plan)
    write_routes(data, &plan, 0, job.chains + offset)
    anneal(&solution, deadline, longest, 0, 0, job.moves * DESCENT_SHARE, end)
    store_plan(&solution, &plan)
    write_routes(data, &plan, 0, job.children + offset)
    return release(scratch, mark, deadline.status)


cdef int advance_chains(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Job* job = <Job*>team.job
    cdef Deadline deadline = deadline_at(scratch, job.end)
    cdef int status = OK
    cdef isize chain
    while status == OK:
        chain = claim(team)
        if chain < 0:
            break
        status = advance_chain(job, &deadline, chain,
                               end_of_share(job.end, 1 + (team.tasks - 1 - chain) // job.threads))
    return status


def applies_to(Compiled compiled not None):
    cdef const Data* data = &compiled.data
    return (data.depots == data.fleets == data.types == 1 and data.sites == 0
            and data.customers > 1 and data.cost_per_arc > 0 and data.arcs == data.arcs_inward
            and min(data.max_length, data.max_collection, data.max_duration) == INFINITY)


def improve(Workspace workspace not None, Compiled compiled not None, f64[:, ::1] chains not None,
            f64[:, ::1] children not None, u64 seed, *, f64 temperature, f64 final_temperature,
            f64 moves, f64 seconds, int threads):
    """Anneals each of the feasible `chains` further, in place, with `moves` for each.

    Each child becomes its chain after a short descent. Temperatures are in typical arcs.
    """
    require_width(chains.shape[1], genome_size(&compiled.data))
    require_width(children.shape[1], genome_size(&compiled.data))
    if not applies_to(compiled) or not 0 < chains.shape[0] == children.shape[0]:
        raise ValueError("needs a plain capacitated instance, and a child for each chain")
    cdef Job job = Job(&compiled.data, &chains[0, 0], &children[0, 0], seed,
                       temperature * compiled.typical_arc, log_of(final_temperature / temperature),
                       moves, now() + seconds, threads)
    cdef int status
    with nogil:
        status = run_team(&workspace.scratch, advance_chains, &job, chains.shape[0], threads)
    raise_for(status)
