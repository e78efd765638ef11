# The chromosome of Rabbani et al. 2020. Each period has six arrays, counted from 0: the number of
# vehicles, their usage, their plants, the tour sizes, the sequence of centres, and the priorities
# of plants and markets. The paper does not say how tonnes and sizes follow; here they are greedy.
from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.models.bioenergy.plan cimport Plan
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch

cdef struct Reader:
    i32* order
    i32* usage
    i32* first  # by vehicle: its segment of the sequence
    i32* last
    u8* seen
    u8* cuts
    i32* link_place  # by link: one more than its place in the plan, or 0
    f64* reserve  # by centre: what it could have in stock
    f64* biomass  # by site: what its tours could bring, and then what they must
    f64* used
    f64* output
    f64* peak
    f64* largest  # capacity, by site; negative if it can have no size
    f64* room  # by market

cdef isize period_genes(const Data* data) noexcept nogil
cdef void take_reader(Scratch* scratch, const Data* data, Reader* reader) noexcept nogil
cdef void read_chromosome(const Data* data, const f64* genes, Reader* reader,
                          Plan* plan) noexcept nogil
