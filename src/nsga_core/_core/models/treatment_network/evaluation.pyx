# Decode and score genomes. The paper's preset has the same genome, so `paper` changes nothing.
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from nsga_core._core.deadline cimport Deadline, deadline_at, is_interrupted
from nsga_core._core.maths cimport without_noise
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.treatment_network.data cimport (
    Compiled, Data, amounts, containers_for, routes_to, weights_for,
)
from nsga_core._core.models.treatment_network.genome cimport (
    SECOND_SHARE, SECOND_WEIGHT, WEIGHT, centre_in, fraction_in, genome_size, is_built_in,
)
from nsga_core._core.models.treatment_network.transport cimport (
    Transport, list_centres, list_plants, max_cells, meet_capacities, ship_greedily, take_transport,
)
from nsga_core._core.tolerances cimport excess
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, take

import numpy as np

cdef struct Plan:
    i32* members  # how many sources each centre serves, and one more if it is existing
    f64* intake  # centres by types
    u8* built
    Transport transport
    f64* second_flow
    f64* flows  # laid out as the routes, or NULL if they are not wanted
    f64 cost
    f64 emissions
    f64 facilities
    f64 violation


cdef int take_plan(Scratch* scratch, const Data* data, Plan* plan) except -1:
    memset(plan, 0, sizeof(Plan))
    plan.members = <i32*>take(scratch, data.centres, sizeof(i32))
    plan.intake = <f64*>take(scratch, data.centres * data.types, sizeof(f64))
    plan.built = <u8*>take(scratch, data.plants, sizeof(u8))
    plan.second_flow = <f64*>take(scratch, max_cells(data), sizeof(f64))
    take_transport(scratch, data, &plan.transport)
    return raise_for(NO_MEMORY if scratch.failed else OK)


cdef void collect(const Data* data, const f64* genome, Plan* plan) noexcept nogil:
    cdef isize source, centre, kind, row, cell
    cdef f64 containers
    memcpy(plan.members, data.existing_centre, data.centres * sizeof(i32))
    memset(plan.intake, 0, data.centres * data.types * sizeof(f64))
    for source in range(data.sources):
        centre = centre_in(data, genome, source)
        plan.members[centre] += 1
        plan.cost += data.direct_cost[source * data.centres + centre]
        plan.emissions += data.direct_emissions[source * data.centres + centre]
        for kind in range(data.types):
            plan.intake[centre * data.types + kind] += amounts(data, source, centre)[kind]
    list_centres(data, plan.members, &plan.transport)
    for row in range(plan.transport.rows):
        centre = plan.transport.centre[row]
        plan.cost += data.centre_cost[centre]
        plan.facilities += 1
        for kind in range(data.types):
            cell = centre * data.types + kind
            containers = containers_for(plan.intake[cell], data.container_size[kind])
            plan.cost += containers * data.container_cost[cell]
            plan.violation += excess(containers, data.max_containers[cell])


cdef void build(const Data* data, const f64* genome, Plan* plan) noexcept nogil:
    cdef isize plant
    cdef f64 spent = 0
    for plant in range(data.plants):
        plan.built[plant] = is_built_in(data, genome, plant)
        spent += plan.built[plant] * data.plant_cost[plant]
        plan.facilities += plan.built[plant]
    plan.cost += spent
    plan.violation += excess(spent, data.budget)


cdef isize count_uncovered(const Data* data, const Transport* t) noexcept nogil:
    cdef isize row, sink, count = 0
    for row in range(t.rows):
        for sink in range(t.sinks):
            if data.covers[t.plant[sink] * data.centres + t.centre[row]]:
                break
        else:
            count += 1
    return count


cdef void ship(const Data* data, f64 weight, isize group, isize kind, Plan* plan) noexcept nogil:
    ship_greedily(data, weights_for(data, weight), plan.intake, group, kind, &plan.transport)
    # Short of OPTIMAL a plant stays overfull, which `add_flows` counts as a violation.
    meet_capacities(data, kind, &plan.transport)


cdef void ship_combination(const Data* data, const f64* genome, isize group, isize kind,
                           Plan* plan) noexcept nogil:
    cdef Transport* t = &plan.transport
    cdef isize cell, cells = (t.sinks + 1) * t.rows
    cdef f64 share = fraction_in(data, genome, SECOND_SHARE)
    if share > 0:
        ship(data, fraction_in(data, genome, SECOND_WEIGHT), group, kind, plan)
        memcpy(plan.second_flow, t.flow, cells * sizeof(f64))
    ship(data, fraction_in(data, genome, WEIGHT), group, kind, plan)
    for cell in range(cells if share > 0 else 0):
        t.flow[cell] += share * (plan.second_flow[cell] - t.flow[cell])


cdef void add_flows(const Data* data, isize group, isize kind, Plan* plan) noexcept nogil:
    cdef const Transport* t = &plan.transport
    cdef isize sink, row, route
    cdef f64 flow, received, due
    for sink in range(t.sinks):
        received = 0
        for row in range(t.rows):
            flow = t.flow[sink * t.rows + row]
            if flow > 0:
                route = routes_to(data, kind, t.plant[sink]) + t.centre[row]
                plan.cost += flow * data.route_cost[route]
                plan.emissions += flow * data.route_emissions[route]
                received += flow
                if plan.flows:
                    plan.flows[route] = flow
        plan.violation += excess(received, data.capacity[t.plant[sink] * data.types + kind])
    for row in range(t.rows):
        flow = t.flow[t.sinks * t.rows + row]
        if flow > 0:  # it stays at its centre, and earns nothing
            due = data.share[group] * plan.intake[t.centre[row] * data.types + kind]
            plan.cost += flow * data.revenue[group * data.types + kind]
            plan.emissions += flow * data.emission_credit[group * data.types + kind]
            if excess(due, due - flow):
                plan.violation += flow / due


cdef void score(const Data* data, const f64* genome, Plan* plan) noexcept nogil:
    cdef isize group, kind
    plan.cost = plan.emissions = plan.facilities = plan.violation = 0
    collect(data, genome, plan)
    build(data, genome, plan)
    for group in range(data.classes):
        list_plants(data, plan.built, group, &plan.transport)
        plan.violation += count_uncovered(data, &plan.transport)
        for kind in range(data.types):
            ship_combination(data, genome, group, kind, plan)
            add_flows(data, group, kind, plan)


def evaluate(Compiled compiled not None, const f64[:, ::1] genomes not None, bint paper):
    """For each genome: profit, emissions, facilities and violation."""
    require_width(genomes.shape[1], genome_size(&compiled.data))
    scores = np.empty((genomes.shape[0], 4))
    cdef f64[:, ::1] out = scores
    cdef Workspace workspace = Workspace()
    cdef Plan plan
    cdef isize row
    cdef Deadline deadline = deadline_at(&workspace.scratch, INFINITY)
    take_plan(&workspace.scratch, &compiled.data, &plan)
    with nogil:
        for row in range(genomes.shape[0]):
            score(&compiled.data, &genomes[row, 0], &plan)
            out[row, 0], out[row, 1] = without_noise(0 - plan.cost), without_noise(plan.emissions)
            out[row, 2], out[row, 3] = plan.facilities, plan.violation
            if is_interrupted(&deadline):
                break
    raise_for(deadline.status)
    return scores


def decode(Compiled compiled not None, const f64[::1] genome not None, bint paper):
    """Each source's centre, the built plants, containers by centre and type, and the flows."""
    require_width(genome.shape[0], genome_size(&compiled.data))
    cdef const Data* data = &compiled.data
    cdef Workspace workspace = Workspace()
    cdef Plan plan
    cdef isize i, kind
    flows = np.zeros((data.types, data.plants, data.centres))
    containers = np.empty((data.centres, data.types))
    cdef f64[:, :, ::1] flows_view = flows
    cdef f64[:, ::1] containers_view = containers
    take_plan(&workspace.scratch, data, &plan)
    plan.flows = &flows_view[0, 0, 0]
    with nogil:
        score(data, &genome[0], &plan)
        for i in range(data.centres):
            for kind in range(data.types):
                containers_view[i, kind] = containers_for(plan.intake[i * data.types + kind],
                                                          data.container_size[kind])
    centres = [centre_in(data, &genome[0], i) for i in range(data.sources)]
    return centres, [i for i in range(data.plants) if plan.built[i]], containers, flows
