# The paper's chromosomes: feasible flow matrices, each the answer to a transportation problem.
from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.solvers.flows cimport Flows, forget_basis, solve_flows, take_flows
from nsga_core._core.models.closed_loop.network cimport (
    COLLECTION, CUSTOMER, DISTRIBUTOR, FACILITY_KINDS, LINKS, PLANT, REPAIRED, TO_SUPPLIERS, Data,
    Link, Network, count_of, need_of, ratio_of,
)
from nsga_core._core.random cimport Random, Stream, below, shuffle, uniform
from nsga_core._core.types cimport INTERRUPTED, NO_MEMORY, OK, f64, i32, isize, now
from nsga_core._core.workspace cimport Scratch, Workspace, interrupted, raise_for, release, take

cdef struct Drawing:
    const Data* data
    Stream* stream
    Flows flows
    f64* load  # by facility
    i32* order


cdef int take_drawing(Scratch* scratch, const Data* data, Stream* stream,
                      Drawing* work) noexcept nogil:
    cdef isize k, arcs = 0
    for k in range(LINKS):
        arcs = max(arcs, data.links[k].rows * data.links[k].columns)
    work.data, work.stream = data, stream
    take_flows(scratch, data.places, arcs, &work.flows)
    work.load = <f64*>take(scratch, data.facilities, sizeof(f64))
    work.order = <i32*>take(scratch, data.facilities, sizeof(i32))
    return NO_MEMORY if scratch.failed else OK


cdef void draw_loads(Drawing* work, isize period, int kind) noexcept nogil:
    """Share a layer's need among a random set of its facilities, of any size that can hold it."""
    cdef const Data* data = work.data
    cdef isize i, small, large, count = count_of(data, kind), most = data.most_open[kind]
    cdef const f64* capacity = data.capacity + period * data.facilities + data.first[kind]
    cdef f64* load = work.load + data.first[kind]
    cdef i32* order = work.order
    cdef f64 share, need = need_of(data, period, kind), room = 0, drawn = 0
    for i in range(count):
        order[i], load[i] = <i32>i, 0
    shuffle(work.stream, order, count)
    cdef isize used = 0, wanted = 1 + below(work.stream, most)
    while used < most and (used < wanted or room < need):
        room += min(capacity[order[used]], need)
        used += 1
    while room < need and 0 < used < count:
        small, large = 0, used
        for i in range(count):
            if i < used and capacity[order[i]] < capacity[order[small]]:
                small = i
            elif i > used and capacity[order[i]] > capacity[order[large]]:
                large = i
        if capacity[order[large]] <= capacity[order[small]]:
            break
        room += min(capacity[order[large]], need) - capacity[order[small]]
        order[small], order[large] = order[large], order[small]
    for i in range(used if need > 0 else 0):
        load[order[i]] = uniform(work.stream) * min(capacity[order[i]], need)
        drawn += load[order[i]]
    for i in range(used if drawn > 0 else 0):
        if drawn >= need:
            load[order[i]] *= need / drawn
        elif room > drawn:
            share = min((need - drawn) / (room - drawn), 1.0)
            load[order[i]] += share * (min(capacity[order[i]], need) - load[order[i]])


cdef void draw_matrix(Drawing* work, isize period, int number, f64* genes) noexcept nogil:
    """The best flows between the drawn loads, for a random blend of cost and impact."""
    cdef const Data* data = work.data
    cdef const Link* link = &data.links[number]
    cdef Flows* flows = &work.flows
    cdef isize row, column, a, arc
    cdef f64 weight = uniform(work.stream)
    cdef f64* wanted = flows.supply + link.rows
    for row in range(link.rows):
        if link.origin == CUSTOMER:
            flows.supply[row] = data.returns[period * link.rows + row]
        else:
            flows.supply[row] = work.load[data.first[link.origin] + row] * (
                ratio_of(data, period, link.destination) if link.origin == COLLECTION else 1)
    for column in range(link.columns):
        if link.destination == CUSTOMER:
            wanted[column] = -data.demand[period * link.columns + column]
        elif number == TO_SUPPLIERS:
            wanted[column] = -need_of(data, period, link.origin)
        else:
            wanted[column] = -work.load[data.first[link.destination] + column]
    flows.nodes, flows.arcs = link.rows + link.columns, 0
    for row in range(link.rows):
        for column in range(link.columns if flows.supply[row] > 0 else 0):
            a, arc = flows.arcs, link.first + row * link.columns + column
            flows.tail[a], flows.head[a] = <i32>row, <i32>(link.rows + column)
            flows.cost[a] = weight * data.cost[arc] + (1 - weight) * data.impact[arc]
            flows.capacity[a] = INFINITY
            flows.arcs += wanted[column] < 0
    forget_basis(flows)
    solve_flows(flows)
    for a in range(flows.arcs):
        column = flows.head[a] - link.rows
        genes[link.first + flows.tail[a] * link.columns + column] = flows.flow[a]
        if number == REPAIRED:  # the plants bring the rest
            work.load[data.first[DISTRIBUTOR] + column] -= flows.flow[a]


cdef void draw_period(Drawing* work, isize period, f64* genes) noexcept nogil:
    cdef int k
    memset(genes, 0, work.data.arcs * sizeof(f64))
    for k in range(FACILITY_KINDS):
        draw_loads(work, period, k)
    for k in range(LINKS):
        if k != PLANT:
            draw_matrix(work, period, k, genes)
    draw_matrix(work, period, PLANT, genes)


def draw_flows(Workspace workspace not None, Random random not None, Network network not None,
               f64[:, ::1] genomes not None, f64 seconds):
    """Fill rows until the time is up, and return how many."""
    cdef const Data* data = &network.data
    cdef Scratch* scratch = &workspace.scratch
    cdef Drawing work
    cdef isize period, row = 0
    cdef f64 deadline = now() + seconds
    cdef int mark = scratch.used, status = take_drawing(scratch, data, &random.stream, &work)
    with nogil:
        while status == OK and row < genomes.shape[0] and (row < 2 or now() < deadline):
            for period in range(data.periods):
                draw_period(&work, period, &genomes[row, period * data.arcs])
            row, status = row + 1, INTERRUPTED if interrupted(scratch) else OK
    raise_for(release(scratch, mark, status))
    return row


def reset_periods(Workspace workspace not None, Random random not None, Network network not None,
                  f64[:, ::1] genomes not None, const i32[::1] rows not None):
    """The mutation: one period of each chosen row is drawn anew."""
    cdef const Data* data = &network.data
    cdef Scratch* scratch = &workspace.scratch
    cdef Drawing work
    cdef isize i, period
    cdef int mark = scratch.used, status = take_drawing(scratch, data, &random.stream, &work)
    with nogil:
        for i in range(rows.shape[0] if status == OK else 0):
            period = below(&random.stream, data.periods)
            draw_period(&work, period, &genomes[rows[i], period * data.arcs])
    raise_for(release(scratch, mark, status))
