# The chromosome of Pourjavad and Mayorga 2018: every arc's flow, period by period. A facility is
# open if anything goes through it. Each matrix is drawn as the answer to a transportation problem.
from nsga_core._core.models.closed_loop.data cimport Data
from nsga_core._core.types cimport isize


cdef inline isize matrices_start(const Data* data, isize period) noexcept nogil:
    return period * data.arcs


cdef inline isize chromosome_size(const Data* data) noexcept nogil:
    return matrices_start(data, data.periods)
