"""The independent check: every objective and constraint, from the plan and the raw data alone."""

import math
from collections import defaultdict

from nsga_core.models.base.report import Report
from nsga_core.models.closed_loop.data import CRISP, LoopData
from nsga_core.models.closed_loop.layout import FACILITIES, LINKS, POLLUTING, RATIOS, WORK, spoken
from nsga_core.models.closed_loop.plan import LoopPlan

#: A period, a kind and a position.
Place = tuple[int, str, int]


class Ledger:
    """A plan summed by place. Repeated flows add up, and a repeated opening counts once."""

    def __init__(self) -> None:
        self.opened: set[Place] = set()
        self.received: defaultdict[Place, float] = defaultdict(float)
        #: By the sender and the kind of the receivers.
        self.sent: defaultdict[tuple[Place, str], float] = defaultdict(float)
        self.transport_cost = self.transport_impact = 0.0


def check_names(data: LoopData, plan: LoopPlan, report: Report) -> bool:
    def require(where: str, name: str, kind: str) -> None:
        if name not in data._positions[f"{kind}s"]:
            report.fail(f"{where} {name!r} is not among the {spoken(kind)}s")

    for row, opening in enumerate(plan.openings):
        if opening.kind in FACILITIES:
            require(f"openings[{row}]: facility", opening.facility, opening.kind)
        else:
            kinds = ", ".join(FACILITIES)
            report.fail(f"openings[{row}]: kind {opening.kind!r} is none of {kinds}")
    for row, flow in enumerate(plan.flows):
        if flow.link in LINKS:
            require(f"flows[{row}]: origin", flow.origin, LINKS[flow.link].origin)
            require(f"flows[{row}]: destination", flow.destination, LINKS[flow.link].destination)
        else:
            report.fail(f"flows[{row}]: link {flow.link!r} is none of {', '.join(LINKS)}")
    return report.feasible


def _sum_up(data: LoopData, plan: LoopPlan) -> Ledger:
    positions, ledger = data._positions, Ledger()
    for opening in plan.openings:
        position = positions[f"{opening.kind}s"][opening.facility]
        ledger.opened.add((positions["periods"][opening.period], opening.kind, position))
    for flow in plan.flows:
        period, (origin, destination) = positions["periods"][flow.period], LINKS[flow.link]
        row = positions[f"{origin}s"][flow.origin]
        column = positions[f"{destination}s"][flow.destination]
        ledger.sent[(period, origin, row), destination] += flow.amount
        ledger.received[period, destination, column] += flow.amount
        ledger.transport_cost += flow.amount * data._of(flow.link, "cost").item(row, column)
        ledger.transport_impact += flow.amount * data._of(flow.link, "impact").item(row, column)
    return ledger


def _cost(data: LoopData, ledger: Ledger) -> float:
    terms = [ledger.transport_cost]
    for _, kind, position in ledger.opened:
        if kind != "supplier":
            terms.append(data._of(kind, "fixed_cost").item(position))
    for (period, kind, position), amount in ledger.received.items():
        if kind in WORK:
            terms.append(amount * data._of(kind, "unit_cost").item(position, period))
    return math.fsum(terms)


def _impact(data: LoopData, ledger: Ledger) -> float:
    return ledger.transport_impact + math.fsum(
        amount * data._of(kind, "unit_impact").item(position)
        for (_, kind, position), amount in ledger.received.items()
        if kind in POLLUTING
    )


def check_plan(data: LoopData, plan: LoopPlan, report: Report) -> None:
    if not check_names(data, plan, report):
        return
    ledger = _sum_up(data, plan)
    values = {"cost": _cost(data, ledger), "impact": _impact(data, ledger)} | _jobs(data, ledger)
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
        report.equal(f"{when} the delivery to {who}", ledger.received[place], demand, scale)
        collected = ledger.sent[place, "collection_centre"]
        report.equal(f"{when} the return from {who}", collected, returns, scale)

    for kind in FACILITIES:
        onward = [link.destination for link in LINKS.values() if link.origin == kind]
        opened = 0
        for position, name in enumerate(data._names(kind)):
            place, who = (period, kind, position), f"{spoken(kind)} {name!r}"
            amount = ledger.sent[place, "plant"] if kind == "supplier" else ledger.received[place]
            if place in ledger.opened:
                opened += 1
                capacity = _crisp(data, f"{kind}_capacity", position, period)
                report.at_most(f"{when} the throughput of {who}", amount, capacity, scale)
            else:
                report.at_most(f"{when} the throughput of closed {who}", amount, 0, scale)
            for receiver in onward:
                share = getattr(data, RATIOS[receiver]).item(period) if receiver in RATIOS else 1
                what = f"{when} the flow from {who} to {spoken(receiver)}s"
                report.equal(what, ledger.sent[place, receiver], share * amount, scale)
        limit = getattr(data, f"max_open_{kind}s")
        report.at_most(f"{when} the number of open {spoken(kind)}s", opened, limit)
