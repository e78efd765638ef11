# A quick guess at what a choice of plants is worth: all periods as one, the best hauls first.
from libc.math cimport INFINITY

from nsga_core._core.models.bioenergy.chain cimport Data, Link, haul_value, link_room
from nsga_core._core.random cimport mix
from nsga_core._core.sorting cimport number_items, row_of, sort_items
from nsga_core._core.types cimport bits_of, f64, i32, isize, u64
from nsga_core._core.workspace cimport Scratch, take

cdef struct Estimator:
    # Estimates err, so a choice counts as worse each time that it is tried at a similar price.
    const f64* trials  # by `trial_slot`
    isize slots
    f64 boredom  # for each trial
    f64 price
    f64 need
    f64 dearest
    f64* unit  # of a tonne, by centre and site
    u64* order  # those pairs by rising unit, and as much room for sorting
    f64* supply  # by centre
    f64* outlet  # by site: the biomass whose products its markets can take
    f64* links  # by site: the cost of its cheapest link, for each product
    f64* making  # by size, for a tonne
    f64* left  # by centre, and then by site
    i32* sizes  # room for two choices of plants


cdef inline void take_estimator(Scratch* scratch, const Data* data,
                                Estimator* guess) noexcept nogil:
    guess.unit = <f64*>take(scratch, data.centres * data.sites, sizeof(f64))
    guess.order = <u64*>take(scratch, 2 * data.centres * data.sites, sizeof(u64))
    guess.supply = <f64*>take(scratch, data.centres, sizeof(f64))
    guess.outlet = <f64*>take(scratch, data.sites, sizeof(f64))
    guess.links = <f64*>take(scratch, data.sites, sizeof(f64))
    guess.making = <f64*>take(scratch, data.sizes, sizeof(f64))
    guess.left = <f64*>take(scratch, data.centres + data.sites, sizeof(f64))
    guess.sizes = <i32*>take(scratch, 2 * data.sites, sizeof(i32))


cdef inline void price_hauls(const Data* data, Estimator* guess) noexcept nogil:
    cdef isize periods = data.periods, pairs = data.centres * data.sites, centre, site, i, at
    cdef f64 total, steady, price, least
    guess.dearest = 0
    for centre in range(data.centres):
        total, steady, price = data.opening_stock[centre], INFINITY, 0
        for i in range(periods):
            total += data.available[centre * periods + i]
            steady = min(steady, total * periods / (i + 1))
            price += data.price[centre * periods + i] / periods
        guess.supply[centre] = (total + 2 * steady) / 3
        for site in range(data.sites):
            at, least = centre * data.sites + site, INFINITY
            for i in range(data.vehicles if data.can_haul[at] else 0):
                least = min(least, haul_value(data, guess.price, 0, i, centre, site))
            guess.unit[at] = INFINITY
            if least < INFINITY and total > 0:
                guess.unit[at] = price + 1.1 * least + data.tour_rate * data.to_site[at] * min(
                    periods, data.centres) / (data.centres * min(total, guess.need + 1e-30))
                guess.dearest = max(guess.dearest, guess.unit[at])
    number_items(guess.order, pairs)
    sort_items(guess.unit, 1, 1, guess.order, guess.order + pairs, pairs)


cdef inline void prepare_estimates(const Data* data, Estimator* guess, f64 price) noexcept nogil:
    cdef isize periods = data.periods, site, size, market, product, period
    cdef f64 least
    guess.price, guess.need = price, 0
    for period in range(periods):
        guess.need += data.need[period]
    price_hauls(data, guess)
    for site in range(data.sites):
        guess.outlet[site], least = 0, INFINITY
        for market in range(data.markets):
            if data.can_link[site * data.markets + market]:
                least = min(least, data.link_cost[site * data.markets + market])
                for product in range(data.products):
                    for period in range(periods):
                        guess.outlet[site] += link_room(data, Link(product, site, market), period)
        guess.links[site] = data.products * least if least < INFINITY else 0
    for size in range(data.sizes):
        guess.making[size] = 0
        for product in range(data.products if guess.need > 0 else 0):
            for period in range(periods):
                guess.making[size] += data.demand[product * periods + period] / guess.need * (
                    data.production_cost[(product * data.sizes + size) * periods + period])


cdef inline isize trial_slot(const Data* data, const Estimator* guess,
                             const i32* sizes) noexcept nogil:
    cdef u64 key = bits_of(guess.price) >> 53  # a factor of four
    cdef isize site
    for site in range(data.sites):
        key = mix(key + <u64>(sizes[site] + 2))
    return <isize>(key % <u64>guess.slots)


cdef inline f64 estimate(const Data* data, Estimator* guess, const i32* sizes) noexcept nogil:
    cdef isize i, centre, site, pair, plants = 0
    cdef f64 value = 0, wanted = guess.need, tonnes
    cdef f64* room = guess.left + data.centres
    for centre in range(data.centres):
        guess.left[centre] = guess.supply[centre]
    for site in range(data.sites):
        room[site] = 0
        if sizes[site] >= 0 and wanted > 0:
            i, plants = site * data.sizes + sizes[site], plants + 1
            value += data.plant_cost[i] + guess.price * data.building_emissions[i]
            value += guess.links[site]
            room[site] = min(guess.outlet[site],
                             data.plant_capacity[sizes[site]] / data.peak_demand * guess.need)
    for i in range(data.centres * data.sites):
        pair = row_of(guess.order[i])
        centre, site = <i32>pair // <i32>data.sites, <i32>pair % <i32>data.sites
        if wanted <= 0 or guess.unit[pair] == INFINITY:
            break
        if room[site] > 0:
            tonnes = min(wanted, room[site], guess.left[centre])
            value += tonnes * (guess.unit[pair] + guess.making[sizes[site]])
            room[site] -= tonnes
            guess.left[centre] -= tonnes
            wanted -= tonnes
    value += wanted * 1.5 * guess.dearest
    value += guess.boredom * guess.trials[trial_slot(data, guess, sizes)]
    return value * max(plants - data.vehicles + 1, 1)  # each plant needs a vehicle
