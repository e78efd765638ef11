# A stable lexicographic sort of row numbers by columns of doubles.
from nsga_core._core.types cimport f64, i32, isize, u64

# An item is a row number. After a sort, its top bit says that the row equals the one before it.
cdef inline i32 row_of(u64 item) noexcept nogil:
    return <i32>(item & 0x7FFFFFFF)


cdef inline bint is_tied(u64 item) noexcept nogil:
    return item >> 63


cdef inline void number_items(u64* items, isize count) noexcept nogil:
    cdef isize i
    for i in range(count):
        items[i] = i


# Row r is values[r * stride:][:columns] and holds no NaN. `spare` is as long as `items`.
cdef void sort_items(const f64* values, isize stride, isize columns,
                     u64* items, u64* spare, isize count) noexcept nogil

# Sorts by the `bits` bits above the lower 32.
cdef void radix_sort(u64* items, u64* spare, isize count, int bits) noexcept nogil
