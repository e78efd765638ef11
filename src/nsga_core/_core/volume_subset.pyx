# The k points that together cover the most volume. Points are depths, as in `volumes`.
from libc.math cimport fabs, sqrt
from libc.string cimport memset

from nsga_core._core.heap cimport Keyed, make_heap, pop_top, stays_on_top
from nsga_core._core.normal cimport normal
from nsga_core._core.random cimport Stream, stream_from
from nsga_core._core.types cimport INTERRUPTED, NO_MEMORY, OK, f64, i32, isize, u8
from nsga_core._core.volumes cimport Boxes, Room, add_box, exclusive_volume, remove_box, take_room
from nsga_core._core.workspace cimport (
    Scratch, Workspace, interrupted, raise_for, release, take, take_zeros,
)

import numpy as np

cdef enum:
    MOST_EXACT_OBJECTIVES = 4
    LARGEST_TABLE = 1 << 25  # entries of the dynamic programme
    SWAP_ROUNDS = 4
    SWAP_RIVALS = 12
    BLOCK = 256  # rays at a time
    RAYS_PER_POINT = 64
    FEWEST_BLOCKS = 32
    MOST_BLOCKS = 256
    HIGHEST_POWER = 16  # keeps a length's power within single precision

# The volume in polar coordinates is the mean over rays of the covered length to the power m.
cdef struct Rays:
    isize blocks
    float* inverses  # of their components: by block, objective and ray
    float* covered

cdef struct Choice:
    const f64* depths
    isize n
    isize m
    Boxes boxes
    Room room
    Rays rays
    u8* is_chosen


cdef int choose_in_plane(Scratch* scratch, const f64* depths, isize n, isize k,
                         u8* is_chosen) noexcept nogil:
    """The optimum, for points by rising first depth (Bringmann, Friedrich and Klitzke 2014)."""
    cdef isize spare = n - k + 1, size, i, point, head, tail, a, b
    cdef i32* before = <i32*>take(scratch, k * spare, sizeof(i32))
    cdef i32* hull = <i32*>take(scratch, spare, sizeof(i32))
    cdef f64* areas = <f64*>take(scratch, spare, sizeof(f64))
    cdef f64* earlier = <f64*>take(scratch, spare, sizeof(f64))
    cdef const f64* x
    cdef f64 height
    if scratch.failed:
        return NO_MEMORY
    for i in range(spare):
        areas[i] = depths[2 * i] * depths[2 * i + 1]
    # areas[i] is the most that size + 1 points cover, if the last of them is point size + i.
    for size in range(1, k):
        areas, earlier, x, head, tail = earlier, areas, depths + 2 * (size - 1), 0, 0
        for i in range(spare):
            while tail - head > 1:
                a, b = hull[tail - 2], hull[tail - 1]
                if ((earlier[b] - earlier[a]) * (x[2 * i] - x[2 * b])
                        > (earlier[i] - earlier[b]) * (x[2 * b] - x[2 * a])):
                    break
                tail -= 1
            hull[tail], tail, height = <i32>i, tail + 1, x[2 * i + 3]
            while tail - head > 1:
                a, b = hull[head], hull[head + 1]
                if earlier[a] - x[2 * a] * height > earlier[b] - x[2 * b] * height:
                    break
                head += 1
            a = before[size * spare + i] = hull[head]
            areas[i] = earlier[a] + (x[2 * i + 2] - x[2 * a]) * height
    point = 0
    for i in range(spare):
        point = i if areas[i] > areas[point] else point
    for size in range(k - 1, -1, -1):
        is_chosen[size + point] = True
        point = before[size * spare + point] if size else 0
    return OK


cdef void draw_rays(Rays* rays, isize m) noexcept nogil:
    cdef Stream stream = stream_from(0)
    cdef isize ray, c
    cdef float* inverses
    cdef f64 squares
    for ray in range(rays.blocks * BLOCK):
        inverses, squares = rays.inverses + ray // BLOCK * m * BLOCK + ray % BLOCK, 0
        for c in range(m):
            inverses[c * BLOCK] = <float>(fabs(normal(&stream)) + 1e-9)
            squares += inverses[c * BLOCK] * inverses[c * BLOCK]
        for c in range(m):
            inverses[c * BLOCK] = <float>(sqrt(squares) / inverses[c * BLOCK])


cdef f64 estimated_gain(Rays* rays, const f64* depths, isize m, bint adds) noexcept nogil:
    cdef float lengths[BLOCK]
    cdef float powers[BLOCK]
    cdef float gains[BLOCK]
    cdef float depth, value
    cdef const float* inverses = rays.inverses
    cdef float* covered = rays.covered
    cdef isize c, r
    cdef f64 total = 0
    memset(gains, 0, sizeof(gains))
    for _ in range(rays.blocks):
        for r in range(BLOCK):
            lengths[r], powers[r] = 1e30, 1
        for c in range(m):
            depth = <float>depths[c]
            for r in range(BLOCK):
                lengths[r] = min(lengths[r], depth * inverses[r])
            inverses += BLOCK
        for _ in range(min(m, <isize>HIGHEST_POWER)):
            for r in range(BLOCK):
                powers[r] *= lengths[r]
        for r in range(BLOCK):
            value = max(powers[r], covered[r])
            gains[r] += value - covered[r]
            powers[r] = value
        for r in range(BLOCK if adds else 0):
            covered[r] = powers[r]
        covered += BLOCK
    for r in range(BLOCK):
        total += gains[r]
    return total


cdef inline f64 gain_of(Choice* choice, isize point) noexcept nogil:
    if choice.rays.blocks:
        return estimated_gain(&choice.rays, choice.depths + point * choice.m, choice.m, False)
    return exclusive_volume(&choice.boxes, choice.m, <i32>point, choice.room)


cdef void choose(Choice* choice, isize point) noexcept nogil:
    choice.is_chosen[point] = True
    add_box(&choice.boxes, choice.m, <i32>point)
    if choice.rays.blocks:
        estimated_gain(&choice.rays, choice.depths + point * choice.m, choice.m, True)


cdef int choose_greedily(Scratch* scratch, Choice* choice, isize k) noexcept nogil:
    """A point's gain only ever shrinks, so it is measured again only when it leads."""
    cdef Keyed* heap = <Keyed*>take(scratch, choice.n, sizeof(Keyed))
    cdef isize point, size = 0
    if scratch.failed:
        return NO_MEMORY
    for point in range(choice.n):
        if not choice.is_chosen[point]:
            heap[size], size = Keyed(-1e300, point), size + 1
    make_heap(heap, size)
    while choice.boxes.count < k:
        if interrupted(scratch):
            return INTERRUPTED
        if stays_on_top(heap, size, -gain_of(choice, heap[0].item)):
            choose(choice, pop_top(heap, size))
            size -= 1
    return OK


cdef isize list_rivals(const Choice* choice, isize point, Keyed* rivals) noexcept nogil:
    """The nearest points that are not chosen. The heap keeps the farthest of them on top."""
    cdef isize other, c, m = choice.m
    cdef f64 distance
    for c in range(SWAP_RIVALS):
        rivals[c] = Keyed(-1e300, point)
    for other in range(choice.n):
        distance = 0
        for c in range(m):
            distance += fabs(choice.depths[other * m + c] - choice.depths[point * m + c])
        if -distance > rivals[0].key and not choice.is_chosen[other]:
            rivals[0].item = other
            stays_on_top(rivals, SWAP_RIVALS, -distance)
    return SWAP_RIVALS


cdef int swap_neighbours(Scratch* scratch, Choice* choice, const u8* is_given) noexcept nogil:
    cdef Keyed rivals[SWAP_RIVALS]
    cdef isize point, best, i
    cdef f64 gain, most
    for _ in range(SWAP_ROUNDS):
        for point in range(choice.n):
            if not choice.is_chosen[point] or is_given[point]:
                continue
            if interrupted(scratch):
                return INTERRUPTED
            remove_box(&choice.boxes, <i32>point)
            best, most = point, gain_of(choice, point)
            for i in range(list_rivals(choice, point, rivals)):
                gain = gain_of(choice, rivals[i].item)
                if gain > most:
                    best, most = rivals[i].item, gain
            choice.is_chosen[point] = False
            choose(choice, best)
    return OK


cdef int choose_in_space(Scratch* scratch, Choice* choice, isize k,
                         const u8* is_given) noexcept nogil:
    cdef isize point, m = choice.m, blocks = 0
    if m > MOST_EXACT_OBJECTIVES:
        blocks = min(max(k * RAYS_PER_POINT // BLOCK, <isize>FEWEST_BLOCKS), <isize>MOST_BLOCKS)
    choice.rays.blocks = blocks
    choice.rays.inverses = <float*>take(scratch, blocks * BLOCK * m, sizeof(float))
    choice.rays.covered = <float*>take_zeros(scratch, blocks * BLOCK, sizeof(float))
    choice.boxes = Boxes(choice.depths, m, <i32*>take(scratch, k, sizeof(i32)), 0)
    choice.room = take_room(scratch, 0 if blocks else k, m)
    if scratch.failed:
        return NO_MEMORY
    draw_rays(&choice.rays, m)
    for point in range(choice.n):
        if is_given[point]:
            choose(choice, point)
    cdef int status = choose_greedily(scratch, choice, k)
    return status if status != OK or blocks else swap_neighbours(scratch, choice, is_given)


def best_subset(Workspace workspace not None, const f64[:, ::1] depths not None, isize k,
                const u8[::1] is_given not None):
    """Flags for k of the points, among them those that are given.

    The depths are positive and about 1 at most. With none given, no point dominates or repeats
    another, and they come by rising first depth.
    """
    cdef isize n = depths.shape[0], m = depths.shape[1], given = np.count_nonzero(is_given)
    if not given <= k <= n == is_given.shape[0] or k == 0:
        raise ValueError("k is out of range")
    chosen = np.zeros(n, np.uint8)
    cdef u8[::1] flags = chosen
    cdef Scratch* scratch = &workspace.scratch
    cdef int status, mark = scratch.used
    cdef Choice choice
    choice.depths, choice.n, choice.m, choice.is_chosen = &depths[0, 0], n, m, &flags[0]
    with nogil:
        if m == 2 and given == 0 and k * (n - k + 1) <= LARGEST_TABLE:
            status = choose_in_plane(scratch, choice.depths, n, k, choice.is_chosen)
        else:
            status = choose_in_space(scratch, &choice, k, &is_given[0])
    raise_for(release(scratch, mark, status))
    return chosen.view(bool)
