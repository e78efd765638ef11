# A value's place is the number of smaller values in its column, so places compare as values do.
from libc.string cimport memcpy, memset

from nsga_core._core.sorting cimport is_tied, number_items, row_of, sort_items
from nsga_core._core.sweeps cimport sweep_two
from nsga_core._core.types cimport INTERRUPTED, NO_MEMORY, OK, f64, i32, isize, u16, u64
from nsga_core._core.vectors cimport (
    BITSET_BLOCK, NETWORK_MOST, TIED, UNPLACED, bitset_bytes, kernels, network_size,
)
from nsga_core._core.workspace cimport Scratch, interrupted, release, take

cdef enum:
    NETWORK_FROM = 8  # fewer values are sorted sooner by insertion
    LONG_WORK = 50_000  # values, from which a step is worth a look for Ctrl-C


cdef bint place_column(const f64* column, const isize* offsets, isize count, f64* spare,
                       u16* order, u16* places) noexcept nogil:
    """True if two values are equal."""
    cdef int outcome = kernels().place_values(column, offsets, count, spare, order, places)
    if outcome != UNPLACED:
        return outcome == TIED
    cdef u64* items = <u64*>(spare + count)
    cdef isize i, place = 0, ties = 0
    for i in range(count):
        spare[i] = column[offsets[i]]
    number_items(items, count)
    sort_items(spare, 1, 1, items, items + count, count)
    for i in range(count):
        ties += is_tied(items[i])
        place = max(place, i & (is_tied(items[i]) - 1))
        order[i] = <u16>row_of(items[i])
        places[order[i]] = <u16>place
    return ties > 0


cdef void sort_column(Scratch* scratch, const f64* column, isize stride, u64* items,
                      isize count) noexcept nogil:
    cdef int mark = scratch.used, outcome = UNPLACED
    cdef u16* order = <u16*>(items + count)
    cdef f64* spare
    cdef isize i
    if NETWORK_FROM <= count <= NETWORK_MOST:
        for i in range(count):
            (<isize*>items)[i] = i * stride
        spare = <f64*>take(scratch, 2 * network_size(count), sizeof(f64))
        if spare:
            outcome = kernels().place_values(column, <isize*>items, count, spare, order,
                                             order + count)
        release(scratch, mark, OK)
    if outcome == UNPLACED:
        number_items(items, count)
        sort_items(column, stride, 1, items, items + count, count)
        return
    for i in range(count):
        items[i] = order[i] | <u64>(order[count + order[i]] != i) << 63


cdef inline void sort_by_place(const u16* places, u16* order, isize count,
                               u16* spare) noexcept nogil:
    """A stable counting sort. A place already says where its points start."""
    cdef u16* before = <u16*>memcpy(spare, order, count * sizeof(u16))
    cdef u16* next_slot = spare + count
    cdef isize i, point, place, slot
    for i in range(count):
        next_slot[i] = <u16>i
    for i in range(count):
        point = before[i]
        place = places[point]
        slot = next_slot[place]
        next_slot[place] = <u16>(slot + 1)
        order[slot] = <u16>point


cdef isize drop_copies(const u16* places, isize m, u16* order, isize count,
                       u16* original) noexcept nogil:
    """Keep the first of each run of equal points in `order`, and count those."""
    cdef isize i, c, point, before = order[0], kept = 1
    cdef int differences
    original[before] = <u16>before
    for i in range(1, count):
        point, differences = order[i], 0
        for c in range(m - 1, -1, -1):
            differences |= places[c * count + point] ^ places[c * count + before]
            if c & 3 == 0 and differences:
                break
        order[kept] = <u16>point
        kept += differences != 0
        original[point] = order[kept - 1]
        before = point
    return kept


cdef int rank_waiting(Scratch* scratch, const u16* columns, isize width, isize total, u16* waiting,
                      isize count, i32 limit, u16* rank) noexcept nogil:
    cdef void* tables = take(scratch, width + 1, bitset_bytes(total))
    cdef isize i, kept
    if scratch.failed:
        return NO_MEMORY
    memset(rank, 0, total * sizeof(u16))
    while count > 0:
        kernels().rank_by_bitsets(columns, width, total, waiting, count, rank, tables)
        if count <= BITSET_BLOCK:
            break
        waiting += BITSET_BLOCK
        count -= BITSET_BLOCK
        if limit < total:
            kept = 0
            for i in range(count):
                waiting[kept] = waiting[i]
                kept += rank[waiting[i]] < limit
            count = kept
        if count * width > LONG_WORK and interrupted(scratch):
            return INTERRUPTED
    return OK


cdef inline void sweep_in_order(const f64* F, const u64* items, const u16* order, isize count,
                                i32 limit, u64* spare, i32* rank) noexcept nogil:
    cdef isize i
    for i in range(count):
        spare[i] = row_of(items[order[i]])
    sweep_two(F + 1, 2, spare, spare + count, count, limit, rank)


cdef int rank_few(Scratch* scratch, const f64* F, isize m, const u64* items, isize count,
                  i32 limit, i32* rank) noexcept nogil:
    cdef int mark = scratch.used
    cdef isize spare_size = max(3 * count, 2 * network_size(count))
    cdef f64* spare = <f64*>take(scratch, spare_size, sizeof(f64))
    cdef isize* offsets = <isize*>take(scratch, count, sizeof(isize))
    cdef u16* order = <u16*>take(scratch, (m + 3) * count, sizeof(u16))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef u16* original = order + count
    cdef u16* ranks = original + count
    cdef u16* places = ranks + count
    cdef isize i, c, distinct = count, tied_columns = 0
    for i in range(count):
        offsets[i] = row_of(items[i]) * m

    # The lexicographic order is that of the first column without ties, refined by earlier ones.
    for c in range(m):
        if m == 2 and c > tied_columns:  # the sweep reads the values
            break
        if place_column(F + c, offsets, count, spare, order if tied_columns == c else ranks,
                        places + c * count):
            tied_columns += tied_columns == c
        if count * m > LONG_WORK and interrupted(scratch):
            return release(scratch, mark, INTERRUPTED)
    for c in range(min(tied_columns, m - 1) - 1, -1, -1):
        sort_by_place(places + c * count, order, count, <u16*>spare)
    if tied_columns == m:
        distinct = drop_copies(places, m, order, count, original)

    cdef int status = OK
    if m == 2:
        sweep_in_order(F, items, order, distinct, limit, <u64*>spare, rank)
        for i in range(count if distinct < count else 0):
            rank[row_of(items[i])] = rank[row_of(items[original[i]])]
        return release(scratch, mark, OK)
    status = rank_waiting(scratch, places + count, m - 1, count, order, distinct, limit, ranks)
    for i in range(count if status == OK else 0):
        rank[row_of(items[i])] = ranks[original[i] if distinct < count else i]
    return release(scratch, mark, status)
