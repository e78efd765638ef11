# A decoded genome, as it is scored.
from libc.string cimport memset

from nsga_core._core.models.energy_portfolio.data cimport KINDS, Data
from nsga_core._core.types cimport f64, isize, u8
from nsga_core._core.workspace cimport Scratch, take

# Money has the same terms for every plant, so only its sums matter.
cdef struct Plan:
    u8* built  # by cell
    f64* energy  # by cell
    f64* spent  # by period and area
    f64* raised  # by period and area
    f64* capital  # by period and kind
    f64* buffer  # three numbers for each site, for the decoders and the scoring


cdef inline void take_plan(Scratch* scratch, const Data* data, Plan* plan) noexcept nogil:
    memset(plan, 0, sizeof(Plan))
    plan.built = <u8*>take(scratch, data.cells, sizeof(u8))
    plan.energy = <f64*>take(scratch, data.cells, sizeof(f64))
    plan.spent = <f64*>take(scratch, data.periods * data.areas, sizeof(f64))
    plan.raised = <f64*>take(scratch, data.periods * data.areas, sizeof(f64))
    plan.capital = <f64*>take(scratch, data.periods * KINDS, sizeof(f64))
    plan.buffer = <f64*>take(scratch, 3 * data.sites, sizeof(f64))


cdef inline f64 new_capacity(const Data* data, const u8* built, isize period, isize site,
                             f64 before) noexcept nogil:
    """Of a site's new plants that are in service, given that of the period before."""
    cdef isize newest = (period - data.lead_time[site]) * data.sites + site
    cdef isize cell = newest - data.lifetime[site] * data.sites
    if newest < 0:
        return 0
    if cell < 0 or not built[cell]:
        return before + built[newest] * data.capacity[newest]
    # One retires. Subtracting it would leave rounding error where no plant stands.
    cdef f64 total = 0
    while cell < newest:
        cell += data.sites
        total += built[cell] * data.capacity[cell]
    return total


cdef inline void sum_spending(const Data* data, const u8* built, f64* spent) noexcept nogil:
    cdef isize row, cell
    cdef f64 total
    for row in range(data.periods * data.areas):
        total = 0
        for cell in range(row * data.sources, (row + 1) * data.sources):
            total += built[cell] * data.plant_cost[cell]
        spent[row] = total
