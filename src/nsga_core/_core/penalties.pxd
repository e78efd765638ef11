# Constraint violation, and penalties on every objective.
from nsga_core._core.types cimport f64, isize

# G holds inequalities, met at or below zero; H equalities, met within `tolerance` of zero.
cdef int sum_violations(const f64* G, isize inequalities, const f64* H, isize equalities, isize n,
                        f64 tolerance, f64* violation) noexcept nogil

# out = F + weight * violation, with one weight for each objective. `out` may be F.
cdef int add_penalties(const f64* F, isize n, isize m, const f64* violation, const f64* weight,
                       f64* out) noexcept nogil
