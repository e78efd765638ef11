from libc.math cimport fabs, floor

from nsga_core._core.maths cimport exp_of, log_of
from nsga_core._core.types cimport f64, isize

import numpy as np


cdef class Genes:
    """The columns of a population, from `start`, that hold one variable."""

    def __init__(self, isize start, low, high, bint whole):
        self.start = start
        self.size = len(low)
        self.low = low
        self.high = high
        self.whole = whole


cdef class Spread:
    """The distribution of steps in SBX and polynomial mutation, for one distribution index."""

    def __init__(self, f64 eta, f64 fine=0):
        cdef isize cell
        self.fine = fine
        self.roots.exponent = 1 / (eta + 1)
        for cell in range(1, (1 << CELL_BITS) + 1):
            self.roots.table[0][cell] = exp_of(
                self.roots.exponent * log_of(<f64>cell / (1 << CELL_BITS)))
            self.roots.table[1][cell] = 1 / self.roots.table[0][cell]


def logarithms(const f64[::1] values not None):
    """Of positive values. NumPy's would round by processor."""
    found = np.empty(values.shape[0])
    cdef f64[::1] out = found
    cdef isize i
    for i in range(values.shape[0]):
        out[i] = log_of(values[i])
    return found


def exponentials(const f64[::1] values not None):
    """Rounded to 11 digits, so that a number of fewer comes back from its logarithm."""
    found = np.empty(values.shape[0])
    cdef f64[::1] out = found
    cdef isize i
    cdef f64 scale, digits
    for i in range(values.shape[0]):
        digits, scale = 10 - floor(values[i] * 0.4342944819032518), 1
        for _ in range(<isize>fabs(digits)):
            scale *= 10
        if digits >= 0:
            out[i] = floor(exp_of(values[i]) * scale + 0.5) / scale
        else:
            out[i] = floor(exp_of(values[i]) / scale + 0.5) * scale
    return found
