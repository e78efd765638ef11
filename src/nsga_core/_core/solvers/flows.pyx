# Each node v has two artificial arcs to or from the root, stored before the caller's arcs. Arc
# -1 - v carries the supply or demand that stays unmet. Arc -1 - nodes - v costs more, never
# re-enters the tree, and takes whatever a restart leaves out of balance.
from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memset

from nsga_core._core.solvers.status cimport ITERATION_LIMIT, OPTIMAL, UNBOUNDED, SolverStatus
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, take, take_zeros

import numpy as np

cdef enum:
    FULL = -1
    UNPRICED = 0  # in the tree, or without capacity
    EMPTY = 1

cdef f64 ROUNDING_ERROR = 1e-14  # relative

cdef struct Tree:
    i32 root
    i32* parent
    i32* arc
    i32* depth
    i32* child
    i32* older
    i32* younger
    i32* order


cdef void take_flows(Scratch* scratch, isize nodes, isize arcs, Flows* flows) noexcept nogil:
    cdef isize extra = 2 * nodes, size = arcs + extra
    memset(flows, 0, sizeof(Flows))
    flows.nodes, flows.arcs = nodes, arcs
    flows.tail = <i32*>take_zeros(scratch, 2 * size, sizeof(i32))
    flows.cost = <f64*>take_zeros(scratch, size, sizeof(f64))
    flows.capacity = <f64*>take_zeros(scratch, size, sizeof(f64))
    flows.flow = <f64*>take_zeros(scratch, size, sizeof(f64))
    flows.state = <i32*>take_zeros(scratch, size, sizeof(i32))
    flows.supply = <f64*>take_zeros(scratch, nodes, sizeof(f64))
    flows.potential = <f64*>take_zeros(scratch, nodes + 1, sizeof(f64))
    flows.balance = <f64*>take(scratch, nodes + 1, sizeof(f64))
    flows.tree = <i32*>take(scratch, 7 * (nodes + 1), sizeof(i32))
    if not scratch.failed:
        flows.tail += extra
        flows.head = flows.tail + size
        flows.cost += extra
        flows.capacity += extra
        flows.flow += extra
        flows.state += extra


cdef inline Tree tree_of(const Flows* flows) noexcept nogil:
    cdef isize n = flows.nodes + 1
    cdef i32* t = flows.tree
    return Tree(<i32>flows.nodes, t, t + n, t + 2 * n, t + 3 * n, t + 4 * n, t + 5 * n, t + 6 * n)


cdef inline void attach(Tree* tree, i32 node, i32 parent, i32 arc) noexcept nogil:
    tree.parent[node], tree.arc[node] = parent, arc
    tree.older[node], tree.younger[node] = tree.child[parent], -1
    if tree.child[parent] >= 0:
        tree.younger[tree.child[parent]] = node
    tree.child[parent] = node


cdef inline void detach(Tree* tree, i32 node) noexcept nogil:
    if tree.younger[node] >= 0:
        tree.older[tree.younger[node]] = tree.older[node]
    else:
        tree.child[tree.parent[node]] = tree.older[node]
    if tree.older[node] >= 0:
        tree.younger[tree.older[node]] = tree.younger[node]


cdef void forget_basis(Flows* flows) noexcept nogil:
    cdef Tree tree = tree_of(flows)
    cdef isize a
    cdef i32 node
    for a in range(-2 * flows.nodes, flows.arcs):
        flows.state[a] = EMPTY
    tree.child[tree.root] = -1
    for node in range(tree.root):
        tree.child[node] = -1
        attach(&tree, node, tree.root, -1 - tree.root - node)
    tree.depth[tree.root] = 0
    flows.potential[tree.root] = 0
    flows.next_arc = 0


cdef inline void descend(Flows* flows, Tree* tree, i32 top) noexcept nogil:
    """List a subtree in `order`, parents first, and renew its depths and potentials."""
    cdef isize done = 0, count = 1
    cdef i32 node, parent, arc
    tree.order[0] = top
    while done < count:
        node = tree.order[done]
        done += 1
        if node != tree.root:
            parent, arc = tree.parent[node], tree.arc[node]
            tree.depth[node] = tree.depth[parent] + 1
            flows.potential[node] = flows.potential[parent] + (
                -flows.cost[arc] if flows.tail[arc] == node else flows.cost[arc])
        node = tree.child[node]
        while node >= 0:
            tree.order[count] = node
            count += 1
            node = tree.older[node]


cdef inline void point(Flows* flows, i32 arc, i32 node, bint outward) noexcept nogil:
    flows.tail[arc] = node if outward else <i32>flows.nodes
    flows.head[arc] = <i32>flows.nodes if outward else node


cdef void fill_tree(Flows* flows, Tree* tree, f64 tolerance, bint repair) noexcept nogil:
    """Derive the tree's flows from the other arcs'. With `repair`, replace arcs that do not fit.

    An arc fits only if more could go through it toward the root, which rules out cycling.
    """
    cdef f64* balance = flows.balance
    cdef isize a, place
    cdef i32 node, arc
    cdef f64 amount, room
    cdef bint upward
    for node in range(tree.root):
        balance[node] = flows.supply[node]
    balance[tree.root] = 0
    for a in range(-flows.nodes, flows.arcs):
        flows.flow[a] = 0
        if flows.state[a] == FULL:
            flows.flow[a] = flows.capacity[a]
            balance[flows.tail[a]] -= flows.capacity[a]
            balance[flows.head[a]] += flows.capacity[a]
    descend(flows, tree, tree.root)
    for place in range(flows.nodes, 0, -1):
        node = tree.order[place]
        arc = tree.arc[node]
        if arc >= -tree.root:
            upward, room = flows.tail[arc] == node, flows.capacity[arc]
            amount = balance[node] if upward else -balance[node]
            amount = 0 if amount <= tolerance else room if amount >= room - tolerance else amount
            flows.flow[arc] = amount
            balance[tree.parent[node]] += amount if upward else -amount
            balance[node] -= amount if upward else -amount
            if not repair or (fabs(balance[node]) <= tolerance
                              and (amount < room if upward else amount > 0)):
                continue
            flows.state[arc] = UNPRICED if room == 0 else FULL if amount > 0 else EMPTY
            arc = -1 - tree.root - node
            detach(tree, node)
            attach(tree, node, tree.root, arc)
        if repair:
            point(flows, arc, node, balance[node] >= -tolerance)
        flows.flow[arc] = fabs(balance[node]) if fabs(balance[node]) > tolerance else 0


cdef inline bint find_entering(Flows* flows, isize first, f64 least, i32* found) noexcept nogil:
    """The most promising arc of the next block of arcs that has any."""
    cdef isize count = flows.arcs - first, block = max(<isize>sqrt(<f64>count), 12)
    cdef isize start = flows.next_arc, stop, a, seen = 0
    cdef f64 best = -least, gain
    cdef const f64* potential = flows.potential
    while seen < count and best == -least:
        if not first <= start < flows.arcs:
            start = first
        stop = min(start + block, flows.arcs)
        for a in range(start, stop):
            gain = flows.state[a] * (
                flows.cost[a] + potential[flows.tail[a]] - potential[flows.head[a]])
            if gain < best:
                best = gain
                found[0] = <i32>a
        seen += stop - start
        start = stop
    flows.next_arc = start
    return best < -least


cdef inline bint pivot(Flows* flows, Tree* tree, i32 entering) noexcept nogil:
    """Send flow round the arc's cycle: down the tree to `first`, and up it from `second`."""
    cdef i32 first = flows.tail[entering], second = flows.head[entering]
    if flows.state[entering] == FULL:
        first, second = second, first
    cdef i32 a = first, b = second, arc, cut_down = -1, cut_up = -1
    cdef f64 room, down = flows.capacity[entering], up = INFINITY
    while a != b:
        if tree.depth[a] > tree.depth[b]:
            arc = tree.arc[a]
            room = flows.flow[arc]
            if flows.tail[arc] != a:
                room = flows.capacity[arc] - room
            if room < down:
                down, cut_down = room, a
            a = tree.parent[a]
        else:
            arc = tree.arc[b]
            room = flows.flow[arc]
            if flows.tail[arc] == b:
                room = flows.capacity[arc] - room
            if room <= up:
                up, cut_up = room, b
            b = tree.parent[b]
    cdef i32 join = a, cut = cut_up if up <= down else cut_down
    cdef f64 amount = min(up, down)
    if not amount < INFINITY:
        return False
    if amount > 0:
        flows.flow[entering] += flows.state[entering] * amount
        a, b = first, second
        while a != join:
            flows.flow[tree.arc[a]] += -amount if flows.tail[tree.arc[a]] == a else amount
            a = tree.parent[a]
        while b != join:
            flows.flow[tree.arc[b]] += amount if flows.tail[tree.arc[b]] == b else -amount
            b = tree.parent[b]
    if cut < 0:
        flows.state[entering] = -flows.state[entering]
        flows.flow[entering] = flows.capacity[entering] if flows.state[entering] == FULL else 0
        return True

    arc = tree.arc[cut]
    flows.state[arc] = FULL if (flows.tail[arc] == cut) == (up <= down) else EMPTY
    flows.flow[arc] = flows.capacity[arc] if flows.state[arc] == FULL else 0
    flows.state[entering] = UNPRICED
    if up <= down:
        first, second = second, first
    # The path from `first` to the cut turns over, and hangs under `second`.
    cdef i32 node = first, above, next_arc
    arc = entering
    while True:
        above, next_arc = tree.parent[node], tree.arc[node]
        detach(tree, node)
        attach(tree, node, second, arc)
        if node == cut:
            break
        second, node, arc = node, above, next_arc
    descend(flows, tree, first)
    return True


cdef SolverStatus optimise(Flows* flows, Tree* tree, isize first, f64 least) noexcept nogil:
    cdef isize pivots_left = flows.pivot_limit or 1000 + 50 * (flows.arcs + 10 * flows.nodes)
    cdef i32 entering = 0
    while find_entering(flows, first, least, &entering):
        if not pivots_left:
            return ITERATION_LIMIT
        if not pivot(flows, tree, entering):
            return UNBOUNDED
        pivots_left -= 1
    return OPTIMAL


cdef SolverStatus solve_flows(Flows* flows) noexcept nogil:
    cdef Tree tree = tree_of(flows)
    cdef isize a
    cdef i32 node
    cdef f64 largest_cost = 0, tolerance = 0
    for a in range(flows.arcs):
        largest_cost = max(largest_cost, fabs(flows.cost[a]))
    cdef f64 penalty = (largest_cost if largest_cost > 0 else 1) * (flows.nodes + 1)
    for node in range(tree.root):
        tolerance += ROUNDING_ERROR * fabs(flows.supply[node])
        point(flows, -1 - node, node, flows.supply[node] > 0)
        flows.cost[-1 - node], flows.capacity[-1 - node] = penalty, fabs(flows.supply[node])
        a = -1 - tree.root - node
        flows.cost[a], flows.capacity[a], flows.flow[a] = 3 * penalty, INFINITY, 0
    for a in range(-flows.nodes, flows.arcs):
        if not flows.capacity[a] > 0:
            flows.state[a] = UNPRICED
        elif flows.state[a] == UNPRICED or flows.capacity[a] == INFINITY:
            flows.state[a] = EMPTY
    for node in range(tree.root):
        flows.state[tree.arc[node]] = UNPRICED

    fill_tree(flows, &tree, tolerance, True)
    descend(flows, &tree, tree.root)
    cdef SolverStatus status = optimise(flows, &tree, 0, ROUNDING_ERROR * penalty)
    for a in range(-2 * flows.nodes, 0):
        if status == OPTIMAL and flows.flow[a] > tolerance:
            status = optimise(flows, &tree, -flows.nodes, ROUNDING_ERROR * penalty)
            break
    fill_tree(flows, &tree, tolerance, False)

    cdef f64 kept = 0, lacking = 0
    for a in range(-2 * flows.nodes, 0):
        if flows.head[a] == tree.root:
            kept += flows.flow[a]
        else:
            lacking += flows.flow[a]
    flows.unmet, flows.total_cost = max(kept, lacking), 0
    for a in range(flows.arcs):
        flows.total_cost += flows.flow[a] * flows.cost[a]
    return status


def solve_in_turn(isize nodes, ends, problems, isize pivot_limit=0):
    """(flow, potential, cost, unmet) for each (cost, capacity, supply), from the last one's basis.

    This lets the tests reach the solver. It raises if a solve ends short of the optimum.
    """
    cdef Workspace workspace = Workspace()
    cdef Flows flows
    cdef isize i
    take_flows(&workspace.scratch, nodes, len(ends), &flows)
    raise_for(NO_MEMORY if workspace.scratch.failed else OK)
    for i in range(flows.arcs):
        flows.tail[i], flows.head[i] = ends[i]
    flows.pivot_limit = pivot_limit
    forget_basis(&flows)
    answers = []
    for cost, capacity, supply in problems:
        for i in range(flows.arcs):
            flows.cost[i], flows.capacity[i] = cost[i], capacity[i]
        for i in range(nodes):
            flows.supply[i] = supply[i]
        status = solve_flows(&flows)
        if status != OPTIMAL:
            raise ArithmeticError("unbounded" if status == UNBOUNDED else "iteration limit")
        answers.append((np.array([flows.flow[i] for i in range(flows.arcs)]),
                        np.array([flows.potential[i] for i in range(nodes)]),
                        flows.total_cost, flows.unmet))
    return answers
