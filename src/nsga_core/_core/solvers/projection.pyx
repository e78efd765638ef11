# Newton's method on the dual: the point is the box's nearest to start - multipliers @ rows.
from libc.math cimport INFINITY, fabs

from nsga_core._core.maths cimport clamp
from nsga_core._core.solvers.dense cimport solve_dense
from nsga_core._core.types cimport f64, isize

cdef f64 RIDGE = 1e-10  # lets rows repeat each other, or have no free variable

cdef enum:
    LINE_STEPS = 100


cdef f64 step_length(const Polytope* polytope, const f64* unclipped, const f64* direction,
                     const f64* point, f64 slope) noexcept nogil:
    """Where the dual stops rising. Its slope is piecewise linear. Infinite if it never does."""
    cdef f64 short = 0, far = INFINITY, length = 1, value, curvature, moved
    cdef isize c
    for _ in range(LINE_STEPS):
        value, curvature = slope, 0
        for c in range(polytope.size):
            moved = unclipped[c] - length * direction[c]
            value += direction[c] * (clamp(moved, polytope.low[c], polytope.high[c]) - point[c])
            curvature += direction[c] * direction[c] * (polytope.low[c] < moved < polytope.high[c])
        if fabs(value) <= 1e-6 * slope:
            return length
        short, far = (length, far) if value > 0 else (short, length)
        length += value / curvature if curvature else INFINITY
        if not short < length < far:
            length = 2 * short if far == INFINITY else (short + far) / 2 if short else far / 16
    return length if far < INFINITY else far


cdef bint project(const Polytope* polytope, f64* point, f64 tolerance, isize steps,
                  f64* spare) noexcept nogil:
    cdef isize i, j, c, step, count = polytope.count, size = polytope.size
    cdef f64* unclipped = spare
    cdef f64* direction = spare + size
    cdef f64* system = spare + 2 * size
    cdef const f64* row
    cdef f64 total, worst, slope, length
    for c in range(size):
        unclipped[c] = point[c]
    for step in range(steps + 1):
        for c in range(size):
            point[c] = clamp(unclipped[c], polytope.low[c], polytope.high[c])
        worst = 0
        for i in range(count):
            total = -polytope.targets[i]
            for c in range(size):
                total += polytope.rows[i * size + c] * point[c]
            system[i * (count + 1) + count], worst = total, max(worst, fabs(total))
        if worst <= tolerance or step == steps:
            return worst <= tolerance
        for i in range(count):
            for c in range(size):
                direction[c] = polytope.rows[i * size + c] * (
                    point[c] == unclipped[c] and polytope.low[c] < polytope.high[c])
            for j in range(i + 1):
                total, row = RIDGE * (i == j), polytope.rows + j * size
                for c in range(size):
                    total += direction[c] * row[c]
                system[i * (count + 1) + j] = system[j * (count + 1) + i] = total
        if not solve_dense(system, count, 1):
            return False
        slope = 0
        for c in range(size):
            direction[c] = 0
        for i in range(count):
            total, row = -polytope.targets[i], polytope.rows + i * size
            for c in range(size):
                direction[c] += system[i * (count + 1) + count] * row[c]
                total += row[c] * point[c]
            slope += system[i * (count + 1) + count] * total
        length = step_length(polytope, unclipped, direction, point, slope)
        if length == INFINITY:
            return False
        for c in range(size):
            unclipped[c] -= length * direction[c]
    return False
