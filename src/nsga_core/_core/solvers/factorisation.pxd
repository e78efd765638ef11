# Factors a simplex basis: singleton columns and rows first, and the spikes that remain last.
from nsga_core._core.solvers.sparse_program cimport Program

cdef void factor(Program* lp) noexcept nogil
