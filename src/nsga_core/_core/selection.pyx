# Parent selection. A lower rank is better, and within a rank a higher score.
from libc.math cimport INFINITY, fabs, isfinite, sqrt
cimport numpy

from nsga_core._core.arrays cimport indices, matrix, new_indices
from nsga_core._core.random cimport Random, Stream, below, shuffle, uniform
from nsga_core._core.sorting cimport number_items, row_of, sort_items
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take

numpy.import_array()


def tournament(Workspace workspace not None, Random random not None, ranks, scores, isize count):
    """Binary tournaments between neighbours in shuffled lists, so that all compete as often."""
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef const i32* rank = indices(ranks).values
    cdef const f64* score = matrix(scores).values
    winners = new_indices(count)
    cdef i32* out = indices(winners).values
    cdef Stream stream = random.stream
    cdef isize i, n = len(ranks), used = n
    cdef i32* entrants = <i32*>take(scratch, n, sizeof(i32))
    cdef i32 a, b
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for i in range(n):
            entrants[i] = <i32>i
        for i in range(count):
            if used + 2 > n:
                shuffle(&stream, entrants, n)
                used = 0
            a, b = entrants[used], entrants[min(used + 1, n - 1)]
            used += 2
            out[i] = a + (b - a) * ((rank[b] < rank[a])
                                    | ((rank[b] == rank[a]) & (score[b] > score[a])))
    random.stream = stream
    release(scratch, mark, OK)
    return winners


def mate_nearby(Random random not None, const f64[:, ::1] F not None, isize draws,
                i32[::1] parents not None):
    """Each second parent becomes the nearest to the first, in F, of some of the parents."""
    cdef const i32[::1] pool = parents.copy()
    cdef isize p, c, own, other
    cdef f64 distance, least
    with nogil:
        for p in range(parents.shape[0] // 2):
            own, least = parents[2 * p], INFINITY
            for _ in range(draws):
                other, distance = pool[below(&random.stream, pool.shape[0])], 0
                for c in range(F.shape[1]):
                    distance += fabs(F[own, c] - F[other, c])
                if other != own and distance < least:
                    parents[2 * p + 1], least = <i32>other, distance


cdef inline isize ranked_place(Stream* stream, isize n) noexcept nogil:
    """A place from 0, the best. The k-th worst of n has probability 2k / (n(n + 1))."""
    cdef f64 ticket = uniform(stream) * n * (n + 1)
    return n - 1 - min(<isize>((sqrt(4 * ticket + 1) - 1) / 2), n - 1)


def ranked_roulette(Workspace workspace not None, Random random not None,
                    const i32[::1] rank not None, const f64[::1] score not None,
                    i32[::1] out not None):
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef isize i, front, fronts = 0, n = rank.shape[0]
    cdef f64* keys = <f64*>take(scratch, 2 * n, sizeof(f64))
    cdef u64* items = <u64*>take(scratch, 2 * n, sizeof(u64))
    cdef isize* starts = <isize*>take(scratch, n + 1, sizeof(isize))
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for i in range(n):
            keys[2 * i], keys[2 * i + 1] = rank[i], -score[i]
        number_items(items, n)
        sort_items(keys, 2, 2, items, items + n, n)
        for i in range(n):
            if i == 0 or rank[row_of(items[i])] != rank[row_of(items[i - 1])]:
                starts[fronts] = i
                fronts += 1
        starts[fronts] = n
        for i in range(out.shape[0]):
            front = ranked_place(&random.stream, fronts)
            out[i] = row_of(items[starts[front] + ranked_place(
                &random.stream, starts[front + 1] - starts[front])])
    release(scratch, mark, OK)


cdef inline i32 spin(Stream* stream, const f64* running_total, isize n) noexcept nogil:
    cdef f64 ticket = uniform(stream) * running_total[n - 1]
    cdef isize middle, low = 0, high = n - 1
    if ticket == 0:
        return below(stream, n)
    while low < high:
        middle = (low + high) >> 1
        if running_total[middle] < ticket:
            low = middle + 1
        else:
            high = middle
    return <i32>low


def roulette(Workspace workspace not None, Random random not None, const f64[:, ::1] F not None,
             i32[::1] out not None):
    """Parent i is drawn on column i modulo the columns, in proportion to its lead on the worst.

    Infinite values weigh as the nearest finite one.
    """
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef isize i, c, n = F.shape[0], m = F.shape[1]
    cdef f64* totals = <f64*>take(scratch, n * m, sizeof(f64))
    cdef f64 best, worst, total
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for c in range(m):
            best, worst, total = INFINITY, -INFINITY, 0
            for i in range(n):
                if isfinite(F[i, c]):
                    best, worst = min(best, F[i, c]), max(worst, F[i, c])
            for i in range(n):
                if best < worst:
                    total += (worst / 2 - min(max(F[i, c], best), worst) / 2) / n
                totals[c * n + i] = total
        for i in range(out.shape[0]):
            out[i] = spin(&random.stream, totals + i % m * n, n)
    release(scratch, mark, OK)
