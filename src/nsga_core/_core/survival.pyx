cimport numpy

from nsga_core._core.arrays cimport Matrix, indices, matrix, new_indices, new_vector
from nsga_core._core.crowding cimport order_by_rank, thin_front
from nsga_core._core.ranking cimport rank_rows
from nsga_core._core.sorting cimport is_tied, row_of, sort_items
from nsga_core._core.types cimport BAD_ARGUMENT, NO_MEMORY, OK, f64, i32, isize, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take

numpy.import_array()


cdef int select_rows(Scratch* scratch, const f64* F, isize n, isize m, const f64* violation,
                     isize keep, bint one_at_a_time, i32* rows, i32* rank,
                     f64* distance) noexcept nogil:
    if not 0 <= keep <= n:
        return BAD_ARGUMENT
    cdef int mark = scratch.used
    cdef i32* ranks = <i32*>take(scratch, n, sizeof(i32))
    cdef i32* order = <i32*>take(scratch, n, sizeof(i32))
    cdef f64* distances = distance if distance else <f64*>take(scratch, keep, sizeof(f64))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef int status = rank_rows(scratch, F, n, m, violation, 1, ranks)
    if status == OK:
        status = order_by_rank(scratch, ranks, n, order)

    cdef isize i, start = 0, end = 0
    while status == OK and start < keep:
        while end < n and ranks[order[end]] == ranks[order[start]]:
            end += 1
        if distance or end > keep:
            status = thin_front(scratch, F, m, order + start, end - start, min(end, keep) - start,
                                one_at_a_time, distances + start)
        start = end
    for i in range(keep if status == OK else 0):
        rows[i] = order[i]
        if rank:
            rank[i] = ranks[order[i]]
    return release(scratch, mark, status)


cdef int archive_rows(Scratch* scratch, const f64* F, isize n, isize m, const f64* violation,
                      isize capacity, i32* rows, isize* count) noexcept nogil:
    cdef int mark = scratch.used
    cdef i32* ranks = <i32*>take(scratch, n, sizeof(i32))
    cdef u64* items = <u64*>take(scratch, 2 * n, sizeof(u64))
    cdef f64* distance = <f64*>take(scratch, n, sizeof(f64))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef int status = rank_rows(scratch, F, n, m, violation, 1, ranks)
    if status != OK:
        return release(scratch, mark, status)

    cdef isize i, best = 0, distinct = 0
    for i in range(n):
        items[best] = i
        best += ranks[i] == 0
    sort_items(F, m, m, items, items + n, best)
    for i in range(best):
        rows[distinct] = row_of(items[i])
        distinct += not is_tied(items[i])
    count[0] = min(distinct, capacity)
    if distinct > capacity:
        status = thin_front(scratch, F, m, rows, distinct, capacity, True, distance)
    return release(scratch, mark, status)


def select(Workspace workspace not None, F, violation, isize keep, bint one_at_a_time,
           bint with_distances):
    """The rows that stay, their ranks, and their crowding distances or None."""
    cdef Matrix points = matrix(F)
    rows, rank = new_indices(keep), new_indices(keep)
    distance = new_vector(keep) if with_distances else None
    cdef const f64* violations = NULL if violation is None else matrix(violation).values
    cdef i32* kept = indices(rows).values
    cdef i32* ranks = indices(rank).values
    cdef f64* distances = matrix(distance).values if with_distances else NULL
    cdef int status
    with nogil:
        status = select_rows(&workspace.scratch, points.values, points.rows, points.columns,
                             violations, keep, one_at_a_time, kept, ranks, distances)
    raise_for(status)
    return rows, rank, distance


def archive(Workspace workspace not None, F, violation, isize capacity):
    """The first front's distinct points in lexicographic order, thinned to `capacity`.

    Of equal points the earliest stays.
    """
    cdef Matrix points = matrix(F)
    cdef const f64* violations = matrix(violation).values
    rows = new_indices(points.rows)
    cdef i32* out = indices(rows).values
    cdef isize count = 0
    cdef int status
    with nogil:
        status = archive_rows(&workspace.scratch, points.values, points.rows, points.columns,
                              violations, capacity, out, &count)
    raise_for(status)
    return rows[:count]
