from libc.stdint cimport UINT64_MAX
from libc.string cimport memcpy, memmove, memset

from nsga_core._core.sorting cimport is_tied, row_of
from nsga_core._core.types cimport (
    FAR, INTERRUPTED, NO_MEMORY, OK, f64, highest_bit, i32, i64, isize, ordered_key, prefetch_far,
    u32, u64,
)
from nsga_core._core.workspace cimport Scratch, interrupted, release, take, take_zeros

cdef enum:
    GRID_BITS = 6
    MOVES_PER_POINT = 2048  # beyond this, shifting steps costs more than divide and conquer

# The points of one front that are still non-dominated in the last two objectives, by rising
# second objective. A step is second << 32 | third.
cdef struct Staircase:
    u32 start
    u32 size
    u32 room

cdef struct Step:
    u64 height
    isize next


cdef inline isize count_up_to(const u64* keys, isize count, u64 key) noexcept nogil:
    """How many of the sorted keys, at least one, are not above `key`. Free of branches."""
    cdef const u64* base = keys
    cdef isize half
    while count > 1:
        half = count >> 1
        base = base + half if base[half] <= key else base
        count -= half
    return base - keys + (base[0] <= key)


cdef i32 sweep_one(const u64* items, isize count, i32 first_rank, i32* rank) noexcept nogil:
    cdef i32 fronts = 0
    cdef isize i
    for i in range(count):
        fronts += not is_tied(items[i])
        rank[row_of(items[i])] = first_rank + fronts - 1
    return fronts


cdef i32 sweep_two(const f64* second, isize stride, const u64* items, u64* tails, isize count,
                   i32 limit, i32* rank) noexcept nogil:
    cdef isize i, front = 0, fronts = 0
    cdef u64 key
    # Gathered apart from the search, so that the cache misses overlap. The tails then
    # overwrite keys that have been read.
    for i in range(count):
        if i + FAR < count:
            prefetch_far(second + row_of(items[i + FAR]) * stride)
        tails[i] = ordered_key(second[row_of(items[i]) * stride])
    for i in range(count):
        if i + FAR < count:
            prefetch_far(rank + row_of(items[i + FAR]))
        if not is_tied(items[i]):
            key = tails[i]
            if fronts == 0 or tails[fronts - 1] <= key:
                front = fronts
                fronts += fronts < limit
            else:
                front = count_up_to(tails, fronts, key)
            tails[front] = key
        rank[row_of(items[i])] = <i32>front
    return <i32>fronts


cdef inline isize place_in(const u64* steps, isize size, u64 step) noexcept nogil:
    """Where the step belongs in a staircase, or -1 if the staircase dominates it."""
    cdef isize place = count_up_to(steps, size, step)
    return -1 if place > 0 and <u32>steps[place - 1] <= <u32>step else place


cdef inline isize insert_step(u64* pool, isize* pool_used, Staircase* stairs, isize place,
                              u64 step) noexcept nogil:
    """Replace the steps that the new one dominates. Returns how many others had to move."""
    cdef u64* steps = pool + stairs.start
    cdef isize end = place, moved
    while end < stairs.size and <u32>steps[end] >= <u32>step:
        end += 1
    if end == place and stairs.size == stairs.room:
        stairs.start = <u32>pool_used[0]
        stairs.room = 2 * stairs.room + 1
        pool_used[0] += stairs.room
        steps = <u64*>memcpy(pool + stairs.start, steps, stairs.size * sizeof(u64))
    moved = 0 if end == place + 1 else stairs.size - end
    if moved:
        memmove(steps + place + 1, steps + end, moved * sizeof(u64))
    steps[place] = step
    stairs.size += place + 1 - end
    return moved


cdef inline isize member_up_to(const u64* words, const u64* filled, isize place) noexcept nogil:
    """In a bitset with a bit in `filled` for each word that is not empty. There is such a one."""
    cdef isize word = place >> 6, group = place >> 12
    cdef u64 bits = words[word] & ((<u64>2 << (place & 63)) - 1)
    if not bits:
        bits = filled[group] & ((<u64>1 << (word & 63)) - 1)
        while not bits:
            group -= 1
            bits = filled[group]
        word = 64 * group + highest_bit(bits)
        bits = words[word]
    return 64 * word + highest_bit(bits)


cdef int sweep_first_front(Scratch* scratch, const i32* places, const f64* third, const i32* rows,
                           isize count, i32* rank) noexcept nogil:
    # One staircase, as a linked list. A bitset of its places finds where a point belongs.
    # Place 0 is a first step that dominates nobody, and place count + 1 is a last one.
    cdef int mark = scratch.used
    cdef u64* words = <u64*>take_zeros(scratch, count // 64 + count // 4096 + 4, sizeof(u64))
    cdef Step* steps = <Step*>take(scratch, count + 2, sizeof(Step))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef u64* filled = words + count // 64 + 2
    cdef isize i, place, before, after
    cdef u64 height
    words[0] = filled[0] = 1
    steps[0], steps[count + 1] = Step(UINT64_MAX, count + 1), Step(0, count + 1)
    for i in range(count):
        if i + FAR < count:
            prefetch_far(third + 3 * <isize>rows[i + FAR])
        place, height = places[4 * i] + 1, ordered_key(third[3 * <isize>rows[i]])
        before = member_up_to(words, filled, place)
        rank[i] = steps[before].height <= height
        if rank[i]:
            continue
        after = steps[before].next
        while steps[after].height >= height:
            words[after >> 6] ^= <u64>1 << (after & 63)
            filled[after >> 12] ^= <u64>(words[after >> 6] == 0) << (after >> 6 & 63)
            after = steps[after].next
        steps[before].next = place
        steps[place] = Step(height, after)
        words[place >> 6] |= <u64>1 << (place & 63)
        filled[place >> 12] |= <u64>1 << (place >> 6 & 63)
    return release(scratch, mark, OK)


cdef int sweep_three(Scratch* scratch, const i32* places, isize count, i32 limit,
                     i32* rank) noexcept nogil:
    if count >= 1 << 29:
        return GAVE_UP
    cdef int mark = scratch.used
    # Room doubles when full, so a staircase uses under four slots for each point it has taken.
    cdef u64* pool = <u64*>take(scratch, 4 * count, sizeof(u64))
    cdef Staircase* stairs = <Staircase*>take(scratch, count, sizeof(Staircase))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)

    # The last rank seen in each cell of a coarse grid is a close guess at the next one there.
    cdef i32 guesses[1 << (2 * GRID_BITS)]
    cdef int bits = highest_bit(count) + 1
    cdef int grid_bits = min(max(bits // 2 - 2, 0), <int>GRID_BITS)
    cdef int shift = bits - grid_bits
    memset(guesses, 0, sizeof(i32) << (2 * grid_bits))

    cdef isize i, low, high, probe, stride, place, found, pool_used = 0, fronts = 0
    cdef i64 moves = 0
    cdef i32* guess
    cdef u64 step
    for i in range(count):
        step = <u64>places[4 * i] << 32 | <u32>places[4 * i + 1]
        guess = guesses + (places[4 * i] >> shift << grid_bits | places[4 * i + 1] >> shift)
        # Gallop away from the guess, and bisect once the rank is bracketed.
        low, high, place, stride = 0, fronts, 0, 1
        probe = min(<isize>guess[0], fronts - 1)
        while low < high:
            found = place_in(pool + stairs[probe].start, stairs[probe].size, step)
            if found < 0:
                low = probe + 1
                probe = min(probe + (stride + 1) // 2, (low + high) >> 1)
            else:
                high, place = probe, found
                probe = max(probe - (stride + 1) // 2, (low + high) >> 1)
            stride *= 2
        rank[i] = guess[0] = <i32>low
        if low < limit:
            if low == fronts:
                stairs[low] = Staircase(0, 0, 0)
                fronts += 1
            moves += insert_step(pool, &pool_used, stairs + low, place, step)
        if i & 0x3FFF == 0x3FFF:
            if moves > MOVES_PER_POINT * <i64>i:
                return release(scratch, mark, GAVE_UP)
            if interrupted(scratch):
                return release(scratch, mark, INTERRUPTED)
    return release(scratch, mark, OK)
