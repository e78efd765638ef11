# One generation of local improvement. Each child is first given a goal, sites and depots, and is
# then annealed part by part. Every piece of work has its own random stream, so the outcome does
# not depend on how many threads share it.
from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.models.waste_routing.annealing cimport Burst, anneal
from nsga_core._core.models.waste_routing.construction cimport construct, load_resplit
from nsga_core._core.models.waste_routing.depots cimport depots_are_a_choice, try_depots
from nsga_core._core.models.waste_routing.genome cimport (
    LENGTH_CAP, PENALTIES, WEIGHT_RANGE, cap_gene, cap_of, order_sites, read_routes, write_routes,
    write_sites,
)
from nsga_core._core.models.waste_routing.network cimport Data, Network
from nsga_core._core.models.waste_routing.parts cimport divide_plan, load_part
from nsga_core._core.models.waste_routing.plan cimport (
    LONGEST_ROUTE, SCORES, SEPARATION, TOTAL_SEPARATION, Plan, score_plan, take_plan,
)
from nsga_core._core.models.waste_routing.sites cimport Floors, choose_sites
from nsga_core._core.models.waste_routing.solution cimport (
    Search, is_broken, set_cap, store_routes, take_search,
)
from nsga_core._core.models.waste_routing.tails cimport fill_tails
from nsga_core._core.random cimport Stream, below, stream_from, uniform
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, now, u64
from nsga_core._core.workspace cimport Workspace, interrupted, raise_for, take

import numpy as np

cdef extern from "Python.h":
    void* PyErr_Occurred()

cdef enum:
    SITE_TRIES = 60

cdef f64 FIRST_WEIGHT = 50  # in typical arcs, for a limit that is passed by its own size

cdef struct Bench:
    Search search
    Plan plan
    Plan spare
    f64* tally


cdef int take_bench(Workspace workspace, Network network, Bench* bench) except -1:
    take_search(&workspace.scratch, &network.data, network.typical_arc, &bench.search)
    take_plan(&workspace.scratch, &network.data, &bench.plan)
    take_plan(&workspace.scratch, &network.data, &bench.spare)
    bench.tally = <f64*>take(&workspace.scratch, 2 * network.data.depots, sizeof(f64))
    return raise_for(NO_MEMORY if workspace.scratch.failed else OK)


cdef void read_weights(Search* search, const f64* genome) noexcept nogil:
    cdef const f64* genes = genome + cap_gene(search.data) + 1
    cdef int penalty
    for penalty in range(PENALTIES):
        search.weights[penalty] = FIRST_WEIGHT * search.unit * exp_of(
            clamp(genes[penalty], -WEIGHT_RANGE, WEIGHT_RANGE))


cdef void write_weights(const Search* search, f64* genome) noexcept nogil:
    cdef f64* genes = genome + cap_gene(search.data) + 1
    cdef int penalty
    # A limit that never bound has drifted to no weight, which would mislead the next trial.
    for penalty in range(PENALTIES):
        genes[penalty] = clamp(log_of(search.weights[penalty] / (FIRST_WEIGHT * search.unit)),
                               -2, 12)


cdef void raise_weights(Search* search) noexcept nogil:
    """Meeting a broken limit or a new cap may be worth any part of the plan's cost."""
    cdef f64 dear = search.now.totals.cost * exp_of(8 * uniform(&search.stream) - 2)
    cdef int penalty
    for penalty in range(PENALTIES):
        if penalty == LENGTH_CAP:
            search.weights[penalty] = max(dear, search.unit)
        elif is_broken(&search.now.totals, penalty):
            search.weights[penalty] = max(search.weights[penalty], dear / search.now.totals.routes)


cdef f64 next_bound(Stream* stream, f64 value, f64 direction, f64 reach) noexcept nogil:
    """A bound for the child: none (0), the parent's value, or a step better or worse."""
    cdef f64 draw = uniform(stream), step = uniform(stream)
    step = reach * step * step * step
    if draw < 0.1:
        return 0
    if draw < 0.3:
        return value * (1 - direction * 1e-10)
    if draw < 0.55:
        return value * (1 + direction * 1e-7) + direction * 1e-12
    return value * (1 + direction * step * (1 if draw < 0.8 else -1))


def build(Network network not None, f64[:, ::1] out not None, u64 seed):
    """Fill each row with a first plan."""
    cdef Workspace workspace = Workspace()
    cdef Bench bench
    cdef isize row
    cdef int status = OK
    take_bench(workspace, network, &bench)
    out[:, :] = 0
    with nogil:
        bench.search.stream = stream_from(seed)
        for row in range(out.shape[0]):
            read_weights(&bench.search, &out[row, 0])
            status = construct(&bench.search, &bench.plan)
            if status != OK:
                break
            write_routes(&network.data, &bench.plan, 0, &out[row, 0])
            write_sites(&network.data, &bench.plan, &out[row, 0])
    raise_for(status)


cdef class Generation:
    """Improves `genomes` in place: `locate` on every worker, and then `route` on every worker.

    The first `cheap_children` seek the least cost alone. The others do so within bounds near their
    parent's values, in those of separation, total separation and longest route that are `bounded`.
    """
    cdef Network network
    cdef f64[:, ::1] genomes
    cdef f64[:, ::1] located
    cdef i32[:, ::1] borders
    cdef u64 seed
    cdef isize parts, cheap_children
    cdef bint bounded[<int>SCORES]
    cdef f64 hot, cold
    cdef public bint halted

    def __init__(self, Network network not None, genomes, u64 seed, *, isize parts,
                 isize cheap_children, bounded, f64 hot, f64 cold):
        self.network, self.genomes, self.located = network, genomes, np.array(genomes)
        self.borders = np.zeros((len(genomes), parts + 1), np.int32)
        self.seed, self.parts, self.cheap_children = seed, parts, cheap_children
        self.hot, self.cold = hot, cold
        for objective in bounded:
            self.bounded[<int>objective] = True

    cdef Floors set_goal(self, Bench* bench, isize child) noexcept nogil:
        cdef Search* search = &bench.search
        cdef f64 scores[<int>SCORES]
        cdef Floors floors = Floors(0, 0)
        cdef f64* genome = &self.located[child, 0]
        order_sites(search.data, &search.tails, cap_of(search.data, genome), &bench.plan)
        score_plan(search.data, &bench.plan, bench.tally, scores)
        genome[cap_gene(search.data)] = 0
        if child >= self.cheap_children:
            if self.bounded[<int>SEPARATION]:
                floors.separation = next_bound(&search.stream, scores[<int>SEPARATION], 1, 1)
            if self.bounded[<int>TOTAL_SEPARATION]:
                floors.total_separation = next_bound(&search.stream, scores[<int>TOTAL_SEPARATION],
                                                     1, 0.2)
            if self.bounded[<int>LONGEST_ROUTE]:
                genome[cap_gene(search.data)] = max(
                    next_bound(&search.stream, scores[<int>LONGEST_ROUTE], -1, 0.4), 0)
        set_cap(search, cap_of(search.data, genome))
        return floors

    cdef int locate_child(self, Bench* bench, isize child, Burst* burst) noexcept nogil:
        cdef Search* search = &bench.search
        cdef const Data* data = search.data
        cdef f64* genome = &self.located[child, 0]
        search.stream = stream_from(self.seed + 8 * <u64>child * <u64>(self.parts + 1))
        cdef int status = read_routes(search.scratch, data, genome, &bench.plan)
        if status != OK:
            return status
        fill_tails(data, &search.tails, bench.plan.sites)
        read_weights(search, genome)
        cdef Floors floors = self.set_goal(bench, child)
        status = load_resplit(search, &bench.plan, &bench.spare)
        if status == OK:
            raise_weights(search)
        cdef f64 deadline = now() + burst.seconds
        cdef int kind = below(&search.stream, 8)
        if status == OK and data.visits:
            # Routes favour the sites that they were made for, so some changes go unpriced.
            choose_sites(search, bench.plan.sites, floors, 1 + kind % 2 if kind < 3 else 0,
                         0 if kind == 0 else SITE_TRIES, deadline)
            burst.seconds = deadline - now()
        if status == OK and burst.iterations > 0 and depots_are_a_choice(search):
            status = try_depots(search, burst)
        if status != OK:
            return status
        store_routes(&search.now, &bench.plan)
        status = divide_plan(search, &bench.plan, self.parts, &bench.spare, &self.borders[child, 0])
        write_routes(data, &bench.spare, 0, genome)
        write_sites(data, &bench.plan, genome)
        write_weights(search, genome)
        self.genomes[child, :] = self.located[child, :]
        return status

    def locate(self, isize worker, isize workers, f64 iterations, f64 seconds):
        """`iterations` are for each child's depot trials, and `seconds` for the whole call."""
        cdef Workspace workspace = Workspace()
        cdef Bench bench
        cdef Burst burst = Burst(iterations, 0, self.hot, self.cold, &self.halted)
        cdef isize child = worker, children = self.genomes.shape[0]
        cdef f64 deadline = now() + seconds
        cdef int status = OK
        take_bench(workspace, self.network, &bench)
        with nogil:
            while child < children and status == OK and not self.halted:
                burst.seconds = (deadline - now()) / (1 + (children - 1 - child) // workers)
                status = self.locate_child(&bench, child, &burst)
                if not self.halted and interrupted(&workspace.scratch):
                    self.halted = True
                child += workers
        finish(status)

    cdef int route_part(self, Bench* bench, isize child, isize part, f64 iterations,
                        Burst* burst) noexcept nogil:
        cdef Search* search = &bench.search
        cdef const i32* borders = &self.borders[child, 0]
        if borders[part] == borders[part + 1]:
            return OK
        search.stream = stream_from(
            self.seed + 8 * (<u64>child * <u64>(self.parts + 1) + <u64>part + 1))
        read_weights(search, &self.located[child, 0])
        cdef int status = load_part(search, &bench.plan, borders, self.parts, part)
        if status != OK:
            return status
        burst.iterations = iterations * search.member_count / search.data.customers
        anneal(search, burst)
        store_routes(&search.best, &bench.spare)
        write_routes(search.data, &bench.spare, bench.plan.starts[borders[part]],
                     &self.genomes[child, 0])
        if part == 0:
            write_weights(search, &self.genomes[child, 0])
        return OK

    def route(self, isize worker, isize workers, f64 iterations, f64 seconds):
        """`iterations` are for each child, and `seconds` for the whole call."""
        cdef Workspace workspace = Workspace()
        cdef const Data* data = &self.network.data
        cdef Bench bench
        cdef Burst burst = Burst(0, 0, self.hot, self.cold, &self.halted)
        cdef isize piece = worker, pieces = self.genomes.shape[0] * self.parts, child, known = -1
        cdef f64 deadline = now() + seconds
        cdef int status = OK
        take_bench(workspace, self.network, &bench)
        with nogil:
            while piece < pieces and status == OK and not self.halted and now() < deadline:
                child = piece // self.parts
                if child != known:
                    known = child
                    status = read_routes(&workspace.scratch, data, &self.located[child, 0],
                                         &bench.plan)
                    if status != OK:
                        break
                    fill_tails(data, &bench.search.tails, bench.plan.sites)
                    set_cap(&bench.search, cap_of(data, &self.located[child, 0]))
                burst.seconds = (deadline - now()) / (1 + (pieces - 1 - piece) // workers)
                status = self.route_part(&bench, child, piece % self.parts, iterations, &burst)
                piece += workers
        finish(status)


cdef int finish(int status) except -1:
    return -1 if PyErr_Occurred() else raise_for(status)  # Ctrl-C leaves its exception pending
