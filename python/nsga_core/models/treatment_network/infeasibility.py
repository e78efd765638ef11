"""Why an instance can have no feasible plan, where bounds on storage, capacity or cost show it."""

from collections.abc import Iterator

import numpy as np

from nsga_core._core.penalties import TOLERANCE
from nsga_core._typing import Flags, Floats
from nsga_core.models.base.report import exceeds, number, within
from nsga_core.models.treatment_network.data import TreatmentData


def reasons(data: TreatmentData) -> Iterator[str]:
    """Each stage takes the earlier ones to have passed, so it is left out if one has failed."""
    if empty := np.flatnonzero(~data._in_class.any(axis=1)).tolist():
        for group in empty:
            yield f"class {data.classes[group]!r} has no treatment centre"
        return
    covered = np.column_stack([data._near[:, each].any(axis=1) for each in data._in_class])
    usable = np.asarray(covered.all(axis=1))
    if not usable.any():
        yield (
            "no collection centre has a treatment centre of every class within the coverage "
            f"radius of {number(data.coverage_radius)}; {data.collection_centres[0]!r} has "
            f"none of class {data.classes[covered[0].argmin()]!r}"
        )
        return
    fits = data._fits & usable
    if oversized := np.flatnonzero(~fits.any(axis=1)).tolist():
        for source in oversized:
            yield _oversized_source(data, source, int(usable.argmax()))
        return
    least_waste = data._delivered.min(axis=1, where=fits[..., None], initial=np.inf).sum(axis=0)
    yield from _storage_shortages(data, usable, least_waste)
    yield from _treatment_shortages(data, least_waste)


def _oversized_source(data: TreatmentData, source: int, centre: int) -> str:
    amount = data._delivered[source, centre]
    storage = data.max_containers[centre] * data.container_size
    kind = within(amount, storage).argmin()
    return (
        f"source {data.sources[source]!r} fits no covered collection centre; it brings "
        f"{data.collection_centres[centre]!r} {number(amount[kind])} of "
        f"{data.waste_types[kind]!r}, whose containers hold {number(storage[kind])}"
    )


def _storage_shortages(data: TreatmentData, usable: Flags, least_waste: Floats) -> Iterator[str]:
    storage = (data.max_containers * data.container_size)[usable].sum(axis=0)
    for name, waste, held in zip(data.waste_types, least_waste, storage, strict=True):
        if exceeds(waste, held, held + len(usable)):
            yield (
                f"waste type {name!r}: at least {number(waste)} is delivered, but the "
                f"containers of all covered collection centres hold {number(held)}"
            )


def _treatment_shortages(data: TreatmentData, least_waste: Floats) -> Iterator[str]:
    least_cost = 0.0
    for name, share, members in zip(data.classes, data.share, data._in_class, strict=True):
        costs, capacity = np.sort(data.treatment_building_cost[members]), data.capacity[members]
        fewest = 1
        for kind, need in enumerate(share * least_waste):
            total = capacity[:, kind].sum()
            if exceeds(need, total, total + len(costs)):
                yield (
                    f"class {name!r}: its share of {data.waste_types[kind]!r} is at least "
                    f"{number(need)}, but its treatment centres take {number(total)}"
                )
            fewest = max(fewest, fewest_to_hold(capacity[:, kind], need))
        least_cost += costs[:fewest].sum()
    if exceeds(least_cost, data.budget):
        yield (
            f"enough treatment centres of every class cost at least {number(least_cost)}, "
            f"above the budget of {number(data.budget)}"
        )


def fewest_to_hold(capacities: Floats, need: float) -> int:
    """A lower bound on how many of the capacities it takes, which is at least one."""
    held = np.cumsum(np.sort(capacities)[::-1] + TOLERANCE)
    return min(int(np.count_nonzero(~within(need, held))) + 1, len(held))
