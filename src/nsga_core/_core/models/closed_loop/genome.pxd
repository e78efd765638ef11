# The default genome: a block for each period, and then a weight for each objective, padded to
# SCORES. A block holds a flag for each facility, `slots` arc numbers, and those arcs' amounts.
from nsga_core._core.maths cimport clamp
from nsga_core._core.models.closed_loop.data cimport SCORES, Data
from nsga_core._core.types cimport f64, isize

cdef extern from *:
    const f64 LARGEST_AMOUNT "1e25"  # keeps every sum finite


cdef inline isize arcs_start(const Data* data) noexcept nogil:
    """Within a block, as is `amounts_start`."""
    return data.facilities


cdef inline isize amounts_start(const Data* data) noexcept nogil:
    return arcs_start(data) + data.slots


cdef inline isize block_size(const Data* data) noexcept nogil:
    return amounts_start(data) + data.slots


cdef inline isize block_start(const Data* data, isize period) noexcept nogil:
    return period * block_size(data)


cdef inline isize weights_start(const Data* data) noexcept nogil:
    return block_start(data, data.periods)


cdef inline isize genome_size(const Data* data) noexcept nogil:
    return weights_start(data) + SCORES


cdef inline bint flag_of(f64 gene) noexcept nogil:
    return gene > 0.5


cdef inline isize arc_of(const Data* data, f64 gene) noexcept nogil:
    return <isize>clamp(gene, 0, data.arcs - 1)


cdef inline f64 amount_of(f64 gene) noexcept nogil:
    return clamp(gene, 0, LARGEST_AMOUNT)


# The weights of the objectives, which are positive and sum to 1.
cdef void read_weights(const Data* data, const f64* genome, isize objectives,
                       f64* weights) noexcept nogil
