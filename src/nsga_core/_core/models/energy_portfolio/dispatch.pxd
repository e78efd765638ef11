# The most profitable generation in one period. Efficiency differs between areas, so this is a
# transportation problem with gains, which an ordinary network simplex cannot solve.
from nsga_core._core.deadline cimport Deadline
from nsga_core._core.models.energy_portfolio.data cimport Data
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch

# Nodes are the sources, then the areas, then a root. Arcs are the sites, then one to the root
# from each node for what is left over, then one from each area for its shortfall.
cdef struct Arc:
    i32 first
    i32 second
    f64 gain  # its coefficient at `first`; that at `second` is 1
    f64 profit
    f64 upper
    f64 reduced
    bint is_basic

# In a basis each node owns one arc, which leads on to the root or into a cycle.
cdef struct Node:
    i32 parent
    i32 children
    f64 scale  # 1 / the arc's coefficient here
    f64 passed  # what one unit here asks of the parent
    f64 need
    f64 rest
    f64 flow

# A breakpoint of the ratio test.
cdef struct Step:
    i32 arc
    f64 length
    f64 reduction  # of the leaving arc's violation, if this arc flips to its other bound

cdef struct Dispatch:
    const Data* data
    isize nodes
    Arc* arcs
    Node* node
    i32* open_arcs
    isize open_count
    i32* order  # children before parents, then the cycles one by one
    i32* cycles  # where each starts in `order`, and where the last ends
    isize cycle_count
    Step* steps
    f64* row
    f64 penalty  # for a unit of shortfall
    Deadline* deadline  # which only a large problem looks at
    isize pivot_limit
    # Results.
    f64* energy  # by site
    f64* price  # by node: the gain from one more unit of resource or of demand
    f64 profit
    f64 shortfall  # the demand that cannot be met
    f64 violation  # the furthest that an arc is outside its bounds

cdef void take_dispatch(Scratch* scratch, const Data* data, Deadline* deadline,
                        Dispatch* dispatch) noexcept nogil

cdef void slack_basis(const Dispatch* dispatch, i32* basis) noexcept nogil

# Profits are by site, at most about 1 in size, and should hold no ties. Any basis may be given, and
# is replaced by the last one. Unmet demand is only penalised, so there is always an optimum. After
# STOPPED or ITERATION_LIMIT the energy keeps to the capacities, but may break other constraints.
cdef SolverStatus solve_dispatch(Dispatch* dispatch, isize period, const f64* profit,
                                 const f64* installed, i32* basis) noexcept nogil


cdef inline f64 site_margin(const Data* data, const f64* price, isize site,
                            f64 profit) noexcept nogil:
    """The gain from one more unit of capacity, where positive."""
    return (profit - price[site % data.sources] * data.usage[site]
            - price[data.sources + site // data.sources])
