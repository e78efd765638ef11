# The weighted sum of the objectives, which the search of one child maximises.
from nsga_core._core.models.energy_portfolio.financing cimport CapitalOrder, capital_value
from nsga_core._core.models.energy_portfolio.solution cimport Search, can_build
from nsga_core._core.tolerances cimport tolerant_limit
from nsga_core._core.types cimport f64, isize

cdef extern from *:
    const f64 IMPOSSIBLE "(-1e200)"  # the value of what breaks a constraint

# Each weight is the value of one unit of its objective, so that of emissions is negative.
cdef void set_generation_weights(Search* search, const f64* weights) noexcept nogil

# The cost of capital is a ratio, so this linearises it at the current plants. It is to be called
# once demand is met, and before any move or perturbation.
cdef void set_money_weights(Search* search, const f64* weights) noexcept nogil

# Of the best financing. It is exact, whereas `money_gain` sees each period alone and so overlooks a
# surplus. `unfunded` is the spending that no money within the limits covers.
cdef f64 money_value(Search* search, f64* unfunded) noexcept nogil

cdef f64 total_value(Search* search) noexcept nogil


cdef inline f64 overdraft(const CapitalOrder* order, f64 spent) noexcept nogil:
    cdef f64 limit = order.limit[0] + order.limit[1] + order.limit[2]
    return spent - limit if spent > tolerant_limit(limit) else 0


cdef inline f64 money_gain(const Search* search, isize period, f64 more) noexcept nogil:
    cdef const CapitalOrder* order = search.orders + period
    cdef f64 spent = search.current.period[period].spent, max_raise = search.data.max_raise
    return (capital_value(order, spent + more, max_raise) - capital_value(order, spent, max_raise)
            - search.overdraft_penalty
            * (overdraft(order, spent + more) - overdraft(order, spent)))


cdef inline f64 plant_value(const Search* search, isize cell) noexcept nogil:
    """Apart from its generation and its money."""
    return (search.npv_weight * search.data.plant_npv[cell]
            + search.project_weight * search.data.plant_project_npv[cell])


cdef inline f64 new_plant_value(const Search* search, isize period, isize site) noexcept nogil:
    cdef isize cell = period * search.data.sites + site
    if not can_build(search, cell) or site == search.tabu_site:
        return IMPOSSIBLE
    return plant_value(search, cell) + money_gain(search, period, search.data.plant_cost[cell])
