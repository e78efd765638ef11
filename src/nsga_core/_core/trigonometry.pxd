# Sines and arcsines from plain arithmetic, good to about two units in the last place. A C
# library's round differently with and without fused multiply-add, and one seed must give one run.
from nsga_core._core.types cimport f64

# For x from 0 to 1.
cdef f64 wide_asin(f64 x) noexcept nogil


cdef inline f64 asin_of(f64 x) noexcept nogil:
    """For x from 0 to 1. Quick up to 1/32, which is 400 km on the earth."""
    if x > 0.03125:
        return wide_asin(x)
    cdef f64 q = x * x
    return x + x * q * (1.0 / 6 + q * (3.0 / 40)
                        + q * q * (15.0 / 336 + q * (105.0 / 3456 + q * (945.0 / 42240))))
