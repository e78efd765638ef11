# The order of a tour's centres. Distances between centres need not be symmetric.
from libc.math cimport INFINITY

from nsga_core._core.models.bioenergy.chain cimport Data
from nsga_core._core.types cimport f64, i32, isize

cdef struct Route:
    isize site
    isize length
    i32* centres


cdef inline f64 leg(const Data* data, isize site, isize a, isize b) noexcept nogil:
    """-1 stands for the plant."""
    if a >= 0 and b >= 0:
        return data.between[a * data.centres + b]
    return 0 if a < 0 and b < 0 else data.to_site[max(a, b) * data.sites + site]


cdef inline isize node(const Route* route, isize place) noexcept nogil:
    return route.centres[place] if 0 <= place < route.length else -1


cdef inline f64 detour(const Data* data, isize site, isize before, isize centre,
                       isize after) noexcept nogil:
    return (leg(data, site, before, centre) + leg(data, site, centre, after)
            - leg(data, site, before, after))


cdef inline f64 route_distance(const Data* data, const Route* route) noexcept nogil:
    cdef isize place
    cdef f64 total = 0
    for place in range(route.length + 1):
        total += leg(data, route.site, node(route, place - 1), node(route, place))
    return total


cdef inline isize place_of(const Route* route, isize centre) noexcept nogil:
    cdef isize place
    for place in range(route.length):
        if route.centres[place] == centre:
            return place
    return -1


cdef inline isize best_place(const Data* data, const Route* route, isize centre,
                             f64* added) noexcept nogil:
    cdef isize place, best = 0
    cdef f64 extra
    added[0] = INFINITY
    for place in range(route.length + 1):
        extra = detour(data, route.site, node(route, place - 1), centre, node(route, place))
        if extra < added[0]:
            best, added[0] = place, extra
    return best


cdef inline void insert_at(Route* route, isize place, isize centre) noexcept nogil:
    cdef isize i
    for i in range(route.length, place, -1):
        route.centres[i] = route.centres[i - 1]
    route.centres[place] = <i32>centre
    route.length += 1


cdef inline void insert(const Data* data, Route* route, isize centre) noexcept nogil:
    cdef f64 added
    insert_at(route, best_place(data, route, centre, &added), centre)


cdef inline isize remove_at(Route* route, isize place) noexcept nogil:
    cdef isize i, centre = route.centres[place]
    route.length -= 1
    for i in range(place, route.length):
        route.centres[i] = route.centres[i + 1]
    return centre


cdef inline void copy_route(const Route* source, Route* target) noexcept nogil:
    cdef isize place
    target.site, target.length = source.site, source.length
    for place in range(source.length):
        target.centres[place] = source.centres[place]


cdef inline void reverse(Route* route, isize first, isize last) noexcept nogil:
    while first < last:
        route.centres[first], route.centres[last] = route.centres[last], route.centres[first]
        first, last = first + 1, last - 1


cdef inline bint reverse_stretches(const Data* data, Route* route, f64 least) noexcept nogil:
    """One pass of 2-opt. True if it saved more than `least` somewhere."""
    cdef isize first, last, before, after, site = route.site
    cdef const i32* centres = route.centres
    cdef f64 inside
    cdef bint improved = False
    for first in range(route.length - 1):
        inside, before = 0, node(route, first - 1)
        for last in range(first + 1, route.length):
            after = node(route, last + 1)
            inside += (leg(data, site, centres[last - 1], centres[last])
                       - leg(data, site, centres[last], centres[last - 1]))
            if (inside + leg(data, site, before, centres[first])
                    + leg(data, site, centres[last], after) - leg(data, site, before, centres[last])
                    - leg(data, site, centres[first], after)) > least:
                reverse(route, first, last)
                improved = True
                break
    return improved


cdef inline bint move_stretches(const Data* data, Route* route, f64 least) noexcept nogil:
    """One pass of or-opt, with stretches of up to three centres."""
    cdef isize first, last, place, before, after, head, tail, low, middle, high, site = route.site
    cdef f64 saved
    cdef bint improved = False
    for first in range(route.length):
        for last in range(first, min(first + 3, route.length)):
            head, tail = route.centres[first], route.centres[last]
            before, after = node(route, first - 1), node(route, last + 1)
            saved = (leg(data, site, before, head) + leg(data, site, tail, after)
                     - leg(data, site, before, after))
            for place in range(route.length + 1):
                before, after = node(route, place - 1), node(route, place)
                if first <= place <= last + 1 or (
                        saved + leg(data, site, before, after) - leg(data, site, before, head)
                        - leg(data, site, tail, after) <= least):
                    continue
                low, middle = min(place, first), first if place < first else last + 1
                high = max(place, last + 1)
                reverse(route, low, middle - 1)
                reverse(route, middle, high - 1)
                reverse(route, low, high - 1)
                improved = True
                break
    return improved


cdef inline void shorten(const Data* data, Route* route, int passes) noexcept nogil:
    if route.length < 2 or data.tour_rate == 0:
        return
    cdef f64 least = 1e-10 * route_distance(data, route)
    while passes and reverse_stretches(data, route, least) | move_stretches(data, route, least):
        passes -= 1
