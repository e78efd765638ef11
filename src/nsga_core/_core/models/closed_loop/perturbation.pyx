# Under a limit on open facilities, a facility often pays only once its neighbours in the other
# layers have moved with it. So a change in one layer is followed along the links. It either
# exchanges facilities, and then those nearest to them, or opens a chain of facilities near each
# other, and then closes whichever seem least needed.
from libc.math cimport INFINITY

from nsga_core._core.models.closed_loop.data cimport (
    COLLECTION, CUSTOMER, FACILITY_KINDS, LINKS, TO_SUPPLIERS, Data, Link, count_of,
)
from nsga_core._core.models.closed_loop.intake cimport (
    accept_flows, collect_by_prices, renew_intake_prices, restore, solve_downstream,
)
from nsga_core._core.models.closed_loop.local_search cimport price_layer
from nsga_core._core.models.closed_loop.move_estimates cimport best_to_close
from nsga_core._core.models.closed_loop.solution cimport (
    Search, Solution, is_always_open, is_free, spare_capacity, subnetwork_of,
)
from nsga_core._core.models.closed_loop.subnetworks cimport connect
from nsga_core._core.random cimport below, uniform
from nsga_core._core.types cimport f64, isize

cdef enum:
    DRAWS = 20  # of a layer or an exchange, until one fits
    FOLLOWING_DRAWS = 3

# Probabilities. A new collection centre needs all subnetworks solved, so it follows less often.
cdef f64 ONLY_OPENING = 0.5, DOUBLE_EXCHANGE = 0.3, LEFT_OUT = 0.15
cdef f64 FOLLOWING = 0.75, COLLECTION_FOLLOWING = 0.5
cdef f64 DISTANCE_NOISE = 0.1  # as a share of the largest cost


cdef isize draw_facility(Search* search, int kind, bint is_open) noexcept nogil:
    """A free one that is open or closed, or -1."""
    cdef const Solution* s = &search.solution
    cdef isize f, found = -1, seen = 0
    for f in range(s.data.first[kind], s.data.first[kind + 1]):
        if s.is_open[f] == is_open and is_free(search, f):
            seen += 1
            found = f if below(&search.stream, seen) == 0 else found
    return found


cdef isize nearest(Search* search, const Link* link, int kind, isize facility,
                   bint is_open) noexcept nogil:
    """At the link's other end: a free one, open or closed, with about the cheapest arc. Or -1."""
    cdef const Solution* s = &search.solution
    cdef int other = link.destination if link.origin == kind else link.origin
    cdef isize i, f, found = -1, own = facility - s.data.first[kind]
    cdef f64 cost, least = INFINITY
    for i in range(count_of(s.data, other) if facility >= 0 else 0):
        f = s.data.first[other] + i
        if s.is_open[f] == is_open and is_free(search, f):
            cost = s.cost[link.first + (own * link.columns + i if link.origin == kind
                                        else i * link.columns + own)]
            cost += DISTANCE_NOISE * s.largest_cost * uniform(&search.stream)
            if cost < least:
                found, least = f, cost
    return found


cdef inline void flip(Search* search, isize facility) noexcept nogil:
    """A second flip takes the first back."""
    if facility >= 0:
        search.solution.is_open[facility] ^= 1
        search.is_locked[facility] ^= 1


cdef inline bint fits(const Solution* s, int kind) noexcept nogil:
    cdef isize opened
    return spare_capacity(s, kind, &opened) >= 0 and opened <= s.data.most_open[kind]


cdef bint exchange(Search* search, int kind, isize* moved) noexcept nogil:
    """Close and open up to two facilities each. `moved` gets them, closed and opened in turn."""
    cdef isize i, count
    for _ in range(DRAWS):
        count = 4 if uniform(&search.stream) < DOUBLE_EXCHANGE else 2
        for i in range(count):
            moved[i] = -1 if uniform(&search.stream) < LEFT_OUT else (
                draw_facility(search, kind, i % 2 == 0))
            flip(search, moved[i])
        if max(moved[0], moved[1]) >= 0 and fits(&search.solution, kind):
            return True
        for i in range(count):
            flip(search, moved[i])
    return False


cdef int follow(Search* search, int kind, isize closed, isize opened, int changed) noexcept nogil:
    """Make like changes in the neighbouring layers, and on from there. Adds those to `changed`."""
    cdef const Data* data = search.solution.data
    cdef const Link* link
    cdef isize closes, opens
    cdef int k, other
    for k in range(LINKS):
        link = &data.links[k]
        other = link.destination if link.origin == kind else link.origin
        if (k == TO_SUPPLIERS or (link.origin != kind and link.destination != kind)
                or other == CUSTOMER or changed >> other & 1 or is_always_open(data, other)
                or uniform(&search.stream) >= (
                    COLLECTION_FOLLOWING if other == COLLECTION else FOLLOWING)):
            continue
        for _ in range(FOLLOWING_DRAWS):
            closes = nearest(search, link, kind, closed, True)
            opens = nearest(search, link, kind, opened, False)
            flip(search, closes)
            flip(search, opens)
            if closes < 0 or fits(&search.solution, other):
                changed = follow(search, other, closes, opens, changed | 1 << other)
                break
            flip(search, closes)
            flip(search, opens)
    return changed


cdef int change_openings(Search* search) noexcept nogil:
    """A layer may be left with one more than its limit."""
    cdef const Data* data = search.solution.data
    cdef isize moved[4]
    cdef isize f
    cdef int kind
    for _ in range(DRAWS):
        kind, f = 0, below(&search.stream, data.facilities)
        while f >= data.first[kind + 1]:
            kind += 1
        if is_always_open(data, kind):
            continue
        f = draw_facility(search, kind, False) if uniform(&search.stream) < ONLY_OPENING else -1
        if f >= 0:
            flip(search, f)
            return follow(search, kind, -1, f, 1 << kind)
        if exchange(search, kind, moved):
            return follow(search, kind, moved[0], moved[1], 1 << kind)
    return 0


cdef void solve_layers(Search* search, int changed) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef int kind, net
    for kind in range(FACILITY_KINDS):
        if changed >> kind & 1 and kind != COLLECTION:
            search.is_stale[subnetwork_of(kind)] = True
    for kind in range(FACILITY_KINDS):
        if changed >> kind & 1 and kind != COLLECTION:
            net = subnetwork_of(kind)
            restore(search, net)
            search.value[net] = s.nets[net].value
    if changed >> COLLECTION & 1:
        renew_intake_prices(search)
        collect_by_prices(search)
        solve_downstream(search, 1)
        accept_flows(search)


cdef void close_surplus(Search* search, int kind) noexcept nogil:
    """If no other facility can be spared, the one that was opened closes again."""
    cdef const Data* data = search.solution.data
    cdef isize f, best
    price_layer(search, kind)
    best = best_to_close(search, kind)
    flip(search, best)
    for f in range(data.first[kind], data.first[kind + 1] if best < 0 else 0):
        flip(search, f if search.is_locked[f] else -1)
    solve_layers(search, 1 << kind)


cdef int perturb(Search* search) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef int turn, kind, changed = change_openings(search)
    cdef isize f
    for kind in range(FACILITY_KINDS):
        for f in range(s.data.first[kind], s.data.first[kind + 1]):
            if s.is_open[f] and search.is_locked[f]:
                connect(s, kind, f)
    solve_layers(search, changed)
    cdef int first = below(&search.stream, FACILITY_KINDS)
    for turn in range(FACILITY_KINDS):
        kind = (first + turn) % FACILITY_KINDS
        if changed >> kind & 1 and not fits(s, kind):
            close_surplus(search, kind)
    return changed
