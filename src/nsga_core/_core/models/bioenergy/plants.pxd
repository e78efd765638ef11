# Changes to a plan's plants. They may leave it with tours and links that `load` tidies away.
from libc.math cimport INFINITY

from nsga_core._core.models.bioenergy.chain cimport Data, Link, link_of
from nsga_core._core.models.bioenergy.plan cimport Plan
from nsga_core._core.random cimport Stream, below, uniform
from nsga_core._core.types cimport f64, i32, isize


cdef inline isize count_plants(const Data* data, const Plan* plan) noexcept nogil:
    cdef isize site, count = 0
    for site in range(data.sites):
        count += plan.size[site] >= 0
    return count


cdef inline f64 total_capacity(const Data* data, const Plan* plan) noexcept nogil:
    cdef isize site
    cdef f64 total = 0
    for site in range(data.sites):
        total += data.plant_capacity[plan.size[site]] if plan.size[site] >= 0 else 0
    return total


cdef inline isize some_site(const Data* data, const Plan* plan, Stream* stream,
                            bint is_open) noexcept nogil:
    """-1 if there is none."""
    cdef isize site, seen = 0, chosen = -1
    for site in range(data.sites):
        if (plan.size[site] >= 0) == is_open:
            seen += 1
            chosen = site if below(stream, seen) == 0 else chosen
    return chosen


cdef inline isize promising_site(const Data* data, const Plan* plan, Stream* stream,
                                 f64* nearest) noexcept nogil:
    """Give or take chance, the free site that brings most biomass much nearer to a plant."""
    cdef isize site, centre, at, best = -1
    cdef f64 gain, most = -1, far = 0
    if below(stream, 3) == 0:
        return some_site(data, plan, stream, False)
    for at in range(data.centres * data.sites):
        far = max(far, data.to_site[at] * data.can_haul[at])
    for centre in range(data.centres):
        nearest[centre] = 1.5 * far
        for site in range(data.sites):
            if plan.size[site] >= 0 and data.can_haul[centre * data.sites + site]:
                nearest[centre] = min(nearest[centre], data.to_site[centre * data.sites + site])
    at = below(stream, data.periods)
    for site in range(data.sites):
        gain = 0
        for centre in range(data.centres):
            gain += (max(nearest[centre] - data.to_site[centre * data.sites + site], 0.0)
                     * data.can_haul[centre * data.sites + site]
                     * data.available[centre * data.periods + at])
        gain = (gain + 1e-30) * (1 + uniform(stream))
        if plan.size[site] < 0 and gain > most:
            best, most = site, gain
    return best


cdef inline void open_plant(const Data* data, Plan* plan, Stream* stream) noexcept nogil:
    cdef isize site = promising_site(data, plan, stream, plan.tally)
    if site >= 0:
        plan.size[site] = below(stream, data.sizes)


cdef inline bint enlarge(const Data* data, Plan* plan, Stream* stream) noexcept nogil:
    """A larger size somewhere, or another plant. False if neither is possible."""
    cdef isize site, size, seen = 0, plants = count_plants(data, plan), chosen = -1
    cdef bint may_open = plants < data.sites
    for site in range(data.sites):
        for size in range(data.sizes if plan.size[site] >= 0 else 0):
            if data.plant_capacity[size] > data.plant_capacity[plan.size[site]]:
                seen += 1
                chosen = site * data.sizes + size if below(stream, seen) == 0 else chosen
    if chosen >= 0 and (not may_open or plants >= data.vehicles or below(stream, 3)):
        plan.size[chosen // data.sizes] = <i32>(chosen % data.sizes)
    elif may_open:
        open_plant(data, plan, stream)
    return chosen >= 0 or may_open


cdef inline void cover_demand(const Data* data, Plan* plan, Stream* stream) noexcept nogil:
    while total_capacity(data, plan) < data.peak_demand * (1 - 1e-12):
        if not enlarge(data, plan, stream):
            return


cdef inline void trim(const Data* data, Plan* plan, Stream* stream, isize spared) noexcept nogil:
    """Close or shrink some plant, if the others can still meet the peak demand."""
    cdef isize site = some_site(data, plan, stream, True)
    if site < 0 or site == spared:
        return
    cdef i32 old = plan.size[site], new = below(stream, data.sizes + 1) - 1
    plan.size[site] = new
    if (total_capacity(data, plan) < data.peak_demand * (1 - 1e-12)
            or (new >= 0 and data.plant_capacity[new] > data.plant_capacity[old])):
        plan.size[site] = old


cdef inline isize relocate(const Data* data, Plan* plan, Stream* stream, isize old) noexcept nogil:
    """Move a plant with its tours to the best of a few sites for its centres."""
    cdef isize i, site, new = -1, _try
    cdef f64 haul, least = INFINITY
    for _try in range(1 + below(stream, 1 + data.sites // 3)):
        site, haul = some_site(data, plan, stream, False), 0
        if site < 0:
            return old
        for i in range(plan.stop_count):
            if plan.site[plan.stops[i].tour] == old:
                haul += plan.stops[i].tonnes * data.to_site[plan.stops[i].centre * data.sites + site]
        if haul < least or new < 0:
            new, least = site, haul
    plan.size[new], plan.size[old] = plan.size[old], -1
    for i in range(data.tours):
        if plan.site[i] == old:
            plan.site[i] = <i32>new
    return new


cdef inline void change_plants(const Data* data, Plan* plan, Stream* stream) noexcept nogil:
    cdef isize site, other, _edit
    cdef int kind
    for _edit in range(1 + (below(stream, 4) == 0) + (below(stream, 12) == 0)):
        site, kind = some_site(data, plan, stream, True), below(stream, 8)
        if site < 0 or kind < 2:
            site = promising_site(data, plan, stream, plan.tally)
            if site >= 0:
                plan.size[site] = below(stream, data.sizes)
        elif kind == 2:
            plan.size[site] = -1
        elif kind == 3 and data.sizes > 1:
            other = 1 + below(stream, data.sizes - 1)
            plan.size[site] = <i32>((plan.size[site] + other) % data.sizes)
        elif kind == 4 and data.sizes > 1:
            other = some_site(data, plan, stream, True)
            plan.size[site], plan.size[other] = plan.size[other], plan.size[site]
        else:
            site = relocate(data, plan, stream, site)
            if below(stream, 3) == 0:
                plan.size[site] = below(stream, data.sizes)
    cover_demand(data, plan, stream)
    for _edit in range(below(stream, 8)):
        trim(data, plan, stream, site)


cdef inline void fit_sizes(const Data* data, Plan* plan, f64 price) noexcept nogil:
    """Give each plant the best size for its output as it is, and close those that have none."""
    cdef isize periods = data.periods, site, size, i, period, at
    cdef f64* output = plan.tally
    cdef f64 peak, value, least
    cdef Link link
    for site in range(data.sites):
        if plan.size[site] < 0:
            continue
        for i in range((data.products + 1) * periods):
            output[i] = 0
        for i in range(plan.link_count):
            link = link_of(data, plan.links[i])
            for period in range(periods if link.site == site else 0):
                output[period] += plan.amounts[i * periods + period]
                output[(link.product + 1) * periods + period] += plan.amounts[i * periods + period]
        peak, least = 0, INFINITY
        for period in range(periods):
            peak = max(peak, output[period])
        for size in range(data.sizes):
            at = site * data.sizes + size
            value = data.plant_cost[at] + price * data.building_emissions[at]
            for i in range(data.products * periods):
                at = (i // periods * data.sizes + size) * periods + i % periods
                value += output[periods + i] * data.production_cost[at]
            if value < least and peak <= data.plant_capacity[size] * (1 + 1e-11):
                plan.size[site], least = <i32>size, value
        if peak == 0:
            plan.size[site] = -1
