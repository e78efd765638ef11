# What NSGA-III and R-NSGA-II use in place of crowding. Points are finite and normalised.
from libc.math cimport INFINITY, fabs

from nsga_core._core.random cimport Random, below, shuffle
from nsga_core._core.sorting cimport number_items, row_of, sort_items
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take, take_zeros


def associate(const f64[:, ::1] points not None, const f64[:, ::1] directions not None,
              i32[::1] niche not None, f64[::1] distance not None):
    """Each point's nearest line among unit directions, and its squared distance from it."""
    cdef isize i, d, c
    cdef f64 along, longest, off
    with nogil:
        for i in range(points.shape[0]):
            longest = -INFINITY
            niche[i] = 0
            for d in range(directions.shape[0]):
                along = 0
                for c in range(points.shape[1]):
                    along += points[i, c] * directions[d, c]
                if along > longest:
                    longest, niche[i] = along, <i32>d
            distance[i] = 0
            for c in range(points.shape[1]):
                off = points[i, c] - longest * directions[niche[i], c]
                distance[i] += off * off


def fill_niches(Workspace workspace not None, Random random not None,
                const i32[::1] niche not None, const f64[::1] distance not None,
                const i32[::1] members not None, i32[::1] out not None):
    """Pick candidates for the emptiest niches; `members` counts what each holds already.

    An empty niche takes its nearest candidate, any other a random one (Deb and Jain 2014).
    """
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef isize i, point, n = niche.shape[0]
    cdef i32* order = <i32*>take(scratch, n, sizeof(i32))
    cdef i32* nearest = <i32*>take(scratch, members.shape[0], sizeof(i32))
    cdef i32* taken = <i32*>take_zeros(scratch, members.shape[0], sizeof(i32))
    cdef f64* turn = <f64*>take(scratch, 2 * n, sizeof(f64))
    cdef u64* items = <u64*>take(scratch, 2 * n, sizeof(u64))
    cdef i32 home
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for i in range(n):
            order[i] = nearest[niche[i]] = <i32>i
        for i in range(n):
            if distance[i] < distance[nearest[niche[i]]]:
                nearest[niche[i]] = <i32>i
        shuffle(&random.stream, order, n)
        # A candidate's turn comes when its niche has that many members.
        for i in range(n):
            point, home = order[i], niche[order[i]]
            if members[home] == 0 and point == nearest[home]:
                turn[2 * point] = 0
            else:
                turn[2 * point] = max(members[home], 1) + taken[home]
                taken[home] += 1
            turn[2 * point + 1] = below(&random.stream, 1 << 30)
        number_items(items, n)
        sort_items(turn, 2, 2, items, items + n, n)
        for i in range(out.shape[0]):
            out[i] = row_of(items[i])
    release(scratch, mark, OK)


cdef inline f64 city_block(const f64* a, const f64* b, isize m) noexcept nogil:
    cdef f64 total = 0
    cdef isize c
    for c in range(m):
        total += fabs(a[c] - b[c])
    return total


def preference(Workspace workspace not None, Random random not None,
               const f64[:, ::1] points not None, const f64[:, ::1] references not None,
               f64 epsilon, f64[::1] place not None):
    """Each point's best place, from 0, in the orders by distance to the references.

    Points within epsilon of a randomly chosen one are then put after all others.
    """
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef isize i, j, r, c, n = points.shape[0], m = points.shape[1]
    cdef f64* distance = <f64*>take(scratch, n, sizeof(f64))
    cdef u64* items = <u64*>take(scratch, 2 * n, sizeof(u64))
    cdef i32* order = <i32*>take(scratch, n, sizeof(i32))
    cdef f64 gap
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for i in range(n):
            place[i], order[i] = n, <i32>i
        for r in range(references.shape[0]):
            for i in range(n):
                distance[i] = 0
                for c in range(m):
                    gap = points[i, c] - references[r, c]
                    distance[i] += gap * gap
            number_items(items, n)
            sort_items(distance, 1, 1, items, items + n, n)
            for i in range(n):
                place[row_of(items[i])] = min(place[row_of(items[i])], <f64>i)
        shuffle(&random.stream, order, n)
        for i in range(n):
            for j in range(i + 1, n if place[order[i]] < n else 0):
                if (place[order[j]] < n
                        and city_block(&points[order[i], 0], &points[order[j], 0], m) < epsilon):
                    place[order[j]] += n
    release(scratch, mark, OK)


def nearest_city_block(const f64[:, ::1] points not None, f64[::1] out not None):
    """Each point's city-block distance to the nearest other. Rows rise in the first column."""
    cdef isize i, j, side, n = points.shape[0]
    with nogil:
        for i in range(n):
            out[i] = INFINITY
            for side in range(-1, 2, 2):
                j = i + side
                while 0 <= j < n and fabs(points[j, 0] - points[i, 0]) < out[i]:
                    out[i] = min(out[i], city_block(&points[i, 0], &points[j, 0], points.shape[1]))
                    j += side
