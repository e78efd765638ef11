# The best financing of given plants, when each unit of money has a worth by period and kind.
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from nsga_core._core.solvers.flows cimport Flows, forget_basis, solve_flows, take_flows
from nsga_core._core.models.energy_portfolio.portfolio cimport KINDS, Data, Plan, sum_spending
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take

# The kinds of capital in one period, by falling worth.
cdef struct Offer:
    i32 kind[KINDS]
    f64 worth[KINDS]
    f64 limit[KINDS]

cdef struct Funding:
    f64* raised  # by period and area
    f64* capital  # by period and kind
    f64 npv
    f64 cost
    f64 total

cdef struct Financing:
    const Data* data
    f64* spent  # by period and area
    Offer* offers
    Funding best
    Funding cheap
    Funding rich
    Flows flows  # only where a surplus can be carried


cdef inline void take_funding(Scratch* scratch, const Data* data, Funding* funding) noexcept nogil:
    funding.raised = <f64*>take(scratch, data.periods * data.areas, sizeof(f64))
    funding.capital = <f64*>take(scratch, data.periods * KINDS, sizeof(f64))


cdef inline void take_financing(Scratch* scratch, const Data* data,
                                Financing* financing) noexcept nogil:
    cdef isize rows = data.periods * data.areas
    financing.data = data
    financing.spent = <f64*>take(scratch, rows, sizeof(f64))
    financing.offers = <Offer*>take(scratch, data.periods, sizeof(Offer))
    take_funding(scratch, data, &financing.best)
    take_funding(scratch, data, &financing.cheap)
    take_funding(scratch, data, &financing.rich)
    if data.max_raise > 1:
        take_flows(scratch, 1 + data.periods + rows, KINDS * data.periods + 2 * rows,
                   &financing.flows)


cdef inline f64 ratio_of(const Funding* funding) noexcept nogil:
    return funding.cost / funding.total if funding.total > 0 else 0


cdef inline void rank_offers(const Data* data, f64 npv_weight, f64 cost_weight, f64 ratio,
                             Offer* offers) noexcept nogil:
    """Money that costs more than `ratio` raises the cost of capital, and other money lowers it."""
    cdef isize period, kind, place, row
    cdef Offer* offer
    cdef f64 worth
    for period in range(data.periods):
        offer = offers + period
        for kind in range(KINDS):
            row, place = period * KINDS + kind, kind
            worth = npv_weight * data.money_npv[row] - cost_weight * (data.money_cost[row] - ratio)
            while place and offer.worth[place - 1] < worth:
                offer.kind[place] = offer.kind[place - 1]
                offer.worth[place] = offer.worth[place - 1]
                place -= 1
            offer.kind[place], offer.worth[place] = <i32>kind, worth
        for place in range(KINDS):
            offer.limit[place] = data.money_limit[period * KINDS + offer.kind[place]]


cdef inline f64 offer_worth(const Offer* offer, f64 spent, f64 max_raise) noexcept nogil:
    """Of a period's money, if it is to pay for the period's plants without help from before."""
    cdef isize place
    cdef f64 amount, raised = 0, worth = 0
    for place in range(KINDS):
        amount = (spent * max_raise if offer.worth[place] > 0 else spent) - raised
        amount = max(min(amount, offer.limit[place]), 0.0)
        worth += amount * offer.worth[place]
        raised += amount
    return worth


cdef inline void add_arc(Flows* flows, isize tail, isize head, f64 capacity) noexcept nogil:
    flows.tail[flows.arcs], flows.head[flows.arcs] = <i32>tail, <i32>head
    flows.capacity[flows.arcs], flows.cost[flows.arcs] = capacity, 0
    flows.arcs += 1


cdef inline void open_financing(Financing* financing, const u8* built) noexcept nogil:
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


cdef inline void fund_by_period(const Financing* financing, Funding* funding) noexcept nogil:
    cdef const Data* data = financing.data
    cdef const Offer* offer
    cdef isize period, row, place
    cdef f64 need, amount
    for period in range(data.periods):
        offer, need = financing.offers + period, 0
        for row in range(period * data.areas, (period + 1) * data.areas):
            funding.raised[row] = financing.spent[row]
            need += financing.spent[row]
        for place in range(KINDS):
            amount = min(need, offer.limit[place])
            funding.capital[period * KINDS + offer.kind[place]] = amount
            need -= amount
        funding.capital[period * KINDS + offer.kind[0]] += need  # beyond every limit


cdef inline void fund_by_flow(Financing* financing, Funding* funding) noexcept nogil:
    cdef const Data* data = financing.data
    cdef Flows* flows = &financing.flows
    cdef const Offer* offer
    cdef isize period, area, place, row, arc = data.periods * KINDS
    cdef f64 largest = 1e-300
    for period in range(data.periods):
        offer = financing.offers + period
        largest = max(largest, fabs(offer.worth[0]), fabs(offer.worth[KINDS - 1]))
    for period in range(data.periods):
        offer = financing.offers + period
        for place in range(KINDS):
            flows.cost[period * KINDS + offer.kind[place]] = -offer.worth[place] / largest
    solve_flows(flows)
    memcpy(funding.capital, flows.flow, arc * sizeof(f64))
    for area in range(data.areas):
        for period in range(data.periods - 1, -1, -1):
            row = period * data.areas + area
            funding.raised[row] = 0
            if financing.spent[row] > 0:
                funding.raised[row] = flows.flow[arc]
                arc += 2


cdef inline void fund(Financing* financing, f64 npv_weight, f64 cost_weight,
                      f64 ratio) noexcept nogil:
    """Into `best`."""
    cdef const Data* data = financing.data
    cdef Funding* funding = &financing.best
    cdef isize row
    rank_offers(data, npv_weight, cost_weight, ratio, financing.offers)
    if data.max_raise > 1:
        fund_by_flow(financing, funding)
    else:
        fund_by_period(financing, funding)
    funding.npv = funding.cost = funding.total = 0
    for row in range(data.periods * KINDS):
        funding.npv += funding.capital[row] * data.money_npv[row]
        funding.cost += funding.capital[row] * data.money_cost[row]
        funding.total += funding.capital[row]


cdef inline void fund_by_weight(Financing* financing, f64 npv_weight,
                                f64 ratio_weight) noexcept nogil:
    """Into `best`, by Dinkelbach's iteration on the ratio."""
    cdef Funding* best = &financing.best
    cdef isize row
    cdef f64 ratio = 0, total = 0
    for row in range(financing.data.periods * financing.data.areas):
        total += financing.spent[row]
    for _ in range(8):
        fund(financing, npv_weight, ratio_weight / total if total > 0 else 0, ratio)
        if financing.data.max_raise <= 1 or ratio_of(best) == ratio:
            break
        ratio, total = ratio_of(best), best.total


cdef inline void fund_at_ratio(Financing* financing, f64 ratio) noexcept nogil:
    """The highest npv at a ratio between those of `cheap` and `rich`, into `best`."""
    cdef const Data* data = financing.data
    cdef Funding* best = &financing.best
    cdef Funding* cheap = &financing.cheap
    cdef Funding* rich = &financing.rich
    cdef f64 under, over, slope, share = 0, excess
    cdef isize row, steps_left = 12
    while True:
        under, over = cheap.cost - ratio * cheap.total, rich.cost - ratio * rich.total
        share = -under / (over - under) if under < 0 < over else under < 0
        if not (under < 0 < over and rich.npv > cheap.npv and steps_left):
            break
        slope = (rich.npv - cheap.npv) / (over - under)
        fund(financing, 1, slope, ratio)
        excess = best.cost - ratio * best.total
        if best.npv - slope * excess <= cheap.npv - slope * under + 1e-12 * best.total:
            break
        if excess > 0:
            rich[0], best[0] = best[0], rich[0]
        else:
            cheap[0], best[0] = best[0], cheap[0]
        steps_left -= 1
    for row in range(data.periods * data.areas):
        best.raised[row] = cheap.raised[row] + share * (rich.raised[row] - cheap.raised[row])
    for row in range(data.periods * KINDS):
        best.capital[row] = cheap.capital[row] + share * (rich.capital[row] - cheap.capital[row])


cdef inline void store_funding(const Financing* financing, Plan* plan) noexcept nogil:
    cdef const Data* data = financing.data
    memcpy(plan.spent, financing.spent, data.periods * data.areas * sizeof(f64))
    memcpy(plan.raised, financing.best.raised, data.periods * data.areas * sizeof(f64))
    memcpy(plan.capital, financing.best.capital, data.periods * KINDS * sizeof(f64))
