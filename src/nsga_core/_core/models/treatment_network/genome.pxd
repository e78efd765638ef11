# A genome holds each source's centre, then whether each plant is built, then the control genes.
from nsga_core._core.maths cimport clamp
from nsga_core._core.models.treatment_network.data cimport Data
from nsga_core._core.types cimport f64, i32, isize, u8

# The flows are a convex combination of the optimal flows for two weights of emissions against cost.
cdef enum:
    WEIGHT
    SECOND_WEIGHT
    SECOND_SHARE  # of the flows for the second weight
    FIRST_CAP  # the cap on facilities of a genome that is yet to be improved, and else 0
    CONTROL_GENES


cdef inline isize plant_gene(const Data* data, isize plant) noexcept nogil:
    return data.sources + plant


cdef inline isize control_gene(const Data* data, isize control) noexcept nogil:
    return data.sources + data.plants + control


cdef inline isize genome_size(const Data* data) noexcept nogil:
    return control_gene(data, CONTROL_GENES)


cdef inline i32 centre_in(const Data* data, const f64* genome, isize source) noexcept nogil:
    return data.stand_in[source * data.centres + <isize>clamp(genome[source], 0, data.centres - 1)]


cdef inline bint is_built_in(const Data* data, const f64* genome, isize plant) noexcept nogil:
    return genome[plant_gene(data, plant)] >= 0.5 or data.existing_plant[plant]


cdef inline f64 fraction_in(const Data* data, const f64* genome, isize control) noexcept nogil:
    return clamp(genome[control_gene(data, control)], 0, 1)


cdef inline isize first_cap_in(const Data* data, const f64* genome) noexcept nogil:
    return <isize>clamp(genome[control_gene(data, FIRST_CAP)], 0, data.centres + data.plants)


cdef void write_sites(const Data* data, const i32* centre_of, const u8* built,
                      f64* genome) noexcept nogil

# Also clears the first cap.
cdef void write_weights(const Data* data, f64 weight, f64 second_weight, f64 second_share,
                        f64* genome) noexcept nogil
