# From weights on the objectives to the value of each decision, and of a solution.
from libc.math cimport fabs

from nsga_core._core.models.energy_portfolio.data cimport (
    COST_OF_CAPITAL, EMISSIONS, JOBS, NPV, PROJECT_NPV, Data,
)
from nsga_core._core.models.energy_portfolio.financing cimport (
    CapitalOrder, Financing, capital_value, fund, fund_by_weight, load_spending, rank_capital,
    ratio_of,
)
from nsga_core._core.models.energy_portfolio.solution cimport Period, Search
from nsga_core._core.random cimport mix
from nsga_core._core.types cimport f64, i32, isize

cdef f64 TIE_BREAK = 1e-8  # once to twice this is taken off each profit, so that no two are equal
cdef f64 FUNDING_TOLERANCE = 1e-12  # as a share of the money raised
# The next two are relative to the size of a solution's value.
cdef f64 GAIN_TOLERANCE = 1e-11
cdef f64 PENALTY_FACTOR = 1e6  # if none of its spending were funded
# These keep divisors above 0.
cdef f64 MIN_PROFIT_UNIT = 1e-200
cdef f64 MIN_SPENDING = 1e-9


cdef void set_generation_weights(Search* search, const f64* weights) noexcept nogil:
    cdef const Data* data = search.data
    cdef isize period, area, source, site
    cdef f64* profit
    cdef f64 unit, scale, cash_weight = weights[NPV] + weights[PROJECT_NPV]
    for period in range(data.periods):
        profit, unit = search.profit + period * data.sites, MIN_PROFIT_UNIT
        for area in range(data.areas):
            for source in range(data.sources):
                site = area * data.sources + source
                profit[site] = (cash_weight * data.energy_npv[period * data.sites + site]
                                + weights[EMISSIONS] * data.emissions[source]
                                + weights[JOBS] * data.jobs[source])
                unit = max(unit, fabs(profit[site]))
        search.profit_unit[period], scale = unit, 1 / unit
        for site in range(data.sites):
            profit[site] = profit[site] * scale - TIE_BREAK * (
                1 + <i32>(mix(site + 1) >> 33) * (1.0 / 2147483648.0))


cdef f64 money_value(Search* search, f64* unfunded) noexcept nogil:
    cdef Financing* financing = &search.financing
    cdef const CapitalOrder* order
    cdef isize period
    cdef f64 spent, value = 0
    unfunded[0] = 0
    if search.data.max_raise > 1:
        load_spending(financing, search.current.built)
        fund(financing, search.npv_weight, search.cost_weight, search.ratio)
        value = search.npv_weight * financing.best.npv - search.cost_weight * (
            financing.best.cost - search.ratio * financing.best.total)
        if financing.best.unfunded > FUNDING_TOLERANCE * financing.best.total:
            unfunded[0] = financing.best.unfunded
    else:
        for period in range(search.data.periods):
            order, spent = search.orders + period, search.current.period[period].spent
            value += capital_value(order, spent, 1)
            unfunded[0] += overdraft(order, spent)
    return value


cdef f64 plants_value(const Search* search) noexcept nogil:
    cdef isize cell
    cdef f64 total = 0
    for cell in range(search.data.cells):
        if search.current.built[cell]:
            total += plant_value(search, cell)
    return total


cdef f64 total_value(Search* search) noexcept nogil:
    cdef isize period
    cdef f64 unfunded = 0
    cdef f64 total = plants_value(search) + money_value(search, &unfunded)
    total -= search.unfunded_penalty * unfunded
    for period in range(search.data.periods):
        total += search.current.period[period].value
    return total


cdef f64 mean_cost(const Data* data) noexcept nogil:
    cdef isize cell, count = 0
    cdef f64 total = 0
    for cell in range(data.cells):
        if data.capacity[cell] > 0:
            total, count = total + data.plant_cost[cell], count + 1
    return total / count if total > MIN_SPENDING else 1


cdef void set_money_weights(Search* search, const f64* weights) noexcept nogil:
    cdef Financing* financing = &search.financing
    search.npv_weight, search.project_weight = weights[NPV], weights[PROJECT_NPV]
    cdef f64 size = 1 + fabs(plants_value(search)), spent = MIN_SPENDING
    cdef const Period* own
    cdef isize period
    load_spending(financing, search.current.built)
    fund_by_weight(financing, weights[NPV], -weights[COST_OF_CAPITAL])
    # Where no money is raised yet, any plant would set the ratio by itself.
    cdef f64 total = financing.best.total if financing.best.total > 0 else mean_cost(search.data)
    search.ratio, search.cost_weight = ratio_of(&financing.best), -weights[COST_OF_CAPITAL] / total
    rank_capital(search.data, weights[NPV], search.cost_weight, search.ratio, search.orders)
    for period in range(search.data.periods):
        own = search.current.period + period
        size += fabs(own.value) + fabs(capital_value(search.orders + period, own.spent, 1))
        spent += own.spent
    search.min_gain = GAIN_TOLERANCE * size
    search.unfunded_penalty = search.overdraft_penalty = PENALTY_FACTOR * size / max(spent, total)
