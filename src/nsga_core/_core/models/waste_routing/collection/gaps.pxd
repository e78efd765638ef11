# The full price of a customer in one gap or on a new route, in constant time.
from nsga_core._core.models.waste_routing.collection.data cimport Leg
from nsga_core._core.models.waste_routing.collection.pricing cimport overflow_charge
from nsga_core._core.models.waste_routing.collection.solution cimport Search, Visit
from nsga_core._core.models.waste_routing.data cimport MAX_TYPES
from nsga_core._core.types cimport f64, i32, isize

# The best insertion so far.
cdef struct Choice:
    i32 customer
    bint keeps_vehicles  # no route may get another vehicle type for this customer
    bint ignores_capacity
    f64 cost
    bint is_plain  # no more than its detour
    i32 before  # or NONE for a new route
    i32 depot
    i32 vehicle
    isize count
    Visit visits[<int>MAX_TYPES + 1]

# After the stop `before`, with an unloading or another vehicle if need be. `least` is a lower
# bound on the customer's plain insertion.
cdef void price_gap(Search* search, Choice* best, i32 before, Leg inward, Leg outward,
                    f64 least) noexcept nogil
# `cost` is what the route adds beyond its own price.
cdef void price_new_route(Search* search, Choice* best, i32 depot, i32 vehicle,
                          f64 cost) noexcept nogil


cdef inline f64 depot_charge(const Search* search, isize depot, isize customer) noexcept nogil:
    return overflow_charge(search, search.now.tally.depot_load[depot],
                           search.rules.data.total_demand[customer],
                           search.rules.data.depot_load[depot])
