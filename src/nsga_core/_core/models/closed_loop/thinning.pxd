# Rid a link of all but rows + columns flows, with the same totals and impact, at no more cost.
from libc.math cimport INFINITY, fabs

from nsga_core._core.models.closed_loop.network cimport Data, Link
from nsga_core._core.types cimport f64, i32, isize

# Each buffer holds rows + columns + 1 items, and `cycles` twice that.
cdef struct Thinning:
    i32* used
    i32* parent
    i32* via
    f64* cycles


cdef inline void find_two_cycles(Thinning* work, const Link* link, isize count) noexcept nogil:
    """Grow a forest of the arcs in use. There are too many, so at least two close a cycle."""
    cdef isize slot, end, found = 0
    cdef i32 node, above, edge, step
    cdef i32 ends[2]
    cdef i32 roots[2]
    for slot in range(count):
        work.parent[slot] = -1
        work.cycles[slot] = work.cycles[count + slot] = 0
    for slot in range(count):
        ends[0] = <i32>(work.used[slot] // link.columns)
        ends[1] = <i32>(link.rows + work.used[slot] % link.columns)
        for end in range(2):
            roots[end] = ends[end]
            while work.parent[roots[end]] >= 0:
                roots[end] = work.parent[roots[end]]
        if roots[0] != roots[1]:
            node, above, edge = ends[0], ends[1], <i32>slot
            while node >= 0:
                step = work.parent[node]
                work.parent[node] = above
                work.via[node], edge = edge, work.via[node]
                above, node = node, step
            continue
        work.cycles[found * count + slot] = 1
        for end in range(2):
            node = ends[end]
            while work.parent[node] >= 0:
                work.cycles[found * count + work.via[node]] += (
                    1 if (node < link.rows) == end else -1)
                node = work.parent[node]
        found += 1
        if found == 2:
            return


cdef inline void empty_one_arc(Thinning* work, const Data* data, const Link* link, isize count,
                               f64* flow) noexcept nogil:
    cdef f64* change = work.cycles
    cdef f64 first = 0, second = 0, cost = 0, step = INFINITY
    cdef isize slot, emptied = 0
    find_two_cycles(work, link, count)
    for slot in range(count):
        first += change[slot] * data.impact[link.first + work.used[slot]]
        second += change[count + slot] * data.impact[link.first + work.used[slot]]
    cdef f64 size = max(fabs(first), fabs(second))
    for slot in range(count):
        if size > 0:
            change[slot] = second / size * change[slot] - first / size * change[count + slot]
        cost += change[slot] * data.cost[link.first + work.used[slot]]
    for slot in range(count):
        change[slot] = -change[slot] if cost > 0 else change[slot]
        if change[slot] < 0 and flow[work.used[slot]] < -change[slot] * step:
            step, emptied = flow[work.used[slot]] / -change[slot], slot
    for slot in range(count):
        flow[work.used[slot]] = max(flow[work.used[slot]] + step * change[slot], 0.0)
    flow[work.used[emptied]] = 0
    work.used[emptied] = work.used[count - 1]


cdef inline void thin_link(Thinning* work, const Data* data, const Link* link,
                           f64* flow) noexcept nogil:
    """`flow` begins at the link's first arc."""
    cdef isize arc, count = 0
    for arc in range(link.rows * link.columns):
        if flow[arc] > 0:
            work.used[count] = <i32>arc
            count += 1
            if count > link.rows + link.columns:
                empty_one_arc(work, data, link, count, flow)
                count -= 1
