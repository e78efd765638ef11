# Survival by rank, with the last front cut down one point at a time by some measure of its worth.
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch

cpdef enum:
    VOLUME  # the hypervolume that it alone covers (Beume, Naujoks and Emmerich 2007)
    SHIFTED_DISTANCE  # to the nearest other, where that is worse (Li, Yang and Liu 2014)
    DISTANCE  # to the nearest other, and then the second nearest (Zitzler et al. 2001)

# Keeps `keep` of the listed rows at the front of `rows`, and gives the worth of each. With
# `is_best`, outliers do not set the scale, and the extreme points stay.
cdef int truncate_front(Scratch* scratch, const f64* F, isize m, i32* rows, isize count, isize keep,
                        int measure, bint is_best, f64* worth) noexcept nogil
