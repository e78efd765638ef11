# The chromosome of Manavizadeh et al. 2017, whose genes run from 0 to 1:
#   generation   by source, area and period
#   money        by source, kind, area and period
from nsga_core._core.models.energy_portfolio.data cimport KINDS, Data
from nsga_core._core.models.energy_portfolio.plan cimport Plan
from nsga_core._core.types cimport f64, isize

# `spare` has room for one number a source.
cdef void read_chromosome(const Data* data, const f64* genes, f64* spare, Plan* plan) noexcept nogil


cdef inline isize first_money_gene(const Data* data) noexcept nogil:
    return data.cells


cdef inline isize chromosome_size(const Data* data) noexcept nogil:
    return first_money_gene(data) + KINDS * data.cells
