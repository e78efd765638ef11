# The transportation problem of one waste type and one class, with the plants' dual prices.
from nsga_core._core.models.treatment_network.data cimport Data, Weights, weighted
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch

# The overflow sink costs this much more than any route, even if all routes are free.
cdef extern from *:
    const f64 OVERFLOW_FACTOR "1.01"
    const f64 OVERFLOW_MARGIN "1e-6"

# Rows are the centres in use and sinks the built plants. One more sink, the overflow, takes what
# no plant within reach has capacity for. `cost` and `flow` are sinks by rows.
cdef struct Transport:
    isize rows
    isize sinks
    i32* centre
    i32* plant
    f64* cost
    f64* flow
    f64* residual  # capacity, which is negative in an overfull sink
    f64* price
    f64 extra_cost  # what meeting the capacities added
    # For each row, its best sink and that one's cost.
    i32* choice
    f64* least
    u8* scanned
    # For each sink, the shortest path to it: its length, the sink before, and the row that moves.
    f64* distance
    i32* before
    i32* moved_row
    u8* reached

cdef isize max_cells(const Data* data) noexcept nogil
cdef void take_transport(Scratch* scratch, const Data* data, Transport* t) noexcept nogil

# Sets up the problem of the listed centres and plants, and solves it without the capacities.
# Returns that cost.
cdef f64 ship_greedily(const Data* data, Weights weights, const f64* intake, isize group,
                       isize kind, Transport* t) noexcept nogil

# Finishes what `ship_greedily` began. After ITERATION_LIMIT all is shipped, but some plant is
# still overfull.
cdef SolverStatus meet_capacities(const Data* data, isize kind, Transport* t) noexcept nogil


cdef inline void list_centres(const Data* data, const i32* members, Transport* t) noexcept nogil:
    cdef isize centre, rows = 0
    for centre in range(data.centres):
        if members[centre]:
            t.centre[rows] = <i32>centre
            rows += 1
    t.rows = rows


cdef inline void list_plants(const Data* data, const u8* built, isize group,
                             Transport* t) noexcept nogil:
    cdef isize plant, sinks = 0
    for plant in range(data.class_start[group], data.class_start[group + 1]):
        t.plant[sinks] = <i32>plant
        sinks += built[plant]
    t.sinks = sinks


cdef inline f64 overflow_cost(const Data* data, Weights weights, isize group,
                              isize kind) noexcept nogil:
    cdef isize block = group * data.types + kind
    cdef f64 highest = weighted(weights, data.overflow_cost[block], data.overflow_emissions[block])
    return OVERFLOW_FACTOR * highest + OVERFLOW_MARGIN / data.volume[kind]
