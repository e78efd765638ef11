# The default search's genome. Any doubles decode to a plan.
#
#   a key for each customer     falling keys give the order of all routes, one after another
#   a head for each customer    a base, if a route starts here, or else negative
#   a key for each site         falling keys give the site of each type
#   the cap                     a route length to keep within, which steers site orders; 0 for none
#   the penalty weights         as logarithms, handed from parent to child
from libc.math cimport INFINITY

from nsga_core._core.models.waste_routing.data cimport Data
from nsga_core._core.models.waste_routing.plan cimport Plan
from nsga_core._core.models.waste_routing.tails cimport Tails
from nsga_core._core.types cimport f64, isize
from nsga_core._core.workspace cimport Scratch

# What the local search may violate, at a price.
cdef enum:
    VEHICLE_LOAD
    ROUTE_LIMITS
    LENGTH_CAP
    DEPOT_LOAD
    VEHICLE_COUNT

cpdef enum:
    PENALTIES = 5
    WEIGHT_RANGE = 25  # of the logarithms, either way


cdef inline isize first_site_gene(const Data* data) noexcept nogil:
    return 2 * data.customers


cdef inline isize cap_gene(const Data* data) noexcept nogil:
    return first_site_gene(data) + data.sites


cdef inline isize genome_size(const Data* data) noexcept nogil:
    return cap_gene(data) + 1 + PENALTIES


cdef inline f64 cap_of(const Data* data, const f64* genome) noexcept nogil:
    return genome[cap_gene(data)] if genome[cap_gene(data)] > 0 else INFINITY


# Reads routes and sites, but not site orders.
cdef int read_routes(Scratch* scratch, const Data* data, const f64* genome,
                     Plan* plan) noexcept nogil
cdef void order_sites(const Data* data, const Tails* tails, f64 cap, Plan* plan) noexcept nogil

# Writes the genes of the plan's customers, which follow `offset` others.
cdef void write_routes(const Data* data, const Plan* plan, isize offset, f64* genome) noexcept nogil
cdef void write_sites(const Data* data, const Plan* plan, f64* genome) noexcept nogil
