# What routes and their shared resources cost, and by how much they violate the constraints.
from nsga_core._core.models.waste_routing.collection.data cimport Leg, Vehicle
from nsga_core._core.models.waste_routing.collection.solution cimport (
    BOUNDS, LOAD, PENALTIES, ROAD, SHARED, TIME, Price, Search, Usage,
)
from nsga_core._core.models.waste_routing.solution cimport VIOLATION_STEP, stepped
from nsga_core._core.tolerances cimport excess, tolerant_limit
from nsga_core._core.types cimport f64, isize

# Of depots, sites and the fleet.
cdef Price shared_price(const Search* search) noexcept nogil
# Of the whole solution.
cdef Price total_price(const Search* search) noexcept nogil
cdef bint is_open(const Search* search, isize site) noexcept nogil
# What is open now, or free to open, becomes usable.
cdef void update_usable(Search* search) noexcept nogil


cdef inline f64 beyond(f64 value, f64 limit) noexcept nogil:
    return value - limit if value > limit and value > tolerant_limit(limit) else 0


cdef inline f64 overrun(f64 value, f64 limit) noexcept nogil:
    """As `excess`, but quicker within the limit."""
    return excess(value, limit) if value > limit else 0


cdef inline f64 travel_cost(const Search* search, isize vehicle, Leg way) noexcept nogil:
    cdef const Vehicle* rates = search.rules.vehicles + vehicle
    return (search.per_distance[vehicle] * way.distance
            + (rates.per_time + rates.per_duration) * way.time)


cdef inline f64 route_cost(const Search* search, isize vehicle, const Usage* usage) noexcept nogil:
    cdef const Vehicle* rates = search.rules.vehicles + vehicle
    return (rates.fixed_cost + search.per_distance[vehicle] * usage.length
            + rates.per_time * usage.travel + rates.per_duration * usage.duration)


cdef inline Price route_price(const Search* search, isize vehicle,
                              const Usage* usage) noexcept nogil:
    cdef const Vehicle* limits = search.rules.vehicles + vehicle
    cdef Price price
    price.cost = route_cost(search, vehicle, usage)
    price.over[<int>LOAD] = stepped(usage.overload + overrun(usage.collected, limits.max_load)
                                    + overrun(usage.customers, limits.max_stops))
    price.over[<int>TIME] = stepped(search.per_lateness * (
        (usage.warp if usage.warp > search.rules.warp_tolerance else 0)
        + beyond(usage.duration, limits.max_duration)
        + beyond(usage.collection, search.rules.data.max_collection)))
    price.over[<int>ROAD] = stepped(overrun(usage.length, limits.max_length) + usage.missing)
    price.over[<int>SHARED] = 0
    price.over[<int>BOUNDS] = stepped(overrun(usage.length, search.bounds.length)
                                      + overrun(usage.duration, search.bounds.duration))
    return price


cdef inline bint is_violated(const Price* price, int penalty) noexcept nogil:
    return price.over[penalty] > VIOLATION_STEP / 2


cdef inline f64 violation_of(const Price* price) noexcept nogil:
    cdef f64 total = 0
    cdef int penalty
    for penalty in range(BOUNDS):
        total += price.over[penalty] * is_violated(price, penalty)
    return total


cdef inline f64 charged(const Search* search, Price price) noexcept nogil:
    cdef f64 value = price.cost
    cdef int penalty
    for penalty in range(PENALTIES):
        value += search.weights[penalty] * price.over[penalty]
    return value


cdef inline f64 overflow_charge(const Search* search, f64 used, f64 more, f64 limit) noexcept nogil:
    """The penalty for more load at a depot or a site."""
    if used + more <= limit:
        return 0
    return search.weights[<int>SHARED] * (stepped(beyond(used + more, limit)
                                                  / search.rules.load_unit)
                                          - stepped(beyond(used, limit) / search.rules.load_unit))


cdef inline f64 delivery_charge(const Search* search, isize pair, f64 amount) noexcept nogil:
    """For more of a type at a site."""
    return search.rules.surcharge[pair] * amount + overflow_charge(
        search, search.now.tally.intake[pair], amount, search.rules.max_intake[pair])


cdef inline f64 fleet_charge(const Search* search, isize vehicle, f64 others) noexcept nogil:
    """The penalty for a vehicle of a type, besides so many others."""
    return search.weights[<int>SHARED] * (others >= search.rules.vehicles[vehicle].count)
