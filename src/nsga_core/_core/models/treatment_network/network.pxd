# An instance as the compiled code sees it, and the layout of a genome.
# Here a "centre" collects and a "plant" treats. Plants are numbered class by class.
from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.maths cimport clamp
from nsga_core._core.types cimport f64, i32, isize

cdef struct Data:
    isize sources
    isize centres
    isize types
    isize classes
    isize plants

    const f64* amount  # sources by centres by types
    const f64* direct_cost  # sources by centres: the assignment, less the revenue of its waste
    const f64* direct_emissions

    const f64* centre_cost
    const f64* container_size
    const f64* container_cost  # centres by types
    const f64* max_containers

    const f64* share
    const f64* revenue  # classes by types
    const i32* class_start  # the first plant of each class, and then the number of plants
    const i32* class_of

    const f64* plant_cost
    const f64* capacity  # plants by types, and finite
    const i32* covers  # plants by centres
    const f64* route_cost  # types by plants by centres, for a unit, treatment included
    const f64* route_emissions
    const f64* dearest  # classes by types: the greatest route cost
    const f64* dirtiest
    f64 budget

    const f64* volume  # the most waste of each type, or 1 if there is none
    # The sizes of a typical plan's objectives, and bounds on any plan's.
    f64 typical_cost
    f64 typical_emissions
    f64 most_cost
    f64 most_emissions

# A genome holds each source's centre, then whether each plant is built, then these genes. Flows
# are the best for WEIGHT, of emissions against cost, mixed with a share BLEND of the best for
# SECOND_WEIGHT. FIRST_CAP is the cap on facilities of a genome that is yet to be improved.
cdef enum:
    WEIGHT
    SECOND_WEIGHT
    BLEND
    FIRST_CAP
    LAST_GENES

cdef struct Weights:
    f64 cost
    f64 emissions


cdef inline i32 centre_in(const Data* data, const f64* genome, isize source) noexcept nogil:
    return <i32>clamp(genome[source], 0, data.centres - 1)


cdef inline bint is_built_in(const Data* data, const f64* genome, isize plant) noexcept nogil:
    return genome[data.sources + plant] >= 0.5


cdef inline f64 fraction_in(const Data* data, const f64* genome, isize gene) noexcept nogil:
    return clamp(genome[data.sources + data.plants + gene], 0, 1)


cdef inline Weights weights_for(const Data* data, f64 weight) noexcept nogil:
    return Weights((1 - weight) / data.typical_cost, weight / data.typical_emissions)


cdef inline f64 weighted(Weights weights, f64 cost, f64 emissions) noexcept nogil:
    return weights.cost * cost + weights.emissions * emissions


cdef inline const f64* amounts(const Data* data, isize source, isize centre) noexcept nogil:
    return data.amount + (source * data.centres + centre) * data.types


cdef inline isize routes_to(const Data* data, isize kind, isize plant) noexcept nogil:
    """Where the routes from every centre begin."""
    return (kind * data.plants + plant) * data.centres


cdef class Network(CompiledInstance):
    cdef Data data
    cdef int require_width(self, isize width) except -1
