"""The independent check: every objective and constraint, from the plan and the raw data alone."""

import math

from nsga_core.models.base.report import Report, number
from nsga_core.models.closed_loop.accounts import Accounts
from nsga_core.models.closed_loop.data import CRISP, LEAST_CAPACITY, RATIO_NOISE, LoopData
from nsga_core.models.closed_loop.network import FACILITIES, LINKS, POLLUTING, RATIOS, WORK, spoken
from nsga_core.models.closed_loop.plan import LoopPlan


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


def _cost(data: LoopData, accounts: Accounts) -> float:
    terms = [accounts.transport_cost]
    for _, kind, position in accounts.opened:
        if kind != "supplier":
            terms.append(data._of(kind, "fixed_cost").item(position))
    for (period, kind, position), amount in accounts.received.items():
        if kind in WORK:
            terms.append(amount * data._of(kind, "unit_cost").item(position, period))
    return math.fsum(terms)


def _impact(data: LoopData, accounts: Accounts) -> float:
    return accounts.transport_impact + math.fsum(
        amount * data._of(kind, "unit_impact").item(position)
        for (_, kind, position), amount in accounts.received.items()
        if kind in POLLUTING
    )


def check_plan(data: LoopData, plan: LoopPlan, report: Report) -> None:
    if not check_names(data, plan, report):
        return
    accounts = Accounts(data, plan)
    values = {"cost": _cost(data, accounts), "impact": _impact(data, accounts)} | _jobs(
        data, accounts
    )
    report.objectives = {name: values[name] for name in data.objectives}
    for (when, link, origin, destination), amount in accounts.without_arc.items():
        sender, receiver = map(spoken, LINKS[link])
        report.fail(
            f"period {when}: {sender} {origin!r} sends {number(amount)} to {receiver} "
            f"{destination!r}, but there is no such arc",
            amount,
        )
    for period in range(len(data.periods)):
        _check_period(data, accounts, period, report)


def _fuzzy_number(
    data: LoopData, name: str, position: int, period: int
) -> tuple[float, float, float]:
    low, likely, high = (
        getattr(data, name + suffix).item(position, period) for suffix in ("_low", "", "_high")
    )
    return likely if low == CRISP else low, likely, likely if high == CRISP else high


def _crisp(data: LoopData, name: str, position: int, period: int) -> float:
    low, likely, high = _fuzzy_number(data, name, position, period)
    if low == high:
        return likely
    beta = data.min_membership
    weighted = (
        data.low_weight * (low + beta * (likely - low))
        + data.likely_weight * likely
        + data.high_weight * (high - beta * (high - likely))
    )
    return weighted / (data.low_weight + data.likely_weight + data.high_weight)


def _jobs(data: LoopData, accounts: Accounts) -> dict[str, float]:
    fixed = math.fsum(
        data._of(kind, "fixed_jobs").item(position)
        for _, kind, position in accounts.opened
        if kind != "supplier"
    )
    jobs = dict.fromkeys(("jobs", "jobs_downside_printed", "jobs_upside_printed"), fixed)
    jobs |= {"jobs_downside": 0.0, "jobs_upside": 0.0}
    for (period, kind, position), amount in accounts.received.items():
        if kind in ("supplier", "customer"):
            continue
        work = data._of(kind, "variable_jobs").item(position) * amount
        low, likely, high = _fuzzy_number(data, f"{kind}_capacity", position, period)
        if work == 0 or not LEAST_CAPACITY <= likely < math.inf:
            continue
        jobs["jobs"] += work / likely
        jobs["jobs_downside"] += work * (high - likely) / (likely * high)
        if low >= LEAST_CAPACITY:
            jobs["jobs_upside"] += work * (likely - low) / (low * likely)
        if low < likely < high:
            jobs["jobs_downside_printed"] += work / (likely - low)
            jobs["jobs_upside_printed"] += work / (high - likely)
    return jobs


def _shares(data: LoopData, period: int) -> dict[str, float]:
    given = {kind: getattr(data, ratio).item(period) for kind, ratio in RATIOS.items()}
    total = sum(given.values())
    if total == 0 or abs(total - 1) <= RATIO_NOISE:
        return given
    return {kind: share / total for kind, share in given.items()}


def _check_period(data: LoopData, accounts: Accounts, period: int, report: Report) -> None:
    when = f"period {data.periods[period]}:"
    demands = [_crisp(data, "demand", row, period) for row in range(len(data.customers))]
    scale, shares = math.fsum(demands), _shares(data, period)
    for position, (name, demand) in enumerate(zip(data.customers, demands, strict=True)):
        place, who = (period, "customer", position), f"customer {name!r}"
        returns = demand * _crisp(data, "return_rate", position, period)
        report.equal(f"{when} the delivery to {who}", accounts.received[place], demand, scale)
        collected = accounts.sent[place, "collection_centre"]
        report.equal(f"{when} the return from {who}", collected, returns, scale)

    for kind in FACILITIES:
        onward = [link.destination for link in LINKS.values() if link.origin == kind]
        opened = 0
        for position, name in enumerate(data._names(kind)):
            place, who = (period, kind, position), f"{spoken(kind)} {name!r}"
            amount = (
                accounts.sent[place, "plant"] if kind == "supplier" else accounts.received[place]
            )
            if place in accounts.opened:
                opened += 1
                capacity = _crisp(data, f"{kind}_capacity", position, period)
                report.at_most(f"{when} the throughput of {who}", amount, capacity, scale)
            else:
                report.at_most(f"{when} the throughput of closed {who}", amount, 0, scale)
                if getattr(data, f"{kind}_existing")[position]:
                    report.fail(f"{when} {who} is existing, so it must be open")
            for receiver in onward:
                share = shares.get(receiver, 1)
                what = f"{when} the flow from {who} to {spoken(receiver)}s"
                report.equal(what, accounts.sent[place, receiver], share * amount, scale)
        limit = getattr(data, f"max_open_{kind}s")
        report.at_most(f"{when} the number of open {spoken(kind)}s", opened, limit)
