# The local search's view of a plan: routes of linked stops, each with summaries of what lies before
# and after it. A move calls `edit` on a route, relinks it, and calls `refresh` (in routes).
from nsga_core._core.models.waste_routing.collection.data cimport Leg, Rules
from nsga_core._core.models.waste_routing.collection.segments cimport Segment
from nsga_core._core.models.waste_routing.data cimport MAX_TYPES
from nsga_core._core.models.waste_routing.solution cimport Marks
from nsga_core._core.deadline cimport Deadline
from nsga_core._core.random cimport Stream
from nsga_core._core.types cimport f64, i32, isize, u32, u8
from nsga_core._core.workspace cimport Scratch

# What the local search may violate, at a price.
cdef enum:
    LOAD  # compartments, daily load and stops
    TIME  # windows, the break, duration and collection time
    ROAD  # length and missing arcs
    SHARED  # what concerns several routes
    BOUNDS  # a child's bounds on the objectives
    PENALTIES

cdef enum:
    UNMEASURED = -2

cdef struct Price:
    f64 cost
    f64 over[<int>PENALTIES]

# A stop outside any route. A customer unloads nothing.
cdef struct Visit:
    i32 place
    u32 unloads

# Stops are numbered: customers, then the start and end of each route, then unloadings.
cdef struct Stop:
    i32 before
    i32 after
    i32 route
    i32 place
    u32 unloads
    i32 next_unloading  # or the route's end
    i32 served  # customers up to and including this stop
    i32 measured_to  # the place that `onward` leads to, or UNMEASURED
    Leg onward
    f64 travel  # up to here
    Segment head  # from the start through this stop
    Segment tail  # from this stop to the end
    Segment rested_head  # the same, with a break after one of their stops
    Segment rested_tail

# Of one type, on leaving a stop.
cdef struct Cargo:
    f64 on_board
    f64 trip  # when it is next unloaded
    i32 unloaded_at  # that place, or NONE

# All that a route's price depends on, besides its vehicle.
cdef struct Usage:
    f64 length
    f64 travel
    f64 duration
    f64 warp
    f64 loading
    f64 collection  # time
    f64 collected
    f64 overload
    i32 customers
    i32 missing  # arcs

cdef struct Route:
    i32 depot
    i32 vehicle
    bint is_counted  # in the totals and the tally
    i32 break_after  # this many stops, or NONE
    f64 start
    Usage usage
    Price price

cdef struct Totals:
    Price price  # of the routes alone
    f64 emissions
    i32 routes
    i32 slots  # routes ever used
    i32 first_empty  # no route before this one is empty
    i32 site_of[<int>MAX_TYPES]  # under the all-sites rule

# What the routes use together. All lie in one block, which begins at `departures`.
cdef struct Tally:
    f64* departures  # by depot
    f64* depot_load
    f64* fleet  # by vehicle type
    f64* intake  # sites by types
    f64* deliveries
    isize size

cdef struct Solution:
    Stop* stops
    Cargo* cargo  # stops by types
    Route* routes
    Totals totals
    Tally tally

cdef struct Bounds:
    f64 separation  # these two from below
    f64 total_separation
    f64 length
    f64 duration
    f64 vehicles
    f64 emissions

cdef struct Search:
    const Rules* rules
    Scratch* scratch
    Deadline deadline
    Stream stream
    Bounds bounds
    f64* per_distance  # by vehicle type, with any price on emissions
    f64 unit  # the cost of a typical arc
    f64 per_lateness  # turns a time into a violation
    f64 weights[<int>PENALTIES]
    u32* usable  # for each site, the types that may go there without an opening
    u8* usable_depot

    Solution now
    # The edited routes as they were accepted. Their stops lie one after another.
    Solution saved
    isize saved_stops
    Marks edited
    Marks unwritten  # the routes in which the accepted solution differs from the best
    i32* spare_stops
    isize spare_count

    i32* removed
    isize removed_count
    Visit* visits  # two buffers, each long enough for any route
    Visit* other_visits
    f64* labels  # for the dynamic program
    i32* links

cdef void take_search(Scratch* scratch, const Rules* rules, Search* search) noexcept nogil
# Leaves no route, no bounds, and the first weights.
cdef void clear(Search* search) noexcept nogil
cdef void price_emissions(Search* search, f64 price) noexcept nogil
# Notes a route for `reject`, and takes it out of the totals.
cdef void edit(Search* search, i32 route) noexcept nogil
cdef void count_route(Search* search, i32 route, i32 sign) noexcept nogil
# An empty route, which is being edited.
cdef i32 open_route(Search* search, i32 depot, i32 vehicle) noexcept nogil
cdef void accept(Search* search) noexcept nogil
cdef void reject(Search* search) noexcept nogil


cdef inline i32 start_of(const Search* search, isize route) noexcept nogil:
    return <i32>(search.rules.data.customers + 2 * route)


cdef inline i32 end_of(const Search* search, isize route) noexcept nogil:
    return start_of(search, route) + 1


cdef inline bint is_customer(const Search* search, isize stop) noexcept nogil:
    return stop < search.rules.data.customers


cdef inline Cargo* cargo_at(const Search* search, isize stop) noexcept nogil:
    return search.now.cargo + stop * search.rules.data.types


cdef inline void link(Search* search, i32 a, i32 b) noexcept nogil:
    search.now.stops[a].after, search.now.stops[b].before = b, a
    search.now.stops[a].measured_to = UNMEASURED


cdef inline i32 new_unloading(Search* search) noexcept nogil:
    search.spare_count -= 1
    return search.spare_stops[search.spare_count]


cdef inline i32 insert_after(Search* search, i32 before, Visit visit) noexcept nogil:
    cdef i32 stop = visit.place if is_customer(search, visit.place) else new_unloading(search)
    search.now.stops[stop].place, search.now.stops[stop].unloads = visit.place, visit.unloads
    link(search, stop, search.now.stops[before].after)
    link(search, before, stop)
    return stop


cdef inline void unlink(Search* search, i32 stop) noexcept nogil:
    link(search, search.now.stops[stop].before, search.now.stops[stop].after)
    search.now.stops[stop].route = -1
    if not is_customer(search, stop):
        search.spare_stops[search.spare_count] = stop
        search.spare_count += 1
