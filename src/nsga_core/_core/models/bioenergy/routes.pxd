# The order of a tour's centres. Distances between centres need not be symmetric.
from libc.math cimport INFINITY

from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.types cimport f64, i32, isize

cdef struct Route:
    isize site
    isize length
    i32* centres

cdef void shorten(const Data* data, Route* route, int passes) noexcept nogil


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
