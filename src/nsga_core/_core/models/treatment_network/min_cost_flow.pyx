# The nodes are all centres, all plants of the class, and an end. Arcs come plant by plant: from
# each centre, and then on to the end. After those come the centres' own arcs, for the overflow.
from libc.math cimport INFINITY
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from nsga_core._core.models.treatment_network.data cimport Data
from nsga_core._core.models.treatment_network.transport cimport Transport
from nsga_core._core.solvers.flows cimport Flows, forget_basis, solve_flows, take_flows
from nsga_core._core.solvers.status cimport OPTIMAL, SolverStatus
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch, close_scratch, open_scratch


cdef bint is_laid_out(const Data* data, isize group, Simplex* simplex) noexcept nogil:
    cdef isize centres = data.centres, plant, centre, arc
    cdef isize plants = data.class_start[group + 1] - data.class_start[group]
    cdef Flows* flows = &simplex.flows
    if simplex.memory:
        return not simplex.memory.failed
    simplex.memory = <Scratch*>malloc(sizeof(Scratch))
    if not simplex.memory:
        return False
    open_scratch(simplex.memory)
    take_flows(simplex.memory, centres + plants + 1, (plants + 1) * (centres + 1) - 1, flows)
    if simplex.memory.failed:
        return False
    for plant in range(plants + 1):
        for centre in range(centres):
            arc = plant * (centres + 1) + centre
            flows.tail[arc], flows.head[arc] = <i32>centre, <i32>(centres + plant)
        if plant < plants:
            arc = plant * (centres + 1) + centres
            flows.tail[arc], flows.head[arc] = <i32>(centres + plant), <i32>(centres + plants)
    return True


cdef void free_simplex(Simplex* simplex) noexcept nogil:
    if simplex.memory:
        close_scratch(simplex.memory)
        free(simplex.memory)


cdef SolverStatus ship_by_simplex(const Data* data, const f64* intake, isize group, isize kind,
                                  Transport* t, Simplex* simplex) noexcept nogil:
    cdef Flows* flows = &simplex.flows
    cdef isize centres = data.centres, end = flows.nodes - 1, sink, row, arc, node
    cdef isize to_node = centres - data.class_start[group]
    if not simplex.is_warm:
        forget_basis(flows)
        memset(flows.cost, 0, flows.arcs * sizeof(f64))
        simplex.is_warm = True
    memset(flows.capacity, 0, flows.arcs * sizeof(f64))
    memset(flows.supply, 0, flows.nodes * sizeof(f64))
    for row in range(t.rows):
        node = t.centre[row]
        flows.supply[node] = data.share[group] * max(intake[node * data.types + kind], 0.0)
        flows.supply[end] -= flows.supply[node]
    for sink in range(t.sinks + 1):
        arc = ((t.plant[sink] + to_node if sink < t.sinks else end) - centres) * (centres + 1)
        for row in range(t.rows):
            flows.cost[arc + t.centre[row]] = t.cost[sink * t.rows + row]
            flows.capacity[arc + t.centre[row]] = INFINITY
        if sink < t.sinks:
            flows.capacity[arc + centres] = data.capacity[t.plant[sink] * data.types + kind]
    cdef SolverStatus status = solve_flows(flows)
    if status != OPTIMAL:
        simplex.is_warm = False
        return status
    for sink in range(t.sinks):
        if t.price[sink] == 0:  # one without any capacity has its price already
            t.price[sink] = max(flows.potential[end] - flows.potential[t.plant[sink] + to_node],
                                0.0)
    return OPTIMAL
