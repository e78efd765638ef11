from libc.math cimport fabs
from libc.string cimport memset

from nsga_core._core.deadline cimport deadline_at
from nsga_core._core.models.closed_loop.data cimport (
    COLLECTION, COST, CUSTOMER, DISTRIBUTOR, FACILITY_KINDS, IMPACT, LINKS, RECYCLING, SCORES,
    TO_SUPPLIERS, Data, Link, count_of, is_missing, need_of,
)
from nsga_core._core.models.closed_loop.genome cimport amounts_start, arcs_start, block_size
from nsga_core._core.solvers.flows cimport forget_basis, take_flows
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros

cdef enum:
    SPARE_ARCS_PER_NODE = 8

# These are shares of the period's demand.
cdef f64 CAPACITY_TOLERANCE = 1e-12, NEGLIGIBLE_FLOW = 1e-13, NEGLIGIBLE_ON_MISSING_ARC = 1e-11
cdef f64 FIRST_PENALTY = 20  # times the most that a unit may cost on an arc and at a facility
cdef f64 LEAST_DEMAND = 1e-30  # keeps the penalty finite


cdef void take_subnetwork(Scratch* scratch, Solution* s, int number) noexcept nogil:
    cdef const Data* data = s.data
    cdef Subnetwork* net = &s.nets[number]
    cdef const Link* link
    cdef isize i, a, nodes = 1, arcs = 0
    cdef int k
    memset(net, 0, sizeof(Subnetwork))
    for k in range(LINKS):
        link = &data.links[k]
        if subnetwork_of(k) == number:
            arcs += link.rows * link.columns
            if not net.exit[link.origin]:
                net.exit[link.origin], nodes = nodes, nodes + link.rows
            if not net.entry[link.destination]:
                net.entry[link.destination], nodes = nodes, nodes + link.columns
    net.most_arcs = arcs + (ARCS_PER_NODE + SPARE_ARCS_PER_NODE) * nodes
    take_flows(scratch, nodes, net.most_arcs, &net.flows)
    net.arc = <i32*>take(scratch, net.most_arcs, sizeof(i32))
    a = 1  # arc 0 has no capacity, and costs as much as any that pricing may add
    for k in range(0 if scratch.failed else FACILITY_KINDS):
        if subnetwork_of(k) == number:
            s.arc_offset[k] = a - data.first[k]
            for i in range(count_of(data, k)):
                net.flows.tail[a] = <i32>(net.entry[k] + i if net.entry[k] else 0)
                net.flows.head[a] = <i32>(net.exit[k] + i if net.exit[k] else 0)
                a += 1
    net.first_transport = a


cdef void take_solution(Scratch* scratch, const Data* data, Solution* s) noexcept nogil:
    cdef isize n = data.facilities
    cdef int number
    memset(s, 0, sizeof(Solution))
    s.data = data
    for number in range(SUBNETWORKS):
        take_subnetwork(scratch, s, number)
    s.cost = <f64*>take(scratch, data.arcs, sizeof(f64))
    s.is_open = <u8*>take(scratch, data.places, 1)
    s.fixed = <f64*>take(scratch, n, sizeof(f64))
    s.unit = <f64*>take(scratch, n, sizeof(f64))
    s.capacity = <f64*>take(scratch, n, sizeof(f64))
    s.throughput = <f64*>take(scratch, n, sizeof(f64))
    s.dual = <f64*>take(scratch, n, sizeof(f64))
    s.price = <f64*>take(scratch, n, sizeof(f64))
    s.supplier_arc = <i32*>take(scratch, count_of(data, RECYCLING), sizeof(i32))
    s.intake = <f64*>take_zeros(scratch, count_of(data, COLLECTION), sizeof(f64))
    s.columns = <i32*>take(scratch, data.places, sizeof(i32))
    s.best_row = <i32*>take(scratch, data.places, sizeof(i32))
    s.best_gain = <f64*>take(scratch, data.places, sizeof(f64))


cdef void take_search(Scratch* scratch, const Data* data, f64 end, Search* search) noexcept nogil:
    cdef Clients* clients = &search.clients
    memset(search, 0, sizeof(Search))
    take_solution(scratch, data, &search.solution)
    search.deadline = deadline_at(scratch, end)
    search.intake = <f64*>take(scratch, count_of(data, COLLECTION), sizeof(f64))
    search.failures = <Failure*>take(scratch, FAILED_MOVES, sizeof(Failure))
    search.kept_open = <u8*>take(scratch, data.facilities, 1)
    search.kept_intake = <f64*>take(scratch, count_of(data, COLLECTION), sizeof(f64))
    search.is_locked = <u8*>take_zeros(scratch, data.facilities, 1)
    search.merit = <f64*>take(scratch, data.facilities, sizeof(f64))
    search.extra = <f64*>take(scratch, data.facilities, sizeof(f64))
    search.true_unit = <f64*>take(scratch, data.facilities, sizeof(f64))
    clients.offset = <i32*>take(scratch, data.places, sizeof(i32))
    clients.owner = <i32*>take(scratch, data.places, sizeof(i32))
    clients.amount = <f64*>take(scratch, data.places, sizeof(f64))
    clients.best = <f64*>take(scratch, data.places, sizeof(f64))
    clients.second = <f64*>take(scratch, data.places, sizeof(f64))
    clients.saving = <f64*>take(scratch, data.places, sizeof(f64))
    clients.size = <f64*>take(scratch, data.places, sizeof(f64))


cdef void begin_period(Solution* s, isize period) noexcept nogil:
    cdef const Data* data = s.data
    cdef isize f
    cdef int number
    s.period = period
    for number in range(SUBNETWORKS):
        s.nets[number].flows.arcs = s.nets[number].first_transport
        forget_basis(&s.nets[number].flows)
        memset(s.nets[number].flows.potential, 0, s.nets[number].flows.nodes * sizeof(f64))
    for f in range(data.facilities):  # finite, yet never binding where there is no limit
        s.capacity[f] = min(data.capacity[period * data.facilities + f],
                            2 * need_of(data, period, DISTRIBUTOR))
    memset(s.is_open, 0, data.facilities)
    memset(s.is_open + data.facilities, 1, count_of(data, CUSTOMER))


cdef void choose_suppliers(Solution* s) noexcept nogil:
    """Any supplier takes any amount, open or not. A recycling centre without one is of no use."""
    cdef const Data* data = s.data
    cdef const Link* link = &data.links[TO_SUPPLIERS]
    cdef isize a, row, best
    for row in range(link.rows):
        best = link.first + row * link.columns
        for a in range(best, best + link.columns):
            if not is_missing(data, a) and (is_missing(data, best) or s.cost[a] < s.cost[best]):
                best = a
        s.supplier_arc[row] = <i32>best
        s.unit[data.first[RECYCLING] + row] += s.cost[best]
        if is_missing(data, best):
            s.capacity[data.first[RECYCLING] + row] = 0


cdef f64 first_penalty(const Solution* s) noexcept nogil:
    """Enough, as a rule, to pay for opening a facility for one customer."""
    cdef f64 demand = need_of(s.data, s.period, DISTRIBUTOR), most = 0
    cdef f64 per_unit = count_of(s.data, CUSTOMER) / max(demand, LEAST_DEMAND)
    cdef isize f
    for f in range(s.data.facilities):
        most = max(most, fabs(s.unit[f]) + fabs(s.fixed[f]) * per_unit)
    return FIRST_PENALTY * (s.largest_cost + most) if s.largest_cost + most > 0 else 1


cdef void set_weights(Solution* s, const f64* weights) noexcept nogil:
    cdef const Data* data = s.data
    cdef const f64* unit = data.unit + s.period * data.facilities * SCORES
    cdef isize a, f, k
    cdef f64 largest_cost = 0
    for a in range(data.arcs):
        s.cost[a] = weights[COST] * data.cost[a] + weights[IMPACT] * data.impact[a]
        largest_cost = max(largest_cost, fabs(s.cost[a]))
    s.largest_cost = largest_cost
    for f in range(data.facilities):
        s.fixed[f] = s.unit[f] = s.throughput[f] = s.dual[f] = s.price[f] = 0
        for k in range(SCORES):
            s.fixed[f] += weights[k] * data.fixed[f * SCORES + k]
            s.unit[f] += weights[k] * unit[f * SCORES + k]
    choose_suppliers(s)
    set_penalty(s, first_penalty(s) if data.is_missing else 0)


cdef void set_penalty(Solution* s, f64 penalty) noexcept nogil:
    cdef Subnetwork* net
    cdef isize a, number
    s.penalty = penalty
    for a in range(s.data.arcs if s.data.is_missing else 0):
        s.cost[a] = penalty if s.data.is_missing[a] else s.cost[a]
    for number in range(SUBNETWORKS):
        net = &s.nets[number]
        net.flows.cost[0] = max(s.largest_cost, penalty)
        for a in range(net.first_transport, net.flows.arcs):
            net.flows.cost[a] = s.cost[net.arc[a]]


cdef f64 spare_capacity(const Solution* s, int kind, isize* opened) noexcept nogil:
    cdef isize f
    cdef f64 spare = (CAPACITY_TOLERANCE * need_of(s.data, s.period, DISTRIBUTOR)
                      - need_of(s.data, s.period, kind))
    opened[0] = 0
    for f in range(s.data.first[kind], s.data.first[kind + 1]):
        opened[0] += s.is_open[f]
        spare += s.is_open[f] * s.capacity[f]
    return spare


cdef inline bint carries_flow(const Solution* s, const Subnetwork* net, isize a) noexcept nogil:
    return net.flows.flow[a] > need_of(s.data, s.period, DISTRIBUTOR) * (
        NEGLIGIBLE_ON_MISSING_ARC if is_missing(s.data, net.arc[a]) else NEGLIGIBLE_FLOW)


cdef bint uses_missing_arcs(const Solution* s) noexcept nogil:
    cdef const Subnetwork* net
    cdef isize number, a
    for number in range(SUBNETWORKS if s.data.is_missing else 0):
        net = &s.nets[number]
        for a in range(net.first_transport, net.flows.arcs):
            if is_missing(s.data, net.arc[a]) and carries_flow(s, net, a):
                return True
    return False


cdef void write_block(const Solution* s, f64* block) noexcept nogil:
    """The flows of each subnetwork form a forest, so there are slots enough."""
    cdef const Data* data = s.data
    cdef f64* arcs = block + arcs_start(data)
    cdef f64* amounts = block + amounts_start(data)
    cdef const f64* recycled = s.throughput + data.first[RECYCLING]
    cdef const Subnetwork* net
    cdef isize f, a, count = 0
    cdef int number
    cdef f64 negligible = NEGLIGIBLE_FLOW * need_of(data, s.period, DISTRIBUTOR)
    memset(block, 0, block_size(data) * sizeof(f64))
    for f in range(data.facilities):
        block[f] = s.is_open[f]
    for number in range(SUBNETWORKS):
        net = &s.nets[number]
        for a in range(net.first_transport, net.flows.arcs):
            if carries_flow(s, net, a) and count < data.slots:
                arcs[count], amounts[count] = net.arc[a], net.flows.flow[a]
                count += 1
    for f in range(count_of(data, RECYCLING)):
        if recycled[f] > negligible and count < data.slots:
            arcs[count], amounts[count] = s.supplier_arc[f], recycled[f]
            count += 1
