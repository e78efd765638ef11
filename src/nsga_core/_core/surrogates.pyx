# Models of a function, fitted to its evaluations. Points lie in a box whose sides are 1.
from libc.math cimport sqrt
from libc.string cimport memset

from nsga_core._core.heap cimport Keyed, stays_on_top
from nsga_core._core.solvers.dense cimport solve_dense
from nsga_core._core.solvers.projection cimport Polytope, project, projection_room
from nsga_core._core.types cimport f64, isize, u8

import numpy as np

cdef f64 SMOOTHING = 1e-8  # lets points lie as close together as they like
cdef f64 RIDGE = 1e-7  # the weight of the given slopes, beside the points' spread

cdef enum:
    PROJECTION_STEPS = 6

cdef struct Sample:
    const f64* points
    const f64* values
    isize count
    isize size
    isize outputs


cdef inline f64 squared_distance(const f64* a, const f64* b, isize size) noexcept nogil:
    cdef f64 total = 0
    cdef isize c
    for c in range(size):
        total += (a[c] - b[c]) * (a[c] - b[c])
    return total


cdef inline Sample sample_of(const f64[:, ::1] points, const f64[:, ::1] values) noexcept:
    return Sample(&points[0, 0], &values[0, 0], points.shape[0], points.shape[1], values.shape[1])


cdef inline void fill_basis(const Sample* known, const f64* point, f64* out) noexcept nogil:
    cdef isize i
    cdef f64 squares
    for i in range(known.count):
        squares = squared_distance(point, known.points + i * known.size, known.size)
        out[i] = squares * sqrt(squares)
    out[known.count] = 1
    for i in range(known.size):
        out[known.count + 1 + i] = point[i]


def interpolate(const f64[:, ::1] points not None, const f64[:, ::1] values not None,
                const f64[:, ::1] wanted not None):
    """Cubic radial basis functions with a linear tail. None if they cannot be fitted."""
    cdef Sample known = sample_of(points, values)
    cdef isize i, j, k, terms = known.count + 1 + known.size
    cdef f64[:, ::1] system = np.zeros((terms, terms + known.outputs))
    cdef f64[::1] basis = np.empty(terms)
    predicted = np.zeros((wanted.shape[0], known.outputs))
    cdef f64[:, ::1] out = predicted
    cdef bint is_fitted
    with nogil:
        for i in range(known.count):
            fill_basis(&known, &points[i, 0], &system[i, 0])
            for j in range(known.count, terms):
                system[j, i] = system[i, j]
            for k in range(known.outputs):
                system[i, terms + k] = values[i, k]
        for i in range(terms):
            system[i, i] = SMOOTHING if i < known.count else -SMOOTHING
        is_fitted = solve_dense(&system[0, 0], terms, known.outputs)
        for i in range(wanted.shape[0] if is_fitted else 0):
            fill_basis(&known, &wanted[i, 0], &basis[0])
            for j in range(terms):
                for k in range(known.outputs):
                    out[i, k] += basis[j] * system[j, terms + k]
    return predicted if is_fitted else None


cdef bint fit_plane(const Sample* known, const Keyed* weighted, isize count, const f64* centre,
                    const f64* slopes, f64* system, f64* term) noexcept nogil:
    """Least squares for the change in each slope, and in the last row the values at `centre`."""
    cdef isize i, j, c, k, size = known.size, width = size + 1 + known.outputs
    cdef f64 factor, spread = 0
    memset(system, 0, (size + 1) * width * sizeof(f64))
    for i in range(count):
        for c in range(size):
            term[c] = known.points[weighted[i].item * size + c] - centre[c]
        term[size] = 1
        for k in range(known.outputs):
            factor = known.values[weighted[i].item * known.outputs + k]
            for c in range(size):
                factor -= slopes[k * size + c] * term[c]
            term[size + 1 + k] = factor
        for j in range(size + 1):
            factor = weighted[i].key * term[j]
            for c in range(width):
                system[j * width + c] += factor * term[c]
    for j in range(size):
        spread += system[j * width + j] / size
    for j in range(size):
        system[j * width + j] += RIDGE * spread + 1e-100
    return solve_dense(system, size + 1, known.outputs)


def fit_slopes(const f64[:, ::1] points not None, const f64[:, ::1] values not None):
    """A row of slopes for each column of values, over all the points."""
    cdef Sample known = sample_of(points, values)
    cdef isize i, size = known.size
    system = np.empty((size + 1, size + 1 + known.outputs))
    cdef f64[:, ::1] rows = system, flat = np.zeros((known.outputs, size))
    cdef f64[::1] term = np.empty(rows.shape[1])
    cdef u8[::1] buffer = np.empty(known.count * sizeof(Keyed), np.uint8)
    cdef Keyed* weighted = <Keyed*>&buffer[0]
    cdef bint is_fitted
    with nogil:
        for i in range(known.count):
            weighted[i] = Keyed(1, i)
        is_fitted = fit_plane(&known, weighted, known.count, known.points, &flat[0, 0],
                              &rows[0, 0], &term[0])
    return system[:size, size + 1:].T.copy() if is_fitted else np.asarray(flat)


cdef void weigh_nearest(const Sample* known, const f64* centre, Keyed* nearest,
                        isize count) noexcept nogil:
    cdef isize i
    cdef f64 squares, reach
    for i in range(count):
        nearest[i] = Keyed(-1e300, 0)
    for i in range(known.count):
        squares = squared_distance(centre, known.points + i * known.size, known.size)
        if -squares > nearest[0].key:
            nearest[0].item = i
            stays_on_top(nearest, count, -squares)
    reach = 1e-30 - nearest[0].key
    for i in range(count):
        squares = 0.01 - nearest[i].key / reach
        nearest[i].key = 1 / (squares * squares)


def move_to_zero(const f64[:, ::1] points not None, const f64[:, ::1] values not None,
                 const f64[:, ::1] slopes not None, isize neighbours,
                 const u8[::1] is_free not None, f64[:, ::1] moved not None):
    """Move each point, in its free columns, to where a linear model of the values is zero.

    The model is fitted to that many neighbours, and keeps the given slopes where they say nothing.
    With one neighbour, it is those slopes through the nearest point.
    """
    cdef Sample known = sample_of(points, values)
    cdef isize i, k, c, size = known.size, outputs = known.outputs
    cdef isize count = min(neighbours, known.count), fitted = size if count > 1 else 0
    cdef f64[:, ::1] system = np.zeros((fitted + 1, fitted + 1 + outputs))
    cdef f64[:, ::1] rows = np.empty((outputs, size)), box = np.empty((2, size))
    cdef f64[::1] targets = np.empty(outputs)
    cdef f64[::1] spare = np.empty(projection_room(outputs, size) + outputs + 1)
    cdef u8[::1] buffer = np.empty(count * sizeof(Keyed), np.uint8)
    cdef Keyed* nearest = <Keyed*>&buffer[0]
    cdef Polytope plane = Polytope(&rows[0, 0], &targets[0], &box[0, 0], &box[1, 0], outputs, size)
    cdef const f64* centre
    cdef f64 length
    with nogil:
        for i in range(moved.shape[0]):
            weigh_nearest(&known, &moved[i, 0], nearest, count)
            centre = &moved[i, 0] if fitted else &points[nearest[0].item, 0]
            if fitted and not fit_plane(&known, nearest, count, centre, &slopes[0, 0],
                                        &system[0, 0], &spare[0]):
                continue
            for k in range(outputs):
                targets[k] = -(system[size, size + 1 + k] if fitted else values[nearest[0].item, k])
                length = 1e-300
                for c in range(size):
                    rows[k, c] = slopes[k, c] + (system[c, size + 1 + k] if fitted else 0)
                    targets[k] += rows[k, c] * centre[c]
                    length += rows[k, c] * rows[k, c]
                targets[k] /= sqrt(length)
                for c in range(size):
                    rows[k, c] /= sqrt(length)
            for c in range(size):
                box[0, c] = 0 if is_free[c] else moved[i, c]
                box[1, c] = 1 if is_free[c] else moved[i, c]
            project(&plane, &moved[i, 0], 1e-12, PROJECTION_STEPS, &spare[0])
