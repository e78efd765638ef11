# log and exp from plain arithmetic. A C library's may round differently from one processor to
# the next, and one seed must give one run.
from nsga_core._core.types cimport bits_of, f64, from_bits, i64, u64


cdef inline f64 log_of(f64 x) noexcept nogil:
    """For a positive, normal x. Good to about twelve digits."""
    cdef i64 exponent = <i64>((bits_of(x) + 0x00095F619980C433ULL) >> 52) - 1023
    cdef f64 near_one = from_bits(bits_of(x) - (<u64>exponent << 52))
    cdef f64 s = (near_one - 1) / (near_one + 1), q = s * s, q2 = q * q
    cdef f64 series = (1 + q * (1.0 / 3) + q2 * (1.0 / 5 + q * (1.0 / 7))
                       + q2 * q2 * (1.0 / 9 + q * (1.0 / 11) + q2 * (1.0 / 13)))
    return exponent * 0.6931471805599453 + 2 * s * series


cdef inline f64 exp_of(f64 x) noexcept nogil:
    """For x within 700 of zero. Good to about twelve digits."""
    cdef i64 exponent = <i64>(x * 1.4426950408889634 + 1024.5) - 1024
    cdef f64 r = x - exponent * 0.6931471805599453, r2 = r * r, r4 = r2 * r2
    cdef f64 series = (
        1 + r + r2 * (1.0 / 2 + r * (1.0 / 6))
        + r4 * (1.0 / 24 + r * (1.0 / 120) + r2 * (1.0 / 720 + r * (1.0 / 5040)))
        + r4 * r4 * (1.0 / 40320 + r * (1.0 / 362880) + r2 * (1.0 / 3628800)))
    return series * from_bits(<u64>(exponent + 1023) << 52)


cdef inline f64 clamp(f64 x, f64 low, f64 high) noexcept nogil:
    """NaN becomes `low`, so the result is always safe to turn into an index."""
    x = x if x > low else low
    return x if x < high else high


cdef inline f64 without_noise(f64 x) noexcept nogil:
    """Round to twelve digits, so that the order of a sum does not decide which plan dominates."""
    return from_bits((bits_of(x) + 0x800) & ~(<u64>0xFFF))
