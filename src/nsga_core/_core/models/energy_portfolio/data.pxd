# An instance, as the compiled code sees it.
from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.types cimport f64, isize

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


cdef class Compiled(CompiledInstance):
    cdef Data data
