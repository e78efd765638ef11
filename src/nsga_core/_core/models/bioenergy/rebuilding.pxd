# Complete a design whose tours and links are missing or unsuited. The program is offered every
# link and haul, with fixed charges spread over the tonnes; the hauls it takes then get vehicles.
from libc.math cimport INFINITY

from nsga_core._core.models.bioenergy.chain cimport (
    Data, Link, haul_cost, haul_factor, haul_value, link_number, link_room,
)
from nsga_core._core.models.bioenergy.design cimport (
    LOOSE, NONE, Design, Visit, add_delivery, add_haul, emission_price, flow, is_short, list_link,
    solve_program, making_cost, market_row, tonnes_at, visit_at,
)
from nsga_core._core.models.bioenergy.routes cimport Route, best_place, insert, remove_at
from nsga_core._core.models.bioenergy.simplex cimport admit, dual, optimise
from nsga_core._core.random cimport below, shuffle, uniform
from nsga_core._core.types cimport OK, f64, i32, isize
from nsga_core._core.workspace cimport Scratch, take

cdef enum:
    MOST_OFFERS = 30

cdef struct Fleet:
    f64 tour_spread  # the shares of their fixed charges that offered hauls and links bear
    f64 link_spread
    f64 largest  # capacity
    i32* typical  # by period: the vehicle whose rates a haul has until it gets its own
    f64* load  # by vehicle
    i32* tours  # by site
    f64* wanted
    i32* centres


cdef inline void take_fleet(Scratch* scratch, const Data* data, Fleet* fleet) noexcept nogil:
    fleet.typical = <i32*>take(scratch, data.periods, sizeof(i32))
    fleet.load = <f64*>take(scratch, data.vehicles, sizeof(f64))
    fleet.tours = <i32*>take(scratch, data.sites, sizeof(i32))
    fleet.wanted = <f64*>take(scratch, data.sites, sizeof(f64))
    fleet.centres = <i32*>take(scratch, data.centres, sizeof(i32))


cdef inline void choose_typical(Design* design, Fleet* fleet, f64 price) noexcept nogil:
    """The vehicle that would carry the middle tonne, if the best were filled first."""
    cdef const Data* data = design.data
    cdef isize period, vehicle, best = 0, i, _rank
    cdef f64 left
    for period in range(data.periods):
        for vehicle in range(data.vehicles):
            fleet.load[vehicle] = 0
            for i in range(min(data.centres, 8)):
                fleet.load[vehicle] += haul_value(data, price, period, vehicle, i,
                                                  design.plants[i % design.plant_count])
        left = data.need[period] / 2
        for _rank in range(min(data.vehicles, 256)):
            for vehicle in range(data.vehicles):
                best = vehicle if fleet.load[vehicle] < fleet.load[best] else best
            fleet.load[best] = INFINITY
            left -= min(data.vehicle_capacity[best], data.need[period] / design.plant_count)
            if left <= 0:
                break
        fleet.typical[period] = <i32>best


cdef inline f64 least_detour(const Design* design, isize period, isize site,
                             isize centre) noexcept nogil:
    """On the plant's tours. Without any, a guess: half of a tour to this centre alone."""
    cdef const Data* data = design.data
    cdef isize tour
    cdef f64 least = INFINITY, added = 0
    for tour in range(period * data.vehicles, (period + 1) * data.vehicles):
        if design.routes[tour].length and design.routes[tour].site == site:
            best_place(data, &design.routes[tour], centre, &added)
            least = min(least, max(added, 0.0))
    return least if least < INFINITY else data.to_site[centre * data.sites + site]


cdef inline f64 stop_charge(const Design* design, const Fleet* fleet, isize period, isize site,
                            isize centre) noexcept nogil:
    """For one tonne. Infinite if the haul is impossible or there already."""
    cdef const Data* data = design.data
    cdef f64 tonnes = min(design.on_hand[centre * data.periods + period], fleet.largest,
                          data.need[period] / design.plant_count)
    if (tonnes == 0 or not data.can_haul[centre * data.sites + site]
            or visit_at(design, period, site, centre).tour != NONE):
        return INFINITY
    return fleet.tour_spread * data.tour_rate * least_detour(design, period, site, centre) / tonnes


cdef inline i32 add_loose_haul(Design* design, const Fleet* fleet, isize period, isize site,
                               isize centre) noexcept nogil:
    cdef const Data* data = design.data
    cdef isize vehicle = fleet.typical[period]
    cdef f64 charge = stop_charge(design, fleet, period, site, centre)
    if charge == INFINITY or design.lp.count == design.lp.most_columns:
        return NONE
    cdef i32 column = add_haul(design, period, site, centre, NONE,
                               haul_cost(data, period, vehicle, centre, site) + charge,
                               haul_factor(data, vehicle, centre, site), fleet.largest)
    visit_at(design, period, site, centre)[0] = Visit(LOOSE, column)
    return column


cdef inline void offer_hauls(Design* design, const Fleet* fleet) noexcept nogil:
    """For each centre and period, the haul of least reduced cost, if that is negative."""
    cdef const Data* data = design.data
    cdef isize period, centre, i, site, best, store
    cdef f64 reduced, least
    cdef f64 price = design.price - dual(&design.lp, design.emission_row) / design.units.emissions
    for store in range(data.centres * data.periods):
        centre, period = store // data.periods, store % data.periods
        best, least = NONE, -100 * design.jitter - dual(&design.lp, <i32>store)
        for i in range(design.plant_count):
            site = design.plants[i]
            reduced = (haul_value(data, price, period, fleet.typical[period], centre, site)
                       - dual(&design.lp, design.plant_rows[site] + 2 * <i32>period))
            if reduced < least:
                reduced += stop_charge(design, fleet, period, site, centre)
            if reduced < least:
                best, least = site, reduced
        if best != NONE:
            add_loose_haul(design, fleet, period, best, centre)


cdef inline f64 link_charge(const Design* design, const Fleet* fleet, Link link) noexcept nogil:
    """For one tonne. Infinite if the link is impossible or there already."""
    cdef const Data* data = design.data
    cdef isize period, pair = link.site * data.markets + link.market
    cdef f64 room = 0
    if not data.can_link[pair] or design.is_linked[
            link_number(data, link.product, link.site, link.market)]:
        return INFINITY
    for period in range(data.periods):
        room += link_room(data, link, period)
    return fleet.link_spread * data.link_cost[pair] / room if room else INFINITY


cdef inline void add_loose_link(Design* design, const Fleet* fleet, Link link) noexcept nogil:
    cdef isize period
    cdef i32 number = link_number(design.data, link.product, link.site, link.market)
    cdef f64 charge = link_charge(design, fleet, link)
    if charge < INFINITY and design.lp.count + design.data.periods <= design.lp.most_columns:
        list_link(design, number)
        for period in range(design.data.periods):
            add_delivery(design, number, link, period, charge)


cdef inline f64 link_gain(const Design* design, Link link, f64 surcharge) noexcept nogil:
    cdef const Data* data = design.data
    cdef isize period
    cdef i32 row
    cdef f64 gain = 0, margin
    for period in range(data.periods):
        row = design.plant_rows[link.site] + 2 * <i32>period
        margin = (dual(&design.lp, design.demand_rows + <i32>(link.product * data.periods + period))
                  + dual(&design.lp, market_row(design, link, period)) - dual(&design.lp, row)
                  + dual(&design.lp, row + 1) * data.conversion[link.product] / data.top_conversion
                  - making_cost(design, link, period) - surcharge)
        gain += max(margin, 0.0) * link_room(data, link, period)
    return gain


cdef inline void offer_links(Design* design, const Fleet* fleet) noexcept nogil:
    """For each product and market, the link that promises most."""
    cdef const Data* data = design.data
    cdef isize outlet, i, best
    cdef f64 charge, gain, most
    cdef Link link
    for outlet in range(data.products * data.markets):
        best, most = NONE, 10 * design.least_gain
        for i in range(design.plant_count):
            link = Link(outlet // data.markets, design.plants[i], outlet % data.markets)
            charge = link_charge(design, fleet, link)
            gain = link_gain(design, link, charge) if charge < INFINITY else 0
            if gain > most:
                best, most = link.site, gain
        if best != NONE:
            link.site = best
            add_loose_link(design, fleet, link)


cdef inline void offer_the_obvious(Design* design, Fleet* fleet) noexcept nogil:
    """Each centre's two nearest plants, and for each plant and product its two best links.

    That mostly meets the demand, and so spares the program a costly swing to penalty prices.
    """
    cdef const Data* data = design.data
    cdef isize centre, i, period, site, product, market, first, second
    cdef const f64* distance
    cdef f64 charge, least
    for centre in range(data.centres):
        distance, first, second = data.to_site + centre * data.sites, design.plants[0], NONE
        for i in range(1, design.plant_count):
            site = design.plants[i]
            if distance[site] < distance[first]:
                first, second = site, first
            elif second == NONE or distance[site] < distance[second]:
                second = site
        for period in range(data.periods):
            add_loose_haul(design, fleet, period, first, centre)
            if second != NONE:
                add_loose_haul(design, fleet, period, second, centre)
    for i in range(2 * design.plant_count * data.products):
        site, product = design.plants[i // 2 // data.products], i // 2 % data.products
        first, least = NONE, INFINITY
        for market in range(data.markets):
            charge = link_charge(design, fleet, Link(product, site, market))
            if charge < least:
                first, least = market, charge
        if first != NONE:
            add_loose_link(design, fleet, Link(product, site, first))


cdef inline int relax(Design* design, Fleet* fleet, f64 price, bint has_gaps) noexcept nogil:
    """Solve a program that has just been stated, offering columns until they bring little more."""
    cdef isize _offer, i, count
    cdef f64 before
    if design.plant_count == 0:
        return solve_program(design)
    fleet.tour_spread = 0.6 + 1.5 * uniform(&design.stream)
    fleet.link_spread = 0.5 + 1.5 * uniform(&design.stream)
    fleet.largest = 0
    for i in range(design.data.vehicles):
        fleet.largest = max(fleet.largest, design.data.vehicle_capacity[i])
    choose_typical(design, fleet, price)
    if has_gaps:
        offer_the_obvious(design, fleet)
    cdef int status = solve_program(design)
    for _offer in range(MOST_OFFERS if status == OK else 0):
        before, count = design.lp.value, design.lp.count
        offer_links(design, fleet)
        offer_hauls(design, fleet)
        for i in range(count, design.lp.count):
            admit(&design.lp, <i32>i)
        status = optimise(&design.lp, design.scratch, design.deadline)
        if status != OK or count == design.lp.count or (
                design.lp.value > (1 - 1e-4) * before and not is_short(design)):
            break
    return status


cdef inline isize best_tour(const Design* design, const Fleet* fleet, isize period, isize site,
                            isize centre, bint idle, isize barred) noexcept nogil:
    """Among idle vehicles or the site's own: the cheapest with room, or else the roomiest."""
    cdef const Data* data = design.data
    cdef f64 tonnes = tonnes_at(design, period, site, centre), price = emission_price(design)
    cdef f64 least_excess = INFINITY, least_cost = INFINITY, excess, cost, added = 0
    cdef isize vehicle, best = NONE
    cdef const Route* route
    for vehicle in range(data.vehicles):
        route = &design.routes[period * data.vehicles + vehicle]
        if idle != (route.length == 0) or (not idle and route.site != site) or vehicle == barred:
            continue
        if not idle:
            best_place(data, route, centre, &added)
        excess = max(fleet.load[vehicle] + tonnes - data.vehicle_capacity[vehicle], 0.0)
        cost = tonnes * haul_value(data, price, period, vehicle, centre, site)
        cost += data.tour_rate * added
        if excess < least_excess or (excess == least_excess and cost < least_cost):
            best, least_excess, least_cost = vehicle, excess, cost
    return best


cdef inline void board(Design* design, Fleet* fleet, isize period, isize vehicle, isize site,
                       isize centre) noexcept nogil:
    cdef Route* route = &design.routes[period * design.data.vehicles + vehicle]
    fleet.tours[site] += route.length == 0
    fleet.load[vehicle] += tonnes_at(design, period, site, centre)
    route.site = site
    insert(design.data, route, centre)


cdef inline isize free_vehicle(Design* design, Fleet* fleet, isize period,
                               isize site) noexcept nogil:
    """Dissolve another plant's tour, if that leaves less behind than the site still wants."""
    cdef const Data* data = design.data
    cdef Route* routes = design.routes + period * data.vehicles
    cdef isize vehicle, other, centre, best = NONE
    cdef f64 lost, least = fleet.wanted[site]
    for vehicle in range(data.vehicles):
        if routes[vehicle].length == 0 or routes[vehicle].site == site:
            continue
        lost = fleet.load[vehicle]
        for other in range(data.vehicles):
            if (other != vehicle and routes[other].length
                    and routes[other].site == routes[vehicle].site):
                lost -= max(data.vehicle_capacity[other] - fleet.load[other], 0.0)
        lost = max(lost, 0.0) + 1e-6 * fleet.load[vehicle]
        if lost < least:
            best, least = vehicle, lost
    if best != NONE:
        site, fleet.load[best] = routes[best].site, 0
        fleet.tours[site] -= 1
        while routes[best].length:
            centre = remove_at(&routes[best], routes[best].length - 1)
            other = best_tour(design, fleet, period, site, centre, False, best)
            if other != NONE:
                board(design, fleet, period, other, site, centre)
    return best


cdef inline bint has_idle_vehicle(const Design* design, const Fleet* fleet, isize period,
                                  isize site) noexcept nogil:
    """One is kept back for each other plant that wants biomass and has no tour."""
    cdef isize i, idle = 0
    for i in range(design.data.vehicles):
        idle += design.routes[period * design.data.vehicles + i].length == 0
    for i in range(design.plant_count if fleet.tours[site] else 0):
        idle -= fleet.wanted[design.plants[i]] > 0 and fleet.tours[design.plants[i]] == 0
    return idle > 0


cdef inline void serve_plant(Design* design, Fleet* fleet, isize period, isize site) noexcept nogil:
    """Put its loose hauls on tours, going from each centre to the nearest."""
    cdef const Data* data = design.data
    cdef isize count = 0, i, nearest, centre, vehicle, other
    cdef f64 tonnes
    for centre in range(data.centres):
        if (visit_at(design, period, site, centre).tour == LOOSE
                and tonnes_at(design, period, site, centre)):
            fleet.centres[count], count = <i32>centre, count + 1
    nearest = below(&design.stream, count)
    while count:
        centre, count = fleet.centres[nearest], count - 1
        fleet.centres[nearest], nearest = fleet.centres[count], 0
        for i in range(count):
            if (data.between[centre * data.centres + fleet.centres[i]]
                    < data.between[centre * data.centres + fleet.centres[nearest]]):
                nearest = i
        tonnes = tonnes_at(design, period, site, centre)
        vehicle = best_tour(design, fleet, period, site, centre, False, NONE)
        if vehicle == NONE or fleet.load[vehicle] + tonnes > data.vehicle_capacity[vehicle]:
            if has_idle_vehicle(design, fleet, period, site):
                other = best_tour(design, fleet, period, site, centre, True, NONE)
            else:
                other = free_vehicle(design, fleet, period, site)
            vehicle = vehicle if other == NONE else other
        if vehicle != NONE:
            board(design, fleet, period, vehicle, site, centre)
        fleet.wanted[site] -= tonnes
    fleet.wanted[site] = 0


cdef inline void assign_vehicles(Design* design, Fleet* fleet) noexcept nogil:
    """Afterwards the design is good only for `store`."""
    cdef const Data* data = design.data
    cdef isize period, vehicle, i, site, centre
    cdef f64 tonnes
    cdef Route* route
    for period in range(data.periods):
        for i in range(design.plant_count):
            site = design.plants[i]
            fleet.tours[site], fleet.wanted[site] = 0, 0
            for centre in range(data.centres):
                if visit_at(design, period, site, centre).tour == LOOSE:
                    fleet.wanted[site] += tonnes_at(design, period, site, centre)
        for vehicle in range(data.vehicles):
            route, fleet.load[vehicle] = &design.routes[period * data.vehicles + vehicle], 0
            for i in range(route.length - 1, -1, -1):
                tonnes = tonnes_at(design, period, route.site, route.centres[i])
                fleet.load[vehicle] += tonnes
                if tonnes == 0:
                    remove_at(route, i)
            if route.length:
                fleet.tours[route.site] += 1
        shuffle(&design.stream, design.plants, design.plant_count)
        for i in range(design.plant_count):
            serve_plant(design, fleet, period, design.plants[i])
