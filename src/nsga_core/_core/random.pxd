# The xoshiro256++ generator (Blackman and Vigna 2021). Its whole state is four integers.
from nsga_core._core.types cimport f64, i32, i64, isize, u64

cdef struct Stream:
    u64 a
    u64 b
    u64 c
    u64 d


cdef inline u64 next_bits(Stream* s) noexcept nogil:
    cdef u64 total = s.a + s.d, shifted = s.b << 17
    cdef u64 result = (total << 23 | total >> 41) + s.a
    s.c ^= s.a
    s.d ^= s.b
    s.b ^= s.c
    s.a ^= s.d
    s.c ^= shifted
    s.d = s.d << 45 | s.d >> 19
    return result


cdef inline f64 uniform(Stream* s) noexcept nogil:
    """Strictly between 0 and 1."""
    return (<i64>(next_bits(s) >> 12) + 0.5) * (1.0 / 4503599627370496.0)


cdef inline i32 below(Stream* s, isize end) noexcept nogil:
    return <i32>((next_bits(s) >> 32) * <u64>end >> 32)


cdef inline void shuffle(Stream* s, i32* values, isize count) noexcept nogil:
    cdef isize i, j
    for i in range(1, count):
        j = below(s, i + 1)
        values[i], values[j] = values[j], values[i]


cdef inline u64 mix(u64 x) noexcept nogil:
    """The SplitMix64 finaliser."""
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9ULL
    x = (x ^ x >> 27) * 0x94D049BB133111EBULL
    return x ^ x >> 31


cdef inline Stream stream_from(u64 seed) noexcept nogil:
    cdef u64 step = 0x9E3779B97F4A7C15ULL
    return Stream(mix(seed + step), mix(seed + 2 * step), mix(seed + 3 * step),
                  mix(seed + 4 * step))


cdef class Random:
    cdef Stream stream
