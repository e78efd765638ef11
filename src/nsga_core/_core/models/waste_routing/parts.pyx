from libc.math cimport INFINITY, floor

from nsga_core._core.decoders cimport order_keys
from nsga_core._core.models.waste_routing.data cimport INTERNAL, Data, arc
from nsga_core._core.models.waste_routing.plan cimport Plan, clear_plan, copy_route
from nsga_core._core.models.waste_routing.solution cimport Allowance, Search, load_routes
from nsga_core._core.random cimport below
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize
from nsga_core._core.workspace cimport release, take, take_zeros

cdef struct Divider:
    Search* search
    const Plan* plan
    i32* routes
    i32* order
    i32* copy
    f64* keys
    i32* borders


cdef inline i32 some_customer(Divider* divider, isize first, isize end) noexcept nogil:
    cdef const i32* starts = divider.plan.starts
    cdef i32 route = divider.routes[first + below(&divider.search.stream, end - first)]
    return divider.plan.customers[
        starts[route] + below(&divider.search.stream, starts[route + 1] - starts[route])]


cdef int bisect(Divider* divider, isize first, isize end, isize part, isize parts) noexcept nogil:
    """Order routes between two random customers, which needs no coordinates, and cut."""
    cdef const Plan* plan = divider.plan
    cdef const Data* data = divider.search.data
    cdef isize i, place, route, middle = first, total = 0, taken = 0
    if parts == 1 or end == first:
        for i in range(part, part + parts):
            divider.borders[i + 1] = <i32>end
        return OK
    cdef i32 one = some_customer(divider, first, end), other = some_customer(divider, first, end)
    for place in range(end - first):
        route = divider.copy[place] = divider.routes[first + place]
        divider.keys[place] = 0
        for i in range(plan.starts[route], plan.starts[route + 1]):
            divider.keys[place] += (arc(data, one, plan.customers[i])
                                    - arc(data, other, plan.customers[i]))
        divider.keys[place] /= plan.starts[route + 1] - plan.starts[route]
        total += plan.starts[route + 1] - plan.starts[route]
    cdef int status = order_keys(divider.search.scratch, divider.keys, end - first, divider.order)
    if status != OK:
        return status
    for place in range(end - first):
        route = divider.routes[first + place] = divider.copy[divider.order[place]]
        i = plan.starts[route + 1] - plan.starts[route]
        middle += (taken + 0.5 * i) * parts < total * (parts // 2)
        taken += i
    return (bisect(divider, first, middle, part, parts // 2)
            or bisect(divider, middle, end, part + parts // 2, parts - parts // 2))


cdef int divide_plan(Search* search, const Plan* plan, isize parts, Plan* out,
                     i32* borders) noexcept nogil:
    cdef int mark = search.scratch.used
    cdef isize i, count = plan.routes
    cdef i32* numbers = <i32*>take(search.scratch, 3 * count, sizeof(i32))
    cdef f64* keys = <f64*>take(search.scratch, count, sizeof(f64))
    if search.scratch.failed:
        return release(search.scratch, mark, NO_MEMORY)
    cdef Divider divider = Divider(search, plan, numbers, numbers + count, numbers + 2 * count,
                                   keys, borders)
    for i in range(count):
        numbers[i] = <i32>i
    borders[0] = 0
    cdef int status = bisect(&divider, 0, count, 0, parts)
    clear_plan(out)
    for i in range(count):
        copy_route(out, plan, numbers[i])
    return release(search.scratch, mark, status)


# How much of something the parts before one use, how much that one does, and all of them.
cdef struct Use:
    f64 before
    f64 own
    f64 total


cdef inline void add_use(Use* use, f64 amount, int side) noexcept nogil:
    use.before += amount * (side < 0)
    use.own += amount * (side == 0)
    use.total += amount


cdef inline f64 share_of(f64 limit, Use use, isize turn, isize parts,
                         bint is_integer) noexcept nogil:
    """What is spare is shared evenly, and what is short in proportion to use."""
    cdef f64 spare = limit - use.total, start, end
    if limit == INFINITY:
        return limit
    if spare >= 0:
        start, end = spare * turn / parts, spare * (turn + 1) / parts
    else:
        start, end = spare * use.before / use.total, spare * (use.before + use.own) / use.total
    return use.own + (floor(end) - floor(start) if is_integer else end - start)


cdef int load_part(Search* search, const Plan* plan, const i32* borders, isize parts,
                   isize part) noexcept nogil:
    if parts == 1:
        load_routes(search, plan, 0, plan.routes)
        return OK
    cdef const Data* data = search.data
    cdef int side, mark = search.scratch.used
    cdef Use* loads = <Use*>take_zeros(search.scratch, data.depots, sizeof(Use))
    cdef Use* vehicles = <Use*>take_zeros(search.scratch, data.depots, sizeof(Use))
    cdef Use internal = Use(0, 0, 0)
    cdef isize route, depot, i, turn
    if search.scratch.failed:
        return release(search.scratch, mark, NO_MEMORY)
    for route in range(plan.routes):
        side, depot = (route >= borders[part + 1]) - (route < borders[part]), plan.bases[route] >> 1
        add_use(vehicles + depot, 1, side)
        add_use(&internal, plan.bases[route] & 1 == INTERNAL, side)
        if data.depot_load[depot] < INFINITY:
            for i in range(plan.starts[route], plan.starts[route + 1]):
                add_use(loads + depot, data.total_demand[plan.customers[i]], side)
    for depot in range(data.depots):
        turn = (part + depot) % parts
        search.allowances[depot] = Allowance(
            0 if vehicles[depot].total else data.depot_cost[depot],  # one in use is paid for
            share_of(data.depot_load[depot], loads[depot], turn, parts, False),
            share_of(data.depot_vehicles[depot], vehicles[depot], turn, parts, True))
    search.max_internal = share_of(data.max_internal, internal, part, parts, True)
    load_routes(search, plan, borders[part], borders[part + 1])
    return release(search.scratch, mark, OK)
