"""The tables that follow from a plan."""

from collections import Counter

import numpy as np

from nsga_core._typing import Floats
from nsga_core.models.base.plan import Tables
from nsga_core.models.closed_loop.coefficients import Coefficients
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.network import LINKS, POLLUTING, STAFFED, WORK, heading, spoken
from nsga_core.models.closed_loop.plan import LoopPlan

_TRANSPORT = [f"transport, {spoken(link)}" for link in LINKS]


def utilisation(data: LoopData, throughputs: Floats) -> Floats:
    capacity = data._capacity_table
    return throughputs / np.where(capacity > 0, capacity, np.inf)


def plan_details(data: LoopData, terms: Coefficients, plan: LoopPlan) -> Tables:
    numbering = data._numbering
    decisions = numbering.decisions(plan)
    throughputs, links = numbering.throughputs(decisions), numbering.endpoints(decisions.arcs)[0]
    tables: Tables = {}
    for score, (name, kinds) in enumerate((("costs", WORK), ("impacts", POLLUTING))):
        amounts = {}
        if name == "costs":
            amounts["fixed"] = float((decisions.opened * terms.fixed[:, score]).sum())
        work = (throughputs * terms.unit[:, :, score]).sum(axis=0)
        amounts |= {WORK[kind]: float(work[numbering.places[kind]].sum()) for kind in kinds}
        transport = decisions.amounts * terms.transport[score, decisions.arcs]
        by_link = np.bincount(links, transport, len(LINKS))
        amounts |= zip(_TRANSPORT, by_link.tolist(), strict=True)
        tables[name] = [{"kind": kind, "amount": amount} for kind, amount in amounts.items()]
    opened = np.nonzero(decisions.opened)
    columns = (
        opened[0],
        numbering.labels[opened[1]],
        data._existing_table[opened[1]],
        throughputs[opened],
        utilisation(data, throughputs)[opened],
    )
    has_existing = data._existing_table.any()
    tables["throughputs"] = [
        {
            "period": data.periods[period],
            "kind": kind,
            "facility": name,
            **({"existing": is_existing} if has_existing else {}),
            "throughput": amount,
            "utilisation": share,
        }
        for period, (kind, name), is_existing, amount, share in zip(
            *(x.tolist() for x in columns), strict=True
        )
    ]
    return tables


def plan_outline(data: LoopData, plan: LoopPlan) -> dict[str, str]:
    """How many facilities of each kind are open: the fewest and the most of any period."""
    opened = {(each.period, each.kind, each.facility) for each in plan.openings}
    counts = Counter((period, kind) for period, kind, _ in opened)
    columns = {}
    for kind in filter(data._names, STAFFED):
        each = [counts[period, kind] for period in data.periods]
        columns[heading(kind)] = (
            f"{min(each)}-{max(each)}" if min(each) < max(each) else str(each[0])
        )
    return columns
