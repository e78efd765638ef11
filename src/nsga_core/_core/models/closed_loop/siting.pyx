from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from nsga_core._core.models.closed_loop.network cimport (
    COLLECTION, CUSTOMER, DISPOSAL, DISTRIBUTOR, FACILITY_KINDS, PLANT, REPAIR, SUPPLIER, Data,
    Link, count_of, need_of, ratio_of,
)
from nsga_core._core.models.closed_loop.shipping cimport (
    COLLECT, NETS, Net, Shipping, connect, net_of, price_intake, price_repaired, price_supply, ship,
    take_shipping, write_block,
)
from nsga_core._core.random cimport below, mix, uniform
from nsga_core._core.types cimport INTERRUPTED, OK, f64, i32, isize, now, u8, u64
from nsga_core._core.workspace cimport Scratch, interrupted, take, take_zeros

cdef enum:
    SLOPE_ROUNDS = 3
    PATIENCE = 6  # failed trials, before the next layer has its turn
    SETTLING_ROUNDS = 8


cdef void take_siting(Scratch* scratch, const Data* data, Siting* siting) noexcept nogil:
    cdef Clients* clients = &siting.clients
    take_shipping(scratch, data, &siting.shipping)
    siting.scratch, siting.status = scratch, OK
    siting.intake = <f64*>take(scratch, count_of(data, COLLECTION), sizeof(f64))
    siting.failed = <u64*>take(scratch, REMEMBERED, sizeof(u64))
    siting.is_locked = <u8*>take_zeros(scratch, data.facilities, 1)
    siting.merit = <f64*>take(scratch, data.facilities, sizeof(f64))
    siting.extra = <f64*>take(scratch, data.facilities, sizeof(f64))
    siting.true_unit = <f64*>take(scratch, data.facilities, sizeof(f64))
    clients.offset = <i32*>take(scratch, data.places, sizeof(i32))
    clients.owner = <i32*>take(scratch, data.places, sizeof(i32))
    clients.amount = <f64*>take(scratch, data.places, sizeof(f64))
    clients.best = <f64*>take(scratch, data.places, sizeof(f64))
    clients.second = <f64*>take(scratch, data.places, sizeof(f64))
    clients.saving = <f64*>take(scratch, data.places, sizeof(f64))
    clients.size = <f64*>take(scratch, data.places, sizeof(f64))


cdef inline bint must_stop(Siting* siting, f64 deadline) noexcept nogil:
    if siting.status == OK and interrupted(siting.scratch):
        siting.status = INTERRUPTED
    return siting.status != OK or now() > deadline


# The flows for given openings.

cdef void ship_onward(Siting* siting, f64 share) noexcept nogil:
    """Move the intake this share of the way to what collection last delivered, and pass it on."""
    cdef Shipping* s = &siting.shipping
    cdef const f64* delivered = s.through + s.data.first[COLLECTION]
    cdef isize i
    cdef int net
    for i in range(count_of(s.data, COLLECTION)):
        s.intake[i] = delivered[i] if share == 1 else (
            share * delivered[i] + (1 - share) * siting.intake[i])
    if share < 1:
        ship(s, COLLECT, True)
    for net in range(NETS):
        siting.is_stale[net] = True
        if net != COLLECT:
            ship(s, net)


cdef f64 flow_change(const Siting* siting) noexcept nogil:
    cdef f64 change = 0
    cdef int net
    for net in range(NETS):
        change += siting.shipping.nets[net].value - siting.value[net]
    return change


cdef void accept_flows(Siting* siting) noexcept nogil:
    cdef Shipping* s = &siting.shipping
    cdef int net
    memcpy(siting.intake, s.intake, count_of(s.data, COLLECTION) * sizeof(f64))
    for net in range(NETS):
        siting.value[net], siting.is_stale[net] = s.nets[net].value, False


cdef void refresh(Siting* siting, int net) noexcept nogil:
    cdef Shipping* s = &siting.shipping
    if siting.is_stale[net]:
        memcpy(s.intake, siting.intake, count_of(s.data, COLLECTION) * sizeof(f64))
        ship(s, net, True)
        siting.is_stale[net] = False


cdef f64 collect_by_prices(Siting* siting) noexcept nogil:
    """Collect anew, and return the least change in all flows' value that this can bring."""
    cdef Shipping* s = &siting.shipping
    cdef isize i, first = s.data.first[COLLECTION]
    ship(s, COLLECT)
    siting.is_stale[COLLECT] = True
    cdef f64 change = s.nets[COLLECT].value - siting.value[COLLECT]
    for i in range(count_of(s.data, COLLECTION)):
        change += s.price[first + i] * (s.through[first + i] - siting.intake[i])
    return change


cdef void renew_intake_prices(Siting* siting) noexcept nogil:
    cdef int net
    for net in range(COLLECT + 1, NETS):
        refresh(siting, net)
    price_intake(&siting.shipping)


cdef void settle_intake(Siting* siting, f64 deadline) noexcept nogil:
    """The value is convex in the intake. A step that overshoots is cut where two tangents meet."""
    cdef Shipping* s = &siting.shipping
    cdef isize i, first = s.data.first[COLLECTION]
    cdef f64 slope, change, far_slope
    for _ in range(SETTLING_ROUNDS):
        if must_stop(siting, deadline):
            return
        renew_intake_prices(siting)
        slope = collect_by_prices(siting)
        if slope > -siting.tolerance:
            return
        ship_onward(siting, 1)
        change = flow_change(siting)
        if change > -siting.tolerance:
            price_intake(s)
            far_slope = s.nets[COLLECT].value - siting.value[COLLECT]
            for i in range(count_of(s.data, COLLECTION)):
                far_slope += s.price[first + i] * (s.intake[i] - siting.intake[i])
            if not 0 < (far_slope - change) * 1000 > far_slope - slope:
                return
            ship_onward(siting, min((far_slope - change) / (far_slope - slope), 1.0))
            if flow_change(siting) > -siting.tolerance:
                return
        accept_flows(siting)


cdef void ship_all(Siting* siting) noexcept nogil:
    cdef Shipping* s = &siting.shipping
    cdef isize f
    cdef int net
    price_intake(s)
    ship(s, COLLECT)
    ship_onward(siting, 1)
    accept_flows(siting)
    siting.tolerance = 1e-300
    for net in range(NETS):
        siting.tolerance += 1e-11 * fabs(siting.value[net])
    for f in range(s.data.facilities):
        siting.tolerance += 1e-11 * fabs(s.fixed[f]) * s.is_open[f]


# First solutions.

cdef inline bint is_free(const Data* data, int kind) noexcept nogil:
    """Without a limit, all suppliers are simply open."""
    return kind == SUPPLIER and data.most_open[kind] == count_of(data, kind)


cdef f64 spare_room(const Shipping* s, int kind, isize* opened) noexcept nogil:
    cdef isize f
    cdef f64 spare = (1e-12 * need_of(s.data, s.period, DISTRIBUTOR)
                      - need_of(s.data, s.period, kind))
    opened[0] = 0
    for f in range(s.data.first[kind], s.data.first[kind + 1]):
        opened[0] += s.is_open[f]
        spare += s.is_open[f] * s.room[f]
    return spare


cdef isize extreme(const Shipping* s, int kind, const f64* key, bint is_open) noexcept nogil:
    """The open facility with the least key, or the closed one with the greatest. Or -1."""
    cdef isize f, found = -1
    for f in range(s.data.first[kind], s.data.first[kind + 1]):
        if s.is_open[f] == is_open and (
                found < 0 or (key[f] < key[found] if is_open else key[f] > key[found])):
            found = f
    return found


cdef void mend_layer(Siting* siting, int kind) noexcept nogil:
    """Open what pays by itself, and meet the limit and the need, in the order of `merit`."""
    cdef Shipping* s = &siting.shipping
    cdef isize f, small, opened, most = s.data.most_open[kind]
    for f in range(s.data.first[kind], s.data.first[kind + 1]):
        if is_free(s.data, kind) or (
                s.fixed[f] < 0 and most == count_of(s.data, kind) and not siting.is_locked[f]):
            s.is_open[f] = True
    spare_room(s, kind, &opened)
    for _ in range(opened - most):
        s.is_open[extreme(s, kind, siting.merit, True)] = False
    while spare_room(s, kind, &opened) < 0:
        f = extreme(s, kind, siting.merit if opened < most else s.room, False)
        if f < 0:
            return
        if opened == most:
            small = extreme(s, kind, s.room, True)
            if small < 0 or s.room[small] >= s.room[f]:
                return
            s.is_open[small] = False
        s.is_open[f] = True


cdef void close_idle(Siting* siting) noexcept nogil:
    cdef Shipping* s = &siting.shipping
    cdef isize f
    cdef f64 amount
    for f in range(s.data.first[PLANT], s.data.facilities):
        amount = s.through[f]
        if s.data.first[COLLECTION] <= f < s.data.first[DISPOSAL]:
            amount = siting.intake[f - s.data.first[COLLECTION]]
        if amount == 0 and s.fixed[f] >= 0 and not siting.is_locked[f]:
            s.is_open[f] = False


cdef void start_from_openings(Siting* siting, f64 deadline) noexcept nogil:
    cdef int kind
    for kind in range(FACILITY_KINDS):
        mend_layer(siting, kind)
    ship_all(siting)
    settle_intake(siting, deadline)


cdef void open_by_slopes(Siting* siting, f64 noise, f64 deadline) noexcept nogil:
    """Spread each fixed cost over the capacity, and then over what the facility came to handle."""
    cdef Shipping* s = &siting.shipping
    cdef const Data* data = s.data
    cdef isize f, done
    cdef int kind
    cdef f64 load
    memcpy(siting.true_unit, s.unit, data.facilities * sizeof(f64))
    memset(siting.is_locked, 0, data.facilities)
    memset(s.is_open, 1, data.facilities)
    for f in range(data.facilities):
        siting.extra[f] = max(s.fixed[f], 0.0) * (1 + noise * (2 * uniform(&siting.stream) - 1))
    for done in range(SLOPE_ROUNDS):
        for kind in range(FACILITY_KINDS):
            for f in range(data.first[kind], data.first[kind + 1]):
                load = min(s.room[f], need_of(data, s.period, kind))
                if load > 0 and (done == 0 or s.through[f] > 0):
                    load = max(s.through[f], 0.05 * load) if done else load
                    s.unit[f] = siting.true_unit[f] + min(siting.extra[f] / load, 1e100)
        ship_all(siting)
        if must_stop(siting, deadline):
            break
    memcpy(s.unit, siting.true_unit, data.facilities * sizeof(f64))
    for f in range(data.facilities):
        s.is_open[f] = s.through[f] > 0 or s.fixed[f] <= 0
        siting.merit[f], s.rent[f] = s.through[f], 0
    start_from_openings(siting, deadline)


cdef void open_like(Siting* siting, const f64* flags, int kicks) noexcept nogil:
    cdef Shipping* s = &siting.shipping
    cdef const Data* data = s.data
    cdef isize f, other
    cdef int kind
    memset(siting.is_locked, 0, data.facilities)
    for f in range(data.facilities):
        s.is_open[f], siting.merit[f] = flags[f] > 0.5, uniform(&siting.stream)
    for _ in range(kicks):
        kind, f = SUPPLIER, data.first[PLANT] if is_free(data, SUPPLIER) else 0
        f += below(&siting.stream, data.facilities - f)
        while f >= data.first[kind + 1]:
            kind += 1
        # Most facilities are closed, and closing one of the others is as good a kick.
        other = extreme(s, kind, siting.merit, True)
        f = other if other >= 0 and below(&siting.stream, 3) == 0 else f
        s.is_open[f], siting.is_locked[f] = not s.is_open[f], True
        siting.merit[f] = 2 if s.is_open[f] else -1
    start_from_openings(siting, INFINITY)


# Estimates. Each layer is seen as a facility location problem of its own, with the neighbouring
# layers and the other facilities' capacities replaced by their prices.

cdef void list_clients(Siting* siting, int kind) noexcept nogil:
    cdef Shipping* s = &siting.shipping
    cdef const Data* data = s.data
    cdef const Link* link = &data.links[kind]
    cdef const Net* net = &s.nets[net_of(kind)]
    cdef Clients* clients = &siting.clients
    cdef isize j, a, count = link.columns if link.origin == kind else link.rows
    for j in range(count):
        if kind == SUPPLIER:
            clients.amount[j] = s.through[data.first[PLANT] + j]
        elif kind == PLANT:
            clients.amount[j] = 0
        elif kind == DISTRIBUTOR:
            clients.amount[j] = data.demand[s.period * count_of(data, CUSTOMER) + j]
        elif kind == COLLECTION:
            clients.amount[j] = data.returns[s.period * count_of(data, CUSTOMER) + j]
        else:
            clients.amount[j] = siting.intake[j] * ratio_of(data, s.period, kind)
    for a in range(net.gates, net.flows.arcs if kind == PLANT else 0):
        if 0 <= net.arc[a] - link.first < link.rows * link.columns:
            clients.amount[data.inlet[net.arc[a]] - data.first[DISTRIBUTOR]] += net.flows.flow[a]
    clients.count = 0
    for j in range(count):
        clients.amount[clients.count] = clients.amount[j]
        clients.offset[clients.count] = <i32>(j if link.origin == kind else j * link.columns)
        clients.count += clients.amount[j] > 0


cdef inline const f64* costs_of(const Shipping* s, int kind, isize facility) noexcept nogil:
    cdef const Link* link = &s.data.links[kind]
    return s.cost + link.first + (facility - s.data.first[kind]) * (
        link.columns if link.origin == kind else 1)


cdef void find_offers(Siting* siting, int kind, isize opened) noexcept nogil:
    """Also sets each open facility's `merit` to the estimated change if it closes."""
    cdef Shipping* s = &siting.shipping
    cdef Clients* clients = &siting.clients
    cdef const f64* costs
    cdef isize f, j
    cdef f64 own, offer
    for j in range(clients.count):
        clients.best[j], clients.owner[j] = INFINITY, <i32>s.data.first[kind]
        clients.second[j] = INFINITY if opened > 1 else -INFINITY
    for f in range(s.data.first[kind], s.data.first[kind + 1]):
        costs, own = costs_of(s, kind, f), s.unit[f] + s.price[f] + s.rent[f] * s.is_open[f]
        siting.merit[f] = s.rent[f] * s.room[f] - s.fixed[f]
        for j in range(clients.count if s.is_open[f] or opened == 1 else 0):
            offer = own + costs[clients.offset[j]]
            if opened == 1:  # the worst offer stands in for the second
                clients.second[j] = max(clients.second[j], offer)
            else:
                clients.second[j] = min(clients.second[j], max(offer, clients.best[j]))
            if s.is_open[f] and offer < clients.best[j]:
                clients.best[j], clients.owner[j] = offer, <i32>f
    for j in range(clients.count):
        siting.merit[clients.owner[j]] += clients.amount[j] * (clients.second[j] - clients.best[j])


cdef f64 best_saving(Siting* siting, int kind, isize opens, isize closes,
                     f64* rent) noexcept nogil:
    """The most that a facility can save within its capacity: a knapsack, by selection."""
    cdef Shipping* s = &siting.shipping
    cdef Clients* clients = &siting.clients
    cdef const f64* costs = costs_of(s, kind, opens)
    cdef f64 own = s.unit[opens] + s.price[opens], room = s.room[opens]
    cdef f64 pivot, size, level, gain, total = 0
    cdef isize j, kept, count = 0
    for j in range(clients.count):
        gain = clients.second[j] if clients.owner[j] == closes else clients.best[j]
        clients.saving[count] = gain - own - costs[clients.offset[j]]
        clients.size[count] = clients.amount[j]
        count += clients.saving[count] > 0
    rent[0] = 0
    while count:
        pivot, size, level, gain, kept = clients.saving[count // 2], 0, 0, 0, 0
        for j in range(count):
            if clients.saving[j] > pivot:
                size += clients.size[j]
                gain += clients.size[j] * clients.saving[j]
            elif clients.saving[j] == pivot:
                level += clients.size[j]
        if size <= room <= size + level:
            rent[0] = pivot
            return total + gain + pivot * (room - size)
        for j in range(count):
            if clients.saving[j] > pivot if size > room else clients.saving[j] < pivot:
                clients.saving[kept], clients.size[kept] = clients.saving[j], clients.size[j]
                kept += 1
        if size <= room:
            total, room = total + gain + pivot * level, room - size - level
        count = kept
    return total


cdef inline u64 key_of(isize closes, isize opens) noexcept nogil:
    return mix(<u64>(closes + 2) << 32 | <u64>(opens + 2))


cdef inline bint is_promising(const Siting* siting, isize closes, isize opens,
                              f64 change) noexcept nogil:
    if siting.move_count == MOST_MOVES and change >= siting.moves[MOST_MOVES - 1].change:
        return False
    return (change < -siting.tolerance
            and siting.failed[key_of(closes, opens) % REMEMBERED] != key_of(closes, opens))


cdef void propose(Siting* siting, isize closes, isize opens, f64 change) noexcept nogil:
    if not is_promising(siting, closes, opens, change):
        return
    cdef isize place = min(siting.move_count, <isize>MOST_MOVES - 1)
    siting.move_count = place + 1
    while place and siting.moves[place - 1].change > change:
        siting.moves[place] = siting.moves[place - 1]
        place -= 1
    siting.moves[place] = Move(<i32>closes, <i32>opens, change)


cdef void propose_moves(Siting* siting, int kind) noexcept nogil:
    cdef Shipping* s = &siting.shipping
    cdef Clients* clients = &siting.clients
    cdef const f64* costs
    cdef isize f, g, j, opened, first = s.data.first[kind], end = s.data.first[kind + 1]
    cdef f64 added, rent, offer, spare = spare_room(s, kind, &opened)
    list_clients(siting, kind)
    find_offers(siting, kind, opened)
    siting.move_count = 0
    for g in range(first, end):
        if siting.is_locked[g]:
            continue
        if s.is_open[g]:
            if s.room[g] <= spare:
                propose(siting, g, -1, siting.merit[g])
            continue
        added = s.fixed[g] - best_saving(siting, kind, g, -1, &rent)
        if opened < s.data.most_open[kind]:
            propose(siting, -1, g, added)
        # At the rent of a plain opening, one pass bounds all of this facility's swaps.
        costs = costs_of(s, kind, g)
        memset(siting.extra + first, 0, (end - first) * sizeof(f64))
        for j in range(clients.count):
            offer = s.unit[g] + s.price[g] + rent + costs[clients.offset[j]]
            if offer < clients.second[j]:
                siting.extra[clients.owner[j]] += clients.amount[j] * (
                    clients.second[j] - max(offer, clients.best[j]))
        for f in range(first, end):
            if (s.is_open[f] and not siting.is_locked[f] and s.room[f] - s.room[g] <= spare
                    and is_promising(siting, f, g, siting.merit[f] + added - siting.extra[f])):
                propose(siting, f, g,
                        siting.merit[f] + s.fixed[g] - best_saving(siting, kind, g, f, &rent))


# The descent.

cdef bint is_allowed(const Shipping* s, int kind, Move move) noexcept nogil:
    cdef isize opened
    cdef f64 spare = spare_room(s, kind, &opened)
    if move.closes >= 0:
        spare, opened = spare - s.room[move.closes], opened - 1
    if move.opens >= 0:
        spare, opened = spare + s.room[move.opens], opened + 1
    return ((move.closes < 0 or s.is_open[move.closes])
            and (move.opens < 0 or not s.is_open[move.opens])
            and spare >= 0 and opened <= s.data.most_open[kind])


cdef bint try_move(Siting* siting, int kind, Move move) noexcept nogil:
    cdef Shipping* s = &siting.shipping
    cdef int net = net_of(kind)
    cdef f64 change = siting.tolerance
    if move.closes >= 0:
        s.is_open[move.closes] = False
        change -= s.fixed[move.closes]
    if move.opens >= 0:
        s.is_open[move.opens] = True
        change += s.fixed[move.opens]
        connect(s, kind, move.opens)
    if kind != COLLECTION:
        ship(s, net)
        siting.is_stale[net] = not change + s.nets[net].value - siting.value[net] < 0
        if not siting.is_stale[net]:
            siting.value[net] = s.nets[net].value
            return True
    elif change + collect_by_prices(siting) < 0:
        ship_onward(siting, 1)
        if change + flow_change(siting) < 0:
            accept_flows(siting)
            return True
    if move.closes >= 0:
        s.is_open[move.closes] = True
    if move.opens >= 0:
        s.is_open[move.opens] = False
    siting.failed[key_of(move.closes, move.opens) % REMEMBERED] = key_of(move.closes, move.opens)
    return False


cdef bint improve_layer(Siting* siting, int kind, isize* trials, f64 deadline) noexcept nogil:
    cdef Shipping* s = &siting.shipping
    cdef isize i
    cdef bint gained = False
    memcpy(s.intake, siting.intake, count_of(s.data, COLLECTION) * sizeof(f64))
    if kind == COLLECTION:
        renew_intake_prices(siting)
        collect_by_prices(siting)
    else:
        refresh(siting, net_of(kind))
    for i in range(PLANT, kind + 1 if kind <= DISTRIBUTOR else 0):
        price_supply(s, <int>i)
    if kind == REPAIR:
        price_repaired(s)
    propose_moves(siting, kind)
    cdef isize patience = PATIENCE
    for i in range(siting.move_count):
        if not patience or trials[0] <= 0 or must_stop(siting, deadline):
            break
        if is_allowed(s, kind, siting.moves[i]):
            trials[0] -= 1
            if try_move(siting, kind, siting.moves[i]):
                gained = True
            else:
                patience -= 1
    return gained


cdef void refresh_all(Siting* siting) noexcept nogil:
    cdef int net
    for net in range(NETS):
        refresh(siting, net)


cdef void descend(Siting* siting, isize trials, f64 deadline) noexcept nogil:
    cdef const Data* data = siting.shipping.data
    cdef int kind = below(&siting.stream, FACILITY_KINDS), quiet = 0
    cdef bint moved = False
    memset(siting.failed, 0, REMEMBERED * sizeof(u64))
    while quiet < FACILITY_KINDS and trials > 0 and not must_stop(siting, deadline):
        kind, quiet = (kind + 1) % FACILITY_KINDS, quiet + 1
        if count_of(data, kind) and not is_free(data, kind) and improve_layer(
                siting, kind, &trials, deadline):
            quiet, moved = 0, True
    if moved:
        settle_intake(siting, deadline)
    memset(siting.is_locked, 0, data.facilities)


cdef void write_solution(Siting* siting, f64* block) noexcept nogil:
    refresh_all(siting)
    close_idle(siting)
    write_block(&siting.shipping, block)
