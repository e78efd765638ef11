from libc.math cimport INFINITY, fabs

from nsga_core._core.types cimport f64, isize


cdef inline void subtract(f64* row, const f64* other, f64 factor, isize first,
                          isize end) noexcept nogil:
    cdef isize c
    for c in range(first, end):
        row[c] -= factor * other[c]


cdef bint solve_dense(f64* rows, isize n, isize sides) noexcept nogil:
    cdef isize i, c, step, pivot, width = n + sides
    cdef f64* own
    for step in range(n):
        own, pivot = rows + step * width, step
        for i in range(step + 1, n):
            if fabs(rows[i * width + step]) > fabs(rows[pivot * width + step]):
                pivot = i
        if not 1e-300 < fabs(rows[pivot * width + step]) < INFINITY:
            return False
        for c in range(step, width):
            own[c], rows[pivot * width + c] = rows[pivot * width + c], own[c]
        for i in range(step + 1, n):
            subtract(rows + i * width, own, rows[i * width + step] / own[step], step + 1, width)
    for step in range(n - 1, -1, -1):
        own = rows + step * width
        for c in range(n, width):
            own[c] /= own[step]
            if not fabs(own[c]) < INFINITY:
                return False
        for i in range(step):
            subtract(rows + i * width, own, rows[i * width + step], n, width)
    return True
