"""Why an instance has no feasible plan."""

from collections.abc import Iterator

import numpy as np

from nsga_core.models.base.report import exceeds, number
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.network import FACILITIES, spoken

_NEEDS = {
    "supplier": "production",
    "plant": "production",
    "distributor": "demand",
    "collection_centre": "the returned amount",
    "disposal_centre": "the amount to dispose of",
    "recycling_centre": "the amount to recycle",
    "repair_centre": "the amount to repair",
}


def reasons(data: LoopData) -> Iterator[str]:
    """Every link joins all of its places, so an instance for which there is none is feasible."""
    for kind in FACILITIES:
        most, count = data._most_open(kind), len(data._names(kind))
        capacities = np.sort(data._capacities[kind], axis=0)[count - most :].sum(axis=0)
        for period, need, capacity in zip(data.periods, data._needs[kind], capacities, strict=True):
            if not exceeds(need, capacity):
                continue
            amount = f"period {period}: {_NEEDS[kind]} {number(need)}"
            if count:
                limit = f", with at most {most} open" if most < count else ""
                yield f"{amount} exceeds {spoken(kind)} capacity {number(capacity)}{limit}"
            else:
                yield f"{amount} needs {spoken(kind)}s, and there are none"
