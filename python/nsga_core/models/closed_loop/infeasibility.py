"""Why an instance has no feasible plan."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from nsga_core._typing import Flags, Floats
from nsga_core.models.base.report import exceeds, number
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.network import FACILITIES, LINKS, RATIOS, spoken

_NEEDS = {
    "supplier": "production",
    "plant": "production",
    "distributor": "demand",
    "collection_centre": "the returned amount",
    "disposal_centre": "the amount to dispose of",
    "recycling_centre": "the amount to recycle",
    "repair_centre": "the amount to repair",
}
_MOST_NAMES = 3

Texts: TypeAlias = NDArray[np.object_]


def reasons(data: LoopData) -> Iterator[str]:
    """Where no arc is missing, an instance for which there is none is feasible."""
    for kind in FACILITIES:
        existing, most = int(data._is_existing(kind).sum()), data._most_open(kind)
        if existing > most:
            yield f"max_open_{kind}s is {most}, but {existing} of the {spoken(kind)}s are existing"
            return
    for kind in FACILITIES:
        yield from _small_layer(data, kind, data._capacities[kind])
    if data._arc_table.all():
        return
    gaps = _gaps(data)
    usable = {kind: np.where(gaps[kind] == "", data._capacities[kind], 0) for kind in FACILITIES}
    for kind, arcs, amounts in (
        ("distributor", data._has_arc["distributor_to_customer"].T, data._demands),
        ("collection_centre", data._has_arc["customer_to_collection"], data._returns),
    ):
        yield from _cut_off_customers(data, kind, arcs, amounts, usable[kind], gaps[kind])
    for kind in FACILITIES:
        yield from _small_layer(data, kind, usable[kind], gaps[kind])


def _small_layer(
    data: LoopData, kind: str, capacities: Floats, gaps: Texts | None = None
) -> Iterator[str]:
    most, count, existing = data._most_open(kind), len(capacities), data._is_existing(kind)
    largest_new = np.sort(capacities[~existing], axis=0)[count - most :]
    totals = capacities[existing].sum(axis=0) + largest_new.sum(axis=0)
    for period, (need, total) in enumerate(zip(data._needs[kind], totals, strict=True)):
        if not exceeds(need, total):
            continue
        amount = f"period {data.periods[period]}: {_NEEDS[kind]} {number(need)}"
        if not count:
            yield f"{amount} needs {spoken(kind)}s, and there are none"
            continue
        limit = f", with at most {most} open" if most < count else ""
        limit += f", {existing.sum()} of them existing" if limit and existing.any() else ""
        causes = "" if gaps is None else _causes(data, kind, gaps[:, period])
        yield f"{amount} exceeds {spoken(kind)} capacity {number(total)}{limit}{causes}"


def _gaps(data: LoopData) -> dict[str, Texts]:
    """By kind, facility and period: which arc the facility lacks to be of use, or "" if none."""
    gaps = {kind: np.full(data._capacities[kind].shape, "", object) for kind in FACILITIES}

    def usable(kind: str) -> Flags:
        if kind == "customer":
            return data._demands > 0
        return np.asarray((gaps[kind] == "") & (data._capacities[kind] > 0))

    def require(kind: str, direction: str, *links: str, when: Flags | bool = True) -> None:
        arcs = {}
        for link in links:
            if direction == "to":
                arcs[LINKS[link].destination] = data._has_arc[link]
            else:
                arcs[LINKS[link].origin] = data._has_arc[link].T
        joined = np.any([flags @ usable(other) for other, flags in arcs.items()], axis=0)
        fault = f"has no arc {direction} a usable {' or '.join(map(spoken, arcs))}"
        for row, period in np.argwhere(~joined & when & (gaps[kind] == "")):
            gaps[kind][row, period] = fault + "".join(
                _causes(data, other, np.where(flags[row], gaps[other][:, period], ""), 1)
                for other, flags in arcs.items()
                if other in gaps
            )

    # Any supplier takes recycled material, whatever its capacity.
    has_outlet = data._has_arc["recycling_to_supplier"].any(axis=1)
    gaps["recycling_centre"][~has_outlet] = "has no arc to a supplier"
    require("plant", "from", "supplier_to_plant")
    require("distributor", "from", "plant_to_distributor", "repair_to_distributor")
    require("repair_centre", "to", "repair_to_distributor")
    splits = {link.destination: name for name, link in LINKS.items() if link.destination in RATIOS}
    for kind, link in splits.items():
        require("collection_centre", "to", link, when=data._ratios[kind] > 0)
    require("distributor", "to", "distributor_to_customer")
    require("plant", "to", "plant_to_distributor")
    require("supplier", "to", "supplier_to_plant")
    for kind, link in splits.items():
        require(kind, "from", link)
    return gaps


def _cut_off_customers(
    data: LoopData, kind: str, arcs: Flags, amounts: Floats, capacities: Floats, gaps: Texts
) -> Iterator[str]:
    """Customers with arcs to the same facilities must together fit in those."""
    groups: dict[bytes, list[int]] = {}
    for customer, row in enumerate(arcs):
        groups.setdefault(row.tobytes(), []).append(customer)
    for group in groups.values():
        reached = arcs[group[0]]
        needs, totals = amounts[group].sum(axis=0), capacities[reached].sum(axis=0)
        for period in np.flatnonzero(needs > totals):
            if not exceeds(needs[period], totals[period], data._needs["distributor"][period]):
                continue
            names = [repr(data.customers[each]) for each in group if amounts[each, period] > 0]
            who = f"customer{'s' if len(names) > 1 else ''} {', '.join(names[:_MOST_NAMES])}"
            who += f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
            amount = (
                f"period {data.periods[period]}: {_NEEDS[kind]} {number(needs[period])} of {who}"
            )
            if reached.any():
                causes = _causes(data, kind, np.where(reached, gaps[:, period], ""))
                capacity = f"{spoken(kind)} capacity {number(totals[period])}"
                yield f"{amount} exceeds the {capacity} that arcs reach{causes}"
            else:
                yield f"{amount} needs an arc that joins it to a {spoken(kind)}, and there is none"


def _causes(data: LoopData, kind: str, gaps: Texts, most: int = _MOST_NAMES) -> str:
    named = zip(data._names(kind), gaps, strict=True)
    causes = [f"{spoken(kind)} {name!r} {gap}" for name, gap in named if gap]
    return "".join(f"; {cause}" for cause in causes[:most])
