from libc.math cimport INFINITY, isinf
from libc.stdint cimport INT32_MAX

from nsga_core._core.places cimport sort_column
from nsga_core._core.sorting cimport is_tied, radix_sort, row_of
from nsga_core._core.types cimport (
    BAD_ARGUMENT, INTERRUPTED, NO_MEMORY, NOT_A_NUMBER, OK, bits_of, f64, has_nan, highest_bit,
    i32, isize, u64,
)
from nsga_core._core.workspace cimport Scratch, Workspace, interrupted, raise_for, release, take

# A point's place in the order of one objective. The ends have -1 for a neighbour.
cdef struct Link:
    f64 value
    i32 before
    i32 after

# The objectives that vary within a front, `count` links each.
cdef struct Chains:
    Link* links
    f64* span
    isize columns
    isize count

cdef struct Entry:
    u64 distance  # its bits, which sort alike since it is never negative
    isize point


cdef inline f64 gap(const Link* links, isize point, f64 span) noexcept nogil:
    cdef Link link = links[point]
    if (link.before | link.after) < 0:
        return INFINITY
    cdef f64 low = links[link.before].value, high = links[link.after].value
    return 0 if low == high else (high - low) / span


cdef inline f64 crowding_of(const Chains* chains, isize point) noexcept nogil:
    cdef f64 total = 0
    cdef isize c
    for c in range(chains.columns):
        total += gap(chains.links + c * chains.count, point, chains.span[c])
    return total


cdef f64 finite_span(Link* links, const u64* items, isize count) noexcept nogil:
    """The range of the finite values, which are halved if it would overflow."""
    cdef isize i, first = 0, last = count - 1
    while first < last and isinf(links[row_of(items[first])].value):
        first += 1
    while first < last and isinf(links[row_of(items[last])].value):
        last -= 1
    cdef Link* low = links + row_of(items[first])
    cdef Link* high = links + row_of(items[last])
    if low.value == high.value:
        return 1
    if isinf(high.value - low.value):
        for i in range(count):
            links[i].value *= 0.5
    return high.value - low.value


cdef inline bint keep_order(const Link* links, u64* items, isize count) noexcept nogil:
    """False unless the values already rise."""
    cdef isize i
    items[0] = 0
    for i in range(1, count):
        if not links[i - 1].value < links[i].value:
            return False
        items[i] = i
    return True


cdef inline bint reverse_order(const Link* links, u64* items, isize count) noexcept nogil:
    """On a front, the second of two objectives runs against the first, which saves a sort.

    Equal points keep their order, as in a stable sort. False if the rows are not such a front.
    """
    cdef isize i, start = 0
    cdef f64 previous, value
    for i in range(1, count):
        previous, value = links[row_of(items[i - 1])].value, links[row_of(items[i])].value
        if not (value == previous if is_tied(items[i]) else value < previous):
            return False
    for i in range(1, count + 1):
        if i == count or not is_tied(items[i]):
            reverse(items + start, i - start)
            start = i
    reverse(items, count)
    return True


cdef inline void reverse(u64* items, isize count) noexcept nogil:
    cdef isize i
    for i in range(count // 2):
        items[i], items[count - 1 - i] = items[count - 1 - i], items[i]


cdef void link_objectives(Scratch* scratch, Chains* chains, const f64* F, isize m, const i32* rows,
                          u64* items) noexcept nogil:
    cdef isize c, i, count = chains.count
    cdef Link* links
    chains.columns = 0
    for c in range(m):
        links = chains.links + chains.columns * count
        for i in range(count):
            links[i].value = F[rows[i] * m + c]
        if not (m == 2 and (reverse_order(links, items, count) if c
                            else keep_order(links, items, count))):
            sort_column(scratch, &links.value, sizeof(Link) // sizeof(f64), items, count)
        if links[row_of(items[0])].value == links[row_of(items[count - 1])].value:
            continue
        for i in range(1, count):
            links[row_of(items[i])].before = row_of(items[i - 1])
            links[row_of(items[i - 1])].after = row_of(items[i])
        links[row_of(items[0])].before = links[row_of(items[count - 1])].after = -1
        chains.span[chains.columns] = finite_span(links, items, count)
        chains.columns += 1


cdef inline void replay(Entry* tree, isize node, Entry entry) noexcept nogil:
    """Set a leaf of a tournament tree, and the winners above it. Free of branches."""
    cdef Entry rival
    cdef bint loses
    tree[node] = entry
    while node > 1:
        # Of equally crowded points, the later one is dropped.
        rival = tree[node ^ 1]
        loses = rival.distance < entry.distance + (~node & 1)
        entry.distance = min(entry.distance, rival.distance)
        entry.point ^= (entry.point ^ rival.point) & -<isize>loses
        node >>= 1
        tree[node] = entry


cdef inline void unlink(Chains* chains, isize point) noexcept nogil:
    cdef isize c
    cdef Link* links
    cdef Link link
    for c in range(chains.columns):
        links = chains.links + c * chains.count
        link = links[point]
        if link.before >= 0:
            links[link.before].after = link.after
        if link.after >= 0:
            links[link.after].before = link.before


cdef inline isize leaves_for(isize count) noexcept nogil:
    return <isize>2 << highest_bit(count - 1)


cdef void drop_crowded(Chains* chains, Entry* tree, isize keep, bint one_at_a_time,
                       f64* distance) noexcept nogil:
    """Set the distance of each dropped point to -1."""
    cdef isize i, point, size = chains.count, leaves = leaves_for(size)
    cdef u64 current, gone = bits_of(INFINITY) + 1
    for i in range(leaves):
        tree[leaves + i] = Entry(bits_of(distance[i]) if i < size else gone, i)
    for i in range(leaves - 1, 0, -1):
        tree[i] = tree[2 * i + (tree[2 * i + 1].distance <= tree[2 * i].distance)]
    while size > keep:
        point = tree[1].point
        if one_at_a_time:
            # A drop only ever widens gaps, so an entry need be refreshed only when it is on top.
            current = bits_of(crowding_of(chains, point))
            if current != tree[1].distance:
                replay(tree, leaves + point, Entry(current, point))
                continue
            unlink(chains, point)
        distance[point] = -1
        size -= 1
        replay(tree, leaves + point, Entry(gone, point))


cdef int thin_front(Scratch* scratch, const f64* F, isize m, i32* rows, isize count, isize keep,
                    bint one_at_a_time, f64* distance) noexcept nogil:
    if count == 1 and keep == 1:
        distance[0] = INFINITY
    if count == 1 or keep == 0:
        return OK
    cdef int mark = scratch.used
    cdef Chains chains
    chains.count = count
    chains.links = <Link*>take(scratch, count * m, sizeof(Link))
    chains.span = <f64*>take(scratch, m, sizeof(f64))
    cdef u64* items = <u64*>take(scratch, 2 * count, sizeof(u64))
    cdef f64* found = <f64*>take(scratch, count, sizeof(f64))
    cdef Entry* tree = <Entry*>take(scratch, 2 * leaves_for(count) * (keep < count), sizeof(Entry))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    if count > 1000 and interrupted(scratch):
        return release(scratch, mark, INTERRUPTED)

    cdef isize i, kept = 0
    link_objectives(scratch, &chains, F, m, rows, items)
    for i in range(count):
        found[i] = crowding_of(&chains, i)
    if keep < count:
        drop_crowded(&chains, tree, keep, one_at_a_time, found)
    for i in range(count):
        items[kept] = i
        kept += found[i] >= 0
    for i in range(keep):
        rows[i] = rows[items[i]]
        distance[i] = (crowding_of(&chains, items[i]) if one_at_a_time and keep < count
                       else found[items[i]])
    return release(scratch, mark, OK)


cdef int order_by_rank(Scratch* scratch, const i32* rank, isize n, i32* rows) noexcept nogil:
    cdef int mark = scratch.used
    cdef u64* items = <u64*>take(scratch, 2 * n, sizeof(u64))
    cdef i32 seen = 0
    cdef isize i
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    for i in range(n):
        seen |= rank[i]
        items[i] = <u64>rank[i] << 32 | i
    if seen < 0:
        return release(scratch, mark, BAD_ARGUMENT)
    radix_sort(items, items + n, n, highest_bit(seen) + 1 if seen else 0)
    for i in range(n):
        rows[i] = row_of(items[i])
    return release(scratch, mark, OK)


cdef int crowd_rows(Scratch* scratch, const f64* F, isize n, isize m, const i32* rank,
                    f64* distance) noexcept nogil:
    if n < 0 or n >= INT32_MAX or m < 1:
        return BAD_ARGUMENT
    if has_nan(F, n * m):
        return NOT_A_NUMBER
    cdef int mark = scratch.used, status = OK
    cdef i32* rows = <i32*>take(scratch, n, sizeof(i32))
    cdef f64* found = <f64*>take(scratch, n, sizeof(f64))
    cdef isize i, start = 0, end = 0
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    if rank:
        status = order_by_rank(scratch, rank, n, rows)
    else:
        for i in range(n):
            rows[i] = <i32>i
    while status == OK and start < n:
        while end < n and (rank == NULL or rank[rows[end]] == rank[rows[start]]):
            end += 1
        status = thin_front(scratch, F, m, rows + start, end - start, end - start, False,
                            found + start)
        start = end
    for i in range(n if status == OK else 0):
        distance[rows[i]] = found[i]
    return release(scratch, mark, status)


def crowd(Workspace workspace not None, const f64[:, ::1] F not None, const i32[::1] rank,
          f64[::1] out not None):
    if F.shape[0] == 0:
        return
    cdef const i32* ranks = NULL if rank is None else &rank[0]
    cdef int status
    with nogil:
        status = crowd_rows(&workspace.scratch, &F[0, 0], F.shape[0], F.shape[1], ranks, &out[0])
    raise_for(status)
