# Random changes to the openings that keep every limit, and may run through several layers.
from nsga_core._core.models.closed_loop.solution cimport Search

# Locks the facilities that it changes, and accepts new flows. Returns a bit for each changed layer.
cdef int perturb(Search* search) noexcept nogil
