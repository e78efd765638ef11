from libc.math cimport INFINITY, fabs

from nsga_core._core.deadline cimport is_expired
from nsga_core._core.models.bioenergy.data cimport Data, distance_value, haul_value
from nsga_core._core.models.bioenergy.drafts cimport Draft, edit
from nsga_core._core.models.bioenergy.local_search cimport busy_vehicle
from nsga_core._core.models.bioenergy.routes cimport (
    Route, copy_route, insert, remove_at, route_distance, shorten,
)
from nsga_core._core.models.bioenergy.solution cimport NONE, Solution, tonnes_at
from nsga_core._core.random cimport below
from nsga_core._core.types cimport f64, isize

cdef enum:
    ODDS_OF_VEHICLE_SWAP = 4  # one draw in so many
    ODDS_OF_ALL_STOPS = 8  # and the same again for a few in a row
    FAILURES_PER_ITEM = 6  # in a row, for each stop and vehicle, before the search ends
    MOVES_PER_FAILURE = 30  # limits all moves, as a multiple of those failures
    ORDERING_PASSES = 5

cdef f64 OVERLOAD_PENALTY = 10  # times a tonne's typical value
cdef f64 LEAST_SAVING = 1e-12  # as a share of the two tours' value


cdef inline f64 tour_value(const Solution* solution, const Route* route, isize period,
                           isize vehicle, f64 price) noexcept nogil:
    """With a penalty on any overload."""
    cdef const Data* data = solution.data
    cdef isize place
    cdef f64 distance = route_distance(data, route), load = 0, tonnes
    cdef f64 value = distance_value(data, price, vehicle) * distance
    if distance >= data.no_road:
        return INFINITY
    for place in range(route.length):
        tonnes = tonnes_at(solution, period, route.site, route.centres[place])
        value += tonnes * haul_value(data, price, period, vehicle, route.centres[place], route.site)
        load += tonnes
    load -= data.vehicle_capacity[vehicle] + solution.lp.tolerance
    cdef f64 unit = solution.units.cost + price * solution.units.emissions
    return value + max(load, 0.0) * OVERLOAD_PENALTY * unit


cdef inline void trade_stops(Solution* solution, Route* route, Route* other) noexcept nogil:
    """One stop, a few in a row or all go to the other tour, and perhaps one comes back."""
    cdef int kind = below(&solution.stream, ODDS_OF_ALL_STOPS)
    cdef isize count = 1, place, _stop, back = NONE
    if kind < 2:
        count = route.length if kind else 1 + below(&solution.stream, route.length)
    if kind % 2 == 0 and other.length:
        back = remove_at(other, below(&solution.stream, other.length))
    other.site, place = route.site, below(&solution.stream, route.length - count + 1)
    for _stop in range(count):
        insert(solution.data, other, remove_at(route, place))
    if back != NONE:
        insert(solution.data, route, back)


cdef void regroup(Solution* solution, Draft* draft, isize period, f64 price,
                  f64* values) noexcept nogil:
    """Afterwards the solution is good only for `store`. `values` is room for one per vehicle."""
    cdef const Data* data = solution.data
    cdef Route* routes = solution.routes + period * data.vehicles
    cdef isize a, b, stops = 0, failures = 0, moves = 0
    cdef f64 first, second
    cdef Route* route
    cdef Route* other
    for a in range(data.vehicles):
        values[a] = tour_value(solution, &routes[a], period, a, price)
        stops += routes[a].length
    cdef isize patience = FAILURES_PER_ITEM * (stops + data.vehicles) if stops else 0
    while failures < patience and moves < MOVES_PER_FAILURE * patience:
        if moves & 255 == 0 and is_expired(&solution.deadline):
            return
        failures, moves, draft.count = failures + 1, moves + 1, 0
        a = busy_vehicle(solution, period, NONE)
        b = (below(&solution.stream, data.vehicles) if below(&solution.stream, 2)
             else busy_vehicle(solution, period, routes[a].site))
        if a == b or routes[a].length == 0:
            continue
        route, other = edit(solution, draft, period, a), edit(solution, draft, period, b)
        if ((other.length and other.site != route.site)
                or below(&solution.stream, ODDS_OF_VEHICLE_SWAP) == 0):
            route, other = other, route
        else:
            trade_stops(solution, route, other)
        first = tour_value(solution, route, period, a, price)
        second = tour_value(solution, other, period, b, price)
        if first + second + LEAST_SAVING * fabs(first + second) < values[a] + values[b]:
            copy_route(route, &routes[a])
            copy_route(other, &routes[b])
            values[a], values[b], failures = first, second, 0
    for a in range(data.vehicles):
        shorten(data, &routes[a], ORDERING_PASSES)
