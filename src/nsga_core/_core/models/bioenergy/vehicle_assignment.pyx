from libc.math cimport INFINITY

from nsga_core._core.models.bioenergy.column_generation cimport Fleet
from nsga_core._core.models.bioenergy.data cimport Data, distance_value, haul_value
from nsga_core._core.models.bioenergy.routes cimport Route, best_place, insert, leg, node, remove_at
from nsga_core._core.models.bioenergy.solution cimport (
    LOOSE, NONE, Solution, emission_price, tonnes_at, visit_at,
)
from nsga_core._core.random cimport below, shuffle
from nsga_core._core.types cimport f64, i32, isize

cdef f64 LOAD_WEIGHT = 1e-6  # of tours that lose equally much, the lightest is dissolved


cdef inline isize best_tour(const Solution* solution, const Fleet* fleet, isize period, isize site,
                            isize centre, bint idle, isize barred) noexcept nogil:
    """Among idle vehicles or the site's own: the cheapest with room, or else the roomiest."""
    cdef const Data* data = solution.data
    cdef f64 tonnes = tonnes_at(solution, period, site, centre), price = emission_price(solution)
    cdef f64 least_excess = INFINITY, least_cost = INFINITY, excess, cost, added = 0
    cdef isize vehicle, best = NONE
    cdef const Route* route
    for vehicle in range(data.vehicles):
        route = &solution.routes[period * data.vehicles + vehicle]
        if idle != (route.length == 0) or (not idle and route.site != site) or vehicle == barred:
            continue
        if not idle:
            best_place(data, route, centre, &added)
        if 2 * added >= data.no_road:
            continue
        excess = max(fleet.load[vehicle] + tonnes - data.vehicle_capacity[vehicle], 0.0)
        cost = tonnes * haul_value(data, price, period, vehicle, centre, site)
        cost += distance_value(data, price, vehicle) * added
        if excess < least_excess or (excess == least_excess and cost < least_cost):
            best, least_excess, least_cost = vehicle, excess, cost
    return best


cdef inline void assign_stop(Solution* solution, Fleet* fleet, isize period, isize vehicle,
                             isize site, isize centre) noexcept nogil:
    cdef Route* route = &solution.routes[period * solution.data.vehicles + vehicle]
    fleet.tours[site] += route.length == 0
    fleet.load[vehicle] += tonnes_at(solution, period, site, centre)
    route.site = site
    insert(solution.data, route, centre)


cdef inline isize free_vehicle(Solution* solution, Fleet* fleet, isize period,
                               isize site) noexcept nogil:
    """Dissolve another plant's tour, if that leaves less behind than the site still wants."""
    cdef const Data* data = solution.data
    cdef Route* routes = solution.routes + period * data.vehicles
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
        lost = max(lost, 0.0) + LOAD_WEIGHT * fleet.load[vehicle]
        if lost < least:
            best, least = vehicle, lost
    if best != NONE:
        site, fleet.load[best] = routes[best].site, 0
        fleet.tours[site] -= 1
        while routes[best].length:
            centre = remove_at(&routes[best], routes[best].length - 1)
            other = best_tour(solution, fleet, period, site, centre, False, best)
            if other != NONE:
                assign_stop(solution, fleet, period, other, site, centre)
    return best


cdef inline bint has_idle_vehicle(const Solution* solution, const Fleet* fleet, isize period,
                                  isize site) noexcept nogil:
    """One is kept back for each other plant that wants biomass and has no tour."""
    cdef isize i, idle = 0
    for i in range(solution.data.vehicles):
        idle += solution.routes[period * solution.data.vehicles + i].length == 0
    for i in range(solution.plant_count if fleet.tours[site] else 0):
        idle -= fleet.wanted[solution.plants[i]] > 0 and fleet.tours[solution.plants[i]] == 0
    return idle > 0


cdef inline void serve_plant(Solution* solution, Fleet* fleet, isize period,
                             isize site) noexcept nogil:
    """Put its loose hauls on tours, going from each centre to the nearest."""
    cdef const Data* data = solution.data
    cdef isize count = 0, i, nearest, centre, vehicle, other
    cdef f64 tonnes
    for centre in range(data.centres):
        if (visit_at(solution, period, site, centre).tour == LOOSE
                and tonnes_at(solution, period, site, centre)):
            fleet.centres[count], count = <i32>centre, count + 1
    nearest = below(&solution.stream, count)
    while count:
        centre, count = fleet.centres[nearest], count - 1
        fleet.centres[nearest], nearest = fleet.centres[count], 0
        for i in range(count):
            if (data.between[centre * data.centres + fleet.centres[i]]
                    < data.between[centre * data.centres + fleet.centres[nearest]]):
                nearest = i
        tonnes = tonnes_at(solution, period, site, centre)
        vehicle = best_tour(solution, fleet, period, site, centre, False, NONE)
        if vehicle == NONE or fleet.load[vehicle] + tonnes > data.vehicle_capacity[vehicle]:
            if has_idle_vehicle(solution, fleet, period, site):
                other = best_tour(solution, fleet, period, site, centre, True, NONE)
            else:
                other = free_vehicle(solution, fleet, period, site)
            vehicle = vehicle if other == NONE else other
        if vehicle != NONE:
            assign_stop(solution, fleet, period, vehicle, site, centre)
        fleet.wanted[site] -= tonnes
    fleet.wanted[site] = 0


cdef inline bint is_bridge(const Data* data, const Route* route, isize place) noexcept nogil:
    """Whether no road joins the stops before and after."""
    return leg(data, route.site, node(route, place - 1), node(route, place + 1)) >= data.no_road


cdef void assign_vehicles(Solution* solution, Fleet* fleet) noexcept nogil:
    """Afterwards the solution is good only for `store`."""
    cdef const Data* data = solution.data
    cdef isize period, vehicle, i, site, centre
    cdef f64 tonnes
    cdef Route* route
    for period in range(data.periods):
        for i in range(solution.plant_count):
            site = solution.plants[i]
            fleet.tours[site], fleet.wanted[site] = 0, 0
            for centre in range(data.centres):
                if visit_at(solution, period, site, centre).tour == LOOSE:
                    fleet.wanted[site] += tonnes_at(solution, period, site, centre)
        for vehicle in range(data.vehicles):
            route, fleet.load[vehicle] = &solution.routes[period * data.vehicles + vehicle], 0
            for i in range(route.length - 1, -1, -1):
                tonnes = tonnes_at(solution, period, route.site, route.centres[i])
                fleet.load[vehicle] += tonnes
                if tonnes == 0 and not is_bridge(data, route, i):
                    remove_at(route, i)
            if route.length:
                fleet.tours[route.site] += 1
        shuffle(&solution.stream, solution.plants, solution.plant_count)
        for i in range(solution.plant_count):
            serve_plant(solution, fleet, period, solution.plants[i])
