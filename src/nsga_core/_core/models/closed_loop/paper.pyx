from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.deadline cimport Deadline, deadline_at, is_interrupted, is_past
from nsga_core._core.models.base cimport parts_from, require_width
from nsga_core._core.models.closed_loop.construction cimport open_like
from nsga_core._core.models.closed_loop.data cimport (
    COLLECTION, COST, CUSTOMER, DISTRIBUTOR, FACILITY_KINDS, IMPACT, LINKS, PLANT, REPAIRED, SCORES,
    TO_SUPPLIERS, Compiled, Data, Link, count_of, need_of, ratio_of,
)
from nsga_core._core.models.closed_loop.genome cimport amounts_start, arc_of, arcs_start, block_size
from nsga_core._core.models.closed_loop.linear_program cimport optimise_flows
from nsga_core._core.models.closed_loop.local_search cimport avoid_missing_arcs, write_solution
from nsga_core._core.models.closed_loop.solution cimport (
    PENALTY_FACTOR, Search, begin_period, set_penalty, set_weights, take_search, write_block,
)
from nsga_core._core.random cimport Random, Stream, below, next_bits, shuffle, stream_from, uniform
from nsga_core._core.solvers.flows cimport Flows, forget_basis, solve_flows, take_flows
from nsga_core._core.solvers.status cimport OPTIMAL
from nsga_core._core.types cimport NO_MEMORY, f64, i32, isize, now
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take

cdef enum:
    LEAST_DRAWN = 2  # chromosomes, however short the time
    OPENING_DRAWS = 20  # for one period, while its flows need a missing arc

cdef struct Worker:
    const Data* data
    Stream* stream
    Flows flows
    f64* load  # by facility
    i32* order
    Search search  # these two only where arcs are missing
    f64* block


cdef void take_worker(Scratch* scratch, const Data* data, Stream* stream,
                      Worker* worker) noexcept nogil:
    cdef isize k, arcs = 0
    memset(worker, 0, sizeof(Worker))
    for k in range(LINKS):
        arcs = max(arcs, data.links[k].rows * data.links[k].columns)
    worker.data, worker.stream = data, stream
    take_flows(scratch, data.places, arcs, &worker.flows)
    worker.load = <f64*>take(scratch, data.facilities, sizeof(f64))
    worker.order = <i32*>take(scratch, data.facilities, sizeof(i32))
    if data.is_missing:
        take_search(scratch, data, INFINITY, &worker.search)
        worker.block = <f64*>take(scratch, block_size(data), sizeof(f64))


cdef void draw_loads(Worker* worker, isize period, int kind) noexcept nogil:
    """Share a layer's need among a random set of its facilities, of any size that can hold it."""
    cdef const Data* data = worker.data
    cdef isize i, small, large, count = count_of(data, kind), most = data.most_open[kind]
    cdef const f64* capacity = data.capacity + period * data.facilities + data.first[kind]
    cdef f64* load = worker.load + data.first[kind]
    cdef i32* order = worker.order
    cdef f64 share, need = need_of(data, period, kind), available = 0, drawn = 0
    for i in range(count):
        order[i], load[i] = <i32>i, 0
    shuffle(worker.stream, order, count)
    cdef isize existing = 0
    for i in range(count):  # they come first, and stay
        if data.is_existing[data.first[kind] + order[i]]:
            order[existing], order[i] = order[i], order[existing]
            available += min(capacity[order[existing]], need)
            existing += 1
    cdef isize used = existing, wanted = 1 + below(worker.stream, most)
    while used < most and (used < wanted or available < need):
        available += min(capacity[order[used]], need)
        used += 1
    while available < need and existing < used < count:
        small, large = existing, used
        for i in range(existing, count):
            if i < used and capacity[order[i]] < capacity[order[small]]:
                small = i
            elif i > used and capacity[order[i]] > capacity[order[large]]:
                large = i
        if capacity[order[large]] <= capacity[order[small]]:
            break
        available += min(capacity[order[large]], need) - capacity[order[small]]
        order[small], order[large] = order[large], order[small]
    for i in range(used if need > 0 else 0):
        load[order[i]] = uniform(worker.stream) * min(capacity[order[i]], need)
        drawn += load[order[i]]
    for i in range(used if drawn > 0 else 0):
        if drawn >= need:
            load[order[i]] *= need / drawn
        elif available > drawn:
            share = min((need - drawn) / (available - drawn), 1.0)
            load[order[i]] += share * (min(capacity[order[i]], need) - load[order[i]])


cdef void draw_matrix(Worker* worker, isize period, int number, f64* genes) noexcept nogil:
    """The best flows between the drawn loads, for a randomly weighted sum of cost and impact."""
    cdef const Data* data = worker.data
    cdef const Link* link = &data.links[number]
    cdef Flows* flows = &worker.flows
    cdef isize row, column, a, arc
    cdef f64 weight = uniform(worker.stream)
    cdef f64* wanted = flows.supply + link.rows
    for row in range(link.rows):
        if link.origin == CUSTOMER:
            flows.supply[row] = data.returns[period * link.rows + row]
        else:
            flows.supply[row] = worker.load[data.first[link.origin] + row] * (
                ratio_of(data, period, link.destination) if link.origin == COLLECTION else 1)
    for column in range(link.columns):
        if link.destination == CUSTOMER:
            wanted[column] = -data.demand[period * link.columns + column]
        elif number == TO_SUPPLIERS:
            wanted[column] = -need_of(data, period, link.origin)
        else:
            wanted[column] = -worker.load[data.first[link.destination] + column]
    flows.nodes, flows.arcs = link.rows + link.columns, 0
    for row in range(link.rows):
        for column in range(link.columns if flows.supply[row] > 0 else 0):
            a, arc = flows.arcs, link.first + row * link.columns + column
            flows.tail[a], flows.head[a] = <i32>row, <i32>(link.rows + column)
            flows.cost[a] = weight * data.cost[arc] + (1 - weight) * data.impact[arc]
            flows.capacity[a] = INFINITY
            flows.arcs += wanted[column] < 0
    forget_basis(flows)
    if solve_flows(flows) != OPTIMAL:
        return  # the matrix stays empty, so the chromosome ranks as infeasible
    for a in range(flows.arcs):
        column = flows.head[a] - link.rows
        genes[link.first + flows.tail[a] * link.columns + column] = flows.flow[a]
        if number == REPAIRED:  # the plants bring the rest
            worker.load[data.first[DISTRIBUTOR] + column] -= flows.flow[a]


cdef bint draw_openings(Worker* worker, isize period) noexcept nogil:
    """Random ones, changed only so far that they need no missing arc, if that succeeds."""
    cdef Search* search = &worker.search
    cdef f64 weights[SCORES]
    cdef isize f
    cdef int kind
    for kind in range(FACILITY_KINDS):
        draw_loads(worker, period, kind)
    for f in range(worker.data.facilities):
        worker.block[f] = worker.load[f] > 0
    memset(weights, 0, sizeof(weights))
    set_weights(&search.solution, weights)
    open_like(search, worker.block, 0)
    return avoid_missing_arcs(search, INFINITY)


cdef void draw_sparse_period(Worker* worker, isize period, f64* genes) noexcept nogil:
    """Random loads seldom fit the arcs that exist. So only the openings are drawn, and the nine
    matrices are solved together, for a randomly weighted sum of cost and impact.
    """
    cdef const Data* data = worker.data
    cdef Search* search = &worker.search
    cdef f64* block = worker.block
    cdef f64 weights[SCORES]
    cdef isize slot
    search.stream = stream_from(next_bits(worker.stream))
    begin_period(&search.solution, period)
    for _ in range(OPENING_DRAWS):
        if draw_openings(worker, period) or is_interrupted(&search.deadline):
            break
    write_block(&search.solution, block)
    memset(weights, 0, sizeof(weights))
    weights[COST] = uniform(worker.stream)
    weights[IMPACT] = 1 - weights[COST]
    set_weights(&search.solution, weights)
    set_penalty(&search.solution, PENALTY_FACTOR * search.solution.penalty)
    open_like(search, block, 0)
    optimise_flows(search, INFINITY)
    write_solution(search, block)
    for slot in range(data.slots):
        genes[arc_of(data, block[arcs_start(data) + slot])] += block[amounts_start(data) + slot]


cdef void draw_period(Worker* worker, isize period, f64* genes) noexcept nogil:
    cdef int k
    memset(genes, 0, worker.data.arcs * sizeof(f64))
    if worker.data.is_missing:
        draw_sparse_period(worker, period, genes)
        return
    for k in range(FACILITY_KINDS):
        draw_loads(worker, period, k)
    for k in range(LINKS):
        if k != PLANT:
            draw_matrix(worker, period, k, genes)
    draw_matrix(worker, period, PLANT, genes)


def layout(Compiled compiled not None):
    return parts_from({"flows": 0}, chromosome_size(&compiled.data))


def draw_flows(Workspace workspace not None, Random random not None, Compiled compiled not None,
               f64[:, ::1] chromosomes not None, f64 seconds):
    """Fill rows until the time is up, and return how many."""
    cdef const Data* data = &compiled.data
    require_width(chromosomes.shape[1], chromosome_size(data))
    cdef Scratch* scratch = &workspace.scratch
    cdef Deadline deadline = deadline_at(scratch, now() + seconds)
    cdef Worker worker
    cdef isize period, row = 0
    cdef int mark = scratch.used
    take_worker(scratch, data, &random.stream, &worker)
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        while row < chromosomes.shape[0] and not is_past(
                &deadline, INFINITY if row < LEAST_DRAWN else deadline.end):
            for period in range(data.periods):
                draw_period(&worker, period, &chromosomes[row, matrices_start(data, period)])
            row += 1
            deadline.status = deadline.status or worker.search.deadline.status
    raise_for(release(scratch, mark, deadline.status))
    return row


def reset_periods(Workspace workspace not None, Random random not None, Compiled compiled not None,
                  f64[:, ::1] chromosomes not None, const i32[::1] rows not None):
    """The mutation: one period of each chosen row is drawn anew."""
    cdef const Data* data = &compiled.data
    require_width(chromosomes.shape[1], chromosome_size(data))
    cdef Scratch* scratch = &workspace.scratch
    cdef Worker worker
    cdef isize i, period
    cdef int mark = scratch.used
    take_worker(scratch, data, &random.stream, &worker)
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for i in range(rows.shape[0]):
            period = below(&random.stream, data.periods)
            draw_period(&worker, period, &chromosomes[rows[i], matrices_start(data, period)])
    raise_for(release(scratch, mark, worker.search.deadline.status))
