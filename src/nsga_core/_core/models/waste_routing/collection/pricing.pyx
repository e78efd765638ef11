from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.models.waste_routing.collection.data cimport Rules
from nsga_core._core.models.waste_routing.collection.solution cimport (
    BOUNDS, PENALTIES, SHARED, Price, Search, Tally,
)
from nsga_core._core.models.waste_routing.data cimport Data
from nsga_core._core.models.waste_routing.solution cimport stepped
from nsga_core._core.types cimport f64, isize, u32


cdef inline u32 opened_types(const Search* search, isize site) noexcept nogil:
    cdef isize t, types = search.rules.data.types
    cdef u32 opened = 0
    for t in range(types):
        if search.rules.as_needed:
            opened |= <u32>(search.now.tally.deliveries[site * types + t] > 0) << t
        else:
            opened |= <u32>(search.now.totals.site_of[t] == site) << t
    return opened


cdef inline bint is_always_open(const Rules* rules, isize site) noexcept nogil:
    return rules.as_needed and rules.is_existing[rules.data.depots + site]


cdef bint is_open(const Search* search, isize site) noexcept nogil:
    return is_always_open(search.rules, site) or opened_types(search, site) != 0


cdef inline void price_depots(const Search* search, Price* price) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Tally* tally = &search.now.tally
    cdef isize depot, count = 0
    for depot in range(rules.data.depots):
        if tally.departures[depot] > 0 or rules.is_existing[depot]:
            count += 1
            price.cost += rules.data.depot_cost[depot]
            price.over[<int>SHARED] += (
                beyond(tally.departures[depot], rules.data.depot_vehicles[depot]) + stepped(
                    beyond(tally.depot_load[depot], rules.data.depot_load[depot])
                    / rules.load_unit))
    price.over[<int>SHARED] += beyond(count, rules.max_open_depots)


cdef inline void price_sites(const Search* search, Price* price) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Data* data = &rules.data
    cdef isize site, t, pair, count = 0
    cdef f64 intake, total = 0
    cdef u32 opened
    for site in range(data.sites):
        opened = opened_types(search, site)
        if not (opened or is_always_open(rules, site)):
            price.over[<int>SHARED] += rules.is_existing[data.depots + site]
            continue
        count += 1
        total += data.site_total[site]
        price.over[<int>BOUNDS] += data.site_nearest[site] < search.bounds.separation
        for t in range(data.types):
            if opened >> t & 1:
                pair = site * data.types + t
                intake = search.now.tally.intake[pair]
                price.cost += rules.surcharge[pair] * intake
                price.over[<int>SHARED] += stepped(
                    beyond(intake, rules.max_intake[pair]) / rules.load_unit)
                if data.site_cost[pair] < INFINITY:
                    price.cost += data.site_cost[pair]
                else:
                    price.over[<int>SHARED] += 1
    price.over[<int>SHARED] += beyond(count, rules.max_open_sites)
    if total < search.bounds.total_separation:
        price.over[<int>BOUNDS] += stepped(1 - total / search.bounds.total_separation)


cdef Price shared_price(const Search* search) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef Price price
    cdef isize v
    memset(&price, 0, sizeof(Price))
    price_depots(search, &price)
    price_sites(search, &price)
    for v in range(rules.vehicle_types):
        price.over[<int>SHARED] += beyond(search.now.tally.fleet[v], rules.vehicles[v].count)
    price.over[<int>BOUNDS] += (
        stepped(overrun(search.now.totals.routes, search.bounds.vehicles))
        + stepped(overrun(search.now.totals.emissions, search.bounds.emissions)))
    return price


cdef Price total_price(const Search* search) noexcept nogil:
    cdef Price price = shared_price(search)
    cdef int penalty
    price.cost += search.now.totals.price.cost
    for penalty in range(PENALTIES):
        if is_violated(&search.now.totals.price, penalty):  # or else it is rounding error
            price.over[penalty] += search.now.totals.price.over[penalty]
    return price


cdef void update_usable(Search* search) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Data* data = &rules.data
    cdef isize depot, site, t, count = 0
    for depot in range(data.depots):
        search.usable_depot[depot] = (search.now.tally.departures[depot] > 0
                                      or rules.is_existing[depot])
        count += search.usable_depot[depot]
    for depot in range(data.depots if count < rules.max_open_depots else 0):
        search.usable_depot[depot] |= data.depot_cost[depot] == 0
    count = 0
    for site in range(data.sites):
        search.usable[site] = opened_types(search, site)
        count += search.usable[site] != 0 or is_always_open(rules, site)
    for site in range(data.sites if rules.as_needed else 0):
        if search.usable[site] or is_always_open(rules, site) or (
                count < rules.max_open_sites
                and data.site_nearest[site] >= search.bounds.separation):
            for t in range(data.types):
                search.usable[site] |= <u32>(data.site_cost[site * data.types + t] == 0) << t
