from libc.math cimport floor, sqrt

from nsga_core._core.types cimport f64

import numpy as np

cdef enum:
    ASIN_TERMS = 24  # enough up to 1/2
    SINE_TERMS = 9  # enough up to 45 degrees

cdef f64 HALF_PI = 1.5707963267948966, HALF_PI_REST = 6.123233995736766e-17
cdef f64 DEGREE = 0.017453292519943295

# Of x ** 3, x ** 5 and so on, in the arcsine's Taylor series.
cdef f64 asin_coefficients[ASIN_TERMS]


cdef void fill_coefficients() noexcept:
    cdef f64 product = 1
    cdef int k
    for k in range(ASIN_TERMS):
        product *= (2 * k + 1.0) / (2 * k + 2.0)
        asin_coefficients[k] = product / (2 * k + 3)


fill_coefficients()


cdef f64 wide_asin(f64 x) noexcept nogil:
    cdef f64 q = x * x if x <= 0.5 else (1 - x) / 2, even = 0, odd = 0
    cdef int k
    for k in range(ASIN_TERMS - 2, -1, -2):
        even = even * (q * q) + asin_coefficients[k]
        odd = odd * (q * q) + asin_coefficients[k + 1]
    cdef f64 rest = q * (even + q * odd)
    if x <= 0.5:
        return x + x * rest
    return (HALF_PI - 2 * sqrt(q)) - (2 * sqrt(q) * rest - HALF_PI_REST)


cdef f64 shifted_sine(f64 degrees, int quarter_turns) noexcept nogil:
    """In degrees, the reduction to an eighth of a turn is exact."""
    cdef f64 nearest = floor(degrees / 90 + 0.5), x = (degrees - 90 * nearest) * DEGREE, rest = 0
    cdef int k, quadrant = (<int>(nearest - 4 * floor(nearest / 4)) + quarter_turns) & 3
    cdef int power = 1 - (quadrant & 1)  # of the series' first term
    for k in range(2 * SINE_TERMS + power, power, -2):
        rest = -x * x / (k * (k - 1)) * (1 + rest)
    cdef f64 value = x + x * rest if power else 1 + rest
    return -value if quadrant & 2 else value


def unit_vectors(const f64[:, ::1] places not None):
    """The points on the unit sphere, for rows of finite longitude and latitude in degrees."""
    vectors = np.empty((places.shape[0], 3))
    cdef f64[:, ::1] out = vectors
    for row in range(places.shape[0]):
        out[row, 0] = shifted_sine(places[row, 1], 1) * shifted_sine(places[row, 0], 1)
        out[row, 1] = shifted_sine(places[row, 1], 1) * shifted_sine(places[row, 0], 0)
        out[row, 2] = shifted_sine(places[row, 1], 0)
    return vectors


def angles_between(origins, targets):
    """In radians, from each of some places to each of others, given as for `unit_vectors`."""
    cdef const f64[:, ::1] a = unit_vectors(origins), b = unit_vectors(targets)
    angles = np.empty((a.shape[0], b.shape[0]))
    cdef f64[:, ::1] out = angles
    cdef Py_ssize_t i, j
    cdef f64 x, y, z
    for i in range(a.shape[0]):
        for j in range(b.shape[0]):
            x, y, z = a[i, 0] - b[j, 0], a[i, 1] - b[j, 1], a[i, 2] - b[j, 2]
            out[i, j] = 2 * asin_of(min(sqrt(x * x + y * y + z * z) / 2, 1.0))
    return angles


def arcsine(f64 x):
    return asin_of(x)
