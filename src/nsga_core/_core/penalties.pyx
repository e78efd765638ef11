from libc.math cimport INFINITY, fabs, isinf

from nsga_core._core.tolerances cimport FEASIBILITY_TOLERANCE
from nsga_core._core.types cimport BAD_ARGUMENT, NOT_A_NUMBER, OK, f64, has_nan, isize
from nsga_core._core.workspace cimport raise_for

TOLERANCE = FEASIBILITY_TOLERANCE


cdef int sum_violations(const f64* G, isize inequalities, const f64* H, isize equalities, isize n,
                        f64 tolerance, f64* violation) noexcept nogil:
    if n < 0 or inequalities < 0 or equalities < 0 or not 0 <= tolerance < INFINITY:
        return BAD_ARGUMENT
    if has_nan(G, n * inequalities) or has_nan(H, n * equalities):
        return NOT_A_NUMBER
    cdef isize i, c
    cdef f64 total
    for i in range(n):
        total = 0
        for c in range(inequalities):
            total += max(G[i * inequalities + c], 0.0)
        for c in range(equalities):
            total += max(fabs(H[i * equalities + c]) - tolerance, 0.0)
        violation[i] = total
    return OK


cdef int add_penalties(const f64* F, isize n, isize m, const f64* violation, const f64* weight,
                       f64* out) noexcept nogil:
    if n < 0 or m < 1:
        return BAD_ARGUMENT
    if has_nan(F, n * m) or has_nan(violation, n) or has_nan(weight, m):
        return NOT_A_NUMBER
    cdef isize i, c
    cdef f64 penalty
    for i in range(n):
        for c in range(m):
            # Spelt out so that neither 0 * inf nor inf - inf can make a NaN.
            penalty = weight[c] * violation[i] if violation[i] > 0 and weight[c] != 0 else 0
            out[i * m + c] = penalty if isinf(penalty) else F[i * m + c] + penalty
    return OK


def violations(const f64[:, ::1] G not None, const f64[:, ::1] H not None, f64 tolerance,
               f64[::1] out not None):
    if out.shape[0] == 0:
        return
    cdef int status
    with nogil:
        status = sum_violations(&G[0, 0] if G.shape[1] else NULL, G.shape[1],
                                &H[0, 0] if H.shape[1] else NULL, H.shape[1],
                                out.shape[0], tolerance, &out[0])
    raise_for(status)


def penalize(const f64[:, ::1] F not None, const f64[::1] violation not None,
             const f64[::1] weight not None, f64[:, ::1] out not None):
    if F.shape[0] == 0:
        return
    cdef int status
    with nogil:
        status = add_penalties(&F[0, 0], F.shape[0], F.shape[1], &violation[0], &weight[0],
                               &out[0, 0])
    raise_for(status)


def holds_nan(const f64[:, ::1] values not None):
    cdef isize count = values.shape[0] * values.shape[1]
    return count > 0 and has_nan(&values[0, 0], count)
