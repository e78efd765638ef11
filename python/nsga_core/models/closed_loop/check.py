"""The independent check: every objective and constraint, from the plan and the raw data alone."""

import math
from collections import defaultdict
from dataclasses import dataclass

from nsga_core.models.checking import Report
from nsga_core.models.closed_loop.data import CRISP, LoopData
from nsga_core.models.closed_loop.layout import FACILITIES, LINKS, POLLUTING, RATIOS, WORK, spoken
from nsga_core.models.closed_loop.plan import LoopPlan

#: A period, a kind and a position.
Place = tuple[int, str, int]


@dataclass
class Ledger:
    """A plan summed by place. Repeated flows add up, and a repeated opening counts once."""

    opened: dict[Place, bool]
    received: defaultdict[Place, float]
    #: By the kind of the receivers.
    sent: defaultdict[str, defaultdict[Place, float]]
    transport_cost: dict[str, float]
    transport_impact: dict[str, float]

    def throughput(self, place: Place) -> float:
        return (self.sent["plant"] if place[1] == "supplier" else self.received).get(place, 0.0)


def check_names(data: LoopData, plan: LoopPlan, report: Report) -> bool:
    def require(where: str, name: str, kind: str) -> None:
        if name not in data._positions[f"{kind}s"]:
            report._fail(f"{where} {name!r} is not among the {spoken(kind)}s")

    for row, opening in enumerate(plan.openings):
        if opening.kind in FACILITIES:
            require(f"openings[{row}]: facility", opening.facility, opening.kind)
        else:
            report._fail(f"openings[{row}]: kind {opening.kind!r} is none of {_listed(FACILITIES)}")
    for row, flow in enumerate(plan.flows):
        if flow.link in LINKS:
            require(f"flows[{row}]: origin", flow.origin, LINKS[flow.link].origin)
            require(f"flows[{row}]: destination", flow.destination, LINKS[flow.link].destination)
        else:
            report._fail(f"flows[{row}]: link {flow.link!r} is none of {_listed(tuple(LINKS))}")
    return report.feasible


def _listed(words: tuple[str, ...]) -> str:
    return ", ".join(words)


def sum_up(data: LoopData, plan: LoopPlan) -> Ledger:
    positions = data._positions
    periods = positions["periods"]
    opened = {
        (periods[each.period], each.kind, positions[f"{each.kind}s"][each.facility]): True
        for each in plan.openings
    }
    costs, impacts = dict.fromkeys(LINKS, 0.0), dict.fromkeys(LINKS, 0.0)
    received: defaultdict[Place, float] = defaultdict(float)
    sent: defaultdict[str, defaultdict[Place, float]] = defaultdict(lambda: defaultdict(float))
    by_link = defaultdict(list)
    for flow in plan.flows:
        by_link[flow.link].append(flow)
    for link, flows in by_link.items():
        origin, destination = LINKS[link]
        rows, columns = positions[f"{origin}s"], positions[f"{destination}s"]
        cost, impact = data._of(link, "cost").item, data._of(link, "impact").item
        outgoing = sent[destination]
        for flow in flows:
            period, row, column = periods[flow.period], rows[flow.origin], columns[flow.destination]
            outgoing[period, origin, row] += flow.amount
            received[period, destination, column] += flow.amount
            costs[link] += flow.amount * cost(row, column)
            impacts[link] += flow.amount * impact(row, column)
    return Ledger(opened, received, sent, costs, impacts)


def costs_by_kind(data: LoopData, ledger: Ledger) -> dict[str, float]:
    costs = dict.fromkeys(("fixed", *WORK.values()), 0.0)
    for _, kind, position in ledger.opened:
        if kind != "supplier":
            costs["fixed"] += data._of(kind, "fixed_cost").item(position)
    for (period, kind, position), amount in ledger.received.items():
        if kind in WORK:
            costs[WORK[kind]] += amount * data._of(kind, "unit_cost").item(position, period)
    return costs | {f"transport, {spoken(link)}": x for link, x in ledger.transport_cost.items()}


def impacts_by_kind(data: LoopData, ledger: Ledger) -> dict[str, float]:
    impacts = {WORK[kind]: 0.0 for kind in POLLUTING}
    for (_, kind, position), amount in ledger.received.items():
        if kind in POLLUTING:
            impacts[WORK[kind]] += amount * data._of(kind, "unit_impact").item(position)
    transport = ledger.transport_impact
    return impacts | {f"transport, {spoken(link)}": x for link, x in transport.items()}


def check_plan(data: LoopData, plan: LoopPlan, report: Report) -> None:
    if not check_names(data, plan, report):
        return
    ledger = sum_up(data, plan)
    values = _jobs(data, ledger)
    values["cost"] = math.fsum(costs_by_kind(data, ledger).values())
    values["impact"] = math.fsum(impacts_by_kind(data, ledger).values())
    report.objectives = {name: values[name] for name in data.objectives}
    for period in range(len(data.periods)):
        _check_period(data, ledger, period, report)


def _triangle(data: LoopData, name: str, position: int, period: int) -> tuple[float, float, float]:
    low, likely, high = (
        getattr(data, name + end).item(position, period) for end in ("_low", "", "_high")
    )
    return likely if low == CRISP else low, likely, likely if high == CRISP else high


def _crisp(data: LoopData, name: str, position: int, period: int) -> float:
    low, likely, high = _triangle(data, name, position, period)
    if low == high:
        return likely
    beta = data.min_membership
    weighted = (
        data.low_weight * (low + beta * (likely - low))
        + data.likely_weight * likely
        + data.high_weight * (high - beta * (high - likely))
    )
    return weighted / (data.low_weight + data.likely_weight + data.high_weight)


def _jobs(data: LoopData, ledger: Ledger) -> dict[str, float]:
    fixed = math.fsum(
        data._of(kind, "fixed_jobs").item(position)
        for _, kind, position in ledger.opened
        if kind != "supplier"
    )
    jobs = dict.fromkeys(("jobs", "jobs_downside_printed", "jobs_upside_printed"), fixed)
    jobs |= {"jobs_downside": 0.0, "jobs_upside": 0.0}
    for (period, kind, position), amount in ledger.received.items():
        if kind in ("supplier", "customer"):
            continue
        work = data._of(kind, "variable_jobs").item(position) * amount
        low, likely, high = _triangle(data, f"{kind}_capacity", position, period)
        if work == 0 or likely == 0:
            continue
        jobs["jobs"] += work / likely
        jobs["jobs_downside"] += work * (high - likely) / (likely * high)
        jobs["jobs_upside"] += work * (likely - low) / (low * likely)
        if low < likely < high:
            jobs["jobs_downside_printed"] += work / (likely - low)
            jobs["jobs_upside_printed"] += work / (high - likely)
    return jobs


def _check_period(data: LoopData, ledger: Ledger, period: int, report: Report) -> None:
    when = f"period {data.periods[period]}:"
    demands = [_crisp(data, "demand", row, period) for row in range(len(data.customers))]
    scale = math.fsum(demands)
    for position, (name, demand) in enumerate(zip(data.customers, demands, strict=True)):
        place, who = (period, "customer", position), f"customer {name!r}"
        returns = demand * _crisp(data, "return_rate", position, period)
        report._equal(f"{when} the delivery to {who}", ledger.received[place], demand, scale)
        collected = ledger.sent["collection_centre"][place]
        report._equal(f"{when} the return from {who}", collected, returns, scale)

    for kind in FACILITIES:
        onward = [link.destination for link in LINKS.values() if link.origin == kind]
        opened = 0
        for position, name in enumerate(data._names(kind)):
            place, who = (period, kind, position), f"{spoken(kind)} {name!r}"
            amount = ledger.throughput(place)
            if place in ledger.opened:
                opened += 1
                capacity = _crisp(data, f"{kind}_capacity", position, period)
                report._at_most(f"{when} the throughput of {who}", amount, capacity, scale)
            else:
                report._at_most(f"{when} the throughput of closed {who}", amount, 0, scale)
            for receiver in onward:
                share = getattr(data, RATIOS[receiver]).item(period) if receiver in RATIOS else 1
                what = f"{when} the flow from {who} to {spoken(receiver)}s"
                report._equal(what, ledger.sent[receiver][place], share * amount, scale)
        limit = getattr(data, f"max_open_{kind}s")
        report._at_most(f"{when} the number of open {spoken(kind)}s", opened, limit)
