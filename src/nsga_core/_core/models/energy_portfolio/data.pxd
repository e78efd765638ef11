# An instance, as the compiled code sees it.
from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.types cimport f64, i32, isize

cdef enum:
    NPV
    EMISSIONS
    JOBS
    COST_OF_CAPITAL
    PROJECT_NPV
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
    const f64* plant_cost  # by cell, as are the next five
    const f64* capacity  # 0 where no plant can be built, or none would be in service in time
    const f64* existing  # the capacity of the existing plants that still stand
    const f64* plant_npv
    const f64* plant_project_npv
    const f64* energy_npv
    const f64* usage  # by site: the resource that one unit of energy takes
    const i32* lead_time  # by site, as is the next; neither exceeds the number of periods
    const i32* lifetime
    const f64* demand
    const f64* max_unsold  # the most energy above the demand
    const f64* availability
    const f64* emissions
    const f64* jobs
    const f64* money_npv  # by period and kind, as are the next two
    const f64* money_cost
    const f64* money_limit
    bint is_financed  # if not, money is free and a plan leaves it out
    f64 max_raise
    f64 fixed_npv


cdef class Compiled(CompiledInstance):
    cdef Data data
