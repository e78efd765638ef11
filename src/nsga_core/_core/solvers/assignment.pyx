from libc.math cimport INFINITY

from nsga_core._core.solvers.status cimport NO_SOLUTION, OPTIMAL, SolverStatus
from nsga_core._core.types cimport f64, i32, isize


cdef SolverStatus assign(const f64* cost, isize size, i32* row_of_column,
                         f64* total) noexcept nogil:
    # Column `size` is a stand-in from which each new row's path starts.
    cdef f64 row_price[MAX_ASSIGNED]
    cdef f64 column_price[MAX_ASSIGNED + 1]
    cdef f64 slack[MAX_ASSIGNED + 1]
    cdef isize owner[MAX_ASSIGNED + 1]
    cdef isize came_from[MAX_ASSIGNED + 1]
    cdef bint reached[MAX_ASSIGNED + 1]
    cdef isize row, c, column, nearest
    cdef f64 reduced, step
    for c in range(size + 1):
        column_price[c], owner[c] = 0, -1
    for row in range(size):
        row_price[row], owner[size], column = 0, row, size
        for c in range(size + 1):
            slack[c], reached[c], came_from[c] = INFINITY, False, size
        while owner[column] >= 0:
            reached[column], nearest = True, -1
            for c in range(size):
                if not reached[c]:
                    reduced = (cost[owner[column] * size + c] - row_price[owner[column]]
                               - column_price[c])
                    if reduced < slack[c]:
                        slack[c], came_from[c] = reduced, column
                    if nearest < 0 or slack[c] < slack[nearest]:
                        nearest = c
            step = slack[nearest]
            if step == INFINITY:
                for c in range(size):
                    row_of_column[c] = <i32>c
                total[0] = INFINITY
                return NO_SOLUTION
            for c in range(size + 1):
                if reached[c]:
                    row_price[owner[c]] += step
                    column_price[c] -= step
                else:
                    slack[c] -= step
            column = nearest
        while column != size:
            owner[column] = owner[came_from[column]]
            column = came_from[column]
    total[0] = 0
    for c in range(size):
        row_of_column[c] = <i32>owner[c]
        total[0] += cost[owner[c] * size + c]
    return OPTIMAL
