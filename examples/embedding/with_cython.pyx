# Needs only Cython and an installed nsga-core:  cythonize -i with_cython.pyx
from libc.stdint cimport int32_t

from nsga_core cimport capi

import numpy as np


def first_front_sizes(const double[:, :, ::1] populations):
    """How many points of each population are non-dominated."""
    cdef Py_ssize_t p, i, n = populations.shape[1], m = populations.shape[2]
    cdef int32_t[::1] rank = np.empty(n, np.int32)
    cdef int32_t[::1] sizes = np.zeros(len(populations), np.int32)
    cdef int status = capi.OK
    with nogil:
        workspace = capi.workspace_new()
        for p in range(populations.shape[0]):
            status = capi.nondominated_rank(workspace, &populations[p, 0, 0], n, m, NULL, &rank[0])
            if status != capi.OK:
                break
            for i in range(n):
                sizes[p] += rank[i] == 0
        capi.workspace_free(workspace)
    if status != capi.OK:
        raise ValueError(f"ranking failed with status {status}")
    return np.asarray(sizes)
