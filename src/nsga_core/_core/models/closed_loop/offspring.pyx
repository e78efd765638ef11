from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from nsga_core._core.deadline cimport Deadline, deadline_at, is_past
from nsga_core._core.maths cimport exp_of, log_of
from nsga_core._core.models.closed_loop.data cimport SCORES, Data
from nsga_core._core.models.closed_loop.evaluation cimport totals_size
from nsga_core._core.models.closed_loop.genome cimport (
    amount_of, amounts_start, arc_of, arcs_start, block_size, block_start, read_weights,
    weights_start,
)
from nsga_core._core.models.closed_loop.solution_pool cimport (
    Pool, best_entry, block_at, count_at, hash_openings, hashes_at, last_uses_at, measure,
    normalise, values_at,
)
from nsga_core._core.random cimport Stream, below, uniform
from nsga_core._core.types cimport NO_MEMORY, f64, i32, isize
from nsga_core._core.workspace cimport Scratch, raise_for, release, take, take_zeros

cdef enum:
    SWEEPS = 6  # of coordinate descent over the periods
    COMBINATIONS = 2
    NO_GOAL = -1

# A reference point's offsets along the weights and across them are log-uniform over this range.
cdef f64 LOG_RANGE = 3, LARGEST_LATERAL_OFFSET = 0.5
cdef f64 AUGMENTATION = 2e-3  # as a share of the offset along the weights
cdef f64 WEIGHT_DIVISOR = 10  # brings nearly all exponential draws below 1
cdef f64 RANDOM_ENTRY_RATE = 0.5  # divided by the number of periods
cdef f64 LEAST_EXCHANGE_GAIN = 1e-13, LEAST_COMBINATION_GAIN = 1e-9
cdef f64 LEAST_SHARE = 1e-3, LARGEST_SHARE = 0.999  # of an entry in a convex combination

# The genome at hand seeks the plan nearest to a reference point beyond the front.
cdef struct Worker:
    f64* genome
    f64 gap[SCORES]  # the plan's scaled objectives less the reference point's
    f64 augmentation
    f64* values  # by period and objective
    i32* chosen  # by period: the pool's entry, or -1 for the genome's own block
    f64* totals
    f64* achievements  # by entry
    i32* slot_of  # by arc; 0 between uses


cdef void take_worker(Scratch* scratch, const Pool* pool, Worker* worker) noexcept nogil:
    cdef const Data* data = pool.data
    memset(worker, 0, sizeof(Worker))
    worker.values = <f64*>take(scratch, data.periods * SCORES, sizeof(f64))
    worker.chosen = <i32*>take(scratch, data.periods, sizeof(i32))
    worker.totals = <f64*>take(scratch, totals_size(data), sizeof(f64))
    worker.achievements = <f64*>take(scratch, pool.capacity, sizeof(f64))
    worker.slot_of = <i32*>take_zeros(scratch, data.arcs, sizeof(i32))


cdef inline f64 achievement(f64 gap, f64 augmentation) noexcept nogil:
    """One objective's term, to be minimised. Falling short of the reference point counts squared,
    and the augmentation rewards going beyond it too.
    """
    return gap * (0.5 * (gap + fabs(gap)) + 2 * augmentation)


cdef void choose(const Pool* pool, Worker* worker, isize period, isize entry) noexcept nogil:
    cdef f64* values = worker.values + period * SCORES
    cdef isize k
    worker.chosen[period] = <i32>entry
    for k in range(pool.objectives):
        worker.gap[k] += pool.scale[k] * (values_at(pool, period, k)[entry] - values[k])
        values[k] = values_at(pool, period, k)[entry]


cdef bint choose_better(const Pool* pool, Worker* worker, isize period) noexcept nogil:
    cdef isize e, k, best = -1, count = count_at(pool, period)
    cdef const f64* values
    cdef f64* achievements = worker.achievements
    cdef f64 rest, scale, augmentation = worker.augmentation, least = -LEAST_EXCHANGE_GAIN
    memset(achievements, 0, count * sizeof(f64))
    for k in range(pool.objectives):
        values, scale = values_at(pool, period, k), pool.scale[k]
        rest = worker.gap[k] - scale * worker.values[period * SCORES + k]
        least += achievement(worker.gap[k], augmentation)
        for e in range(count):
            achievements[e] += achievement(rest + scale * values[e], augmentation)
    for e in range(count):
        if achievements[e] < least:
            least, best = achievements[e], e
    if best < 0 or best == worker.chosen[period]:
        return False
    choose(pool, worker, period, best)
    return True


cdef bint combine_flows(const Data* data, f64* block, const f64* other, f64 share,
                        i32* slot_of) noexcept nogil:
    """Move a block's flows part of the way to another's, if the slots suffice."""
    cdef f64* arcs = block + arcs_start(data)
    cdef f64* amounts = block + amounts_start(data)
    cdef const f64* other_arcs = other + arcs_start(data)
    cdef const f64* other_amounts = other + amounts_start(data)
    cdef isize slot, arc, free = 0, vacant = 0
    for slot in range(data.slots):
        if amounts[slot] > 0:
            slot_of[arc_of(data, arcs[slot])] = <i32>(slot + 1)
        else:
            free += 1
    for slot in range(data.slots):
        free -= other_amounts[slot] > 0 and not slot_of[arc_of(data, other_arcs[slot])]
    for slot in range(data.slots if free >= 0 else 0):
        arc = arc_of(data, other_arcs[slot])
        if other_amounts[slot] > 0:
            if not slot_of[arc]:
                while amounts[vacant] > 0:
                    vacant += 1
                arcs[vacant], amounts[vacant], slot_of[arc] = arc, 0, <i32>(vacant + 1)
                vacant += 1
            amounts[slot_of[arc] - 1] += share / (1 - share) * other_amounts[slot]
    for slot in range(data.slots):
        slot_of[arc_of(data, arcs[slot])] = 0
        amounts[slot] = amount_of(amounts[slot]) * (1 - share if free >= 0 else 1)
    return free >= 0


cdef bint combine_best(const Pool* pool, Worker* worker) noexcept nogil:
    """Convex combinations of solutions with the same openings are feasible, and fill the front."""
    cdef const Data* data = pool.data
    cdef isize period, e, k, best = -1, best_period = 0, m = pool.objectives
    cdef f64 step[SCORES]
    cdef f64 openings, slope, curvature, share, gain, best_share = 0, most = LEAST_COMBINATION_GAIN
    cdef const f64* hashes
    for period in range(data.periods):
        hashes = hashes_at(pool, period)
        openings = hash_openings(data, worker.genome + block_start(data, period))
        for e in range(count_at(pool, period)):
            if hashes[e] != openings:
                continue
            slope = curvature = gain = 0
            for k in range(m):
                step[k] = pool.scale[k] * (
                    values_at(pool, period, k)[e] - worker.values[period * SCORES + k])
                slope += step[k] * (max(worker.gap[k], 0.0) + worker.augmentation)
                curvature += step[k] * step[k] if worker.gap[k] + max(step[k], 0.0) > 0 else 0
            if not LEAST_SHARE * curvature < -slope < LARGEST_SHARE * curvature:
                continue
            share = -slope / curvature
            for k in range(m):
                gain += (achievement(worker.gap[k], worker.augmentation)
                         - achievement(worker.gap[k] + share * step[k], worker.augmentation))
            if gain > most:
                most, best, best_period, best_share = gain, e, period, share
    if best < 0 or not combine_flows(data, worker.genome + block_start(data, best_period),
                                     block_at(pool, best_period, best), best_share, worker.slot_of):
        return False
    last_uses_at(pool, best_period)[best] = pool.generation
    for k in range(m):
        gain = best_share * (
            values_at(pool, best_period, k)[best] - worker.values[best_period * SCORES + k])
        worker.values[best_period * SCORES + k] += gain
        worker.gap[k] += pool.scale[k] * gain
    return True


cdef void draw_reference_point(const Pool* pool, Worker* worker, const f64* weights,
                               Stream* stream) noexcept nogil:
    """Ahead of the plan along its weights, and some way to the side."""
    cdef f64 ahead = exp_of(-LOG_RANGE * uniform(stream))
    cdef f64 aside = LARGEST_LATERAL_OFFSET * exp_of(-LOG_RANGE * uniform(stream))
    cdef f64 mean = 0
    cdef isize k
    for k in range(pool.objectives):
        worker.gap[k] = aside * (2 * uniform(stream) - 1)
        mean += worker.gap[k] / pool.objectives
    for k in range(pool.objectives):
        worker.gap[k] += ahead * weights[k] - mean
    worker.augmentation = AUGMENTATION * ahead


cdef void choose_by_weights(const Pool* pool, Worker* worker, const f64* weights, bint is_extreme,
                            bint is_random) noexcept nogil:
    """Replace infeasible blocks, and for an extreme point also those that the pool matches."""
    cdef const Data* data = pool.data
    cdef f64* values
    cdef f64 lead
    cdef isize period, k, entry
    memset(worker.gap, 0, sizeof(worker.gap))
    for period in range(data.periods):
        worker.chosen[period], values = -1, worker.values + period * SCORES
        if is_random or measure(pool, period, worker.genome + block_start(data, period),
                                worker.totals, values) > 0:
            memset(values, 0, pool.objectives * sizeof(f64))
            choose(pool, worker, period, best_entry(pool, period, weights))
        elif is_extreme:
            entry, lead = best_entry(pool, period, weights), 0
            for k in range(pool.objectives):
                lead += weights[k] * pool.scale[k] * (values[k] - values_at(pool, period, k)[entry])
            if lead >= 0:
                choose(pool, worker, period, entry)


cdef void choose_by_reference_point(const Pool* pool, Worker* worker, const f64* weights,
                                    bint is_random, Stream* stream) noexcept nogil:
    cdef isize periods = pool.data.periods, period = below(stream, periods)
    cdef isize unchanged = 0, sweeps = SWEEPS
    # A convex combination of two dominated solutions may be on the front. More periods hide that.
    if is_random and uniform(stream) * periods < RANDOM_ENTRY_RATE:
        choose(pool, worker, period, below(stream, count_at(pool, period)))
        sweeps = 0
    draw_reference_point(pool, worker, weights, stream)
    for _ in range(sweeps * periods):
        unchanged = 1 if choose_better(pool, worker, period) else unchanged + 1
        period = (period + 1) % periods
        if unchanged == periods:
            break


cdef void copy_chosen(const Pool* pool, Worker* worker) noexcept nogil:
    cdef const Data* data = pool.data
    cdef f64* last_use
    cdef isize period, entry
    for period in range(data.periods):
        entry, last_use = worker.chosen[period], last_uses_at(pool, period)
        if entry >= 0:
            memcpy(worker.genome + block_start(data, period), block_at(pool, period, entry),
                   block_size(data) * sizeof(f64))
            last_use[entry] = max(last_use[entry], pool.generation)


cdef void assemble(const Pool* pool, Worker* worker, isize goal, bint is_random,
                   Stream* stream) noexcept nogil:
    """With a `goal`, the genome seeks that objective alone."""
    cdef f64* genes = worker.genome + weights_start(pool.data)
    cdef f64 weights[SCORES]
    cdef f64 total = 0
    cdef isize k, m = pool.objectives
    for k in range(m):
        if goal != NO_GOAL:
            genes[k] = k == goal
        elif is_random:  # uniform on the simplex, once they are normalised
            genes[k] = -log_of(uniform(stream)) / WEIGHT_DIVISOR
    read_weights(pool.data, worker.genome, m, weights)
    choose_by_weights(pool, worker, weights, goal != NO_GOAL, is_random)
    if goal != NO_GOAL:
        copy_chosen(pool, worker)
        return
    choose_by_reference_point(pool, worker, weights, is_random, stream)
    copy_chosen(pool, worker)
    for _ in range(COMBINATIONS):
        if not combine_best(pool, worker):
            break
    for k in range(m):  # the new weights are the achievement function's gradient
        genes[k] = max(worker.gap[k], 0.0) + worker.augmentation
        total += genes[k]
    for k in range(m):
        genes[k] /= total


cdef isize assemble_offspring(Scratch* scratch, Pool* pool, f64[:, ::1] genomes, isize extremes,
                              f64 random_share, Stream* stream, f64 end) except -1:
    cdef int mark = scratch.used
    cdef Deadline deadline = deadline_at(scratch, end)
    cdef Worker worker
    cdef isize row = 0, first_goal = below(stream, pool.objectives)
    take_worker(scratch, pool, &worker)
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        normalise(pool)
        while row < genomes.shape[0] and not is_past(
                &deadline, INFINITY if row <= extremes else end):
            worker.genome = &genomes[row, 0]
            if row < extremes:
                assemble(pool, &worker, (first_goal + row) % pool.objectives, False, stream)
            else:
                assemble(pool, &worker, NO_GOAL, uniform(stream) < random_share, stream)
            row += 1
    raise_for(release(scratch, mark, deadline.status))
    return row
