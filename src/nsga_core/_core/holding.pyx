from nsga_core._core.types cimport f64, i32, isize

import numpy as np


cdef flat(values, dtype):
    """Never empty, so that it has an address."""
    array = np.ascontiguousarray(values, dtype).reshape(-1)
    return array if array.size else np.zeros(1, dtype)


cdef class Holder:
    def __cinit__(self):
        self.arrays = []

    cdef const f64* hold(self, values, isize size=-1) except? NULL:
        if values is None:
            return NULL
        if 0 <= size != np.size(values):
            raise ValueError(f"expected {size} values, not {np.size(values)}")
        cdef const f64[::1] view = flat(values, np.float64)
        self.arrays.append(view)
        return &view[0]

    cdef const i32* hold_whole(self, values) except NULL:
        cdef const i32[::1] view = flat(values, np.int32)
        self.arrays.append(view)
        return &view[0]
