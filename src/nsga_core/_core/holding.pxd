# The base of a model's compiled instance: it keeps alive the arrays that its struct points into.
from nsga_core._core.types cimport f64, i32, isize


cdef class Holder:
    cdef list arrays
    # None gives NULL. A `size` is checked.
    cdef const f64* hold(self, values, isize size=*) except? NULL
    cdef const i32* hold_whole(self, values) except NULL
