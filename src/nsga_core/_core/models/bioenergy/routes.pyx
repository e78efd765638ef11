from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.types cimport f64, i32, isize

cdef f64 LEAST_SAVING = 1e-10  # as a share of the distance


cdef inline void reverse(Route* route, isize first, isize last) noexcept nogil:
    while first < last:
        route.centres[first], route.centres[last] = route.centres[last], route.centres[first]
        first, last = first + 1, last - 1


cdef inline bint two_opt(const Data* data, Route* route, f64 least) noexcept nogil:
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


cdef inline bint or_opt(const Data* data, Route* route, f64 least) noexcept nogil:
    """One pass of or-opt, with segments of up to three centres."""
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


cdef void shorten(const Data* data, Route* route, int passes) noexcept nogil:
    if route.length < 2 or not data.order_matters:
        return
    cdef f64 least = LEAST_SAVING * route_distance(data, route)
    while passes and two_opt(data, route, least) | or_opt(data, route, least):
        passes -= 1
