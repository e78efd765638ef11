# Keeps a solution's capacities, spending and generation in step with its plants.
from libc.string cimport memcpy, memset

from nsga_core._core.deadline cimport deadline_at
from nsga_core._core.models.energy_portfolio.data cimport Data
from nsga_core._core.models.energy_portfolio.dispatch cimport (
    Dispatch, slack_basis, solve_dispatch, take_dispatch,
)
from nsga_core._core.models.energy_portfolio.financing cimport CapitalOrder, take_financing
from nsga_core._core.models.energy_portfolio.plan cimport new_capacity
from nsga_core._core.solvers.status cimport OPTIMAL, SolverStatus
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take


cdef void take_solution(Scratch* scratch, const Data* data, Solution* solution) noexcept nogil:
    cdef isize nodes = data.periods * (data.sources + data.areas)
    memset(solution, 0, sizeof(Solution))
    solution.built = <u8*>take(scratch, data.cells, sizeof(u8))
    solution.installed = <f64*>take(scratch, data.cells, sizeof(f64))
    solution.energy = <f64*>take(scratch, data.cells, sizeof(f64))
    solution.basis = <i32*>take(scratch, nodes, sizeof(i32))
    solution.price = <f64*>take(scratch, nodes, sizeof(f64))
    solution.period = <Period*>take(scratch, data.periods, sizeof(Period))


cdef void take_search(Scratch* scratch, const Data* data, f64 end, Search* search) noexcept nogil:
    memset(search, 0, sizeof(Search))
    search.data, search.deadline = data, deadline_at(scratch, end)
    take_dispatch(scratch, data, &search.deadline, &search.dispatch)
    take_financing(scratch, data, &search.financing)
    take_solution(scratch, data, &search.current)
    take_solution(scratch, data, &search.saved)
    search.profit = <f64*>take(scratch, data.cells, sizeof(f64))
    search.profit_unit = <f64*>take(scratch, data.periods, sizeof(f64))
    search.orders = <CapitalOrder*>take(scratch, data.periods, sizeof(CapitalOrder))
    search.is_active = <u8*>take(scratch, data.areas, sizeof(u8))
    search.bounds = <PeriodBounds*>take(scratch, data.periods, sizeof(PeriodBounds))
    search.merit = <Merit*>take(scratch, data.periods * data.sources, sizeof(Merit))
    search.new_value = <f64*>take(scratch, data.periods * data.sources, sizeof(f64))
    search.other_value = <f64*>take(scratch, data.periods, sizeof(f64))
    search.trial_basis = <i32*>take(scratch, data.periods * (data.sources + data.areas),
                                    sizeof(i32))
    search.known_money = <KnownMoney*>take(scratch, KNOWN_MONEY, sizeof(KnownMoney))


cdef void save_solution(Search* search) noexcept nogil:
    cdef const Data* data = search.data
    cdef const Solution* current = &search.current
    cdef Solution* saved = &search.saved
    cdef isize nodes = data.periods * (data.sources + data.areas)
    memcpy(saved.built, current.built, data.cells * sizeof(u8))
    memcpy(saved.installed, current.installed, data.cells * sizeof(f64))
    memcpy(saved.energy, current.energy, data.cells * sizeof(f64))
    memcpy(saved.basis, current.basis, nodes * sizeof(i32))
    memcpy(saved.price, current.price, nodes * sizeof(f64))
    memcpy(saved.period, current.period, data.periods * sizeof(Period))


cdef void sum_installed(Search* search, isize site) noexcept nogil:
    cdef const Data* data = search.data
    cdef isize period, cell
    cdef f64 total = 0
    for period in range(data.periods):
        cell = period * data.sites + site
        total = new_capacity(data, search.current.built, period, site, total)
        search.current.installed[cell] = data.existing[cell] + total


cdef void sum_spent(Search* search, isize period) noexcept nogil:
    cdef const Data* data = search.data
    cdef isize cell
    cdef f64 total = 0
    for cell in range(period * data.sites, (period + 1) * data.sites):
        total += search.current.built[cell] * data.plant_cost[cell]
    search.current.period[period].spent = total


cdef void load_plants(Search* search) noexcept nogil:
    cdef isize site, period
    for site in range(search.data.sites):
        sum_installed(search, site)
    for period in range(search.data.periods):
        sum_spent(search, period)
    slack_basis(&search.dispatch, search.current.basis)
    memset(search.is_active, 0, search.data.areas)
    search.fixed_cell = search.tabu_site = -1


cdef void set_plant(Search* search, isize cell, bint is_built) noexcept nogil:
    cdef isize site = cell % search.data.sites
    search.current.built[cell] = is_built
    search.is_active[site // search.data.sources] = True
    sum_installed(search, site)
    sum_spent(search, cell // search.data.sites)


cdef SolverStatus dispatch_period(Search* search, isize period) noexcept nogil:
    cdef Dispatch* dispatch = &search.dispatch
    cdef Solution* current = &search.current
    cdef isize sites = search.data.sites, nodes = dispatch.nodes
    cdef SolverStatus status = solve_dispatch(
        dispatch, period, search.profit + period * sites, current.installed + period * sites,
        current.basis + period * nodes)
    memcpy(current.energy + period * sites, dispatch.energy, sites * sizeof(f64))
    memcpy(current.price + period * nodes, dispatch.price, nodes * sizeof(f64))
    current.period[period].value = dispatch.profit * search.profit_unit[period]
    current.period[period].shortfall = dispatch.shortfall
    if status != OPTIMAL:
        current.period[period].shortfall += dispatch.violation
    return status


cdef SolverStatus dispatch_next(Search* search, isize period) noexcept nogil:
    cdef isize nodes = search.dispatch.nodes
    cdef i32* basis = search.current.basis + period * nodes
    if period:
        memcpy(basis, basis - nodes, nodes * sizeof(i32))
    return dispatch_period(search, period)


cdef bint dispatch_all(Search* search) noexcept nogil:
    cdef isize period
    for period in range(search.data.periods):
        if dispatch_next(search, period) != OPTIMAL:
            return False
    return True
