from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from nsga_core._core.models.closed_loop.data cimport SCORES, Compiled, Data
from nsga_core._core.models.closed_loop.evaluation cimport score_block
from nsga_core._core.models.closed_loop.genome cimport block_size, flag_of
from nsga_core._core.random cimport mix
from nsga_core._core.types cimport f64, isize, u64

cdef f64 DOMINANCE_TOLERANCE = 1e-12  # relative
cdef f64 PAYOFF_TIE_BREAK = 1e-8  # the weight of the other objectives at an extreme point
cdef f64 LEAST_RANGE = 1e-4  # of an objective, as a share of its largest value
cdef f64 LEAST_MAGNITUDE = 1e-100  # an objective below this is not scaled


cdef tuple shapes_of(const Data* data, isize objectives, isize capacity):
    return ((data.periods, capacity, block_size(data)),
            (data.periods, objectives + EXTRA_ROWS, capacity),
            (data.periods + 1,))


def shapes(Compiled compiled not None, isize objectives, isize capacity):
    """Of the pool's blocks, attributes and counts. Arrays of zeros are an empty pool."""
    return shapes_of(&compiled.data, objectives, capacity)


cdef int open_pool(Pool* pool, const Data* data, scores, signs, arrays) except -1:
    cdef f64[:, :, ::1] blocks = arrays[0], attributes = arrays[1]
    cdef f64[::1] counts = arrays[2]
    cdef isize k
    memset(pool, 0, sizeof(Pool))
    pool.data, pool.objectives, pool.capacity = data, len(scores), blocks.shape[1]
    expected = shapes_of(data, pool.objectives, pool.capacity)
    if tuple([array.shape for array in arrays]) != expected:
        raise ValueError(f"the solution pool's arrays must have the shapes {expected}")
    for k in range(pool.objectives):
        pool.score[k], pool.sign[k] = scores[k], signs[k]
    pool.blocks, pool.attributes, pool.counts = &blocks[0, 0, 0], &attributes[0, 0, 0], &counts[0]
    counts[data.periods] += 1
    pool.generation = counts[data.periods]
    return 0


cdef f64 hash_openings(const Data* data, const f64* block) noexcept nogil:
    cdef u64 total = 0
    cdef isize f
    for f in range(data.facilities):
        total += mix(f + 1) if flag_of(block[f]) else 0
    return <f64>(total >> 11)  # a double holds 53 bits


cdef f64 measure(const Pool* pool, isize period, const f64* block, f64* totals,
                 f64* values) noexcept nogil:
    cdef f64 scores[SCORES]
    cdef f64 violation = score_block(pool.data, period, block, totals, scores)
    cdef isize k
    for k in range(pool.objectives):
        values[k] = pool.sign[k] * scores[pool.score[k]]
    return violation


cdef void offer(Pool* pool, isize period, const f64* block, f64* totals) noexcept nogil:
    """A dominated block may still be of use in a convex combination. So while there is space,
    only blocks with the same openings compete. A full pool evicts its least recently used entry.
    Until a period has a feasible block, its one entry is the least infeasible.
    """
    cdef isize e, k, m = pool.objectives, count = count_at(pool, period)
    cdef f64 values[SCORES]
    cdef f64 violation = measure(pool, period, block, totals, values)
    cdef f64 scores[SCORES]
    cdef f64 to_beat = 0
    if count == 1:
        to_beat = score_block(pool.data, period, block_at(pool, period, 0), totals, scores)
    if violation < to_beat:
        count = 0
    elif violation > 0 and count:
        return
    cdef f64 openings = hash_openings(pool.data, block), lead
    cdef f64* last_use = last_uses_at(pool, period)
    cdef isize place = count, oldest = 0
    cdef bint wins, loses, competes
    for e in range(count):
        wins = loses = False
        for k in range(m):
            lead = values_at(pool, period, k)[e] - values[k]
            wins |= lead > DOMINANCE_TOLERANCE * fabs(values[k])
            loses |= lead < -DOMINANCE_TOLERANCE * fabs(values[k])
        competes = hashes_at(pool, period)[e] == openings or count == pool.capacity
        if competes and not wins:
            return
        if competes and not loses:
            place = e
        oldest = e if last_use[e] < last_use[oldest] else oldest
    place = oldest if place == pool.capacity else place
    pool.counts[period] = max(count, place + 1)
    memcpy(block_at(pool, period, place), block, block_size(pool.data) * sizeof(f64))
    for k in range(m):
        values_at(pool, period, k)[place] = values[k]
    hashes_at(pool, period)[place], last_use[place] = openings, pool.generation


cdef isize best_entry(const Pool* pool, isize period, const f64* weights) noexcept nogil:
    cdef isize e, k, best = 0
    cdef f64 total, least = INFINITY
    for e in range(count_at(pool, period)):
        total = 0
        for k in range(pool.objectives):
            total += weights[k] * pool.scale[k] * values_at(pool, period, k)[e]
        if total < least:
            least, best = total, e
    return best


cdef void normalise(Pool* pool) noexcept nogil:
    cdef isize period, e, k, goal, m = pool.objectives
    cdef f64 weights[SCORES]
    cdef f64 payoff[SCORES][SCORES]
    cdef f64 low, high
    for k in range(m):
        high = 0
        for period in range(pool.data.periods):
            for e in range(count_at(pool, period)):
                high = max(high, fabs(values_at(pool, period, k)[e]))
        pool.scale[k] = 1 / high if high > LEAST_MAGNITUDE else 1
    for goal in range(m):
        for k in range(m):
            weights[k], payoff[k][goal] = 1 if k == goal else PAYOFF_TIE_BREAK, 0
        for period in range(pool.data.periods):
            e = best_entry(pool, period, weights)
            last_uses_at(pool, period)[e] = pool.generation + 1
            for k in range(m):
                payoff[k][goal] += values_at(pool, period, k)[e]
    for k in range(m):
        low = high = payoff[k][0]
        for goal in range(m):
            low, high = min(low, payoff[k][goal]), max(high, payoff[k][goal])
        pool.scale[k] = 1 / max(high - low, LEAST_RANGE / pool.scale[k])
