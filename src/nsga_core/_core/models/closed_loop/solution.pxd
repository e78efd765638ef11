# One period's openings and flows under one weighted sum of the scores, and a thread's state.
#
# Once each collection centre's intake is known, the period falls apart into four subnetworks. Each
# has a hub as node 0, and an arc through each of its facilities. Of the transport arcs it holds
# only those that pricing has asked for, which are few.
#
# Within the search a missing arc can be used, at a penalty. So any openings with enough capacity
# have flows, and their prices show which other openings would do without such arcs.
from nsga_core._core.deadline cimport Deadline
from nsga_core._core.models.closed_loop.data cimport (
    COLLECTION, FACILITY_KINDS, KINDS, RECYCLING, SUPPLIER, TO_SUPPLIERS, Data, count_of,
)
from nsga_core._core.random cimport Stream
from nsga_core._core.solvers.flows cimport Flows
from nsga_core._core.types cimport f64, i32, isize, u8, u64
from nsga_core._core.workspace cimport Scratch

cdef enum:
    COLLECT, DISPOSE, RECYCLE, FORWARD  # in the order of the kinds from COLLECTION to REPAIR
    SUBNETWORKS
    ARCS_PER_NODE = 5  # beyond this a subnetwork drops the arcs that it no longer needs
    PENALTY_FACTOR = 1000  # of one rise
    MOST_MOVES = 24
    FAILED_MOVES = 2048

cdef struct Subnetwork:
    Flows flows
    i32* arc  # the instance's number for each transport arc
    isize first_transport
    isize most_arcs
    isize entry[KINDS]  # the first node of a kind, for arcs that arrive and that leave
    isize exit[KINDS]
    f64 value

cdef struct Solution:
    const Data* data
    isize period
    Subnetwork nets[SUBNETWORKS]
    isize arc_offset[FACILITY_KINDS]  # a facility's own arc is this plus its number
    f64 largest_cost  # in size, of the arcs that exist
    f64 penalty  # the cost of the others
    f64* cost  # by arc
    u8* is_open  # by place
    f64* fixed  # these are by facility
    f64* unit
    f64* capacity
    f64* throughput
    f64* dual  # what one more unit of capacity would save
    f64* price  # what a unit costs on the side of the facility that its own link does not cover
    i32* supplier_arc  # a recycling centre's cheapest
    f64* intake  # by collection centre
    i32* columns  # these three are for column generation
    i32* best_row
    f64* best_gain

cdef struct Move:
    i32 closes  # -1 for none
    i32 opens
    f64 estimate  # of the change in value
    f64 change  # the same, corrected by an earlier failure

# A move that was tried in vain.
cdef struct Failure:
    u64 key
    isize descent
    f64 error  # by how much its estimate was too low

# The places on the far side of a layer's own link, and their two least unit costs.
cdef struct Clients:
    isize count
    i32* offset  # in the link's costs, from the facility's own
    i32* owner
    f64* amount
    f64* best
    f64* second
    f64* saving  # these two are the knapsack's items
    f64* size

cdef struct Search:
    Solution solution
    Deadline deadline
    Stream stream
    # As last accepted. A subnetwork that is stale holds the flows of a failed trial.
    f64 value[SUBNETWORKS]
    bint is_stale[SUBNETWORKS]
    f64* intake
    f64 tolerance
    f64 near_miss  # a trial that loses less is judged again with the best flows
    Clients clients
    Move moves[MOST_MOVES]
    isize move_count
    Failure* failures  # a hash table
    isize descents
    u8* kept_open  # these two are the solution that an iterated search goes back to
    f64* kept_intake
    u8* is_locked  # these four are by facility
    f64* merit  # the priority in repair, or the estimated change on closing
    f64* extra  # scratch
    f64* true_unit  # while slope scaling changes `unit`


cdef inline int subnetwork_of(int link) noexcept nogil:
    """Also the subnetwork of the kind of facility that has this number."""
    if link == TO_SUPPLIERS:
        return SUBNETWORKS
    return link - COLLECTION if COLLECTION <= link <= RECYCLING else FORWARD


cdef inline bint is_always_open(const Data* data, int kind) noexcept nogil:
    """Suppliers are, unless their number is limited."""
    return kind == SUPPLIER and data.most_open[kind] == count_of(data, kind)


cdef inline bint is_free(const Search* search, isize facility) noexcept nogil:
    """Whether a descent may open or close it."""
    return not (search.is_locked[facility] or search.solution.data.is_existing[facility])


cdef void take_search(Scratch* scratch, const Data* data, f64 end, Search* search) noexcept nogil

# Nothing of an earlier period stays, so the outcome does not depend on which thread did what.
cdef void begin_period(Solution* s, isize period) noexcept nogil
cdef void set_weights(Solution* s, const f64* weights) noexcept nogil
cdef void set_penalty(Solution* s, f64 penalty) noexcept nogil
cdef bint uses_missing_arcs(const Solution* s) noexcept nogil

# A layer's open capacity less its need. Also counts its open facilities.
cdef f64 spare_capacity(const Solution* s, int kind, isize* opened) noexcept nogil

cdef void write_block(const Solution* s, f64* block) noexcept nogil
