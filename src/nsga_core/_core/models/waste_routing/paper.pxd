# The chromosome of Rabbani et al. 2017: keys for customers and depot delimiters, then for sites.
from nsga_core._core.models.waste_routing.network cimport Data
from nsga_core._core.models.waste_routing.plan cimport Plan
from nsga_core._core.types cimport f64
from nsga_core._core.workspace cimport Scratch

cdef int read_chromosome(Scratch* scratch, const Data* data, const f64* keys,
                         Plan* plan) noexcept nogil
