# The default search's genome is the plan itself, so scoring it solves nothing. It holds, in turn:
#   each site's size, or -1;
#   each tour's site;
#   the tonnes gathered, by centre and period;
#   for each stop, tour * centres + centre and its tonnes, until a negative number ends the list;
#   for each link, its number and its amount in each period, ended in the same way;
#   notes for the next search, which do not affect the plan: the price of emissions at which it
#   was found, and the keys of its linear program's basis, ended in the same way.
from nsga_core._core.maths cimport clamp
from nsga_core._core.models.bioenergy.chain cimport Data, Link, link_of
from nsga_core._core.models.bioenergy.plan cimport Plan, Stop
from nsga_core._core.types cimport f64, i32, isize


cdef inline isize plan_genes(const Data* data) noexcept nogil:
    return (data.sites + data.tours + data.centres * data.periods + 2 * data.stop_slots
            + (data.periods + 1) * data.link_slots)


cdef inline isize genome_size(const Data* data) noexcept nogil:
    return plan_genes(data) + 1 + data.most_rows


cdef inline isize visit_of(const Data* data, const Plan* plan, Stop stop) noexcept nogil:
    cdef isize period = stop.tour // data.vehicles
    return (period * data.sites + plan.site[stop.tour]) * data.centres + stop.centre


cdef inline void tidy_plan(const Data* data, Plan* plan) noexcept nogil:
    """Drop the stops and links that break a rule on structure, and flows beyond reach."""
    cdef isize i, period, kept = 0
    cdef Stop stop
    cdef Link link
    for i in range(plan.stop_count):
        stop = plan.stops[i]
        if (plan.size[plan.site[stop.tour]] < 0 or plan.marks[visit_of(data, plan, stop)]
                or (kept > 0 and stop.tour < plan.stops[kept - 1].tour)):
            continue
        plan.marks[visit_of(data, plan, stop)] = True
        stop.tonnes *= data.can_haul[stop.centre * data.sites + plan.site[stop.tour]]
        plan.stops[kept] = stop
        kept += 1
    for i in range(kept):
        plan.marks[visit_of(data, plan, plan.stops[i])] = False
    plan.stop_count, kept = kept, 0
    for i in range(plan.link_count):
        link = link_of(data, plan.links[i])
        if (plan.size[link.site] < 0 or plan.marks[plan.links[i]]
                or not data.can_link[link.site * data.markets + link.market]):
            continue
        plan.marks[plan.links[i]] = True
        plan.links[kept] = plan.links[i]
        for period in range(data.periods):
            plan.amounts[kept * data.periods + period] = plan.amounts[i * data.periods + period]
        kept += 1
    for i in range(kept):
        plan.marks[plan.links[i]] = False
    plan.link_count = kept


cdef inline void read_genome(const Data* data, const f64* genes, Plan* plan) noexcept nogil:
    cdef isize i, period, number, product
    for i in range(data.sites):
        plan.size[i] = <i32>clamp(genes[i] + 1, 0, data.sizes) - 1
    genes += data.sites
    for i in range(data.tours):
        plan.site[i] = <i32>clamp(genes[i], 0, data.sites - 1)
    genes += data.tours
    for i in range(data.centres * data.periods):
        plan.gathered[i] = clamp(genes[i], 0, data.available[i])
    genes += data.centres * data.periods
    i = 0
    while i < data.stop_slots and genes[2 * i] >= 0:
        number = <isize>clamp(genes[2 * i], 0, data.tours * data.centres - 1)
        plan.stops[i] = Stop(<i32>(number // data.centres), <i32>(number % data.centres),
                             clamp(genes[2 * i + 1], 0, 2 * data.scale))
        i += 1
    plan.stop_count, i = i, 0
    genes += 2 * data.stop_slots
    while i < data.link_slots and genes[0] >= 0:
        plan.links[i] = <i32>clamp(genes[0], 0, data.products * data.sites * data.markets - 1)
        product = link_of(data, plan.links[i]).product
        for period in range(data.periods):
            plan.amounts[i * data.periods + period] = clamp(
                genes[1 + period], 0, 2 * data.demand[product * data.periods + period])
        genes += data.periods + 1
        i += 1
    plan.link_count = i
    tidy_plan(data, plan)


cdef inline void write_genome(const Data* data, const Plan* plan, f64* genes) noexcept nogil:
    """All but the notes."""
    cdef isize i, period
    for i in range(data.sites):
        genes[i] = plan.size[i]
    genes += data.sites
    for i in range(data.tours):
        genes[i] = plan.site[i]
    genes += data.tours
    for i in range(data.centres * data.periods):
        genes[i] = plan.gathered[i]
    genes += data.centres * data.periods
    for i in range(2 * data.stop_slots + (data.periods + 1) * data.link_slots):
        genes[i] = -1
    for i in range(plan.stop_count):
        genes[2 * i] = plan.stops[i].tour * data.centres + plan.stops[i].centre
        genes[2 * i + 1] = plan.stops[i].tonnes
    genes += 2 * data.stop_slots
    for i in range(plan.link_count):
        genes[0] = plan.links[i]
        for period in range(data.periods):
            genes[1 + period] = plan.amounts[i * data.periods + period]
        genes += data.periods + 1
