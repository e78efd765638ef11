from libc.math cimport INFINITY, fabs

from nsga_core._core.models.closed_loop.data cimport (
    COLLECTION, CUSTOMER, FACILITY_KINDS, LINKS, Data, Link, count_of, ratio_of,
)
from nsga_core._core.models.closed_loop.solution cimport (
    ARCS_PER_NODE, COLLECT, FORWARD, Solution, Subnetwork, subnetwork_of,
)
from nsga_core._core.solvers.flows cimport Flows, forget_basis, solve_flows
from nsga_core._core.solvers.status cimport OPTIMAL, SolverStatus
from nsga_core._core.types cimport f64, i32, isize, u8

# Both are shares of the largest cost.
cdef f64 PRICING_TOLERANCE = 4e-14  # a few times the solver's own, or arcs would repeat
cdef f64 KEPT_REDUCED_COST = 0.02


cdef inline void add_arc(Solution* s, Subnetwork* net, const Link* link, isize row,
                         isize column) noexcept nogil:
    cdef isize a = net.flows.arcs
    if a < net.most_arcs:
        net.arc[a] = <i32>(link.first + row * link.columns + column)
        net.flows.tail[a] = <i32>(net.exit[link.origin] + row)
        net.flows.head[a] = <i32>(net.entry[link.destination] + column)
        net.flows.cost[a], net.flows.capacity[a] = s.cost[net.arc[a]], INFINITY
        net.flows.flow[a], net.flows.state[a] = 0, 0  # the next solve places it outside the basis
        net.flows.arcs += 1


cdef void add_improving_arcs(Solution* s, Subnetwork* net, const Link* link,
                             f64 least) noexcept nogil:
    """The best arc of each open origin and of each open destination, if it would gain."""
    cdef const u8* origins = s.is_open + s.data.first[link.origin]
    cdef const u8* destinations = s.is_open + s.data.first[link.destination]
    cdef const f64* head_potentials = net.flows.potential + net.entry[link.destination]
    cdef const f64* costs
    cdef isize row, i, best, count = 0
    cdef f64 tail_potential, gain, most
    for i in range(link.columns):
        s.columns[count], s.best_row[count], s.best_gain[count] = <i32>i, -1, least
        count += destinations[i]
    for row in range(link.rows):
        if not origins[row]:
            continue
        costs = s.cost + link.first + row * link.columns
        tail_potential, most, best = net.flows.potential[net.exit[link.origin] + row], least, -1
        for i in range(count):
            gain = head_potentials[s.columns[i]] - tail_potential - costs[s.columns[i]]
            if gain > least:
                if gain > s.best_gain[i]:
                    s.best_gain[i], s.best_row[i] = gain, <i32>row
                if gain > most:
                    most, best = gain, i
        if best >= 0:
            add_arc(s, net, link, row, s.columns[best])
            s.best_row[best] = -1 if s.best_row[best] == row else s.best_row[best]
    for i in range(count):
        if s.best_row[i] >= 0:
            add_arc(s, net, link, s.best_row[i], s.columns[i])


cdef void connect(Solution* s, int kind, isize facility) noexcept nogil:
    cdef const Data* data = s.data
    cdef const Link* link
    cdef Subnetwork* net = &s.nets[subnetwork_of(kind)]
    cdef isize other, best, own = facility - data.first[kind]
    cdef f64 value, least
    cdef int k
    for k in range(LINKS):
        link = &data.links[k]
        if subnetwork_of(k) != subnetwork_of(kind):
            continue
        best, least = -1, INFINITY
        if link.origin == kind:
            for other in range(link.columns):
                value = (s.cost[link.first + own * link.columns + other]
                         - net.flows.potential[net.entry[link.destination] + other])
                if value < least and s.is_open[data.first[link.destination] + other]:
                    best, least = other, value
            if best >= 0:
                add_arc(s, net, link, own, best)
        elif link.destination == kind:
            for other in range(link.rows):
                value = (s.cost[link.first + other * link.columns + own]
                         + net.flows.potential[net.exit[link.origin] + other])
                if value < least and s.is_open[data.first[link.origin] + other]:
                    best, least = other, value
            if best >= 0:
                add_arc(s, net, link, best, own)


cdef void drop_arcs(Subnetwork* net, f64 largest_cost) noexcept nogil:
    """Keep the arcs that carry flow or cost little more. The basis is lost."""
    cdef Flows* flows = &net.flows
    cdef isize a, kept = net.first_transport, spare = flows.nodes
    cdef f64 reduced
    for a in range(net.first_transport, flows.arcs):
        reduced = flows.cost[a] + flows.potential[flows.tail[a]] - flows.potential[flows.head[a]]
        if flows.flow[a] > 0 or (spare > 0 and fabs(reduced) < KEPT_REDUCED_COST * largest_cost):
            spare -= flows.flow[a] == 0
            net.arc[kept], flows.cost[kept] = net.arc[a], flows.cost[a]
            flows.tail[kept], flows.head[kept] = flows.tail[a], flows.head[a]
            kept += 1
    flows.arcs = kept
    forget_basis(flows)


cdef void set_supplies(Solution* s, int number) noexcept nogil:
    cdef const Data* data = s.data
    cdef Subnetwork* net = &s.nets[number]
    cdef f64* supply = net.flows.supply
    cdef isize i, customers = count_of(data, CUSTOMER)
    cdef f64 total = 0
    for i in range(customers if number == COLLECT else 0):
        supply[net.exit[CUSTOMER] + i] = data.returns[s.period * customers + i]
    for i in range(customers if number == FORWARD else 0):
        supply[net.entry[CUSTOMER] + i] = -data.demand[s.period * customers + i]
    for i in range(count_of(data, COLLECTION) if number != COLLECT else 0):
        supply[net.exit[COLLECTION] + i] = (
            s.intake[i] * ratio_of(data, s.period, COLLECTION + number))
    for i in range(1, net.flows.nodes):
        total += supply[i]
    supply[0] = -total


cdef void block_closed_arcs(const Solution* s, Subnetwork* net) noexcept nogil:
    """They can carry nothing in any case, but would draw degenerate pivots."""
    cdef const Data* data = s.data
    cdef isize a, origin
    for a in range(net.first_transport, net.flows.arcs):
        origin = data.outlet[net.arc[a]]
        net.flows.capacity[a] = INFINITY if s.is_open[data.inlet[net.arc[a]]] and (
            origin >= data.places or s.is_open[origin]) else 0


cdef void solve_subnetwork(Solution* s, int number, bint holds_intake=False) noexcept nogil:
    cdef const Data* data = s.data
    cdef Subnetwork* net = &s.nets[number]
    cdef Flows* flows = &net.flows
    cdef isize f, a, known = -1
    cdef int k
    cdef f64 largest_cost = flows.cost[0]
    cdef SolverStatus status = OPTIMAL
    if flows.arcs > net.first_transport + ARCS_PER_NODE * flows.nodes:
        drop_arcs(net, s.largest_cost)
    set_supplies(s, number)
    block_closed_arcs(s, net)
    for k in range(FACILITY_KINDS):
        for f in range(data.first[k], data.first[k + 1] if subnetwork_of(k) == number else 0):
            a = s.arc_offset[k] + f
            flows.cost[a], flows.capacity[a] = s.unit[f], s.capacity[f] * s.is_open[f]
            if k == COLLECTION and holds_intake:
                flows.capacity[a] = s.intake[f - data.first[k]]
            elif k == COLLECTION:
                flows.cost[a] += s.price[f]
            largest_cost = max(largest_cost, fabs(flows.cost[a]))
    cdef f64 least_gain = (
        PRICING_TOLERANCE * (largest_cost if largest_cost > 0 else 1) * (flows.nodes + 1))
    while known < flows.arcs:
        known = flows.arcs
        status = solve_flows(flows)
        if status != OPTIMAL:  # its potentials cannot price arcs
            break
        for k in range(LINKS):
            if subnetwork_of(k) == number:
                add_improving_arcs(s, net, &data.links[k], least_gain)
    net.value = 0 if status == OPTIMAL else INFINITY
    for a in range(net.first_transport, flows.arcs):
        net.value += flows.flow[a] * flows.cost[a]
    for k in range(FACILITY_KINDS):
        for f in range(data.first[k], data.first[k + 1] if subnetwork_of(k) == number else 0):
            a = s.arc_offset[k] + f
            s.throughput[f], s.dual[f] = flows.flow[a], 0
            if s.is_open[f] and flows.flow[a] >= flows.capacity[a]:
                s.dual[f] = max(flows.potential[flows.head[a]] - flows.potential[flows.tail[a]]
                                - flows.cost[a], 0.0)
            net.value += s.throughput[f] * s.unit[f]
