# Shift sources to other centres, or exchange two.
from nsga_core._core.models.treatment_network.data cimport (
    Data, amounts, can_serve, containers_for, routes_to, weighted,
)
from nsga_core._core.models.treatment_network.moves cimport MAX_FAILURES, is_penalty, least_gain
from nsga_core._core.models.treatment_network.solution cimport (
    NONE, Search, accept_if_better, direct_value, must_stop, overfilling, reassign, shortage,
    uncovered,
)
from nsga_core._core.models.treatment_network.transport cimport (
    Transport, list_plants, overflow_cost,
)
from nsga_core._core.random cimport below
from nsga_core._core.types cimport f64, isize

cdef enum:
    PARTNERS = 32  # sources that one is offered an exchange with
    # Divisors of the batch size: of the sources at first, after a success, and after a failure.
    FIRST_BATCHES = 12
    BATCH_GROWTH = 2
    BATCH_SHRINKAGE = 4

# Moves whose flows are solved for `size` of them at a time.
cdef struct Batch:
    isize size
    isize pending
    isize trials
    isize failures


cdef void value_sources(Search* s) noexcept nogil:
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
        list_plants(data, s.current.built, group, t)
        for kind in range(data.types):
            overflow = overflow_cost(data, s.weights, group, kind)
            for centre in range(centres):
                s.best[centre] = overflow
            for sink in range(t.sinks):
                price = s.current.price[t.plant[sink] * data.types + kind]
                first = routes_to(data, kind, t.plant[sink])
                for centre in range(centres):
                    s.best[centre] = min(s.best[centre], price + weighted(
                        s.weights, data.route_cost[first + centre],
                        data.route_emissions[first + centre]))
            for centre in range(centres):
                s.unit[kind * centres + centre] += data.share[group] * s.best[centre]
    for source in range(data.sources):
        for centre in range(centres):
            if not can_serve(data, source, centre):  # finite, since estimates subtract values
                s.value[source * centres + centre] = s.penalty
                continue
            value, amount = direct_value(s, source, centre), amounts(data, source, centre)
            for kind in range(data.types):
                value += amount[kind] * s.unit[kind * centres + centre]
            s.value[source * centres + centre] = value


cdef inline f64 overhead_with(const Search* s, isize centre, isize joins,
                              isize leaves) noexcept nogil:
    """What a centre costs beyond its sources' values: building, empty space and penalties."""
    cdef const Data* data = s.data
    cdef isize kind, cell
    if s.current.members[centre] + (joins != NONE) - (leaves != NONE) == 0:
        return 0
    cdef f64 intake, size, money = data.centre_cost[centre]
    cdef f64 violation = uncovered(data, &s.current, centre)
    for kind in range(data.types):
        cell, size = centre * data.types + kind, data.container_size[kind]
        intake = s.current.intake[cell]
        if joins != NONE:
            intake += amounts(data, joins, centre)[kind]
        if leaves != NONE:
            intake = max(intake - amounts(data, leaves, centre)[kind], 0.0)
        money += data.container_cost[cell] * (containers_for(intake, size) - intake / size)
        violation += overfilling(data, centre, kind, intake)
    return s.weights.cost * money + s.penalty * violation


cdef inline bint has_space(const Search* s, isize centre, isize joins, isize leaves) noexcept nogil:
    """A quick test that saves most calls of `overhead_with` where containers are scarce."""
    cdef const Data* data = s.data
    cdef isize kind
    cdef f64 intake
    for kind in range(data.types):
        intake = s.current.intake[centre * data.types + kind] + amounts(data, joins, centre)[kind]
        if leaves != NONE:
            intake -= amounts(data, leaves, centre)[kind]
        if overfilling(data, centre, kind, intake):
            return False
    return True


cdef void update_overheads(Search* s) noexcept nogil:
    cdef isize centre
    for centre in range(s.data.centres):
        s.overhead[centre] = overhead_with(s, centre, NONE, NONE)


cdef inline f64 shortage_with(const Search* s, isize source, isize centre) noexcept nogil:
    """The penalty on treatment capacity if the source went to that centre."""
    cdef const Data* data = s.data
    cdef const f64* old = amounts(data, source, s.current.centre_of[source])
    cdef const f64* new = amounts(data, source, centre)
    cdef isize group, kind
    cdef f64 total = 0
    for group in range(data.classes):
        for kind in range(data.types):
            total += shortage(data, group, kind, s.current.waste[kind] + (new[kind] - old[kind]),
                              s.current.capacity[group * data.types + kind])
    return s.penalty * total


cdef void move_source(Search* s, isize source, isize centre) noexcept nogil:
    cdef isize home = s.current.centre_of[source]
    reassign(s, source, centre)
    s.overhead[home] = overhead_with(s, home, NONE, NONE)
    s.overhead[centre] = overhead_with(s, centre, NONE, NONE)


cdef isize best_centre(const Search* s, isize source, f64 best, bint may_open) noexcept nogil:
    cdef const Data* data = s.data
    cdef const f64* value = s.value + source * data.centres
    cdef isize centre, home = s.current.centre_of[source], choice = NONE
    cdef f64 leaving = overhead_with(s, home, NONE, source) - s.overhead[home] - value[home]
    cdef f64 change
    if s.current.totals.violation > 0:
        leaving -= shortage_with(s, source, home)
    cdef bint may_overfill = is_penalty(s, best - leaving)
    for centre in range(data.centres):
        change = leaving + value[centre] - s.overhead[centre]
        if (change + s.weights.cost * data.centre_cost[centre] >= best or centre == home
                or centre == s.tabu_centre or not (may_open or s.current.members[centre])
                or not can_serve(data, source, centre)
                or not (may_overfill or has_space(s, centre, source, NONE))):
            continue
        change += overhead_with(s, centre, source, NONE)
        if change < best:
            change += shortage_with(s, source, centre)
            if change < best:
                best, choice = change, centre
                may_overfill = is_penalty(s, best - leaving)
    return choice


cdef inline void solve_batch(Search* s, Batch* batch) noexcept nogil:
    """Solve the flows for the pending moves. If they fail together, go on with fewer at a time."""
    if not batch.pending:
        return
    cdef bint is_repair = s.current.totals.violation > 0
    if accept_if_better(s):
        batch.size += 0 if is_repair else batch.size // BATCH_GROWTH + (batch.trials > MAX_FAILURES)
    else:
        batch.size = 1 + batch.pending // BATCH_SHRINKAGE
        batch.failures += 1
        update_overheads(s)
    batch.pending = 0
    batch.trials += not is_repair


cdef inline void exchange_source(Search* s, isize source, Batch* batch) noexcept nogil:
    """Trade centres with another source, which full containers may leave as the only way."""
    cdef const Data* data = s.data
    cdef isize turn, other, there, here = s.current.centre_of[source]
    cdef isize first = below(&s.stream, data.sources)
    cdef const f64* mine = s.value + source * data.centres
    cdef const f64* theirs
    cdef f64 change
    cdef bint is_violated = is_penalty(s, s.overhead[here])
    for turn in range(min(data.sources, <isize>PARTNERS)):
        other = first + turn - (data.sources if first + turn >= data.sources else 0)
        there, theirs = s.current.centre_of[other], s.value + other * data.centres
        if (here == there or s.fixed_source[other] or not can_serve(data, source, there)
                or not can_serve(data, other, here)):
            continue
        if mine[there] >= mine[here] and not is_violated:  # the other's turn will find this pair
            continue
        change = mine[there] - mine[here] + theirs[here] - theirs[there]
        if not (is_violated or (change < 0 and has_space(s, here, other, source)
                                and has_space(s, there, source, other))):
            continue
        change += (overhead_with(s, here, other, source) - s.overhead[here]
                   + overhead_with(s, there, source, other) - s.overhead[there])
        if change < -least_gain(s):
            move_source(s, source, there)
            move_source(s, other, here)
            batch.pending += 1
            return


cdef void improve_sources(Search* s) noexcept nogil:
    cdef isize turn, source, centre, first = below(&s.stream, s.data.sources)
    cdef Batch batch = Batch(1 + s.data.sources // FIRST_BATCHES, 0, 0, 0)
    cdef bint may_open
    update_overheads(s)
    for turn in range(s.data.sources):
        source = (first + turn) % s.data.sources
        if s.fixed_source[source]:
            continue
        may_open = (s.current.totals.facilities < s.cap
                    or s.current.members[s.current.centre_of[source]] == 1)
        centre = best_centre(s, source, -least_gain(s), may_open)
        if centre == NONE:
            exchange_source(s, source, &batch)
        else:
            move_source(s, source, centre)
            batch.pending += 1
        if batch.pending >= batch.size or s.current.totals.violation > 0:
            solve_batch(s, &batch)
            if batch.failures == MAX_FAILURES or must_stop(s):
                break
    solve_batch(s, &batch)
