# There is a row for what each open place receives, and one for each of its outlets. The columns
# are the facilities' throughputs, the subnetworks' arcs, and the arcs that pricing then asks for.
# Amounts are shares of the period's demand. Only the intake is taken from the result, since the
# subnetworks then find flows that are as good.
from libc.math cimport fabs
from libc.string cimport memset

from nsga_core._core.deadline cimport Deadline, deadline_at, is_past
from nsga_core._core.models.closed_loop.data cimport (
    COLLECTION, CUSTOMER, DISPOSAL, DISTRIBUTOR, FACILITY_KINDS, LINKS, RECYCLING, SPLITS, SUPPLIER,
    TO_SUPPLIERS, Data, Link, count_of, need_of, ratio_of,
)
from nsga_core._core.models.closed_loop.evaluation cimport totals_size
from nsga_core._core.models.closed_loop.intake cimport accept_flows, restore_all
from nsga_core._core.models.closed_loop.solution cimport SUBNETWORKS, Search, Solution, Subnetwork
from nsga_core._core.models.closed_loop.subnetworks cimport solve_subnetwork
from nsga_core._core.solvers.simplex cimport add_row, admit, commit, optimise, start
from nsga_core._core.solvers.sparse_program cimport (
    Program, add_column, add_entry, dual, take_program,
)
from nsga_core._core.solvers.status cimport OPTIMAL
from nsga_core._core.types cimport NO_MEMORY, f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, close_scratch, open_scratch, take, take_zeros

cdef enum:
    SPARE_COLUMNS_PER_ROW = 4

cdef f64 AMOUNT_TOLERANCE = 1e-13
cdef f64 COST_TOLERANCE = 1e-11  # as a share of the largest cost

cdef struct Period:
    const Solution* s
    Program lp
    f64 demand
    i32* row_of  # by the evaluator's totals, or -1
    i32* column_of  # by facility
    u8* has_column  # by arc


cdef void take_period(Scratch* scratch, const Solution* s, Period* p) noexcept nogil:
    cdef isize number, rows = totals_size(s.data), columns = s.data.facilities
    memset(p, 0, sizeof(Period))
    p.s, p.demand = s, need_of(s.data, s.period, DISTRIBUTOR)
    for number in range(SUBNETWORKS):
        columns += s.nets[number].flows.arcs
    take_program(scratch, rows, columns + (1 + SPARE_COLUMNS_PER_ROW) * rows, &p.lp)
    p.row_of = <i32*>take(scratch, rows, sizeof(i32))
    p.column_of = <i32*>take(scratch, s.data.facilities, sizeof(i32))
    p.has_column = <u8*>take_zeros(scratch, s.data.arcs, 1)


cdef inline isize share_total(const Data* data, isize centre, isize split) noexcept nogil:
    return 2 * data.places + split * count_of(data, COLLECTION) + centre - data.first[COLLECTION]


cdef inline void add_balance(Period* p, isize total, f64 amount) noexcept nogil:
    p.row_of[total] = add_row(&p.lp, 0, amount / p.demand, 0, 0)


cdef void add_rows(Period* p) noexcept nogil:
    cdef const Data* data = p.s.data
    cdef isize f, k, customers = count_of(data, CUSTOMER)
    cdef int kind
    memset(p.row_of, -1, totals_size(data) * sizeof(i32))
    for kind in range(FACILITY_KINDS):
        for f in range(data.first[kind], data.first[kind + 1]):
            if not p.s.is_open[f]:
                continue
            if kind != SUPPLIER:
                add_balance(p, f, 0)
            if kind == COLLECTION:
                for k in range(SPLITS):
                    add_balance(p, share_total(data, f, k), 0)
            elif kind != DISPOSAL and kind != RECYCLING:
                add_balance(p, data.places + f, 0)
    for k in range(customers):
        f = data.facilities + k
        add_balance(p, f, data.demand[p.s.period * customers + k])
        add_balance(p, data.places + f, data.returns[p.s.period * customers + k])


cdef void add_throughputs(Period* p) noexcept nogil:
    cdef const Solution* s = p.s
    cdef const Data* data = s.data
    cdef isize f
    cdef int k
    for f in range(data.facilities):
        if not s.is_open[f]:
            continue
        p.column_of[f] = add_column(&p.lp, 0, s.unit[f], s.capacity[f] / p.demand)
        p.lp.columns[p.column_of[f]].x = s.throughput[f] / p.demand
        p.lp.dual_tolerance = max(p.lp.dual_tolerance, COST_TOLERANCE * fabs(s.unit[f]))
        add_entry(&p.lp, p.row_of[f], -1)
        add_entry(&p.lp, p.row_of[data.places + f], -1)
        for k in range(SPLITS if data.first[COLLECTION] <= f < data.first[DISPOSAL] else 0):
            add_entry(&p.lp, p.row_of[share_total(data, f, k)],
                      -ratio_of(data, s.period, DISPOSAL + k))


cdef i32 add_arc(Period* p, isize arc) noexcept nogil:
    """Its column, or -1 if it has one already, an end is closed or the program is full."""
    cdef const Data* data = p.s.data
    cdef i32 column, tail = p.row_of[data.places + data.outlet[arc]]
    cdef i32 head = p.row_of[data.inlet[arc]]
    if p.has_column[arc] or tail < 0 or head < 0 or p.lp.count == p.lp.most_columns:
        return -1
    p.has_column[arc] = True
    column = add_column(&p.lp, 0, p.s.cost[arc], 2)  # a bound that no flow reaches
    add_entry(&p.lp, tail, 1)
    add_entry(&p.lp, head, 1)
    return column


cdef void add_known_arcs(Period* p) noexcept nogil:
    cdef const Subnetwork* net
    cdef isize number, a, column
    for number in range(SUBNETWORKS):
        net = &p.s.nets[number]
        for a in range(net.first_transport, net.flows.arcs):
            column = add_arc(p, net.arc[a])
            if column >= 0:
                p.lp.columns[column].x = net.flows.flow[a] / p.demand


cdef void add_improving_arcs(Period* p, const Link* link) noexcept nogil:
    """The best arc of each origin, if it would gain."""
    cdef const Data* data = p.s.data
    cdef const i32* heads = p.row_of + data.first[link.destination]
    cdef isize row, column, first, best
    cdef i32 tail
    cdef f64 reduced, least
    for row in range(link.rows if link.columns else 0):
        first = link.first + row * link.columns
        tail = p.row_of[data.places + data.outlet[first]]
        least, best = dual(&p.lp, tail) - p.lp.dual_tolerance, -1
        for column in range(link.columns if tail >= 0 else 0):
            if heads[column] >= 0:
                reduced = p.s.cost[first + column] - dual(&p.lp, heads[column])
                if reduced < least and not p.has_column[first + column]:
                    least, best = reduced, first + column
        if best >= 0 and add_arc(p, best) >= 0:
            admit(&p.lp, <i32>p.lp.count - 1)


cdef bint solve_period(Period* p, Deadline* deadline) noexcept nogil:
    cdef isize known = 0
    cdef int k
    p.lp.tolerance = AMOUNT_TOLERANCE
    p.lp.dual_tolerance = COST_TOLERANCE * max(p.s.largest_cost, p.s.penalty)
    add_rows(p)
    add_throughputs(p)
    add_known_arcs(p)
    start(&p.lp, NULL)
    while known < p.lp.count:
        known = p.lp.count
        if optimise(&p.lp, deadline) != OPTIMAL:
            return False
        for k in range(LINKS):
            if k != TO_SUPPLIERS:
                add_improving_arcs(p, &p.s.data.links[k])
        commit(&p.lp)
    return True


cdef bint adopt_intake(Search* search, const Period* p, f64 change) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef isize i, f
    cdef int net
    cdef f64 share
    for net in range(SUBNETWORKS):
        change -= search.value[net]
    if change + p.lp.value * p.demand >= 0:
        return False
    for i in range(count_of(s.data, COLLECTION)):
        f = s.data.first[COLLECTION] + i
        share = p.lp.columns[p.column_of[f]].x if s.is_open[f] else 0
        s.intake[i] = min(share * p.demand, s.capacity[f]) if share > AMOUNT_TOLERANCE else 0
    for net in range(SUBNETWORKS):
        solve_subnetwork(s, net, True)
        search.is_stale[net] = True
        change += s.nets[net].value
    if change < 0:
        accept_flows(search)
    return change < 0


cdef bint gains_by_best_flows(Search* search, f64 change, f64 end) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef Deadline deadline = deadline_at(search.deadline.scratch, end)
    cdef Scratch scratch  # its own, since the search and the program need more buffers than one has
    cdef Period period
    cdef bint gains = False
    if not need_of(s.data, s.period, COLLECTION) > 0 or is_past(&search.deadline, end):
        return False  # without returns, the one subnetwork is exact
    open_scratch(&scratch)
    take_period(&scratch, s, &period)
    if scratch.failed:
        deadline.status = NO_MEMORY
    elif solve_period(&period, &deadline):
        gains = adopt_intake(search, &period, change)
    search.deadline.status = deadline.status
    close_scratch(&scratch)
    return gains


cdef void optimise_flows(Search* search, f64 end) noexcept nogil:
    restore_all(search)
    gains_by_best_flows(search, search.tolerance, end)
