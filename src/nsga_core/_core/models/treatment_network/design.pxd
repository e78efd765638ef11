# A design under local search: who is served where, what is built, and what that is worth.
#
# Moves change `now`. `keep_if_better` then solves the flows that they touched, and either makes
# the result the new `kept` or goes back to that.
from libc.string cimport memcpy, memset

from nsga_core._core.models.treatment_network.crowded cimport (
    Simplex, is_crowded, is_laid_out, ship_by_simplex,
)
from nsga_core._core.models.treatment_network.network cimport (
    Data, Weights, amounts, centre_in, is_built_in, weighted,
)
from nsga_core._core.models.treatment_network.transport cimport (
    Transport, containers_for, list_centres, list_plants, meet_capacities, ship_greedily,
)
from nsga_core._core.random cimport Stream
from nsga_core._core.types cimport f64, i32, isize, now, u8
from nsga_core._core.workspace cimport Scratch, interrupted, take

cdef struct Totals:
    isize centres
    isize facilities
    f64 direct  # the weighted cost of the assignments alone
    f64 spent  # on plants
    f64 cost  # weighted
    f64 violation

# The arrays are one block of memory, which begins at `intake`.
cdef struct Design:
    Totals totals
    size_t size
    f64* intake  # centres by types
    f64* waste  # by type
    f64* room  # classes by types: the capacity that is built
    f64* price  # plants by types
    f64* flow_cost  # by class
    f64* saving  # on the flows, as estimated for each plant that is not built
    i32* centre_of
    i32* members
    i32* cover  # classes by centres: how many built plants are near
    u8* built
    u8* stale  # classes whose flows are yet to be solved
    u8* scanned  # classes whose savings are up to date

# Brings a plant or centre into use and takes one out of use. Either may be -1.
cdef struct Move:
    i32 enter
    i32 leave
    f64 estimate

cdef struct Search:
    const Data* data
    Scratch* scratch
    Stream stream
    f64 deadline
    bint stopped
    bint interrupted

    Weights weights
    f64 most_cost  # a bound on any design's
    f64 penalty  # for a unit of violation
    f64 rent  # a surcharge on the plants' building costs, which stands for a tight budget
    isize cap  # on facilities
    u8* pinned_source
    u8* pinned_plant
    isize barred_centre

    Design now
    Design kept
    Design spare
    Transport transport
    Simplex* simplex  # classes by types

    # What the neighbourhoods estimate, at the plants' prices.
    f64* unit  # types by centres: the cost of a unit that arrives
    f64* value  # sources by centres
    f64* bill  # by centre
    f64* best
    f64* second
    i32* best_plant
    f64* supply
    i32* taker
    f64* gain
    f64* loss
    f64* regained
    Move* moves
    isize move_count


cdef inline void take_design(Scratch* scratch, const Data* data, Design* d) noexcept nogil:
    cdef isize reals = (data.centres + 1) * data.types + (
        (data.classes + data.plants) * (data.types + 1))
    cdef isize wholes = data.sources + data.centres * (1 + data.classes)
    d.size = reals * sizeof(f64) + wholes * sizeof(i32) + data.plants + 2 * data.classes
    d.intake = <f64*>take(scratch, d.size, 1)
    if d.intake:
        d.waste = d.intake + data.centres * data.types
        d.room = d.waste + data.types
        d.price = d.room + data.classes * data.types
        d.flow_cost = d.price + data.plants * data.types
        d.saving = d.flow_cost + data.classes
        d.centre_of = <i32*>(d.saving + data.plants)
        d.members = d.centre_of + data.sources
        d.cover = d.members + data.centres
        d.built = <u8*>(d.cover + data.classes * data.centres)
        d.stale = d.built + data.plants
        d.scanned = d.stale + data.classes


cdef inline void copy_design(const Design* source, Design* target) noexcept nogil:
    target.totals = source.totals
    memcpy(target.intake, source.intake, source.size)


cdef inline bint must_stop(Search* s) noexcept nogil:
    if not s.stopped:
        s.interrupted = interrupted(s.scratch)
        s.stopped = s.interrupted or now() >= s.deadline
    return s.stopped


cdef inline f64 overrun(f64 value, f64 limit, f64 scale) noexcept nogil:
    """Even the least overrun counts for something, or a saving could outweigh it."""
    return 1e-3 + (value - limit) / scale if value > limit * (1 + 1e-12) else 0


cdef inline f64 overspending(const Data* data, f64 spent) noexcept nogil:
    return overrun(spent, data.budget, data.budget if data.budget > 0 else spent)


cdef inline f64 shortage(const Data* data, isize group, isize kind, f64 waste,
                         f64 room) noexcept nogil:
    return overrun(data.share[group] * waste, room + 1e-14 * data.volume[kind], data.volume[kind])


cdef inline f64 overfilling(const Data* data, isize centre, isize kind, f64 intake) noexcept nogil:
    cdef f64 limit = data.max_containers[centre * data.types + kind] * data.container_size[kind]
    return overrun(intake, limit + 1e-14 * data.volume[kind], data.volume[kind])


cdef inline isize uncovered(const Data* data, const Design* d, isize centre) noexcept nogil:
    cdef isize group, count = 0
    for group in range(data.classes):
        count += d.cover[group * data.centres + centre] == 0
    return count


cdef inline f64 direct_value(const Search* s, isize source, isize centre) noexcept nogil:
    cdef isize cell = source * s.data.centres + centre
    return weighted(s.weights, s.data.direct_cost[cell], s.data.direct_emissions[cell])


cdef inline f64 plant_value(const Search* s, isize plant) noexcept nogil:
    return (s.weights.cost + s.rent) * s.data.plant_cost[plant]


cdef inline void add_member(Design* d, isize centre, int sign) noexcept nogil:
    cdef int change = (d.members[centre] + sign > 0) - (d.members[centre] > 0)
    d.members[centre] += sign
    d.totals.centres += change
    d.totals.facilities += change


cdef inline void deliver(Search* s, isize source, isize centre, int sign) noexcept nogil:
    cdef Design* d = &s.now
    cdef const f64* amount = amounts(s.data, source, centre)
    cdef f64* intake = d.intake + centre * s.data.types
    cdef isize kind
    add_member(d, centre, sign)
    d.totals.direct += sign * direct_value(s, source, centre)
    for kind in range(s.data.types):
        intake[kind] = intake[kind] + sign * amount[kind] if d.members[centre] else 0
        d.waste[kind] += sign * amount[kind]


cdef inline void reassign(Search* s, isize source, isize centre) noexcept nogil:
    deliver(s, source, s.now.centre_of[source], -1)
    deliver(s, source, centre, 1)
    s.now.centre_of[source] = <i32>centre
    memset(s.now.stale, True, s.data.classes)


cdef inline void flip_plant(Search* s, isize plant) noexcept nogil:
    cdef const Data* data = s.data
    cdef isize centre, group = data.class_of[plant]
    cdef int sign = -1 if s.now.built[plant] else 1
    s.now.built[plant] = sign > 0
    s.now.totals.facilities += sign
    s.now.stale[group] = True
    for centre in range(data.centres):
        s.now.cover[group * data.centres + centre] += (
            sign * data.covers[plant * data.centres + centre])


cdef inline void tally(Search* s) noexcept nogil:
    """The violation, and all of the cost but the flows'."""
    cdef const Data* data = s.data
    cdef Design* d = &s.now
    cdef isize centre, kind, group, plant, cell
    cdef f64 money = 0, spent = 0, violation = 0
    for centre in range(data.centres):
        if d.members[centre]:
            money += data.centre_cost[centre]
            violation += uncovered(data, d, centre)
            for kind in range(data.types):
                cell = centre * data.types + kind
                money += data.container_cost[cell] * containers_for(
                    max(d.intake[cell], 0.0), data.container_size[kind])
                violation += overfilling(data, centre, kind, d.intake[cell])
    memset(d.room, 0, data.classes * data.types * sizeof(f64))
    for plant in range(data.plants):
        if d.built[plant]:
            spent += data.plant_cost[plant]
            cell = data.class_of[plant] * data.types
            for kind in range(data.types):
                d.room[cell + kind] += data.capacity[plant * data.types + kind]
    for group in range(data.classes):
        for kind in range(data.types):
            violation += shortage(data, group, kind, d.waste[kind],
                                  d.room[group * data.types + kind])
    d.totals.spent, d.totals.violation = spent, violation + overspending(data, spent)
    d.totals.cost = d.totals.direct + s.weights.cost * (money + spent) + s.rent * spent


cdef inline f64 least_flow_cost(Search* s, isize group, isize kind) noexcept nogil:
    cdef const Data* data = s.data
    cdef Transport* t = &s.transport
    cdef Simplex* simplex = s.simplex + group * data.types + kind
    cdef f64 unlimited = ship_greedily(data, s.weights, s.now.intake, group, kind, t)
    if is_crowded(data, t, group):
        if is_laid_out(data, group, simplex):
            return ship_by_simplex(data, s.now.intake, group, kind, t, simplex)
        s.scratch.failed = s.stopped = True
    return unlimited + meet_capacities(data, kind, t)


cdef inline void add_flow_costs(Search* s) noexcept nogil:
    """While a limit is broken, only its repair counts, and the last costs and prices serve."""
    cdef const Data* data = s.data
    cdef Design* d = &s.now
    cdef Transport* t = &s.transport
    cdef isize group, kind, sink
    list_centres(data, d.members, t)
    for group in range(data.classes):
        if d.stale[group] and d.totals.violation == 0:
            d.stale[group], d.scanned[group], d.flow_cost[group] = False, False, 0
            list_plants(data, d.built, group, t)
            for kind in range(data.types):
                d.flow_cost[group] += least_flow_cost(s, group, kind)
                for sink in range(t.sinks):
                    d.price[t.plant[sink] * data.types + kind] = t.price[sink]
        d.totals.cost += d.flow_cost[group]


cdef inline f64 worsening(const Search* s, const Totals* new, const Totals* old) noexcept nogil:
    cdef f64 violation = new.violation - old.violation
    return new.cost - old.cost + (0 if -1e-12 < violation < 1e-12 else s.penalty * violation)


cdef inline void keep(Search* s) noexcept nogil:
    tally(s)
    add_flow_costs(s)
    copy_design(&s.now, &s.kept)


cdef inline bint keep_if_better(Search* s) noexcept nogil:
    """At an equal cost, fewer facilities are better."""
    cdef const Totals* old = &s.kept.totals
    cdef f64 noise = 1e-13 * (1 + max(old.cost, -old.cost))
    cdef bint is_smaller = s.now.totals.facilities < old.facilities
    if s.now.totals.facilities <= max(s.cap, old.facilities):
        tally(s)
        if s.now.totals.violation == 0 or s.now.totals.violation < old.violation - 1e-12:
            add_flow_costs(s)
            if worsening(s, &s.now.totals, old) <= (0.5 * noise if is_smaller else -noise):
                copy_design(&s.now, &s.kept)
                return True
    copy_design(&s.kept, &s.now)
    return False


cdef inline void read_design(Search* s, const f64* genome) noexcept nogil:
    """The design is not yet priced; `keep` does that."""
    cdef const Data* data = s.data
    cdef isize source, plant, block
    for block in range(data.classes * data.types):  # or the last genome would decide among ties
        s.simplex[block].is_warm = False
    memset(s.now.intake, 0, s.now.size)
    memset(s.now.stale, True, data.classes)
    s.now.totals = Totals(0, 0, 0, 0, 0, 0)
    for source in range(data.sources):
        s.now.centre_of[source] = centre_in(data, genome, source)
        deliver(s, source, s.now.centre_of[source], 1)
    for plant in range(data.plants):
        if is_built_in(data, genome, plant):
            flip_plant(s, plant)


cdef inline void write_design(const Data* data, const Design* d, f64* genome) noexcept nogil:
    cdef isize source, plant
    for source in range(data.sources):
        genome[source] = d.centre_of[source] + 0.5
    for plant in range(data.plants):
        genome[data.sources + plant] = d.built[plant]
