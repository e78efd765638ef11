# An instance as the compiled code sees it.
#
# Places are numbered kind by kind, and arcs link by link and row by row.
from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.types cimport f64, i32, isize

cdef enum:  # kinds of place; each kind of facility has the link of its own number
    SUPPLIER, PLANT, DISTRIBUTOR, COLLECTION, DISPOSAL, RECYCLING, REPAIR, CUSTOMER
    KINDS
    FACILITY_KINDS = CUSTOMER

cdef enum:
    TO_SUPPLIERS = 7
    REPAIRED = 8
    LINKS = 9
    SPLITS = 3  # the kinds among which a collection centre splits its intake

cdef enum:  # the only scores that depend on arcs
    COST, IMPACT
    SCORES = 7

cdef struct Link:
    int origin
    int destination
    isize rows
    isize columns
    isize first

cdef struct Data:
    isize periods
    isize facilities
    isize places
    isize arcs
    isize slots  # so many flows suffice for a period
    isize first[KINDS + 1]
    isize most_open[FACILITY_KINDS]
    Link links[LINKS]
    const i32* outlet  # by arc: its origin, or after the places a collection centre's share
    const i32* inlet
    const i32* is_missing  # NULL if every arc exists. A missing one has no cost or impact.
    const i32* is_existing  # by facility: open in every plan
    const f64* cost
    const f64* impact
    const f64* fixed  # by facility and score
    const f64* unit  # by period, facility and score
    const f64* capacity  # these five have a row for each period
    const f64* demand
    const f64* returns
    const f64* need
    const f64* ratio


cdef class Compiled(CompiledInstance):
    cdef Data data


cdef inline isize count_of(const Data* data, int kind) noexcept nogil:
    return data.first[kind + 1] - data.first[kind]


cdef inline bint is_missing(const Data* data, isize arc) noexcept nogil:
    return data.is_missing != NULL and data.is_missing[arc]


cdef inline f64 need_of(const Data* data, isize period, int kind) noexcept nogil:
    """What all facilities of a kind handle together."""
    return data.need[period * FACILITY_KINDS + kind]


cdef inline f64 ratio_of(const Data* data, isize period, int kind) noexcept nogil:
    return data.ratio[period * SPLITS + kind - DISPOSAL]
