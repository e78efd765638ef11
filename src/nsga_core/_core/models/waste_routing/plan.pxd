# A decoded plan, and its score.
from nsga_core._core.models.waste_routing.data cimport Data
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch

# The order of the model's objectives.
cdef enum:
    COST
    SEPARATION
    TOTAL_SEPARATION
    LONGEST_ROUTE
    VIOLATION
    SCORES

cdef struct Plan:
    isize routes
    i32* customers  # route after route
    i32* starts  # where each route begins in `customers`, and where the last one ends
    i32* bases
    i32* sites  # the site of each type, then the closed ones
    i32* orders  # each route's site nodes in driving order

cdef void take_plan(Scratch* scratch, const Data* data, Plan* plan) noexcept nogil

# `tally` has room for two values for each depot.
cdef void score_plan(const Data* data, const Plan* plan, f64* tally, f64* scores) noexcept nogil


cdef inline void clear_plan(Plan* plan) noexcept nogil:
    plan.routes = plan.starts[0] = 0


cdef inline void start_route(Plan* plan, i32 base) noexcept nogil:
    plan.bases[plan.routes] = base
    plan.routes += 1
    plan.starts[plan.routes] = plan.starts[plan.routes - 1]


cdef inline void append_customer(Plan* plan, i32 customer) noexcept nogil:
    plan.customers[plan.starts[plan.routes]] = customer
    plan.starts[plan.routes] += 1


cdef inline void copy_route(Plan* plan, const Plan* source, isize route) noexcept nogil:
    cdef isize i
    start_route(plan, source.bases[route])
    for i in range(source.starts[route], source.starts[route + 1]):
        append_customer(plan, source.customers[i])
