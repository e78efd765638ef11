# The search for instances with the further rules of waste collection. Each child gets bounds on the
# objectives other than cost, at times other depots or sites, and is then annealed. The main move is
# string removal and greedy insertion with blinks (Christiaens and Vanden Berghe 2020). Lateness is
# priced as time warp (Vidal et al. 2013), under penalties that adapt. Unloadings are ordinary
# stops, which a dynamic program now and then places anew (Hemmelmayr et al. 2013). Every child has
# its own random stream, so the outcome does not depend on how many threads share the work.
#
#   data               the further rules, legs, and the partners that suit a customer's window
#   genome             its layout, and the way to and from a solution
#   evaluation         scores and decoded plans
#   segments           time windows and the break, in constant time
#   solution           the search's state, with undo
#   pricing            costs and penalties
#   routes             loads, times and the price of a changed route
#   unloading          the sites for a gap, and the dynamic program
#   gaps               the price of a customer in one gap
#   insertion          the cheapest place for a customer
#   ruin_and_recreate  the main move
#   moves              2-opt, and changes of one unloading, vehicle type or depot
#   facilities         opening and closing depots and sites
#   annealing          acceptance, cooling and the penalty weights
from libc.math cimport INFINITY, floor
from libc.string cimport memset

from nsga_core._core.models.waste_routing.collection.annealing cimport anneal
from nsga_core._core.models.waste_routing.collection.data cimport Compiled, Rules
from nsga_core._core.models.waste_routing.collection.evaluation cimport (
    EMISSIONS, LONGEST_DURATION, LONGEST_ROUTE, SCORES, SEPARATION, TOTAL_SEPARATION, VEHICLES,
    score,
)
from nsga_core._core.models.waste_routing.collection.facilities cimport (
    change_depots, change_sites, draw_facilities, leave_near_sites,
)
from nsga_core._core.models.waste_routing.collection.genome cimport (
    genome_size, read_genome, read_weights, write_genome, write_weights,
)
from nsga_core._core.models.waste_routing.collection.insertion cimport insert_cheapest
from nsga_core._core.models.waste_routing.collection.pricing cimport (
    is_violated, total_price, update_usable,
)
from nsga_core._core.models.waste_routing.collection.routes cimport refresh
from nsga_core._core.models.waste_routing.collection.solution cimport (
    BOUNDS, PENALTIES, Bounds, Price, Search, accept, clear, edit, price_emissions, take_search,
)
from nsga_core._core.models.waste_routing.annealing cimport Schedule
from nsga_core._core.models.waste_routing.bounds cimport next_bound
from nsga_core._core.models.waste_routing.data cimport Data
from nsga_core._core.deadline cimport end_of_share, is_expired, is_interrupted
from nsga_core._core.maths cimport exp_of
from nsga_core._core.models.base cimport require_width
from nsga_core._core.random cimport below, stream_from, uniform
from nsga_core._core.team cimport Team, claim, run_team
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, now, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release

cdef f64 CONSTRUCTION_WEIGHT = 1e6  # in typical arcs, so that a first plan is feasible if it can be
cdef f64 STARTING_WEIGHT = 200
# Routes favour the facilities that they were made for, so some changes go unpriced.
cdef f64 PERTURBATION = 0.2  # the chance, for depots and for sites
cdef f64 JUMP = 0.15  # the chance that the bound on separation is that of a random site

cdef struct Job:
    const Rules* rules
    f64* genomes
    isize cost_children
    bint bounded[<int>SCORES]
    u64 seed
    int threads
    Schedule schedule
    f64 end


cdef inline f64 some_separation(Search* search) noexcept nogil:
    """That of a random site. Only these few values can be on a front, however far apart."""
    cdef const Data* data = &search.rules.data
    return data.site_nearest[below(&search.stream, data.sites)] if data.sites else 0


cdef void construct(Search* search, f64 separation) noexcept nogil:
    """Inserts the customers in breadth-first order, so that each finds its neighbours in place."""
    cdef isize n = search.rules.data.customers, count = search.rules.data.neighbour_count
    cdef isize i, k, found = 0, root = below(&search.stream, n)
    cdef i32* queue = search.removed
    cdef i32* is_seen = search.links
    cdef i32 other
    clear(search)
    search.bounds.separation = separation
    draw_facilities(search)
    for i in range(PENALTIES):
        search.weights[i] = CONSTRUCTION_WEIGHT * search.unit
    memset(is_seen, 0, n * sizeof(i32))
    for i in range(n):
        if i == found:
            while is_seen[root]:
                root = (root + 1) % n
            queue[found], is_seen[root], found = <i32>root, True, found + 1
        for k in range(count):
            other = search.rules.data.neighbours[queue[i] * count + k]
            if not is_seen[other]:
                queue[found], is_seen[other], found = other, True, found + 1
        if is_interrupted(&search.deadline):
            return
        insert_cheapest(search, queue[i], False, False)
    accept(search)
    for i in range(PENALTIES):
        search.weights[i] = STARTING_WEIGHT * search.unit


def build(Compiled compiled not None, f64[:, ::1] out not None, u64 seed, f64 seconds,
          bint varies_separation=False):
    """Fill each row with a first plan. Once the seconds are over, the rest get copies."""
    require_width(out.shape[1], genome_size(&compiled.rules.data))
    cdef Workspace workspace = Workspace()
    cdef Search search
    cdef isize row
    take_search(&workspace.scratch, &compiled.rules, &search)
    raise_for(NO_MEMORY if workspace.scratch.failed else OK)
    with nogil:
        search.stream, search.deadline.end = stream_from(seed), now() + seconds
        for row in range(out.shape[0]):
            if row == 0 or not is_expired(&search.deadline):
                construct(&search, some_separation(&search) if varies_separation and row else 0)
            if search.deadline.status != OK:
                break
            write_genome(&search, &out[row, 0])
            write_weights(&search, &out[row, 0])
    raise_for(search.deadline.status)


cdef f64 bound_on(const Job* job, Search* search, const f64* scores, int objective, f64 direction,
                  f64 reach) noexcept nogil:
    cdef f64 bound = 0
    if job.bounded[objective]:
        bound = next_bound(&search.stream, scores[objective], direction, reach)
    return bound if bound > 0 or direction > 0 else INFINITY


cdef void set_bounds(const Job* job, Search* search) noexcept nogil:
    cdef f64 scores[<int>SCORES]
    cdef Bounds* bounds = &search.bounds
    cdef i32 number
    score(search, scores)
    bounds.separation = bound_on(job, search, scores, SEPARATION, 1, 1)
    if job.bounded[<int>SEPARATION] and uniform(&search.stream) < JUMP:
        bounds.separation = max(bounds.separation, some_separation(search))
    bounds.total_separation = bound_on(job, search, scores, TOTAL_SEPARATION, 1, 0.5)
    bounds.length = bound_on(job, search, scores, LONGEST_ROUTE, -1, 0.4)
    bounds.duration = bound_on(job, search, scores, LONGEST_DURATION, -1, 0.4)
    bounds.vehicles = floor(bound_on(job, search, scores, VEHICLES, -1, 0.3))
    bounds.emissions = bound_on(job, search, scores, EMISSIONS, -1, 0.3)
    # An insertion does not see a bound on a sum over all routes, but it does see a price.
    if bounds.emissions < scores[<int>EMISSIONS] and below(&search.stream, 2):
        price_emissions(search, total_price(search).cost / scores[<int>EMISSIONS]
                        * exp_of(6 * uniform(&search.stream) - 3))
    for number in range(search.now.totals.slots):
        edit(search, number)
        refresh(search, number)
    update_usable(search)
    if bounds.separation > 0:
        leave_near_sites(search)
    settle(search)


cdef inline void settle(Search* search) noexcept nogil:
    accept(search)
    update_usable(search)


cdef void raise_weights(Search* search) noexcept nogil:
    """Meeting a violated constraint or a new bound may be worth any part of the plan's cost."""
    cdef Price price = total_price(search)
    cdef f64 costly = max(price.cost * exp_of(8 * uniform(&search.stream) - 2), search.unit)
    cdef int penalty
    search.weights[<int>BOUNDS] = costly
    for penalty in range(BOUNDS):
        if is_violated(&price, penalty):
            search.weights[penalty] = max(search.weights[penalty],
                                          costly / search.now.totals.routes)


cdef int improve_child(const Job* job, Search* search, isize child, f64 end) noexcept nogil:
    cdef f64* genome = job.genomes + child * genome_size(&job.rules.data)
    cdef Schedule schedule = job.schedule
    cdef int status = read_genome(search, genome)
    if status != OK:
        return status
    search.stream = stream_from(job.seed + 8 * <u64>child)
    if child >= job.cost_children:
        set_bounds(job, search)
    read_weights(search, genome)
    if job.rules.data.depots > 1 and uniform(&search.stream) < PERTURBATION:
        change_depots(search)
        settle(search)
    if job.rules.data.sites > 1 and uniform(&search.stream) < PERTURBATION:
        change_sites(search)
        settle(search)
    raise_weights(search)
    schedule.seconds = end - now()
    anneal(search, &schedule, genome)
    write_weights(search, genome)
    return search.deadline.status


cdef int improve_children(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Job* job = <Job*>team.job
    cdef int mark = scratch.used
    cdef Search search
    take_search(scratch, job.rules, &search)
    cdef int status = NO_MEMORY if scratch.failed else OK
    cdef isize child
    search.deadline.end = job.end
    while status == OK and not is_expired(&search.deadline):
        child = claim(team)
        if child < 0:
            break
        status = improve_child(job, &search, child,
                               end_of_share(job.end, 1 + (team.tasks - 1 - child) // job.threads))
    return release(scratch, mark, search.deadline.status or status)


def improve(Workspace workspace not None, Compiled compiled not None, f64[:, ::1] genomes not None,
            u64 seed, *, isize cost_children, bounded, f64 temperature,
            f64 final_temperature, f64 moves, f64 seconds, int threads):
    """Improves `genomes` in place, with `moves` for each.

    The first `cost_children` seek the least cost alone. The others do so within bounds near their
    parent's values, in the scores that are `bounded`.
    """
    cdef int status
    cdef Job job
    require_width(genomes.shape[1], genome_size(&compiled.rules.data))
    if genomes.shape[0] == 0:
        return
    memset(&job, 0, sizeof(Job))
    job.rules, job.genomes, job.cost_children = &compiled.rules, &genomes[0, 0], cost_children
    for objective in bounded:
        job.bounded[<int>objective] = True
    job.seed, job.threads, job.end = seed, threads, now() + seconds
    job.schedule = Schedule(moves, 0, temperature, final_temperature)
    with nogil:
        status = run_team(&workspace.scratch, improve_children, &job, genomes.shape[0], threads)
    raise_for(status)
