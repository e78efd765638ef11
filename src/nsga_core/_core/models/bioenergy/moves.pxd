# Random changes to tours and links, and the descent that tries them.
from nsga_core._core.maths cimport log_of
from nsga_core._core.models.bioenergy.chain cimport Data, Link, link_number, link_of
from nsga_core._core.models.bioenergy.design cimport NONE, Design, is_short, visit_at
from nsga_core._core.models.bioenergy.drafts cimport Draft, attempt, edit, maintain, toggle_link
from nsga_core._core.models.bioenergy.routes cimport (
    Route, best_place, insert_at, place_of, remove_at, shorten,
)
from nsga_core._core.random cimport below, uniform
from nsga_core._core.types cimport INTERRUPTED, OK, f64, i32, isize, now
from nsga_core._core.workspace cimport interrupted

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


cdef inline isize some_plant(Design* design) noexcept nogil:
    return design.plants[below(&design.stream, design.plant_count)]


cdef inline isize near_centre(Design* design, isize centre) noexcept nogil:
    cdef const Data* data = design.data
    if data.neighbours < data.centres and below(&design.stream, 8) == 0:
        return below(&design.stream, data.centres)
    return data.near[centre * data.neighbours + below(&design.stream, data.neighbours)]


cdef inline isize near_vehicle(Design* design, isize period, isize centre) noexcept nogil:
    """Often one that calls near the centre, and otherwise any."""
    cdef isize _plant, tour, first = below(&design.stream, design.plant_count)
    centre = near_centre(design, centre)
    for _plant in range(design.plant_count if below(&design.stream, 2) else 0):
        first = first + 1 if first + 1 < design.plant_count else 0
        tour = visit_at(design, period, design.plants[first], centre).tour
        if tour >= 0:
            return tour - period * design.data.vehicles
    return below(&design.stream, design.data.vehicles)


cdef inline isize busy_vehicle(Design* design, isize period, isize site) noexcept nogil:
    """One with a tour from the site, or from anywhere if that is NONE. Failing that, any."""
    cdef isize vehicles = design.data.vehicles, vehicle = below(&design.stream, vehicles), _try
    cdef const Route* route
    for _try in range(3 * vehicles):
        route = &design.routes[period * vehicles + vehicle]
        if route.length and (site == NONE or route.site == site):
            break
        vehicle = below(&design.stream, vehicles)
    return vehicle


cdef inline bint put(const Data* data, Route* route, isize centre) noexcept nogil:
    """False if the centre is out of reach and no shortcut either, so of no use."""
    cdef f64 added = 0
    if place_of(route, centre) >= 0:
        return True
    cdef isize place = best_place(data, route, centre, &added)
    insert_at(route, place, centre)
    return data.can_haul[centre * data.sites + route.site] or added < 0


cdef inline bint change_two_tours(Design* design, int move, Route* route, isize place,
                                  Route* other) noexcept nogil:
    cdef const Data* data = design.data
    cdef isize centre
    if other.length == 0:
        other.site = route.site if below(&design.stream, 3) else some_plant(design)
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
                data, route, remove_at(other, below(&design.stream, other.length))):
            return False
        return put(data, other, centre)
    return True


cdef inline bint change_tours(Design* design, Draft* draft, isize period,
                              isize vehicle) noexcept nogil:
    """False if the move that was drawn makes no sense."""
    cdef const Data* data = design.data
    cdef int move = below(&design.stream, MOVES)
    cdef isize place, centre, partner, site
    cdef Route* other
    if move == NEW_TOUR:
        vehicle = below(&design.stream, data.vehicles)
    cdef Route* route = edit(design, draft, period, vehicle)
    if route.length == 0:
        route.site = some_plant(design)
        return put(data, route, below(&design.stream, data.centres))
    place = below(&design.stream, route.length)
    centre = route.centres[place]
    if move == DROP:
        remove_at(route, place)
        return True
    if move == ADD or move == REPLACE or move == NEW_TOUR:
        partner = near_centre(design, centre)
        if place_of(route, partner) >= 0:
            return False
        if move == REPLACE:
            remove_at(route, place)
        return put(data, route, partner)
    if move == REBASE:
        site, route.site = route.site, some_plant(design)
        shorten(data, route, 1)
        return site != route.site and data.can_haul[centre * data.sites + route.site]
    if move == RESCHEDULE:
        period += 2 * below(&design.stream, 2) - 1
        if not 0 <= period < data.periods:
            return False
        partner = busy_vehicle(design, period, route.site)
        move = EXCHANGE if below(&design.stream, 2) else TRANSFER
    elif move == SWAP_VEHICLES:
        partner = below(&design.stream, data.vehicles)
    else:
        partner = near_vehicle(design, period, centre)
    other = edit(design, draft, period, partner)
    return other != route and change_two_tours(design, move, route, place, other)


cdef inline bint build_link(Design* design, Draft* draft, isize product, isize site,
                            isize market) noexcept nogil:
    """To the given market, or if that is NONE or of no use, to the cheapest of a few."""
    cdef const Data* data = design.data
    cdef isize best = NONE, tries = 1 + below(&design.stream, 3 + data.markets // 4), _try
    cdef const f64* cost = data.link_cost + site * data.markets
    if market != NONE:
        tries = 1
    for _try in range(4 + 2 * tries):
        if market == NONE:
            market = below(&design.stream, data.markets)
        if (data.can_link[site * data.markets + market]
                and not design.is_linked[link_number(data, product, site, market)]):
            best, tries = market if best == NONE or cost[market] < cost[best] else best, tries - 1
        if tries == 0:
            break
        market = NONE
    if best != NONE:
        toggle_link(draft, link_number(data, product, site, best))
    return best != NONE


cdef inline void remove_link(Design* design, Draft* draft, isize product,
                             isize site) noexcept nogil:
    """Some link of that product, or from that site, whichever is not NONE."""
    cdef isize _try
    cdef i32 number
    cdef Link link
    for _try in range(design.link_count):
        number = design.links[below(&design.stream, design.link_count)]
        link = link_of(design.data, number)
        if link.product == product or link.site == site:
            toggle_link(draft, number)
            return


cdef inline bint change_links(Design* design, Draft* draft) noexcept nogil:
    cdef const Data* data = design.data
    cdef int kind = below(&design.stream, 10)
    cdef isize site = some_plant(design)
    if kind == 0 or design.link_count == 0:
        return build_link(design, draft, below(&design.stream, data.products), site, NONE)
    cdef i32 number = design.links[below(&design.stream, design.link_count)]
    cdef Link link = link_of(data, number), second
    toggle_link(draft, number)
    if kind == 1:
        return True
    if kind == 2:
        return build_link(design, draft, link.product, link.site, NONE)
    if kind >= 8:  # two plants trade products
        remove_link(design, draft, NONE, site)
        second = link_of(data, draft.links[draft.link_count - 1])
        return (build_link(design, draft, second.product, link.site,
                           second.market if kind == 8 else NONE)
                and build_link(design, draft, link.product, site,
                               link.market if kind == 8 else NONE))
    if kind == 5 or kind == 7:
        remove_link(design, draft, link.product, NONE)
    if kind == 6 or kind == 7:
        build_link(design, draft, link.product, link.site, NONE)
    return build_link(design, draft, link.product, site, link.market if kind == 3 else NONE)


cdef inline bint draw_change(Design* design, Draft* draft) noexcept nogil:
    draft.count = draft.link_count = 0
    if below(&design.stream, design.stop_count + design.link_count + 4) > design.stop_count + 1:
        return change_links(design, draft)
    cdef isize period = below(&design.stream, design.data.periods)
    cdef isize vehicle = busy_vehicle(design, period, NONE)
    if not change_tours(design, draft, period, vehicle):
        return False
    if below(&design.stream, 4):
        return True
    # A second move, mostly on a tour that the first has touched.
    cdef isize slot = below(&design.stream, draft.count + 1)
    if slot == draft.count:
        return change_tours(design, draft, period, busy_vehicle(design, period, NONE))
    period = draft.periods[slot]
    return change_tours(design, draft, period, draft.tours[slot] - period * design.data.vehicles)


cdef inline int descend(Design* design, Draft* draft, isize moves, f64 heat) noexcept nogil:
    """Anneal from `heat` to nothing. An elastic design stops as soon as it meets all demand."""
    cdef isize move
    cdef int status = OK
    cdef f64 allowance
    for move in range(moves if design.plant_count else 0):
        if move & 31 == 31 and interrupted(design.scratch):
            return INTERRUPTED
        if design.lp.effort > MOST_EFFORT or (move & 31 == 31 and now() > design.deadline):
            break
        if not draw_change(design, draft):
            continue
        allowance = -heat * (1 - <f64>move / moves) * log_of(uniform(&design.stream)) if heat else 0
        if attempt(design, draft, allowance):
            status = maintain(design)
            if status != OK or (design.elastic and not is_short(design)):
                break
    return status
