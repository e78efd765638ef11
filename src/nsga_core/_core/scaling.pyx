from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from nsga_core._core.places cimport sort_column
from nsga_core._core.ranking cimport mark_nondominated
from nsga_core._core.sorting cimport row_of
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, u8, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take

import numpy as np

# A gain below this share of the loss that comes with it does not count (Ikeda et al. 2001).
cdef f64 LEAST_TRADE_OFF = 0.003
cdef f64 BULK = 0.75  # the quantile up to which values are surely no outliers


cdef void measure_range(const f64* F, isize m, const i32* rows, isize count, f64* ideal,
                        f64* span) noexcept nogil:
    cdef isize i, c
    cdef f64 value, low, high
    for c in range(m):
        low, high = INFINITY, -INFINITY
        for i in range(count):
            value = F[rows[i] * m + c]
            if fabs(value) < INFINITY:
                low, high = min(low, value), max(high, value)
        ideal[c] = low if low <= high else 0
        span[c] = min(high - low, 1e308) if low < high else 1


cdef int mark_proper(Scratch* scratch, const f64* F, isize m, const i32* rows, isize count,
                     const f64* ideal, const f64* span, f64* tilted, u8* is_proper) noexcept nogil:
    cdef isize i, c
    cdef f64 total
    for i in range(count):
        total = 0
        for c in range(m):
            tilted[i * m + c] = scaled(F[rows[i] * m + c], ideal[c], span[c])
            total += tilted[i * m + c]
        for c in range(m):
            tilted[i * m + c] += LEAST_TRADE_OFF * total
    return mark_nondominated(scratch, tilted, count, m, 1, is_proper)


cdef int measure_front(Scratch* scratch, const f64* F, isize m, const i32* rows, isize count,
                       f64* ideal, f64* span, u8* is_proper) noexcept nogil:
    # Outliers spoil the whole range as a scale, and a crowd at the ideal spoils the bulk's. So a
    # row is left out only if it fails under both.
    cdef int mark = scratch.used
    cdef f64* values = <f64*>take(scratch, (count + 2) * m, sizeof(f64))
    cdef u64* items = <u64*>take(scratch, 2 * count, sizeof(u64))
    cdef u8* in_bulk = <u8*>take(scratch, count, 1)
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef f64* bulk = values + count * m
    cdef i32* proper = <i32*>items
    cdef isize i, c, found = 0
    measure_range(F, m, rows, count, ideal, span)
    memset(is_proper, True, count)
    if count <= 2 * m:
        return release(scratch, mark, OK)
    cdef int status = mark_proper(scratch, F, m, rows, count, ideal, span, values, is_proper)
    for i in range(count):
        found += is_proper[i]
    if status != OK or found == count:
        return release(scratch, mark, status)
    for c in range(m):
        for i in range(count):
            values[i] = F[rows[i] * m + c]
        sort_column(scratch, values, 1, items, count)
        bulk[c] = values[row_of(items[<isize>(BULK * count)])] - ideal[c]
        bulk[c] = bulk[c] if 0 < bulk[c] < span[c] else span[c]
    status = mark_proper(scratch, F, m, rows, count, ideal, bulk, values, in_bulk)
    found = 0
    for i in range(count if status == OK else 0):
        is_proper[i] |= in_bulk[i]
        proper[found] = rows[i]
        found += is_proper[i]
    if found > m:
        measure_range(F, m, proper, found, ideal, span)
    else:
        memset(is_proper, True, count)
    return release(scratch, mark, status)


def front_range(Workspace workspace not None, const f64[:, ::1] F not None):
    """The ideal point, the spans, and which rows are proper. F has a row."""
    ideal, span, is_proper = np.empty(F.shape[1]), np.empty(F.shape[1]), np.empty(len(F), np.uint8)
    cdef i32[::1] rows = np.arange(len(F), dtype=np.int32)
    cdef f64[::1] low = ideal, width = span
    cdef u8[::1] flags = is_proper
    cdef int status
    with nogil:
        status = measure_front(&workspace.scratch, &F[0, 0], F.shape[1], &rows[0], F.shape[0],
                               &low[0], &width[0], &flags[0])
    raise_for(status)
    return ideal, span, is_proper.view(bool)
