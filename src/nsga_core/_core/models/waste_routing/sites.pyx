from libc.math cimport INFINITY
from libc.string cimport memcpy

from nsga_core._core.deadline cimport is_past
from nsga_core._core.models.waste_routing.data cimport MAX_TYPES, Data
from nsga_core._core.models.waste_routing.solution cimport (
    Route, Search, charged, price_of, reprice, restart,
)
from nsga_core._core.models.waste_routing.tails cimport fill_tails
from nsga_core._core.random cimport below
from nsga_core._core.solvers.assignment cimport assign
from nsga_core._core.solvers.status cimport OPTIMAL
from nsga_core._core.types cimport f64, i32, isize

cdef enum:
    DRAWS_PER_TRY = 20


cdef f64 assign_types(const Data* data, const i32* sites, i32* by_type) noexcept nogil:
    """The cheapest way to give the open sites their types."""
    cdef f64 costs[<int>MAX_TYPES * <int>MAX_TYPES]
    cdef isize i, size = data.types
    for i in range(size):
        memcpy(costs + i * size, data.site_cost + sites[i] * size, size * sizeof(f64))
    cdef f64 total
    cdef bint is_possible = assign(costs, size, by_type, &total) == OPTIMAL
    for i in range(size):
        by_type[i] = sites[by_type[i]]
    return total if is_possible else INFINITY


cdef f64 shortfall(const Data* data, const i32* sites, LowerBounds bounds) noexcept nogil:
    cdef f64 total = 0, missed = 0
    cdef isize i
    for i in range(data.visits):
        total += data.site_total[sites[i]]
        missed += data.site_nearest[sites[i]] < bounds.separation
    if total < bounds.total_separation:
        missed += 1 - total / bounds.total_separation
    return missed


cdef f64 cost_with(Search* search, const i32* sites) noexcept nogil:
    cdef i32 by_type[<int>MAX_TYPES]
    cdef f64 total = assign_types(search.data, sites, by_type)
    cdef const Route* route
    cdef isize number
    fill_tails(search.data, &search.tails, sites)
    for number in range(search.now.totals.slots):
        route = search.now.routes + number
        if route.size:
            total += charged(search, price_of(search, &route.head, route.last, route.base))
    return total


cdef void choose_sites(Search* search, i32* sites, LowerBounds bounds, int perturbations,
                       int tries, f64 end) noexcept nogil:
    cdef const Data* data = search.data
    cdef isize step, opened, closed
    cdef i32 by_type[<int>MAX_TYPES]
    cdef f64 cost, missed, least = cost_with(search, sites)
    cdef f64 least_missed = shortfall(data, sites, bounds)
    # A swap that misses the bounds by more is turned down unpriced, and counts for little.
    for step in range(perturbations + DRAWS_PER_TRY * tries if data.sites > data.visits else 0):
        if step >= perturbations and (tries <= 0 or is_past(&search.deadline, end)):
            break
        opened = below(&search.stream, data.visits)
        closed = data.visits + below(&search.stream, data.sites - data.visits)
        sites[opened], sites[closed] = sites[closed], sites[opened]
        missed = shortfall(data, sites, bounds)
        if step < perturbations or missed <= least_missed:
            cost = cost_with(search, sites)
            tries -= step >= perturbations
            if step < perturbations or missed < least_missed or cost < least:
                least, least_missed = cost, missed
                continue
        sites[opened], sites[closed] = sites[closed], sites[opened]
    assign_types(data, sites, by_type)
    memcpy(sites, by_type, data.visits * sizeof(i32))
    fill_tails(data, &search.tails, sites)
    for step in range(search.now.totals.slots):
        if search.now.routes[step].size:
            reprice(search, <i32>step)
    restart(search)
