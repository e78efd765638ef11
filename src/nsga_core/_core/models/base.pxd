# What the compiled instances and the genomes of all models share.
from nsga_core._core.types cimport f64, i32, isize


# Keeps alive the arrays that a model's `Data` struct points into.
cdef class CompiledInstance:
    cdef list arrays
    # Each checks that there are `size` values. None gives NULL.
    cdef const f64* hold(self, values, isize size) except? NULL
    cdef const i32* hold_integers(self, values, isize size) except? NULL


cdef int require_width(isize width, isize genes) except -1

# A slice for each named part of a genome, from the parts' first genes in rising order.
cdef dict parts_from(dict starts, isize genes)
