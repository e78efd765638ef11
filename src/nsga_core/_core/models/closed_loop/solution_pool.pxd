# Good solutions of each period, kept between generations as blocks of a genome.
from nsga_core._core.maths cimport clamp
from nsga_core._core.models.closed_loop.data cimport SCORES, Data
from nsga_core._core.models.closed_loop.genome cimport block_size
from nsga_core._core.types cimport f64, isize

cdef enum:
    EXTRA_ROWS = 2

# A view of three arrays, which checkpoints hold. Each period has `capacity` entries.
cdef struct Pool:
    const Data* data
    isize objectives
    isize capacity
    isize score[SCORES]  # by objective: which score it is
    f64 sign[SCORES]
    f64 scale[SCORES]  # makes the front about 1 wide in each objective
    f64* blocks
    f64* attributes  # by period: a row for each objective, one of hashes and one of last uses
    f64* counts  # by period, and then the generation
    f64 generation


cdef inline isize count_at(const Pool* pool, isize period) noexcept nogil:
    return <isize>clamp(pool.counts[period], 0, pool.capacity)


cdef inline f64* block_at(const Pool* pool, isize period, isize entry) noexcept nogil:
    return pool.blocks + (period * pool.capacity + entry) * block_size(pool.data)


cdef inline f64* values_at(const Pool* pool, isize period, isize objective) noexcept nogil:
    """By entry, and signed to be minimised."""
    return pool.attributes + (period * (pool.objectives + EXTRA_ROWS) + objective) * pool.capacity


cdef inline f64* hashes_at(const Pool* pool, isize period) noexcept nogil:
    return values_at(pool, period, pool.objectives)


cdef inline f64* last_uses_at(const Pool* pool, isize period) noexcept nogil:
    return values_at(pool, period, pool.objectives + 1)


# Also counts a generation. The caller keeps the arrays alive.
cdef int open_pool(Pool* pool, const Data* data, scores, signs, arrays) except -1

cdef f64 hash_openings(const Data* data, const f64* block) noexcept nogil

# Sets the block's objective values, and returns its violation.
cdef f64 measure(const Pool* pool, isize period, const f64* block, f64* totals,
                 f64* values) noexcept nogil

cdef void offer(Pool* pool, isize period, const f64* block, f64* totals) noexcept nogil

# The entry with the least weighted sum.
cdef isize best_entry(const Pool* pool, isize period, const f64* weights) noexcept nogil

# Sets `scale` from the payoff table, and protects the extreme points' entries from eviction.
cdef void normalise(Pool* pool) noexcept nogil
