from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.models.bioenergy.data cimport Data, Link, can_follow, distance_value, link_of
from nsga_core._core.models.bioenergy.linear_program cimport add_delivery, add_stop
from nsga_core._core.models.bioenergy.routes cimport (
    Route, copy_route, place_of, route_distance, shorten,
)
from nsga_core._core.models.bioenergy.solution cimport (
    NONE, Solution, Visit, emission_price, list_link, visit_at,
)
from nsga_core._core.solvers.simplex cimport (
    admit, close_column, commit, compact, optimise, reoptimise, undo,
)
from nsga_core._core.solvers.sparse_program cimport Program, needs_refactoring
from nsga_core._core.solvers.status cimport CUT_OFF, OPTIMAL, SolverStatus
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch, take


cdef void take_draft(Scratch* scratch, const Data* data, Draft* draft) noexcept nogil:
    cdef isize tours = max(<isize>MOST_TOURS, data.vehicles)
    memset(draft, 0, sizeof(Draft))
    draft.tours = <isize*>take(scratch, tours, sizeof(isize))
    draft.periods = <isize*>take(scratch, tours, sizeof(isize))
    draft.routes = <Route*>take(scratch, tours, sizeof(Route))
    draft.memory = <i32*>take(scratch, 2 * tours * data.centres, sizeof(i32))


cdef inline bint visits_twice(const Solution* solution, const Draft* draft) noexcept nogil:
    cdef isize slot, other, place, tour
    cdef const Route* route
    for slot in range(draft.count):
        route = &draft.routes[slot]
        for place in range(route.length):
            tour = visit_at(solution, draft.periods[slot], route.site, route.centres[place]).tour
            if tour >= 0 and tour != draft.tours[slot] and slot_of(draft, tour) == NONE:
                return True
            for other in range(slot):
                if (draft.periods[other] == draft.periods[slot]
                        and draft.routes[other].site == route.site
                        and place_of(&draft.routes[other], route.centres[place]) >= 0):
                    return True
    return False


cdef inline void open_tour(Solution* solution, Draft* draft, isize slot) noexcept nogil:
    """Change a tour's columns in the program."""
    cdef const Data* data = solution.data
    cdef isize tour = draft.tours[slot], period = draft.periods[slot], place
    cdef const Route* old = &solution.routes[tour]
    cdef const Route* new = &draft.routes[slot]
    cdef i32* columns = new.centres + data.centres
    cdef const Visit* visit
    for place in range(old.length):
        visit = visit_at(solution, period, old.site, old.centres[place])
        if visit.column >= 0 and (new.site != old.site or place_of(new, old.centres[place]) < 0):
            close_column(&solution.lp, visit.column)
    for place in range(new.length):
        visit = visit_at(solution, period, new.site, new.centres[place])
        columns[place] = visit.column
        if visit.tour != tour:
            columns[place] = add_stop(solution, tour, new.site, new.centres[place])
            if columns[place] >= 0:
                admit(&solution.lp, columns[place])


cdef inline f64 open_link(Solution* solution, i32 number) noexcept nogil:
    cdef const Data* data = solution.data
    cdef Link link = link_of(data, number)
    cdef f64 cost = data.link_cost[link.site * data.markets + link.market]
    cdef isize period
    cdef i32 column
    for period in range(data.periods):
        if solution.is_linked[number]:
            column = solution.link_columns[number * data.periods + period]
            if column >= 0:
                close_column(&solution.lp, column)
        else:
            column = add_delivery(solution, number, link, period, 0)
            if column >= 0:
                admit(&solution.lp, column)
    return -cost if solution.is_linked[number] else cost


cdef inline void adopt(Solution* solution, const Draft* draft) noexcept nogil:
    cdef isize slot, place
    cdef Route* route
    for slot in range(draft.count):
        route = &solution.routes[draft.tours[slot]]
        for place in range(route.length):
            visit_at(solution, draft.periods[slot], route.site, route.centres[place])[0] = Visit(
                NONE, NONE)
    for slot in range(draft.count):
        route = &solution.routes[draft.tours[slot]]
        solution.stop_count += draft.routes[slot].length - route.length
        copy_route(&draft.routes[slot], route)
        for place in range(route.length):
            visit_at(solution, draft.periods[slot], route.site, route.centres[place])[0] = Visit(
                <i32>draft.tours[slot], draft.routes[slot].centres[solution.data.centres + place])
        shorten(solution.data, route, 2)
    for slot in range(draft.link_count):
        if not solution.is_linked[draft.links[slot]]:
            list_link(solution, draft.links[slot])
            continue
        place = 0
        while solution.links[place] != draft.links[slot]:
            place += 1
        solution.link_count -= 1
        solution.links[place] = solution.links[solution.link_count]
        solution.is_linked[draft.links[slot]] = False


cdef inline bint has_roads_home(const Data* data, const Route* route) noexcept nogil:
    cdef isize place
    for place in range(route.length):
        if not can_follow(data, route.site, -1, route.centres[place]):
            return False
    return True


cdef inline f64 driving_change(const Solution* solution, const Draft* draft) noexcept nogil:
    """What the change adds to the value of the tours' arcs. Infinite if one is missing."""
    cdef const Data* data = solution.data
    cdef isize slot, vehicle
    cdef f64 distance, change = 0, price = emission_price(solution)
    for slot in range(draft.count):
        distance = route_distance(data, &draft.routes[slot])
        if distance >= data.no_road or not has_roads_home(data, &draft.routes[slot]):
            return INFINITY
        distance -= route_distance(data, &solution.routes[draft.tours[slot]])
        vehicle = draft.tours[slot] - draft.periods[slot] * data.vehicles
        change += distance_value(data, price, vehicle) * distance
    return change


cdef inline bint fits(const Solution* solution, const Draft* draft, isize* growth) noexcept nogil:
    """Whether there is a change, and room for it. `growth` gets the stops and links it adds."""
    cdef const Data* data = solution.data
    cdef isize slot, stops = 0, links = 0, columns = draft.link_count * data.periods
    for slot in range(draft.count):
        stops += draft.routes[slot].length - solution.routes[draft.tours[slot]].length
        columns += draft.routes[slot].length
    for slot in range(draft.link_count):
        links += -1 if solution.is_linked[draft.links[slot]] else 1
    growth[0] = stops + links
    return (draft.count + draft.link_count > 0
            and solution.lp.count + columns <= solution.lp.most_columns
            and solution.stop_count + stops <= data.stop_slots
            and solution.link_count + links <= data.link_slots
            and not visits_twice(solution, draft))


cdef SolverStatus impose(Solution* solution, Draft* draft) noexcept nogil:
    cdef isize slot, growth = 0
    if not fits(solution, draft, &growth) or driving_change(solution, draft) == INFINITY:
        return CUT_OFF
    for slot in range(draft.count):
        open_tour(solution, draft, slot)
    adopt(solution, draft)
    cdef SolverStatus status = optimise(&solution.lp, &solution.deadline)
    return maintain(solution) if status == OPTIMAL else status


cdef bint attempt(Solution* solution, Draft* draft, f64 allowance) noexcept nogil:
    """Make the change if it loses less than `allowance`. Of equal plans, the smaller wins."""
    cdef Program* lp = &solution.lp
    cdef isize slot, growth = 0
    if not fits(solution, draft, &growth):
        return False
    cdef f64 driving = driving_change(solution, draft)
    if driving == INFINITY:
        return False
    cdef f64 cutoff = lp.value - driving + (allowance if growth <= 0 or draft.may_grow else 0)
    cutoff += solution.least_gain * (0.5 if growth < 0 else -1)
    for slot in range(draft.count):
        open_tour(solution, draft, slot)
    for slot in range(draft.link_count):
        cutoff -= open_link(solution, draft.links[slot])
    if reoptimise(lp, cutoff) != OPTIMAL:
        undo(lp)
        return False
    commit(lp)
    adopt(solution, draft)
    return True


cdef SolverStatus maintain(Solution* solution) noexcept nogil:
    """Clear away the columns and etas that changes leave behind, once they slow the program."""
    cdef const Data* data = solution.data
    cdef isize live = solution.stop_count + solution.link_count * data.periods, i, place
    cdef isize most_columns = solution.fixed_columns + live + live // 2 + 16
    if not needs_refactoring(&solution.lp) and solution.lp.count < most_columns:
        return OPTIMAL
    cdef const i32* renumbered = compact(&solution.lp, solution.fixed_columns)
    cdef const Route* route
    cdef i32* column
    for i in range(data.tours):
        route = &solution.routes[i]
        for place in range(route.length):
            column = &visit_at(solution, i // data.vehicles, route.site,
                               route.centres[place]).column
            column[0] = renumbered[column[0]] if column[0] >= 0 else NONE
    for i in range(solution.link_count):
        for place in range(data.periods):
            column = &solution.link_columns[solution.links[i] * data.periods + place]
            column[0] = renumbered[column[0]] if column[0] >= 0 else NONE
    return optimise(&solution.lp, &solution.deadline)
