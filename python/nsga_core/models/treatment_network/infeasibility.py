"""Why an instance can have no feasible plan, where bounds on storage, capacity or cost show it."""

from collections.abc import Iterator
from itertools import compress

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
    if cut_off := np.flatnonzero(~data._can_serve.any(axis=1)).tolist():
        for source in cut_off:
            yield _cut_off_source(data, source)
        return
    covered = np.column_stack([data._near[:, each].any(axis=1) for each in data._in_class])
    usable = np.asarray(covered.all(axis=1))
    reach = "that it has a road to"
    if np.isfinite(data.coverage_radius):
        reach = f"within the coverage radius of {number(data.coverage_radius)}"
    if not usable.any():
        yield (
            f"no collection centre has a treatment centre of every class {reach}; "
            f"{data.collection_centres[0]!r} has none of class "
            f"{data.classes[covered[0].argmin()]!r}"
        )
        return
    for centre in np.flatnonzero(data.collection_existing & ~usable):
        yield (
            f"the existing collection centre {data.collection_centres[centre]!r} has no treatment "
            f"centre of class {data.classes[covered[centre].argmin()]!r} {reach}"
        )
    fits = data._fits & usable
    if unserved := np.flatnonzero(~fits.any(axis=1)).tolist():
        for source in unserved:
            if (candidates := data._can_serve[source] & usable).any():
                yield _oversized_source(data, source, int(candidates.argmax()))
            else:
                yield (
                    f"source {data.sources[source]!r} is cut off: no collection centre that can "
                    f"serve it has a treatment centre of every class {reach}"
                )
        return
    least_waste = data._delivered.min(axis=1, where=fits[..., None], initial=np.inf).sum(axis=0)
    yield from _storage_shortages(data, usable, least_waste)
    yield from _treatment_shortages(data, least_waste)


def _cut_off_source(data: TreatmentData, source: int) -> str:
    start = f"source {data.sources[source]!r} is cut off"
    paired = np.flatnonzero(np.isfinite(data.assignment_cost[source]))
    if not len(paired):
        return f"{start}: its assignment_cost is null for every collection centre"
    centre = paired[0]
    group, kind = np.argwhere(data._is_cut_off[:, centre] & (data._delivered[source, centre] > 0))[
        0
    ]
    return (
        f"{start}: none of its collection centres has routes for all its waste; "
        f"{data.collection_centres[centre]!r} has none for {data.waste_types[kind]!r} "
        f"to class {data.classes[group]!r}"
    )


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
    least_cost, is_reached = 0.0, np.asarray(data._has_route.any(axis=0))
    for name, share, members in zip(data.classes, data._shares, data._in_class, strict=True):
        costs, existing = data.treatment_building_cost[members], data.treatment_existing[members]
        capacity = np.where(is_reached[members], data.capacity[members], 0)
        fewest = 1
        for kind, need in enumerate(share * least_waste):
            total = capacity[:, kind].sum()
            if exceeds(need, total, total + len(costs)):
                cut_off = list(compress(data.treatment_centres, members & ~is_reached[:, kind]))
                yield (
                    f"class {name!r}: its share of {data.waste_types[kind]!r} is at least "
                    f"{number(need)}, but its treatment centres take {number(total)}"
                    + "".join(f"; no route leads to {name!r}" for name in cut_off[:3])
                )
            fewest = max(fewest, fewest_to_hold(capacity[:, kind], need))
        new = max(fewest - int(existing.sum()), 0)
        least_cost += costs[existing].sum() + np.sort(costs[~existing])[:new].sum()
    if exceeds(least_cost, data.budget):
        included = ", the existing ones included," if data.treatment_existing.any() else ""
        yield (
            f"enough treatment centres of every class{included} cost at least "
            f"{number(least_cost)}, above the budget of {number(data.budget)}"
        )


def fewest_to_hold(capacities: Floats, need: float) -> int:
    """A lower bound on how many of the capacities it takes, which is at least one."""
    held = np.cumsum(np.sort(capacities)[::-1] + TOLERANCE)
    return min(int(np.count_nonzero(~within(need, held))) + 1, len(held))
