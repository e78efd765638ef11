# The default search's crossover: a child takes the routes of one region from its other parent.
from libc.string cimport memset

from nsga_core._core.decoders cimport order_keys
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.waste_routing.genome cimport genome_size, read_routes, write_routes
from nsga_core._core.models.waste_routing.data cimport Data, Compiled, arc
from nsga_core._core.models.waste_routing.plan cimport (
    Plan, append_customer, clear_plan, copy_route, start_route, take_plan,
)
from nsga_core._core.random cimport Random, Stream, below
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take


cdef struct Exchange:
    const Data* data
    Plan child
    f64* nearness
    i32* order
    u8* is_open
    u8* is_taken


cdef int take_region(Scratch* scratch, Stream* stream, Exchange* work, const Plan* own,
                     const Plan* donor, f64* genome) noexcept nogil:
    cdef const Data* data = work.data
    cdef isize i, place, route, centre = below(stream, data.customers)
    cdef bint started
    for route in range(donor.routes):
        work.nearness[route] = 0
        for i in range(donor.starts[route], donor.starts[route + 1]):
            work.nearness[route] -= arc(data, centre, donor.customers[i])
        work.nearness[route] /= donor.starts[route + 1] - donor.starts[route]
    cdef int status = order_keys(scratch, work.nearness, donor.routes, work.order)
    if status != OK:
        return status

    memset(work.is_open, 0, data.depots)
    memset(work.is_taken, 0, data.customers)
    for route in range(own.routes):
        work.is_open[own.bases[route] >> 1] = True
    clear_plan(&work.child)
    for place in range(1 + below(stream, (donor.routes + 1) // 2)):
        route = work.order[place]
        if work.is_open[donor.bases[route] >> 1]:  # a second set of depots would never pay
            copy_route(&work.child, donor, route)
            for i in range(donor.starts[route], donor.starts[route + 1]):
                work.is_taken[donor.customers[i]] = True
    for route in range(own.routes):
        started = False
        for i in range(own.starts[route], own.starts[route + 1]):
            if not work.is_taken[own.customers[i]]:
                if not started:
                    start_route(&work.child, own.bases[route])
                    started = True
                append_customer(&work.child, own.customers[i])
    write_routes(data, &work.child, 0, genome)
    return OK


def exchange_routes(Workspace workspace not None, Random random not None,
                    Compiled compiled not None, f64[:, ::1] genomes not None,
                    const i32[::1] pairs not None):
    cdef const Data* data = &compiled.data
    require_width(genomes.shape[1], genome_size(data))
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef Plan one, other
    cdef Exchange work
    cdef isize p
    cdef f64* a
    cdef f64* b
    take_plan(scratch, data, &one)
    take_plan(scratch, data, &other)
    take_plan(scratch, data, &work.child)
    work.data = data
    work.nearness = <f64*>take(scratch, data.customers, sizeof(f64))
    work.order = <i32*>take(scratch, data.customers, sizeof(i32))
    work.is_open = <u8*>take(scratch, data.depots, 1)
    work.is_taken = <u8*>take(scratch, data.customers, 1)
    cdef int status = NO_MEMORY if scratch.failed else OK
    with nogil:
        for p in range(pairs.shape[0]):
            a, b = &genomes[2 * pairs[p], 0], &genomes[2 * pairs[p] + 1, 0]
            status = (status or read_routes(scratch, data, a, &one)
                      or read_routes(scratch, data, b, &other)
                      or take_region(scratch, &random.stream, &work, &one, &other, a)
                      or take_region(scratch, &random.stream, &work, &other, &one, b))
    raise_for(release(scratch, mark, status))
