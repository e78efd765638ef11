# Where many plants are full, the shortest paths grow long. The local search then turns to the
# network simplex method, which starts from the last basis for the same class and type.
from nsga_core._core.models.treatment_network.data cimport Data
from nsga_core._core.models.treatment_network.transport cimport Transport
from nsga_core._core.solvers.flows cimport Flows
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64, isize
from nsga_core._core.workspace cimport Scratch

cdef enum:
    RESTART_SCANS = 2
    RESTART_OVERHEAD = 4  # its fixed work, as so many more centres and plants

cdef struct Simplex:
    Scratch* memory  # NULL until it is first needed
    Flows flows
    bint is_warm

# Lays the network out if this is its first use. False if memory is short.
cdef bint is_laid_out(const Data* data, isize group, Simplex* simplex) noexcept nogil
cdef void free_simplex(Simplex* simplex) noexcept nogil

# Solves the problem that `ship_greedily` set up. If OPTIMAL, the prices are in `t` and the cost in
# `simplex.flows`. All else in `t` stays as it was.
cdef SolverStatus ship_by_simplex(const Data* data, const f64* intake, isize group, isize kind,
                                  Transport* t, Simplex* simplex) noexcept nogil


cdef inline bint prefers_simplex(const Data* data, const Transport* t, isize group) noexcept nogil:
    cdef isize sink, overfull = 0, plants = data.class_start[group + 1] - data.class_start[group]
    for sink in range(t.sinks):
        overfull += t.residual[sink] < 0
    # The paths take about overfull² scans of the listed arcs, and a restart a few of all arcs.
    return overfull * overfull * t.rows * t.sinks > (
        RESTART_SCANS * (data.centres + RESTART_OVERHEAD) * (plants + RESTART_OVERHEAD))
