# A decoded plan, and its objectives and violation.
from libc.string cimport memset

from nsga_core._core.maths cimport without_noise
from nsga_core._core.models.bioenergy.chain cimport Data, Link, haul_cost, haul_factor, link_of
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros

cdef struct Stop:
    i32 tour
    i32 centre
    f64 tonnes

# A decoder keeps the rules on structure and reach, so only those on amounts can be broken.
cdef struct Plan:
    i32* size  # by site, or -1
    i32* site  # by tour
    isize stop_count
    Stop* stops  # by rising tour, and then in driving order
    isize link_count
    i32* links
    f64* amounts  # by place in `links`, and period
    f64* gathered  # by centre and period, as are the next two, which `score_plan` fills
    f64* stock
    f64* growth
    f64* tally
    u8* marks  # for each visit or link there could be; all zero between uses

cdef struct Score:
    f64 cost
    f64 emissions
    f64 violation


cdef inline isize tally_size(const Data* data) noexcept nogil:
    return data.periods * (data.centres + 3 * data.sites + data.products * (data.markets + 1))


cdef inline void take_plan(Scratch* scratch, const Data* data, Plan* plan) noexcept nogil:
    cdef isize stores = data.centres * data.periods
    plan.size = <i32*>take(scratch, data.sites, sizeof(i32))
    plan.site = <i32*>take(scratch, data.tours, sizeof(i32))
    plan.stops = <Stop*>take(scratch, data.stop_slots, sizeof(Stop))
    plan.links = <i32*>take(scratch, data.link_slots, sizeof(i32))
    plan.amounts = <f64*>take(scratch, data.link_slots * data.periods, sizeof(f64))
    plan.gathered = <f64*>take(scratch, stores, sizeof(f64))
    plan.stock = <f64*>take(scratch, stores, sizeof(f64))
    plan.growth = <f64*>take(scratch, stores, sizeof(f64))
    plan.tally = <f64*>take(scratch, tally_size(data), sizeof(f64))
    plan.marks = <u8*>take_zeros(scratch, data.sites * max(stores, data.products * data.markets), 1)


cdef inline f64 above(f64 value, f64 limit, f64 scale) noexcept nogil:
    """How far a value is over its limit, as a share of that, if by more than rounding error."""
    if value <= limit + 1e-9 * max(limit, scale, 1.0):
        return 0
    return (value - limit) / (limit if limit > 0 else 1)


cdef inline f64 apart(f64 value, f64 target, f64 scale) noexcept nogil:
    if above(value, target, scale) == 0 and above(target, value, scale) == 0:
        return 0
    return abs(value - target) / (target if target > 0 else 1)


cdef inline void score_tours(const Data* data, const Plan* plan, f64* shipped, f64* received,
                             Score* score) noexcept nogil:
    cdef isize i = 0, tour, period, vehicle, site, centre, last
    cdef f64 load, length, tonnes
    while i < plan.stop_count:
        tour, last = plan.stops[i].tour, -1
        period, vehicle, site = tour // data.vehicles, tour % data.vehicles, plan.site[tour]
        load, length = 0, data.to_site[plan.stops[i].centre * data.sites + site]
        while i < plan.stop_count and plan.stops[i].tour == tour:
            centre, tonnes = plan.stops[i].centre, plan.stops[i].tonnes
            if last >= 0:
                length += data.between[last * data.centres + centre]
            score.cost += tonnes * haul_cost(data, period, vehicle, centre, site)
            score.emissions += tonnes * haul_factor(data, vehicle, centre, site)
            shipped[centre * data.periods + period] += tonnes
            load, last, i = load + tonnes, centre, i + 1
        score.cost += data.tour_rate * (length + data.to_site[last * data.sites + site])
        score.violation += above(load, data.vehicle_capacity[vehicle], data.scale)
        received[site * data.periods + period] += load


cdef inline void score_stores(const Data* data, Plan* plan, const f64* shipped,
                              Score* score) noexcept nogil:
    """Storage grows as late and as little as it can."""
    cdef isize centre, at
    cdef f64 stock, storage, growth
    for centre in range(data.centres):
        stock, storage = data.opening_stock[centre], data.min_storage[centre]
        for at in range(centre * data.periods, (centre + 1) * data.periods):
            stock += plan.gathered[at]
            score.violation += above(shipped[at], stock, data.scale)
            stock -= shipped[at]
            stock = stock if stock > 1e-11 * data.scale else 0
            growth = min(stock, data.max_storage[centre]) - storage
            growth = growth if growth > 1e-10 * data.scale else 0
            storage += growth
            plan.stock[at], plan.growth[at] = stock, growth
            score.violation += above(stock, storage, data.scale)
            score.cost += (plan.gathered[at] * data.price[at] + stock * data.holding_cost[at]
                           + storage * data.storage_cost[at])
            score.emissions += stock * data.stock_emissions[centre]


cdef inline void score_plants(const Data* data, const Plan* plan, f64* received,
                              Score* score) noexcept nogil:
    cdef isize periods = data.periods, i, period, site, size, product, at
    cdef f64* consumed = received + data.sites * periods
    cdef f64* output = consumed + data.sites * periods
    cdef f64* delivered = output + data.sites * periods
    cdef f64* sold = delivered + data.products * periods
    cdef f64 amount, scale
    cdef Link link
    for i in range(plan.link_count):
        link = link_of(data, plan.links[i])
        score.cost += data.link_cost[link.site * data.markets + link.market]
        at = (link.product * data.sizes + plan.size[link.site]) * periods
        for period in range(periods):
            amount = plan.amounts[i * periods + period]
            score.cost += amount * data.production_cost[at + period]
            consumed[link.site * periods + period] += amount / data.conversion[link.product]
            output[link.site * periods + period] += amount
            delivered[link.product * periods + period] += amount
            sold[(link.product * data.markets + link.market) * periods + period] += amount
    for site in range(data.sites):
        size = plan.size[site]
        if size < 0:
            continue
        score.cost += data.plant_cost[site * data.sizes + size]
        score.emissions += data.building_emissions[site * data.sizes + size]
        for at in range(site * periods, (site + 1) * periods):
            score.violation += apart(received[at], consumed[at], data.scale)
            score.violation += above(output[at], data.plant_capacity[size],
                                     data.scale * data.top_conversion)
    for product in range(data.products):
        scale = data.scale * data.conversion[product]
        for at in range(product * periods, (product + 1) * periods):
            score.violation += apart(delivered[at], data.demand[at], scale)
        for at in range(product * data.markets * periods, (product + 1) * data.markets * periods):
            score.violation += above(sold[at], data.max_delivery[at], scale)


cdef inline Score score_plan(const Data* data, Plan* plan) noexcept nogil:
    cdef Score score = Score(0, 0, 0)
    cdef f64* received = plan.tally + data.centres * data.periods
    memset(plan.tally, 0, tally_size(data) * sizeof(f64))
    score_tours(data, plan, plan.tally, received, &score)
    score_stores(data, plan, plan.tally, &score)
    score_plants(data, plan, received, &score)
    return Score(without_noise(score.cost), without_noise(score.emissions), score.violation)
