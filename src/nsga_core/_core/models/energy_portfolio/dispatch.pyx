# A dual simplex method with bound flipping. Every arc has two bounds, so every basis is dual
# feasible, whatever has changed since it was found. Each step works from the data afresh, so
# rounding errors do not build up.
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from nsga_core._core.deadline cimport Deadline, deadline_at, is_expired
from nsga_core._core.maths cimport clamp
from nsga_core._core.models.energy_portfolio.data cimport Compiled, Data
from nsga_core._core.solvers.status cimport ITERATION_LIMIT, OPTIMAL, STOPPED, SolverStatus
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, now
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, take, take_zeros

import numpy as np

cdef enum:
    LARGE = 1000  # open arcs, from which each pivot reads the clock
    PIVOTS_PER_NODE = 20
    EXTRA_PIVOTS = 50

cdef f64 PENALTY_FACTOR = 1000  # of a unit of shortfall, over the most that a unit can earn
cdef f64 MAX_PENALTY = 1e12
cdef f64 PENALTY_TIE_BREAK = 0.1  # the most by which the areas' penalties differ, as a share
cdef f64 PIVOT_TOLERANCE = 1e-9
# An arc may be outside its bounds by these shares of the total demand and of its own flow.
cdef f64 DEMAND_TOLERANCE = 1e-14
cdef f64 FLOW_TOLERANCE = 1e-13
cdef f64 FINAL_TOLERANCE_FACTOR = 1e4  # on the first of those, once no further pivot is possible


cdef void take_dispatch(Scratch* scratch, const Data* data, Deadline* deadline,
                        Dispatch* dispatch) noexcept nogil:
    cdef isize nodes = data.sources + data.areas, arcs = data.sites + nodes + data.areas
    cdef isize site, n
    cdef f64 spread = 1, ratio
    memset(dispatch, 0, sizeof(Dispatch))
    dispatch.data, dispatch.nodes, dispatch.deadline = data, nodes, deadline
    dispatch.pivot_limit = PIVOTS_PER_NODE * nodes + EXTRA_PIVOTS
    dispatch.arcs = <Arc*>take_zeros(scratch, arcs, sizeof(Arc))
    dispatch.node = <Node*>take_zeros(scratch, nodes + 1, sizeof(Node))
    dispatch.open_arcs = <i32*>take(scratch, arcs, sizeof(i32))
    dispatch.order = <i32*>take(scratch, nodes, sizeof(i32))
    dispatch.cycles = <i32*>take(scratch, nodes + 1, sizeof(i32))
    dispatch.steps = <Step*>take(scratch, arcs, sizeof(Step))
    dispatch.row = <f64*>take_zeros(scratch, nodes + 1, sizeof(f64))
    dispatch.energy = <f64*>take(scratch, data.sites, sizeof(f64))
    dispatch.price = <f64*>take_zeros(scratch, nodes + 1, sizeof(f64))
    if scratch.failed:
        return
    for site in range(data.sites):
        set_arc(dispatch.arcs + site, site % data.sources, data.sources + site // data.sources,
                data.usage[site])
        ratio = data.usage[site] / data.usage[site % data.sources]
        spread = max(spread, ratio, 1 / ratio)
    # A shortfall must cost more than its resource could earn in the most efficient area.
    dispatch.penalty = min(PENALTY_FACTOR * spread * spread, MAX_PENALTY)
    for n in range(nodes):
        set_arc(dispatch.arcs + data.sites + n, n, nodes, 1 if n < data.sources else -1)
    for n in range(data.areas):
        set_arc(dispatch.arcs + data.sites + nodes + n, data.sources + n, nodes, 1)
        dispatch.arcs[data.sites + nodes + n].profit = -dispatch.penalty * (
            1 + PENALTY_TIE_BREAK * n / nodes)


cdef inline void set_arc(Arc* arc, isize first, isize second, f64 gain) noexcept nogil:
    arc.first, arc.second, arc.gain = <i32>first, <i32>second, gain


cdef void slack_basis(const Dispatch* dispatch, i32* basis) noexcept nogil:
    cdef isize n
    for n in range(dispatch.nodes):
        basis[n] = <i32>(dispatch.data.sites + n)


cdef f64 load_period(Dispatch* dispatch, isize period, const f64* profit,
                     const f64* installed) noexcept nogil:
    """Returns the total demand."""
    cdef const Data* data = dispatch.data
    cdef Node* node = dispatch.node
    cdef Arc* arc
    cdef isize n, a, count = 0
    cdef f64 total = 0
    for n in range(dispatch.nodes):
        node[n].rest = 0
    for a in range(data.sites):
        arc = dispatch.arcs + a
        arc.profit, arc.upper = profit[a], installed[a]
        if installed[a] > 0:
            node[arc.first].rest += arc.gain * installed[a]
            node[arc.second].rest += installed[a]
            dispatch.open_arcs[count] = <i32>a
            count += 1
    # Arcs to the root have finite bounds, which only a cap on unsold energy brings within reach.
    for n in range(data.sources):
        node[n].need = min(data.availability[period * data.sources + n], 2 * node[n].rest + 1)
        dispatch.arcs[data.sites + n].upper = 2 * node[n].need + 1
    for n in range(data.sources, dispatch.nodes):
        node[n].need = data.demand[period * data.areas + n - data.sources]
        total += node[n].need
        dispatch.arcs[data.sites + n].upper = min(
            2 * node[n].rest + 1, data.max_unsold[period * data.areas + n - data.sources])
        dispatch.arcs[data.sites + data.areas + n].upper = 2 * node[n].need + 1
    for a in range(data.sites, data.sites + dispatch.nodes + data.areas):
        dispatch.open_arcs[count] = <i32>a
        count += 1
    dispatch.open_count = count
    return total


cdef inline void assign_arc(Dispatch* dispatch, isize n, i32 a) noexcept nogil:
    cdef Arc* arc = dispatch.arcs + a
    cdef Node* node = dispatch.node + n
    arc.is_basic = True
    if arc.first == n:
        node.parent, node.scale = arc.second, 1 / arc.gain
        node.passed = -node.scale
    else:
        node.parent, node.scale, node.passed = arc.first, 1, -arc.gain


cdef void order_nodes(Dispatch* dispatch) noexcept nogil:
    cdef Node* node = dispatch.node
    cdef isize start, n, count = 0, nodes = dispatch.nodes
    for n in range(nodes + 1):
        node[n].children = n == nodes
    for n in range(nodes):
        node[node[n].parent].children += 1
    for start in range(nodes):
        n = start
        while node[n].children == 0:
            node[n].children = -1
            dispatch.order[count] = <i32>n
            count += 1
            n = node[n].parent
            node[n].children -= 1
    dispatch.cycle_count = 0
    dispatch.cycles[0] = <i32>count
    for start in range(nodes if count < nodes else 0):
        if node[start].children > 0:
            n = start
            while node[n].children > 0:
                node[n].children = -1
                dispatch.order[count] = <i32>n
                count += 1
                n = node[n].parent
            dispatch.cycle_count += 1
            dispatch.cycles[dispatch.cycle_count] = <i32>count


cdef void solve_prices(const Dispatch* dispatch, f64* values) noexcept nogil:
    """From the profit of each node's arc to the prices at which those arcs break even."""
    cdef const Node* node = dispatch.node
    cdef isize cycle, place, n, first
    cdef f64 total, product
    for cycle in range(dispatch.cycle_count):
        first, total, product = dispatch.cycles[cycle], 0, 1
        for place in range(first, dispatch.cycles[cycle + 1]):
            n = dispatch.order[place]
            total += product * node[n].scale * values[n]
            product *= node[n].passed
        values[dispatch.order[first]] = total / (1 - product)
        for place in range(dispatch.cycles[cycle + 1] - 1, first, -1):
            n = dispatch.order[place]
            values[n] = node[n].scale * values[n] + node[n].passed * values[node[n].parent]
    for place in range(dispatch.cycles[0] - 1, -1, -1):
        n = dispatch.order[place]
        values[n] = node[n].scale * values[n] + node[n].passed * values[node[n].parent]


cdef inline void push_flows(Dispatch* dispatch, isize first, isize end) noexcept nogil:
    cdef Node* node
    cdef isize place
    for place in range(first, end):
        node = dispatch.node + dispatch.order[place]
        node.flow = node.scale * node.rest
        dispatch.node[node.parent].rest += node.passed * node.rest


cdef void find_flows(Dispatch* dispatch, const i32* basis) noexcept nogil:
    """Fill each profitable arc outside the basis, and balance the nodes by those within."""
    cdef Node* node = dispatch.node
    cdef f64* price = dispatch.price
    cdef Arc* arc
    cdef isize n, k, cycle, first, place
    cdef f64 carried, product, flow
    for n in range(dispatch.nodes):
        price[n] = dispatch.arcs[basis[n]].profit
        node[n].rest = node[n].need
    node[dispatch.nodes].rest = 0
    solve_prices(dispatch, price)
    for k in range(dispatch.open_count):
        arc = dispatch.arcs + dispatch.open_arcs[k]
        arc.reduced = arc.profit - arc.gain * price[arc.first] - price[arc.second]
        flow = arc.upper * ((arc.reduced > 0) & (not arc.is_basic))
        node[arc.first].rest -= arc.gain * flow
        node[arc.second].rest -= flow
    push_flows(dispatch, 0, dispatch.cycles[0])
    for cycle in range(dispatch.cycle_count):
        first = dispatch.order[dispatch.cycles[cycle]]
        carried, product = 0, node[first].passed
        for place in range(dispatch.cycles[cycle] + 1, dispatch.cycles[cycle + 1]):
            n = dispatch.order[place]
            carried = (carried + node[n].rest) * node[n].passed
            product *= node[n].passed
        node[first].rest = (node[first].rest + carried) / (1 - product)
        push_flows(dispatch, dispatch.cycles[cycle], dispatch.cycles[cycle + 1])


cdef isize entering_arc(Dispatch* dispatch, isize leaving, f64 violation) noexcept nogil:
    """Or -1. `violation` is how far the node's arc is above its bound, or if negative below."""
    cdef f64* row = dispatch.row
    cdef Step* steps = dispatch.steps
    cdef const Arc* arc
    cdef isize k, best, count = 0
    cdef f64 near, effect
    for k in range(dispatch.nodes):
        row[k] = 0
    row[leaving] = 1 if violation > 0 else -1
    solve_prices(dispatch, row)
    for k in range(dispatch.open_count):
        arc = dispatch.arcs + dispatch.open_arcs[k]
        near = arc.gain * row[arc.first]
        effect = -near - row[arc.second] if arc.reduced > 0 else near + row[arc.second]
        if effect > PIVOT_TOLERANCE * fabs(near) and not arc.is_basic:
            steps[count] = Step(dispatch.open_arcs[k], fabs(arc.reduced) / effect,
                                effect * arc.upper)
            count += 1
    violation = fabs(violation)
    while count:
        best = 0
        for k in range(1, count):
            if steps[k].length < steps[best].length:
                best = k
        violation -= steps[best].reduction
        count -= 1
        if violation <= 0 or count == 0:
            return steps[best].arc
        steps[best] = steps[count]
    return -1


cdef void pivot(Dispatch* dispatch, i32* basis, isize leaving, i32 entering) noexcept nogil:
    """Reverse the path from the new arc to the leaving one."""
    cdef const Arc* arc = dispatch.arcs + entering
    cdef isize parent, n = arc.first if dispatch.row[arc.first] != 0 else arc.second
    dispatch.arcs[basis[leaving]].is_basic = False
    for _ in range(dispatch.nodes):
        parent = dispatch.node[n].parent
        assign_arc(dispatch, n, entering)
        basis[n], entering = entering, basis[n]
        if n == leaving or parent == dispatch.nodes:
            break
        n = parent


cdef void store_results(Dispatch* dispatch, const i32* basis, f64 tolerance) noexcept nogil:
    cdef isize a, n, sites = dispatch.data.sites
    cdef Arc* arc
    cdef f64 flow, profit = 0
    dispatch.shortfall = 0
    for a in range(sites):
        arc = dispatch.arcs + a
        dispatch.energy[a] = arc.upper * (arc.reduced > 0)
    for n in range(dispatch.nodes):
        arc = dispatch.arcs + basis[n]
        arc.is_basic = False
        flow = clamp(dispatch.node[n].flow, 0, arc.upper)
        if basis[n] < sites:
            dispatch.energy[basis[n]] = flow if flow > tolerance else 0
        elif basis[n] >= sites + dispatch.nodes and flow > tolerance:
            dispatch.shortfall += flow
    for a in range(sites):
        profit += dispatch.energy[a] * dispatch.arcs[a].profit
    dispatch.profit = profit


cdef SolverStatus solve_dispatch(Dispatch* dispatch, isize period, const f64* profit,
                                 const f64* installed, i32* basis) noexcept nogil:
    cdef f64 tolerance = DEMAND_TOLERANCE * (load_period(dispatch, period, profit, installed) + 1)
    cdef f64 worst, flow, violation
    cdef isize n, leaving, entering, pivots_left = dispatch.pivot_limit
    cdef SolverStatus failure = ITERATION_LIMIT
    for n in range(dispatch.nodes):
        assign_arc(dispatch, n, basis[n])
    while True:
        order_nodes(dispatch)
        find_flows(dispatch, basis)
        leaving, worst = -1, 0
        for n in range(dispatch.nodes):
            flow = dispatch.node[n].flow
            violation = flow - clamp(flow, 0, dispatch.arcs[basis[n]].upper)
            if fabs(violation) > max(fabs(worst), tolerance + FLOW_TOLERANCE * fabs(flow)):
                leaving, worst = n, violation
        if dispatch.open_count >= LARGE and is_expired(dispatch.deadline):
            pivots_left, failure = 0, STOPPED
        entering = entering_arc(dispatch, leaving, worst) if leaving >= 0 and pivots_left else -1
        if entering < 0:
            break
        pivot(dispatch, basis, leaving, <i32>entering)
        pivots_left -= 1
    dispatch.violation = fabs(worst)
    store_results(dispatch, basis, tolerance)
    return failure if dispatch.violation > FINAL_TOLERANCE_FACTOR * tolerance else OPTIMAL


def solve_in_turn(Compiled compiled not None, problems, *, pivot_limit=None, f64 seconds=INFINITY):
    """(energy, price, profit, shortfall) for each (period, profit, installed), with warm starts.

    This lets the tests reach the solver. It raises if a solve ends short of the optimum.
    """
    cdef const Data* data = &compiled.data
    cdef Workspace workspace = Workspace()
    cdef Deadline deadline = deadline_at(&workspace.scratch, now() + seconds)
    cdef Dispatch dispatch
    cdef const f64[::1] profit, installed
    take_dispatch(&workspace.scratch, data, &deadline, &dispatch)
    cdef i32* basis = <i32*>take(&workspace.scratch, dispatch.nodes, sizeof(i32))
    raise_for(NO_MEMORY if workspace.scratch.failed else OK)
    if pivot_limit is not None:
        dispatch.pivot_limit = pivot_limit
    slack_basis(&dispatch, basis)
    answers = []
    for period, *by_site in problems:
        if not 0 <= period < data.periods:
            raise ValueError(f"there is no period {period}")
        profit, installed = np.array(by_site, np.float64).reshape(2, data.sites)
        status = solve_dispatch(&dispatch, period, &profit[0], &installed[0], basis)
        raise_for(deadline.status)
        if status != OPTIMAL:
            raise ArithmeticError("stopped" if status == STOPPED else "iteration limit")
        answers.append((np.array(<f64[:data.areas, :data.sources]>dispatch.energy),
                        np.array(<f64[:dispatch.nodes]>dispatch.price),
                        dispatch.profit, dispatch.shortfall))
    return answers
