from libc.string cimport memcpy
cimport numpy

from nsga_core._core.arrays cimport Matrix, indices, matrix, new_indices, new_vector
from nsga_core._core.crowding cimport order_by_rank, thin_front
from nsga_core._core.places cimport sort_column
from nsga_core._core.ranking cimport rank_rows
from nsga_core._core.sorting cimport is_tied, row_of, sort_items
from nsga_core._core.types cimport BAD_ARGUMENT, NO_MEMORY, OK, f64, has_nan, i32, isize, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take

numpy.import_array()

cdef enum:
    PEELING_WORK = 8  # steps for each point, beyond which ranking is quicker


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


cdef isize peel_fronts(Scratch* scratch, const f64* F, isize n, isize keep, i32* order,
                       i32* rank) noexcept nogil:
    """For two objectives: lists enough fronts to fill `keep`, each by rising first objective.

    A population has few fronts, and a pass for each costs less than a search for each point.
    Returns how many rows are listed, or 0 if the fronts or the ties are too many for that.
    """
    cdef u64* items = <u64*>take(scratch, 2 * n, sizeof(u64))
    if scratch.failed:
        return 0
    cdef isize i, place, left = n, listed = 0, work = PEELING_WORK * n, rest
    cdef i32 row, front = 0
    cdef f64 lowest, value
    cdef bint joins
    sort_column(scratch, F, 2, items, n)
    for i in range(1, n):
        if is_tied(items[i]):
            row, place = row_of(items[i]), i
            while place and F[2 * row_of(items[place - 1])] == F[2 * row]:
                value = F[2 * row_of(items[place - 1]) + 1]
                if value == F[2 * row + 1] or work < 0:
                    return 0
                if value < F[2 * row + 1]:
                    break
                items[place], place, work = items[place - 1], place - 1, work - 1
            items[place] = row
    while listed < keep:
        work -= left
        if work < 0:
            return 0
        order[listed], rank[listed] = row_of(items[0]), front
        lowest, listed, rest = F[2 * order[listed] + 1], listed + 1, 0
        for i in range(1, left):
            row = row_of(items[i])
            order[listed], rank[listed], items[rest] = row, front, row
            joins = F[2 * row + 1] < lowest
            lowest = min(lowest, F[2 * row + 1])
            listed, rest = listed + joins, rest + (not joins)
        left, front = rest, front + 1
    return listed


cdef int select_population(Scratch* scratch, const f64* F, isize n, isize m, const f64* violation,
                           isize keep, bint one_at_a_time, i32* rows, i32* rank,
                           f64* distance) noexcept nogil:
    """As select_rows, but in no promised order within a front."""
    cdef int mark = scratch.used, status = OK
    cdef isize i, listed = 0, start = 0, end = 0, infeasible = 0
    for i in range(n):
        infeasible += violation[i] != 0
    cdef i32* order = <i32*>take(scratch, 2 * n, sizeof(i32))
    if m == 2 and 0 < keep <= n and not (infeasible or scratch.failed or has_nan(F, 2 * n)):
        listed = peel_fronts(scratch, F, n, keep, order, order + n)
    if listed == 0:
        release(scratch, mark, OK)
        return select_rows(scratch, F, n, m, violation, keep, one_at_a_time, rows, rank, distance)
    while status == OK and start < keep:
        while end < listed and order[n + end] == order[n + start]:
            end += 1
        status = thin_front(scratch, F, m, order + start, end - start, min(end, keep) - start,
                            one_at_a_time, distance + start)
        start = end
    memcpy(rows, order, keep * sizeof(i32))
    memcpy(rank, order + n, keep * sizeof(i32))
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
    """The rows that stay, their ranks, and their crowding distances or None.

    Within a front they keep their order, unless both violations and distances are asked for.
    """
    cdef Matrix points = matrix(F)
    rows, rank = new_indices(keep), new_indices(keep)
    distance = new_vector(keep) if with_distances else None
    cdef const f64* violations = NULL if violation is None else matrix(violation).values
    cdef i32* kept = indices(rows).values
    cdef i32* ranks = indices(rank).values
    cdef f64* distances = matrix(distance).values if with_distances else NULL
    cdef int status
    with nogil:
        if violations and distances:
            status = select_population(&workspace.scratch, points.values, points.rows,
                                       points.columns, violations, keep, one_at_a_time, kept, ranks,
                                       distances)
        else:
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
