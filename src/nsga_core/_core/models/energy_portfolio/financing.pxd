# The best financing of given plants, when each unit of money has a value by period and kind.
from nsga_core._core.models.energy_portfolio.data cimport KINDS, Data
from nsga_core._core.models.energy_portfolio.plan cimport Plan
from nsga_core._core.solvers.flows cimport Flows
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch

# The kinds of capital in one period, by falling value.
cdef struct CapitalOrder:
    i32 kind[KINDS]
    f64 value[KINDS]
    f64 limit[KINDS]

cdef struct Funding:
    f64* raised  # by period and area
    f64* capital  # by period and kind
    f64 npv
    f64 cost
    f64 total
    f64 unfunded  # the spending that no money within the limits covers

cdef struct Financing:
    const Data* data
    f64* spent  # by period and area
    CapitalOrder* orders
    Funding best
    Funding low_cost
    Funding high_npv
    Flows flows  # only where a surplus can be carried

cdef void take_financing(Scratch* scratch, const Data* data, Financing* financing) noexcept nogil

# Money that costs more than `ratio` raises the cost of capital, and other money lowers it.
cdef void rank_capital(const Data* data, f64 npv_weight, f64 cost_weight, f64 ratio,
                       CapitalOrder* orders) noexcept nogil

# Sets the plants that the next three pay for. Each of those leaves its result in `best`.
cdef void load_spending(Financing* financing, const u8* built) noexcept nogil
cdef void fund(Financing* financing, f64 npv_weight, f64 cost_weight, f64 ratio) noexcept nogil
cdef void fund_by_weight(Financing* financing, f64 npv_weight, f64 ratio_weight) noexcept nogil
# The highest npv at a cost of capital between those of `low_cost` and `high_npv`.
cdef void fund_at_ratio(Financing* financing, f64 ratio) noexcept nogil

cdef void store_funding(const Financing* financing, Plan* plan) noexcept nogil


cdef inline f64 ratio_of(const Funding* funding) noexcept nogil:
    return funding.cost / funding.total if funding.total > 0 else 0


cdef inline f64 capital_value(const CapitalOrder* order, f64 spent, f64 max_raise) noexcept nogil:
    """Of a period's money, if it is to pay for the period's plants without help from before."""
    cdef isize place
    cdef f64 amount, raised = 0, value = 0
    for place in range(KINDS):
        amount = (spent * max_raise if order.value[place] > 0 else spent) - raised
        amount = max(min(amount, order.limit[place]), 0.0)
        value += amount * order.value[place]
        raised += amount
    return value
