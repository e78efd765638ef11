# A change to a few tours of a design and a few of its links, which is made only if it pays once
# all tonnes have adapted.
from nsga_core._core.models.bioenergy.chain cimport Data, Link, link_of
from nsga_core._core.models.bioenergy.design cimport (
    NONE, Design, Visit, add_delivery, add_stop, list_link, visit_at,
)
from nsga_core._core.models.bioenergy.routes cimport (
    Route, copy_route, place_of, route_distance, shorten,
)
from nsga_core._core.models.bioenergy.simplex cimport (
    Program, admit, beats, close_column, commit, compact, is_worn, optimise, undo,
)
from nsga_core._core.types cimport OK, f64, i32, isize
from nsga_core._core.workspace cimport Scratch, take

cdef enum:
    MOST_TOURS = 4
    MOST_LINKS = 8

cdef struct Draft:
    isize count
    isize tours[MOST_TOURS]
    isize periods[MOST_TOURS]
    Route routes[MOST_TOURS]
    i32* memory  # for each tour its centres, and then their columns
    isize link_count
    i32 links[MOST_LINKS]  # each is built if it is absent, and removed if not


cdef inline void take_draft(Scratch* scratch, const Data* data, Draft* draft) noexcept nogil:
    draft.memory = <i32*>take(scratch, 2 * MOST_TOURS * data.centres, sizeof(i32))


cdef inline isize slot_of(const Draft* draft, isize tour) noexcept nogil:
    cdef isize slot
    for slot in range(draft.count):
        if draft.tours[slot] == tour:
            return slot
    return NONE


cdef inline Route* edit(const Design* design, Draft* draft, isize period,
                        isize vehicle) noexcept nogil:
    """The draft's copy of a tour. A move edits two at most, and a draft holds two moves."""
    cdef isize tour = period * design.data.vehicles + vehicle, slot = slot_of(draft, tour)
    if slot == NONE:
        slot = draft.count
        draft.tours[slot], draft.periods[slot], draft.count = tour, period, slot + 1
        draft.routes[slot].centres = draft.memory + 2 * slot * design.data.centres
        copy_route(&design.routes[tour], &draft.routes[slot])
    return &draft.routes[slot]


cdef inline void toggle_link(Draft* draft, i32 number) noexcept nogil:
    cdef isize i
    for i in range(draft.link_count):
        if draft.links[i] == number:
            return
    if draft.link_count < MOST_LINKS:
        draft.links[draft.link_count] = number
        draft.link_count += 1


cdef inline bint visits_twice(const Design* design, const Draft* draft) noexcept nogil:
    cdef isize slot, other, place, tour
    cdef const Route* route
    for slot in range(draft.count):
        route = &draft.routes[slot]
        for place in range(route.length):
            tour = visit_at(design, draft.periods[slot], route.site, route.centres[place]).tour
            if tour >= 0 and tour != draft.tours[slot] and slot_of(draft, tour) == NONE:
                return True
            for other in range(slot):
                if (draft.periods[other] == draft.periods[slot]
                        and draft.routes[other].site == route.site
                        and place_of(&draft.routes[other], route.centres[place]) >= 0):
                    return True
    return False


cdef inline f64 open_tour(Design* design, Draft* draft, isize slot) noexcept nogil:
    """Change a tour's columns in the program. Gives the change in the cost of its arcs."""
    cdef const Data* data = design.data
    cdef isize tour = draft.tours[slot], period = draft.periods[slot], place
    cdef const Route* old = &design.routes[tour]
    cdef const Route* new = &draft.routes[slot]
    cdef i32* columns = new.centres + data.centres
    cdef const Visit* visit
    for place in range(old.length):
        visit = visit_at(design, period, old.site, old.centres[place])
        if visit.column >= 0 and (new.site != old.site or place_of(new, old.centres[place]) < 0):
            close_column(&design.lp, visit.column)
    for place in range(new.length):
        visit = visit_at(design, period, new.site, new.centres[place])
        columns[place] = visit.column
        if visit.tour != tour:
            columns[place] = add_stop(design, tour, new.site, new.centres[place])
            if columns[place] >= 0:
                admit(&design.lp, columns[place])
    return data.tour_rate * (route_distance(data, new) - route_distance(data, old))


cdef inline f64 open_link(Design* design, i32 number) noexcept nogil:
    cdef const Data* data = design.data
    cdef Link link = link_of(data, number)
    cdef f64 cost = data.link_cost[link.site * data.markets + link.market]
    cdef isize period
    cdef i32 column
    for period in range(data.periods):
        if design.is_linked[number]:
            column = design.link_columns[number * data.periods + period]
            if column >= 0:
                close_column(&design.lp, column)
        else:
            column = add_delivery(design, number, link, period, 0)
            if column >= 0:
                admit(&design.lp, column)
    return -cost if design.is_linked[number] else cost


cdef inline void adopt(Design* design, const Draft* draft) noexcept nogil:
    cdef isize slot, place
    cdef Route* route
    for slot in range(draft.count):
        route = &design.routes[draft.tours[slot]]
        for place in range(route.length):
            visit_at(design, draft.periods[slot], route.site, route.centres[place])[0] = Visit(
                NONE, NONE)
    for slot in range(draft.count):
        route = &design.routes[draft.tours[slot]]
        design.stop_count += draft.routes[slot].length - route.length
        copy_route(&draft.routes[slot], route)
        for place in range(route.length):
            visit_at(design, draft.periods[slot], route.site, route.centres[place])[0] = Visit(
                <i32>draft.tours[slot], draft.routes[slot].centres[design.data.centres + place])
        shorten(design.data, route, 2)
    for slot in range(draft.link_count):
        if not design.is_linked[draft.links[slot]]:
            list_link(design, draft.links[slot])
            continue
        place = 0
        while design.links[place] != draft.links[slot]:
            place += 1
        design.link_count -= 1
        design.links[place] = design.links[design.link_count]
        design.is_linked[draft.links[slot]] = False


cdef inline bint attempt(Design* design, Draft* draft, f64 allowance) noexcept nogil:
    """Make the change if it loses less than `allowance`. Of equal plans, the smaller wins."""
    cdef const Data* data = design.data
    cdef Program* lp = &design.lp
    cdef isize slot, stops = 0, links = 0, columns = draft.link_count * data.periods
    for slot in range(draft.count):
        stops += draft.routes[slot].length - design.routes[draft.tours[slot]].length
        columns += draft.routes[slot].length
    for slot in range(draft.link_count):
        links += -1 if design.is_linked[draft.links[slot]] else 1
    if (draft.count + draft.link_count == 0 or lp.count + columns > lp.most_columns
            or design.stop_count + stops > data.stop_slots
            or design.link_count + links > data.link_slots or visits_twice(design, draft)):
        return False
    cdef f64 cutoff = lp.value + (allowance if stops + links <= 0 else 0)
    cutoff += design.least_gain * (0.5 if stops + links < 0 else -1)
    for slot in range(draft.count):
        cutoff -= open_tour(design, draft, slot)
    for slot in range(draft.link_count):
        cutoff -= open_link(design, draft.links[slot])
    if not beats(lp, cutoff):
        undo(lp)
        return False
    commit(lp)
    adopt(design, draft)
    return True


cdef inline int maintain(Design* design) noexcept nogil:
    """Clear away the columns and etas that changes leave behind, once they slow the program."""
    cdef const Data* data = design.data
    cdef isize live = design.stop_count + design.link_count * data.periods, i, place
    if not is_worn(&design.lp) and design.lp.count < design.fixed_columns + live + live // 2 + 16:
        return OK
    cdef const i32* renumbered = compact(&design.lp, design.fixed_columns)
    cdef const Route* route
    cdef i32* column
    for i in range(data.tours):
        route = &design.routes[i]
        for place in range(route.length):
            column = &visit_at(design, i // data.vehicles, route.site, route.centres[place]).column
            column[0] = renumbered[column[0]] if column[0] >= 0 else NONE
    for i in range(design.link_count):
        for place in range(data.periods):
            column = &design.link_columns[design.links[i] * data.periods + place]
            column[0] = renumbered[column[0]] if column[0] >= 0 else NONE
    return optimise(&design.lp, design.scratch, design.deadline)
