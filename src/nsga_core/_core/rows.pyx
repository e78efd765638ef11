# Whole rows across an old matrix and a new one: find repeats, stack, and gather.
cimport numpy
from libc.string cimport memcpy

from nsga_core._core.arrays cimport (
    Indices, Matrix, indices, is_plain, matrix, new_indices, new_matrix, new_vector, row_at,
)
from nsga_core._core.random cimport mix
from nsga_core._core.types cimport (
    NO_MEMORY, OK, f64, has_nan, highest_bit, i32, isize, prefetch, u32, u64,
)
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take, take_zeros

numpy.import_array()

cdef extern from "hashing.h" nogil:
    u64 hash_values "nsga_hash"(const f64* values, const u64* keys, isize count)

cdef enum:
    KEYS = 256
    AHEAD = 6  # rows to fetch early, since they come from anywhere in memory

cdef u64 keys[KEYS]
cdef isize _k
for _k in range(KEYS):
    keys[_k] = mix(_k + 1)


cdef inline u64 hash_row(const f64* row, isize width) noexcept nogil:
    cdef u64 total = 0
    while width > KEYS:
        total = mix(total + hash_values(row, keys, KEYS))
        row += KEYS
        width -= KEYS
    return mix(total + hash_values(row, keys, width))


cdef inline bint same(const f64* a, const f64* b, isize width) noexcept nogil:
    cdef isize c
    for c in range(width):
        if a[c] != b[c]:
            return False
    return True


cdef inline f64* stacked_row(Matrix old, Matrix new, isize row) noexcept nogil:
    cdef f64* rows[2]  # a lookup, since a branch here cannot be predicted
    cdef bint is_new = row >= old.rows
    rows[0], rows[1] = old.values, new.values
    return rows[is_new] + (row - is_new * old.rows) * old.columns


cdef isize list_new(Scratch* scratch, Matrix old, Matrix new, isize most, i32* out) noexcept nogil:
    """Returns how many rows are listed, or -1 if memory is short."""
    cdef isize i, found = 0, total = old.rows + new.rows
    cdef u64 mask = (<u64>1 << (highest_bit(total + 1) + 3)) - 1, code, slot
    # A slot holds a row's number, counted from 1.
    cdef u32* table = <u32*>take_zeros(scratch, mask + 1, sizeof(u32))
    cdef u64* codes = <u64*>take(scratch, total, sizeof(u64))
    if scratch.failed:
        return -1
    for i in range(total):
        codes[i] = hash_row(stacked_row(old, new, i), old.columns)
    for i in range(total):
        if found == most:
            break
        code = codes[i]
        prefetch(table + (codes[min(i + AHEAD, total - 1)] & mask))
        slot = code & mask
        while table[slot]:
            if codes[table[slot] - 1] == code and same(
                    stacked_row(old, new, i), stacked_row(old, new, table[slot] - 1), old.columns):
                break
            slot = (slot + 1) & mask
        else:
            table[slot] = <u32>(i + 1)
            out[found] = <i32>(i - old.rows)
            found += i >= old.rows
    return found


def find_new(Workspace workspace not None, old, new, isize most):
    """Up to `most` rows of `new` that repeat no row of `old` and no earlier one."""
    cdef Matrix known = matrix(old), candidates = matrix(new)
    rows = new_indices(most)
    cdef i32* out = indices(rows).values
    cdef int mark = workspace.scratch.used
    cdef isize found
    with nogil:
        found = list_new(&workspace.scratch, known, candidates, most, out)
    raise_for(release(&workspace.scratch, mark, NO_MEMORY if found < 0 else OK))
    return rows if found == most else rows[:found]


def keep_new(Workspace workspace not None, old, new, isize most):
    """Those rows themselves, as a view of `new`, in which the last of them fill the holes."""
    rows = find_new(workspace, old, new, most)
    cdef Indices kept = indices(rows)
    cdef Matrix values = matrix(new)
    cdef isize row, first = 0, last = kept.count - 1
    with nogil:
        for row in range(kept.count):
            if kept.values[first] == row:
                first += 1
            else:
                memcpy(row_at(values, row), row_at(values, kept.values[last]),
                       values.columns * sizeof(f64))
                last -= 1
    return new[:kept.count]


cdef inline shaped_like(array, isize rows):
    if numpy.PyArray_NDIM(array) == 1:
        return new_vector(rows)
    return new_matrix(rows, numpy.PyArray_DIM(array, 1))


def stack(old, new):
    cdef Matrix top = matrix(old), bottom = matrix(new)
    both = shaped_like(old, top.rows + bottom.rows)
    cdef Matrix out = matrix(both)
    memcpy(out.values, top.values, top.rows * top.columns * sizeof(f64))
    memcpy(row_at(out, top.rows), bottom.values, bottom.rows * top.columns * sizeof(f64))
    return both


def gather(old, new, rows):
    """Rows of the two arrays, numbered as if they were stacked."""
    cdef Matrix top = matrix(old), bottom = matrix(new)
    cdef Indices chosen = indices(rows)
    gathered = shaped_like(old, chosen.count)
    cdef Matrix out = matrix(gathered)
    cdef const f64* source
    cdef isize i, c
    if out.columns <= 3:
        for i in range(chosen.count):
            source = stacked_row(top, bottom, chosen.values[i])
            row_at(out, i)[0] = source[0]
            row_at(out, i)[out.columns >> 1] = source[out.columns >> 1]
            row_at(out, i)[out.columns - 1] = source[out.columns - 1]
        return gathered
    with nogil:
        for i in range(chosen.count):
            if i + AHEAD < chosen.count:
                source = stacked_row(top, bottom, chosen.values[i + AHEAD])
                for c in range(0, min(out.columns, 64), 8):
                    prefetch(source + c)
            memcpy(row_at(out, i), stacked_row(top, bottom, chosen.values[i]),
                   out.columns * sizeof(f64))
    return gathered


def signed_copy(values, signs, isize rows):
    """values * signs, or None unless `values` is a plain matrix of that shape without NaN."""
    cdef Matrix factors = matrix(signs)
    if not is_plain(values, numpy.NPY_FLOAT64) or numpy.PyArray_NDIM(values) != 2:
        return None
    cdef Matrix given = matrix(values)
    if (given.rows != rows or given.columns != factors.rows
            or has_nan(given.values, rows * given.columns)):
        return None
    copy = new_matrix(rows, given.columns)
    cdef f64* out = matrix(copy).values
    cdef isize i, c
    for c in range(given.columns):
        for i in range(rows):
            out[i * given.columns + c] = given.values[i * given.columns + c] * factors.values[c]
    return copy
