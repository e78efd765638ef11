# From genes to orders, routes and flows.
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch

# Gene numbers by falling key; of equal keys the earlier comes first.
cdef int order_keys(Scratch* scratch, const f64* keys, isize count, i32* order) noexcept nogil

# A giant tour. `demand` has one row of `compartments` values for each node.
cdef struct Tour:
    const i32* nodes
    isize length
    const f64* demand
    const f64* capacity
    isize compartments

# What it costs, by place in the tour, to start a route there, to end one there, and to go on.
cdef struct TourCosts:
    f64* start
    f64* end
    f64* onward

# Both give the place after each route's last node in `ends`, and the number of routes.
# They return INFEASIBLE if a node alone overfills a vehicle.
cdef int split_greedily(Scratch* scratch, const Tour* tour, i32* ends, isize* routes) noexcept nogil
cdef int split_optimally(Scratch* scratch, const Tour* tour, const TourCosts* costs, i32* ends,
                         isize* routes) noexcept nogil

# Checks its input, then splits optimally over a square `distance`, or greedily if that is NULL.
cdef int split_tour(Scratch* scratch, const Tour* tour, isize nodes, const f64* distance,
                    isize depot, f64 route_cost, i32* ends, isize* routes) noexcept nogil

# `priority` lists sources, then sinks. `cost` and `flow` are sources by sinks.
cdef int ship_by_priority(Scratch* scratch, const f64* priority, const f64* supply, isize sources,
                          const f64* demand, isize sinks, const f64* cost,
                          f64* flow) noexcept nogil
