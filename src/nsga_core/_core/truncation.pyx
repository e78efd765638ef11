from libc.math cimport INFINITY, sqrt
from libc.string cimport memset
cimport numpy

from nsga_core._core.arrays cimport Matrix, indices, matrix, new_indices, new_vector
from nsga_core._core.crowding cimport order_by_rank
from nsga_core._core.heap cimport Keyed, make_heap, pop_top, stays_on_top
from nsga_core._core.places cimport sort_column
from nsga_core._core.ranking cimport rank_rows
from nsga_core._core.scaling cimport measure_front, measure_range, scaled
from nsga_core._core.sorting cimport row_of
from nsga_core._core.types cimport (
    BAD_ARGUMENT, INTERRUPTED, NO_MEMORY, OK, f64, i32, isize, u8, u64,
)
from nsga_core._core.volumes cimport Boxes, Room, exclusive_volume, remove_box, take_room
from nsga_core._core.workspace cimport Scratch, Workspace, interrupted, raise_for, release, take

numpy.import_array()

cdef f64 REFERENCE = 1.1  # in spans from the ideal
cdef f64 TIE_BREAK = 1e-6  # the weight of the second nearest
cdef float GONE = 1e30  # beyond any squared distance

cdef enum:
    LANES = 8

cdef struct Front:
    isize count
    isize m
    int measure
    f64* depths
    # For volumes. With two objectives, a point's neighbours are all that matter.
    Boxes boxes
    Room room
    i32* before
    i32* after
    # For distances: columns of `padded` values, then what to add for a point, then spare room.
    float* columns
    isize padded


cdef inline float least_of(const float* values, isize padded) noexcept nogil:
    cdef float least[LANES]
    cdef isize i, lane
    for lane in range(LANES):
        least[lane] = values[lane]
    for i in range(1, padded // LANES):
        for lane in range(LANES):
            least[lane] = min(least[lane], values[i * LANES + lane])
    for lane in range(1, LANES):
        least[0] = min(least[0], least[lane])
    return least[0]


cdef f64 distance_to_nearest(const Front* front, isize point) noexcept nogil:
    cdef isize i, c, padded = front.padded
    cdef const float* column = front.columns + front.m * padded
    cdef float* squares = front.columns + (front.m + 1) * padded
    cdef float own, gap, floor = 0 if front.measure == SHIFTED_DISTANCE else -GONE
    for i in range(padded):
        squares[i] = column[i]
    squares[point] = GONE
    for c in range(front.m):
        column = front.columns + c * padded
        own = column[point]
        for i in range(padded):
            gap = max(own - column[i], floor)
            squares[i] += gap * gap
    own = least_of(squares, padded)
    if front.measure == SHIFTED_DISTANCE:
        return own
    i = 0
    while squares[i] != own:
        i += 1
    squares[i] = GONE
    return sqrt(own) + TIE_BREAK * sqrt(min(least_of(squares, padded), 1.0))


cdef inline f64 worth_of(const Front* front, isize point) noexcept nogil:
    if front.measure != VOLUME:
        return distance_to_nearest(front, point)
    if front.m != 2:
        return exclusive_volume(&front.boxes, front.m, <i32>point, front.room)
    cdef const f64* depths = front.depths
    return (max(depths[2 * point] - depths[2 * front.before[point]], 0.0)
            * (depths[2 * point + 1] - depths[2 * front.after[point] + 1]))


cdef inline void drop(Front* front, isize point) noexcept nogil:
    if front.measure != VOLUME:
        front.columns[front.m * front.padded + point] = GONE
    elif front.m != 2:
        remove_box(&front.boxes, <i32>point)
    else:
        front.after[front.before[point]] = front.after[point]
        front.before[front.after[point]] = front.before[point]


cdef void prepare_volumes(Scratch* scratch, Front* front) noexcept nogil:
    cdef isize i, count = front.count, m = front.m
    cdef u64* items = <u64*>take(scratch, 2 * count, sizeof(u64))
    cdef i32* order = <i32*>take(scratch, 3 * count + 2, sizeof(i32))
    cdef i32 last = <i32>count  # a point at the origin closes the ring
    front.room = take_room(scratch, count, m)
    if scratch.failed:
        return
    for i in range(count * m):
        front.depths[i] = max(front.depths[i], 0.0)
    memset(front.depths + count * m, 0, m * sizeof(f64))
    sort_column(scratch, front.depths + m - 1, m, items, count)
    front.boxes = Boxes(front.depths, m, order, count)
    front.before, front.after = order + count, order + 2 * count + 1
    for i in range(count):
        order[i] = row_of(items[count - 1 - i])
        front.before[order[i]], front.after[last] = last, order[i]
        last = order[i]
    front.after[last] = <i32>count


cdef void prepare_distances(Scratch* scratch, Front* front) noexcept nogil:
    cdef isize i, c, m = front.m, padded = (front.count + LANES - 1) // LANES * LANES
    front.padded, front.columns = padded, <float*>take(scratch, (m + 2) * padded, sizeof(float))
    for i in range(0 if scratch.failed else padded):
        front.columns[m * padded + i] = 0 if i < front.count else GONE
        for c in range(m):
            front.columns[c * padded + i] = <float>front.depths[i * m + c] if i < front.count else 0


cdef void protect_extremes(const Front* front, const u8* is_proper, f64* worth) noexcept nogil:
    """In each objective, the best of the proper points."""
    cdef isize i, c, best
    cdef const f64* column
    for c in range(front.m):
        best, column = -1, front.depths + c
        for i in range(front.count):
            if is_proper[i] and (best < 0 or column[i * front.m] > column[best * front.m]):
                best = i
        worth[best] = INFINITY


cdef int truncate_front(Scratch* scratch, const f64* F, isize m, i32* rows, isize count, isize keep,
                        int measure, bint is_best, f64* worth) noexcept nogil:
    cdef int mark = scratch.used, status = OK
    cdef isize i, c, size = count
    cdef Front front
    front.count, front.m, front.measure = count, m, measure
    front.depths = <f64*>take(scratch, (count + 1) * m, sizeof(f64))
    cdef f64* ideal = <f64*>take(scratch, 2 * m + count, sizeof(f64))
    cdef u8* is_proper = <u8*>take(scratch, count, 1)
    cdef Keyed* heap = <Keyed*>take(scratch, count, sizeof(Keyed))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef f64* found = ideal + 2 * m
    if is_best:
        status = measure_front(scratch, F, m, rows, count, ideal, ideal + m, is_proper)
    else:
        measure_range(F, m, rows, count, ideal, ideal + m)
    for i in range(count):
        found[i] = 0
        for c in range(m):
            front.depths[i * m + c] = REFERENCE - scaled(F[rows[i] * m + c], ideal[c], ideal[m + c])
    if is_best and status == OK:
        protect_extremes(&front, is_proper, found)
    if measure == VOLUME:
        prepare_volumes(scratch, &front)
    else:
        prepare_distances(scratch, &front)
    if scratch.failed or status != OK:
        return release(scratch, mark, status or NO_MEMORY)

    # A drop only ever adds to the others' worth, so that is measured again only when it is least.
    for i in range(count):
        if m > 3 and interrupted(scratch):
            return release(scratch, mark, INTERRUPTED)
        found[i] = found[i] or worth_of(&front, i)
        heap[i] = Keyed(found[i], i)
    make_heap(heap, count)
    while size > keep:
        if (m > 3 or size > 1000) and interrupted(scratch):
            return release(scratch, mark, INTERRUPTED)
        i = heap[0].item
        found[i] = max(found[i], worth_of(&front, i))
        if stays_on_top(heap, size, found[i]):
            drop(&front, pop_top(heap, size))
            found[i], size = -1, size - 1
    size = 0
    for i in range(count):
        if found[i] >= 0:
            rows[size], worth[size] = rows[i], found[i]
            size += 1
    return release(scratch, mark, OK)


cdef int select_rows(Scratch* scratch, Matrix F, const f64* violation, isize keep, int measure,
                     i32* rows, i32* rank, f64* worth) noexcept nogil:
    cdef int mark = scratch.used
    cdef isize i, start = 0, end = 0, n = F.rows
    cdef i32* ranks = <i32*>take(scratch, 2 * n, sizeof(i32))
    if scratch.failed or not 0 <= keep <= n:
        return release(scratch, mark, NO_MEMORY if scratch.failed else BAD_ARGUMENT)
    cdef i32* order = ranks + n
    cdef int status = (rank_rows(scratch, F.values, n, F.columns, violation, 1, ranks)
                       or order_by_rank(scratch, ranks, n, order))
    memset(worth, 0, keep * sizeof(f64))
    while status == OK and start < keep:
        while end < n and ranks[order[end]] == ranks[order[start]]:
            end += 1
        if start == 0 or end > keep:
            status = truncate_front(scratch, F.values, F.columns, order + start, end - start,
                                    min(end, keep) - start, measure, start == 0, worth + start)
        start = end
    for i in range(keep if status == OK else 0):
        rows[i], rank[i] = order[i], ranks[order[i]]
    return release(scratch, mark, status)


def select(Workspace workspace not None, F, violation, isize keep, int measure):
    """The rows that stay, their ranks, and their worth in the first and the last front."""
    cdef Matrix points = matrix(F)
    rows, rank, worth = new_indices(keep), new_indices(keep), new_vector(keep)
    cdef const f64* violations = matrix(violation).values
    cdef i32* kept = indices(rows).values
    cdef i32* ranks = indices(rank).values
    cdef f64* worths = matrix(worth).values
    cdef int status
    with nogil:
        status = select_rows(&workspace.scratch, points, violations, keep, measure, kept, ranks,
                             worths)
    raise_for(status)
    return rows, rank, worth
