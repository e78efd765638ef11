from nsga_core._core.models.waste_routing.capacitated.solution cimport (
    Solution, Stop, arc_between, lay_route,
)
from nsga_core._core.random cimport below, next_bits
from nsga_core._core.types cimport f64, i32, isize, u64

cdef enum:
    PARTNERS = 10  # the nearest neighbours, of which one is joined


cdef inline i32 beside(const Stop* stop, bint forwards) noexcept nogil:
    return stop.after if forwards else stop.before


cdef inline isize list_to_depot(const Solution* solution, i32 stop, bint forwards, i32* out,
                                f64* load) noexcept nogil:
    cdef isize count = 0
    while stop < solution.customers:
        out[count] = stop
        load[0] += solution.demand[stop]
        stop, count = beside(solution.stops + stop, forwards), count + 1
    return count


cdef inline void reverse(i32* values, isize count) noexcept nogil:
    cdef isize i
    for i in range(count // 2):
        values[i], values[count - 1 - i] = values[count - 1 - i], values[i]


cdef inline isize list_joined(const Solution* solution, i32 a, bint a_forwards, i32 b,
                              bint b_forwards, i32* out, f64* load) noexcept nogil:
    """The route that comes from the depot to a, and goes on from b to the depot."""
    cdef isize count = list_to_depot(solution, a, a_forwards, out, load)
    reverse(out, count)
    return count + list_to_depot(solution, b, b_forwards, out + count, load)


cdef void reverse_between(Solution* solution, i32 a, i32 b, bint forwards) noexcept nogil:
    cdef i32 route = solution.stops[a].route
    cdef i32* order = solution.sequence
    cdef f64 load = 0
    cdef isize size = list_to_depot(solution, solution.stops[solution.customers + route].after,
                                    True, order, &load)
    cdef isize first = 0, last = size - 1
    while order[first] != a and order[first] != b:
        first += 1
    while order[last] != a and order[last] != b:
        last -= 1
    reverse(order + first + forwards, last - first)
    lay_route(solution, route, order, size)


cdef bint two_opt(Solution* solution, i32 a, f64 threshold) noexcept nogil:
    cdef isize width = solution.data.neighbour_count
    cdef i32 b = solution.neighbours[a * width + below(&solution.stream, min(width, PARTNERS))]
    cdef const Stop* one = solution.stops + a
    cdef const Stop* other = solution.stops + b
    cdef i32 route = one.route, other_route = other.route
    # On which side of each the arc is dropped.
    cdef u64 bits = next_bits(&solution.stream)
    cdef bint a_forwards = bits & 1
    cdef bint b_forwards = a_forwards if route == other_route else bits >> 1 & 1
    cdef i32 past_a = beside(one, a_forwards), past_b = beside(other, b_forwards)
    cdef f64 change = (<f64>arc_between(solution, a, b) + arc_between(solution, past_a, past_b)
                       - (one.onward if a_forwards else one.inward)
                       - (other.onward if b_forwards else other.inward))
    if min(past_a, past_b) >= solution.customers:
        change -= solution.vehicle_cost
    if change > threshold or past_a == b or past_b == a:
        return False
    if route == other_route:
        reverse_between(solution, a, b, a_forwards)
        return True
    cdef f64 load = 0, other_load = 0
    cdef i32* order = solution.sequence
    cdef isize size = list_joined(solution, a, not a_forwards, b, not b_forwards, order, &load)
    if load > solution.capacity:
        return False
    cdef isize other_size = list_joined(solution, past_a, a_forwards, past_b, b_forwards,
                                        order + size, &other_load)
    if other_load > solution.capacity:
        return False
    lay_route(solution, route, order, size)
    lay_route(solution, other_route, order + size, other_size)
    return True
