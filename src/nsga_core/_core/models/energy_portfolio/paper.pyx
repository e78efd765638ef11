# The decoder of the paper's chromosome. The paper does not say how it meets its constraints, so the
# repairs are ours. Its operators are the general UniformMask and RowFlip.
from libc.string cimport memset

from nsga_core._core.maths cimport clamp
from nsga_core._core.models.base cimport parts_from
from nsga_core._core.models.energy_portfolio.data cimport KINDS, Compiled, Data
from nsga_core._core.models.energy_portfolio.genome cimport split_money
from nsga_core._core.models.energy_portfolio.plan cimport Plan, new_capacity, sum_spending
from nsga_core._core.types cimport f64, isize

cdef f64 CAPACITY_TOLERANCE = 1e-12  # relative, so that rounding error builds no plant


cdef inline void read_generation(const Data* data, const f64* genes, isize period,
                                 const f64* installed, const f64* capacity,
                                 f64* energy) noexcept nogil:
    """A gene is a share of the area's demand or of its largest plant, whichever is more."""
    cdef isize area, source, site
    cdef f64 most, share
    for area in range(data.areas):
        most = data.demand[period * data.areas + area]
        for site in range(area * data.sources, (area + 1) * data.sources):
            most = max(most, capacity[site])
        for source in range(data.sources):
            site = area * data.sources + source
            share = clamp(genes[(source * data.areas + area) * data.periods + period], 0, 1)
            energy[site] = min(share * most, installed[site] + capacity[site])


cdef inline void cap_generation(const Data* data, isize period, f64* energy) noexcept nogil:
    """Scale each area down to its demand and what may go unsold."""
    cdef isize area, site
    cdef f64 supplied, most
    for area in range(data.areas):
        supplied = 0
        most = data.demand[period * data.areas + area] + data.max_unsold[period * data.areas + area]
        for site in range(area * data.sources, (area + 1) * data.sources):
            supplied += energy[site]
        if supplied > most:
            for site in range(area * data.sources, (area + 1) * data.sources):
                energy[site] *= most / supplied


cdef inline void repair_generation(const Data* data, isize period, const f64* installed,
                                   const f64* capacity, f64* energy, f64* spare) noexcept nogil:
    """Scale each source down to what is available, then make up for shortfalls."""
    cdef isize area, source, site
    cdef f64 used, available, unmet, room
    cdef int may_build
    for source in range(data.sources):
        used, available = 0, data.availability[period * data.sources + source]
        for area in range(data.areas):
            used += energy[area * data.sources + source] * data.usage[area * data.sources + source]
        spare[source] = max(available - used, 0.0)
        for area in range(data.areas if used > available else 0):
            energy[area * data.sources + source] *= available / used
    for area in range(data.areas):
        unmet = data.demand[period * data.areas + area]
        for source in range(data.sources):
            unmet -= energy[area * data.sources + source]
        for may_build in range(2):
            for source in range(data.sources):
                site = area * data.sources + source
                room = installed[site] - energy[site]
                if may_build or room < 0:
                    room += capacity[site]
                room = min(room, unmet, spare[source] / data.usage[site])
                if room > 0:
                    energy[site] += room
                    spare[source] -= room * data.usage[site]
                    unmet -= room


cdef inline void read_money(const Data* data, const f64* genes, isize period,
                            Plan* plan) noexcept nogil:
    """A plant's genes split its money, and their mean sets it between its cost and the most."""
    cdef isize stride = data.areas * data.periods, area, source, kind, cell
    cdef f64* capital = plan.capital + period * KINDS
    cdef const f64* own
    cdef f64 parts[KINDS]
    cdef f64 mean, amount
    for kind in range(KINDS):
        capital[kind] = 0
    for area in range(data.areas):
        plan.raised[period * data.areas + area] = 0
        for source in range(data.sources):
            cell = period * data.sites + area * data.sources + source
            if not plan.built[cell]:
                continue
            own = genes + source * KINDS * stride + area * data.periods + period
            mean = 0
            for kind in range(KINDS):
                mean += clamp(own[kind * stride], 0, 1) / KINDS
            amount = data.plant_cost[cell] * (1 + mean * (data.max_raise - 1))
            plan.raised[period * data.areas + area] += amount
            split_money(own, stride, amount, parts)
            for kind in range(KINDS):
                capital[kind] += parts[kind]


cdef inline void repair_capital(const f64* limit, f64* capital) noexcept nogil:
    """Move what is over a limit to the kinds that have room."""
    cdef isize kind, other
    cdef f64 moved
    for kind in range(KINDS):
        for other in range(KINDS):
            moved = min(capital[kind] - limit[kind], limit[other] - capital[other])
            if moved > 0:
                capital[kind] -= moved
                capital[other] += moved


cdef void read_chromosome(const Data* data, const f64* genes, f64* spare,
                          Plan* plan) noexcept nogil:
    """Where generation exceeds the installed capacity, a plant is built its lead time before."""
    cdef f64* new = plan.buffer  # the capacity of the new plants in service
    cdef f64* installed = new + data.sites
    cdef f64* capacity = installed + data.sites  # of the plant that could enter service now
    cdef f64* energy
    cdef isize period, site, cell
    memset(plan.built, 0, data.cells)
    memset(new, 0, data.sites * sizeof(f64))
    for period in range(data.periods):
        for site in range(data.sites):
            cell = (period - data.lead_time[site]) * data.sites + site
            capacity[site] = data.capacity[cell] if cell >= 0 else 0
            new[site] = new_capacity(data, plan.built, period, site, new[site])
            installed[site] = data.existing[period * data.sites + site] + new[site]
        energy = plan.energy + period * data.sites
        read_generation(data, genes, period, installed, capacity, energy)
        cap_generation(data, period, energy)
        repair_generation(data, period, installed, capacity, energy, spare)
        for site in range(data.sites):
            if capacity[site] > 0 and energy[site] > installed[site] * (1 + CAPACITY_TOLERANCE):
                plan.built[(period - data.lead_time[site]) * data.sites + site] = True
                new[site] += capacity[site]
    for period in range(data.periods):
        read_money(data, genes + first_money_gene(data), period, plan)
        repair_capital(data.money_limit + period * KINDS, plan.capital + period * KINDS)
    sum_spending(data, plan.built, plan.spent)


def layout(Compiled compiled not None):
    """The genes of each part of a chromosome."""
    cdef const Data* data = &compiled.data
    return parts_from({"generation": 0, "money": first_money_gene(data)}, chromosome_size(data))
