# The ways from a route's last customer through all open sites, and home if the vehicle returns.
from libc.math cimport INFINITY

from nsga_core._core.models.waste_routing.data cimport (
    EXTERNAL, Data, arc, depot_node, distance,
)
from nsga_core._core.tolerances cimport excess
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch

# From the first site onwards. An unused entry has an infinite arc.
cdef struct Way:
    f64 arc
    f64 length

# Ways are grouped by ending (each depot, then none), and within that by first site.
cdef struct Tails:
    Way* ways
    i32* orders  # the site nodes of each way
    isize per_start

# A route up to its last customer.
cdef struct Head:
    f64 arc
    f64 length
    f64 loading
    f64 service

cdef struct Tail:
    f64 arc
    f64 over_limits
    f64 over_cap
    const i32* order

cdef void take_tails(Scratch* scratch, const Data* data, Tails* tails) noexcept nogil
cdef void fill_tails(const Data* data, Tails* tails, const i32* sites) noexcept nogil


cdef inline Tail tail_of(const Data* data, const Head* head, f64 more_arc, f64 more_length,
                         f64 cap, const i32* order) noexcept nogil:
    cdef f64 length = head.length + more_length
    cdef f64 duration = (head.arc + more_arc) * data.time_per_arc + head.loading + head.service
    return Tail(more_arc, excess(length, data.max_length) + excess(duration, data.max_duration),
                excess(length, cap), order)


cdef inline Tail best_tail(const Data* data, const Tails* tails, const Head* head, isize last,
                           isize base, f64 cap) noexcept nogil:
    """The way that breaks the limits least, then the cap on length, and then is quickest."""
    cdef f64 step
    if data.visits == 0:
        step = arc(data, last, depot_node(data, base))
        return tail_of(data, head, step,
                       distance(data, last, depot_node(data, base)) if data.has_times else step,
                       cap, NULL)
    cdef isize way, count = data.visits * tails.per_start
    cdef isize first = count * (data.depots if base & EXTERNAL else base >> 1)
    cdef const i32* order = tails.orders + first * data.visits
    cdef Tail tail, best = Tail(INFINITY, INFINITY, INFINITY, order)
    for way in range(first, first + count):
        if tails.ways[way].arc < INFINITY:
            order = tails.orders + way * data.visits
            step = arc(data, last, order[0])
            tail = tail_of(data, head, step + tails.ways[way].arc, tails.ways[way].length
                           + (distance(data, last, order[0]) if data.has_times else step),
                           cap, order)
            if (tail.over_limits < best.over_limits if tail.over_limits != best.over_limits
                    else tail.over_cap < best.over_cap if tail.over_cap != best.over_cap
                    else tail.arc < best.arc):
                best = tail
    return best
