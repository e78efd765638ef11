# Minimum-cost flow by the primal network simplex method, restarted from its last basis.
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch

# The caller fills `tail` and `head` once, and `cost`, `capacity` and `supply` before each solve.
# Costs are finite, of any sign, and form no negative cycle without a capacity. A capacity may be
# 0 or infinite. Supplies are positive at sources and negative at sinks; where they cannot be
# met, as much as possible is shipped, at the least cost.
cdef struct Flows:
    isize nodes
    isize arcs
    i32* tail
    i32* head
    f64* cost
    f64* capacity
    f64* supply
    isize pivot_limit  # 0 for a limit that only a fault can reach
    # Results. An arc's reduced cost is cost + potential[tail] - potential[head].
    f64* flow
    f64* potential
    f64 total_cost
    f64 unmet  # demand that could not be met, or supply not shipped, whichever is more
    # The basis, a tree under an extra node that has an arc to or from every other.
    i32* state
    i32* tree
    f64* balance
    isize next_arc

# Takes 9 buffers; test `scratch.failed` afterwards, then call `forget_basis`. `arcs` and `nodes`
# may later be lowered, and the arcs changed, if the basis is forgotten again. Arcs may be appended
# without that, each with a `state` of 0.
cdef void take_flows(Scratch* scratch, isize nodes, isize arcs, Flows* flows) noexcept nogil

# Among equally cheap flows, the one found depends on the basis. An evaluator, which must be a
# function of the genome alone, forgets the basis for each genome.
cdef void forget_basis(Flows* flows) noexcept nogil

# Any of the costs, capacities and supplies may have changed since the last call. After
# UNBOUNDED or ITERATION_LIMIT the flow keeps to the capacities, and `unmet` and `total_cost` are
# true of it, but it may not be the best and its potentials prove nothing.
cdef SolverStatus solve_flows(Flows* flows) noexcept nogil
