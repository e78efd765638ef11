"""The tables that follow from a plan."""

from collections import Counter

from nsga_core.models.closed_loop.check import costs_by_kind, impacts_by_kind, sum_up
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.layout import STAFFED
from nsga_core.models.closed_loop.plan import LoopPlan
from nsga_core.models.plan import Tables


def details(data: LoopData, plan: LoopPlan) -> Tables:
    ledger = sum_up(data, plan)
    throughputs = []
    for place in ledger.opened:
        period, kind, position = place
        amount, capacity = ledger.throughput(place), data._capacities[kind].item(position, period)
        throughputs.append(
            {
                "period": data.periods[period],
                "kind": kind,
                "facility": data._names(kind)[position],
                "throughput": amount,
                "utilisation": amount / capacity if capacity else 0.0,
            }
        )
    totals = {"costs": costs_by_kind(data, ledger), "impacts": impacts_by_kind(data, ledger)}
    return {
        name: [{"kind": kind, "amount": amount} for kind, amount in table.items()]
        for name, table in totals.items()
    } | {"throughputs": throughputs}


def outline(data: LoopData, plan: LoopPlan) -> dict[str, str]:
    """How many facilities of each kind are open: the fewest and the most of any period."""
    opened = {(each.period, each.kind, each.facility) for each in plan.openings}
    counts = Counter((period, kind) for period, kind, _ in opened)
    columns = {}
    for kind in filter(data._names, STAFFED):
        each = [counts[period, kind] for period in data.periods]
        title = kind.removesuffix("_centre") if kind.endswith("_centre") else f"{kind}s"
        columns[title] = f"{min(each)}-{max(each)}" if min(each) < max(each) else str(each[0])
    return columns
