# Whole rows across an old matrix and a new one.
cimport numpy
from libc.string cimport memcpy

from nsga_core._core.arrays cimport (
    Indices, Matrix, indices, is_plain, matrix, new_matrix, new_vector, row_at,
)
from nsga_core._core.types cimport f64, has_nan, isize, prefetch

numpy.import_array()

cdef enum:
    AHEAD = 6  # rows to fetch early, since they come from anywhere in memory


cdef inline f64* stacked_row(Matrix old, Matrix new, isize row) noexcept nogil:
    cdef f64* rows[2]  # a lookup, since a branch here cannot be predicted
    cdef bint is_new = row >= old.rows
    rows[0], rows[1] = old.values, new.values
    return rows[is_new] + (row - is_new * old.rows) * old.columns


cdef inline shaped_like(array, isize rows):
    if numpy.PyArray_NDIM(array) == 1:
        return new_vector(rows)
    return new_matrix(rows, numpy.PyArray_DIM(array, 1))


def is_plain_matrix(values):
    """Whether the core can take it as it is, and it has a column."""
    return (is_plain(values, numpy.NPY_FLOAT64) and numpy.PyArray_NDIM(values) == 2
            and numpy.PyArray_DIM(values, 1) > 0)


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


def plain_copy(values, count, isize columns):
    """A matrix of `count` rows, or of one if that is None, for floats in their plainest forms.

    Anything else gives None, as do a wrong shape and NaN.
    """
    cdef isize c, rows = 1 if count is None else count
    cdef Matrix given
    cdef f64* out
    copy = new_matrix(rows, columns)
    out = matrix(copy).values
    if is_plain(values, numpy.NPY_FLOAT64):
        given = matrix(values)
        if count is None:
            if numpy.PyArray_NDIM(values) != 1 or given.rows != columns:
                return None
        elif given.rows != rows or given.columns != columns:
            return None
        memcpy(out, given.values, rows * columns * sizeof(f64))
    elif count is not None:
        return None
    else:
        values = values if type(values) in (tuple, list) else (values,)
        if len(values) != columns:
            return None
        for c in range(columns):
            if not isinstance(values[c], float):
                return None
            out[c] = values[c]
    return None if has_nan(out, rows * columns) else copy
