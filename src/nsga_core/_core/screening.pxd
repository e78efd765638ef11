# A cheap first cut for when only the first front is wanted.
from nsga_core._core.types cimport f64, isize, u64

# Lists rows in rising order, leaving out dominated ones only. `worst` has room for m values.
cdef isize screen(const f64* F, isize n, isize m, f64* worst, u64* items) noexcept nogil
