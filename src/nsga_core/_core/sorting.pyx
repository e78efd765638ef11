# Values are mapped onto a few more bits than it takes to count them, and radix-sorted on those.
# The few runs that share a key are sorted again within their own, much narrower, range.
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from nsga_core._core.types cimport (
    bits_of, f64, from_bits, highest_bit, i64, isize, ordered_key, u32, u64,
)

cdef enum:
    INSERTION_SIZE = 12
    DIGIT_BITS = 11
    SPARE_BITS = 5  # so that about one value in 32 shares its key
    CACHED_ITEMS = 1 << 16

cdef u64 TIED = <u64>1 << 63


cdef inline int compare(const f64* a, const f64* b, isize columns) noexcept nogil:
    cdef isize c
    for c in range(columns):
        if a[c] != b[c]:
            return -1 if a[c] < b[c] else 1
    return 0


cdef inline void insertion_sort(const f64* values, isize stride, isize columns,
                                u64* items, isize count) noexcept nogil:
    cdef isize i, place
    cdef u64 row
    cdef int order
    for i in range(count):
        row = row_of(items[i])
        place = i
        order = 1
        while place > 0:
            order = compare(values + row * stride, values + row_of(items[place - 1]) * stride,
                            columns)
            if order >= 0:
                break
            items[place] = items[place - 1]
            place -= 1
        items[place] = row | (TIED if order == 0 else 0)


cdef inline void counts_to_starts(u32* counts, isize digits) noexcept nogil:
    cdef u32 total = 0, count
    cdef isize digit
    for digit in range(digits):
        count = counts[digit]
        counts[digit] = total
        total += count


cdef inline void scatter(const u64* items, u64* out, isize count, u32* starts,
                         int shift, u64 mask) noexcept nogil:
    cdef isize i
    cdef u64 item, digit
    for i in range(count):
        item = items[i]
        digit = item >> shift & mask
        out[starts[digit]] = item
        starts[digit] += 1


cdef void sort_two_digits(u64* items, u64* spare, isize count, int bits) noexcept nogil:
    cdef u32 low[1 << DIGIT_BITS]
    cdef u32 high[1 << DIGIT_BITS]
    cdef int width = (bits + 1) // 2
    cdef u64 mask = (1 << width) - 1
    cdef isize i
    memset(low, 0, sizeof(u32) << width)
    memset(high, 0, sizeof(u32) << width)
    for i in range(count):
        low[items[i] >> 32 & mask] += 1
        high[items[i] >> (32 + width) & mask] += 1
    counts_to_starts(low, 1 << width)
    counts_to_starts(high, 1 << width)
    scatter(items, spare, count, low, 32, mask)
    scatter(spare, items, count, high, 32 + width, mask)


cdef void radix_sort(u64* items, u64* spare, isize count, int bits) noexcept nogil:
    cdef u32 ends[256]
    cdef int width = min(bits, 8 if bits > 27 or bits <= 8 else 6)
    cdef int rest = bits - width
    cdef u64 mask = (1 << width) - 1
    cdef isize i, start = 0
    if count < 2 or bits == 0:
        return
    if 8 < bits <= 2 * DIGIT_BITS and count <= CACHED_ITEMS:
        sort_two_digits(items, spare, count, bits)
        return
    # The top digit goes first, which leaves parts that fit the cache.
    memset(ends, 0, sizeof(u32) << width)
    for i in range(count):
        ends[items[i] >> (32 + rest) & mask] += 1
    counts_to_starts(ends, 1 << width)
    scatter(items, spare, count, ends, 32 + rest, mask)
    for i in range(1 << width if rest else 0):
        radix_sort(spare + start, items + start, ends[i] - start, rest)
        start = ends[i]
    memcpy(items, spare, count * sizeof(u64))


cdef inline bint assign_keys(const f64* values, isize stride, u64* items, u64* spare,
                             isize count, int bits, bint by_value) noexcept nogil:
    """Put a key above each row number. False if the column is constant."""
    cdef f64 low = INFINITY, high = -INFINITY, value, factor
    cdef u64 base
    cdef int shift
    cdef isize i
    for i in range(count):
        value = values[row_of(items[i]) * stride]
        spare[i] = bits_of(value)
        low = value if value < low else low
        high = value if value > high else high
    if low == high:
        return False
    factor = ((<i64>1 << bits) - 1) / (high - low)
    if by_value and 0 < factor < INFINITY:
        for i in range(count):
            items[i] = <u64><i64>((from_bits(spare[i]) - low) * factor) << 32 | row_of(items[i])
    else:
        base = ordered_key(low)
        shift = max(highest_bit(ordered_key(high) - base) + 1 - bits, 0)
        for i in range(count):
            items[i] = (ordered_key(from_bits(spare[i])) - base) >> shift << 32 | row_of(items[i])
    return True


cdef void sort_run(const f64* values, isize stride, isize columns, u64* items, u64* spare,
                   isize count, bint by_value) noexcept nogil:
    cdef isize i, start, size, longest_start, longest
    cdef int bits
    while count > INSERTION_SIZE:
        # Beyond the cache, looking a shared key's values up again costs far more.
        bits = min(highest_bit(count) + SPARE_BITS + 3 * (count > 4 * CACHED_ITEMS), 30)
        if not assign_keys(values, stride, items, spare, count, bits, by_value):
            if columns == 1:
                for i in range(count):
                    items[i] = row_of(items[i]) | (TIED if i else 0)
                return
            values += 1
            columns -= 1
            by_value = True
            continue
        radix_sort(items, spare, count, bits)

        # Keys by value suit ordinary data. Keys by bit pattern take turns with them, since those
        # use up the 64 bits whatever the data. The longest run is left to the outer loop, which
        # keeps the recursion shallow.
        by_value = not by_value
        longest_start = longest = 0
        i = 1
        while i < count:
            if (items[i] ^ items[i - 1]) >> 32:
                i += 1
                continue
            start = i - 1
            while i < count and not (items[i] ^ items[start]) >> 32:
                i += 1
            size = i - start
            i += 1
            if size > longest:
                start, longest_start = longest_start, start
                size, longest = longest, size
            sort_run(values, stride, columns, items + start, spare, size, by_value)
        items += longest_start
        count = longest
    insertion_sort(values, stride, columns, items, count)


cdef void sort_items(const f64* values, isize stride, isize columns,
                     u64* items, u64* spare, isize count) noexcept nogil:
    sort_run(values, stride, columns, items, spare, count, True)
