# The mating and replacement of MOEA/D (Zhang and Li 2007). Member i holds subproblem i.
cimport cython
from libc.math cimport INFINITY, sqrt
from libc.string cimport memset

from nsga_core._core.random cimport Random, below, uniform
from nsga_core._core.types cimport f64, i32, isize

import numpy as np

cdef f64 NEIGHBOUR_MATING = 0.9
cdef f64 PENALTY = 5  # on the distance from the direction, in PBI
cdef f64 LEAST_WEIGHT = 1e-4
# Subproblems aim this far below the ideal point, in ranges, so that the front can still grow.
cdef f64 UTOPIA = 0.01

cdef enum:
    MOST_REPLACEMENTS = 2


cdef class Subproblems:
    """Directions of length 1, each with the numbers of its neighbours."""
    cdef const f64[:, ::1] directions, columns, inverses
    cdef readonly object neighbours
    cdef bint is_pbi

    def __init__(self, directions, neighbours, bint is_pbi):
        self.directions, self.columns = directions, directions.T.copy()
        self.inverses = 1 / np.maximum(directions, LEAST_WEIGHT)
        self.neighbours, self.is_pbi = neighbours, is_pbi

    def __len__(self):
        return self.directions.shape[0]

    @cython.final
    cdef inline f64 value_of(self, const f64* point, isize slot) noexcept nogil:
        cdef isize c
        cdef f64 along = 0, squares = 0
        if not self.is_pbi:
            for c in range(self.directions.shape[1]):
                along = max(along, point[c] * self.inverses[slot, c])
            return along
        for c in range(self.directions.shape[1]):
            along += point[c] * self.directions[slot, c]
            squares += point[c] * point[c]
        return along + PENALTY * sqrt(max(squares - along * along, 0.0))

    @cython.final
    cdef inline isize nearest(self, const f64* point, f64* lengths) noexcept nogil:
        cdef isize i, c, best = 0, size = self.directions.shape[0]
        cdef const f64* column
        cdef f64 value, most = -INFINITY
        memset(lengths, 0, size * sizeof(f64))
        for c in range(self.directions.shape[1]):
            column, value = &self.columns[c, 0], point[c]
            for i in range(size):
                lengths[i] += value * column[i]
        for i in range(size):
            best, most = i if lengths[i] > most else best, max(lengths[i], most)
        return best

    def replace(self, const f64[:, ::1] F not None, const f64[::1] violation not None,
                f64[::1] ideal not None):
        """The row that holds each subproblem, once the rows after the holders have had their turn.

        F is finite. The feasible rows lower `ideal`, which starts as infinite. A row competes
        around the direction that it is nearest to (Wang et al. 2016).
        """
        cdef isize row, i, slot, home, replaced, n = F.shape[0], size = self.directions.shape[0]
        rows = np.arange(size, dtype=np.int32) % np.int32(n)
        cdef i32[::1] holders = rows
        cdef const i32[:, ::1] neighbours = self.neighbours
        cdef f64[:, ::1] points = np.empty((n, F.shape[1]))
        cdef f64[::1] values = np.empty(2 * size)
        cdef f64 value, held
        with nogil:
            normalise(F, violation, size, ideal, points)
            for slot in range(size):
                values[slot] = self.value_of(&points[holders[slot], 0], slot)
            for row in range(size, n):
                home, replaced = self.nearest(&points[row, 0], &values[size]), 0
                for i in range(neighbours.shape[1]):
                    slot = neighbours[home, i]
                    value, held = self.value_of(&points[row, 0], slot), violation[holders[slot]]
                    if violation[row] < held or (violation[row] == held and value < values[slot]):
                        holders[slot], values[slot] = <i32>row, value
                        replaced += 1
                        if replaced == MOST_REPLACEMENTS:
                            break
        return rows


cdef void normalise(const f64[:, ::1] F, const f64[::1] violation, isize holders, f64[::1] ideal,
                    f64[:, ::1] out) noexcept nogil:
    """From the ideal point, or the least values while none is feasible, to the holders' worst."""
    cdef isize row, c
    cdef f64 low, high, best, factor
    for c in range(F.shape[1]):
        low, high, best = INFINITY, -INFINITY, ideal[c]
        for row in range(F.shape[0]):
            low = min(low, F[row, c])
            high = max(high, F[row, c]) if row < holders else high
            best = min(best, F[row, c]) if violation[row] <= 0 else best
        ideal[c], low = best, best if best < INFINITY else low
        factor = 1 / (high - low) if high - low > 1e-300 else 1
        for row in range(F.shape[0]):
            out[row, c] = (F[row, c] - low) * factor + UTOPIA


def mate(Random random not None, const i32[:, ::1] neighbours not None, isize members, isize count):
    """Pairs of a member and a neighbour, for subproblems in turn from a random one."""
    parents = np.empty(count, np.int32)
    cdef i32[::1] out = parents
    cdef isize i, own = 0, size = neighbours.shape[0], start = below(&random.stream, size)
    for i in range(count):
        if i % 2 == 0:
            own = (start + i + below(&random.stream, 2)) % size
            out[i] = <i32>(own % members)
        elif uniform(&random.stream) < NEIGHBOUR_MATING:
            out[i] = neighbours[own, below(&random.stream, neighbours.shape[1])] % <i32>members
        else:
            out[i] = below(&random.stream, members)
    return parents
