# The chromosome of Rabbani et al. 2017: keys for customers and depot delimiters, then for sites.
from nsga_core._core.models.waste_routing.data cimport Data
from nsga_core._core.models.waste_routing.plan cimport Plan
from nsga_core._core.types cimport f64, isize
from nsga_core._core.workspace cimport Scratch


cdef inline isize route_genes(const Data* data) noexcept nogil:
    return data.customers + data.depots - 1


cdef inline isize chromosome_size(const Data* data) noexcept nogil:
    return route_genes(data) + data.sites


cdef int read_chromosome(Scratch* scratch, const Data* data, const f64* keys,
                         Plan* plan) noexcept nogil
