from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from nsga_core._core.deadline cimport deadline_at
from nsga_core._core.models.waste_routing.genome cimport (
    DEPOT_LOAD, LENGTH_CAP, ROUTE_LIMITS, VEHICLE_COUNT, VEHICLE_LOAD,
)
from nsga_core._core.models.waste_routing.data cimport INTERNAL, Data, arc, depot_node
from nsga_core._core.models.waste_routing.plan cimport (
    Plan, append_customer, clear_plan, start_route,
)
from nsga_core._core.models.waste_routing.tails cimport take_tails
from nsga_core._core.tolerances cimport excess
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros


cdef void take_solution(Scratch* scratch, const Data* data, Solution* solution) noexcept nogil:
    memset(solution, 0, sizeof(Solution))
    solution.stops = <Stop*>take(scratch, data.customers, sizeof(Stop))
    solution.routes = <Route*>take(scratch, data.customers, sizeof(Route))
    solution.loads = <f64*>take(scratch, data.customers * data.types, sizeof(f64))
    solution.depots = <Depot*>take(scratch, data.depots, sizeof(Depot))


cdef Marks take_marks(Scratch* scratch, isize count) noexcept nogil:
    cdef i32* items = <i32*>take(scratch, count + 1, sizeof(i32))
    return Marks(items, <u8*>take_zeros(scratch, count, 1), 0)


cdef void take_changes(Scratch* scratch, const Data* data, Changes* changes) noexcept nogil:
    changes.stops = take_marks(scratch, data.customers)
    changes.routes = take_marks(scratch, data.customers)
    changes.depots = take_marks(scratch, data.depots)


cdef void take_search(Scratch* scratch, const Data* data, f64 typical_arc,
                      Search* search) noexcept nogil:
    cdef isize i, t
    cdef f64 of_type, total_demand = 0
    memset(search, 0, sizeof(Search))
    search.data, search.scratch, search.deadline = data, scratch, deadline_at(scratch, INFINITY)
    take_tails(scratch, data, &search.tails)
    take_solution(scratch, data, &search.now)
    take_solution(scratch, data, &search.accepted)
    take_solution(scratch, data, &search.best)
    take_changes(scratch, data, &search.changes)
    take_changes(scratch, data, &search.unsaved)
    search.allowances = <Allowance*>take(scratch, data.depots, sizeof(Allowance))
    search.members = <i32*>take(scratch, data.customers, sizeof(i32))
    search.removed = <i32*>take(scratch, data.customers, sizeof(i32))
    if scratch.failed:
        return
    for i in range(data.depots):
        search.allowances[i] = Allowance(data.depot_cost[i], data.depot_load[i],
                                         data.depot_vehicles[i])
    search.max_internal = data.max_internal
    # Where travel is free, a slight price on it still leads to routes that keep their limits.
    search.rate = data.cost_per_arc or (data.fixed_cost[0] + 1) * 1e-3 / typical_arc
    search.unit = search.rate * typical_arc
    for i in range(data.customers):
        total_demand += data.total_demand[i]
    search.load_unit = 0
    for i in range(data.types):
        search.load_unit += data.capacity[i]
    search.load_unit = min(search.load_unit, total_demand) or 1
    search.usual_load = search.load_unit
    for t in range(data.types):
        of_type = 0
        for i in range(data.customers):
            of_type += data.demand[i * data.types + t]
        if of_type > 0:
            search.usual_load = min(search.usual_load, data.capacity[t] * total_demand / of_type)
    set_cap(search, INFINITY)


cdef void set_cap(Search* search, f64 cap) noexcept nogil:
    cdef const Data* data = search.data
    search.cap = cap
    search.is_limited = min(cap, data.max_length, data.max_collection, data.max_duration) < INFINITY


cdef void copy_solution(const Data* data, const Solution* source, Solution* out) noexcept nogil:
    memcpy(out.stops, source.stops, data.customers * sizeof(Stop))
    memcpy(out.routes, source.routes, source.totals.slots * sizeof(Route))
    memcpy(out.loads, source.loads, source.totals.slots * data.types * sizeof(f64))
    memcpy(out.depots, source.depots, data.depots * sizeof(Depot))
    out.totals = source.totals


cdef inline void clear_marks(Marks* marks, Marks* heir) noexcept nogil:
    cdef isize i
    for i in range(marks.count):
        marks.marked[marks.items[i]] = False
        if heir:
            mark(heir, marks.items[i])
    marks.count = 0


cdef inline void clear_changes(Changes* changes, Changes* heir) noexcept nogil:
    clear_marks(&changes.stops, &heir.stops if heir else NULL)
    clear_marks(&changes.routes, &heir.routes if heir else NULL)
    clear_marks(&changes.depots, &heir.depots if heir else NULL)


cdef inline void copy_changes(const Changes* changes, isize types, const Solution* source,
                              Solution* out) noexcept nogil:
    cdef isize i, t, item
    for i in range(changes.stops.count):
        item = changes.stops.items[i]
        out.stops[item] = source.stops[item]
    for i in range(changes.routes.count):
        item = changes.routes.items[i]
        if item < source.totals.slots:
            out.routes[item] = source.routes[item]
            for t in range(item * types, (item + 1) * types):
                out.loads[t] = source.loads[t]
    for i in range(changes.depots.count):
        item = changes.depots.items[i]
        out.depots[item] = source.depots[item]
    out.totals = source.totals


cdef void accept(Search* search) noexcept nogil:
    copy_changes(&search.changes, search.data.types, &search.now, &search.accepted)
    clear_changes(&search.changes, &search.unsaved)


cdef void reject(Search* search) noexcept nogil:
    copy_changes(&search.changes, search.data.types, &search.accepted, &search.now)
    clear_changes(&search.changes, NULL)
    search.removed_count = 0


cdef void save_best(Search* search) noexcept nogil:
    copy_changes(&search.unsaved, search.data.types, &search.accepted, &search.best)
    clear_changes(&search.unsaved, NULL)


cdef void restart(Search* search) noexcept nogil:
    copy_solution(search.data, &search.now, &search.accepted)
    copy_solution(search.data, &search.now, &search.best)
    clear_changes(&search.changes, NULL)
    clear_changes(&search.unsaved, NULL)


cdef void load_routes(Search* search, const Plan* plan, isize first, isize end) noexcept nogil:
    cdef Solution* now = &search.now
    cdef isize i, source
    cdef i32 route
    memset(&now.totals, 0, sizeof(Totals))
    now.totals.empty = NONE
    search.member_count = search.removed_count = 0
    for i in range(search.data.customers):
        now.stops[i].route = NONE
    for i in range(search.data.depots):
        now.depots[i] = Depot(0, 0, search.allowances[i].cost == 0)
    for source in range(first, end):
        route = open_route(search, plan.bases[source])
        for i in range(plan.starts[source], plan.starts[source + 1]):
            insert(search, plan.customers[i], route, now.routes[route].last)
            search.members[search.member_count] = plan.customers[i]
            search.member_count += 1
    restart(search)


cdef void store_routes(const Solution* solution, Plan* plan) noexcept nogil:
    cdef isize route
    cdef i32 customer
    clear_plan(plan)
    for route in range(solution.totals.slots):
        if solution.routes[route].size:
            start_route(plan, solution.routes[route].base)
            customer = solution.routes[route].first
            while customer != NONE:
                append_customer(plan, customer)
                customer = solution.stops[customer].after


cdef inline void count_vehicle(Search* search, i32 base, i32 change) noexcept nogil:
    cdef Totals* totals = &search.now.totals
    cdef Depot* depot = search.now.depots + (base >> 1)
    cdef const Allowance* allowed = search.allowances + (base >> 1)
    # With the vehicle in question, whether it comes or goes.
    cdef i32 vehicles = depot.vehicles + (change > 0), internal = totals.internal + (change > 0)
    totals.over[<int>VEHICLE_COUNT] += change * (vehicles > allowed.vehicles)
    if base & 1 == INTERNAL:
        totals.over[<int>VEHICLE_COUNT] += change * (internal > search.max_internal)
        totals.internal += change
    if vehicles == 1:
        totals.cost += change * allowed.cost
    depot.vehicles += change
    depot.is_open = True
    totals.routes += change
    mark(&search.changes.depots, base >> 1)


cdef i32 open_route(Search* search, i32 base) noexcept nogil:
    cdef Solution* now = &search.now
    cdef i32 route = now.totals.empty
    if route == NONE:
        route = now.totals.slots
        now.totals.slots += 1
    else:
        now.totals.empty = now.routes[route].first
    memset(now.routes + route, 0, sizeof(Route))
    memset(now.loads + route * search.data.types, 0, search.data.types * sizeof(f64))
    now.routes[route].first = now.routes[route].last = NONE
    now.routes[route].base = base
    count_vehicle(search, base, 1)
    mark(&search.changes.routes, route)
    return route


cdef inline void carry(const Data* data, Route* route, f64* loads, isize customer,
                       i32 sign) noexcept nogil:
    cdef isize t
    route.size += sign
    route.load += sign * data.total_demand[customer]
    route.head.loading += sign * data.loading[customer]
    route.head.service += sign * data.service[customer]
    for t in range(data.types):
        loads[t] += sign * data.demand[customer * data.types + t]


cdef inline void unhook(Search* search, Route* route, i32 customer) noexcept nogil:
    """Take the arc into a customer out of its route's sums."""
    cdef Stop* stop = search.now.stops + customer
    route.head.arc -= stop.arc
    route.head.length -= length_of(search.data, stop.origin, customer, stop.arc)
    mark(&search.changes.stops, customer)


cdef inline void join(Search* search, Route* route, i32 before, i32 after) noexcept nogil:
    cdef Stop* stops = search.now.stops
    cdef isize origin = before
    if before == NONE:
        route.first, origin = after, depot_node(search.data, route.base)
    else:
        stops[before].after = after
        mark(&search.changes.stops, before)
    if after == NONE:
        route.last = before
        if before != NONE:
            stops[before].target = NONE  # known once the route is priced
    else:
        stops[after].before, stops[after].arc = before, arc(search.data, origin, after)
        stops[after].origin = <i32>origin
        if before != NONE:
            stops[before].target, stops[before].onward = after, stops[after].arc
        route.head.arc += stops[after].arc
        route.head.length += length_of(search.data, origin, after, stops[after].arc)


cdef inline void settle(Search* search, i32 number, f64 added_load) noexcept nogil:
    """Bring the totals up to date with a changed route."""
    cdef const Data* data = search.data
    cdef Totals* totals = &search.now.totals
    cdef Route* route = search.now.routes + number
    cdef isize t, depot = route.base >> 1
    cdef f64 over_load = 0, depot_load = search.now.depots[depot].load
    cdef Price price = Price(0, 0, 0, 0, 0)
    if route.size:
        price = price_of(search, &route.head, route.last, route.base)
        if search.now.stops[route.last].target != price.target:
            search.now.stops[route.last].target = <i32>price.target
            search.now.stops[route.last].onward = arc(data, route.last, price.target)
            mark(&search.changes.stops, route.last)
        for t in range(data.types):
            over_load += excess(search.now.loads[number * data.types + t], data.capacity[t])
        over_load = stepped(over_load)
    totals.cost += price.cost - route.price.cost
    totals.over[<int>ROUTE_LIMITS] += price.over_limits - route.price.over_limits
    totals.over[<int>LENGTH_CAP] += price.over_cap - route.price.over_cap
    totals.over[<int>VEHICLE_LOAD] += over_load - route.over_load
    route.price, route.over_load = price, over_load
    route.room = max(search.load_unit - route.load, 0.0)
    if search.allowances[depot].load < INFINITY:
        totals.over[<int>DEPOT_LOAD] += (over_depot_load(search, depot, depot_load + added_load)
                                         - over_depot_load(search, depot, depot_load))
    search.now.depots[depot].load += added_load
    mark(&search.changes.routes, number)
    mark(&search.changes.depots, <i32>depot)


cdef void reprice(Search* search, i32 route) noexcept nogil:
    settle(search, route, 0)


cdef void insert(Search* search, i32 customer, i32 number, i32 before) noexcept nogil:
    cdef Solution* now = &search.now
    cdef Route* route = now.routes + number
    cdef i32 after = route.first if before == NONE else now.stops[before].after
    if after != NONE:
        unhook(search, route, after)
    now.stops[customer].route = number
    join(search, route, before, customer)
    join(search, route, customer, after)
    mark(&search.changes.stops, customer)
    carry(search.data, route, now.loads + number * search.data.types, customer, 1)
    settle(search, number, search.data.total_demand[customer])


cdef void remove_string(Search* search, i32 first, isize count) noexcept nogil:
    cdef Solution* now = &search.now
    cdef i32 number = now.stops[first].route, before = now.stops[first].before, customer = first
    cdef Route* route = now.routes + number
    cdef f64 load = route.load
    for _ in range(count):
        unhook(search, route, customer)
        carry(search.data, route, now.loads + number * search.data.types, customer, -1)
        now.stops[customer].route = NONE
        search.removed[search.removed_count] = customer
        search.removed_count += 1
        customer = now.stops[customer].after
    if customer != NONE:
        unhook(search, route, customer)
    join(search, route, before, customer)
    settle(search, number, route.load - load)
    if route.size == 0:
        count_vehicle(search, route.base, -1)
        route.first, now.totals.empty = now.totals.empty, number
