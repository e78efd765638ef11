# The local search's view of a plan: linked routes that can be changed, and changed back, in time
# proportional to the change. Customers of other parts of the plan are simply absent.
from nsga_core._core.deadline cimport Deadline
from nsga_core._core.models.waste_routing.genome cimport (
    DEPOT_LOAD, LENGTH_CAP, PENALTIES, ROUTE_LIMITS, VEHICLE_COUNT,
)
from nsga_core._core.models.waste_routing.data cimport Data, arc, depot_node, distance
from nsga_core._core.models.waste_routing.plan cimport Plan
from nsga_core._core.models.waste_routing.tails cimport Head, Tail, Tails, best_tail
from nsga_core._core.tolerances cimport excess
from nsga_core._core.random cimport Stream
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch

cdef enum:
    NONE = -1

cdef extern from *:
    # The least violation counts for this much, or the search would settle just beyond a limit.
    const f64 VIOLATION_STEP "0.004"

cdef struct Stop:
    i32 before
    i32 after
    i32 route
    i32 origin  # the node before, which may be the depot
    i32 target  # the node after, which may be the depot or a site
    f64 arc  # from the origin
    f64 onward  # to the target

cdef struct Price:
    f64 cost
    f64 tail_arc
    f64 over_limits
    f64 over_cap
    isize target  # the node after the last customer

cdef struct Route:
    i32 first  # in an empty route, the next empty one
    i32 last
    i32 size
    i32 base
    f64 load
    f64 room  # in all compartments together
    f64 over_load
    Head head
    Price price

cdef struct Depot:
    f64 load
    i32 vehicles
    bint is_open

cdef struct Totals:
    f64 cost
    f64 over[<int>PENALTIES]
    i32 routes
    i32 internal
    i32 slots  # routes ever used
    i32 empty  # the first empty route among them

cdef struct Solution:
    Stop* stops
    Route* routes
    f64* loads  # routes by types
    Depot* depots
    Totals totals

cdef struct Marks:
    i32* items
    u8* marked
    isize count

cdef struct Changes:
    Marks stops
    Marks routes
    Marks depots

# What a depot costs and allows. In a part of a plan, it is that part's share.
cdef struct Allowance:
    f64 cost
    f64 load
    f64 vehicles

cdef struct Search:
    const Data* data
    Scratch* scratch
    Deadline deadline
    Stream stream
    Tails tails
    Allowance* allowances
    f64 max_internal
    f64 cap
    bint is_limited  # in length or time
    f64 rate  # cost per arc, never zero
    f64 unit  # the cost of a typical arc
    f64 load_unit  # a vehicle with all compartments full
    f64 usual_load  # a vehicle whose first compartment fills, with the average mix of types
    f64 weights[<int>PENALTIES]

    Solution now
    Solution accepted
    Solution best
    Changes changes  # from accepted to now
    Changes unsaved  # from best to accepted
    i32* members  # the customers present
    isize member_count
    i32* removed
    isize removed_count

cdef Marks take_marks(Scratch* scratch, isize count) noexcept nogil
cdef void take_search(Scratch* scratch, const Data* data, f64 typical_arc,
                      Search* search) noexcept nogil
cdef void take_solution(Scratch* scratch, const Data* data, Solution* solution) noexcept nogil
cdef void copy_solution(const Data* data, const Solution* source, Solution* out) noexcept nogil
cdef void set_cap(Search* search, f64 cap) noexcept nogil
# Makes routes first..end the current solution. Used and free depots are open.
cdef void load_routes(Search* search, const Plan* plan, isize first, isize end) noexcept nogil
cdef void store_routes(const Solution* solution, Plan* plan) noexcept nogil
cdef void accept(Search* search) noexcept nogil
cdef void reject(Search* search) noexcept nogil
cdef void save_best(Search* search) noexcept nogil
# Makes `accepted` and `best` equal to `now`, from scratch.
cdef void restart(Search* search) noexcept nogil

cdef i32 open_route(Search* search, i32 base) noexcept nogil
cdef void insert(Search* search, i32 customer, i32 route, i32 before) noexcept nogil
# Removes `count` customers from `first` on, and adds them to `removed`.
cdef void remove_string(Search* search, i32 first, isize count) noexcept nogil
cdef void reprice(Search* search, i32 route) noexcept nogil


cdef inline void mark(Marks* marks, i32 item) noexcept nogil:
    marks.items[marks.count] = item
    marks.count += not marks.marked[item]
    marks.marked[item] = True


cdef inline f64 stepped(f64 over) noexcept nogil:
    return over + VIOLATION_STEP if over > 0 else 0


cdef inline bint is_violated(const Totals* totals, int penalty) noexcept nogil:
    return totals.over[penalty] > VIOLATION_STEP / 2


cdef inline f64 value_of(const Search* search, const Totals* totals) noexcept nogil:
    cdef f64 value = totals.cost
    cdef int penalty
    for penalty in range(PENALTIES):
        value += search.weights[penalty] * totals.over[penalty] * is_violated(totals, penalty)
    return value


cdef inline f64 over_depot_load(const Search* search, isize depot, f64 load) noexcept nogil:
    cdef f64 limit = search.allowances[depot].load
    return stepped((load - limit) / search.load_unit) if excess(load, limit) > 0 else 0


cdef inline f64 length_of(const Data* data, isize a, isize b, f64 known_arc) noexcept nogil:
    return distance(data, a, b) if data.has_times else known_arc


cdef inline Price price_of(const Search* search, const Head* head, isize last,
                           isize base) noexcept nogil:
    cdef const Data* data = search.data
    cdef Tail tail
    if data.visits or search.is_limited:
        tail = best_tail(data, &search.tails, head, last, base, search.cap)
        tail.over_limits += excess(head.arc * data.time_per_arc + head.loading, data.max_collection)
    else:
        tail = Tail(arc(data, last, depot_node(data, base)), 0, 0, NULL)
    return Price(data.fixed_cost[base & 1] + search.rate * (head.arc + tail.arc), tail.arc,
                 stepped(tail.over_limits), stepped(tail.over_cap),
                 tail.order[0] if data.visits else depot_node(data, base))


cdef inline f64 charged(const Search* search, Price price) noexcept nogil:
    return (price.cost + search.weights[<int>ROUTE_LIMITS] * price.over_limits
            + search.weights[<int>LENGTH_CAP] * price.over_cap)


cdef inline f64 vehicle_charge(const Search* search, isize base) noexcept nogil:
    """The penalty for one more vehicle at a base."""
    cdef const Solution* now = &search.now
    cdef int over = now.depots[base >> 1].vehicles + 1 > search.allowances[base >> 1].vehicles
    over += base & 1 == 0 and now.totals.internal + 1 > search.max_internal
    return search.weights[<int>VEHICLE_COUNT] * over


cdef inline f64 depot_charge(const Search* search, isize depot, f64 more) noexcept nogil:
    """The penalty for more load at a depot."""
    cdef f64 load = search.now.depots[depot].load
    if load + more <= search.allowances[depot].load:
        return 0
    return search.weights[<int>DEPOT_LOAD] * (
        over_depot_load(search, depot, load + more) - over_depot_load(search, depot, load))
