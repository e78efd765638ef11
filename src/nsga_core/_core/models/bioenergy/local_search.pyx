from nsga_core._core.deadline cimport is_expired
from nsga_core._core.maths cimport log_of
from nsga_core._core.models.bioenergy.data cimport Data, Link, link_number, link_of
from nsga_core._core.models.bioenergy.drafts cimport Draft, attempt, edit, maintain, toggle_link
from nsga_core._core.models.bioenergy.routes cimport (
    Route, best_place, insert_at, place_of, remove_at, shorten,
)
from nsga_core._core.models.bioenergy.solution cimport NONE, Solution, is_short, visit_at
from nsga_core._core.random cimport below, uniform
from nsga_core._core.solvers.status cimport OPTIMAL, SolverStatus
from nsga_core._core.types cimport f64, i32, isize

cdef enum:
    MOST_EFFORT = 200000  # for one program; on a large one, rebuilding gains more than moves

cdef enum Move:
    DROP
    ADD
    REPLACE
    TRANSFER
    EXCHANGE
    SWAP_VEHICLES
    MERGE
    REBASE
    SWAP_PLANTS
    RESCHEDULE
    NEW_TOUR
    MOVES

# All but the first remove a link.
cdef enum LinkMove:
    BUILD_LINK
    DROP_LINK
    OTHER_MARKET
    OTHER_PLANT
    OTHER_PLANT_AND_MARKET
    MERGE_TWO  # of one product, into one from some plant
    SPLIT_IN_TWO
    REPLACE_TWO
    TRADE_PRODUCTS  # between two plants
    TRADE_PRODUCTS_AND_MARKETS
    LINK_MOVES

# One draw in so many.
cdef enum:
    ODDS_OF_ANY_CENTRE = 8
    ODDS_OF_ANY_PLANT = 3
    ODDS_OF_SECOND_MOVE = 4


cdef inline isize some_plant(Solution* solution) noexcept nogil:
    return solution.plants[below(&solution.stream, solution.plant_count)]


cdef inline isize near_centre(Solution* solution, isize centre) noexcept nogil:
    cdef const Data* data = solution.data
    if data.neighbours < data.centres and below(&solution.stream, ODDS_OF_ANY_CENTRE) == 0:
        return below(&solution.stream, data.centres)
    return data.near[centre * data.neighbours + below(&solution.stream, data.neighbours)]


cdef inline isize near_vehicle(Solution* solution, isize period, isize centre) noexcept nogil:
    """Often one that calls near the centre, and otherwise any."""
    cdef isize _plant, tour, first = below(&solution.stream, solution.plant_count)
    centre = near_centre(solution, centre)
    for _plant in range(solution.plant_count if below(&solution.stream, 2) else 0):
        first = first + 1 if first + 1 < solution.plant_count else 0
        tour = visit_at(solution, period, solution.plants[first], centre).tour
        if tour >= 0:
            return tour - period * solution.data.vehicles
    return below(&solution.stream, solution.data.vehicles)


cdef inline bint put(const Data* data, Route* route, isize centre) noexcept nogil:
    """False if the centre is out of reach and no shortcut either, so of no use."""
    cdef f64 added = 0
    if place_of(route, centre) >= 0:
        return True
    cdef isize place = best_place(data, route, centre, &added)
    insert_at(route, place, centre)
    return data.can_haul[centre * data.sites + route.site] or added < 0


cdef inline bint change_two_tours(Solution* solution, int move, Route* route, isize place,
                                  Route* other) noexcept nogil:
    cdef const Data* data = solution.data
    cdef isize centre
    if other.length == 0:
        other.site = (route.site if below(&solution.stream, ODDS_OF_ANY_PLANT)
                      else some_plant(solution))
    if move == SWAP_VEHICLES:
        route[0], other[0] = other[0], route[0]
    elif move == SWAP_PLANTS:
        route.site, other.site = other.site, route.site
        shorten(data, route, 1)
        shorten(data, other, 1)
        return route.site != other.site
    elif move == MERGE:
        while route.length:
            centre = remove_at(route, route.length - 1)
            if data.can_haul[centre * data.sites + other.site]:
                put(data, other, centre)
    else:
        centre = remove_at(route, place)
        if move == EXCHANGE and other.length and not put(
                data, route, remove_at(other, below(&solution.stream, other.length))):
            return False
        return put(data, other, centre)
    return True


cdef bint change_tours(Solution* solution, Draft* draft, isize period,
                       isize vehicle) noexcept nogil:
    cdef const Data* data = solution.data
    cdef int move = below(&solution.stream, MOVES)
    cdef isize place, centre, partner, site
    cdef Route* other
    if move == NEW_TOUR:
        vehicle = below(&solution.stream, data.vehicles)
    cdef Route* route = edit(solution, draft, period, vehicle)
    if route.length == 0:
        route.site = some_plant(solution)
        return put(data, route, below(&solution.stream, data.centres))
    place = below(&solution.stream, route.length)
    centre = route.centres[place]
    if move == DROP:
        remove_at(route, place)
        return True
    if move == ADD or move == REPLACE or move == NEW_TOUR:
        partner = near_centre(solution, centre)
        if place_of(route, partner) >= 0:
            return False
        if move == REPLACE:
            remove_at(route, place)
        return put(data, route, partner)
    if move == REBASE:
        site, route.site = route.site, some_plant(solution)
        shorten(data, route, 1)
        return site != route.site and data.can_haul[centre * data.sites + route.site]
    if move == RESCHEDULE:
        period += 2 * below(&solution.stream, 2) - 1
        if not 0 <= period < data.periods:
            return False
        partner = busy_vehicle(solution, period, route.site)
        move = EXCHANGE if below(&solution.stream, 2) else TRANSFER
    elif move == SWAP_VEHICLES:
        partner = below(&solution.stream, data.vehicles)
    else:
        partner = near_vehicle(solution, period, centre)
    other = edit(solution, draft, period, partner)
    return other != route and change_two_tours(solution, move, route, place, other)


cdef inline bint build_link(Solution* solution, Draft* draft, isize product, isize site,
                            isize market) noexcept nogil:
    """To the given market, or if that is NONE or of no use, to the cheapest of a few."""
    cdef const Data* data = solution.data
    cdef isize best = NONE, tries = 1 + below(&solution.stream, 3 + data.markets // 4), _try
    cdef const f64* cost = data.link_cost + site * data.markets
    if market != NONE:
        tries = 1
    for _try in range(4 + 2 * tries):
        if market == NONE:
            market = below(&solution.stream, data.markets)
        if (data.can_link[site * data.markets + market]
                and not solution.is_linked[link_number(data, product, site, market)]):
            best, tries = market if best == NONE or cost[market] < cost[best] else best, tries - 1
        if tries == 0:
            break
        market = NONE
    if best != NONE:
        toggle_link(draft, link_number(data, product, site, best))
    return best != NONE


cdef inline void remove_link(Solution* solution, Draft* draft, isize product,
                             isize site) noexcept nogil:
    """Some link of that product, or from that site, whichever is not NONE."""
    cdef isize _try
    cdef i32 number
    cdef Link link
    for _try in range(solution.link_count):
        number = solution.links[below(&solution.stream, solution.link_count)]
        link = link_of(solution.data, number)
        if link.product == product or link.site == site:
            toggle_link(draft, number)
            return


cdef inline bint change_links(Solution* solution, Draft* draft) noexcept nogil:
    cdef const Data* data = solution.data
    cdef int kind = below(&solution.stream, LINK_MOVES)
    cdef isize site = some_plant(solution)
    if kind == BUILD_LINK or solution.link_count == 0:
        return build_link(solution, draft, below(&solution.stream, data.products), site, NONE)
    cdef i32 number = solution.links[below(&solution.stream, solution.link_count)]
    cdef Link link = link_of(data, number), second
    toggle_link(draft, number)
    if kind == DROP_LINK:
        return True
    if kind == OTHER_MARKET:
        return build_link(solution, draft, link.product, link.site, NONE)
    if kind >= TRADE_PRODUCTS:
        remove_link(solution, draft, NONE, site)
        second = link_of(data, draft.links[draft.link_count - 1])
        return (build_link(solution, draft, second.product, link.site,
                           second.market if kind == TRADE_PRODUCTS else NONE)
                and build_link(solution, draft, link.product, site,
                               link.market if kind == TRADE_PRODUCTS else NONE))
    if kind == MERGE_TWO or kind == REPLACE_TWO:
        remove_link(solution, draft, link.product, NONE)
    if kind == SPLIT_IN_TWO or kind == REPLACE_TWO:
        build_link(solution, draft, link.product, link.site, NONE)
    return build_link(solution, draft, link.product, site,
                      link.market if kind == OTHER_PLANT else NONE)


cdef inline bint draw_change(Solution* solution, Draft* draft) noexcept nogil:
    draft.count = draft.link_count = 0
    cdef isize items = solution.stop_count + solution.link_count + 4
    if below(&solution.stream, items) > solution.stop_count + 1:
        return change_links(solution, draft)
    cdef isize period = below(&solution.stream, solution.data.periods)
    cdef isize vehicle = busy_vehicle(solution, period, NONE)
    if not change_tours(solution, draft, period, vehicle):
        return False
    if below(&solution.stream, ODDS_OF_SECOND_MOVE):
        return True
    # A second move, mostly on a tour that the first has touched.
    cdef isize slot = below(&solution.stream, draft.count + 1)
    if slot == draft.count:
        return change_tours(solution, draft, period, busy_vehicle(solution, period, NONE))
    period = draft.periods[slot]
    return change_tours(solution, draft, period,
                        draft.tours[slot] - period * solution.data.vehicles)


cdef SolverStatus descend(Solution* solution, Draft* draft, isize moves,
                          f64 temperature) noexcept nogil:
    """Anneal down to nothing. An elastic solution stops as soon as it meets all demand."""
    cdef isize move
    cdef SolverStatus status = OPTIMAL
    cdef f64 allowance = 0
    for move in range(moves if solution.plant_count else 0):
        if solution.lp.effort > MOST_EFFORT or (move & 31 == 31 and is_expired(&solution.deadline)):
            break
        if not draw_change(solution, draft):
            continue
        if temperature:
            allowance = -temperature * (1 - <f64>move / moves) * log_of(uniform(&solution.stream))
        if attempt(solution, draft, allowance):
            status = maintain(solution)
            if status != OPTIMAL or (solution.elastic and not is_short(solution)):
                break
    return status
