# In a cloud, a few central points dominate nearly all the others, which then need no sorting.
from libc.math cimport INFINITY

from nsga_core._core.sorting cimport number_items
from nsga_core._core.types cimport f64, isize, u64

cdef enum:
    SAMPLE = 32
    ROUNDS = 8
    FEWEST_PER_OBJECTIVE = SAMPLE  # fewer rows are ranked more quickly than screened


cdef inline bint dominates(const f64* a, const f64* b, isize m) noexcept nogil:
    cdef isize c
    cdef bint worse = False, better = False
    for c in range(m):
        worse |= a[c] > b[c]
        better |= a[c] < b[c]
    return better & (not worse)


cdef void find_worst(const f64* F, isize m, const u64* items, isize count,
                     f64* worst) noexcept nogil:
    cdef isize i, c, step = count // SAMPLE
    for c in range(m):
        worst[c] = -INFINITY
    for i in range(SAMPLE):
        for c in range(m):
            worst[c] = max(worst[c], F[items[i * step] * m + c])


cdef const f64* best_pivot(const f64* F, isize m, const u64* items, isize count, isize step,
                           const f64* worst) noexcept nogil:
    """Of every `step`-th row, that with the largest box up to the worst values."""
    cdef isize i, c
    cdef const f64* row
    cdef const f64* best = F + items[0] * m
    cdef f64 volume, largest = 0
    for i in range(count // step):
        row = F + items[i * step] * m
        volume = 1
        for c in range(m):
            volume *= max(worst[c] - row[c], 0.0)
        if volume > largest:
            largest, best = volume, row
    return best


cdef isize hits_of(const f64* pivot, const f64* F, isize m, const u64* items,
                   isize count) noexcept nogil:
    cdef isize i, hits = 0, step = count // SAMPLE
    for i in range(SAMPLE):
        hits += dominates(pivot, F + items[i * step] * m, m)
    return hits


cdef isize screen(const f64* F, isize n, isize m, f64* worst, u64* items) noexcept nogil:
    cdef isize i, kept, count = n
    cdef const f64* pivot
    number_items(items, n)
    for _ in range(ROUNDS):
        if count < FEWEST_PER_OBJECTIVE * m:
            break
        # On a front, a small sample already shows that no pivot will pay.
        find_worst(F, m, items, count, worst)
        pivot = best_pivot(F, m, items, count, max(count // 256, 6), worst)
        if not hits_of(pivot, F, m, items, count):
            break
        pivot = best_pivot(F, m, items, count, 1 + count // 2048, worst)
        if hits_of(pivot, F, m, items, count) < SAMPLE // 8:
            break
        kept = 0
        for i in range(count):
            items[kept] = items[i]
            kept += not dominates(pivot, F + items[i] * m, m)
        count = kept
    return count
