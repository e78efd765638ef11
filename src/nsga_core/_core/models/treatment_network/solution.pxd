# A solution under local search: who is served where, what is built, and what that costs.
#
# Moves change `current`. `accept_if_better` then solves the flows that they touched, and either
# makes the result the new `accepted` or goes back to that.
from libc.string cimport memcpy

from nsga_core._core.deadline cimport Deadline, is_expired
from nsga_core._core.models.treatment_network.data cimport ROUNDING_ERROR, Data, Weights, weighted
from nsga_core._core.models.treatment_network.min_cost_flow cimport Simplex
from nsga_core._core.models.treatment_network.transport cimport Transport
from nsga_core._core.random cimport Stream
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch

cdef extern from *:
    const f64 LEAST_VIOLATION "1e-3"
    const f64 AMOUNT_TOLERANCE "1e-14"  # as a share of a type's volume
    const f64 COST_TOLERANCE "1e-13"  # a typical weighted cost is 1

cdef enum:
    NONE = -1  # no source, centre or plant

cdef struct Totals:
    isize centres
    isize facilities
    f64 direct  # the weighted cost of the assignments alone
    f64 spent  # on plants
    f64 cost  # weighted
    f64 violation
    bint is_stranded  # for want of routes; that is paid for in the cost, at the overflow's price

# The arrays are one block of memory, which begins at `intake`.
cdef struct Solution:
    Totals totals
    size_t size
    f64* intake  # centres by types
    f64* waste  # by type
    f64* capacity  # classes by types, of the built plants
    f64* price  # plants by types
    f64* flow_cost  # by class
    f64* saving  # on the flows, as estimated for each plant that is not built
    i32* centre_of
    i32* members  # an existing centre has one more than its sources, which keeps it open
    i32* cover  # classes by centres: how many built plants are near
    u8* built
    u8* stale  # classes whose flows are yet to be solved
    u8* scanned  # classes whose savings are up to date
    u8* stranded  # classes that some waste cannot reach

# Brings a plant or centre into use and takes one out of use. Either may be NONE.
cdef struct Move:
    i32 enter
    i32 leave
    f64 estimate

cdef struct Search:
    const Data* data
    Stream stream
    Deadline deadline

    Weights weights
    f64 max_cost  # a bound on any solution's
    f64 penalty  # for a unit of violation
    f64 budget_price  # a Lagrange multiplier on the plants' building costs
    isize cap  # on facilities
    u8* fixed_source
    u8* fixed_plant
    isize tabu_centre  # may not be opened

    Solution current
    Solution accepted
    Solution best_drop
    Transport transport
    Simplex* simplex  # classes by types

    # What the neighbourhoods estimate, at the plants' prices.
    f64* unit  # types by centres: the cost of a unit that arrives
    f64* value  # sources by centres
    f64* overhead  # by centre
    f64* best
    f64* second
    i32* best_plant
    f64* supply
    i32* candidate
    f64* gain
    f64* loss
    f64* regained
    Move* moves
    isize move_count

cdef void take_solution(Scratch* scratch, const Data* data, Solution* sol) noexcept nogil
cdef void take_search(Scratch* scratch, const Data* data, f64 end, Search* s) noexcept nogil
cdef void free_search(Search* s) noexcept nogil

# Makes the genome's solution the current one. It has no cost until it is accepted.
cdef void read_solution(Search* s, const f64* genome) noexcept nogil
cdef void reassign(Search* s, isize source, isize centre) noexcept nogil
cdef void flip_plant(Search* s, isize plant) noexcept nogil

# The violation, and all of the cost but the flows', which `add_flow_costs` then adds.
cdef void update_totals(Search* s) noexcept nogil
cdef void add_flow_costs(Search* s) noexcept nogil

cdef void accept(Search* s) noexcept nogil
# At an equal cost, fewer facilities are better.
cdef bint accept_if_better(Search* s) noexcept nogil


cdef inline void copy_solution(const Solution* source, Solution* target) noexcept nogil:
    target.totals = source.totals
    memcpy(target.intake, source.intake, source.size)


cdef inline bint is_feasible(const Totals* totals) noexcept nogil:
    return totals.violation == 0 and not totals.is_stranded


cdef inline bint must_stop(Search* s) noexcept nogil:
    return s.deadline.scratch.failed or is_expired(&s.deadline)


cdef inline f64 overrun(f64 value, f64 limit, f64 scale) noexcept nogil:
    """Even the least overrun counts for something, or a saving could outweigh it."""
    return LEAST_VIOLATION + (value - limit) / scale if value > limit * (1 + ROUNDING_ERROR) else 0


cdef inline f64 overspending(const Data* data, f64 spent) noexcept nogil:
    return overrun(spent, data.budget, data.budget if data.budget > 0 else spent)


cdef inline f64 shortage(const Data* data, isize group, isize kind, f64 waste,
                         f64 capacity) noexcept nogil:
    cdef f64 volume = data.volume[kind]
    return overrun(data.share[group] * waste, capacity + AMOUNT_TOLERANCE * volume, volume)


cdef inline f64 overfilling(const Data* data, isize centre, isize kind, f64 intake) noexcept nogil:
    cdef f64 limit = data.max_containers[centre * data.types + kind] * data.container_size[kind]
    return overrun(intake, limit + AMOUNT_TOLERANCE * data.volume[kind], data.volume[kind])


cdef inline isize uncovered(const Data* data, const Solution* sol, isize centre) noexcept nogil:
    cdef isize group, count = 0
    for group in range(data.classes):
        count += sol.cover[group * data.centres + centre] == 0
    return count


cdef inline f64 direct_value(const Search* s, isize source, isize centre) noexcept nogil:
    cdef isize cell = source * s.data.centres + centre
    return weighted(s.weights, s.data.direct_cost[cell], s.data.direct_emissions[cell])


cdef inline void add_member(Solution* sol, isize centre, int sign) noexcept nogil:
    cdef int change = (sol.members[centre] + sign > 0) - (sol.members[centre] > 0)
    sol.members[centre] += sign
    sol.totals.centres += change
    sol.totals.facilities += change


cdef inline f64 penalty_for(const Search* s, f64 violation_change) noexcept nogil:
    if -ROUNDING_ERROR < violation_change < ROUNDING_ERROR:
        return 0
    return s.penalty * violation_change


cdef inline f64 worsening(const Search* s, const Totals* new, const Totals* old) noexcept nogil:
    return new.cost - old.cost + penalty_for(s, new.violation - old.violation)
