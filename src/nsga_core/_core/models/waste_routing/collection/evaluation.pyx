from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.models.waste_routing.collection.data cimport (
    Compiled, Rules, Terms, Vehicle, is_missing, site_at,
)
from nsga_core._core.models.waste_routing.collection.genome cimport genome_size, read_genome
from nsga_core._core.models.waste_routing.collection.pricing cimport (
    is_open, shared_price, total_price, violation_of,
)
from nsga_core._core.models.waste_routing.collection.routes cimport read_visits
from nsga_core._core.models.waste_routing.collection.solution cimport (
    Price, Route, Search, Stop, Visit, end_of, start_of, take_search,
)
from nsga_core._core.models.waste_routing.data cimport Data
from nsga_core._core.maths cimport without_noise
from nsga_core._core.models.base cimport require_width
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize
from nsga_core._core.workspace cimport Workspace, raise_for

import numpy as np


cdef inline f64 served(const Terms* terms, f64 clock) noexcept nogil:
    return max(clock, terms.earliest) + terms.service


cdef void score_route(const Search* search, i32 number, f64* scores) noexcept nogil:
    """As it would be driven: lateness is not warped away, and a missing arc counts as nothing."""
    cdef const Rules* rules = search.rules
    cdef const Route* route = search.now.routes + number
    cdef const Vehicle* vehicle = rules.vehicles + route.vehicle
    cdef const Stop* stops = search.now.stops
    cdef i32 stop = start_of(search, number), end = end_of(search, number), position = 0
    cdef f64 clock = route.start, length = 0, travel = 0
    while stop != end:
        if position == route.break_after:
            clock = served(&rules.rest, clock)
        if not is_missing(rules, stops[stop].onward):
            length += stops[stop].onward.distance
            travel += stops[stop].onward.time
            clock += stops[stop].onward.time
        stop, position = stops[stop].after, position + 1
        if stop != end:
            clock = served(rules.terms + stops[stop].place, clock)
    cdef f64 duration = clock + stops[end].tail.duration - route.start
    scores[COST] += (vehicle.fixed_cost + vehicle.per_distance * length + vehicle.per_time * travel
                     + vehicle.per_duration * duration)
    scores[EMISSIONS] += vehicle.emissions * length
    scores[LONGEST_ROUTE] = max(scores[LONGEST_ROUTE], length)
    scores[LONGEST_DURATION] = max(scores[LONGEST_DURATION], duration)


cdef void score(const Search* search, f64* scores) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Data* data = &rules.data
    cdef Price price = total_price(search)
    cdef f64 nearest = INFINITY
    cdef isize i
    memset(scores, 0, SCORES * sizeof(f64))
    scores[COST], scores[VIOLATION] = shared_price(search).cost, violation_of(&price)
    scores[VEHICLES] = search.now.totals.routes
    for i in range(search.now.totals.slots):
        score_route(search, <i32>i, scores)
    for i in range(data.sites * data.types):
        scores[COST] += (rules.fee[i] - rules.surcharge[i]) * search.now.tally.intake[i]
    for i in range(data.sites):
        if is_open(search, i):
            nearest = min(nearest, data.site_nearest[i])
            scores[TOTAL_SEPARATION] += data.site_total[i]
    scores[SEPARATION] = nearest if nearest < INFINITY else 0
    for i in range(SCORES):
        scores[i] = without_noise(scores[i])


def evaluate(Compiled compiled not None, const f64[:, ::1] genomes not None):
    """For each genome, every objective and then the violation."""
    require_width(genomes.shape[1], genome_size(&compiled.rules.data))
    scores = np.empty((genomes.shape[0], SCORES))
    cdef f64[:, ::1] out = scores
    cdef Workspace workspace = Workspace()
    cdef Search search
    cdef isize row
    take_search(&workspace.scratch, &compiled.rules, &search)
    cdef int status = NO_MEMORY if workspace.scratch.failed else OK
    with nogil:
        for row in range(genomes.shape[0]):
            status = status or read_genome(&search, &genomes[row, 0])
            if status == OK:
                score(&search, &out[row, 0])
    raise_for(status)
    return scores


cdef list stops_of(Search* search, i32 number):
    cdef const Rules* rules = search.rules
    cdef const Route* route = search.now.routes + number
    cdef Visit visit
    cdef isize i, t
    cdef i32 stop = start_of(search, number)
    stops = []
    for i in range(read_visits(search, number, True, search.visits)):
        visit = search.visits[i]
        types = [t for t in range(rules.data.types) if visit.unloads >> t & 1 and (
            not rules.as_needed or search.now.cargo[stop * rules.data.types + t].on_board > 0)]
        if not visit.unloads:
            stops.append(("customer", visit.place, None))
        elif rules.data.sites:
            stops.append(("site", site_at(rules, visit.place), types))
        else:
            stops.append(("depot", route.depot, types))
        stop = search.now.stops[stop].after
    if route.break_after >= 0:
        stops.insert(route.break_after, ("break", None, None))
    return stops


def decode(Compiled compiled not None, const f64[::1] genome not None):
    """The plan's sites, and for each route (depot, vehicle type, start, stops)."""
    cdef const Data* data = &compiled.rules.data
    require_width(genome.shape[0], genome_size(data))
    cdef Workspace workspace = Workspace()
    cdef Search search
    cdef i32 i
    take_search(&workspace.scratch, &compiled.rules, &search)
    raise_for(NO_MEMORY if workspace.scratch.failed else read_genome(&search, &genome[0]))
    cdef const Route* routes = search.now.routes
    if compiled.rules.as_needed:
        sites = [i for i in range(data.sites) if is_open(&search, i)]
    else:
        sites = [search.now.totals.site_of[i] for i in range(data.visits)]
    return sites, [(routes[i].depot, routes[i].vehicle, routes[i].start, stops_of(&search, i))
                   for i in range(search.now.totals.slots)]
