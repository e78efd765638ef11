from libc.math cimport INFINITY
from libc.string cimport memcmp

from nsga_core._core.models.waste_routing.collection.data cimport (
    Rules, end_place, leg, may_leave, site_at,
)
from nsga_core._core.models.waste_routing.collection.moves cimport fit_vehicle, rebase
from nsga_core._core.models.waste_routing.collection.pricing cimport (
    fleet_charge, is_open, overflow_charge, shared_price, travel_cost, update_usable,
)
from nsga_core._core.models.waste_routing.collection.routes cimport read_visits, rewrite
from nsga_core._core.models.waste_routing.collection.solution cimport (
    BOUNDS, SHARED, Price, Route, Search, Stop, Totals, Visit, cargo_at, end_of, is_customer,
    start_of,
)
from nsga_core._core.models.waste_routing.collection.unloading cimport choose_unloadings
from nsga_core._core.models.waste_routing.data cimport MAX_TYPES, Data
from nsga_core._core.models.waste_routing.solution cimport NONE
from nsga_core._core.random cimport below
from nsga_core._core.types cimport f64, i32, isize, u32

cdef enum:
    DRAWS_PER_SITE = 50  # to find sites that take their types, under the all-sites rule

cdef f64 INTAKE_SHARE = 0.95  # of a site's limit that loads of whole trips are likely to fill

cdef enum:
    CLOSE = 1
    OPEN = 2


cdef inline bint is_far_enough(const Search* search, isize site) noexcept nogil:
    return search.rules.data.site_nearest[site] >= search.bounds.separation


cdef isize draw_site(Search* search, u32 types, isize avoided, bint prefers_usable) noexcept nogil:
    """One that takes any of the types but is not usable for it, or NONE. Far ones come first."""
    cdef isize site, seen = 0, chosen = NONE
    cdef int rank, best = 0
    for site in range(search.rules.data.sites):
        if (site != avoided and search.rules.takes[site] & types & ~search.usable[site]
                and (search.rules.as_needed or not search.usable[site])):
            rank = 2 * is_far_enough(search, site) + (prefers_usable and search.usable[site] != 0)
            if rank > best:
                best, seen = rank, 0
            if rank == best:
                seen += 1
                chosen = site if below(&search.stream, seen) == 0 else chosen
    return chosen


cdef void provide_for_all_types(Search* search, isize avoided) noexcept nogil:
    """Makes more sites usable until each type has room."""
    cdef const Rules* rules = search.rules
    cdef isize site, t, types = rules.data.types
    cdef bint prefers_usable = rules.max_open_sites < rules.data.sites or below(&search.stream, 2)
    cdef f64 unplaced
    for t in range(types):
        unplaced = rules.total_of_type[t]
        for site in range(rules.data.sites):
            if search.usable[site] >> t & 1:
                unplaced -= INTAKE_SHARE * rules.max_intake[site * types + t]
        while unplaced > 0:
            site = draw_site(search, <u32>1 << t, avoided, prefers_usable)
            if site == NONE:
                break
            search.usable[site] |= <u32>1 << t
            unplaced -= INTAKE_SHARE * rules.max_intake[site * types + t]


cdef void reassign(Search* search, isize waste, i32 site) noexcept nogil:
    """Under the all-sites rule. A type that has that site gets the other's."""
    cdef i32* site_of = search.now.totals.site_of
    cdef isize t
    for t in range(search.rules.data.types):
        if site_of[t] == site:
            site_of[t] = site_of[waste]
    site_of[waste] = site
    update_usable(search)


cdef void draw_assignment(Search* search) noexcept nogil:
    cdef const Data* data = &search.rules.data
    cdef f64 least = INFINITY, violation
    cdef Totals before
    cdef Price price
    cdef isize t
    for t in range(data.types):
        search.now.totals.site_of[t] = <i32>t
    for _ in range(DRAWS_PER_SITE * data.sites):
        before = search.now.totals
        reassign(search, below(&search.stream, data.types), below(&search.stream, data.sites))
        price = shared_price(search)
        violation = (data.types + 1) * price.over[<int>SHARED] + price.over[<int>BOUNDS]
        if violation > least:
            search.now.totals = before
        least = min(least, violation)


cdef void draw_facilities(Search* search) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Data* data = &rules.data
    cdef isize i, place, count = 0, first = below(&search.stream, data.depots)
    if data.sites and not rules.as_needed:
        draw_assignment(search)
    update_usable(search)
    for i in range(data.depots):
        count += rules.is_existing[i]
    for i in range(data.depots):
        place = (first + i) % data.depots
        if not rules.is_existing[place]:
            search.usable_depot[place] = count < rules.max_open_depots and (
                count == 0 or data.depot_cost[place] == 0 or below(&search.stream, 2))
            count += search.usable_depot[place]
    if not (data.sites and rules.as_needed):
        return
    count, first = 0, below(&search.stream, data.sites)
    for i in range(data.sites):
        count += rules.is_existing[data.depots + i]
    for i in range(data.sites):
        place = (first + i) % data.sites
        if rules.is_existing[data.depots + place]:
            search.usable[place] = rules.takes[place]
        elif (count < rules.max_open_sites and is_far_enough(search, place)
              and (search.usable[place] or below(&search.stream, 2))):
            search.usable[place] = rules.takes[place]
            count += 1
        else:
            search.usable[place] = 0
    provide_for_all_types(search, NONE)


cdef void reroute_unloadings(Search* search, i32 number, bint all_of_them) noexcept nogil:
    """Chooses anew each run of unloadings, or only those that are no longer usable."""
    cdef const Rules* rules = search.rules
    cdef const Stop* stops = search.now.stops
    cdef Visit* out = search.other_visits
    cdef f64 amounts[MAX_TYPES]
    cdef f64 cost
    cdef isize t, first, count = 0
    cdef i32 customer, stop = stops[start_of(search, number)].after, end = end_of(search, number)
    cdef u32 needed
    cdef bint is_stale
    while stop != end:
        customer, stop = stop, stops[stop].after
        out[count] = Visit(customer, 0)
        count += 1
        first, needed, is_stale = count, 0, all_of_them
        while stop != end and not is_customer(search, stop):
            out[count] = Visit(stops[stop].place, stops[stop].unloads)
            needed |= stops[stop].unloads
            is_stale |= stops[stop].unloads & ~search.usable[site_at(rules, stops[stop].place)] != 0
            count, stop = count + 1, stops[stop].after
        if needed and is_stale:
            for t in range(rules.data.types):
                amounts[t] = cargo_at(search, customer)[t].on_board
                if rules.as_needed and amounts[t] == 0:
                    needed &= ~(<u32>1 << t)
            count = first + choose_unloadings(search, search.now.routes + number, customer,
                                              stops[stop].place, needed, amounts, out + first,
                                              &cost)
    if (count != read_visits(search, number, True, search.visits)
            or memcmp(out, search.visits, count * sizeof(Visit))):
        rewrite(search, number, out, count)


cdef void reroute_all(Search* search, bint all_of_them) noexcept nogil:
    cdef i32 number
    for number in range(search.now.totals.slots):
        if search.now.routes[number].is_counted:
            reroute_unloadings(search, number, all_of_them)


cdef bint change_sites(Search* search) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef isize i, site, closed = NONE, sites = rules.data.sites
    cdef int change = 1 + below(&search.stream, 3)
    cdef u32 types = <u32>1 << below(&search.stream, rules.data.types)
    if not rules.as_needed:
        reassign(search, below(&search.stream, rules.data.types), below(&search.stream, sites))
        reroute_all(search, False)
        return True
    if below(&search.stream, 2):
        types = rules.all_types
    site = below(&search.stream, sites)
    for i in range(sites if change & CLOSE else 0):
        if search.usable[(site + i) % sites] & types and is_open(search, (site + i) % sites):
            closed = (site + i) % sites
            search.usable[closed] &= ~types
            break
    site = draw_site(search, types, closed, False) if change & OPEN else NONE
    if site != NONE:
        search.usable[site] |= rules.takes[site] & types
    provide_for_all_types(search, closed)
    reroute_all(search, site != NONE)
    return search.edited.count > 0


cdef void leave_near_sites(Search* search) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef isize site, t
    if rules.as_needed:
        for site in range(rules.data.sites):
            if not (is_far_enough(search, site) or rules.is_existing[rules.data.depots + site]):
                search.usable[site] = 0
        provide_for_all_types(search, NONE)
    for t in range(0 if rules.as_needed else rules.data.types):
        site = search.now.totals.site_of[t]
        if not (is_far_enough(search, site) or rules.is_existing[rules.data.depots + site]):
            site = draw_site(search, <u32>1 << t, NONE, False)
            if site != NONE:
                reassign(search, t, <i32>site)
    reroute_all(search, False)


cdef f64 cost_from(const Search* search, i32 number, isize depot, isize vehicle) noexcept nogil:
    """Of a route's first and last legs, and of what it would overfill there."""
    cdef const Rules* rules = search.rules
    cdef const Route* route = search.now.routes + number
    cdef const Stop* stops = search.now.stops
    cdef isize first = stops[start_of(search, number)].after
    cdef isize last = stops[stops[end_of(search, number)].before].place
    cdef bint is_own = depot == route.depot
    return (travel_cost(search, route.vehicle, leg(rules, rules.data.customers + depot, first))
            + travel_cost(search, route.vehicle, leg(rules, last, end_place(rules, vehicle, depot)))
            + fleet_charge(search, vehicle,
                           search.now.tally.fleet[vehicle] - (vehicle == route.vehicle))
            + overflow_charge(search,
                              search.now.tally.depot_load[depot] - is_own * route.usage.collected,
                              route.usage.collected, rules.data.depot_load[depot])
            + search.weights[<int>SHARED] * (
                search.now.tally.departures[depot] - is_own >= rules.data.depot_vehicles[depot]))


cdef void move_to_best_depot(Search* search, i32 number, bint rotates) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Route* route = search.now.routes + number
    cdef i32 depot, vehicle, best_depot = route.depot, best_vehicle = route.vehicle
    cdef f64 cost, least = INFINITY
    for depot in range(rules.data.depots):
        for vehicle in range(rules.vehicle_types if search.usable_depot[depot] else 0):
            if may_leave(rules, vehicle, depot) and (
                    vehicle == route.vehicle or not may_leave(rules, route.vehicle, depot)):
                cost = cost_from(search, number, depot, vehicle)
                if cost < least:
                    best_depot, best_vehicle, least = depot, vehicle, cost
    if best_depot != route.depot:
        rebase(search, number, best_depot, best_vehicle, rotates)
        fit_vehicle(search, number)


cdef bint change_depots(Search* search) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef int change = 1 + below(&search.stream, 3)
    cdef i32 number = search.now.stops[below(&search.stream, rules.data.customers)].route
    cdef bint rotates = not rules.is_timed and rules.data.sites == 0
    if change & OPEN:
        search.usable_depot[below(&search.stream, rules.data.depots)] = True
    if change & CLOSE:
        search.usable_depot[search.now.routes[number].depot] = False
    for number in range(search.now.totals.slots):
        if search.now.routes[number].is_counted and (
                change & OPEN or not search.usable_depot[search.now.routes[number].depot]):
            move_to_best_depot(search, number, rotates)
    return search.edited.count > 0
