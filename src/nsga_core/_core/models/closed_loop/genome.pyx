from nsga_core._core.maths cimport clamp
from nsga_core._core.models.base cimport parts_from
from nsga_core._core.models.closed_loop.data cimport Compiled, Data
from nsga_core._core.types cimport f64, isize

# The weight of the other objectives when one is sought alone.
cdef f64 TIE_BREAK = 1e-6


cdef void read_weights(const Data* data, const f64* genome, isize objectives,
                       f64* weights) noexcept nogil:
    cdef const f64* genes = genome + weights_start(data)
    cdef isize k
    cdef f64 total = 0
    for k in range(objectives):
        weights[k] = clamp(genes[k], 0, 1) + TIE_BREAK
        total += weights[k]
    for k in range(objectives):
        weights[k] /= total


def layout(Compiled compiled not None):
    cdef const Data* data = &compiled.data
    return parts_from({"blocks": 0, "weights": weights_start(data)}, genome_size(data))


def block_layout(Compiled compiled not None):
    """The parts of one period's block."""
    cdef const Data* data = &compiled.data
    starts = {"flags": 0, "arcs": arcs_start(data), "amounts": amounts_start(data)}
    return parts_from(starts, block_size(data))
