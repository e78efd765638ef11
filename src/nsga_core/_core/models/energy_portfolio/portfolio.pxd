# An instance and a plan, as the compiled code sees them.
from nsga_core._core.types cimport f64, isize, u8
from nsga_core._core.workspace cimport Scratch, take

cdef enum:
    NPV
    EMISSIONS
    JOBS
    COST_OF_CAPITAL
    OBJECTIVES

cdef enum:
    KINDS = 3  # of capital: bonds, stock and loans

# A site is a source in an area, numbered area * sources + source. A cell is a site in a period,
# numbered period * sites + site. Other tables have a row for each period too.
cdef struct Data:
    isize sources
    isize areas
    isize periods
    isize sites
    isize cells
    const f64* plant_cost  # by cell, as are the next three
    const f64* capacity
    const f64* plant_npv
    const f64* energy_npv
    const f64* usage  # by site: the resource that one unit of energy takes
    const f64* demand
    const f64* availability
    const f64* emissions
    const f64* jobs
    const f64* money_npv  # by period and kind, as are the next two
    const f64* money_cost
    const f64* money_limit
    f64 max_raise
    f64 sales_npv

# Money has the same terms for every plant, so only its sums matter.
cdef struct Plan:
    u8* built  # by cell
    f64* energy  # by cell
    f64* spent  # by period and area
    f64* raised  # by period and area
    f64* capital  # by period and kind
    f64* tally  # room for one number a site


cdef inline void take_plan(Scratch* scratch, const Data* data, Plan* plan) noexcept nogil:
    plan.built = <u8*>take(scratch, data.cells, sizeof(u8))
    plan.energy = <f64*>take(scratch, data.cells, sizeof(f64))
    plan.spent = <f64*>take(scratch, data.periods * data.areas, sizeof(f64))
    plan.raised = <f64*>take(scratch, data.periods * data.areas, sizeof(f64))
    plan.capital = <f64*>take(scratch, data.periods * KINDS, sizeof(f64))
    plan.tally = <f64*>take(scratch, data.sites, sizeof(f64))


cdef inline void sum_spending(const Data* data, const u8* built, f64* spent) noexcept nogil:
    cdef isize row, cell
    cdef f64 total
    for row in range(data.periods * data.areas):
        total = 0
        for cell in range(row * data.sources, (row + 1) * data.sources):
            total += built[cell] * data.plant_cost[cell]
        spent[row] = total
