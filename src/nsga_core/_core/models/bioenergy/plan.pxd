# A decoded genome, as it is scored.
from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch

cdef struct Stop:
    i32 tour
    i32 centre
    f64 tonnes

# A decoder keeps the constraints on structure and reach, so only those on amounts can be violated.
cdef struct Plan:
    i32* size  # by site, or -1
    i32* site  # by tour
    isize stop_count
    Stop* stops  # by rising tour, and then in driving order
    isize link_count
    i32* links
    f64* amounts  # by place in `links`, and period
    f64* gathered  # by centre and period, as are the next two, which `score_plan` fills
    f64* stock
    f64* growth
    f64* tally
    u8* marks  # for each visit or link there could be; all zero between uses

cdef struct Score:
    f64 cost
    f64 emissions
    f64 violation

cdef void take_plan(Scratch* scratch, const Data* data, Plan* plan) noexcept nogil


cdef inline isize tally_size(const Data* data) noexcept nogil:
    return data.periods * (data.centres + 3 * data.sites + data.products * (data.markets + 1))
