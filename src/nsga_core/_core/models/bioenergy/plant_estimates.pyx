from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from nsga_core._core.models.bioenergy.data cimport (
    Data, Link, can_make, distance_value, haul_value, link_room,
)
from nsga_core._core.random cimport mix
from nsga_core._core.sorting cimport number_items, row_of, sort_items
from nsga_core._core.types cimport bits_of, f64, i32, isize, u64
from nsga_core._core.workspace cimport Scratch, take

cdef f64 HAUL_MARKUP = 1.1  # since not every tonne gets the best vehicle
cdef f64 SHORTAGE_MARKUP = 1.5  # on the most costly haul, for a tonne that is missing


cdef void take_estimator(Scratch* scratch, const Data* data, Estimator* estimator) noexcept nogil:
    memset(estimator, 0, sizeof(Estimator))
    estimator.unit = <f64*>take(scratch, data.centres * data.sites, sizeof(f64))
    estimator.order = <u64*>take(scratch, 2 * data.centres * data.sites, sizeof(u64))
    estimator.supply = <f64*>take(scratch, data.centres, sizeof(f64))
    estimator.outlet = <f64*>take(scratch, data.sites, sizeof(f64))
    estimator.links = <f64*>take(scratch, data.sites, sizeof(f64))
    estimator.making = <f64*>take(scratch, data.sizes, sizeof(f64))
    estimator.makeable = <f64*>take(scratch, data.sizes, sizeof(f64))
    estimator.left = <f64*>take(scratch, data.centres + data.sites, sizeof(f64))
    estimator.sizes = <i32*>take(scratch, 2 * data.sites, sizeof(i32))


cdef inline void price_hauls(const Data* data, Estimator* estimator) noexcept nogil:
    cdef isize periods = data.periods, pairs = data.centres * data.sites, centre, site, i, at
    cdef f64 total, steady, price, least, rate = INFINITY
    estimator.most_costly = 0
    for i in range(data.vehicles):
        rate = min(rate, distance_value(data, estimator.price, i))
    for centre in range(data.centres):
        total, steady, price = data.opening_stock[centre], INFINITY, 0
        for i in range(periods):
            total += data.available[centre * periods + i]
            steady = min(steady, total * periods / (i + 1))
            price += data.price[centre * periods + i] / periods
        estimator.supply[centre] = (total + 2 * steady) / 3
        for site in range(data.sites):
            at, least = centre * data.sites + site, INFINITY
            for i in range(data.vehicles if data.can_haul[at] else 0):
                least = min(least, haul_value(data, estimator.price, 0, i, centre, site))
            estimator.unit[at] = INFINITY
            if least < INFINITY and total > 0:
                estimator.unit[at] = price + HAUL_MARKUP * least + (
                    rate * data.to_site[at] * min(periods, data.centres)
                    / (data.centres * min(total, estimator.need + 1e-30)))
                estimator.most_costly = max(estimator.most_costly, fabs(estimator.unit[at]))
    number_items(estimator.order, pairs)
    sort_items(estimator.unit, 1, 1, estimator.order, estimator.order + pairs, pairs)


cdef void prepare_estimates(const Data* data, Estimator* estimator, f64 price) noexcept nogil:
    cdef isize periods = data.periods, site, size, market, product, period
    cdef f64 least
    estimator.price, estimator.need = price, 0
    for period in range(periods):
        estimator.need += data.need[period]
    price_hauls(data, estimator)
    for site in range(data.sites):
        estimator.outlet[site], least = 0, INFINITY
        for market in range(data.markets):
            if data.can_link[site * data.markets + market]:
                least = min(least, data.link_cost[site * data.markets + market])
                for product in range(data.products):
                    for period in range(periods):
                        estimator.outlet[site] += link_room(data, Link(product, site, market),
                                                            period)
        estimator.links[site] = data.products * least if least < INFINITY else 0
    for size in range(data.sizes):
        estimator.making[size] = estimator.makeable[size] = 0
        for product in range(data.products if estimator.need > 0 else 0):
            for period in range(periods):
                estimator.making[size] += (
                    data.demand[product * periods + period] / estimator.need
                    * data.production_cost[(product * data.sizes + size) * periods + period])
                if can_make(data, product, size, period):
                    estimator.makeable[size] += (data.demand[product * periods + period]
                                                 / data.conversion[product])


cdef isize trial_slot(const Data* data, const Estimator* estimator,
                      const i32* sizes) noexcept nogil:
    cdef u64 key = bits_of(estimator.price) >> 53  # a factor of four
    cdef isize site
    for site in range(data.sites):
        key = mix(key + <u64>(sizes[site] + 2))
    return <isize>(key % <u64>estimator.slots)


cdef f64 estimate(const Data* data, Estimator* estimator, const i32* sizes) noexcept nogil:
    cdef isize i, centre, site, pair, plants = 0
    cdef f64 value = 0, wanted = estimator.need, tonnes, fixed
    cdef f64* room = estimator.left + data.centres
    for centre in range(data.centres):
        estimator.left[centre] = estimator.supply[centre]
    for site in range(data.sites):
        room[site] = 0
        if sizes[site] >= 0 and wanted > 0:
            i = site * data.sizes + sizes[site]
            fixed = data.plant_cost[i] + estimator.price * data.building_emissions[i]
            plants += fixed >= 0 and not data.existing[site]  # the others may stand idle
            value += fixed + estimator.links[site]
            room[site] = min(estimator.outlet[site], estimator.makeable[sizes[site]],
                             data.plant_capacity[sizes[site]] / data.peak_demand * estimator.need)
    for i in range(data.centres * data.sites):
        pair = row_of(estimator.order[i])
        centre, site = <i32>pair // <i32>data.sites, <i32>pair % <i32>data.sites
        if wanted <= 0 or estimator.unit[pair] == INFINITY:
            break
        if room[site] > 0:
            tonnes = min(wanted, room[site], estimator.left[centre])
            value += tonnes * (estimator.unit[pair] + estimator.making[sizes[site]])
            room[site] -= tonnes
            estimator.left[centre] -= tonnes
            wanted -= tonnes
    value += wanted * SHORTAGE_MARKUP * estimator.most_costly
    value += estimator.frequency_penalty * estimator.trials[trial_slot(data, estimator, sizes)]
    return value + fabs(value) * max(plants - data.vehicles, 0)  # each plant needs a vehicle
