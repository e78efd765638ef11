from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from nsga_core._core.models.closed_loop.data cimport Data, Link
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch, take


cdef void take_forest(Scratch* scratch, const Data* data, Forest* forest) noexcept nogil:
    cdef isize size = data.places + 1
    memset(forest, 0, sizeof(Forest))
    forest.used = <i32*>take(scratch, size, sizeof(i32))
    forest.parent = <i32*>take(scratch, size, sizeof(i32))
    forest.via = <i32*>take(scratch, size, sizeof(i32))
    forest.cycles = <f64*>take(scratch, 2 * size, sizeof(f64))


cdef void find_two_cycles(Forest* forest, const Link* link, isize count) noexcept nogil:
    """Grow a forest of the arcs in use. There are too many, so at least two close a cycle."""
    cdef isize slot, side, found = 0
    cdef i32 node, new_parent, edge, step
    cdef i32 nodes[2]
    cdef i32 roots[2]
    for slot in range(count):
        forest.parent[slot] = -1
        forest.cycles[slot] = forest.cycles[count + slot] = 0
    for slot in range(count):
        nodes[0] = <i32>(forest.used[slot] // link.columns)
        nodes[1] = <i32>(link.rows + forest.used[slot] % link.columns)
        for side in range(2):
            roots[side] = nodes[side]
            while forest.parent[roots[side]] >= 0:
                roots[side] = forest.parent[roots[side]]
        if roots[0] != roots[1]:
            node, new_parent, edge = nodes[0], nodes[1], <i32>slot
            while node >= 0:
                step = forest.parent[node]
                forest.parent[node] = new_parent
                forest.via[node], edge = edge, forest.via[node]
                new_parent, node = node, step
            continue
        forest.cycles[found * count + slot] = 1
        for side in range(2):
            node = nodes[side]
            while forest.parent[node] >= 0:
                forest.cycles[found * count + forest.via[node]] += (
                    1 if (node < link.rows) == side else -1)
                node = forest.parent[node]
        found += 1
        if found == 2:
            return


cdef void empty_one_arc(Forest* forest, const Data* data, const Link* link, isize count,
                        f64* flow) noexcept nogil:
    """Push flow round the combination of two cycles that leaves the impact as it is."""
    cdef f64* change = forest.cycles
    cdef f64 first = 0, second = 0, cost = 0, step = INFINITY
    cdef isize slot, emptied = 0
    find_two_cycles(forest, link, count)
    for slot in range(count):
        first += change[slot] * data.impact[link.first + forest.used[slot]]
        second += change[count + slot] * data.impact[link.first + forest.used[slot]]
    cdef f64 size = max(fabs(first), fabs(second))
    for slot in range(count):
        if size > 0:
            change[slot] = second / size * change[slot] - first / size * change[count + slot]
        cost += change[slot] * data.cost[link.first + forest.used[slot]]
    for slot in range(count):
        change[slot] = -change[slot] if cost > 0 else change[slot]
        if change[slot] < 0 and flow[forest.used[slot]] < -change[slot] * step:
            step, emptied = flow[forest.used[slot]] / -change[slot], slot
    for slot in range(count):
        flow[forest.used[slot]] = max(flow[forest.used[slot]] + step * change[slot], 0.0)
    flow[forest.used[emptied]] = 0
    forest.used[emptied] = forest.used[count - 1]


cdef void cancel_cycles(Forest* forest, const Data* data, const Link* link,
                        f64* flow) noexcept nogil:
    cdef isize arc, count = 0
    for arc in range(link.rows * link.columns):
        if flow[arc] > 0:
            forest.used[count] = <i32>arc
            count += 1
            if count > link.rows + link.columns:
                empty_one_arc(forest, data, link, count, flow)
                count -= 1
