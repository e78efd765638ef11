from nsga_core._core.types cimport f64, i32, isize

import numpy as np


cdef flat(values, isize size, dtype):
    """Never empty, so that it has an address."""
    array = np.ascontiguousarray(values, dtype).reshape(-1)
    if size != array.size:
        raise ValueError(f"expected {size} values, not {array.size}")
    return array if array.size else np.zeros(1, dtype)


cdef class CompiledInstance:
    def __cinit__(self):
        self.arrays = []

    cdef const f64* hold(self, values, isize size) except? NULL:
        if values is None:
            return NULL
        cdef const f64[::1] view = flat(values, size, np.float64)
        self.arrays.append(view)
        return &view[0]

    cdef const i32* hold_integers(self, values, isize size) except? NULL:
        if values is None:
            return NULL
        cdef const i32[::1] view = flat(values, size, np.int32)
        self.arrays.append(view)
        return &view[0]


cdef int require_width(isize width, isize genes) except -1:
    if width != genes:
        raise ValueError(f"a genome has {genes} genes, not {width}")
    return 0


cdef dict parts_from(dict starts, isize genes):
    borders = [*starts.values(), genes]
    return {name: slice(borders[i], borders[i + 1]) for i, name in enumerate(starts)}
