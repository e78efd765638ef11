from libc.string cimport memset

from nsga_core._core.models.waste_routing.collection.data cimport (
    Rules, end_place, is_missing, leg, site_at, unloads_at_end,
)
from nsga_core._core.models.waste_routing.collection.pricing cimport overrun, route_price
from nsga_core._core.models.waste_routing.collection.segments cimport (
    Segment, Timing, arrival, better_head, better_tail, departure, impossible, improve_timing, join,
    segment_of, without_break,
)
from nsga_core._core.models.waste_routing.collection.solution cimport (
    Cargo, Route, Search, Stop, Usage, Visit, cargo_at, count_route, edit, end_of, insert_after,
    is_customer, start_of, unlink,
)
from nsga_core._core.models.waste_routing.collection.unloading cimport choose_unloadings
from nsga_core._core.models.waste_routing.data cimport MAX_TYPES
from nsga_core._core.models.waste_routing.solution cimport NONE
from nsga_core._core.types cimport f64, i32, isize, u32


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


cdef u32 drive_forward(Search* search, i32 number) noexcept nogil:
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
            if rules.data.sites == 0:
                stops[stop].place = <i32>n + route.depot
        stops[at].onward = leg(rules, stops[at].place, stops[stop].place)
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


cdef void schedule(Search* search, i32 number) noexcept nogil:
    """Fills in the segments, from both ends at once since a processor can overlap the two."""
    cdef const Rules* rules = search.rules
    cdef Stop* stops = search.now.stops
    cdef Route* route = search.now.routes + number
    cdef Stop* front = stops + start_of(search, number)
    cdef Stop* back = front + 1
    cdef Stop* end = back
    cdef Segment head = front.head, tail = back.tail
    while stops + front.after != end:
        head = join(head, front.onward.time, segment_of(rules.terms + stops[front.after].place))
        front, back = stops + front.after, stops + back.before
        tail = join(segment_of(rules.terms + back.place), back.onward.time, tail)
        front.head, back.tail = head, tail
    cdef Timing timing = without_break(rules, join(head, front.onward.time, end.tail))
    if rules.rest.service > 0:
        place_break(search, number, &timing)
    route.start, route.usage.duration, route.usage.warp = timing.start, timing.duration, timing.warp


cdef void place_break(Search* search, i32 number, Timing* timing) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef Stop* stops = search.now.stops
    cdef Stop* front = stops + start_of(search, number)
    cdef Stop* back = front + 1
    cdef Stop* end = back
    cdef Segment own, rest = segment_of(&rules.rest), resting = join(front.head, 0, rest)
    cdef bint is_needed = timing.warp > rules.warp_tolerance
    cdef i32 position = 0
    front.rested_head, end.rested_tail = resting, impossible()
    while True:
        if is_needed and improve_timing(
                rules, timing, join(resting, front.onward.time, stops[front.after].tail)):
            search.now.routes[number].break_after = position
        if stops + front.after == end:
            return
        own = join(front.rested_head, front.onward.time,
                   segment_of(rules.terms + stops[front.after].place))
        front, back, position = stops + front.after, stops + back.before, position + 1
        resting = join(front.head, 0, rest)
        front.rested_head = better_head(rules, own, resting)
        own = segment_of(rules.terms + back.place)
        back.rested_tail = better_tail(
            rules, join(own, back.onward.time, stops[back.after].rested_tail),
            join(join(own, 0, rest), back.onward.time, stops[back.after].tail))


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
    start.place = <i32>rules.data.customers + route.depot
    start.head, end.tail = departure(rules, route.depot), arrival(rules, route.vehicle, route.depot)
    end.place = end_place(rules, route.vehicle, route.depot)
    end.unloads = rules.all_types if unloads_at_end(rules, route.vehicle) else 0
    cdef u32 carried = drive_forward(search, number)
    if route.usage.customers == 0:
        search.now.totals.first_empty = min(search.now.totals.first_empty, number)
        return
    if carried:
        end_empty(search, number, carried)
        carried = drive_forward(search, number)  # none, unless no site takes a type
    trace_trips(search, number)
    route.usage.overload = overload_in(search, number, route.vehicle) + (carried != 0)
    route.start, route.break_after = 0, NONE
    if rules.is_timed:
        schedule(search, number)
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
