# One generation of local improvement. Each child has its own random stream, so the outcome does
# not depend on how many threads share the work.
from libc.string cimport memset

from nsga_core._core.maths cimport clamp, exp_of
from nsga_core._core.models.treatment_network.descent cimport (
    descend, force_centres, free_search, take_search,
)
from nsga_core._core.models.treatment_network.design cimport (
    Design, Search, copy_design, flip_plant, keep, must_stop, read_design, reassign, take_design,
    worsening, write_design,
)
from nsga_core._core.models.treatment_network.moves cimport NOBODY
from nsga_core._core.models.treatment_network.network cimport (
    BLEND, FIRST_CAP, SECOND_WEIGHT, WEIGHT, Data, Network, fraction_in, weighted, weights_for,
)
from nsga_core._core.random cimport Stream, below, stream_from, uniform
from nsga_core._core.team cimport Team, claim, run_team
from nsga_core._core.types cimport INTERRUPTED, NO_MEMORY, OK, f64, isize, now, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release

cdef f64 TIE_BREAK = 1e-7  # the least weight of either objective, when both count

cdef struct Job:
    const Data* data
    f64* genomes
    isize width
    u64 seed
    f64 deadline
    bint seeks_profit
    bint seeks_emissions
    bint seeks_facilities
    f64 straying
    f64 kicking


cdef f64 nearby_weight(Stream* stream, f64 weight) noexcept nogil:
    """Multiplies the odds by a factor that is mostly near 1."""
    cdef f64 step = 2 * uniform(stream) - 1
    weight = clamp(weight, 1e-5, 1 - 1e-5)
    if weight < 0.01 or weight > 0.99:  # the objectives' scales may be off by any factor
        step *= 1.4
    cdef f64 odds = weight / (1 - weight) * exp_of(step * (0.4 + 3 * step * step))
    return odds / (1 + odds)


cdef f64 next_weight(const Job* job, Stream* stream, f64 weight) noexcept nogil:
    if job.seeks_profit != job.seeks_emissions:
        return job.seeks_emissions
    cdef f64 draw = uniform(stream)
    if draw < 0.1:
        weight = uniform(stream) if draw < 0.07 else weight > 0.5
    elif draw < 0.8:
        weight = nearby_weight(stream, weight)
    return clamp(weight, TIE_BREAK, 1 - TIE_BREAK)


cdef isize next_cap(const Job* job, Search* s) noexcept nogil:
    cdef isize facilities = s.now.totals.facilities, step = 1
    cdef f64 draw = uniform(&s.stream)
    if not job.seeks_facilities:
        return s.data.centres + s.data.plants
    if draw < 0.4:
        return facilities
    if below(&s.stream, 8) == 0:
        step += below(&s.stream, 2 + facilities // 8)
    if draw < 0.7 and (job.seeks_profit or job.seeks_emissions):
        return facilities + step
    return facilities - step


cdef void unpin(Search* s) noexcept nogil:
    cdef isize plant
    for plant in range(s.data.plants):
        if s.pinned_plant[plant] or s.rent:
            s.now.scanned[s.data.class_of[plant]] = False
    memset(s.pinned_source, False, s.data.sources)
    memset(s.pinned_plant, False, s.data.plants)
    s.barred_centre = NOBODY


cdef isize some_plant(Search* s, isize first, isize end, bint built) noexcept nogil:
    cdef isize plant, seen = 0, choice = NOBODY
    for plant in range(first, end):
        if s.now.built[plant] == built and not s.pinned_plant[plant]:
            seen += 1
            if below(&s.stream, seen) == 0:
                choice = plant
    return choice


cdef void force_plant(Search* s, isize plant) noexcept nogil:
    if plant != NOBODY:
        flip_plant(s, plant)
        s.pinned_plant[plant] = True


cdef void kick_plants(Search* s) noexcept nogil:
    """Drop a plant, build one, or both within a class."""
    cdef const Data* data = s.data
    cdef int kind = below(&s.stream, 4)
    cdef isize plant = some_plant(s, 0, data.plants, kind > 0), group
    force_plant(s, plant)
    if kind == 1 and plant != NOBODY:
        group = data.class_of[plant]
        force_plant(s, some_plant(s, data.class_start[group], data.class_start[group + 1], False))


cdef void kick_source(Search* s) noexcept nogil:
    cdef isize source = below(&s.stream, s.data.sources)
    reassign(s, source, below(&s.stream, s.data.centres))
    s.pinned_source[source] = True


cdef void kick_centres(Search* s) noexcept nogil:
    """Close a centre, open one, or both."""
    cdef const Data* data = s.data
    cdef isize source, enter = below(&s.stream, data.centres)
    cdef isize leave = s.now.centre_of[below(&s.stream, data.sources)]
    if s.now.members[enter] or below(&s.stream, 4) == 0:
        enter = NOBODY
    elif below(&s.stream, 4) == 0:
        leave = NOBODY
    keep(s)
    force_centres(s, enter, leave)
    if leave != NOBODY and not s.now.members[leave]:
        s.barred_centre = leave
    for source in range(data.sources):
        if s.now.centre_of[source] == enter:
            s.pinned_source[source] = True
            break


cdef void kick(Search* s) noexcept nogil:
    """Make a few changes at random, and pin them so that a descent must adapt to them."""
    cdef f64 draw
    while True:
        draw = uniform(&s.stream)
        if draw < 0.5:
            kick_plants(s)
        elif draw < 0.75:
            kick_centres(s)
        else:
            kick_source(s)
        if below(&s.stream, 5) >= 2:
            break


cdef f64 some_rent(Search* s) noexcept nogil:
    """Where the budget binds, cheap plants deserve a preference, of a strength drawn at random."""
    cdef const Data* data = s.data
    cdef f64 spent = s.now.totals.spent, flows = 0
    cdef isize group, plants = s.now.totals.facilities - s.now.totals.centres
    if spent <= 0 or spent + 2 * spent / plants < data.budget or below(&s.stream, 2):
        return 0
    for group in range(data.classes):
        flows += s.now.flow_cost[group]
    return flows / spent * exp_of(-5 * uniform(&s.stream))


cdef void polish(Search* s, f64 kicking, Design* best) noexcept nogil:
    """Iterated local search, which leaves the best design that it meets in `best`."""
    cdef isize cap = s.cap
    keep(s)
    descend(s)
    copy_design(&s.now, best)
    while uniform(&s.stream) < kicking and not must_stop(s):
        s.cap, s.rent = cap, some_rent(s)
        kick(s)
        keep(s)
        descend(s)
        unpin(s)
        s.cap, s.rent = max(cap, best.totals.facilities), 0
        keep(s)
        descend(s)
        if is_preferred(s, best, cap):
            copy_design(&s.now, best)
        else:
            copy_design(best, &s.now)


cdef bint is_preferred(const Search* s, const Design* best, isize cap) noexcept nogil:
    cdef isize over = max(s.now.totals.facilities, cap) - max(best.totals.facilities, cap)
    if over and s.now.totals.violation == 0 and best.totals.violation == 0:
        return over < 0
    return worsening(s, &s.now.totals, &best.totals) <= 0


cdef void stray(Search* s) noexcept nogil:
    """Look for the plans in the front's hollows, which are the best for no weight."""
    cdef int kind = below(&s.stream, 8)
    if kind < 2:  # the same design, with other flows
        return
    kick(s)
    if kind < 4:
        return
    if kind < 7:
        memset(s.pinned_source, True, s.data.sources)
    keep(s)
    descend(s)


cdef void improve_child(const Job* job, Search* s, Design* best, f64* genome) noexcept nogil:
    cdef const Data* data = s.data
    cdef f64* last = genome + data.sources + data.plants
    cdef isize first_cap = <isize>clamp(last[<int>FIRST_CAP], 0, data.centres + data.plants)
    cdef f64 weight = fraction_in(data, genome, WEIGHT)
    if first_cap and job.seeks_profit and job.seeks_emissions:
        weight = clamp(weight, TIE_BREAK, 1 - TIE_BREAK)
    else:
        weight = next_weight(job, &s.stream, weight)
    s.weights, s.rent = weights_for(data, weight), 0
    s.most_cost = 1 + weighted(s.weights, data.most_cost, data.most_emissions)
    s.penalty = 1e7 * s.most_cost
    read_design(s, genome)
    unpin(s)
    s.cap = first_cap if first_cap else next_cap(job, s)
    last[<int>WEIGHT] = last[<int>SECOND_WEIGHT] = weight
    last[<int>BLEND] = last[<int>FIRST_CAP] = 0
    if first_cap or uniform(&s.stream) >= job.straying:
        polish(s, 0 if first_cap else job.kicking, best)
        write_design(data, best, genome)
        return
    stray(s)
    write_design(data, &s.now, genome)
    if job.seeks_profit and job.seeks_emissions and below(&s.stream, 2):
        last[<int>SECOND_WEIGHT] = nearby_weight(&s.stream, nearby_weight(&s.stream, weight))
        last[<int>BLEND] = uniform(&s.stream)


cdef int work(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Job* job = <const Job*>team.job
    cdef int mark = scratch.used
    cdef Search search
    cdef Design best
    take_search(scratch, job.data, &search)
    take_design(scratch, job.data, &best)
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    search.deadline = job.deadline
    cdef isize child = claim(team)
    while child >= 0 and not must_stop(&search):
        search.stream = stream_from(job.seed + 8 * <u64>child)
        improve_child(job, &search, &best, job.genomes + child * job.width)
        child = claim(team)
    free_search(&search)
    return release(scratch, mark,
                   INTERRUPTED if search.interrupted else NO_MEMORY if scratch.failed else OK)


def improve(Workspace workspace not None, Network network not None, f64[:, ::1] genomes not None,
            u64 seed, *, bint profit, bint emissions, bint facilities, f64 straying, f64 kicking,
            f64 seconds, int threads):
    """Change each genome in place, towards the objectives that are flagged.

    A share `straying` of them take a random step. The others descend, and then kick and
    descend again for as long as a chance of `kicking` comes up.
    """
    network.require_width(genomes.shape[1])
    if not genomes.shape[0]:
        return
    cdef Job job = Job(&network.data, &genomes[0, 0], genomes.shape[1], seed, now() + seconds,
                       profit, emissions, facilities, straying, kicking)
    cdef int status
    with nogil:
        status = run_team(&workspace.scratch, work, &job, genomes.shape[0], threads)
    raise_for(status)
