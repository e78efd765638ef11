# Moves among a period's tours that leave all tonnes as they are, and so need no linear program.
from nsga_core._core.models.bioenergy.chain cimport Data, haul_value
from nsga_core._core.models.bioenergy.design cimport NONE, Design, tonnes_at
from nsga_core._core.models.bioenergy.drafts cimport Draft, edit
from nsga_core._core.models.bioenergy.moves cimport busy_vehicle
from nsga_core._core.models.bioenergy.routes cimport (
    Route, copy_route, insert, remove_at, route_distance, shorten,
)
from nsga_core._core.random cimport below
from nsga_core._core.types cimport f64, isize, now


cdef inline f64 tour_value(const Design* design, const Route* route, isize period, isize vehicle,
                           f64 price) noexcept nogil:
    """With a penalty on any overload."""
    cdef const Data* data = design.data
    cdef isize place
    cdef f64 value = data.tour_rate * route_distance(data, route), load = 0, tonnes
    for place in range(route.length):
        tonnes = tonnes_at(design, period, route.site, route.centres[place])
        value += tonnes * haul_value(data, price, period, vehicle, route.centres[place], route.site)
        load += tonnes
    load -= data.vehicle_capacity[vehicle] + design.lp.tolerance
    return value + max(load, 0.0) * 10 * (design.units.cost + price * design.units.emissions)


cdef inline void trade_stops(Design* design, Route* route, Route* other) noexcept nogil:
    """One stop, a few in a row or all go to the other tour, and perhaps one comes back."""
    cdef int kind = below(&design.stream, 8)
    cdef isize count = 1, place, _stop, back = NONE
    if kind < 2:
        count = route.length if kind else 1 + below(&design.stream, route.length)
    if kind % 2 == 0 and other.length:
        back = remove_at(other, below(&design.stream, other.length))
    other.site, place = route.site, below(&design.stream, route.length - count + 1)
    for _stop in range(count):
        insert(design.data, other, remove_at(route, place))
    if back != NONE:
        insert(design.data, route, back)


cdef inline void regroup(Design* design, Draft* draft, isize period, f64 price,
                         f64* values) noexcept nogil:
    """Afterwards the design is good only for `store`. `values` is room for one per vehicle."""
    cdef const Data* data = design.data
    cdef Route* routes = design.routes + period * data.vehicles
    cdef isize a, b, stops = 0, failures = 0, moves = 0
    cdef f64 first, second
    cdef Route* route
    cdef Route* other
    for a in range(data.vehicles):
        values[a] = tour_value(design, &routes[a], period, a, price)
        stops += routes[a].length
    cdef isize patience = 6 * (stops + data.vehicles) if stops else 0
    while failures < patience and moves < 30 * patience:
        if moves & 255 == 0 and now() > design.deadline:
            return
        failures, moves, draft.count = failures + 1, moves + 1, 0
        a = busy_vehicle(design, period, NONE)
        b = (below(&design.stream, data.vehicles) if below(&design.stream, 2)
             else busy_vehicle(design, period, routes[a].site))
        if a == b or routes[a].length == 0:
            continue
        route, other = edit(design, draft, period, a), edit(design, draft, period, b)
        if (other.length and other.site != route.site) or below(&design.stream, 4) == 0:
            route, other = other, route
        else:
            trade_stops(design, route, other)
        first = tour_value(design, route, period, a, price)
        second = tour_value(design, other, period, b, price)
        if first + second < (values[a] + values[b]) * (1 - 1e-12):
            copy_route(route, &routes[a])
            copy_route(other, &routes[b])
            values[a], values[b], failures = first, second, 0
    for a in range(data.vehicles):
        shorten(data, &routes[a], 5)
