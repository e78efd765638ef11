# NumPy arrays for the calls of every generation, where a typed memoryview would cost more than
# the work itself. A module that uses these must call numpy.import_array().
cimport numpy

from nsga_core._core.types cimport f64, i32, isize

cdef struct Matrix:
    f64* values
    isize rows
    isize columns

cdef struct Indices:
    i32* values
    isize count


cdef inline bint is_plain(array, int dtype) noexcept:
    return (numpy.PyArray_CheckExact(array) and numpy.PyArray_TYPE(array) == dtype
            and numpy.PyArray_ISCARRAY_RO(array) and numpy.PyArray_NDIM(array) in (1, 2))


cdef inline Matrix matrix(array) except *:
    """A vector is a matrix of one column."""
    if not is_plain(array, numpy.NPY_FLOAT64):
        raise TypeError("expected a C-ordered array of float64")
    return Matrix(<f64*>numpy.PyArray_DATA(array), numpy.PyArray_DIM(array, 0),
                  numpy.PyArray_DIM(array, 1) if numpy.PyArray_NDIM(array) == 2 else 1)


cdef inline Indices indices(array) except *:
    if not is_plain(array, numpy.NPY_INT32):
        raise TypeError("expected a contiguous array of int32")
    return Indices(<i32*>numpy.PyArray_DATA(array), numpy.PyArray_DIM(array, 0))


cdef inline f64* row_at(Matrix matrix, isize row) noexcept nogil:
    return matrix.values + row * matrix.columns


cdef inline new_matrix(isize rows, isize columns):
    cdef numpy.npy_intp shape[2]
    shape[0], shape[1] = rows, columns
    return numpy.PyArray_EMPTY(2, shape, numpy.NPY_FLOAT64, 0)


cdef inline new_vector(numpy.npy_intp count):
    return numpy.PyArray_EMPTY(1, &count, numpy.NPY_FLOAT64, 0)


cdef inline new_indices(numpy.npy_intp count):
    return numpy.PyArray_EMPTY(1, &count, numpy.NPY_INT32, 0)
