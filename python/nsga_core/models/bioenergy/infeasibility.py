"""Reasons why no plan can be feasible. Each relaxes the model, so none refuses a feasible one."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._errors import counted
from nsga_core.models.base.report import exceeds, number
from nsga_core.models.bioenergy.data import BioenergyData


def reasons(data: BioenergyData) -> Iterator[str]:
    sites = data._can_haul.any(axis=0) & data._can_link.any(axis=1) & data._can_build.any(axis=1)
    centres, markets = data._can_haul[:, sites].any(axis=1), data._can_link[sites].any(axis=0)
    plants = min(int(sites.sum()), int(np.count_nonzero(data.vehicle_capacity)))
    largest = np.where(data._can_build, data.plant_capacity, 0).max(axis=1)[sites]
    capacity = np.sort(largest)[::-1][:plants].sum()
    can_make = np.asarray(data._can_make[:, data._can_build[sites].any(axis=0)].any(axis=1))
    fleet, scale = data.vehicle_capacity.sum(), data._scale
    stock = data.opening_stock[centres].sum()

    overflow = np.maximum(data.opening_stock - data.max_storage, 0)
    for centre in np.flatnonzero(~centres):
        if exceeds(data.opening_stock[centre], data.max_storage[centre], scale):
            yield (
                f"centre {data.centres[centre]!r}: opening_stock "
                f"{number(data.opening_stock[centre])} exceeds max_storage "
                f"{number(data.max_storage[centre])}, and no plant can take the rest"
            )
    for t, period in enumerate(data.periods):
        place, need, demand = f"period {period!r}", data._need[t], data.demand[:, t]
        if demand.any() and not sites.any():
            yield (
                f"{place}: demand is {number(demand.sum())}, but no site has both a centre "
                "within its haul_limit and a market within its link_limit"
                + ("" if data._can_build.all() else ", and a size that it can have")
            )
        for product in np.flatnonzero((demand > 0) & ~can_make[:, t]).tolist():
            yield (
                f"{place}: no site within reach can have a size that makes "
                f"{data.products[product]!r}"
            )
        if exceeds(need, fleet, scale):
            yield (
                f"{place}: demand needs {number(need)} tonnes of biomass, "
                f"but the vehicles can carry {number(fleet)}"
            )
        if exceeds(demand.sum(), capacity, scale * data.conversion.max()):
            bound = ", as each needs a vehicle" if plants < sites.sum() else ""
            yield (
                f"{place}: demand {number(demand.sum())} exceeds plant capacity {number(capacity)} "
                f"({counted(plants, 'plants')} of the largest size{bound})"
                + _cut_off("site", data.sites, ~sites)
            )
        for product, room in enumerate(data.max_delivery[:, markets, t].sum(axis=1)):
            if exceeds(demand[product], room, scale * data.conversion[product]):
                yield (
                    f"{place}: demand {number(demand[product])} for {data.products[product]!r} "
                    f"exceeds the {number(room)} that the markets within reach can take"
                    + _cut_off("market", data.markets, ~markets)
                )
        supply = stock + data.available[centres, t].sum()
        if exceeds(need, supply, scale):
            yield (
                f"{place}: demand needs {number(need)} tonnes of biomass, but at most "
                f"{number(supply)} can be gathered or in stock within reach of a site"
                + _cut_off("centre", data.centres, ~centres)
            )
        if exceeds(overflow.sum(), need, scale) and t == 0:
            yield (
                f"{place}: {number(overflow.sum())} tonnes of opening_stock do not fit in "
                f"max_storage, but demand takes only {number(need)}"
            )
        stock = min(max(supply - need, 0), data.max_storage[centres].sum())
        stock *= 1 - data.stock_loss[centres].min(initial=1)


def _cut_off(kind: str, names: Sequence[str], is_cut_off: ArrayLike) -> str:
    found = list(compress(names, np.ravel(is_cut_off)))
    if not found:
        return ""
    others = f", like {len(found) - 1:,} more" if len(found) > 1 else ""
    return f"; {kind} {found[0]!r} is cut off{others}"
