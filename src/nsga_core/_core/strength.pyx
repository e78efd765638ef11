# The fitness of SPEA2 (Zitzler, Laumanns and Thiele 2001).
from libc.math cimport sqrt

from nsga_core._core.heap cimport Keyed, stays_on_top
from nsga_core._core.types cimport INTERRUPTED, NO_MEMORY, OK, f64, isize
from nsga_core._core.workspace cimport Scratch, Workspace, interrupted, raise_for, release, take

import numpy as np

cdef struct Columns:
    const f64* values  # objective after objective
    const f64* violation
    isize n
    isize m


cdef inline void mark_dominated(const Columns* points, isize point, f64* worst, f64* total,
                                f64* marks) noexcept nogil:
    """1 for each point that this one dominates, and else 0."""
    cdef isize i, c
    cdef const f64* column
    cdef f64 own
    for i in range(points.n):
        worst[i] = total[i] = 0
    for c in range(points.m):
        column = points.values + c * points.n
        own = column[point]
        for i in range(points.n):
            worst[i] = max(worst[i], own - column[i])
            total[i] += column[i] - own
    own = points.violation[point]
    for i in range(points.n):
        marks[i] = (own < points.violation[i]) | ((own <= 0) & (worst[i] == 0) & (total[i] > 0))


def raw_fitness(Workspace workspace not None, const f64[:, ::1] columns not None,
                const f64[::1] violation not None):
    """For each point, the summed strengths of those that dominate it. All values are finite."""
    cdef Columns points = Columns(&columns[0, 0], &violation[0], columns.shape[1], columns.shape[0])
    cdef isize i, point, n = points.n
    cdef Scratch* scratch = &workspace.scratch
    cdef int status = OK, mark = scratch.used
    fitness = np.zeros(n)
    cdef f64[::1] raw = fitness
    cdef f64* marks = <f64*>take(scratch, 3 * n, sizeof(f64))
    cdef isize strength
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for point in range(n):
            if n > 1000 and interrupted(scratch):
                status = INTERRUPTED
                break
            mark_dominated(&points, point, marks + n, marks + 2 * n, marks)
            strength = 0
            for i in range(n):
                strength += <isize>marks[i]
            for i in range(n if strength else 0):
                raw[i] += strength * marks[i]
    raise_for(release(scratch, mark, status))
    return fitness


def kth_distances(Workspace workspace not None, const f64[:, ::1] F not None):
    """From each point to its k-th nearest other, where k is the root of their number."""
    cdef isize i, c, point, n = F.shape[0], k = min(<isize>sqrt(n) + 1, n)
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    distances = np.zeros(n)
    cdef f64[::1] out = distances
    cdef Keyed* nearest = <Keyed*>take(scratch, k, sizeof(Keyed))  # the farthest of them on top
    cdef f64 squares
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for point in range(n):
            for i in range(k):
                nearest[i] = Keyed(-1e300, 0)
            for i in range(n):
                squares = 0
                for c in range(F.shape[1]):
                    squares += (F[i, c] - F[point, c]) * (F[i, c] - F[point, c])
                if -squares > nearest[0].key:
                    stays_on_top(nearest, k, -squares)
            out[point] = sqrt(-nearest[0].key)
    release(scratch, mark, OK)
    return distances
