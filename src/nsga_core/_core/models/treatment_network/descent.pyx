# Moves are estimated with the plants' capacities priced in and not enforced, which by duality
# never understates a saving on the flows. Only the promising ones have their flows solved.
from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.models.treatment_network.crowded cimport Simplex, free_simplex
from nsga_core._core.models.treatment_network.design cimport (
    Design, Move, Search, Totals, add_flow_costs, add_member, copy_design, direct_value, flip_plant,
    keep, keep_if_better, must_stop, overfilling, overspending, plant_value, reassign, shortage,
    take_design, tally, uncovered, worsening,
)
from nsga_core._core.models.treatment_network.network cimport (
    Data, Weights, amounts, routes_to, weighted,
)
from nsga_core._core.models.treatment_network.transport cimport (
    Transport, containers_for, list_centres, list_plants, overflow_cost, take_transport,
)
from nsga_core._core.random cimport below
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros

cdef enum:
    NOBODY = -1
    MOST_ROUNDS = 200
    PATIENCE = 6  # promising moves that may fail in a row
    PARTNERS = 32  # sources that one is offered an exchange with
    SHORTLIST = 2  # plants, and centres, that are tried when one must go

cdef f64 NOISE = 1e-13

# Moves of sources, whose flows are solved for `size` of them at a time.
cdef struct Batch:
    isize size
    isize pending
    isize trials
    isize failures

ctypedef void (*Apply)(Search* s, Move move) noexcept nogil


cdef void take_search(Scratch* scratch, const Data* data, Search* s) noexcept nogil:
    cdef isize cells = data.types * data.centres, places = max(data.plants, data.centres)
    s.data, s.scratch = data, scratch
    s.stopped = s.interrupted = False
    take_design(scratch, data, &s.now)
    take_design(scratch, data, &s.kept)
    take_design(scratch, data, &s.spare)
    take_transport(scratch, data, &s.transport)
    s.simplex = <Simplex*>take_zeros(scratch, data.classes * data.types, sizeof(Simplex))
    s.pinned_source = <u8*>take(scratch, data.sources, sizeof(u8))
    s.pinned_plant = <u8*>take_zeros(scratch, data.plants, sizeof(u8))
    s.unit = <f64*>take(scratch, cells, sizeof(f64))
    s.value = <f64*>take(scratch, data.sources * data.centres, sizeof(f64))
    s.bill = <f64*>take(scratch, data.centres, sizeof(f64))
    s.best = <f64*>take(scratch, cells, sizeof(f64))
    s.second = <f64*>take(scratch, max(cells, data.sources), sizeof(f64))
    s.best_plant = <i32*>take(scratch, cells, sizeof(i32))
    s.supply = <f64*>take(scratch, cells, sizeof(f64))
    s.taker = <i32*>take(scratch, data.centres, sizeof(i32))
    s.gain = <f64*>take(scratch, data.centres, sizeof(f64))
    s.loss = <f64*>take(scratch, places, sizeof(f64))
    s.regained = <f64*>take(scratch, places, sizeof(f64))
    s.moves = <Move*>take(scratch, places, sizeof(Move))


cdef void free_search(Search* s) noexcept nogil:
    cdef isize block
    for block in range(s.data.classes * s.data.types):
        free_simplex(s.simplex + block)


# The list of moves

cdef inline void propose(Search* s, isize enter, isize leave, f64 estimate) noexcept nogil:
    s.moves[s.move_count] = Move(<i32>enter, <i32>leave, estimate)
    s.move_count += 1


cdef Move take_best_move(Search* s) noexcept nogil:
    cdef isize i, best = 0
    for i in range(1, s.move_count):
        if s.moves[i].estimate < s.moves[best].estimate:
            best = i
    cdef Move move = s.moves[best]
    s.move_count -= 1
    s.moves[best] = s.moves[s.move_count]
    return move


cdef void try_moves(Search* s, Apply apply, bint on_plants) noexcept nogil:
    cdef Move move
    cdef isize failures = 0
    cdef bint was_broken = s.now.totals.violation > 0
    while s.move_count and failures < PATIENCE:
        move = take_best_move(s)
        if move.estimate > 0 or must_stop(s):
            break
        if move.leave == NOBODY and s.now.totals.facilities >= s.cap:
            continue
        if move.leave != NOBODY and not (s.now.built[move.leave] if on_plants
                                         else s.now.members[move.leave]):
            continue
        apply(s, move)
        if keep_if_better(s):
            failures = 0
            if was_broken:  # the other estimates count on the same repair
                break
        else:
            failures += 1


# Plants

cdef void swap_plants(Search* s, Move move) noexcept nogil:
    if move.enter != NOBODY:
        flip_plant(s, move.enter)
    if move.leave != NOBODY:
        flip_plant(s, move.leave)


cdef void rank_plants(Search* s, isize group) noexcept nogil:
    """The best two plants of a class for each type and listed centre, and each plant's loss."""
    cdef const Data* data = s.data
    cdef Transport* t = &s.transport
    cdef isize kind, row, sink, plant, first, route, cell
    cdef f64 cost, price, overflow
    list_plants(data, s.now.built, group, t)
    for sink in range(t.sinks):
        s.loss[t.plant[sink]] = -plant_value(s, t.plant[sink])
    for kind in range(data.types):
        overflow = overflow_cost(data, s.weights, group, kind)
        for cell in range(kind * t.rows, (kind + 1) * t.rows):
            s.best[cell], s.second[cell], s.best_plant[cell] = overflow, overflow, NOBODY
        for sink in range(t.sinks):
            plant = t.plant[sink]
            price, first = s.now.price[plant * data.types + kind], routes_to(data, kind, plant)
            s.loss[plant] += price * data.capacity[plant * data.types + kind]
            for row in range(t.rows):
                route, cell = first + t.centre[row], kind * t.rows + row
                cost = price + weighted(s.weights, data.route_cost[route],
                                        data.route_emissions[route])
                s.best_plant[cell] += (cost < s.best[cell]) * (<i32>plant - s.best_plant[cell])
                s.second[cell] = min(s.second[cell], max(cost, s.best[cell]))
                s.best[cell] = min(cost, s.best[cell])
        for row in range(t.rows):
            cell = kind * t.rows + row
            s.supply[cell] = data.share[group] * s.now.intake[t.centre[row] * data.types + kind]
            if s.best_plant[cell] != NOBODY:
                s.loss[s.best_plant[cell]] += s.supply[cell] * (s.second[cell] - s.best[cell])


cdef f64 clearing_price(const Search* s, isize takers, f64 capacity) noexcept nogil:
    """The price at which no more waste gains from a new plant than it can take."""
    cdef f64 price = INFINITY, lower
    cdef isize i
    while capacity >= 0 and price > 0:
        lower = 0
        for i in range(takers):
            lower = max(lower, s.gain[i] * (s.gain[i] < price))
        price = lower
        for i in range(takers):
            capacity -= (s.gain[i] == price) * s.supply[s.taker[i]]
    return price


cdef f64 estimate_saving(Search* s, isize plant) noexcept nogil:
    """What a new plant saves, and in `regained` how much of each other's loss it makes good."""
    cdef const Data* data = s.data
    cdef const Transport* t = &s.transport
    cdef Weights weights = s.weights
    cdef isize kind, row, i, first, route, cell, takers
    cdef f64 capacity, wanted, price, cost, gain, saving = 0
    for kind in range(data.types):
        first, takers, wanted = routes_to(data, kind, plant), 0, 0
        for row in range(t.rows):  # only those matter for which it would be one of the best two
            route, cell = first + t.centre[row], kind * t.rows + row
            cost = weighted(weights, data.route_cost[route], data.route_emissions[route])
            s.gain[takers], s.taker[takers] = s.best[cell] - cost, <i32>cell
            takers += cost < s.second[cell]
        for i in range(takers):
            wanted += (s.gain[i] > 0) * s.supply[s.taker[i]]
        capacity = data.capacity[plant * data.types + kind]
        price = clearing_price(s, takers, capacity) if wanted > capacity else 0
        saving += price * capacity
        for i in range(takers):
            cell, gain = s.taker[i], s.gain[i] - price
            saving += s.supply[cell] * max(gain, 0.0)
            if s.best_plant[cell] != NOBODY:
                s.regained[s.best_plant[cell]] += s.supply[cell] * max(
                    s.second[cell] - s.best[cell] + min(gain, 0.0), 0.0)
    return saving


cdef f64 class_breach(const Search* s, isize group, isize enter, isize leave) noexcept nogil:
    """The change in violation of a class's capacity and coverage."""
    cdef const Data* data = s.data
    cdef isize kind, row, centre, near
    cdef f64 room, change = 0
    for kind in range(data.types):
        room = s.now.room[group * data.types + kind]
        change -= shortage(data, group, kind, s.now.waste[kind], room)
        if enter != NOBODY:
            room += data.capacity[enter * data.types + kind]
        if leave != NOBODY:
            room -= data.capacity[leave * data.types + kind]
        change += shortage(data, group, kind, s.now.waste[kind], room)
    for row in range(s.transport.rows):
        centre = s.transport.centre[row]
        near = s.now.cover[group * data.centres + centre]
        if near < 2:
            change -= near == 0
            if enter != NOBODY:
                near += data.covers[enter * data.centres + centre]
            if leave != NOBODY:
                near -= data.covers[leave * data.centres + centre]
            change += near == 0
    return change


cdef f64 plant_penalty(const Search* s, isize enter, isize leave) noexcept nogil:
    cdef const Data* data = s.data
    cdef isize group = data.class_of[leave if enter == NOBODY else enter]
    cdef f64 spent = s.now.totals.spent, change = -overspending(data, spent)
    spent += 0 if enter == NOBODY else data.plant_cost[enter]
    spent -= 0 if leave == NOBODY else data.plant_cost[leave]
    change += overspending(data, spent)
    if change > s.now.totals.violation and enter != NOBODY:
        return INFINITY
    if leave == NOBODY or data.class_of[leave] == group:
        change += class_breach(s, group, enter, leave)
    else:
        change += (class_breach(s, group, enter, NOBODY)
                   + class_breach(s, data.class_of[leave], NOBODY, leave))
    return 0 if -1e-12 < change < 1e-12 else s.penalty * change


cdef void propose_drops(Search* s) noexcept nogil:
    cdef isize group, sink, plant
    s.move_count = 0
    list_centres(s.data, s.now.members, &s.transport)
    for group in range(s.data.classes):
        rank_plants(s, group)
        for sink in range(s.transport.sinks):
            plant = s.transport.plant[sink]
            if not s.pinned_plant[plant]:
                propose(s, NOBODY, plant, s.loss[plant] + plant_penalty(s, NOBODY, plant))


cdef void propose_entry(Search* s, isize plant, isize drops) noexcept nogil:
    """A new plant, alone or in place of the best partner among the first `drops` moves."""
    cdef f64 entry = plant_value(s, plant) - s.now.saving[plant], best = -NOISE, estimate
    cdef f64 relief = s.penalty * s.now.totals.violation
    cdef isize i, other, partner = NOBODY
    if s.now.totals.facilities < s.cap and entry - relief < best:
        best = min(best, entry + plant_penalty(s, plant, NOBODY))
    for i in range(drops):
        other = s.moves[i].leave
        estimate = entry + s.loss[other] - s.regained[other]
        s.regained[other] = 0
        if estimate - relief < best:
            estimate += plant_penalty(s, plant, other)
            if estimate < best:
                best, partner = estimate, other
    if best < -NOISE:
        propose(s, plant, partner, best)


cdef void improve_plants(Search* s) noexcept nogil:
    """A class that has not changed keeps its savings, and its own swaps are not sought again."""
    propose_drops(s)
    cdef isize group, plant, drops = s.move_count
    cdef bint is_known
    memset(s.regained, 0, s.data.plants * sizeof(f64))
    for group in range(s.data.classes):
        is_known = s.now.scanned[group] and s.now.totals.violation == 0 and s.rent == 0
        if not is_known:
            rank_plants(s, group)
        for plant in range(s.data.class_start[group], s.data.class_start[group + 1]):
            if not s.now.built[plant] and not s.pinned_plant[plant]:
                if not is_known:
                    s.now.saving[plant] = estimate_saving(s, plant)
                propose_entry(s, plant, drops)
        s.now.scanned[group] = True
    copy_design(&s.now, &s.kept)
    try_moves(s, swap_plants, True)


# Sources

cdef void value_sources(Search* s) noexcept nogil:
    """What each source would cost at each centre, if containers came in fractions."""
    cdef const Data* data = s.data
    cdef Transport* t = &s.transport
    cdef isize group, kind, centre, sink, source, first, centres = data.centres
    cdef f64 price, value, overflow
    cdef const f64* amount
    for kind in range(data.types):
        for centre in range(centres):
            s.unit[kind * centres + centre] = s.weights.cost * (
                data.container_cost[centre * data.types + kind] / data.container_size[kind])
    for group in range(data.classes):
        list_plants(data, s.now.built, group, t)
        for kind in range(data.types):
            overflow = overflow_cost(data, s.weights, group, kind)
            for centre in range(centres):
                s.best[centre] = overflow
            for sink in range(t.sinks):
                price = s.now.price[t.plant[sink] * data.types + kind]
                first = routes_to(data, kind, t.plant[sink])
                for centre in range(centres):
                    s.best[centre] = min(s.best[centre], price + weighted(
                        s.weights, data.route_cost[first + centre],
                        data.route_emissions[first + centre]))
            for centre in range(centres):
                s.unit[kind * centres + centre] += data.share[group] * s.best[centre]
    for source in range(data.sources):
        for centre in range(centres):
            value, amount = direct_value(s, source, centre), amounts(data, source, centre)
            for kind in range(data.types):
                value += amount[kind] * s.unit[kind * centres + centre]
            s.value[source * centres + centre] = value


cdef f64 bill_with(const Search* s, isize centre, isize joins, isize leaves) noexcept nogil:
    """What a centre costs beyond its sources' values: building, empty space and penalties."""
    cdef const Data* data = s.data
    cdef isize kind, cell
    if s.now.members[centre] + (joins != NOBODY) - (leaves != NOBODY) == 0:
        return 0
    cdef f64 intake, size, money = data.centre_cost[centre]
    cdef f64 violation = uncovered(data, &s.now, centre)
    for kind in range(data.types):
        cell, size = centre * data.types + kind, data.container_size[kind]
        intake = s.now.intake[cell]
        if joins != NOBODY:
            intake += amounts(data, joins, centre)[kind]
        if leaves != NOBODY:
            intake = max(intake - amounts(data, leaves, centre)[kind], 0.0)
        money += data.container_cost[cell] * (containers_for(intake, size) - intake / size)
        violation += overfilling(data, centre, kind, intake)
    return s.weights.cost * money + s.penalty * violation


cdef inline bint has_space(const Search* s, isize centre, isize joins, isize leaves) noexcept nogil:
    """A quick test that spares most bills where containers are scarce."""
    cdef const Data* data = s.data
    cdef isize kind
    cdef f64 intake
    for kind in range(data.types):
        intake = s.now.intake[centre * data.types + kind] + amounts(data, joins, centre)[kind]
        if leaves != NOBODY:
            intake -= amounts(data, leaves, centre)[kind]
        if overfilling(data, centre, kind, intake):
            return False
    return True


cdef inline bint is_penalty(const Search* s, f64 cost) noexcept nogil:
    """No plan costs this much without breaking a limit."""
    return cost > 3e-4 * s.penalty


cdef void write_bills(Search* s) noexcept nogil:
    cdef isize centre
    for centre in range(s.data.centres):
        s.bill[centre] = bill_with(s, centre, NOBODY, NOBODY)


cdef f64 shortage_with(const Search* s, isize source, isize centre) noexcept nogil:
    """The penalty on treatment capacity if the source went to that centre."""
    cdef const Data* data = s.data
    cdef const f64* old = amounts(data, source, s.now.centre_of[source])
    cdef const f64* new = amounts(data, source, centre)
    cdef isize group, kind
    cdef f64 total = 0
    for group in range(data.classes):
        for kind in range(data.types):
            total += shortage(data, group, kind, s.now.waste[kind] + (new[kind] - old[kind]),
                              s.now.room[group * data.types + kind])
    return s.penalty * total


cdef void move_source(Search* s, isize source, isize centre) noexcept nogil:
    cdef isize home = s.now.centre_of[source]
    reassign(s, source, centre)
    s.bill[home] = bill_with(s, home, NOBODY, NOBODY)
    s.bill[centre] = bill_with(s, centre, NOBODY, NOBODY)


cdef isize best_centre(const Search* s, isize source, f64 best, bint may_open) noexcept nogil:
    """The centre to which a move is estimated to change the cost least, and by less than `best`."""
    cdef const Data* data = s.data
    cdef const f64* value = s.value + source * data.centres
    cdef isize centre, home = s.now.centre_of[source], choice = NOBODY
    cdef f64 change, leaving = bill_with(s, home, NOBODY, source) - s.bill[home] - value[home]
    if s.now.totals.violation > 0:
        leaving -= shortage_with(s, source, home)
    cdef bint may_overfill = is_penalty(s, best - leaving)
    for centre in range(data.centres):
        change = leaving + value[centre] - s.bill[centre]
        if (change + s.weights.cost * data.centre_cost[centre] >= best or centre == home
                or centre == s.barred_centre or not (may_open or s.now.members[centre])
                or not (may_overfill or has_space(s, centre, source, NOBODY))):
            continue
        change += bill_with(s, centre, source, NOBODY)
        if change < best:
            change += shortage_with(s, source, centre)
            if change < best:
                best, choice = change, centre
                may_overfill = is_penalty(s, best - leaving)
    return choice


cdef inline f64 least_gain(const Search* s) noexcept nogil:
    """Penalties in an estimate bring their own rounding error."""
    return NOISE * (1 + s.penalty * s.now.totals.violation)


cdef void settle_batch(Search* s, Batch* batch) noexcept nogil:
    """Solve the flows for the pending moves. If they fail together, go on with fewer at a time."""
    if not batch.pending:
        return
    if keep_if_better(s):
        batch.size += batch.size // 2 + (batch.trials > PATIENCE)
    else:
        batch.size = 1 + batch.pending // 4
        batch.failures += 1
        write_bills(s)
    batch.pending = 0
    batch.trials += 1


cdef void exchange_source(Search* s, isize source, Batch* batch) noexcept nogil:
    """Trade centres with another source, which full containers may leave as the only way."""
    cdef const Data* data = s.data
    cdef isize turn, other, there, here = s.now.centre_of[source]
    cdef isize first = below(&s.stream, data.sources)
    cdef const f64* mine = s.value + source * data.centres
    cdef const f64* theirs
    cdef f64 change
    cdef bint is_broken = is_penalty(s, s.bill[here])
    for turn in range(min(data.sources, <isize>PARTNERS)):
        other = first + turn - (data.sources if first + turn >= data.sources else 0)
        there, theirs = s.now.centre_of[other], s.value + other * data.centres
        if here == there or s.pinned_source[other]:
            continue
        if mine[there] >= mine[here] and not is_broken:  # the other's turn will find this pair
            continue
        change = mine[there] - mine[here] + theirs[here] - theirs[there]
        if not (is_broken or (change < 0 and has_space(s, here, other, source)
                              and has_space(s, there, source, other))):
            continue
        change += (bill_with(s, here, other, source) - s.bill[here]
                   + bill_with(s, there, source, other) - s.bill[there])
        if change < -least_gain(s):
            move_source(s, source, there)
            move_source(s, other, here)
            batch.pending += 1
            return


cdef void improve_sources(Search* s) noexcept nogil:
    cdef isize turn, source, centre, first = below(&s.stream, s.data.sources)
    cdef Batch batch = Batch(1 + s.data.sources // 12, 0, 0, 0)
    cdef bint may_open
    write_bills(s)
    for turn in range(s.data.sources):
        source = (first + turn) % s.data.sources
        if s.pinned_source[source]:
            continue
        may_open = s.now.totals.facilities < s.cap or s.now.members[s.now.centre_of[source]] == 1
        centre = best_centre(s, source, -least_gain(s), may_open)
        if centre == NOBODY:
            exchange_source(s, source, &batch)
        else:
            move_source(s, source, centre)
            batch.pending += 1
        if batch.pending >= batch.size:
            settle_batch(s, &batch)
            if batch.failures == PATIENCE or must_stop(s):
                break
    settle_batch(s, &batch)


# Centres

cdef void swap_centres(Search* s, Move move) noexcept nogil:
    cdef const Data* data = s.data
    cdef isize source, centre, barred = s.barred_centre
    cdef const f64* value
    if move.enter != NOBODY:  # a stand-in member makes it count as open
        add_member(&s.now, move.enter, 1)
    write_bills(s)
    s.barred_centre = move.leave
    for source in range(data.sources):
        if s.now.centre_of[source] == move.leave and not s.pinned_source[source]:
            centre = best_centre(s, source, INFINITY, False)
            if centre != NOBODY:
                move_source(s, source, centre)
    for source in range(data.sources if move.enter != NOBODY else 0):
        value = s.value + source * data.centres
        if value[move.enter] < value[s.now.centre_of[source]] and not s.pinned_source[source]:
            centre = best_centre(s, source, 0, False)
            if centre != NOBODY:
                move_source(s, source, centre)
    s.barred_centre = barred
    if move.enter != NOBODY:
        add_member(&s.now, move.enter, -1)


cdef inline f64 opening_value(const Search* s, isize centre) noexcept nogil:
    return (s.weights.cost * s.data.centre_cost[centre]
            + s.penalty * uncovered(s.data, &s.now, centre))


cdef void propose_closures(Search* s) noexcept nogil:
    """Also leaves each source's second-best value, and each centre's loss."""
    cdef const Data* data = s.data
    cdef Transport* t = &s.transport
    cdef isize source, row, home
    cdef const f64* value
    cdef f64 second
    s.move_count = 0
    list_centres(data, s.now.members, t)
    for row in range(t.rows):
        s.loss[t.centre[row]] = -opening_value(s, t.centre[row])
    for source in range(data.sources):
        home, value, second = s.now.centre_of[source], s.value + source * data.centres, INFINITY
        for row in range(t.rows):
            second = min(second, INFINITY if t.centre[row] == home else value[t.centre[row]])
        if t.rows == 1:  # there is none, so let any new centre be better
            second = value[home]
            for row in range(data.centres):
                second = max(second, value[row])
        s.second[source] = second
        s.loss[home] += INFINITY if s.pinned_source[source] else second - value[home]
    for row in range(t.rows if t.rows > 1 else 0):
        if s.loss[t.centre[row]] < INFINITY:
            propose(s, NOBODY, t.centre[row], s.loss[t.centre[row]])


cdef void propose_opening(Search* s, isize centre) noexcept nogil:
    cdef const Data* data = s.data
    cdef const Transport* t = &s.transport
    cdef isize source, row, home, partner = NOBODY
    cdef f64 value, gain, estimate, entry = opening_value(s, centre), best = -NOISE
    memset(s.regained, 0, data.centres * sizeof(f64))
    for source in range(data.sources):
        if not s.pinned_source[source]:
            home, value = s.now.centre_of[source], s.value[source * data.centres + centre]
            gain = max(s.value[source * data.centres + home] - value, 0.0)
            entry -= gain
            s.regained[home] += max(s.second[source] - value, 0.0) - gain
    if s.now.totals.facilities < s.cap:
        best = min(best, entry)
    for row in range(t.rows):
        estimate = entry + s.loss[t.centre[row]] - s.regained[t.centre[row]]
        if estimate < best:
            best, partner = estimate, t.centre[row]
    if best < -NOISE:
        propose(s, centre, partner, best)


cdef void improve_centres(Search* s) noexcept nogil:
    cdef isize centre
    propose_closures(s)
    for centre in range(s.data.centres):
        if not s.now.members[centre] and centre != s.barred_centre:
            propose_opening(s, centre)
    try_moves(s, swap_centres, False)


cdef void force_centres(Search* s, isize enter, isize leave) noexcept nogil:
    value_sources(s)
    swap_centres(s, Move(<i32>enter, <i32>leave, 0))
    keep(s)


# The descent

cdef bint shortlist(Search* s, Apply apply, bint found) noexcept nogil:
    """Try the best few moves, and leave in `spare` the best design with fewer facilities."""
    cdef Design* trial = &s.now
    cdef isize _tried
    for _tried in range(min(s.move_count, <isize>SHORTLIST)):
        apply(s, take_best_move(s))
        if trial.totals.facilities < s.kept.totals.facilities:
            tally(s)
            add_flow_costs(s)
            if not found or worsening(s, &trial.totals, &s.spare.totals) < 0:
                copy_design(trial, &s.spare)
                found = True
        copy_design(&s.kept, trial)
    return found


cdef bint shed(Search* s) noexcept nogil:
    """Give up the facility that is missed least, if any may go."""
    propose_drops(s)
    cdef bint found = shortlist(s, swap_plants, False)
    if s.now.totals.centres > 1:
        value_sources(s)
        propose_closures(s)
        found = shortlist(s, swap_centres, found)
    if found:
        copy_design(&s.spare, &s.now)
        copy_design(&s.spare, &s.kept)
    return found


cdef void settle(Search* s) noexcept nogil:
    """Take turns on plants and on collection, until neither gains anything worth the time."""
    cdef isize turn, idle = 0
    cdef f64 trifle = 1e-7 * min(s.data.sources, 1000)
    cdef Totals before
    for turn in range(2 * MOST_ROUNDS):
        if idle == 2 or must_stop(s):
            break
        before = s.now.totals
        if turn % 2:
            value_sources(s)
            improve_sources(s)
            improve_centres(s)
        else:
            improve_plants(s)
        idle = 0 if worsening(s, &s.now.totals, &before) < -trifle else idle + 1


cdef void descend(Search* s) noexcept nogil:
    # Past the point where a limit breaks, only one more facility goes: repairs seldom reach further.
    cdef bint was_feasible = True
    while s.now.totals.facilities > s.cap and was_feasible and not must_stop(s):
        was_feasible = s.now.totals.violation == 0
        if not shed(s):
            break
    s.cap = max(s.cap, s.now.totals.facilities)
    settle(s)
    cdef isize step = 1
    while s.now.totals.violation > 0 and s.now.totals.facilities >= s.cap and not must_stop(s):
        s.cap, step = s.cap + step, 2 * step
        settle(s)
