# An instance as the compiled code sees it, and the score of one period.
#
# Places are numbered kind by kind, and arcs link by link and row by row. The paper's genome is
# every arc's flow, period by period. The default one has a block for each period, and then a weight
# for each score. A block holds a flag for each facility, `slots` arc numbers, and their amounts.
from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.maths cimport clamp
from nsga_core._core.types cimport f64, i32, isize

cdef enum:  # kinds of place; each kind of facility has the link of its own number
    SUPPLIER, PLANT, DISTRIBUTOR, COLLECTION, DISPOSAL, RECYCLING, REPAIR, CUSTOMER
    KINDS
    FACILITY_KINDS = CUSTOMER

cdef enum:
    TO_SUPPLIERS = 7
    REPAIRED = 8
    LINKS = 9
    SPLITS = 3
    SCORES = 7  # of which only the first two, cost and impact, depend on arcs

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
    isize slots
    isize block
    isize first[KINDS + 1]
    isize most_open[FACILITY_KINDS]
    Link links[LINKS]
    const i32* outlet  # by arc: its origin, or after the places a collection centre's share
    const i32* inlet
    const f64* cost
    const f64* impact
    const f64* fixed  # by facility and score
    const f64* unit  # by period, facility and score
    const f64* capacity  # these five have a row for each period
    const f64* demand
    const f64* returns
    const f64* need
    const f64* ratio


cdef class Network(CompiledInstance):
    cdef Data data


cdef inline isize count_of(const Data* data, int kind) noexcept nogil:
    return data.first[kind + 1] - data.first[kind]


cdef inline f64 need_of(const Data* data, isize period, int kind) noexcept nogil:
    return data.need[period * FACILITY_KINDS + kind]


cdef inline f64 ratio_of(const Data* data, isize period, int kind) noexcept nogil:
    return data.ratio[period * SPLITS + kind - DISPOSAL]


cdef inline isize tally_size(const Data* data) noexcept nogil:
    return 2 * data.places + SPLITS * count_of(data, COLLECTION)


cdef inline isize genome_size(const Data* data) noexcept nogil:
    return data.periods * data.block + SCORES


cdef inline f64 amount_of(f64 gene) noexcept nogil:
    return clamp(gene, 0, 1e25)


cdef inline isize arc_of(const Data* data, f64 gene) noexcept nogil:
    return <isize>clamp(gene, 0, data.arcs - 1)


# Sets every score, and returns the violation. `tally` is scratch memory of `tally_size`.
cdef f64 score_block(const Data* data, isize period, const f64* block, f64* tally,
                     f64* scores) noexcept nogil
