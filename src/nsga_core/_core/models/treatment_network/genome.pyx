# Writing a genome, and its layout for Python. The .pxd describes the layout.
from nsga_core._core.models.base cimport parts_from
from nsga_core._core.models.treatment_network.data cimport Compiled, Data
from nsga_core._core.types cimport f64, i32, isize, u8


cdef void write_sites(const Data* data, const i32* centre_of, const u8* built,
                      f64* genome) noexcept nogil:
    cdef isize source, plant
    for source in range(data.sources):
        genome[source] = centre_of[source] + 0.5
    for plant in range(data.plants):
        genome[plant_gene(data, plant)] = built[plant]


cdef void write_weights(const Data* data, f64 weight, f64 second_weight, f64 second_share,
                        f64* genome) noexcept nogil:
    genome[control_gene(data, WEIGHT)] = weight
    genome[control_gene(data, SECOND_WEIGHT)] = second_weight
    genome[control_gene(data, SECOND_SHARE)] = second_share
    genome[control_gene(data, FIRST_CAP)] = 0


def layout(Compiled compiled not None):
    cdef const Data* data = &compiled.data
    return parts_from({
        "centres": 0,
        "plants": plant_gene(data, 0),
        "weight": control_gene(data, WEIGHT),
        "second_weight": control_gene(data, SECOND_WEIGHT),
        "second_share": control_gene(data, SECOND_SHARE),
        "first_cap": control_gene(data, FIRST_CAP),
    }, genome_size(data))
