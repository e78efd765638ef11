from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from nsga_core._core.deadline cimport Deadline, deadline_at, is_expired
from nsga_core._core.decoders cimport Tour, order_keys, split_greedily
from nsga_core._core.maths cimport clamp
from nsga_core._core.models.base cimport parts_from, require_width
from nsga_core._core.models.waste_routing.data cimport (
    MAX_TYPES, Data, Compiled, distance, site_node,
)
from nsga_core._core.models.waste_routing.plan cimport (
    Plan, append_customer, clear_plan, start_route, take_plan,
)
from nsga_core._core.tolerances cimport excess
from nsga_core._core.random cimport Random, Stream, shuffle, uniform
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, now
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take

cdef enum:
    # With more customers, a cluster only looks at its members' neighbours.
    FULL_SCAN = 300


cdef inline isize next_digit(f64* fraction, isize radix) noexcept nogil:
    cdef f64 scaled = fraction[0] * radix
    cdef isize digit = min(<isize>scaled, radix - 1)
    fraction[0] = scaled - digit
    return digit


cdef void draw_from_key(const Data* data, f64 key, Plan* plan, isize route) noexcept nogil:
    """The paper draws fleet and site order at random. Here the low digits of a key do."""
    cdef f64 scaled = clamp(key, 0, 1) * 4096
    cdef f64 fraction = scaled - <isize>scaled
    cdef i32* order = plan.orders + route * data.visits
    cdef isize i, other
    plan.bases[route] += <i32>next_digit(&fraction, data.fleets)
    for i in range(data.visits):
        other = next_digit(&fraction, i + 1)
        order[i] = order[other] if other < i else 0
        order[other] = <i32>site_node(data, plan.sites[i])


cdef int read_chromosome(Scratch* scratch, const Data* data, const f64* keys,
                         Plan* plan) noexcept nogil:
    cdef int mark = scratch.used
    cdef isize genes = route_genes(data)
    cdef i32* order = <i32*>take(scratch, genes, sizeof(i32))
    cdef i32* ends = <i32*>take(scratch, data.customers, sizeof(i32))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef int status = order_keys(scratch, keys, genes, order)
    if status == OK:
        status = order_keys(scratch, keys + genes, data.sites, plan.sites)

    cdef isize i, depot, route, routes = 0, first = 0
    cdef Tour tour = Tour(order, 0, data.demand, data.capacity, data.types)
    clear_plan(plan)
    for depot in range(data.depots):
        if status != OK:
            break
        tour.nodes, tour.length = order + first, 0
        while first + tour.length < genes and tour.nodes[tour.length] < data.customers:
            tour.length += 1
        first = min(first + tour.length + 1, genes)
        if tour.length == 0:
            continue
        status = split_greedily(scratch, &tour, ends, &routes)
        i = 0
        for route in range(routes if status == OK else 0):
            start_route(plan, <i32>(2 * depot))
            draw_from_key(data, keys[tour.nodes[i]], plan, plan.routes - 1)
            while i < ends[route]:
                append_customer(plan, tour.nodes[i])
                i += 1
    return release(scratch, mark, status)


cdef struct Cluster:
    const i32* members
    isize size
    f64 total[3]
    f64 load[MAX_TYPES]


cdef inline f64 remoteness(const Data* data, const Cluster* cluster, isize node) noexcept nogil:
    """Orders nodes as their distance from the centroid does, or without one, from the members."""
    cdef f64 gap, total = 0
    cdef isize i
    if data.points:
        for i in range(3):
            gap = data.points[3 * node + i] * cluster.size - cluster.total[i]
            total += gap * gap
    else:
        for i in range(cluster.size):
            total += distance(data, cluster.members[i], node)
    return total


cdef inline bint fits(const Data* data, const Cluster* cluster, isize customer) noexcept nogil:
    cdef isize t
    for t in range(data.types):
        if excess(cluster.load[t] + data.demand[customer * data.types + t], data.capacity[t]) > 0:
            return False
    return True


cdef void grow_cluster(const Data* data, i32 seed, Plan* plan, i32* seen_by,
                       i32* candidates) noexcept nogil:
    """Add a route for the cluster around `seed`. A placed customer is seen by -1."""
    cdef Cluster cluster
    cdef isize i, kept, depot = 0, count = 0
    cdef i32 other, customer = seed
    cdef f64 gap, least
    cdef bint scans_all = data.customers <= FULL_SCAN
    memset(&cluster, 0, sizeof(Cluster))
    start_route(plan, 0)
    cluster.members = plan.customers + plan.starts[plan.routes]
    while customer >= 0:
        append_customer(plan, customer)
        seen_by[customer] = -1
        cluster.size += 1
        for i in range(3 if data.points else 0):
            cluster.total[i] += data.points[3 * customer + i]
        for i in range(data.types):
            cluster.load[i] += data.demand[customer * data.types + i]
        for i in range(data.customers * (customer == seed) if scans_all else data.neighbour_count):
            other = <i32>i if scans_all else data.neighbours[customer * data.neighbour_count + i]
            if 0 <= seen_by[other] < plan.routes:
                seen_by[other], candidates[count] = <i32>plan.routes, other
                count += 1
        customer, least, kept = -1, INFINITY, 0
        for i in range(count):
            other = candidates[i]
            if other == cluster.members[cluster.size - 1]:
                continue
            gap = remoteness(data, &cluster, other)
            if gap < least:
                if not fits(data, &cluster, other):  # nor will it ever
                    continue
                customer, least = other, gap
            candidates[kept] = other
            kept += 1
        count = kept
    least = INFINITY
    for i in range(data.depots):
        gap = remoteness(data, &cluster, data.customers + i)
        if gap < least:
            depot, least = i, gap
    plan.bases[plan.routes - 1] = <i32>(2 * depot)


cdef void write_keys(const Data* data, const Plan* plan, Stream* stream, f64* keys) noexcept nogil:
    cdef isize depot, route, i, genes = route_genes(data), left = genes
    for depot in range(data.depots):
        for route in range(plan.routes):
            if plan.bases[route] >> 1 == depot:
                for i in range(plan.starts[route], plan.starts[route + 1]):
                    keys[plan.customers[i]] = (left - uniform(stream)) / genes
                    left -= 1
        if depot + 1 < data.depots:
            keys[data.customers + depot] = (left - uniform(stream)) / genes
            left -= 1
    for i in range(data.sites):
        keys[genes + i] = uniform(stream)


def cluster(Workspace workspace not None, Random random not None, Compiled compiled not None,
            f64[:, ::1] out not None, f64 seconds):
    """Fill each row with a chromosome from capacity-aware centroid clustering.

    Once the seconds are over, the rows that are left get copies.
    """
    cdef const Data* data = &compiled.data
    cdef Scratch* scratch = &workspace.scratch
    require_width(out.shape[1], chromosome_size(data))
    cdef Deadline deadline = deadline_at(scratch, now() + seconds)
    cdef int mark = scratch.used
    cdef isize row, i, n = data.customers
    cdef i32* seeds = <i32*>take(scratch, n, sizeof(i32))
    cdef i32* seen_by = <i32*>take(scratch, n, sizeof(i32))
    cdef i32* candidates = <i32*>take(scratch, n, sizeof(i32))
    cdef Plan plan
    take_plan(scratch, data, &plan)
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for row in range(out.shape[0]):
            if row and is_expired(&deadline):
                memcpy(&out[row, 0], &out[row - 1, 0], out.shape[1] * sizeof(f64))
                continue
            for i in range(n):
                seeds[i], seen_by[i] = <i32>i, 0
            shuffle(&random.stream, seeds, n)
            clear_plan(&plan)
            for i in range(n):
                if seen_by[seeds[i]] >= 0:
                    grow_cluster(data, seeds[i], &plan, seen_by, candidates)
            write_keys(data, &plan, &random.stream, &out[row, 0])
    raise_for(release(scratch, mark, deadline.status))


def layout(Compiled compiled not None):
    cdef const Data* data = &compiled.data
    return parts_from({"routes": 0, "sites": route_genes(data)}, chromosome_size(data))
