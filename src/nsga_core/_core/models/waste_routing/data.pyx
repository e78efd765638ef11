from libc.math cimport INFINITY

from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.types cimport f64, i32, isize

import numpy as np

cdef enum:
    # Up to here a stored matrix stays in the cache; beyond, a square root is quicker than a miss.
    PLANAR_MATRIX_NODES = 450
    SPHERE_MATRIX_NODES = 3000


cdef class Compiled(CompiledInstance):
    """Takes validated arrays. With `on_sphere`, the points lie on the unit sphere."""

    def __init__(self, *, points, bint on_sphere, bint is_manhattan, int rounding, f64 scale,
                 distances, times, f64 speed, demand, loading, service, capacity, depot_cost,
                 depot_vehicles, depot_load, site_cost, f64 cost_per_time, fixed_costs,
                 f64 max_internal, f64 max_length, f64 max_collection, f64 max_duration):
        cdef Data* data = &self.data
        data.customers, data.types = demand.shape
        data.depots, data.sites = len(depot_cost), len(site_cost)
        data.visits = data.types if data.sites else 0
        data.nodes = data.customers + data.depots + data.sites
        cdef isize n = data.customers, pairs = data.nodes * data.nodes
        data.points = self.hold(points, 3 * data.nodes)
        data.on_sphere, data.rounding, data.scale = on_sphere, rounding, scale
        data.is_manhattan = is_manhattan
        data.is_euclidean = distances is None and times is None and not (on_sphere or is_manhattan)
        if distances is None and data.nodes <= (
                SPHERE_MATRIX_NODES if on_sphere else PLANAR_MATRIX_NODES):
            distances = measure_all(self)
        data.distances = self.hold(distances, pairs)
        data.has_times = times is not None
        data.arcs = self.hold(times, pairs) if data.has_times else data.distances
        arcs = times if data.has_times else distances
        data.arcs_inward = data.arcs
        if arcs is not None and not np.array_equal(arcs, arcs.T):
            data.arcs_inward = self.hold(arcs.T, pairs)
        data.time_per_arc = 1 if data.has_times else 1 / speed
        data.cost_per_arc = cost_per_time * data.time_per_arc

        data.demand = self.hold(demand, n * data.types)
        data.total_demand = self.hold(demand.sum(axis=1), n)
        data.loading, data.service = self.hold(loading, n), self.hold(service, n)
        data.capacity = self.hold(capacity, data.types)
        data.depot_cost = self.hold(depot_cost, data.depots)
        data.depot_load = self.hold(depot_load, data.depots)
        data.depot_vehicles = self.hold(depot_vehicles, data.depots)
        data.site_cost = self.hold(site_cost, data.sites * data.types)
        data.fleets = len(fixed_costs)
        data.fixed_cost[INTERNAL] = fixed_costs[0]
        data.fixed_cost[EXTERNAL] = fixed_costs[data.fleets - 1]
        data.max_internal, data.max_length = max_internal, max_length
        data.max_collection, data.max_duration = max_collection, max_duration
        measure_sites(self)
        find_neighbours(self, None if times is not None or data.distances else points)


cdef measure_all(Compiled compiled):
    cdef isize a, b, nodes = compiled.data.nodes
    matrix = np.empty((nodes, nodes))
    cdef f64[:, ::1] out = matrix
    with nogil:
        for a in range(nodes):
            for b in range(nodes):
                out[a, b] = measure(&compiled.data, a, b)
    return matrix


cdef measure_sites(Compiled compiled):
    cdef Data* data = &compiled.data
    cdef isize site, customer
    cdef f64 gap
    nearest, total = np.full(data.sites, INFINITY), np.zeros(data.sites)
    cdef f64[::1] least = nearest, summed = total
    with nogil:
        for site in range(data.sites):
            for customer in range(data.customers):
                gap = distance(data, customer, site_node(data, site))
                least[site] = min(least[site], gap)
                summed[site] += gap if gap < INFINITY else 0
    data.site_nearest = compiled.hold(nearest, data.sites)
    data.site_total = compiled.hold(total, data.sites)


cdef void scan_matrix(const Data* data, i32[:, ::1] out) noexcept nogil:
    cdef f64 gaps[<int>NEIGHBOURS]
    cdef isize a, b, count = data.neighbour_count
    for a in range(data.customers):
        for b in range(count):
            gaps[b] = INFINITY
        for b in range(data.customers):
            if b != a:
                offer_neighbour(&out[a, 0], gaps, count, <i32>b,
                                min(arc(data, a, b), arc(data, b, a)))


cdef void search_tree(const f64[:, ::1] points, const i32[::1] order, const i32[::1] axes,
                      isize first, isize end, isize own, i32* nearest, f64* gaps,
                      isize count) noexcept nogil:
    """The middle of each range of `points` splits it along its axis."""
    cdef isize c, middle
    cdef f64 gap, offset
    while first < end:
        middle = (first + end) // 2
        gap = 0
        for c in range(3):
            gap += (points[middle, c] - points[own, c]) * (points[middle, c] - points[own, c])
        if middle != own:
            offer_neighbour(nearest, gaps, count, order[middle], gap)
        offset = points[own, axes[middle]] - points[middle, axes[middle]]
        if offset < 0 or (offset == 0 and own < middle):
            search_tree(points, order, axes, first, middle, own, nearest, gaps, count)
            first = middle + 1
        else:
            search_tree(points, order, axes, middle + 1, end, own, nearest, gaps, count)
            end = middle
        if offset * offset >= gaps[count - 1]:
            return


cdef build_tree(points):
    """A k-d tree as an order of the points, made one whole level at a time."""
    order, axes = np.arange(len(points), dtype=np.int32), np.zeros(len(points), np.int32)
    starts = np.zeros(1, np.intp)
    while len(starts) < len(points):
        sizes, placed = np.diff(starts, append=len(points)), points[order]
        extent = np.maximum.reduceat(placed, starts) - np.minimum.reduceat(placed, starts)
        widest = extent.argmax(axis=1)
        groups = np.repeat(np.arange(len(starts)), sizes)
        order = order[np.lexsort((placed[np.arange(len(points)), widest[groups]], groups))]
        middles = (starts + sizes // 2)[sizes > 1]
        axes[middles] = widest[sizes > 1]
        starts = np.unique(np.concatenate((starts, middles, middles + 1)))
        starts = starts[starts < len(points)]
    return order, axes


cdef find_neighbours(Compiled compiled, points):
    cdef Data* data = &compiled.data
    cdef isize a, k, count = min(data.customers - 1, <isize>NEIGHBOURS)
    cdef f64 gaps[<int>NEIGHBOURS]
    cdef const i32[::1] order, axes
    cdef const f64[:, ::1] placed
    cdef i32[:, ::1] out = np.zeros((data.customers, max(count, 1)), np.int32)
    cdef f64[::1] near = np.zeros(data.customers)
    data.neighbour_count = count
    if count and points is None:
        with nogil:
            scan_matrix(data, out)
    elif count:
        order, axes = build_tree(points[:data.customers])
        placed = points[np.asarray(order)]
        with nogil:
            for a in range(data.customers):
                for k in range(count):
                    gaps[k] = INFINITY
                search_tree(placed, order, axes, 0, data.customers, a, &out[order[a], 0], gaps,
                            count)
    data.neighbours = compiled.hold_integers(out, data.customers * max(count, 1))
    with nogil:
        for a in range(data.customers):
            near[a] = arc(data, a, out[a, min(count - 1, 4)] if count else data.customers)
    # A median, since users mark impossible arcs with huge numbers.
    positive = np.asarray(near)[np.isfinite(near) & (np.asarray(near) > 0)]
    if len(positive) == 0:
        positive = [arc(data, 0, data.customers) if 0 < arc(data, 0, data.customers) < INFINITY
                    else 1.0]
    compiled.typical_arc = np.median(positive)
