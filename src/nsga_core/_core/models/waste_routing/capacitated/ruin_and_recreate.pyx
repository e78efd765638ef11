# Slack induction by string removals (Christiaens and Vanden Berghe 2020), over neighbour lists.
from nsga_core._core.maths cimport log_of
from nsga_core._core.models.waste_routing.capacitated.solution cimport (
    MOST_REMOVED, MOST_STRINGS, NEAR, Route, Solution, Stop, arc_between, f32, link, note_route,
    note_stop, planar_arc,
)
from nsga_core._core.random cimport below, next_bits, uniform
from nsga_core._core.types cimport f64, i32, isize

cdef f64 MEAN_SPARED = 50  # customers within a split string; often all but the route's ends
# A removed customer is expected to cost at least this share of its old detour.
cdef f64 EXPECTED_SHARE = 0.6

cdef enum:
    BLINK = 63  # a mask: one insertion in 64 overlooks the nearest gaps
    INDEX = 127  # a mask: the low bits of a key
    MOST_ANCHORS = 3 * MOST_STRINGS + 2
    LARGEST_KEY = 0x7FFFFFFF

cdef union Bits:
    f32 value
    i32 bits

cdef struct Ruin:
    isize count
    i32 customers[<int>MOST_REMOVED]
    f32 detours[<int>MOST_REMOVED]
    # Stops whose gaps every customer may enter, near or not: the holes, and some routes' depots.
    isize anchor_count
    i32 anchors[<int>MOST_ANCHORS]


cdef inline i32 key_of(f32 value, isize index) noexcept nogil:
    """An integer that carries an index, and sorts as a positive value does, after all negative."""
    cdef Bits cast
    cast.value = value
    return cast.bits & ~INDEX | <i32>index


cdef inline void add_anchor(Ruin* ruin, isize stop) noexcept nogil:
    ruin.anchors[ruin.anchor_count] = <i32>stop
    ruin.anchor_count += 1


cdef void remove_string(Solution* solution, Ruin* ruin, i32 customer, isize count) noexcept nogil:
    cdef Stop* stop = solution.stops + customer
    cdef Route* route = solution.route_states + stop.route
    cdef i32 before = stop.before
    cdef f64 saved = stop.inward
    route.size -= <i32>count
    for _ in range(count):
        stop = solution.stops + customer
        ruin.customers[ruin.count] = customer
        ruin.detours[ruin.count] = (stop.inward + stop.onward
                                    - arc_between(solution, stop.before, stop.after))
        ruin.count += 1
        note_stop(solution, customer)
        route.room += solution.demand[customer]
        saved += stop.onward
        stop.route, customer = <i32>solution.routes, stop.after
    solution.change += link(solution, before, customer) - saved
    note_stop(solution, before)
    note_stop(solution, customer)
    add_anchor(ruin, before)


cdef void cut_string(Solution* solution, Ruin* ruin, i32 customer, f64 longest) noexcept nogil:
    """Remove a string around a customer, half the time sparing a stretch within it."""
    cdef const Stop* stops = solution.stops
    cdef i32 route = stops[customer].route, first = customer, last = customer
    cdef isize size = solution.route_states[route].size, spared = 0, covered = 1
    cdef isize count = min(<isize>(1 + uniform(&solution.stream) * min(<f64>size, longest)), size)
    if 1 < count < size and next_bits(&solution.stream) & 1:
        spared = min(size - count, 1 - <isize>(MEAN_SPARED * log_of(uniform(&solution.stream))))
    cdef isize span = count + spared, back = below(&solution.stream, span)
    while covered <= back and stops[first].before < solution.customers:
        first, covered = stops[first].before, covered + 1
    while covered < span and stops[last].after < solution.customers:
        last, covered = stops[last].after, covered + 1
    for _ in range(span - covered):
        first = stops[first].before
    note_route(solution, route)
    add_anchor(ruin, solution.customers + route)
    if spared:
        back = 1 + below(&solution.stream, count - 1)
        for _ in range(count - back - 1):
            last = stops[last].before
        remove_string(solution, ruin, last, count - back)
        count = back
    remove_string(solution, ruin, first, count)


cdef void order_removed(Solution* solution, const Ruin* ruin, i32* order) noexcept nogil:
    """At random, by falling demand, farthest from the depot first, or nearest first."""
    cdef i32 keys[<int>MOST_REMOVED + 4]
    cdef int rule = below(&solution.stream, 11)
    cdef isize i, j, padded = (ruin.count + 3) & ~3
    cdef i32 place
    cdef f64 value
    for i in range(ruin.count):
        if rule < 4:
            value = uniform(&solution.stream)
        elif rule < 8:
            value = solution.demand[ruin.customers[i]] * (1 + 1e-3 * uniform(&solution.stream))
        else:
            value = arc_between(solution, <i32>solution.customers, ruin.customers[i])
        keys[i] = key_of(<f32>value, i)
    for i in range(4):
        keys[ruin.count + i] = LARGEST_KEY
    # Counting smaller keys has no branch to mispredict.
    for i in range(ruin.count):
        place = 0
        for j in range(padded):
            place += keys[j] < keys[i]
        order[place if rule == 10 else ruin.count - 1 - place] = <i32>i


cdef inline isize with_room(const Solution* solution, const i32* stops, isize count, f64 demand,
                            i32* out) noexcept nogil:
    cdef isize i, found = 0
    cdef i32 stop
    for i in range(count):
        stop = out[found] = stops[i]
        found += demand <= solution.route_states[solution.stops[stop].route].room
    return found


cdef inline i32 cheapest_gap(const Solution* solution, i32 customer, const i32* candidates,
                             isize count, bint is_planar) noexcept nogil:
    """The stop after which a customer costs least, of the candidates and those before them."""
    cdef const Stop* stops = solution.stops
    cdef const Stop* own = stops + customer
    cdef const Stop* stop
    cdef f32 direct, backward, forward, rounder = solution.rounder
    cdef i32 best = LARGEST_KEY
    cdef isize i
    for i in range(count):
        stop = stops + candidates[i]
        if is_planar:
            direct = planar_arc(rounder, own, stop)
            backward = planar_arc(rounder, own, stops + stop.before)
            forward = planar_arc(rounder, own, stops + stop.after)
        else:
            direct = arc_between(solution, customer, candidates[i])
            backward = arc_between(solution, customer, stop.before)
            forward = arc_between(solution, customer, stop.after)
        best = min(best, key_of(direct + backward - stop.inward, 2 * i),
                   key_of(direct + forward - stop.onward, 2 * i + 1))
    i = (best & INDEX) >> 1
    return candidates[i] if best & 1 else stops[candidates[i]].before


cdef inline bint insert_cheapest(Solution* solution, const Ruin* ruin, i32 customer) noexcept nogil:
    cdef i32 candidates[<int>NEAR + <int>MOST_ANCHORS]
    cdef f64 demand = solution.demand[customer]
    cdef isize width = solution.data.neighbour_count
    cdef isize count = with_room(solution, solution.neighbours + customer * width,
                                 min(width, <isize>NEAR), demand, candidates)
    count += with_room(solution, ruin.anchors, ruin.anchor_count, demand, candidates + count)
    if count == 0:
        return False
    cdef isize skipped = 2 if count > 2 and not next_bits(&solution.stream) & BLINK else 0
    cdef i32 before
    if solution.is_planar:
        before = cheapest_gap(solution, customer, candidates + skipped, count - skipped, True)
    else:
        before = cheapest_gap(solution, customer, candidates + skipped, count - skipped, False)
    cdef i32 after = solution.stops[before].after, route = solution.stops[before].route
    solution.change -= solution.stops[before].onward
    solution.change += link(solution, before, customer)
    solution.change += link(solution, customer, after)
    solution.stops[customer].route = route
    note_stop(solution, before)
    note_stop(solution, after)
    note_route(solution, route)
    solution.route_states[route].room -= demand
    solution.route_states[route].size += 1
    return True


cdef bint ruin_and_recreate(Solution* solution, i32 seed, f64 longest,
                            f64 threshold) noexcept nogil:
    cdef isize i, width = solution.data.neighbour_count
    cdef isize strings = 1 + below(&solution.stream, MOST_STRINGS)
    cdef i32 customer, route
    cdef i32 order[<int>MOST_REMOVED]
    cdef f64 expected = 0
    cdef Ruin ruin
    ruin.count = ruin.anchor_count = 0
    cut_string(solution, &ruin, seed, longest)
    for i in range(width):
        if solution.changed_route_count == strings:
            break
        customer = solution.neighbours[seed * width + i]
        route = solution.stops[customer].route
        if route < solution.routes and not solution.route_states[route].is_changed:
            cut_string(solution, &ruin, customer, longest)
    # Any route may pass by on its way out or back.
    add_anchor(&ruin, solution.customers + below(&solution.stream, solution.routes))
    add_anchor(&ruin, solution.customers + solution.spare)
    order_removed(solution, &ruin, order)
    for i in range(ruin.count):
        expected += ruin.detours[i]
    for i in range(ruin.count):
        if not insert_cheapest(solution, &ruin, ruin.customers[order[i]]):
            return False
        expected -= ruin.detours[order[i]]
        if solution.change + EXPECTED_SHARE * expected > threshold:
            return False
    return True
