from nsga_core._core.models.energy_portfolio.portfolio cimport Data


cdef class Portfolio:
    cdef Data data
    cdef list arrays
    cdef const double* hold(self, values, Py_ssize_t size) except NULL
