from libc.stdint cimport INT32_MAX
from libc.string cimport memset
cimport numpy

from nsga_core._core.arrays cimport Matrix, indices, matrix, new_indices
from nsga_core._core.cells cimport rank_in_cells
from nsga_core._core.divide cimport divide_and_rank
from nsga_core._core.places cimport rank_few
from nsga_core._core.screening cimport screen
from nsga_core._core.sorting cimport is_tied, number_items, row_of, sort_items
from nsga_core._core.sweeps cimport (
    GAVE_UP, sweep_first_front, sweep_one, sweep_three, sweep_two,
)
from nsga_core._core.team cimport Team, claim, run_team
from nsga_core._core.types cimport (
    BAD_ARGUMENT, FAR, INTERRUPTED, NO_MEMORY, NOT_A_NUMBER, OK, f64, has_nan, i32, isize,
    prefetch_far, u8, u64,
)
from nsga_core._core.vectors cimport NETWORK_MOST, Points
from nsga_core._core.workspace cimport (
    Scratch, Workspace, interrupted, raise_for, release, take, take_zeros,
)

numpy.import_array()

cdef enum:
    LARGE = 12000  # points, from which threads pay; on one thread, cells pay from five times that
    SWEEP_FROM = 1000  # points, from which one sweep finds the front of three objectives soonest
    LONGEST_BITSET = 1 << 22  # beyond this, finding a neighbour in it may take long

cdef bint sweeps_allowed = True
cdef isize large = LARGE
cdef bint places_allowed = True

cdef struct Columns:
    const f64* F
    isize m
    const i32* distinct
    isize count
    i32* places
    isize stride


def force(bint places=True, bint sweeps=True, isize large_from=LARGE):
    """For tests: send small inputs, or few objectives, through the methods for the others."""
    global places_allowed, sweeps_allowed, large
    places_allowed, sweeps_allowed, large = places, sweeps, large_from


cdef int place_columns(Team* team, Scratch* scratch) noexcept nogil:
    """Replace each column but the first by integers from 0 that compare alike."""
    cdef Columns job = (<Columns*>team.job)[0]
    cdef int mark = scratch.used
    cdef u64* items = <u64*>take(scratch, 2 * job.count, sizeof(u64))
    cdef f64* values = <f64*>take(scratch, job.count, sizeof(f64))
    cdef isize i, c = claim(team)
    cdef i32 place
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    while c >= 0:
        if job.count > LARGE and interrupted(scratch):
            return release(scratch, mark, INTERRUPTED)
        for i in range(job.count):
            if i + FAR < job.count:
                prefetch_far(job.F + job.distinct[i + FAR] * job.m + c + 1)
            values[i] = job.F[job.distinct[i] * job.m + c + 1]
        number_items(items, job.count)
        sort_items(values, 1, 1, items, items + job.count, job.count)
        place = -1
        for i in range(job.count):
            if i + FAR < job.count:
                prefetch_far(job.places + row_of(items[i + FAR]) * job.stride + c)
            place += not is_tied(items[i])
            job.places[row_of(items[i]) * job.stride + c] = place
        c = claim(team)
    return release(scratch, mark, OK)


cdef int rank_many(Scratch* scratch, const f64* F, isize m, const u64* items, u64* spare,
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
    cdef Columns columns = Columns(F, m, distinct, distinct_count, places, stride)
    if distinct_count < large:
        threads = 1
    cdef bint is_one_sweep = m == 3 and limit == 1 and sweeps_allowed and count < LONGEST_BITSET
    cdef int status = run_team(scratch, place_columns, &columns, m - 1 - is_one_sweep, threads)
    if status == OK and is_one_sweep:
        status = sweep_first_front(scratch, places, F + 2, distinct, distinct_count, points.rank)
    elif status == OK:
        status = GAVE_UP
        if m == 3 and sweeps_allowed:
            status = sweep_three(scratch, places, distinct_count, limit, points.rank)
        if status == GAVE_UP and (threads > 1 or distinct_count >= 5 * large):
            status = rank_in_cells(scratch, &points, distinct_count, limit, threads)
        elif status == GAVE_UP:
            memset(points.rank, 0, distinct_count * sizeof(i32))
            status = divide_and_rank(scratch, &points, distinct_count, limit)
    if status == OK:
        distinct_count = 0
        for i in range(count):
            if i + FAR < count:
                prefetch_far(rank + row_of(items[i + FAR]))
            distinct_count += not is_tied(items[i])
            rank[row_of(items[i])] = points.rank[distinct_count - 1]
    return release(scratch, mark, status)


cdef int rank_items(Scratch* scratch, const f64* F, isize m, u64* items, u64* spare, isize count,
                    i32 limit, int threads, i32* rank) noexcept nogil:
    """Rank the listed rows. Ranks of `limit` and above are only known to be that high."""
    if count == 0:
        return OK
    cdef isize few = SWEEP_FROM if m == 3 and limit == 1 else NETWORK_MOST
    if m > 1 and count <= few and places_allowed:
        return rank_few(scratch, F, m, items, count, limit, rank)
    sort_items(F, m, m, items, spare, count)
    if m == 1:
        sweep_one(items, count, 0, rank)
    elif m == 2 and sweeps_allowed:
        sweep_two(F + 1, m, items, spare, count, limit, rank)
    else:
        return rank_many(scratch, F, m, items, spare, count, limit, threads, rank)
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


def rank(Workspace workspace not None, F, violation, int threads):
    cdef Matrix points = matrix(F)
    cdef const f64* violations = NULL if violation is None else matrix(violation).values
    ranks = new_indices(points.rows)
    cdef i32* out = indices(ranks).values
    cdef int status
    with nogil:
        status = rank_rows(&workspace.scratch, points.values, points.rows, points.columns,
                           violations, threads, out)
    raise_for(status)
    return ranks


def nondominated(Workspace workspace not None, F, int threads):
    cdef Matrix points = matrix(F)
    cdef numpy.npy_intp count = points.rows
    flags = numpy.PyArray_EMPTY(1, &count, numpy.NPY_BOOL, 0)
    cdef u8* out = <u8*>numpy.PyArray_DATA(flags)
    cdef int status
    with nogil:
        status = mark_nondominated(&workspace.scratch, points.values, points.rows, points.columns,
                                   threads, out)
    raise_for(status)
    return flags
