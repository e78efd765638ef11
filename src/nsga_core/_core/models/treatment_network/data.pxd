# An instance as the compiled code sees it.
# Here a "centre" collects and a "plant" treats. Plants are numbered class by class.
# No route is negative: a class's credits are counted with the sources that earn them.
from libc.math cimport ceil

from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.types cimport f64, i32, isize

cdef extern from *:
    const f64 ROUNDING_ERROR "1e-12"  # relative, in a sum of amounts or of violations

cdef struct Data:
    isize sources
    isize centres
    isize types
    isize classes
    isize plants

    const f64* amount  # sources by centres by types
    const f64* direct_cost  # sources by centres: the assignment, less the revenue of its waste
    const f64* direct_emissions
    const i32* stand_in  # the centre itself, unless it cannot serve that source

    const i32* existing_centre
    const f64* centre_cost
    const f64* container_size
    const f64* container_cost  # centres by types
    const f64* max_containers

    const f64* share
    const f64* revenue  # classes by types
    const f64* emission_credit
    const i32* class_start  # the first plant of each class, and then the number of plants
    const i32* class_of

    const i32* existing_plant
    const f64* plant_cost
    const f64* capacity  # plants by types, and finite
    const i32* covers  # plants by centres
    const f64* route_cost  # types by plants by centres, for a unit, treatment included
    const f64* route_emissions
    # Classes by types, for a unit that is not shipped. A missing route is priced higher still.
    const f64* overflow_cost
    const f64* overflow_emissions
    bint lacks_routes
    f64 budget

    const f64* volume  # the most waste of each type, or 1 if there is none
    # The sizes of a typical plan's objectives, and bounds on any plan's.
    f64 typical_cost
    f64 typical_emissions
    f64 max_cost
    f64 max_emissions

cdef struct Weights:
    f64 cost
    f64 emissions


cdef inline Weights weights_for(const Data* data, f64 weight) noexcept nogil:
    return Weights((1 - weight) / data.typical_cost, weight / data.typical_emissions)


cdef inline f64 weighted(Weights weights, f64 cost, f64 emissions) noexcept nogil:
    return weights.cost * cost + weights.emissions * emissions


cdef inline const f64* amounts(const Data* data, isize source, isize centre) noexcept nogil:
    return data.amount + (source * data.centres + centre) * data.types


cdef inline bint can_serve(const Data* data, isize source, isize centre) noexcept nogil:
    return data.stand_in[source * data.centres + centre] == centre


cdef inline isize routes_to(const Data* data, isize kind, isize plant) noexcept nogil:
    """Where the routes from every centre begin."""
    return (kind * data.plants + plant) * data.centres


cdef inline f64 containers_for(f64 intake, f64 size) noexcept nogil:
    """Rounding error in the intake buys no further container."""
    return ceil(intake / size * (1 - ROUNDING_ERROR))


cdef class Compiled(CompiledInstance):
    cdef Data data
