# A feasible plan as rings of stops, with undo. The customers are numbered along the routes as they
# were loaded, which keeps neighbours close in memory. Stop `customers + r` is route r's depot.
from libc.math cimport sqrtf

from nsga_core._core.models.waste_routing.data cimport Data, arc
from nsga_core._core.models.waste_routing.plan cimport Plan
from nsga_core._core.random cimport Stream
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch

ctypedef float f32

cdef enum:
    NEAR = 16  # neighbours whose gaps a customer may enter
    MOST_STRINGS = 4
    LONGEST_STRING = 24
    MOST_REMOVED = MOST_STRINGS * LONGEST_STRING

cdef struct Stop:
    i32 before
    i32 after
    i32 route  # `routes` while it is removed
    i32 node  # its number in the instance
    f32 x
    f32 y
    f32 inward  # the arc from `before`
    f32 onward

cdef struct Route:
    f64 room
    i32 size
    bint is_changed

cdef struct Solution:
    const Data* data
    Stream stream
    isize customers
    isize routes  # empty ones included
    bint is_planar
    f32 rounder
    f32 vehicle_cost  # in arcs; an empty route's one arc is minus this
    f64 capacity
    f64* demand
    i32* neighbours
    Stop* stops
    Route* route_states  # and one more, without room, for the removed customers
    i32 spare  # an empty route, if there is one

    # Since the last accepted move.
    f64 change
    Stop* accepted_stops
    Route* accepted_routes
    i32* changed_stops
    i32* changed_routes
    isize changed_stop_count
    isize changed_route_count
    i32* sequence  # room for all stops

cdef int load_plan(Scratch* scratch, const Data* data, const Plan* plan,
                   Solution* solution) noexcept nogil
cdef void store_plan(const Solution* solution, Plan* plan) noexcept nogil
# Makes `customers` the whole of a route. It leaves `change` to the caller.
cdef void lay_route(Solution* solution, i32 route, const i32* customers, isize size) noexcept nogil
cdef void accept(Solution* solution) noexcept nogil
cdef void reject(Solution* solution) noexcept nogil


cdef inline f32 planar_arc(f32 rounder, const Stop* a, const Stop* b) noexcept nogil:
    cdef f32 dx = a.x - b.x, dy = a.y - b.y
    cdef f32 shifted = sqrtf(dx * dx + dy * dy) + rounder
    return shifted - rounder


cdef inline f32 arc_between(const Solution* solution, i32 a, i32 b) noexcept nogil:
    if solution.is_planar:
        return planar_arc(solution.rounder, solution.stops + a, solution.stops + b)
    return <f32>arc(solution.data, solution.stops[a].node, solution.stops[b].node)


cdef inline void note_stop(Solution* solution, i32 stop) noexcept nogil:
    solution.changed_stops[solution.changed_stop_count] = stop
    solution.changed_stop_count += 1


cdef inline void note_route(Solution* solution, i32 route) noexcept nogil:
    solution.changed_routes[solution.changed_route_count] = route
    solution.changed_route_count += not solution.route_states[route].is_changed
    solution.route_states[route].is_changed = True


cdef inline f32 link(Solution* solution, i32 a, i32 b) noexcept nogil:
    cdef f32 length = -solution.vehicle_cost if a == b else arc_between(solution, a, b)
    solution.stops[a].after, solution.stops[a].onward = b, length
    solution.stops[b].before, solution.stops[b].inward = a, length
    return length
