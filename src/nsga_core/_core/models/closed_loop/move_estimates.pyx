from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.models.closed_loop.data cimport (
    COLLECTION, CUSTOMER, DISTRIBUTOR, PLANT, SUPPLIER, Data, Link, count_of, ratio_of,
)
from nsga_core._core.models.closed_loop.solution cimport (
    FAILED_MOVES, MOST_MOVES, Clients, Failure, Move, Search, Solution, Subnetwork, is_free,
    spare_capacity, subnetwork_of,
)
from nsga_core._core.types cimport f64, i32, isize, u64

cdef f64 ERROR_KEPT = 0.8  # the share of an estimate's last error that is expected again


cdef void list_clients(Search* search, int kind) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef const Data* data = s.data
    cdef const Link* link = &data.links[kind]
    cdef const Subnetwork* net = &s.nets[subnetwork_of(kind)]
    cdef Clients* clients = &search.clients
    cdef isize j, a, count = link.columns if link.origin == kind else link.rows
    for j in range(count):
        if kind == SUPPLIER:
            clients.amount[j] = s.throughput[data.first[PLANT] + j]
        elif kind == PLANT:
            clients.amount[j] = 0
        elif kind == DISTRIBUTOR:
            clients.amount[j] = data.demand[s.period * count_of(data, CUSTOMER) + j]
        elif kind == COLLECTION:
            clients.amount[j] = data.returns[s.period * count_of(data, CUSTOMER) + j]
        else:
            clients.amount[j] = search.intake[j] * ratio_of(data, s.period, kind)
    for a in range(net.first_transport, net.flows.arcs if kind == PLANT else 0):
        if 0 <= net.arc[a] - link.first < link.rows * link.columns:
            clients.amount[data.inlet[net.arc[a]] - data.first[DISTRIBUTOR]] += net.flows.flow[a]
    clients.count = 0
    for j in range(count):
        clients.amount[clients.count] = clients.amount[j]
        clients.offset[clients.count] = <i32>(j if link.origin == kind else j * link.columns)
        clients.count += clients.amount[j] > 0


cdef inline const f64* costs_of(const Solution* s, int kind, isize facility) noexcept nogil:
    cdef const Link* link = &s.data.links[kind]
    return s.cost + link.first + (facility - s.data.first[kind]) * (
        link.columns if link.origin == kind else 1)


cdef void assign_clients(Search* search, int kind, isize opened) noexcept nogil:
    """Also sets each open facility's `merit` to the estimated change if it closes."""
    cdef Solution* s = &search.solution
    cdef Clients* clients = &search.clients
    cdef const f64* costs
    cdef isize f, j
    cdef f64 own, cost
    for j in range(clients.count):
        clients.best[j], clients.owner[j] = INFINITY, <i32>s.data.first[kind]
        clients.second[j] = INFINITY if opened > 1 else -INFINITY
    for f in range(s.data.first[kind], s.data.first[kind + 1]):
        costs, own = costs_of(s, kind, f), s.unit[f] + s.price[f] + s.dual[f] * s.is_open[f]
        search.merit[f] = s.dual[f] * s.capacity[f] - s.fixed[f]
        for j in range(clients.count if s.is_open[f] or opened == 1 else 0):
            cost = own + costs[clients.offset[j]]
            if opened == 1:  # the highest cost stands in for the second
                clients.second[j] = max(clients.second[j], cost)
            else:
                clients.second[j] = min(clients.second[j], max(cost, clients.best[j]))
            if s.is_open[f] and cost < clients.best[j]:
                clients.best[j], clients.owner[j] = cost, <i32>f
    for j in range(clients.count):
        search.merit[clients.owner[j]] += clients.amount[j] * (clients.second[j] - clients.best[j])


cdef f64 best_saving(Search* search, int kind, isize opens, isize closes,
                     f64* dual) noexcept nogil:
    """The most that a facility can save within its capacity: a knapsack, by selection."""
    cdef Solution* s = &search.solution
    cdef Clients* clients = &search.clients
    cdef const f64* costs = costs_of(s, kind, opens)
    cdef f64 own = s.unit[opens] + s.price[opens], capacity = s.capacity[opens]
    cdef f64 pivot, size, level, gain, total = 0
    cdef isize j, kept, count = 0
    for j in range(clients.count):
        gain = clients.second[j] if clients.owner[j] == closes else clients.best[j]
        clients.saving[count] = gain - own - costs[clients.offset[j]]
        clients.size[count] = clients.amount[j]
        count += clients.saving[count] > 0
    dual[0] = 0
    while count:
        pivot, size, level, gain, kept = clients.saving[count // 2], 0, 0, 0, 0
        for j in range(count):
            if clients.saving[j] > pivot:
                size += clients.size[j]
                gain += clients.size[j] * clients.saving[j]
            elif clients.saving[j] == pivot:
                level += clients.size[j]
        if size <= capacity <= size + level:
            dual[0] = pivot
            return total + gain + pivot * (capacity - size)
        for j in range(count):
            if clients.saving[j] > pivot if size > capacity else clients.saving[j] < pivot:
                clients.saving[kept], clients.size[kept] = clients.saving[j], clients.size[j]
                kept += 1
        if size <= capacity:
            total, capacity = total + gain + pivot * level, capacity - size - level
        count = kept
    return total


cdef inline f64 corrected(const Search* search, isize closes, isize opens,
                          f64 estimate) noexcept nogil:
    cdef u64 key = move_key(closes, opens)
    cdef const Failure* failure = &search.failures[key % FAILED_MOVES]
    if failure.key != key:
        return estimate
    return INFINITY if failure.descent == search.descents else (
        estimate + ERROR_KEPT * failure.error)


cdef inline bint is_promising(const Search* search, isize closes, isize opens,
                              f64 estimate) noexcept nogil:
    cdef f64 to_beat = (search.moves[MOST_MOVES - 1].change if search.move_count == MOST_MOVES
                        else -search.tolerance)
    return estimate < to_beat and corrected(search, closes, opens, estimate) < to_beat


cdef void propose(Search* search, isize closes, isize opens, f64 estimate) noexcept nogil:
    if not is_promising(search, closes, opens, estimate):
        return
    cdef f64 change = corrected(search, closes, opens, estimate)
    cdef isize place = min(search.move_count, <isize>MOST_MOVES - 1)
    search.move_count = place + 1
    while place and search.moves[place - 1].change > change:
        search.moves[place] = search.moves[place - 1]
        place -= 1
    search.moves[place] = Move(<i32>closes, <i32>opens, estimate, change)


cdef isize best_to_close(Search* search, int kind) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef isize f, opened, best = -1
    cdef f64 spare = spare_capacity(s, kind, &opened)
    list_clients(search, kind)
    assign_clients(search, kind, opened)
    for f in range(s.data.first[kind], s.data.first[kind + 1]):
        if s.is_open[f] and is_free(search, f) and s.capacity[f] <= spare and (
                best < 0 or search.merit[f] < search.merit[best]):
            best = f
    return best


cdef void propose_moves(Search* search, int kind) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef Clients* clients = &search.clients
    cdef const f64* costs
    cdef isize f, g, j, opened, first = s.data.first[kind], end = s.data.first[kind + 1]
    cdef f64 added, dual, cost, spare = spare_capacity(s, kind, &opened)
    list_clients(search, kind)
    assign_clients(search, kind, opened)
    search.move_count = 0
    for g in range(first, end):
        if not is_free(search, g):
            continue
        if s.is_open[g]:
            if s.capacity[g] <= spare:
                propose(search, g, -1, search.merit[g])
            continue
        added = s.fixed[g] - best_saving(search, kind, g, -1, &dual)
        if opened < s.data.most_open[kind]:
            propose(search, -1, g, added)
        # With the capacity dual of a plain opening, one pass bounds all of this facility's swaps.
        costs = costs_of(s, kind, g)
        memset(search.extra + first, 0, (end - first) * sizeof(f64))
        for j in range(clients.count):
            cost = s.unit[g] + s.price[g] + dual + costs[clients.offset[j]]
            if cost < clients.second[j]:
                search.extra[clients.owner[j]] += clients.amount[j] * (
                    clients.second[j] - max(cost, clients.best[j]))
        for f in range(first, end):
            if (s.is_open[f] and is_free(search, f)
                    and s.capacity[f] - s.capacity[g] <= spare
                    and is_promising(search, f, g, search.merit[f] + added - search.extra[f])):
                propose(search, f, g,
                        search.merit[f] + s.fixed[g] - best_saving(search, kind, g, f, &dual))
