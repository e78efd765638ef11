# What the variation operators share.
from nsga_core._core.maths cimport exp_of, log_of
from nsga_core._core.types cimport f64, isize, u32

cdef enum:
    CELL_BITS = 9
    EXACT_CELLS = 10


cdef class Genes:
    cdef readonly isize start
    cdef readonly isize size
    cdef readonly bint whole
    cdef const f64[::1] low
    cdef const f64[::1] high


cdef struct Roots:
    f64 exponent
    f64 table[2][(1 << CELL_BITS) + 1]


cdef class Spread:
    cdef f64 fine  # the share of mutation steps that are cut to a sixteenth
    cdef Roots roots


cdef inline f64 root_of(const Roots* roots, u32 bits, int inverse) noexcept nogil:
    """u ** exponent, or its inverse, for the u in (0, 1) that the bits stand for."""
    cdef u32 cell = bits >> (32 - CELL_BITS)
    if cell < EXACT_CELLS:  # too steep to interpolate
        return exp_of((1 - 2 * inverse) * roots.exponent
                      * log_of((bits + 0.5) * (1.0 / 4294967296.0)))
    cdef f64 within = <u32>(bits << CELL_BITS) * (1.0 / 4294967296.0)
    cdef const f64* ends = &roots.table[inverse][cell]
    return ends[0] + within * (ends[1] - ends[0])
