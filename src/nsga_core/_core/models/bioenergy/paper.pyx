from libc.string cimport memset

from nsga_core._core.maths cimport clamp
from nsga_core._core.models.base cimport parts_from
from nsga_core._core.models.bioenergy.data cimport (
    Compiled, Data, Link, can_build, can_follow, can_make, link_number, link_of,
)
from nsga_core._core.models.bioenergy.plan cimport Plan, Stop
from nsga_core._core.types cimport f64, i32, isize, u32, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros

cdef f64 TOLERANCE = 1e-12  # a smaller share of an amount is rounding error

# The first genes of a period's arrays, after that for the number of vehicles.
cdef struct Arrays:
    isize usage
    isize locating
    isize tour
    isize sequence
    isize priority


cdef inline Arrays arrays_of(const Data* data) noexcept nogil:
    cdef isize tour = 3 * data.vehicles
    return Arrays(data.vehicles, 2 * data.vehicles, tour, tour + data.centres,
                  tour + 2 * data.centres)


cdef isize period_genes(const Data* data) noexcept nogil:
    return arrays_of(data).priority + data.sites + data.markets


def layout(Compiled compiled not None):
    """The genes of each array of one period."""
    cdef Arrays at = arrays_of(&compiled.data)
    starts = {"count": 0, "usage": at.usage, "locating": at.locating, "tour": at.tour,
              "sequence": at.sequence, "priority": at.priority}
    return parts_from(starts, period_genes(&compiled.data))


cdef void take_reader(Scratch* scratch, const Data* data, Reader* reader) noexcept nogil:
    memset(reader, 0, sizeof(Reader))
    reader.order = <i32*>take(scratch, 2 * period_genes(data), sizeof(i32))
    reader.usage = <i32*>take(scratch, data.vehicles, sizeof(i32))
    reader.first = <i32*>take(scratch, data.vehicles, sizeof(i32))
    reader.last = <i32*>take(scratch, data.vehicles, sizeof(i32))
    reader.seen = <u8*>take(scratch, period_genes(data), 1)
    reader.cuts = <u8*>take(scratch, data.centres, 1)
    reader.link_place = <i32*>take_zeros(scratch, data.products * data.sites * data.markets,
                                         sizeof(i32))
    reader.reserve = <f64*>take(scratch, data.centres, sizeof(f64))
    reader.biomass = <f64*>take(scratch, data.sites, sizeof(f64))
    reader.used = <f64*>take(scratch, data.sites, sizeof(f64))
    reader.output = <f64*>take(scratch, data.sites, sizeof(f64))
    reader.peak = <f64*>take(scratch, data.sites, sizeof(f64))
    reader.largest = <f64*>take(scratch, data.sites, sizeof(f64))
    reader.room = <f64*>take(scratch, data.markets, sizeof(f64))


cdef inline void read_permutation(const f64* genes, isize count, u8* seen, i32* out) noexcept nogil:
    """A number that repeats gives way to the least one that is unused so far."""
    cdef isize i, value, unused = 0
    memset(seen, 0, <u32>count)
    for i in range(count):
        value = <isize>clamp(genes[i], 0, count - 1)
        if seen[value]:
            while seen[unused]:
                unused += 1
            value = unused
        seen[value], out[i] = True, <i32>value


cdef inline void read_tours(const Data* data, const f64* genes, isize period, Reader* reader,
                            Plan* plan) noexcept nogil:
    cdef isize vehicles = data.vehicles, centres = data.centres, i, vehicle, tour, last, cuts = 0
    cdef Arrays at = arrays_of(data)
    read_permutation(genes, vehicles, reader.seen, reader.order)
    while reader.order[cuts] != vehicles - 1:
        cuts += 1
    read_permutation(genes + at.usage, vehicles, reader.seen, reader.usage)
    # The tour array's first numbers say after how many centres a tour ends.
    read_permutation(genes + at.tour, centres, reader.seen, reader.order)
    memset(reader.cuts, 0, <u32>centres)
    for i in range(centres):
        if cuts > 0 and reader.order[i] < centres - 1:
            reader.cuts[reader.order[i]] = True
            cuts -= 1
    reader.cuts[centres - 1] = True
    for vehicle in range(vehicles):
        reader.first[vehicle] = reader.last[vehicle] = 0
    tour = 0
    for i in range(centres):
        if reader.cuts[i]:
            reader.first[reader.usage[tour]] = reader.last[reader.usage[tour - 1]] if tour else 0
            reader.last[reader.usage[tour]] = <i32>i + 1
            tour += 1
    read_permutation(genes + at.sequence, centres, reader.seen, reader.order)
    for vehicle in range(vehicles):
        tour = period * vehicles + vehicle
        plan.site[tour] = <i32>clamp(genes[at.locating + vehicle], 0, data.sites - 1)
        last = -1
        for i in range(reader.first[vehicle], reader.last[vehicle]):
            if reader.largest[plan.site[tour]] < 0 or not can_follow(data, plan.site[tour], last,
                                                                     reader.order[i]):
                continue
            plan.size[plan.site[tour]], last = 0, reader.order[i]
            plan.stops[plan.stop_count] = Stop(<i32>tour, reader.order[i], 0)
            plan.stop_count += 1


cdef inline void offer_biomass(const Data* data, isize period, isize start, Reader* reader,
                               Plan* plan) noexcept nogil:
    """Load each vehicle with all that it could take, in driving order."""
    cdef isize i, site, centre
    cdef f64 room = 0
    cdef Stop* stop
    for site in range(data.sites):
        reader.biomass[site] = reader.used[site] = reader.output[site] = 0
    for centre in range(data.centres):
        if period:
            reader.reserve[centre] = (min(reader.reserve[centre], data.max_storage[centre])
                                      * (1 - data.stock_loss[centre]))
        reader.reserve[centre] += data.available[centre * data.periods + period]
        plan.gathered[centre * data.periods + period] = 0
    for i in range(start, plan.stop_count):
        stop = &plan.stops[i]
        site, centre = plan.site[stop.tour], stop.centre
        if i == start or stop.tour != plan.stops[i - 1].tour:
            room = data.vehicle_capacity[stop.tour % data.vehicles]
        if data.can_haul[centre * data.sites + site]:
            stop.tonnes = min(reader.reserve[centre], room)
        room -= stop.tonnes
        reader.biomass[site] += stop.tonnes


cdef inline f64 could_make(const Data* data, const Reader* reader, isize site,
                           isize product) noexcept nogil:
    return min((reader.biomass[site] - reader.used[site]) * data.conversion[product],
               reader.largest[site] - reader.output[site])


cdef inline void deliver(const Data* data, isize period, isize product, Reader* reader,
                         Plan* plan) noexcept nogil:
    """The live node of highest priority trades with its cheapest live partner, and so on."""
    cdef isize sites = data.sites, markets = data.markets, rank, node, site, market, pair, best
    cdef f64 amount, wanted = data.demand[product * data.periods + period]
    cdef f64 noise = TOLERANCE * data.scale * data.conversion[product]
    cdef i32 link
    for market in range(markets):
        pair = product * markets + market
        reader.room[market] = data.max_delivery[pair * data.periods + period]
    # Each trade exhausts a node. The count only guards against traces left by rounding.
    cdef isize trades = 2 * (sites + markets)
    rank = sites + markets - 1
    while rank >= 0 and wanted > noise and trades:
        node, best = reader.order[sites + markets + rank], -1
        for site in range(node if node < sites else 0, node + 1 if node < sites else sites):
            if could_make(data, reader, site, product) <= noise:
                continue
            for market in range(max(node - sites, 0),
                                markets if node < sites else node - sites + 1):
                pair = site * markets + market
                if (data.can_link[pair] and reader.room[market] > noise
                        and (best < 0 or data.link_cost[pair] < data.link_cost[best])):
                    best = pair
        if best < 0:
            rank -= 1
            continue
        site, market = best // markets, best % markets
        link = link_number(data, product, site, market)
        if not reader.link_place[link]:
            if plan.link_count == data.link_slots:
                return
            plan.links[plan.link_count] = link
            memset(plan.amounts + plan.link_count * data.periods, 0, data.periods * sizeof(f64))
            plan.link_count += 1
            reader.link_place[link] = <i32>plan.link_count
        amount = min(wanted, reader.room[market], could_make(data, reader, site, product))
        plan.amounts[(reader.link_place[link] - 1) * data.periods + period] += amount
        reader.used[site] += amount / data.conversion[product]
        reader.output[site] += amount
        reader.room[market] -= amount
        wanted -= amount
        trades -= 1


cdef inline void gather_late(const Data* data, Plan* plan) noexcept nogil:
    """Turn the tonnes shipped, in `gathered`, into those gathered: after stock, and late."""
    cdef isize centre, at, first
    cdef f64 stock, taken, owed, owed_now, kept
    for centre in range(data.centres):
        stock, owed, first = data.opening_stock[centre], 0, centre * data.periods
        kept = 1 - data.stock_loss[centre]
        for at in range(first, first + data.periods):
            taken = min(stock, plan.gathered[at])
            plan.gathered[at] -= taken
            stock = (stock - taken) * kept
        for at in range(first + data.periods - 1, first - 1, -1):
            owed += plan.gathered[at]
            owed_now = min(owed, data.available[at])
            plan.gathered[at] = owed_now if owed > TOLERANCE * data.scale else 0
            owed -= plan.gathered[at]
            owed = owed / kept if kept > 0 else 0


cdef inline bint makes_all(const Data* data, const Plan* plan, isize site,
                           isize size) noexcept nogil:
    cdef isize i, period
    cdef Link link
    for i in range(plan.link_count):
        link = link_of(data, plan.links[i])
        for period in range(data.periods if link.site == site else 0):
            if plan.amounts[i * data.periods + period] and not can_make(data, link.product, size,
                                                                        period):
                return False
    return True


cdef inline i32 cheapest_size(const Data* data, const Reader* reader, const Plan* plan,
                              isize site) noexcept nogil:
    """Of those that hold the output. One that can make its products goes before any other."""
    cdef const f64* cost = data.plant_cost + site * data.sizes
    cdef f64 needed = min(reader.peak[site] * (1 - TOLERANCE), reader.largest[site])
    cdef isize size, best = -1
    cdef bint suits, best_suits = False
    for size in range(data.sizes):
        if not can_build(data, site, size) or data.plant_capacity[size] < needed:
            continue
        suits = makes_all(data, plan, site, size)
        if best < 0 or suits > best_suits or (suits == best_suits and cost[size] < cost[best]):
            best, best_suits = size, suits
    return <i32>best


cdef void read_chromosome(const Data* data, const f64* genes, Reader* reader,
                          Plan* plan) noexcept nogil:
    cdef isize nodes = data.sites + data.markets, period, i, site, size, start
    cdef Stop* stop
    for site in range(data.sites):
        plan.size[site], reader.peak[site], reader.largest[site] = -1, 0, -1
        for size in range(data.sizes):
            if can_build(data, site, size):
                reader.largest[site] = max(reader.largest[site], data.plant_capacity[size])
    for i in range(data.centres):
        reader.reserve[i] = data.opening_stock[i]
    plan.stop_count = plan.link_count = 0
    for period in range(data.periods):
        start = plan.stop_count
        read_tours(data, genes, period, reader, plan)
        offer_biomass(data, period, start, reader, plan)
        read_permutation(genes + arrays_of(data).priority, nodes, reader.seen, reader.order)
        genes += period_genes(data)
        for i in range(nodes):
            reader.order[nodes + reader.order[i]] = <i32>i
        for i in range(data.products):
            deliver(data, period, i, reader, plan)
        for i in range(start, plan.stop_count):
            stop = &plan.stops[i]
            site = plan.site[stop.tour]
            stop.tonnes = min(stop.tonnes, reader.used[site])
            reader.used[site] -= stop.tonnes
            reader.peak[site] = max(reader.peak[site], reader.output[site])
            reader.reserve[stop.centre] -= stop.tonnes
            plan.gathered[stop.centre * data.periods + period] = stop.tonnes
    gather_late(data, plan)
    for i in range(plan.link_count):
        reader.link_place[plan.links[i]] = 0
    for site in range(data.sites):
        if plan.size[site] >= 0 or data.existing[site]:
            plan.size[site] = cheapest_size(data, reader, plan, site)
