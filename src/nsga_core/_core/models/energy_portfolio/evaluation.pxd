from nsga_core._core.holding cimport Holder
from nsga_core._core.models.energy_portfolio.portfolio cimport Data


cdef class Portfolio(Holder):
    cdef Data data
