# Move sources to other centres, or exchange two.
from nsga_core._core.models.treatment_network.design cimport (
    Search, direct_value, keep_if_better, must_stop, overfilling, reassign, shortage, uncovered,
)
from nsga_core._core.models.treatment_network.moves cimport NOBODY, PATIENCE, is_penalty, least_gain
from nsga_core._core.models.treatment_network.network cimport Data, amounts, routes_to, weighted
from nsga_core._core.models.treatment_network.transport cimport (
    Transport, containers_for, list_plants, overflow_cost,
)
from nsga_core._core.random cimport below
from nsga_core._core.types cimport f64, isize

cdef enum:
    PARTNERS = 32  # sources that one is offered an exchange with

# Moves whose flows are solved for `size` of them at a time.
cdef struct Batch:
    isize size
    isize pending
    isize trials
    isize failures


cdef inline void value_sources(Search* s) noexcept nogil:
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


cdef inline f64 bill_with(const Search* s, isize centre, isize joins, isize leaves) noexcept nogil:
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


cdef inline void write_bills(Search* s) noexcept nogil:
    cdef isize centre
    for centre in range(s.data.centres):
        s.bill[centre] = bill_with(s, centre, NOBODY, NOBODY)


cdef inline f64 shortage_with(const Search* s, isize source, isize centre) noexcept nogil:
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


cdef inline void move_source(Search* s, isize source, isize centre) noexcept nogil:
    cdef isize home = s.now.centre_of[source]
    reassign(s, source, centre)
    s.bill[home] = bill_with(s, home, NOBODY, NOBODY)
    s.bill[centre] = bill_with(s, centre, NOBODY, NOBODY)


cdef inline isize best_centre(const Search* s, isize source, f64 best,
                              bint may_open) noexcept nogil:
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


cdef inline void settle_batch(Search* s, Batch* batch) noexcept nogil:
    """Solve the flows for the pending moves. If they fail together, go on with fewer at a time."""
    if not batch.pending:
        return
    cdef bint is_repair = s.now.totals.violation > 0
    if keep_if_better(s):
        batch.size += 0 if is_repair else batch.size // 2 + (batch.trials > PATIENCE)
    else:
        batch.size = 1 + batch.pending // 4
        batch.failures += 1
        write_bills(s)
    batch.pending = 0
    batch.trials += not is_repair


cdef inline void exchange_source(Search* s, isize source, Batch* batch) noexcept nogil:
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


cdef inline void improve_sources(Search* s) noexcept nogil:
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
        if batch.pending >= batch.size or s.now.totals.violation > 0:
            settle_batch(s, &batch)
            if batch.failures == PATIENCE or must_stop(s):
                break
    settle_batch(s, &batch)
