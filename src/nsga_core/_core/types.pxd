# Fixed-width types, status codes and bit helpers for every module.
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

ctypedef double f64
ctypedef int32_t i32
ctypedef int64_t i64
ctypedef uint8_t u8
ctypedef uint16_t u16
ctypedef uint32_t u32
ctypedef uint64_t u64
ctypedef Py_ssize_t isize

# The values are those of the public C header.
cdef enum:
    OK = 0
    NO_MEMORY = 1
    BAD_ARGUMENT = 2
    NOT_A_NUMBER = 3
    INFEASIBLE = 4
    INTERRUPTED = 5

cdef enum:
    FAR = 48  # how many items ahead to fetch, in a pass that jumps all over a large array

cdef extern from "platform.h" nogil:
    const bint CHECKED "NSGA_CHECKED"
    int lowest_bit "nsga_lowest_bit"(u64 x)
    int highest_bit "nsga_highest_bit"(u64 x)
    void prefetch "nsga_prefetch"(const void* address)
    void prefetch_far "nsga_prefetch_far"(const void* address)
    u64 bits_of "nsga_bits_of"(f64 x)
    f64 from_bits "nsga_from_bits"(u64 bits)

cdef extern from "clock.h" nogil:
    f64 now "nsga_now"()


cdef inline u64 ordered_key(f64 x) noexcept nogil:
    """An integer that sorts as x does. Adding zero makes -0.0 and 0.0 one value."""
    cdef u64 bits = bits_of(x + 0.0)
    return bits ^ ((0 - (bits >> 63)) | (<u64>1 << 63))


cdef inline bint has_nan(const f64* values, isize count) noexcept nogil:
    # Only a NaN carries into the sign bit; integer sums vectorise where comparisons do not.
    cdef u64 carried = 0
    cdef isize i
    for i in range(count):
        carried |= (bits_of(values[i]) & 0x7FFFFFFFFFFFFFFFULL) + 0x000FFFFFFFFFFFFFULL
    return carried >> 63
