# The mating and replacement of MOEA/D (Zhang and Li 2007). Member i holds subproblem i.
from libc.math cimport INFINITY, sqrt

from nsga_core._core.random cimport Random, below, uniform
from nsga_core._core.types cimport f64, i32, isize

import numpy as np

cdef f64 NEIGHBOUR_MATING = 0.9
cdef f64 PENALTY = 5  # on the distance from the direction, in PBI
cdef f64 LEAST_WEIGHT = 1e-4

cdef enum:
    MOST_REPLACEMENTS = 2


cdef inline f64 value_of(const f64* point, const f64* direction, isize m,
                         bint is_pbi) noexcept nogil:
    cdef isize c
    cdef f64 along = 0, squares = 0
    if not is_pbi:
        for c in range(m):
            along = max(along, point[c] / max(direction[c], LEAST_WEIGHT))
        return along
    for c in range(m):
        along += point[c] * direction[c]
        squares += point[c] * point[c]
    return along + PENALTY * sqrt(max(squares - along * along, 0.0))


cdef inline isize nearest_direction(const f64* point, const f64* directions, isize count,
                                    isize m) noexcept nogil:
    cdef isize i, c, best = 0
    cdef f64 along, most = -INFINITY
    for i in range(count):
        along = 0
        for c in range(m):
            along += point[c] * directions[i * m + c]
        best, most = i if along > most else best, max(along, most)
    return best


def replace(const f64[:, ::1] F not None, const f64[::1] violation not None,
            const f64[:, ::1] directions not None, const i32[:, ::1] neighbours not None,
            bint is_pbi):
    """The row that holds each subproblem, once the rows after the holders have had their turn.

    F is measured from the ideal point, and the directions have length 1. A row competes around
    the direction that it is nearest to (Wang et al. 2016).
    """
    cdef isize row, i, slot, home, replaced, n = F.shape[0], m = F.shape[1]
    cdef isize size = directions.shape[0]
    rows = np.arange(size, dtype=np.int32) % np.int32(n)
    cdef i32[::1] holders = rows
    cdef f64[::1] values = np.empty(size)
    cdef f64 value, held
    with nogil:
        for slot in range(size):
            values[slot] = value_of(&F[holders[slot], 0], &directions[slot, 0], m, is_pbi)
        for row in range(size, n):
            home, replaced = nearest_direction(&F[row, 0], &directions[0, 0], size, m), 0
            for i in range(neighbours.shape[1]):
                slot = neighbours[home, i]
                value = value_of(&F[row, 0], &directions[slot, 0], m, is_pbi)
                held = violation[holders[slot]]
                if violation[row] < held or (violation[row] == held and value < values[slot]):
                    holders[slot], values[slot] = <i32>row, value
                    replaced += 1
                    if replaced == MOST_REPLACEMENTS:
                        break
    return rows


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
