from libc.stdint cimport INT32_MAX
from libc.string cimport memset

from nsga_core._core.divide cimport Points, divide_and_rank
from nsga_core._core.screening cimport screen
from nsga_core._core.sorting cimport is_tied, number_items, row_of, sort_items
from nsga_core._core.sweeps cimport GAVE_UP, sweep_one, sweep_three, sweep_two
from nsga_core._core.types cimport (
    BAD_ARGUMENT, INTERRUPTED, NO_MEMORY, NOT_A_NUMBER, OK, f64, has_nan, i32, isize, u8, u64,
)
from nsga_core._core.workspace cimport (
    Scratch, Workspace, interrupted, raise_for, release, take, take_zeros,
)

cdef bint sweeps_allowed = True


def allow_sweeps(bint allowed):
    """For tests: send two and three objectives through the general method too."""
    global sweeps_allowed
    sweeps_allowed = allowed


cdef void place_column(const f64* column, isize m, const i32* distinct, isize count,
                       f64* values, u64* items, i32* places, isize stride) noexcept nogil:
    """Replace a column by integers from 0 that compare alike."""
    cdef isize i
    cdef i32 place = -1
    for i in range(count):
        values[i] = column[distinct[i] * m]
    number_items(items, count)
    sort_items(values, 1, 1, items, items + count, count)
    for i in range(count):
        place += not is_tied(items[i])
        places[row_of(items[i]) * stride] = place


cdef int place_columns(Scratch* scratch, const f64* F, isize m, const i32* distinct, isize count,
                       i32* places, isize stride) noexcept nogil:
    cdef int mark = scratch.used
    cdef u64* items = <u64*>take(scratch, 2 * count, sizeof(u64))
    cdef f64* values = <f64*>take(scratch, count, sizeof(f64))
    cdef isize c
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    for c in range(1, m):
        if count > 10000 and interrupted(scratch):
            return release(scratch, mark, INTERRUPTED)
        place_column(F + c, m, distinct, count, values, items, places + c - 1, stride)
    return release(scratch, mark, OK)


cdef int rank_by_places(Scratch* scratch, const f64* F, isize m, const u64* items, u64* spare,
                        isize count, i32 limit, int threads, i32* rank) noexcept nogil:
    cdef int mark = scratch.used
    cdef i32* distinct = <i32*>spare
    cdef isize i, distinct_count = 0
    for i in range(count):
        distinct[distinct_count] = row_of(items[i])
        distinct_count += not is_tied(items[i])

    cdef isize stride = (m + 2) // 4 * 4
    cdef i32* places = <i32*>take_zeros(scratch, distinct_count * stride, sizeof(i32))
    cdef Points points = Points(places, stride, m - 1, distinct + count)
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef int status = place_columns(scratch, F, m, distinct, distinct_count, places, stride)
    if status == OK:
        status = GAVE_UP
        if m == 3 and sweeps_allowed:
            status = sweep_three(scratch, places, distinct_count, limit, points.rank)
        if status == GAVE_UP:
            status = divide_and_rank(scratch, &points, distinct_count, limit, threads)
    if status == OK:
        distinct_count = 0
        for i in range(count):
            distinct_count += not is_tied(items[i])
            rank[row_of(items[i])] = points.rank[distinct_count - 1]
    return release(scratch, mark, status)


cdef int rank_items(Scratch* scratch, const f64* F, isize m, u64* items, u64* spare, isize count,
                    i32 limit, int threads, i32* rank) noexcept nogil:
    """Rank the listed rows. Ranks of `limit` and above are only known to be that high."""
    if count == 0:
        return OK
    sort_items(F, m, m, items, spare, count)
    if m == 1:
        sweep_one(items, count, 0, rank)
    elif m == 2 and sweeps_allowed:
        sweep_two(F + 1, m, items, spare, count, limit, rank)
    else:
        return rank_by_places(scratch, F, m, items, spare, count, limit, threads, rank)
    return OK


cdef inline int check_points(const f64* F, isize n, isize m) noexcept nogil:
    if n < 0 or n >= INT32_MAX or m < 1 or m >= INT32_MAX:
        return BAD_ARGUMENT
    return NOT_A_NUMBER if has_nan(F, n * m) else OK


cdef int rank_rows(Scratch* scratch, const f64* F, isize n, isize m, const f64* violation,
                   int threads, i32* rank) noexcept nogil:
    cdef int status = check_points(F, n, m)
    if status == OK and violation and has_nan(violation, n):
        status = NOT_A_NUMBER
    if status != OK:
        return status
    cdef int mark = scratch.used
    cdef u64* items = <u64*>take(scratch, n, sizeof(u64))
    cdef u64* spare = <u64*>take(scratch, n, sizeof(u64))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)

    cdef isize i, feasible = 0, infeasible = 0
    cdef i32 fronts = 0
    for i in range(n):
        items[feasible] = i
        feasible += violation == NULL or violation[i] <= 0
    status = rank_items(scratch, F, m, items, spare, feasible, INT32_MAX, threads, rank)
    if status == OK and feasible < n:
        for i in range(n):
            if violation[i] > 0:
                items[infeasible] = i
                infeasible += 1
            else:
                fronts = max(fronts, rank[i] + 1)
        sort_items(violation, 1, 1, items, spare, infeasible)
        sweep_one(items, infeasible, fronts, rank)
    return release(scratch, mark, status)


cdef int mark_nondominated(Scratch* scratch, const f64* F, isize n, isize m, int threads,
                           u8* is_best) noexcept nogil:
    cdef int status = check_points(F, n, m)
    if status != OK or n == 0:
        return status
    cdef int mark = scratch.used
    cdef u64* items = <u64*>take(scratch, n, sizeof(u64))
    cdef u64* spare = <u64*>take(scratch, n, sizeof(u64))
    cdef i32* rank = <i32*>take(scratch, n, sizeof(i32))
    cdef f64* worst = <f64*>take(scratch, m, sizeof(f64))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef isize i, count = screen(F, n, m, worst, items)
    status = rank_items(scratch, F, m, items, spare, count, 1, threads, rank)
    if status == OK:
        memset(is_best, 0, n)
        for i in range(count):
            is_best[row_of(items[i])] = rank[row_of(items[i])] == 0
    return release(scratch, mark, status)


def rank(Workspace workspace not None, const f64[:, ::1] F not None, const f64[::1] violation,
         int threads, i32[::1] out not None):
    if F.shape[0] == 0:
        return
    cdef const f64* violations = NULL if violation is None else &violation[0]
    cdef int status
    with nogil:
        status = rank_rows(&workspace.scratch, &F[0, 0], F.shape[0], F.shape[1], violations,
                           threads, &out[0])
    raise_for(status)


def nondominated(Workspace workspace not None, const f64[:, ::1] F not None, int threads,
                 u8[::1] out not None):
    if F.shape[0] == 0:
        return
    cdef int status
    with nogil:
        status = mark_nondominated(&workspace.scratch, &F[0, 0], F.shape[0], F.shape[1], threads,
                                   &out[0])
    raise_for(status)
