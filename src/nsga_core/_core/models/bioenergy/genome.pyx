from nsga_core._core.maths cimport clamp
from nsga_core._core.models.base cimport parts_from
from nsga_core._core.models.bioenergy.data cimport (
    Compiled, Data, Link, allowed_size, can_follow, link_of,
)
from nsga_core._core.models.bioenergy.plan cimport Plan, Stop
from nsga_core._core.types cimport f64, i32, isize


def layout(Compiled compiled not None):
    """The genes of each part of the genome."""
    cdef const Data* data = &compiled.data
    starts = {"sizes": 0, "tours": data.sites, "gathered": gathered_gene(data),
              "stops": stops_gene(data), "links": links_gene(data), "notes": notes_gene(data)}
    return parts_from(starts, genome_size(data))


cdef inline isize visit_of(const Data* data, const Plan* plan, Stop stop) noexcept nogil:
    cdef isize period = stop.tour // data.vehicles
    return (period * data.sites + plan.site[stop.tour]) * data.centres + stop.centre


cdef void tidy_plan(const Data* data, Plan* plan) noexcept nogil:
    """Repair the sizes. Drop the stops and links that cannot be, and flows beyond reach."""
    cdef isize i, period, last, kept = 0
    cdef Stop stop
    cdef Link link
    for i in range(data.sites):
        plan.size[i] = allowed_size(data, i, plan.size[i])
    for i in range(plan.stop_count):
        stop, last = plan.stops[i], -1
        if kept > 0 and stop.tour == plan.stops[kept - 1].tour:
            last = plan.stops[kept - 1].centre
        if (plan.size[plan.site[stop.tour]] < 0 or plan.marks[visit_of(data, plan, stop)]
                or (kept > 0 and stop.tour < plan.stops[kept - 1].tour)
                or not can_follow(data, plan.site[stop.tour], last, stop.centre)):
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


cdef void read_genome(const Data* data, const f64* genome, Plan* plan) noexcept nogil:
    cdef const f64* genes = genome
    cdef isize i, period, number, product
    for i in range(data.sites):
        plan.size[i] = <i32>clamp(genes[i] + 1, 0, data.sizes) - 1
    genes = genome + data.sites
    for i in range(data.tours):
        plan.site[i] = <i32>clamp(genes[i], 0, data.sites - 1)
    genes = genome + gathered_gene(data)
    for i in range(data.centres * data.periods):
        plan.gathered[i] = clamp(genes[i], 0, data.available[i])
    genes = genome + stops_gene(data)
    i = 0
    while i < data.stop_slots and genes[2 * i] >= 0:
        number = <isize>clamp(genes[2 * i], 0, data.tours * data.centres - 1)
        plan.stops[i] = Stop(<i32>(number // data.centres), <i32>(number % data.centres),
                             clamp(genes[2 * i + 1], 0, 2 * data.scale))
        i += 1
    plan.stop_count, i = i, 0
    genes = genome + links_gene(data)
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


cdef void write_genome(const Data* data, const Plan* plan, f64* genome) noexcept nogil:
    """All but the notes."""
    cdef f64* genes = genome
    cdef isize i, period
    for i in range(data.sites):
        genes[i] = plan.size[i]
    genes = genome + data.sites
    for i in range(data.tours):
        genes[i] = plan.site[i]
    genes = genome + gathered_gene(data)
    for i in range(data.centres * data.periods):
        genes[i] = plan.gathered[i]
    genes = genome + stops_gene(data)
    for i in range(notes_gene(data) - stops_gene(data)):
        genes[i] = -1
    for i in range(plan.stop_count):
        genes[2 * i] = plan.stops[i].tour * data.centres + plan.stops[i].centre
        genes[2 * i + 1] = plan.stops[i].tonnes
    genes = genome + links_gene(data)
    for i in range(plan.link_count):
        genes[0] = plan.links[i]
        for period in range(data.periods):
            genes[1 + period] = plan.amounts[i * data.periods + period]
        genes += data.periods + 1
