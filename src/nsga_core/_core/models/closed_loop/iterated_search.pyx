from libc.math cimport INFINITY, fabs
from libc.string cimport memcmp, memcpy

from nsga_core._core.deadline cimport is_past
from nsga_core._core.models.closed_loop.construction cimport open_like
from nsga_core._core.models.closed_loop.data cimport (
    COLLECTION, FACILITY_KINDS, Compiled, Data, count_of,
)
from nsga_core._core.models.closed_loop.genome cimport block_start
from nsga_core._core.models.closed_loop.linear_program cimport optimise_flows
from nsga_core._core.models.closed_loop.local_search cimport (
    ALL_LAYERS, avoid_missing_arcs, descend, improve_layers, write_solution,
)
from nsga_core._core.models.closed_loop.perturbation cimport perturb
from nsga_core._core.models.closed_loop.solution cimport (
    SUBNETWORKS, Search, Solution, subnetwork_of,
)
from nsga_core._core.models.closed_loop.solution_pool cimport Pool, hash_openings, offer
from nsga_core._core.random cimport below, uniform
from nsga_core._core.types cimport f64, isize

cdef enum:
    FACILITIES_PER_ITERATION = 2  # these two give the iterations in a generation
    MOST_ITERATIONS = 80
    FAILURES = 2  # in a layer's turn
    MOST_OTHER_PERIODS = 6

# Shares of the value: how much worse than its best a walk may become, and within how much more the
# best flows are sought, after an iteration and in a trial.
cdef f64 THRESHOLD = 0.005, ITERATION_NEAR_MISS = 0.003, TRIAL_NEAR_MISS = 0.01
cdef f64 FROM_BEST_PLAN = 0.25  # the share of walks that do not start from random openings


def walks_shape(Compiled compiled not None):
    """An array of zeros holds walks that have yet to start."""
    return compiled.data.periods, <isize>WALKS, walk_size(&compiled.data)


cdef f64 total_value(const Search* search) noexcept nogil:
    cdef const Solution* s = &search.solution
    cdef f64 total = 0
    cdef isize f, net
    for net in range(SUBNETWORKS):
        total += search.value[net]
    for f in range(s.data.facilities):
        total += s.fixed[f] * s.is_open[f]
    return total


cdef int layers_affected(int changed) noexcept nogil:
    cdef int kind, nets = 0, layers = 0
    for kind in range(FACILITY_KINDS):
        nets |= (changed >> kind & 1) << subnetwork_of(kind)
    for kind in range(FACILITY_KINDS):
        layers |= (nets >> subnetwork_of(kind) & 1) << kind
    return ALL_LAYERS if changed >> COLLECTION & 1 else layers


cdef bint iterate(Search* search, f64 to_beat, f64 end) noexcept nogil:
    """Move to other openings with a value below `to_beat`, or else go back."""
    cdef Solution* s = &search.solution
    cdef isize net, facilities = s.data.facilities, centres = count_of(s.data, COLLECTION)
    cdef f64 value[SUBNETWORKS]
    memcpy(value, search.value, sizeof(value))
    memcpy(search.kept_open, s.is_open, facilities)
    memcpy(search.kept_intake, search.intake, centres * sizeof(f64))
    cdef int changed = perturb(search)
    # The other layers adapt first, or the descent would only take the perturbation back.
    improve_layers(search, layers_affected(changed) & ~changed, FAILURES, end)
    improve_layers(search, layers_affected(changed), FAILURES, end)
    if memcmp(search.kept_open, s.is_open, facilities):
        if total_value(search) < to_beat + ITERATION_NEAR_MISS * fabs(to_beat):
            optimise_flows(search, end)
        if total_value(search) < to_beat:
            return True
    memcpy(s.is_open, search.kept_open, facilities)
    memcpy(search.intake, search.kept_intake, centres * sizeof(f64))
    for net in range(SUBNETWORKS):
        search.value[net], search.is_stale[net] = value[net], True
    return False


cdef void descend_and_offer(Search* search, Pool* pool, f64* block, f64* totals,
                            f64 end) noexcept nogil:
    descend(search, end)
    avoid_missing_arcs(search, end)
    optimise_flows(search, end)
    write_solution(search, block)
    offer(pool, search.solution.period, block, totals)


cdef void try_other_periods(Search* search, Pool* pool, const f64* genome, f64* block, f64* totals,
                            f64 end) noexcept nogil:
    """Periods share their fixed and transport costs, so what one has found often suits another."""
    cdef const Data* data = pool.data
    cdef const f64* best = NULL
    cdef const f64* other
    cdef isize turn, first = below(&search.stream, data.periods)
    cdef f64 least = INFINITY
    cdef f64 own = hash_openings(data, genome + block_start(data, search.solution.period))
    for turn in range(min(data.periods, <isize>MOST_OTHER_PERIODS)):
        other = genome + block_start(data, (first + turn) % data.periods)
        if hash_openings(data, other) != own and not is_past(&search.deadline, end):
            open_like(search, other, 0)
            optimise_flows(search, end)
            if total_value(search) < least:
                least, best = total_value(search), other
    if best:
        open_like(search, best, 0)
        optimise_flows(search, end)
        descend_and_offer(search, pool, block, totals, end)


cdef void start_walk(Search* search, const f64* genome, f64* walk) noexcept nogil:
    cdef const Data* data = search.solution.data
    cdef const f64* own = genome + block_start(data, search.solution.period)
    cdef bint is_random = uniform(&search.stream) >= FROM_BEST_PLAN
    cdef isize f
    for f in range(data.facilities):
        walk[f] = uniform(&search.stream) if is_random else own[f]
    walk[data.facilities] = data.facilities


cdef void continue_walk(Search* search, Pool* pool, const f64* genome, f64* walk, f64* block,
                        f64* totals, f64 end) noexcept nogil:
    cdef isize facilities = pool.data.facilities
    cdef f64* iterations_left = walk + facilities
    if is_past(&search.deadline, end):
        return
    if not iterations_left[0] > 0:
        start_walk(search, genome, walk)
    open_like(search, walk, 0)
    optimise_flows(search, end)
    descend_and_offer(search, pool, block, totals, end)
    memcpy(walk, block, facilities * sizeof(f64))
    cdef f64 best = total_value(search)
    search.near_miss = TRIAL_NEAR_MISS * fabs(best)
    for _ in range(min(facilities // FACILITIES_PER_ITERATION, <isize>MOST_ITERATIONS)):
        if is_past(&search.deadline, end):
            break
        iterations_left[0] -= 1
        if iterate(search, best + THRESHOLD * fabs(best), end):
            write_solution(search, block)
            offer(pool, search.solution.period, block, totals)
            if total_value(search) < best - search.tolerance:
                best, iterations_left[0] = total_value(search), facilities
                memcpy(walk, block, facilities * sizeof(f64))
    search.near_miss = 0
