# Summaries of route segments that join in constant time. A vehicle that is late goes back in time,
# and that "time warp" is penalised (Vidal et al. 2013).
from libc.math cimport INFINITY

from nsga_core._core.models.waste_routing.collection.data cimport Rules, Terms, unloads_at_end
from nsga_core._core.types cimport f64, isize

# It has its least duration and warp if it begins from `earliest` to `latest`.
cdef struct Segment:
    f64 duration
    f64 warp
    f64 earliest
    f64 latest

# Of a whole route.
cdef struct Timing:
    f64 duration
    f64 warp
    f64 start

# Compilers turn a comparison with zero into a branch, which a processor would often mispredict.
cdef extern from * nogil:
    """
    #if defined(__SSE2__) || defined(_M_X64)
    #include <emmintrin.h>
    #define nsga_positive(x) _mm_cvtsd_f64(_mm_max_sd(_mm_set1_pd(x), _mm_setzero_pd()))
    #else
    static inline double nsga_positive(double x) { return x > 0 ? x : 0; }
    #endif
    """
    f64 positive "nsga_positive"(f64 x)


cdef inline Segment segment_of(const Terms* terms) noexcept nogil:
    return Segment(terms.service, 0, terms.earliest, terms.latest)


cdef inline Segment impossible() noexcept nogil:
    return Segment(1e100, 1e100, 0, INFINITY)


cdef inline Segment departure(const Rules* rules, isize depot) noexcept nogil:
    cdef const Terms* terms = rules.terms + rules.data.customers + depot
    return Segment(0, 0, terms.earliest, terms.latest)


cdef inline Segment arrival(const Rules* rules, isize vehicle, isize depot) noexcept nogil:
    cdef const Terms* terms = rules.terms + rules.data.customers + depot
    if not rules.vehicles[vehicle].returns:
        return Segment(0, 0, 0, INFINITY)
    return Segment(terms.service if unloads_at_end(rules, vehicle) else 0, 0, 0, terms.latest)


cdef inline Segment join(Segment a, f64 travel, Segment b) noexcept nogil:
    cdef f64 offset = a.duration - a.warp + travel
    cdef f64 wait = positive(b.earliest - offset - a.latest)
    cdef f64 warp = positive(a.earliest + offset - b.latest)
    return Segment(a.duration + travel + wait + b.duration, a.warp + warp + b.warp,
                   max(b.earliest - offset, a.earliest) - wait,
                   min(b.latest - offset, a.latest) + warp)


cdef inline f64 finish(Segment a) noexcept nogil:
    return a.earliest + a.duration - a.warp


cdef inline Segment better_head(const Rules* rules, Segment a, Segment b) noexcept nogil:
    """Of two ways to begin a route, the one that leaves the rest more time."""
    cdef f64 gap = a.warp - b.warp
    if -rules.warp_tolerance <= gap <= rules.warp_tolerance:
        gap = finish(a) - finish(b)
    if -rules.warp_tolerance <= gap <= rules.warp_tolerance:
        gap = a.duration - b.duration
    return a if gap < 0 else b


cdef inline Segment better_tail(const Rules* rules, Segment a, Segment b) noexcept nogil:
    cdef f64 gap = a.warp - b.warp
    if -rules.warp_tolerance <= gap <= rules.warp_tolerance:
        gap = b.latest - a.latest
    return a if gap < 0 else b


cdef inline Timing without_break(const Rules* rules, Segment route) noexcept nogil:
    """Such a route must end by the break's latest time, or start after it."""
    cdef Timing timing = Timing(route.duration, route.warp, route.earliest)
    if rules.rest.service > 0 and finish(route) - rules.rest.latest > rules.warp_tolerance:
        if rules.rest.latest - route.latest <= rules.warp_tolerance:
            timing.start = max(route.earliest, rules.rest.latest)
        else:
            timing.warp += min(finish(route) - rules.rest.latest, rules.rest.latest - route.latest)
    return timing


cdef inline bint improve_timing(const Rules* rules, Timing* timing, Segment route) noexcept nogil:
    """Takes a route with a break if it has less warp, or else is shorter."""
    cdef f64 gap = max(route.warp, rules.warp_tolerance) - max(timing.warp, rules.warp_tolerance)
    if gap < 0 or (gap == 0 and route.duration < timing.duration):
        timing[0] = Timing(route.duration, route.warp, route.earliest)
        return True
    return False
