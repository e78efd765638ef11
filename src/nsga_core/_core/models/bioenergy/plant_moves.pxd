# The choice of plants: a size for each site, or -1.
from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.models.bioenergy.plan cimport Plan
from nsga_core._core.models.bioenergy.plant_estimates cimport Estimator
from nsga_core._core.random cimport Stream
from nsga_core._core.types cimport f64, i32, isize

cdef isize some_site(const Data* data, const i32* sizes, Stream* stream,
                     bint is_open) noexcept nogil
cdef bint enlarge(const Data* data, i32* sizes, Stream* stream) noexcept nogil
cdef void cover_demand(const Data* data, i32* sizes, Stream* stream) noexcept nogil
cdef void choose_plants(const Data* data, Estimator* estimator, i32* sizes, Stream* stream,
                        isize tries, bint climbs) noexcept nogil
cdef void fit_sizes(const Data* data, Plan* plan, f64 price) noexcept nogil
