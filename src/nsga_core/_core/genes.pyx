from nsga_core._core.maths cimport exp_of, log_of
from nsga_core._core.types cimport f64, isize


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
