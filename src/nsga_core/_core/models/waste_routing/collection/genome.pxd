# The genome of a plan with further rules. Any doubles decode to a plan.
#
#   a key for each customer      falling keys give the order of all routes, one after another
#   a head for each customer     depot * vehicle types + vehicle type if a route starts here,
#                                or else negative
#   for each customer and type   negative, or the site at which the type is unloaded next; the
#                                fractions order the visits, and equal genes share one
#   a site for each type         used under the all-sites rule
#   the penalty weights          as logarithms, handed from parent to child
#
# A route's start and break are not in it, since the best ones follow from its stops.
from nsga_core._core.models.waste_routing.collection.solution cimport PENALTIES, Search
from nsga_core._core.models.waste_routing.data cimport Data
from nsga_core._core.types cimport f64, isize


cdef inline isize first_unloading_gene(const Data* data) noexcept nogil:
    return 2 * data.customers


cdef inline isize first_site_gene(const Data* data) noexcept nogil:
    return first_unloading_gene(data) + data.customers * data.types


cdef inline isize first_weight_gene(const Data* data) noexcept nogil:
    return first_site_gene(data) + data.types


cdef inline isize genome_size(const Data* data) noexcept nogil:
    return first_weight_gene(data) + PENALTIES


# Makes it the accepted solution, with no bounds and the first weights.
cdef int read_genome(Search* search, const f64* genome) noexcept nogil
# Writes the sites, and the routes that have changed since the last call.
cdef void write_changes(Search* search, f64* genome) noexcept nogil
cdef void write_genome(Search* search, f64* genome) noexcept nogil
cdef void read_weights(Search* search, const f64* genome) noexcept nogil
cdef void write_weights(const Search* search, f64* genome) noexcept nogil
