# Where vehicles are nearly full, each period's tours are a packing problem, and few single moves
# keep the demand met. So one period at a time is annealed, with unmet demand allowed at a rising
# penalty, and a good period's tours are tried in the others. The program must be elastic.
from nsga_core._core.models.bioenergy.drafts cimport Draft
from nsga_core._core.models.bioenergy.solution cimport Solution
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64

# `saved` is room for a period's tours, and `price` is that of emissions.
# A repair ends at the first period that stays short, and tries for longer if it `persists`.
cdef SolverStatus repair_periods(Solution* solution, Draft* draft, Draft* saved, f64 price,
                                 bint persists) noexcept nogil
cdef SolverStatus improve_periods(Solution* solution, Draft* draft, Draft* saved,
                                  f64 price) noexcept nogil
