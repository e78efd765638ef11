# Moves among a period's tours that leave all tonnes as they are, and so need no linear program.
from nsga_core._core.models.bioenergy.drafts cimport Draft
from nsga_core._core.models.bioenergy.solution cimport Solution
from nsga_core._core.types cimport f64, isize

cdef void regroup(Solution* solution, Draft* draft, isize period, f64 price,
                  f64* values) noexcept nogil
