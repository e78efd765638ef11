from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from nsga_core._core.models.bioenergy.data cimport (
    Data, Link, can_make, distance_value, haul_cost, haul_factor, haul_value, link_number,
    link_room,
)
from nsga_core._core.models.bioenergy.linear_program cimport (
    add_delivery, add_haul, making_cost, market_row, solve_program,
)
from nsga_core._core.models.bioenergy.routes cimport best_place
from nsga_core._core.models.bioenergy.solution cimport (
    LOOSE, NONE, Solution, Visit, is_short, list_link, marginal_price, visit_at,
)
from nsga_core._core.random cimport uniform
from nsga_core._core.solvers.simplex cimport admit, optimise
from nsga_core._core.solvers.sparse_program cimport Program, dual
from nsga_core._core.solvers.status cimport OPTIMAL, SolverStatus
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch, take

cdef enum:
    MOST_OFFERS = 30
    # The most that `choose_typical` looks at.
    SAMPLED_CENTRES = 8
    RANKED_VEHICLES = 256

cdef f64 LEAST_TOUR_SPREAD = 0.6, LEAST_LINK_SPREAD = 0.5, SPREAD_RANGE = 1.5
cdef f64 HAUL_MARGIN = 100  # jitters, by which a reduced cost must be negative
cdef f64 LINK_MARGIN = 10  # least gains
cdef f64 LEAST_PROGRESS = 1e-4  # the share of the value that a round must save


cdef void take_fleet(Scratch* scratch, const Data* data, Fleet* fleet) noexcept nogil:
    memset(fleet, 0, sizeof(Fleet))
    fleet.typical = <i32*>take(scratch, data.periods, sizeof(i32))
    fleet.load = <f64*>take(scratch, data.vehicles, sizeof(f64))
    fleet.tours = <i32*>take(scratch, data.sites, sizeof(i32))
    fleet.wanted = <f64*>take(scratch, data.sites, sizeof(f64))
    fleet.centres = <i32*>take(scratch, data.centres, sizeof(i32))


cdef inline void choose_typical(Solution* solution, Fleet* fleet, f64 price) noexcept nogil:
    """The vehicle that would carry the middle tonne, if the best were filled first."""
    cdef const Data* data = solution.data
    cdef isize period, vehicle, best = 0, i, _rank
    cdef f64 left
    for period in range(data.periods):
        for vehicle in range(data.vehicles):
            fleet.load[vehicle] = 0
            for i in range(min(data.centres, <isize>SAMPLED_CENTRES)):
                fleet.load[vehicle] += haul_value(data, price, period, vehicle, i,
                                                  solution.plants[i % solution.plant_count])
        left = data.need[period] / 2
        for _rank in range(min(data.vehicles, <isize>RANKED_VEHICLES)):
            for vehicle in range(data.vehicles):
                best = vehicle if fleet.load[vehicle] < fleet.load[best] else best
            fleet.load[best] = INFINITY
            left -= min(data.vehicle_capacity[best], data.need[period] / solution.plant_count)
            if left <= 0:
                break
        fleet.typical[period] = <i32>best


cdef inline f64 least_detour(const Solution* solution, isize period, isize site,
                             isize centre) noexcept nogil:
    """On the plant's tours. Without any, a guess: half of a tour to this centre alone."""
    cdef const Data* data = solution.data
    cdef isize tour
    cdef f64 least = INFINITY, added = 0
    for tour in range(period * data.vehicles, (period + 1) * data.vehicles):
        if solution.routes[tour].length and solution.routes[tour].site == site:
            best_place(data, &solution.routes[tour], centre, &added)
            least = min(least, max(added, 0.0))
    return least if 2 * least < data.no_road else data.to_site[centre * data.sites + site]


cdef inline f64 stop_charge(const Solution* solution, const Fleet* fleet, isize period, isize site,
                            isize centre) noexcept nogil:
    """For one tonne. Infinite if the haul is impossible or there already."""
    cdef const Data* data = solution.data
    cdef f64 tonnes = min(solution.on_hand[centre * data.periods + period], fleet.largest,
                          data.need[period] / solution.plant_count)
    if (tonnes == 0 or not data.can_haul[centre * data.sites + site]
            or visit_at(solution, period, site, centre).tour != NONE):
        return INFINITY
    cdef f64 distance = least_detour(solution, period, site, centre)
    cdef f64 rate = distance_value(data, fleet.price, fleet.typical[period])
    return fleet.tour_spread * rate * distance / tonnes


cdef inline i32 add_loose_haul(Solution* solution, const Fleet* fleet, isize period, isize site,
                               isize centre) noexcept nogil:
    cdef const Data* data = solution.data
    cdef isize vehicle = fleet.typical[period]
    cdef f64 charge = stop_charge(solution, fleet, period, site, centre)
    if charge == INFINITY or solution.lp.count == solution.lp.most_columns:
        return NONE
    cdef i32 column = add_haul(solution, period, site, centre, NONE,
                               haul_cost(data, period, vehicle, centre, site) + charge,
                               haul_factor(data, vehicle, centre, site), fleet.largest)
    visit_at(solution, period, site, centre)[0] = Visit(LOOSE, column)
    return column


cdef inline void offer_hauls(Solution* solution, const Fleet* fleet) noexcept nogil:
    """For each centre and period, the haul of least reduced cost, if that is negative."""
    cdef const Data* data = solution.data
    cdef isize period, centre, i, site, best, store
    cdef f64 reduced, least
    cdef f64 price = marginal_price(solution)
    for store in range(data.centres * data.periods):
        centre, period = store // data.periods, store % data.periods
        best, least = NONE, -HAUL_MARGIN * solution.jitter - dual(&solution.lp, <i32>store)
        for i in range(solution.plant_count):
            site = solution.plants[i]
            reduced = (haul_value(data, price, period, fleet.typical[period], centre, site)
                       - dual(&solution.lp, solution.plant_rows[site] + 2 * <i32>period))
            if reduced < least:
                reduced += stop_charge(solution, fleet, period, site, centre)
            if reduced < least:
                best, least = site, reduced
        if best != NONE:
            add_loose_haul(solution, fleet, period, best, centre)


cdef inline f64 link_charge(const Solution* solution, const Fleet* fleet, Link link) noexcept nogil:
    """For one tonne. Infinite if the link is impossible or there already."""
    cdef const Data* data = solution.data
    cdef isize period, pair = link.site * data.markets + link.market
    cdef f64 room = 0
    if not data.can_link[pair] or solution.is_linked[
            link_number(data, link.product, link.site, link.market)]:
        return INFINITY
    for period in range(data.periods):
        if can_make(data, link.product, solution.size[link.site], period):
            room += link_room(data, link, period)
    return fleet.link_spread * data.link_cost[pair] / room if room else INFINITY


cdef inline void add_loose_link(Solution* solution, const Fleet* fleet, Link link) noexcept nogil:
    cdef isize period
    cdef i32 number = link_number(solution.data, link.product, link.site, link.market)
    cdef f64 charge = link_charge(solution, fleet, link)
    if charge < INFINITY and solution.lp.count + solution.data.periods <= solution.lp.most_columns:
        list_link(solution, number)
        for period in range(solution.data.periods):
            add_delivery(solution, number, link, period, charge)


cdef inline f64 link_gain(const Solution* solution, Link link, f64 surcharge) noexcept nogil:
    cdef const Data* data = solution.data
    cdef isize period
    cdef i32 row
    cdef f64 gain = 0, margin
    cdef const Program* lp = &solution.lp
    for period in range(data.periods):
        row = solution.plant_rows[link.site] + 2 * <i32>period
        margin = (dual(lp, solution.demand_rows + <i32>(link.product * data.periods + period))
                  + dual(lp, market_row(solution, link, period)) - dual(lp, row)
                  + dual(lp, row + 1) * data.conversion[link.product] / data.top_conversion
                  - making_cost(solution, link, period) - surcharge)
        if can_make(data, link.product, solution.size[link.site], period):
            gain += max(margin, 0.0) * link_room(data, link, period)
    return gain


cdef inline void offer_links(Solution* solution, const Fleet* fleet) noexcept nogil:
    """For each product and market, the link that promises most."""
    cdef const Data* data = solution.data
    cdef isize outlet, i, best
    cdef f64 charge, gain, most
    cdef Link link
    for outlet in range(data.products * data.markets):
        best, most = NONE, LINK_MARGIN * solution.least_gain
        for i in range(solution.plant_count):
            link = Link(outlet // data.markets, solution.plants[i], outlet % data.markets)
            charge = link_charge(solution, fleet, link)
            gain = link_gain(solution, link, charge) if charge < INFINITY else 0
            if gain > most:
                best, most = link.site, gain
        if best != NONE:
            link.site = best
            add_loose_link(solution, fleet, link)


cdef inline void offer_nearest(Solution* solution, Fleet* fleet) noexcept nogil:
    """Each centre's two nearest plants, and for each plant and product its two best links.

    That mostly meets the demand, and so spares the program a costly swing to penalty prices.
    """
    cdef const Data* data = solution.data
    cdef isize centre, i, period, site, product, market, first, second
    cdef const f64* distance
    cdef f64 charge, least
    for centre in range(data.centres):
        distance, first, second = data.to_site + centre * data.sites, solution.plants[0], NONE
        for i in range(1, solution.plant_count):
            site = solution.plants[i]
            if distance[site] < distance[first]:
                first, second = site, first
            elif second == NONE or distance[site] < distance[second]:
                second = site
        for period in range(data.periods):
            add_loose_haul(solution, fleet, period, first, centre)
            if second != NONE:
                add_loose_haul(solution, fleet, period, second, centre)
    for i in range(2 * solution.plant_count * data.products):
        site, product = solution.plants[i // 2 // data.products], i // 2 % data.products
        first, least = NONE, INFINITY
        for market in range(data.markets):
            charge = link_charge(solution, fleet, Link(product, site, market))
            if charge < least:
                first, least = market, charge
        if first != NONE:
            add_loose_link(solution, fleet, Link(product, site, first))


cdef SolverStatus generate_columns(Solution* solution, Fleet* fleet, f64 price,
                                   bint has_gaps) noexcept nogil:
    """Solve a program that has just been stated, offering columns until they bring little more."""
    cdef isize _offer, i, count
    cdef f64 before
    if solution.plant_count == 0:
        return solve_program(solution)
    fleet.tour_spread = LEAST_TOUR_SPREAD + SPREAD_RANGE * uniform(&solution.stream)
    fleet.link_spread = LEAST_LINK_SPREAD + SPREAD_RANGE * uniform(&solution.stream)
    fleet.price, fleet.largest = price, 0
    for i in range(solution.data.vehicles):
        fleet.largest = max(fleet.largest, solution.data.vehicle_capacity[i])
    choose_typical(solution, fleet, price)
    if has_gaps:
        offer_nearest(solution, fleet)
    cdef SolverStatus status = solve_program(solution)
    for _offer in range(MOST_OFFERS if status == OPTIMAL else 0):
        before, count = solution.lp.value, solution.lp.count
        offer_links(solution, fleet)
        offer_hauls(solution, fleet)
        for i in range(count, solution.lp.count):
            admit(&solution.lp, <i32>i)
        status = optimise(&solution.lp, &solution.deadline)
        if status != OPTIMAL or count == solution.lp.count or (
                before - solution.lp.value < LEAST_PROGRESS * fabs(before)
                and not is_short(solution)):
            break
    return status
