# One candidate as the local search holds it, and a thread's working state.
from nsga_core._core.deadline cimport Deadline, is_past
from nsga_core._core.models.energy_portfolio.data cimport Data
from nsga_core._core.models.energy_portfolio.dispatch cimport Dispatch
from nsga_core._core.models.energy_portfolio.financing cimport CapitalOrder, Financing
from nsga_core._core.random cimport Stream
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64, i32, isize, u8, u64
from nsga_core._core.workspace cimport Scratch

cdef struct Period:
    f64 value  # of its generation
    f64 shortfall
    f64 spent

# Plants, with the best generation for them.
cdef struct Solution:
    u8* built  # by cell, as are the next two
    f64* installed  # the capacity in service
    f64* energy
    i32* basis  # by period and node of the dispatch, as is the next
    f64* price
    Period* period

# What a move does to the value of one period's generation: an upper bound, until it is exact.
cdef struct Change:
    f64 gain
    bint is_exact

# One period of the area that the local search is in.
cdef struct PeriodBounds:
    f64 value  # of the area's generation, less the price of its resources
    Change without  # if the old plant is dropped
    Change replaced  # if the new plant is built too
    f64 earlier  # the sum of `without` before this period
    f64 later  # the sum of `without` from here on
    f64 remaining  # the sum of `replaced` from here on

# A source in the merit order of one period of that area.
cdef struct Merit:
    isize source
    f64 margin
    f64 installed
    f64 most  # that its resource allows

# The money of a set of plants that the annealing has met.
cdef struct KnownMoney:
    u64 key
    f64 value
    f64 unfunded

cdef enum:
    KNOWN_MONEY = 8192  # entries of a direct-mapped cache

cdef struct Search:
    const Data* data
    Stream stream
    Deadline deadline  # for repair and dispatch, without which there is no feasible plan
    f64 improvement_end  # the earlier time at which all else stops
    Dispatch dispatch
    Financing financing
    Solution current
    Solution saved
    # The weighted sum, as the value of each decision.
    f64 npv_weight
    f64 project_weight
    f64 cost_weight  # of money's cost above `ratio`
    f64 ratio
    f64* profit  # by cell, in units of the period's `profit_unit`
    f64* profit_unit
    CapitalOrder* orders  # by period
    f64 unfunded_penalty  # for spending that no money covers
    f64 overdraft_penalty  # for spending more in a period than can be raised in it
    f64 min_gain
    # No move undoes a perturbation until these are set back to -1.
    isize fixed_cell
    isize tabu_site
    # The local search's own.
    u8* is_active  # by area: a move there may gain
    PeriodBounds* bounds
    Merit* merit  # by period, best first
    f64* new_value  # by source and period: of a new plant in the area, with its money
    f64* other_value  # the same by period, for a site in another area
    i32* trial_basis  # like a solution's
    KnownMoney* known_money

cdef void take_search(Scratch* scratch, const Data* data, f64 end, Search* search) noexcept nogil
cdef void save_solution(Search* search) noexcept nogil

# Takes the plants from `current.built`.
cdef void load_plants(Search* search) noexcept nogil
cdef void set_plant(Search* search, isize cell, bint is_built) noexcept nogil

# A dispatch that is not optimal is recorded as a shortfall, so that it cannot pass for feasible.
cdef SolverStatus dispatch_period(Search* search, isize period) noexcept nogil
# Starts from the basis of the period before, which is the better one after a large change.
cdef SolverStatus dispatch_next(Search* search, isize period) noexcept nogil
# Gives up and returns False at the first dispatch that is not optimal.
cdef bint dispatch_all(Search* search) noexcept nogil


cdef inline void restore_solution(Search* search) noexcept nogil:
    search.current, search.saved = search.saved, search.current


cdef inline bint must_stop(Search* search) noexcept nogil:
    """True once the time for improving this child is up, or Ctrl-C was pressed."""
    return is_past(&search.deadline, search.improvement_end)


cdef inline bint can_build(const Search* search, isize cell) noexcept nogil:
    return search.data.capacity[cell] > 0 and not search.current.built[cell]
