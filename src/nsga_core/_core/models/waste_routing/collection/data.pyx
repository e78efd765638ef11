from libc.math cimport INFINITY

from nsga_core._core.models.waste_routing.data cimport (
    DIMACS, Compiled as Basic, Data, offer_neighbour, site_node,
)
from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.tolerances cimport FEASIBILITY_TOLERANCE
from nsga_core._core.types cimport f64, i32, isize, u32

import numpy as np

cdef enum:
    CANDIDATES = 250  # the customers around one, among which its partners are sought

cdef f64 WAIT_WEIGHT = 0.2  # against travel and lateness (Vidal et al. 2013)


cdef as_sets(flags):
    """Each row of booleans as the bits of one integer."""
    bits = flags.astype(np.uint32) << np.arange(flags.shape[1], dtype=np.uint32)
    return bits.sum(axis=1, dtype=np.uint32).view(np.int32)


cdef class Compiled(CompiledInstance):
    """Takes validated arrays. The rows of `terms`, `rest` and `vehicles` follow their structs."""

    def __init__(self, Basic basic not None, *, bint as_needed, f64 speed, terms, rest, vehicles,
                 capacity, demand, takes, fee, max_intake, is_existing, f64 max_open_depots,
                 f64 max_open_sites):
        cdef Rules* rules = &self.rules
        cdef const Data* data = &rules.data
        self.basic, rules.data = basic, basic.data
        if not as_needed and 0 < data.sites < data.types:
            raise ValueError("each waste type needs a site of its own")
        rules.as_needed, rules.speed = as_needed, speed
        rules.truncates_time = data.rounding == DIMACS and speed != 1
        rules.terms = <const Terms*>self.hold(terms, 3 * data.nodes)
        rules.rest = Terms(rest[0], rest[1], rest[2])
        has_windows = terms[:, 0].any() or np.isfinite(terms[:, 1]).any()
        rules.is_timed = has_windows or rules.rest.service > 0
        rules.warp_tolerance = FEASIBILITY_TOLERANCE / 2 * np.clip(
            min(terms[:, 1].min(), rules.rest.latest), 1, 1e9)

        rules.vehicle_types = len(vehicles)
        rules.vehicles = <const Vehicle*>self.hold(
            vehicles, rules.vehicle_types * (sizeof(Vehicle) // sizeof(f64)))
        rules.capacity = self.hold(capacity, rules.vehicle_types * data.types)
        rules.total_of_type = self.hold(demand.sum(axis=0), data.types)
        rules.load_unit = min(capacity.sum(axis=1).max(), demand.sum()) or 1

        cdef isize pairs = data.sites * data.types
        rules.all_types = <u32>((1ULL << data.types) - 1)
        rules.types_of = <const u32*>self.hold_integers(as_sets((demand > 0) | (not as_needed)),
                                                        data.customers)
        rules.takes = <const u32*>self.hold_integers(as_sets(takes), data.sites)
        rules.fee, rules.max_intake = self.hold(fee, pairs), self.hold(max_intake, pairs)
        surcharge = fee - fee.min(axis=0, initial=INFINITY)
        rules.surcharge = self.hold(surcharge, pairs)
        rules.prices_deliveries = surcharge.any() or np.isfinite(max_intake).any()
        rules.is_existing = self.hold_integers(is_existing, data.depots + data.sites)
        rules.max_open_depots, rules.max_open_sites = max_open_depots, max_open_sites

        survey_roads(rules)
        rules.partners = data.neighbours
        if has_windows and data.neighbour_count:
            find_partners(self)
        measure_legs(self)


cdef void survey_roads(Rules* rules) noexcept:
    """Only a matrix can be asymmetric, or have missing arcs."""
    cdef isize a, b
    cdef Leg there, back, longest = Leg(0, 0)
    rules.no_road, rules.is_symmetric = Leg(-1, -1), True
    if not (rules.data.distances or rules.data.has_times):
        return
    for a in range(rules.data.nodes):
        for b in range(a):
            there, back = leg(rules, a, b), leg(rules, b, a)
            rules.is_symmetric &= there.distance == back.distance and there.time == back.time
            longest = Leg(max(longest.distance, there.distance, back.distance),
                          max(longest.time, there.time, back.time))
    rules.no_road = Leg(2 * longest.distance + 1, longest.time)


cdef measure_legs(Compiled compiled):
    cdef Rules* rules = &compiled.rules
    cdef const Data* data = &rules.data
    cdef isize customer, site, k, count = data.neighbour_count
    cdef Leg way, back
    cdef f64[:, ::1] to_site = np.full((data.customers, 2), INFINITY if data.sites else 0.0)
    cdef f64[:, ::1] near = np.zeros((2, data.customers))
    cdef f64[:, ::1] to_partners = np.zeros((data.customers * count, 2))
    for customer in range(data.customers):
        for k in range(customer * count, (customer + 1) * count):
            way = leg(rules, customer, rules.partners[k])
            to_partners[k, 0], to_partners[k, 1] = way.distance, way.time
        way = leg(rules, customer,
                  rules.partners[customer * count + min(count - 1, 4)] if count else 1)
        near[0, customer], near[1, customer] = way.distance, way.time
        for site in range(data.sites):
            way = leg(rules, customer, site_node(data, site))
            back = leg(rules, site_node(data, site), customer)
            to_site[customer, 0] = min(to_site[customer, 0], way.distance, back.distance)
            to_site[customer, 1] = min(to_site[customer, 1], way.time, back.time)
    rules.to_site = <const Leg*>compiled.hold(to_site, 2 * data.customers)
    rules.to_partners = <const Leg*>compiled.hold(to_partners, 2 * data.customers * count)
    typical = [np.median(row[row > 0]) if row.any() else 1 for row in np.asarray(near)]
    rules.typical = Leg(typical[0], typical[1])


cdef inline f64 remoteness(const Rules* rules, isize a, isize b) noexcept nogil:
    """Of serving b right after a: the travel, the least waiting and the least lateness."""
    cdef const Terms* first = rules.terms + a
    cdef const Terms* second = rules.terms + b
    cdef f64 time = leg(rules, a, b).time
    return (time + WAIT_WEIGHT * max(second.earliest - time - first.service - first.latest, 0.0)
            + max(first.earliest + first.service + time - second.latest, 0.0))


cdef find_partners(Compiled compiled):
    """Candidates come from a breadth-first search of the neighbour lists, in linear time."""
    cdef Rules* rules = &compiled.rules
    cdef isize n = rules.data.customers, count = rules.data.neighbour_count, a, i, visited, found
    cdef i32 b
    cdef i32[:, ::1] out = np.zeros((n, count), np.int32)
    cdef i32[::1] seen_by = np.full(n, -1, np.int32), queue = np.zeros(n, np.int32)
    cdef f64[::1] gaps = np.zeros(count)
    with nogil:
        for a in range(n):
            gaps[:] = INFINITY
            queue[0], seen_by[a], visited, found = <i32>a, <i32>a, 0, 1
            while visited < found < CANDIDATES:
                for i in range(count):
                    b = rules.data.neighbours[queue[visited] * count + i]
                    if seen_by[b] != a:
                        seen_by[b], queue[found] = <i32>a, b
                        found += 1
                        offer_neighbour(&out[a, 0], &gaps[0], count, b,
                                        min(remoteness(rules, a, b), remoteness(rules, b, a)))
                visited += 1
    rules.partners = compiled.hold_integers(out, n * count)
