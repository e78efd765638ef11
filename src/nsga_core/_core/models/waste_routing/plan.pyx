from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.maths cimport without_noise
from nsga_core._core.models.waste_routing.data cimport (
    INTERNAL, MAX_TYPES, Data, arc, depot_node, distance,
)
from nsga_core._core.tolerances cimport excess
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch, take


cdef void take_plan(Scratch* scratch, const Data* data, Plan* plan) noexcept nogil:
    memset(plan, 0, sizeof(Plan))
    plan.customers = <i32*>take(scratch, data.customers, sizeof(i32))
    plan.starts = <i32*>take(scratch, data.customers + 1, sizeof(i32))
    plan.bases = <i32*>take(scratch, data.customers, sizeof(i32))
    plan.sites = <i32*>take(scratch, data.sites, sizeof(i32))
    plan.orders = <i32*>take(scratch, data.customers * data.visits, sizeof(i32))


cdef struct Drive:
    isize at
    f64 arcs
    f64 length


cdef inline void drive_to(const Data* data, Drive* drive, isize node) noexcept nogil:
    cdef f64 step = arc(data, drive.at, node)
    drive.arcs += step
    drive.length += distance(data, drive.at, node) if data.has_times else step
    drive.at = node


cdef f64 score_route(const Data* data, const Plan* plan, isize route, f64* scores) noexcept nogil:
    """Add one route to the scores. Returns its load."""
    cdef f64 load[MAX_TYPES]
    cdef isize i, t, customer, base = plan.bases[route]
    cdef Drive drive = Drive(depot_node(data, base), 0, 0)
    cdef f64 loading = 0, service = 0, total_load = 0
    memset(load, 0, data.types * sizeof(f64))
    for i in range(plan.starts[route], plan.starts[route + 1]):
        customer = plan.customers[i]
        drive_to(data, &drive, customer)
        loading += data.loading[customer]
        service += data.service[customer]
        for t in range(data.types):
            load[t] += data.demand[customer * data.types + t]
    cdef f64 violation = excess(drive.arcs * data.time_per_arc + loading, data.max_collection)
    for i in range(data.visits):
        drive_to(data, &drive, plan.orders[route * data.visits + i])
    if base & 1 == INTERNAL or data.visits == 0:
        drive_to(data, &drive, depot_node(data, base))
    for t in range(data.types):
        violation += excess(load[t], data.capacity[t])
        total_load += load[t]
    violation += excess(drive.length, data.max_length)
    violation += excess(drive.arcs * data.time_per_arc + loading + service, data.max_duration)
    scores[VIOLATION] += violation
    scores[COST] += data.fixed_cost[base & 1] + drive.arcs * data.cost_per_arc
    scores[LONGEST_ROUTE] = max(scores[LONGEST_ROUTE], drive.length)
    return total_load


cdef void score_plan(const Data* data, const Plan* plan, f64* tally, f64* scores) noexcept nogil:
    cdef f64* loads = tally
    cdef f64* vehicles = tally + data.depots
    cdef isize route, depot, t, internal = 0
    memset(tally, 0, 2 * data.depots * sizeof(f64))
    memset(scores, 0, SCORES * sizeof(f64))
    for route in range(plan.routes):
        depot = plan.bases[route] >> 1
        loads[depot] += score_route(data, plan, route, scores)
        vehicles[depot] += 1
        internal += plan.bases[route] & 1 == INTERNAL
    scores[VIOLATION] += excess(internal, data.max_internal)
    for depot in range(data.depots):
        if vehicles[depot]:
            scores[COST] += data.depot_cost[depot]
            scores[VIOLATION] += (excess(loads[depot], data.depot_load[depot])
                                  + excess(vehicles[depot], data.depot_vehicles[depot]))
    scores[SEPARATION] = INFINITY
    for t in range(data.visits):
        scores[COST] += data.site_cost[plan.sites[t] * data.types + t]
        scores[SEPARATION] = min(scores[SEPARATION], data.site_nearest[plan.sites[t]])
        scores[TOTAL_SEPARATION] += data.site_total[plan.sites[t]]
    for t in range(SCORES):
        scores[t] = without_noise(scores[t])
