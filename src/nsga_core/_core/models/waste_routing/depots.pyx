from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from nsga_core._core.maths cimport log_of
from nsga_core._core.models.waste_routing.annealing cimport Schedule, used_share, walk
from nsga_core._core.models.waste_routing.moves cimport rebase
from nsga_core._core.models.waste_routing.data cimport Data, arc
from nsga_core._core.models.waste_routing.solution cimport (
    NONE, Route, Search, Solution, copy_solution, price_of, restart, take_solution, value_of,
)
from nsga_core._core.models.waste_routing.tails cimport Head
from nsga_core._core.random cimport below, uniform
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, now, u8
from nsga_core._core.workspace cimport release, take

cdef f64 WARM_UP = 0.15  # the share of an annealing run that comes before the first trial
cdef f64 ROUND = 2  # moves for each customer concerned, between looks at a trial's progress
cdef f64 LOOKAHEAD = 3  # a trial goes on if so many rounds like the last would reach the goal
cdef f64 OVERRUN = 1.2  # of the schedule, to finish a trial
cdef int PROPOSALS = 6  # a trial is the best of up to 2 ** PROPOSALS proposals, or more

# What each route would cost from each depot, with its customers unchanged.
cdef struct Estimate:
    f64* costs  # route slots by depots
    f64* room
    u8* candidate


cdef bint depots_are_a_choice(const Search* search) noexcept nogil:
    cdef isize depot
    for depot in range(search.data.depots if search.data.depots > 1 else 0):
        if search.allowances[depot].cost > 0:
            return True
    return False


cdef void take_estimate(Search* search, Estimate* estimate) noexcept nogil:
    cdef isize depots = search.data.depots
    memset(estimate, 0, sizeof(Estimate))
    estimate.costs = <f64*>take(search.scratch, search.now.totals.slots * depots, sizeof(f64))
    estimate.room = <f64*>take(search.scratch, depots, sizeof(f64))
    estimate.candidate = <u8*>take(search.scratch, depots, 1)


cdef void fill_estimate(const Search* search, Estimate* estimate) noexcept nogil:
    cdef const Data* data = search.data
    cdef const Route* route
    cdef Head head = Head(0, 0, 0, 0)
    cdef isize number, depot
    cdef i32 last, customer
    cdef f64 least
    for number in range(search.now.totals.slots):
        route = search.now.routes + number
        for depot in range(data.depots if route.size else 0):
            least, last, customer = INFINITY, route.last, route.first
            while customer != NONE:
                least = min(least, arc(data, data.customers + depot, customer)
                            - arc(data, last, customer)
                            + price_of(search, &head, last, 2 * depot + (route.base & 1)).tail_arc)
                last, customer = customer, search.now.stops[customer].after
                if data.visits:  # the way out of a route matters far more than its rotation
                    break
            estimate.costs[number * data.depots + depot] = search.rate * least


cdef inline f64 room_at(const Search* search, isize depot) noexcept nogil:
    return min(search.allowances[depot].load, search.allowances[depot].vehicles * search.usual_load)


cdef inline isize cheapest_with_room(const f64* costs, const f64* room, isize depots,
                                     f64 needed) noexcept nogil:
    cdef isize depot, best = NONE
    for depot in range(depots):
        if room[depot] > needed and (best == NONE or costs[depot] < costs[best]):
            best = depot
    return best


cdef f64 start_rooms(const Search* search, Estimate* estimate, const u8* is_open) noexcept nogil:
    cdef isize depot
    cdef f64 opening = 0
    for depot in range(search.data.depots):
        estimate.room[depot] = room_at(search, depot) if is_open[depot] else -INFINITY
        opening += search.allowances[depot].cost * is_open[depot]
    return opening


cdef f64 estimate_cost(const Search* search, Estimate* estimate, const u8* is_open) noexcept nogil:
    """Routes go to the cheapest depots with room, and may be shared between them."""
    cdef isize number, depot, depots = search.data.depots
    cdef f64 load, left, part, total = start_rooms(search, estimate, is_open)
    for number in range(search.now.totals.slots):
        load = left = max(search.now.routes[number].load, 1e-9 * search.load_unit)
        while left > 0 and search.now.routes[number].size:
            depot = cheapest_with_room(estimate.costs + number * depots, estimate.room, depots, 0)
            if depot == NONE:
                return total
            part = min(left, estimate.room[depot])
            total += estimate.costs[number * depots + depot] * part / load
            estimate.room[depot] -= part
            left -= part
    return total


cdef isize pick(Search* search, const u8* is_open, bint state, isize avoided) noexcept nogil:
    """A random depot that costs something and is open or closed, or NONE."""
    cdef isize depot, seen = 0, chosen = NONE
    for depot in range(search.data.depots):
        if is_open[depot] == state and depot != avoided and search.allowances[depot].cost > 0:
            seen += 1
            if below(&search.stream, seen) == 0:
                chosen = depot
    return chosen


cdef void open_enough(Search* search, u8* is_open, isize avoided) noexcept nogil:
    cdef isize depot
    cdef f64 missing = 0
    cdef bint any_open = False
    for depot in range(search.data.depots):
        missing += search.now.depots[depot].load * (1 - 1e-9)
        missing -= room_at(search, depot) if is_open[depot] else 0
        any_open |= is_open[depot]
    while missing > 0 or not any_open:
        depot = pick(search, is_open, False, avoided)
        depot = avoided if depot == NONE else depot
        if depot == NONE or is_open[depot]:
            return
        is_open[depot] = any_open = True
        missing -= room_at(search, depot)


cdef void vary(Search* search, u8* is_open) noexcept nogil:
    """Close up to two depots and open up to two others, or as many as the demand needs."""
    cdef int kind = below(&search.stream, 10)
    cdef int closes = 0 if kind == 0 else 1 if kind < 7 else 2
    cdef int opens = 0 if kind == 1 else 2 if kind == 6 or kind == 9 else 1
    cdef isize depot, closed = NONE
    for _ in range(closes):
        depot = pick(search, is_open, True, NONE)
        if depot != NONE:
            is_open[depot], closed = False, depot
    for _ in range(opens):
        depot = pick(search, is_open, False, closed)
        if depot != NONE:
            is_open[depot] = True
    open_enough(search, is_open, closed)


cdef int guess_depots(Search* search, u8* is_open) noexcept nogil:
    cdef int mark = search.scratch.used
    cdef isize depot, depots = search.data.depots
    cdef Estimate estimate
    take_estimate(search, &estimate)
    if search.scratch.failed:
        return release(search.scratch, mark, NO_MEMORY)
    fill_estimate(search, &estimate)
    for depot in range(depots):
        is_open[depot] = search.allowances[depot].cost == 0
    open_enough(search, is_open, NONE)
    cdef f64 cost, least = estimate_cost(search, &estimate, is_open)
    cdef f64 work = <f64>search.now.totals.slots * depots
    for _ in range(<isize>min(20.0 * depots, 5e7 / work)):
        memcpy(estimate.candidate, is_open, depots)
        vary(search, estimate.candidate)
        cost = estimate_cost(search, &estimate, estimate.candidate)
        if cost < least:
            least = cost
            memcpy(is_open, estimate.candidate, depots)
    return release(search.scratch, mark, OK)


cdef bint propose(Search* search, Estimate* estimate, u8* is_open) noexcept nogil:
    """The best, by the estimate, of a few random changes."""
    cdef isize depot, depots = search.data.depots
    cdef f64 cost, least = INFINITY
    cdef bint differs
    for _ in range(1 << below(&search.stream, PROPOSALS + (depots > 12) + (depots > 24))):
        for depot in range(depots):
            estimate.candidate[depot] = search.now.depots[depot].is_open
        vary(search, estimate.candidate)
        differs = False
        for depot in range(depots):
            differs |= estimate.candidate[depot] != search.now.depots[depot].is_open
        cost = estimate_cost(search, estimate, estimate.candidate) if differs else INFINITY
        if cost < least:
            least = cost
            memcpy(is_open, estimate.candidate, depots)
    return least < INFINITY


cdef isize move_routes(Search* search, Estimate* estimate, const u8* is_open,
                       i32* focus) noexcept nogil:
    """Move whole routes to the new set of depots. Lists the customers of the depots concerned."""
    cdef isize i, depot, count = 0, depots = search.data.depots, slots = search.now.totals.slots
    cdef const Route* routes = search.now.routes
    cdef const f64* costs = estimate.costs
    cdef u8* concerned = estimate.candidate
    cdef i32 number, best
    cdef f64 gain, greatest
    start_rooms(search, estimate, is_open)
    for depot in range(depots):
        estimate.room[depot] -= search.now.depots[depot].load
        concerned[depot] = False
    for depot in range(depots):
        if not is_open[depot] or search.now.depots[depot].is_open:
            continue
        # A new depot takes the routes that gain most from it, and at least one.
        while estimate.room[depot] > 0:
            best, greatest = NONE, -INFINITY
            for number in range(slots):
                if routes[number].size and routes[number].base >> 1 != depot:
                    gain = (costs[number * depots + (routes[number].base >> 1)]
                            - costs[number * depots + depot])
                    if gain > greatest:
                        best, greatest = number, gain
            if best == NONE or (concerned[depot] and (
                    greatest <= 0 or routes[best].load > estimate.room[depot])):
                break
            move_route(search, estimate, best, depot)
    for number in range(slots):
        if routes[number].size and not is_open[routes[number].base >> 1]:
            depot = cheapest_with_room(costs + number * depots, estimate.room, depots,
                                       0.5 * routes[number].load)
            if depot == NONE:
                depot = cheapest_with_room(costs + number * depots, estimate.room, depots, -1e300)
            move_route(search, estimate, number, depot)
    for depot in range(depots):
        search.now.depots[depot].is_open = is_open[depot]
    for i in range(search.member_count):
        focus[count] = search.members[i]
        count += concerned[routes[search.now.stops[search.members[i]].route].base >> 1]
    restart(search)
    return count


cdef inline void move_route(Search* search, Estimate* estimate, i32 number,
                            isize depot) noexcept nogil:
    cdef const Route* route = search.now.routes + number
    estimate.room[route.base >> 1] += route.load
    estimate.room[depot] -= route.load
    estimate.candidate[route.base >> 1] = estimate.candidate[depot] = True
    rebase(search, number, <i32>(2 * depot + (route.base & 1)))  # it keeps its slot


cdef int try_depots(Search* search, const Schedule* schedule) noexcept nogil:
    cdef const Data* data = search.data
    cdef int mark = search.scratch.used, inner_mark
    cdef Solution before
    cdef Estimate estimate
    cdef u8* is_open = <u8*>take(search.scratch, data.depots, 1)
    cdef i32* focus = <i32*>take(search.scratch, data.customers, sizeof(i32))
    take_solution(search.scratch, data, &before)
    if search.scratch.failed:
        return release(search.scratch, mark, NO_MEMORY)

    cdef f64 started = now(), done = 0, goal, value, previous
    cdef isize count, stride
    cdef bint is_stale = True
    # A trial ends warm, so it is only fair to compare it with a warm solution.
    while used_share(search, schedule, done, started) < WARM_UP:
        walk(search, search.members, search.member_count, 100, schedule.temperature, True)
        done += 100
    inner_mark = search.scratch.used
    while used_share(search, schedule, done, started) < 1:
        if is_stale:
            release(search.scratch, inner_mark, OK)
            take_estimate(search, &estimate)
            if search.scratch.failed:
                return release(search.scratch, mark, NO_MEMORY)
            fill_estimate(search, &estimate)
            copy_solution(data, &search.now, &before)
        done += 20
        is_stale = False
        if not propose(search, &estimate, is_open):
            continue
        goal = (value_of(search, &before.totals)
                - schedule.temperature * search.unit * log_of(uniform(&search.stream)))
        count = move_routes(search, &estimate, is_open, focus)
        stride = <isize>min(ROUND * count + 20, 3000)
        value = value_of(search, &search.now.totals)
        # The routes adapt for as long as their progress promises to reach the goal.
        while count and value > goal and used_share(search, schedule, done, started) < OVERRUN:
            walk(search, focus, count, stride, schedule.temperature, False)
            done += stride
            previous, value = value, value_of(search, &search.now.totals)
            if LOOKAHEAD * (previous - value) < value - goal:
                break
        is_stale = value <= goal
        if not is_stale:
            copy_solution(data, &before, &search.now)
            restart(search)
    return release(search.scratch, mark, OK)
