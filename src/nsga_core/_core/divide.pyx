# After Jensen (2003), Fortin et al. (2013) and Buzdalov and Shalyto (2014). The earlier half of
# the points is ranked, lifts the later half, and then the later half is ranked. A lift from
# sources to targets is cut along one objective at a time until the block kernels take over.
from nsga_core._core.sorting cimport radix_sort, row_of
from nsga_core._core.types cimport INTERRUPTED, NO_MEMORY, OK, highest_bit, i32, isize, u64
from nsga_core._core.vectors cimport (
    BLOCK, MAX_AXES, RUN, Axis, Kernels, Points, kernels, leaf_bytes,
)
from nsga_core._core.workspace cimport Scratch, interrupted, release, take

cdef enum:
    LEAF = 8 * BLOCK  # the most sources, and the most targets, of one leaf

cdef struct Group:
    i32* members
    isize count

cdef struct Ranker:
    Points points
    const Kernels* kernels
    Scratch* scratch
    i32 limit
    bint stopped
    i32* members
    i32* boxes
    i32* columns
    u64* items
    void* leaf_scratch

cdef isize leaf_size = LEAF


def force(isize leaf=LEAF):
    """For tests: cut lifts down to `leaf` points."""
    global leaf_size
    leaf_size = min(max(leaf, 1), <isize>LEAF)


cdef inline isize keep_at_most(Group group, const i32* values, isize stride,
                               i32 most) noexcept nogil:
    """Move the members whose value is at most `most` to the front, and count them."""
    cdef isize i, kept = 0
    cdef i32 member
    for i in range(group.count):
        member = group.members[i]
        group.members[i] = group.members[kept]
        group.members[kept] = member
        kept += values[member * stride] <= most
    return kept


cdef inline void rank_range(const i32* rank, Group group, i32* low, i32* high) noexcept nogil:
    cdef isize i
    cdef i32 least = rank[group.members[0]], most = least
    for i in range(1, group.count):
        least = min(least, rank[group.members[i]])
        most = max(most, rank[group.members[i]])
    low[0], high[0] = least, most


cdef void sort_by_falling_rank(Ranker* ranker, Group group) noexcept nogil:
    cdef const i32* rank = ranker.points.rank
    cdef i32 low, high
    cdef isize i
    rank_range(rank, group, &low, &high)
    if low == high:
        return
    for i in range(group.count):
        ranker.items[i] = <u64>(high - rank[group.members[i]]) << 32 | group.members[i]
    radix_sort(ranker.items, ranker.items + group.count, group.count, highest_bit(high - low) + 1)
    for i in range(group.count):
        group.members[i] = row_of(ranker.items[i])


cdef void lift_leaf(Ranker* ranker, Group sources, Group targets, const Axis* axes,
                    int axis_count) noexcept nogil:
    cdef isize first = 0, done
    cdef Group part
    while first < sources.count:
        part = Group(sources.members + first, min(<isize>LEAF, sources.count - first))
        first += LEAF
        sort_by_falling_rank(ranker, part)
        done = 0
        while done < targets.count:
            ranker.kernels.raise_ranks(
                &ranker.points, part.members, part.count, targets.members + done,
                min(<isize>LEAF, targets.count - done), axes, axis_count, ranker.leaf_scratch)
            done += LEAF


cdef int open_axes(Ranker* ranker, Group* sources, Group* targets, Axis* axes) noexcept nogil:
    """Drop the points that cannot matter, and list the objectives that still tell pairs apart.

    Returns their number, or -1 if no source dominates a target.
    """
    cdef const Points* points = &ranker.points
    cdef i32* source_low = ranker.boxes
    cdef i32* source_high = source_low + points.stride
    cdef i32* target_low = source_high + points.stride
    cdef i32* target_high = target_low + points.stride
    cdef int count = 0
    cdef i32 c
    ranker.kernels.bounds(points, sources.members, sources.count, source_low, source_high)
    ranker.kernels.bounds(points, targets.members, targets.count, target_low, target_high)
    for c in range(points.width):
        if source_low[c] > target_high[c]:
            return -1
        if source_high[c] > target_low[c] and count < MAX_AXES:
            axes[count] = Axis(c, max(source_low[c], target_low[c]),
                               min(source_high[c], target_high[c]))
            count += 1
    if count:
        sources.count = ranker.kernels.keep_inside(points, sources.members, sources.count,
                                                   source_low, target_high)
        targets.count = ranker.kernels.keep_inside(points, targets.members, targets.count,
                                                   source_low, target_high)
    return count if sources.count and targets.count else -1


cdef void lift(Ranker* ranker, Group sources, Group targets) noexcept nogil:
    """Raise each target's rank above that of every source that is nowhere above it."""
    cdef i32* rank = ranker.points.rank
    cdef Axis axes[MAX_AXES]
    cdef i32 low, top, pivot
    cdef isize i, low_sources, low_targets
    if sources.count == 0 or targets.count == 0 or ranker.stopped:
        return
    rank_range(rank, sources, &low, &top)
    targets.count = keep_at_most(targets, rank, 1, top)
    if targets.count == 0:
        return

    cdef int axis_count = open_axes(ranker, &sources, &targets, axes)
    if axis_count <= 0:
        for i in range(targets.count if axis_count == 0 else 0):
            rank[targets.members[i]] = top + 1
        return
    if (max(sources.count, targets.count) <= leaf_size
            or min(sources.count, targets.count) <= leaf_size // 8):
        lift_leaf(ranker, sources, targets, axes, axis_count)
        return
    if interrupted(ranker.scratch):
        ranker.stopped = True
        return

    # High sources cannot dominate low targets. The pairs with the best ranks go first, since
    # they spare the others work.
    cdef const i32* values = ranker.points.rows + axes[0].column
    pivot = axes[0].low + (axes[0].high - axes[0].low) // 2
    low_sources = keep_at_most(sources, values, ranker.points.stride, pivot)
    low_targets = keep_at_most(targets, values, ranker.points.stride, pivot)
    cdef Group high_targets = Group(targets.members + low_targets, targets.count - low_targets)
    lift(ranker, Group(sources.members + low_sources, sources.count - low_sources), high_targets)
    sources.count, targets.count = low_sources, low_targets
    lift(ranker, sources, high_targets)
    lift(ranker, sources, targets)


cdef inline Group below_limit(Ranker* ranker, isize first, isize end) noexcept nogil:
    cdef Group group = Group(ranker.members + first, 0)
    cdef isize i
    for i in range(first, end):
        group.members[group.count] = <i32>i
        group.count += ranker.points.rank[i] < ranker.limit
    return group


cdef void settle(Ranker* ranker, isize first, isize end) noexcept nogil:
    """Rank points first..end, which every earlier point has already lifted."""
    if end - first <= RUN:
        ranker.kernels.rank_run(&ranker.points, first, end - first, ranker.columns)
        return
    if end - first > LEAF and not ranker.stopped:
        ranker.stopped = interrupted(ranker.scratch)
    if ranker.stopped:
        return
    cdef isize middle = first + (end - first) // 2
    settle(ranker, first, middle)
    lift(ranker, below_limit(ranker, first, middle), below_limit(ranker, middle, end))
    settle(ranker, middle, end)


cdef bint take_ranker(Scratch* scratch, Points* points, isize count, i32 limit,
                      Ranker* ranker) noexcept nogil:
    cdef isize leaf = min(count, <isize>LEAF)
    ranker.points = points[0]
    ranker.kernels = kernels()
    ranker.scratch = scratch
    ranker.limit = limit
    ranker.stopped = False
    ranker.members = <i32*>take(scratch, count, sizeof(i32))
    ranker.boxes = <i32*>take(scratch, 4 * points.stride, sizeof(i32))
    ranker.columns = <i32*>take(scratch, RUN * (points.width + 1), sizeof(i32))
    ranker.items = <u64*>take(scratch, 2 * leaf, sizeof(u64))
    ranker.leaf_scratch = take(scratch, leaf_bytes(leaf), 1)
    return not scratch.failed


cdef int divide_and_rank(Scratch* scratch, Points* points, isize count, i32 limit) noexcept nogil:
    cdef int mark = scratch.used
    cdef Ranker ranker
    if not take_ranker(scratch, points, count, limit, &ranker):
        return release(scratch, mark, NO_MEMORY)
    settle(&ranker, 0, count)
    return release(scratch, mark, INTERRUPTED if ranker.stopped else OK)


cdef int lift_earlier(Scratch* scratch, Points* points, isize targets, isize count,
                      i32 limit) noexcept nogil:
    cdef int mark = scratch.used
    cdef Ranker ranker
    if not take_ranker(scratch, points, count, limit, &ranker):
        return release(scratch, mark, NO_MEMORY)
    lift(&ranker, below_limit(&ranker, targets, count), below_limit(&ranker, 0, targets))
    return release(scratch, mark, INTERRUPTED if ranker.stopped or interrupted(scratch) else OK)
