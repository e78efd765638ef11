# The cheapest flows of one period, for given openings and one weighted sum of the scores.
#
# Once each collection centre's intake is known, the period falls apart into four networks. Each
# has a hub as node 0, and a gate arc for each of its facilities. Of the other arcs it holds only
# those that pricing has asked for, which are few.
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from nsga_core._core.solvers.flows cimport Flows, forget_basis, solve_flows, take_flows
from nsga_core._core.models.closed_loop.network cimport (
    COLLECTION, CUSTOMER, DISPOSAL, DISTRIBUTOR, FACILITY_KINDS, KINDS, LINKS, PLANT, RECYCLING,
    REPAIR, REPAIRED, SCORES, TO_SUPPLIERS, Data, Link, count_of, need_of, ratio_of,
)
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros

cdef enum:
    COLLECT, DISPOSE, RECYCLE, FORWARD  # in the order of the kinds from COLLECTION to REPAIR
    NETS
    ARCS_PER_NODE = 5  # beyond this a network sheds the arcs that it no longer needs

cdef struct Net:
    Flows flows
    i32* arc  # the instance's number for each arc after the gates
    isize gates
    isize room
    isize entry[KINDS]  # the first node of a kind, for arcs that arrive and that leave
    isize exit[KINDS]
    f64 value

cdef struct Shipping:
    const Data* data
    isize period
    Net nets[NETS]
    isize gate[FACILITY_KINDS]  # a facility's gate is this plus its number
    f64* cost  # by arc
    u8* is_open  # by place
    f64* fixed  # these are by facility
    f64* unit
    f64* room
    f64* through
    f64* rent  # what one more unit of capacity would save
    f64* price  # what a unit costs on the side of the facility that its own link does not cover
    i32* buyer  # a recycling centre's cheapest arc
    f64* intake  # by collection centre
    i32* columns  # for pricing
    i32* best_row
    f64* best_gain


cdef inline int net_of(int link) noexcept nogil:
    """Also the network of the kind of facility that has this number."""
    if link == TO_SUPPLIERS:
        return NETS
    return link - COLLECTION if COLLECTION <= link <= RECYCLING else FORWARD


cdef inline void take_net(Scratch* scratch, Shipping* s, int number) noexcept nogil:
    cdef const Data* data = s.data
    cdef Net* net = &s.nets[number]
    cdef const Link* link
    cdef isize i, nodes = 1, arcs = 0
    cdef int k
    for k in range(KINDS):
        net.entry[k] = net.exit[k] = 0
    for k in range(LINKS):
        link = &data.links[k]
        if net_of(k) == number:
            arcs += link.rows * link.columns
            if not net.exit[link.origin]:
                net.exit[link.origin], nodes = nodes, nodes + link.rows
            if not net.entry[link.destination]:
                net.entry[link.destination], nodes = nodes, nodes + link.columns
    net.room = arcs + (ARCS_PER_NODE + 8) * nodes
    take_flows(scratch, nodes, net.room, &net.flows)
    net.arc = <i32*>take(scratch, net.room, sizeof(i32))
    net.gates = 1  # arc 0 has no capacity, and costs as much as any that pricing may add
    for k in range(0 if scratch.failed else FACILITY_KINDS):
        if net_of(k) == number:
            s.gate[k] = net.gates - data.first[k]
            for i in range(count_of(data, k)):
                net.flows.tail[net.gates] = <i32>(net.entry[k] + i if net.entry[k] else 0)
                net.flows.head[net.gates] = <i32>(net.exit[k] + i if net.exit[k] else 0)
                net.gates += 1


cdef inline void take_shipping(Scratch* scratch, const Data* data, Shipping* s) noexcept nogil:
    cdef isize n = data.facilities
    cdef int number
    s.data = data
    for number in range(NETS):
        take_net(scratch, s, number)
    s.cost = <f64*>take(scratch, data.arcs, sizeof(f64))
    s.is_open = <u8*>take(scratch, data.places, 1)
    s.fixed = <f64*>take(scratch, n, sizeof(f64))
    s.unit = <f64*>take(scratch, n, sizeof(f64))
    s.room = <f64*>take(scratch, n, sizeof(f64))
    s.through = <f64*>take(scratch, n, sizeof(f64))
    s.rent = <f64*>take(scratch, n, sizeof(f64))
    s.price = <f64*>take(scratch, n, sizeof(f64))
    s.buyer = <i32*>take(scratch, count_of(data, RECYCLING), sizeof(i32))
    s.intake = <f64*>take_zeros(scratch, count_of(data, COLLECTION), sizeof(f64))
    s.columns = <i32*>take(scratch, data.places, sizeof(i32))
    s.best_row = <i32*>take(scratch, data.places, sizeof(i32))
    s.best_gain = <f64*>take(scratch, data.places, sizeof(f64))


cdef inline void begin_period(Shipping* s, isize period) noexcept nogil:
    """Nothing of an earlier period stays, so the outcome does not depend on who did what."""
    cdef const Data* data = s.data
    cdef isize f
    cdef int number
    s.period = period
    for number in range(NETS):
        s.nets[number].flows.arcs = s.nets[number].gates
        forget_basis(&s.nets[number].flows)
        memset(s.nets[number].flows.potential, 0, s.nets[number].flows.nodes * sizeof(f64))
    for f in range(data.facilities):
        s.room[f] = min(data.capacity[period * data.facilities + f],
                        2 * need_of(data, period, DISTRIBUTOR))
    memset(s.is_open, 0, data.facilities)
    memset(s.is_open + data.facilities, 1, count_of(data, CUSTOMER))


cdef inline void set_weights(Shipping* s, const f64* weights) noexcept nogil:
    cdef const Data* data = s.data
    cdef const f64* unit = data.unit + s.period * data.facilities * SCORES
    cdef const Link* link = &data.links[TO_SUPPLIERS]
    cdef Net* net
    cdef isize a, f, k, best
    cdef f64 dearest = 0
    for a in range(data.arcs):
        s.cost[a] = weights[0] * data.cost[a] + weights[1] * data.impact[a]
        dearest = max(dearest, s.cost[a])
    for f in range(data.facilities):
        s.fixed[f] = s.unit[f] = s.through[f] = s.rent[f] = s.price[f] = 0
        for k in range(SCORES):
            s.fixed[f] += weights[k] * data.fixed[f * SCORES + k]
            s.unit[f] += weights[k] * unit[f * SCORES + k]
    for f in range(link.rows):  # any supplier takes any amount, open or not
        best = link.first + f * link.columns
        for a in range(best, best + link.columns):
            best = a if s.cost[a] < s.cost[best] else best
        s.buyer[f] = <i32>best
        s.unit[data.first[RECYCLING] + f] += s.cost[best]
    for k in range(NETS):
        net = &s.nets[k]
        net.flows.cost[0] = dearest
        for a in range(net.gates, net.flows.arcs):
            net.flows.cost[a] = s.cost[net.arc[a]]


cdef inline void add_arc(Shipping* s, Net* net, const Link* link, isize row,
                         isize column) noexcept nogil:
    cdef isize a = net.flows.arcs
    if a < net.room:
        net.arc[a] = <i32>(link.first + row * link.columns + column)
        net.flows.tail[a] = <i32>(net.exit[link.origin] + row)
        net.flows.head[a] = <i32>(net.entry[link.destination] + column)
        net.flows.cost[a], net.flows.capacity[a] = s.cost[net.arc[a]], INFINITY
        net.flows.flow[a], net.flows.state[a] = 0, 0  # the next solve places it outside the basis
        net.flows.arcs += 1


cdef inline void add_gainful_arcs(Shipping* s, Net* net, const Link* link,
                                  f64 least) noexcept nogil:
    """The best arc of each open origin and of each open destination, if it would gain."""
    cdef const u8* origins = s.is_open + s.data.first[link.origin]
    cdef const u8* destinations = s.is_open + s.data.first[link.destination]
    cdef const f64* ahead = net.flows.potential + net.entry[link.destination]
    cdef const f64* costs
    cdef isize row, i, best, count = 0
    cdef f64 behind, gain, most
    for i in range(link.columns):
        s.columns[count], s.best_row[count], s.best_gain[count] = <i32>i, -1, least
        count += destinations[i]
    for row in range(link.rows):
        if not origins[row]:
            continue
        costs = s.cost + link.first + row * link.columns
        behind, most, best = net.flows.potential[net.exit[link.origin] + row], least, -1
        for i in range(count):
            gain = ahead[s.columns[i]] - behind - costs[s.columns[i]]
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


cdef inline void connect(Shipping* s, int kind, isize facility) noexcept nogil:
    """Give a newly opened facility its likeliest arcs, so that its potentials mean something."""
    cdef const Data* data = s.data
    cdef const Link* link
    cdef Net* net = &s.nets[net_of(kind)]
    cdef isize other, best, own = facility - data.first[kind]
    cdef f64 value, least
    cdef int k
    for k in range(LINKS):
        link = &data.links[k]
        if net_of(k) != net_of(kind):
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


cdef inline void shed_arcs(Net* net) noexcept nogil:
    """Keep the arcs that carry flow or cost nothing more. The basis is lost."""
    cdef Flows* flows = &net.flows
    cdef isize a, kept = net.gates, spare = flows.nodes
    cdef f64 reduced
    for a in range(net.gates, flows.arcs):
        reduced = flows.cost[a] + flows.potential[flows.tail[a]] - flows.potential[flows.head[a]]
        if flows.flow[a] > 0 or (spare > 0 and fabs(reduced) < 0.02 * flows.cost[0]):
            spare -= flows.flow[a] == 0
            net.arc[kept], flows.cost[kept] = net.arc[a], flows.cost[a]
            flows.tail[kept], flows.head[kept] = flows.tail[a], flows.head[a]
            kept += 1
    flows.arcs = kept
    forget_basis(flows)


cdef inline void set_supplies(Shipping* s, int number) noexcept nogil:
    cdef const Data* data = s.data
    cdef Net* net = &s.nets[number]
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


cdef inline void ship(Shipping* s, int number, bint holds_intake=False) noexcept nogil:
    """Solve one network. Collection follows `price`, or else delivers just the present intake."""
    cdef const Data* data = s.data
    cdef Net* net = &s.nets[number]
    cdef Flows* flows = &net.flows
    cdef isize f, a, known = -1
    cdef int k
    cdef f64 dearest = flows.cost[0]
    if flows.arcs > net.gates + ARCS_PER_NODE * flows.nodes:
        shed_arcs(net)
    set_supplies(s, number)
    for k in range(FACILITY_KINDS):
        for f in range(data.first[k], data.first[k + 1] if net_of(k) == number else 0):
            a = s.gate[k] + f
            flows.cost[a], flows.capacity[a] = s.unit[f], s.room[f] * s.is_open[f]
            if k == COLLECTION and holds_intake:
                flows.capacity[a] = s.intake[f - data.first[k]]
            elif k == COLLECTION:
                flows.cost[a] += s.price[f]
            dearest = max(dearest, fabs(flows.cost[a]))
    while known < flows.arcs:
        known = flows.arcs
        solve_flows(flows)
        for k in range(LINKS):
            if net_of(k) == number:  # a few times the solver's own tolerance, or arcs would repeat
                add_gainful_arcs(s, net, &data.links[k],
                                 4e-14 * (dearest if dearest > 0 else 1) * (flows.nodes + 1))
    net.value = 0
    for a in range(net.gates, flows.arcs):
        net.value += flows.flow[a] * flows.cost[a]
    for k in range(FACILITY_KINDS):
        for f in range(data.first[k], data.first[k + 1] if net_of(k) == number else 0):
            a = s.gate[k] + f
            s.through[f], s.rent[f] = flows.flow[a], 0
            if s.is_open[f] and flows.flow[a] >= flows.capacity[a]:
                s.rent[f] = max(flows.potential[flows.head[a]] - flows.potential[flows.tail[a]]
                                - flows.cost[a], 0.0)
            net.value += s.through[f] * s.unit[f]


cdef inline void lower_prices(Shipping* s, const Link* link, isize row, f64 start) noexcept nogil:
    cdef f64* price = s.price + s.data.first[link.destination]
    cdef const f64* costs = s.cost + link.first + row * link.columns
    cdef isize column
    for column in range(link.columns):
        price[column] = min(price[column], start + costs[column])


cdef inline void price_supply(Shipping* s, int kind) noexcept nogil:
    """What a unit costs on arrival at each plant, or once that is known at each distributor."""
    cdef const Data* data = s.data
    cdef const Net* net = &s.nets[FORWARD]
    cdef isize f, row
    for f in range(data.first[kind], data.first[kind + 1]):
        s.price[f] = INFINITY
    for row in range(count_of(data, kind - 1) if need_of(data, s.period, PLANT) > 0 else 0):
        f = data.first[kind - 1] + row
        if s.is_open[f]:
            lower_prices(s, &data.links[kind - 1], row, s.price[f] + s.unit[f] + s.rent[f])
    for row in range(count_of(data, REPAIR) if kind == DISTRIBUTOR else 0):
        if s.through[data.first[REPAIR] + row] > 0:
            lower_prices(s, &data.links[REPAIRED], row,
                         net.flows.potential[net.exit[REPAIR] + row] - net.flows.potential[0])
    for f in range(data.first[kind], data.first[kind + 1]):
        s.price[f] = s.price[f] if s.price[f] < INFINITY else 0


cdef inline void price_repaired(Shipping* s) noexcept nogil:
    """What it costs each repair centre to pass a unit on, less what the unit is then worth."""
    cdef const Data* data = s.data
    cdef const Link* link = &data.links[REPAIRED]
    cdef const f64* potential = s.nets[FORWARD].flows.potential
    cdef const f64* worth = potential + s.nets[FORWARD].entry[DISTRIBUTOR]
    cdef isize row, column
    cdef f64 least
    for row in range(link.rows):
        least = INFINITY
        for column in range(link.columns):
            if s.through[data.first[DISTRIBUTOR] + column] > 0:
                least = min(least, s.cost[link.first + row * link.columns + column] - worth[column])
        s.price[data.first[REPAIR] + row] = least + potential[0] if least < INFINITY else 0


cdef inline void price_intake(Shipping* s) noexcept nogil:
    """What one more unit at each collection centre would cost in the other three networks."""
    cdef const Data* data = s.data
    cdef const Link* link
    cdef f64* price = s.price + data.first[COLLECTION]
    cdef isize row, column, f
    cdef int kind
    cdef f64 least
    price_repaired(s)
    memset(price, 0, count_of(data, COLLECTION) * sizeof(f64))
    for kind in range(DISPOSAL, REPAIR + 1):
        link = &data.links[kind]
        for row in range(link.rows):
            least = INFINITY
            for column in range(link.columns):
                f = data.first[kind] + column
                if s.is_open[f]:
                    least = min(least, s.cost[link.first + row * link.columns + column]
                                + s.unit[f] + s.rent[f] + s.price[f])
            if least < INFINITY:
                price[row] += ratio_of(data, s.period, kind) * least


cdef inline void write_block(Shipping* s, f64* block) noexcept nogil:
    """The flows of each network form a forest, so there are slots enough."""
    cdef const Data* data = s.data
    cdef f64* arcs = block + data.facilities
    cdef f64* amounts = arcs + data.slots
    cdef const Net* net
    cdef isize f, a, count = 0
    cdef int number
    cdef f64 dust = 1e-13 * need_of(data, s.period, DISTRIBUTOR)
    memset(arcs, 0, 2 * data.slots * sizeof(f64))
    for f in range(data.facilities):
        block[f] = s.is_open[f]
    for number in range(NETS):
        net = &s.nets[number]
        for a in range(net.gates, net.flows.arcs):
            if net.flows.flow[a] > dust and count < data.slots:
                arcs[count], amounts[count] = net.arc[a], net.flows.flow[a]
                count += 1
    for f in range(count_of(data, RECYCLING)):
        if s.through[data.first[RECYCLING] + f] > dust and count < data.slots:
            arcs[count], amounts[count] = s.buyer[f], s.through[data.first[RECYCLING] + f]
            count += 1
