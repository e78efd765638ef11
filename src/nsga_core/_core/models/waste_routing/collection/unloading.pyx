from libc.math cimport INFINITY

from nsga_core._core.models.waste_routing.collection.data cimport (
    Leg, Rules, end_place, is_missing, leg, unloads_at_end,
)
from nsga_core._core.models.waste_routing.collection.pricing cimport (
    delivery_charge, overrun, travel_cost,
)
from nsga_core._core.models.waste_routing.collection.solution cimport ROAD, Route, Search, Visit
from nsga_core._core.models.waste_routing.data cimport MAX_TYPES, Data, site_node
from nsga_core._core.random cimport uniform
from nsga_core._core.types cimport f64, i32, isize, u32

# Which sites may take a type. Each level is tried only if the one before leaves a type over.
cdef enum:
    WITH_ROOM
    USABLE
    ANY


cdef inline f64 leg_cost(const Search* search, isize vehicle, isize a, isize b) noexcept nogil:
    cdef Leg way = leg(search.rules, a, b)
    return (travel_cost(search, vehicle, way)
            + search.weights[<int>ROAD] * is_missing(search.rules, way))


cdef inline f64 detour_cost(const Search* search, isize vehicle, isize a, isize place,
                            isize b) noexcept nogil:
    """With the leg from a to b still in it."""
    return (leg_cost(search, vehicle, a, place) + leg_cost(search, vehicle, place, b)
            + search.rules.vehicles[vehicle].per_duration * search.rules.terms[place].service)


cdef inline u32 offered(const Search* search, isize site, const f64* amounts,
                        int level) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef u32 types = rules.takes[site] if level == ANY else search.usable[site]
    cdef isize t, pair
    for t in range(rules.data.types if level == WITH_ROOM else 0):
        pair = site * rules.data.types + t
        if search.now.tally.intake[pair] + amounts[t] > rules.max_intake[pair]:
            types &= ~(<u32>1 << t)
    return types


cdef isize choose_unloadings(const Search* search, const Route* route, isize origin, isize target,
                             u32 needed, const f64* amounts, Visit* out, f64* cost) noexcept nogil:
    """Cheapest insertion of the site that costs least for each type that it takes."""
    cdef const Rules* rules = search.rules
    cdef const Data* data = &rules.data
    cdef isize site, t, gap, a, b, served, best_gap = 0, count = 0, vehicle = route.vehicle
    cdef int level = WITH_ROOM if rules.prices_deliveries and rules.as_needed else USABLE
    cdef u32 types, covered = 0
    cdef f64 direct, added, least, best_added = 0
    cdef Visit best
    cost[0] = 0
    if data.sites == 0:
        out[0] = Visit(<i32>data.customers + route.depot, rules.all_types)
        cost[0] = (detour_cost(search, vehicle, origin, out[0].place, target)
                   - leg_cost(search, vehicle, origin, target))
        return 1
    while needed & ~covered and level <= ANY:
        best, least = Visit(0, 0), INFINITY
        for gap in range(count + 1):
            a, b = out[gap - 1].place if gap else origin, out[gap].place if gap < count else target
            direct = leg_cost(search, vehicle, a, b)
            for site in range(data.sites):
                types = offered(search, site, amounts, level) & ~covered
                if not types & needed:
                    continue
                if data.types == 1 and leg_cost(search, vehicle, a,
                                                site_node(data, site)) - direct >= least:
                    continue
                added = detour_cost(search, vehicle, a, site_node(data, site), b) - direct
                served = 0
                for t in range(data.types):
                    if (types & needed) >> t & 1:
                        served += 1
                        added += delivery_charge(search, site * data.types + t, amounts[t])
                        if level == ANY:
                            added += data.site_cost[site * data.types + t]
                if added < least * served:
                    best = Visit(<i32>site_node(data, site),
                                 types & needed if level == ANY else types)
                    least, best_added, best_gap = added / served, added, gap
        if not best.unloads:
            level += 1
            continue
        for gap in range(count, best_gap, -1):
            out[gap] = out[gap - 1]
        out[best_gap] = best
        count += 1
        covered |= best.unloads
        cost[0] += best_added
    return count


cdef inline bint carry(const Rules* rules, isize vehicle, f64* load, isize customer,
                       f64 sign) noexcept nogil:
    """Whether the load then fits."""
    cdef isize t, types = rules.data.types
    cdef f64 over = 0
    for t in range(types):
        load[t] += sign * rules.data.demand[customer * types + t]
        over += overrun(load[t], rules.capacity[vehicle * types + t])
    return over == 0


cdef isize place_unloadings(Search* search, const Route* route, const Visit* customers,
                            isize count, f64 noise, Visit* out) noexcept nogil:
    # labels[k] is the least cost of being empty after k customers. The cuts from which a trip can
    # still reach k are in a queue of rising labels, which makes the program linear.
    cdef const Rules* rules = search.rules
    cdef f64* labels = search.labels
    cdef i32* previous = search.links
    cdef i32* queue = search.links + count + 1
    cdef f64 load[MAX_TYPES]
    cdef f64 amounts[MAX_TYPES]
    cdef Visit unused[MAX_TYPES]
    cdef isize k, t, first = 0, front = 0, back = 0, size = 0, types = rules.data.types
    cdef u32 needed = 0
    cdef f64 cost
    cdef bint fits
    for t in range(types):
        load[t] = amounts[t] = 0
    for k in range(count):
        needed |= rules.types_of[customers[k].place]
        carry(rules, route.vehicle, amounts, customers[k].place, 1)
    for t in range(types):
        amounts[t] = min(amounts[t], rules.capacity[route.vehicle * types + t])
    labels[0], queue[0] = 0, 0
    for k in range(1, count + 1):
        fits = carry(rules, route.vehicle, load, customers[k - 1].place, 1)
        while not fits and first < k - 1:
            fits = carry(rules, route.vehicle, load, customers[first].place, -1)
            first += 1
        while queue[front] < first:
            front += 1
        previous[k] = queue[front]
        if k < count:
            choose_unloadings(search, route, customers[k - 1].place, customers[k].place, needed,
                              amounts, unused, &cost)
            labels[k] = labels[previous[k]] + cost * (1 + noise * uniform(&search.stream))
            while back >= front and labels[queue[back]] > labels[k]:
                back -= 1
            back += 1
            queue[back] = <i32>k

    back, k = 0, count
    while k:
        queue[back], k = <i32>k, previous[k]
        back += 1
    for front in range(back - 1, -1, -1):
        needed = 0
        for t in range(types):
            load[t] = 0
        while k < queue[front]:
            out[size] = customers[k]
            needed |= rules.types_of[customers[k].place]
            carry(rules, route.vehicle, load, customers[k].place, 1)
            size, k = size + 1, k + 1
        if k < count or not unloads_at_end(rules, route.vehicle):
            size += choose_unloadings(
                search, route, customers[k - 1].place,
                customers[k].place if k < count else end_place(rules, route.vehicle, route.depot),
                needed, load, out + size, &cost)
    return size
