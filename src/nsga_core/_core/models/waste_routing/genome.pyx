from nsga_core._core.decoders cimport order_keys
from nsga_core._core.maths cimport clamp
from nsga_core._core.models.base cimport parts_from
from nsga_core._core.models.waste_routing.data cimport Compiled, Data, arc, depot_node, distance
from nsga_core._core.models.waste_routing.plan cimport (
    Plan, append_customer, clear_plan, start_route,
)
from nsga_core._core.models.waste_routing.tails cimport Head, Tail, Tails, best_tail
from nsga_core._core.types cimport OK, f64, i32, isize
from nsga_core._core.workspace cimport Scratch


cdef int read_routes(Scratch* scratch, const Data* data, const f64* genome,
                     Plan* plan) noexcept nogil:
    cdef int status = order_keys(scratch, genome, data.customers, plan.customers)
    if status != OK:
        return status
    cdef const f64* heads = genome + data.customers
    cdef isize i
    cdef i32 customer, base
    clear_plan(plan)
    for i in range(data.customers):
        customer = plan.customers[i]
        if i == 0 or heads[customer] >= 0:
            base = <i32>clamp(heads[customer], 0, 2 * data.depots - 1)
            start_route(plan, base if data.fleets == 2 else base & ~1)
        append_customer(plan, customer)
    return order_keys(scratch, genome + first_site_gene(data), data.sites, plan.sites)


cdef void order_sites(const Data* data, const Tails* tails, f64 cap, Plan* plan) noexcept nogil:
    cdef isize route, i, at, customer
    cdef Head head
    cdef Tail tail
    for route in range(plan.routes if data.visits else 0):
        head, at = Head(0, 0, 0, 0), depot_node(data, plan.bases[route])
        for i in range(plan.starts[route], plan.starts[route + 1]):
            customer = plan.customers[i]
            head.arc += arc(data, at, customer)
            head.length += distance(data, at, customer)
            head.loading += data.loading[customer]
            head.service += data.service[customer]
            at = customer
        tail = best_tail(data, tails, &head, at, plan.bases[route], cap)
        for i in range(data.visits):
            plan.orders[route * data.visits + i] = tail.order[i]


cdef void write_routes(const Data* data, const Plan* plan, isize offset,
                       f64* genome) noexcept nogil:
    cdef isize route, i
    for route in range(plan.routes):
        for i in range(plan.starts[route], plan.starts[route + 1]):
            genome[plan.customers[i]] = 1 - (offset + i + 0.5) / data.customers
            genome[data.customers + plan.customers[i]] = -1
        genome[data.customers + plan.customers[plan.starts[route]]] = plan.bases[route] + 0.5


cdef void write_sites(const Data* data, const Plan* plan, f64* genome) noexcept nogil:
    cdef isize i
    for i in range(data.sites):
        genome[first_site_gene(data) + plan.sites[i]] = 1 - (i + 0.5) / data.sites


def layout(Compiled compiled not None):
    cdef const Data* data = &compiled.data
    starts = {"keys": 0, "heads": data.customers, "sites": first_site_gene(data),
              "cap": cap_gene(data), "weights": cap_gene(data) + 1}
    return parts_from(starts, genome_size(data))
