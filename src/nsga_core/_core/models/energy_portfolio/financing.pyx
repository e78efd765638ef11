# Without a surplus, each period takes its kinds of capital in order of value. Where a surplus can
# be carried, the periods are linked and the problem is a minimum-cost flow.
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from nsga_core._core.models.energy_portfolio.data cimport KINDS, Data
from nsga_core._core.models.energy_portfolio.plan cimport Plan, sum_spending
from nsga_core._core.solvers.flows cimport Flows, forget_basis, solve_flows, take_flows
from nsga_core._core.solvers.status cimport OPTIMAL
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take

cdef enum:
    DINKELBACH_STEPS = 8
    DICHOTOMIC_STEPS = 12

cdef f64 GAIN_TOLERANCE = 1e-12  # as a share of the money raised
cdef f64 MIN_SCALE = 1e-300  # of the arcs' costs, which may all be 0


cdef void take_funding(Scratch* scratch, const Data* data, Funding* funding) noexcept nogil:
    memset(funding, 0, sizeof(Funding))
    funding.raised = <f64*>take(scratch, data.periods * data.areas, sizeof(f64))
    funding.capital = <f64*>take(scratch, data.periods * KINDS, sizeof(f64))


cdef void take_financing(Scratch* scratch, const Data* data, Financing* financing) noexcept nogil:
    cdef isize rows = data.periods * data.areas
    memset(financing, 0, sizeof(Financing))
    financing.data = data
    financing.spent = <f64*>take(scratch, rows, sizeof(f64))
    financing.orders = <CapitalOrder*>take(scratch, data.periods, sizeof(CapitalOrder))
    take_funding(scratch, data, &financing.best)
    take_funding(scratch, data, &financing.low_cost)
    take_funding(scratch, data, &financing.high_npv)
    if data.max_raise > 1:
        take_flows(scratch, 1 + data.periods + rows, KINDS * data.periods + 2 * rows,
                   &financing.flows)


cdef void rank_capital(const Data* data, f64 npv_weight, f64 cost_weight, f64 ratio,
                       CapitalOrder* orders) noexcept nogil:
    cdef isize period, kind, place, row
    cdef CapitalOrder* order
    cdef f64 value
    for period in range(data.periods):
        order = orders + period
        for kind in range(KINDS):
            row, place = period * KINDS + kind, kind
            value = npv_weight * data.money_npv[row] - cost_weight * (data.money_cost[row] - ratio)
            while place and order.value[place - 1] < value:
                order.kind[place] = order.kind[place - 1]
                order.value[place] = order.value[place - 1]
                place -= 1
            order.kind[place], order.value[place] = <i32>kind, value
        for place in range(KINDS):
            order.limit[place] = data.money_limit[period * KINDS + order.kind[place]]


cdef inline void add_arc(Flows* flows, isize tail, isize head, f64 capacity) noexcept nogil:
    flows.tail[flows.arcs], flows.head[flows.arcs] = <i32>tail, <i32>head
    flows.capacity[flows.arcs], flows.cost[flows.arcs] = capacity, 0
    flows.arcs += 1


cdef void load_spending(Financing* financing, const u8* built) noexcept nogil:
    """Money flows from node 0 through a period to an area that builds, and on as its surplus."""
    cdef const Data* data = financing.data
    cdef Flows* flows = &financing.flows
    cdef isize period, area, row, later
    cdef f64* spent = financing.spent
    sum_spending(data, built, spent)
    if data.max_raise <= 1:
        return
    flows.nodes, flows.arcs = 1 + data.periods, 0
    for row in range(flows.nodes):
        flows.supply[row] = 0
    for row in range(data.periods * KINDS):
        add_arc(flows, 0, 1 + row // KINDS, data.money_limit[row])
    for area in range(data.areas):
        later = 0
        for period in range(data.periods - 1, -1, -1):
            row = period * data.areas + area
            if spent[row] > 0:
                add_arc(flows, 1 + period, flows.nodes, data.max_raise * spent[row])
                add_arc(flows, flows.nodes, later, INFINITY)
                flows.supply[flows.nodes] = -spent[row]
                flows.supply[0] += spent[row]
                later = flows.nodes
                flows.nodes += 1
    forget_basis(flows)


cdef void fund_by_period(const Financing* financing, Funding* funding) noexcept nogil:
    cdef const Data* data = financing.data
    cdef const CapitalOrder* order
    cdef isize period, row, place
    cdef f64 need, amount
    funding.unfunded = 0
    for period in range(data.periods):
        order, need = financing.orders + period, 0
        for row in range(period * data.areas, (period + 1) * data.areas):
            funding.raised[row] = financing.spent[row]
            need += financing.spent[row]
        for place in range(KINDS):
            amount = min(need, order.limit[place])
            funding.capital[period * KINDS + order.kind[place]] = amount
            need -= amount
        funding.capital[period * KINDS + order.kind[0]] += need  # beyond every limit
        funding.unfunded += need


cdef bint fund_by_flow(Financing* financing, Funding* funding) noexcept nogil:
    """False if the solver fails."""
    cdef const Data* data = financing.data
    cdef Flows* flows = &financing.flows
    cdef const CapitalOrder* order
    cdef isize period, area, place, row, arc = data.periods * KINDS
    cdef f64 largest = MIN_SCALE
    for period in range(data.periods):
        order = financing.orders + period
        largest = max(largest, fabs(order.value[0]), fabs(order.value[KINDS - 1]))
    for period in range(data.periods):
        order = financing.orders + period
        for place in range(KINDS):
            flows.cost[period * KINDS + order.kind[place]] = -order.value[place] / largest
    if solve_flows(flows) != OPTIMAL:
        forget_basis(flows)
        return False
    funding.unfunded = flows.unmet
    memcpy(funding.capital, flows.flow, arc * sizeof(f64))
    for area in range(data.areas):
        for period in range(data.periods - 1, -1, -1):
            row = period * data.areas + area
            funding.raised[row] = 0
            if financing.spent[row] > 0:
                funding.raised[row] = flows.flow[arc]
                arc += 2
    return True


cdef void fund(Financing* financing, f64 npv_weight, f64 cost_weight, f64 ratio) noexcept nogil:
    cdef const Data* data = financing.data
    cdef Funding* funding = &financing.best
    cdef isize row
    rank_capital(data, npv_weight, cost_weight, ratio, financing.orders)
    # Should the solver fail, each period pays for its own plants, as it does without a surplus.
    if data.max_raise <= 1 or not fund_by_flow(financing, funding):
        fund_by_period(financing, funding)
    funding.npv = funding.cost = funding.total = 0
    for row in range(data.periods * KINDS):
        funding.npv += funding.capital[row] * data.money_npv[row]
        funding.cost += funding.capital[row] * data.money_cost[row]
        funding.total += funding.capital[row]


cdef void fund_by_weight(Financing* financing, f64 npv_weight, f64 ratio_weight) noexcept nogil:
    """By Dinkelbach's iteration on the ratio."""
    cdef Funding* best = &financing.best
    cdef isize row
    cdef f64 ratio = 0, total = 0
    for row in range(financing.data.periods * financing.data.areas):
        total += financing.spent[row]
    for _ in range(DINKELBACH_STEPS):
        fund(financing, npv_weight, ratio_weight / total if total > 0 else 0, ratio)
        if financing.data.max_raise <= 1 or ratio_of(best) == ratio:
            break
        ratio, total = ratio_of(best), best.total


cdef void fund_at_ratio(Financing* financing, f64 ratio) noexcept nogil:
    """Narrows the two down to neighbouring vertices, and takes a convex combination of those."""
    cdef const Data* data = financing.data
    cdef Funding* best = &financing.best
    cdef Funding* low_cost = &financing.low_cost
    cdef Funding* high_npv = &financing.high_npv
    cdef f64 under, over, slope, share = 0, excess
    cdef isize row, steps_left = DICHOTOMIC_STEPS
    while True:
        under = low_cost.cost - ratio * low_cost.total
        over = high_npv.cost - ratio * high_npv.total
        share = -under / (over - under) if under < 0 < over else under < 0
        if not (under < 0 < over and high_npv.npv > low_cost.npv and steps_left):
            break
        slope = (high_npv.npv - low_cost.npv) / (over - under)
        fund(financing, 1, slope, ratio)
        excess = best.cost - ratio * best.total
        if best.npv - slope * excess <= low_cost.npv - slope * under + GAIN_TOLERANCE * best.total:
            break
        if excess > 0:
            high_npv[0], best[0] = best[0], high_npv[0]
        else:
            low_cost[0], best[0] = best[0], low_cost[0]
        steps_left -= 1
    for row in range(data.periods * data.areas):
        best.raised[row] = low_cost.raised[row] + share * (
            high_npv.raised[row] - low_cost.raised[row])
    for row in range(data.periods * KINDS):
        best.capital[row] = low_cost.capital[row] + share * (
            high_npv.capital[row] - low_cost.capital[row])


cdef void store_funding(const Financing* financing, Plan* plan) noexcept nogil:
    cdef const Data* data = financing.data
    memcpy(plan.spent, financing.spent, data.periods * data.areas * sizeof(f64))
    memcpy(plan.raised, financing.best.raised, data.periods * data.areas * sizeof(f64))
    memcpy(plan.capital, financing.best.capital, data.periods * KINDS * sizeof(f64))
