from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.models.energy_portfolio.portfolio cimport Data


cdef class Portfolio(CompiledInstance):
    cdef Data data
