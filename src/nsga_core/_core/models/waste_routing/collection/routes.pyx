from libc.string cimport memset

from nsga_core._core.models.waste_routing.collection.data cimport (
    Rules, end_place, is_missing, leg, site_at, unloads_at_end,
)
from nsga_core._core.models.waste_routing.collection.pricing cimport overrun, route_price
from nsga_core._core.models.waste_routing.collection.segments cimport (
    Segment, Timing, arrival, better_head, better_tail, departure, finish, impossible,
    improve_timing, join,
    segment_of, without_break,
)
from nsga_core._core.models.waste_routing.collection.solution cimport (
    UNMEASURED, Cargo, Route, Search, Stop, Usage, Visit, cargo_at, count_route, edit, end_of,
    insert_after,
    is_customer, start_of, unlink,
)
from nsga_core._core.models.waste_routing.collection.unloading cimport choose_unloadings
from nsga_core._core.models.waste_routing.data cimport MAX_TYPES
from nsga_core._core.models.waste_routing.solution cimport NONE
from nsga_core._core.types cimport f64, i32, isize, u32

# The stops that begin the first and the last changed leg. Segments that hold neither are as before.
cdef struct Change:
    i32 first
    i32 last


cdef void end_empty(Search* search, i32 number, u32 carried) noexcept nogil:
    """Unloads what is left at the sites that end the route, or else at further ones."""
    cdef const Rules* rules = search.rules
    cdef Stop* stops = search.now.stops
    cdef i32 last = stops[end_of(search, number)].before, stop = last
    cdef f64 amounts[MAX_TYPES]
    cdef Visit visits[MAX_TYPES]
    cdef f64 cost
    cdef isize t
    cdef u32 taken
    while not is_customer(search, stop):
        taken = carried & search.usable[site_at(rules, stops[stop].place)]
        stops[stop].unloads |= taken
        carried &= ~taken
        stop = stops[stop].before
    for t in range(rules.data.types):
        amounts[t] = cargo_at(search, last)[t].on_board
    append_visits(search, number, visits, choose_unloadings(
        search, search.now.routes + number, stops[last].place, stops[end_of(search, number)].place,
        carried, amounts, visits, &cost))


cdef u32 drive_forward(Search* search, i32 number, Change* change) noexcept nogil:
    """Prunes unloadings, and fills in loads, legs and usage. Returns the types left on board."""
    cdef const Rules* rules = search.rules
    cdef Stop* stops = search.now.stops
    cdef Route* route = search.now.routes + number
    cdef i32 at = start_of(search, number), end = at + 1, stop
    cdef isize t, types = rules.data.types, n = rules.data.customers
    cdef u32 carried = 0, just_unloaded = 0
    cdef Cargo* cargo = cargo_at(search, at)
    cdef Cargo* onward
    cdef Usage usage
    memset(&usage, 0, sizeof(Usage))
    for t in range(types):
        cargo[t].on_board = 0
    while at != end:
        stop = stops[at].after
        if stop >= n and stop != end:
            stops[stop].unloads &= ~just_unloaded
            if not stops[stop].unloads & carried or (stops[stop].after == end
                                                     and stops[end].unloads):
                unlink(search, stop)
                continue
            if rules.data.sites == 0 and stops[stop].place != n + route.depot:
                stops[stop].place, stops[stop].measured_to = <i32>n + route.depot, UNMEASURED
        if stops[at].measured_to != stops[stop].place:
            change[0] = Change(at if change.first == NONE else change.first, at)
            stops[at].onward = leg(rules, stops[at].place, stops[stop].place)
            stops[at].measured_to = stops[stop].place
        usage.length += stops[at].onward.distance
        usage.travel += stops[at].onward.time
        usage.missing += is_missing(rules, stops[at].onward)
        onward = cargo_at(search, stop)
        if stop < n:
            usage.customers += 1
            usage.collected += rules.data.total_demand[stop]
            usage.loading += rules.data.loading[stop]
            usage.collection = usage.travel
            carried, just_unloaded = carried | rules.types_of[stop], 0
            onward[0].on_board = cargo[0].on_board + rules.data.demand[stop * types]
            for t in range(1, types):
                onward[t].on_board = cargo[t].on_board + rules.data.demand[stop * types + t]
        else:
            just_unloaded |= stops[stop].unloads
            carried &= ~just_unloaded
            for t in range(types):
                onward[t].on_board = 0 if just_unloaded >> t & 1 else cargo[t].on_board
        if stop != end:
            usage.duration += rules.terms[stops[stop].place].service
        stops[stop].route, stops[stop].served = number, usage.customers
        stops[stop].travel = usage.travel
        at, cargo = stop, onward
    usage.collection += usage.loading
    usage.duration += usage.travel + stops[end].tail.duration
    route.usage = usage
    return carried


cdef void trace_trips(Search* search, i32 number) noexcept nogil:
    """Backwards, tells each stop how the trip that it is on will end."""
    cdef Stop* stops = search.now.stops
    cdef i32 at = end_of(search, number), stop = stops[at].before, unloading = at
    cdef isize t, types = search.rules.data.types
    cdef Cargo* cargo
    cdef Cargo* onward = cargo_at(search, at)
    for t in range(types):
        onward[t].trip, onward[t].unloaded_at = onward[t].on_board, NONE
    while stop != NONE:
        cargo = cargo_at(search, stop)
        stops[stop].next_unloading = unloading
        cargo[0].trip, cargo[0].unloaded_at = onward[0].trip, onward[0].unloaded_at
        for t in range(1, types):
            cargo[t].trip, cargo[t].unloaded_at = onward[t].trip, onward[t].unloaded_at
        if stops[at].unloads:
            for t in range(types):
                if stops[at].unloads >> t & 1:
                    cargo[t].trip, cargo[t].unloaded_at = cargo[t].on_board, max(stops[at].place, 0)
        if not is_customer(search, stop):
            unloading = stop
        at, stop, onward = stop, stops[stop].before, cargo


cdef void join_heads(Search* search, i32 changed, i32 end) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef Stop* stops = search.now.stops
    cdef Stop* at = stops + changed
    cdef Stop* stop
    cdef Segment own, head = at.head, rest = segment_of(&rules.rest)
    while at.after != end:
        stop = stops + at.after
        own = segment_of(rules.terms + stop.place)
        head = stop.head = join(head, at.onward.time, own)
        if rest.duration > 0 and finish(head) < rest.earliest:
            stop.rested_head = join(head, 0, rest)
        elif rest.duration > 0:
            stop.rested_head = join(at.rested_head, at.onward.time, own)
            if finish(at.head) <= rest.latest:
                stop.rested_head = better_head(rules, stop.rested_head, join(head, 0, rest))
        at = stop


cdef void join_tails(Search* search, i32 changed, i32 start) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef Stop* stops = search.now.stops
    cdef Stop* stop = stops + changed
    cdef const Stop* after = stops + stop.after
    cdef Segment own, tail = after.tail, rest = segment_of(&rules.rest)
    while stop != stops + start:
        own = segment_of(rules.terms + stop.place)
        tail = stop.tail = join(own, stop.onward.time, tail)
        if rest.duration > 0:
            stop.rested_tail = join(own, stop.onward.time, after.rested_tail)
            if after.tail.latest >= rest.earliest or stop.after == start + 1:
                stop.rested_tail = better_tail(rules, stop.rested_tail, join(
                    join(own, 0, rest), stop.onward.time, after.tail))
        after, stop = stop, stops + stop.before


cdef void place_break(Search* search, i32 number, Timing* timing) noexcept nogil:
    """Tries each stop after which the break could be on time, and one more on either side."""
    cdef const Rules* rules = search.rules
    cdef const Stop* stops = search.now.stops
    cdef const Stop* stop = stops + start_of(search, number)
    cdef const Stop* end = stop + 1
    cdef const Stop* after
    cdef Segment rest = segment_of(&rules.rest)
    cdef i32 position = 0
    while stop != end:
        after = stops + stop.after
        if after == end or after.tail.latest >= rest.earliest or finish(after.head) > rest.latest:
            if improve_timing(rules, timing,
                              join(join(stop.head, 0, rest), stop.onward.time, after.tail)):
                search.now.routes[number].break_after = position
            if finish(stop.head) > rest.latest + rules.warp_tolerance:
                return
        stop, position = after, position + 1


cdef void schedule(Search* search, i32 number, Change change) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef Route* route = search.now.routes + number
    cdef Stop* start = search.now.stops + start_of(search, number)
    cdef Stop* end = start + 1
    start.rested_head, end.rested_tail = join(start.head, 0, segment_of(&rules.rest)), impossible()
    if change.first != NONE:
        join_heads(search, change.first, end_of(search, number))
        join_tails(search, change.last, start_of(search, number))
    cdef Timing timing = without_break(
        rules, join(start.head, start.onward.time, search.now.stops[start.after].tail))
    if rules.rest.service > 0 and timing.warp > rules.warp_tolerance:
        place_break(search, number, &timing)
    route.start, route.usage.duration, route.usage.warp = timing.start, timing.duration, timing.warp


cdef f64 overload_in(const Search* search, i32 number, isize vehicle) noexcept nogil:
    cdef const Stop* stops = search.now.stops
    cdef isize t, types = search.rules.data.types
    cdef i32 stop = start_of(search, number), end = stop + 1
    cdef f64 total = 0
    while stop != end:
        stop = stops[stop].next_unloading
        for t in range(types):
            if stop == end or stops[stop].unloads >> t & 1:
                total += overrun(cargo_at(search, stops[stop].before)[t].on_board,
                                 search.rules.capacity[vehicle * types + t])
    return total


cdef void refresh(Search* search, i32 number) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef Route* route = search.now.routes + number
    cdef Stop* start = search.now.stops + start_of(search, number)
    cdef Stop* end = start + 1
    cdef Change change = Change(NONE, NONE)
    if start.place != rules.data.customers + route.depot:
        start.place, start.measured_to = <i32>rules.data.customers + route.depot, UNMEASURED
    start.head, end.tail = departure(rules, route.depot), arrival(rules, route.vehicle, route.depot)
    end.place = end_place(rules, route.vehicle, route.depot)
    end.unloads = rules.all_types if unloads_at_end(rules, route.vehicle) else 0
    cdef u32 carried = drive_forward(search, number, &change)
    if route.usage.customers == 0:
        search.now.totals.first_empty = min(search.now.totals.first_empty, number)
        return
    if carried:
        end_empty(search, number, carried)
        start.measured_to, change.first = UNMEASURED, NONE
        search.now.stops[end.before].measured_to = UNMEASURED
        carried = drive_forward(search, number, &change)  # none, unless no site takes a type
    trace_trips(search, number)
    route.usage.overload = overload_in(search, number, route.vehicle) + (carried != 0)
    route.start, route.break_after = 0, NONE
    if rules.is_timed:
        schedule(search, number, change)
    route.price = route_price(search, route.vehicle, &route.usage)
    count_route(search, number, 1)


cdef isize read_visits(const Search* search, i32 number, bint with_unloadings,
                       Visit* out) noexcept nogil:
    cdef const Stop* stops = search.now.stops
    cdef i32 stop = stops[start_of(search, number)].after
    cdef isize count = 0
    while stop != end_of(search, number):
        out[count] = Visit(stops[stop].place, stops[stop].unloads)
        count += with_unloadings or is_customer(search, stop)
        stop = stops[stop].after
    return count


cdef void empty_route(Search* search, i32 number) noexcept nogil:
    cdef const Stop* start = search.now.stops + start_of(search, number)
    edit(search, number)
    while start.after != end_of(search, number):
        unlink(search, start.after)


cdef void append_visits(Search* search, i32 number, const Visit* visits,
                        isize count) noexcept nogil:
    cdef i32 last = search.now.stops[end_of(search, number)].before
    cdef isize i
    for i in range(count):
        last = insert_after(search, last, visits[i])


cdef void rewrite(Search* search, i32 number, const Visit* visits, isize count) noexcept nogil:
    empty_route(search, number)
    append_visits(search, number, visits, count)
    refresh(search, number)
