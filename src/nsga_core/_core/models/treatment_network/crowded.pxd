# Where many plants are full, the paths grow long. The local search then turns to the network
# simplex method, which starts from the last basis for the same class and type.
from libc.math cimport INFINITY
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from nsga_core._core.solvers.flows cimport Flows, forget_basis, solve_flows, take_flows
from nsga_core._core.models.treatment_network.network cimport Data
from nsga_core._core.models.treatment_network.transport cimport Transport
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch, close_scratch, open_scratch

# The nodes are all centres, all plants of the class, and an end. Arcs come plant by plant: from
# each centre, and then on to the end. After those come the centres' own arcs, for the overflow.
cdef struct Simplex:
    Scratch* memory  # NULL until it is first needed
    Flows flows
    bint is_warm


cdef inline bint is_crowded(const Data* data, const Transport* t, isize group) noexcept nogil:
    cdef isize sink, overfull = 0, plants = data.class_start[group + 1] - data.class_start[group]
    for sink in range(t.sinks):
        overfull += t.room[sink] < 0
    # The paths take about overfull² scans of the listed arcs, and a restart a few of all arcs.
    return overfull * overfull * t.rows * t.sinks > 2 * (data.centres + 4) * (plants + 4)


cdef inline bint is_laid_out(const Data* data, isize group, Simplex* simplex) noexcept nogil:
    """Lays the network out if this is its first use. False if memory is short."""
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


cdef inline void free_simplex(Simplex* simplex) noexcept nogil:
    if simplex.memory:
        close_scratch(simplex.memory)
        free(simplex.memory)


cdef inline f64 ship_by_simplex(const Data* data, const f64* intake, isize group, isize kind,
                                Transport* t, Simplex* simplex) noexcept nogil:
    """The cost and the prices, but not the flows, of the problem whose costs are in `t`."""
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
    solve_flows(flows)
    for sink in range(t.sinks):
        if t.price[sink] == 0:  # one without any capacity has its price already
            t.price[sink] = max(flows.potential[end] - flows.potential[t.plant[sink] + to_node],
                                0.0)
    return flows.total_cost
