# The default search's genome is the plan itself, so scoring it solves nothing. It holds, in turn:
#   each site's size, or -1;
#   each tour's site;
#   the tonnes gathered, by centre and period;
#   for each stop, tour * centres + centre and its tonnes, until a negative number ends the list;
#   for each link, its number and its amount in each period, ended in the same way;
#   notes for the next search, which do not affect the plan: the price of emissions at which it
#   was found, and the keys of its linear program's basis, ended in the same way.
from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.models.bioenergy.plan cimport Plan
from nsga_core._core.types cimport f64, isize

cdef void tidy_plan(const Data* data, Plan* plan) noexcept nogil
cdef void read_genome(const Data* data, const f64* genome, Plan* plan) noexcept nogil
cdef void write_genome(const Data* data, const Plan* plan, f64* genome) noexcept nogil


cdef inline isize gathered_gene(const Data* data) noexcept nogil:
    return data.sites + data.tours


cdef inline isize stops_gene(const Data* data) noexcept nogil:
    return gathered_gene(data) + data.centres * data.periods


cdef inline isize links_gene(const Data* data) noexcept nogil:
    return stops_gene(data) + 2 * data.stop_slots


cdef inline isize notes_gene(const Data* data) noexcept nogil:
    return links_gene(data) + (data.periods + 1) * data.link_slots


cdef inline isize genome_size(const Data* data) noexcept nogil:
    return notes_gene(data) + 1 + data.most_rows
