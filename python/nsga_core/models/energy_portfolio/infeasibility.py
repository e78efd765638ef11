"""Reasons why no plan can be feasible, from bounds on the energy and on the money."""

from collections.abc import Iterator

import numpy as np

from nsga_core._core.penalties import TOLERANCE
from nsga_core._typing import Flags, Floats
from nsga_core.models.base.report import number
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.fleet import without_nulls


def reasons(data: PortfolioData) -> Iterator[str]:
    yield from _lack_of_energy(data)
    yield from _lack_of_money(data)


def _lack_of_energy(data: PortfolioData) -> Iterator[str]:
    installed = data._fleet.installed()
    yields = data.availability[:, None] * without_nulls(data.efficiency, 1)[:, :, None]
    for period, area in np.argwhere(
        (_exceeds(data.demand, 0 * data.demand) & ~installed.any(axis=0)).T
    ):
        yield (
            f"period {data.periods[period]!r}: {data.areas[area]!r} has a demand of "
            f"{number(data.demand[area, period])}, but no plant can be in service there by then"
        )
    in_area = np.minimum(installed, yields).sum(axis=0)
    for most, limit in (
        (installed.sum(axis=0), "that all plants built by then could generate"),
        (in_area, "that its plants could generate from the resources available"),
    ):
        for period, area in np.argwhere(_exceeds(data.demand, most).T):
            yield (
                f"period {data.periods[period]!r}: the demand of {data.areas[area]!r}, "
                f"{number(data.demand[area, period])}, exceeds the "
                f"{number(most[area, period])} {limit}"
            )
    best_yield = np.where(installed > 0, yields, 0).max(axis=1)
    most = np.minimum(installed.sum(axis=1), best_yield).sum(axis=0)
    demand = data.demand.sum(axis=0)
    for period in np.flatnonzero(_exceeds(demand, most)):
        yield (
            f"period {data.periods[period]!r}: the demand of all areas, "
            f"{number(demand[period])}, exceeds the {number(most[period])} that the plants "
            "could generate from the resources available"
        )


def _lack_of_money(data: PortfolioData) -> Iterator[str]:
    """Demand beyond the existing plants needs one more, and enough at the best price by size."""
    capacity, plant_cost = data._fleet.capacity, without_nulls(data.plant_cost)
    one_plant, by_size = (
        np.minimum.accumulate(np.where(capacity > 0, cost, 1e200).min(axis=0), axis=1)
        for cost in (plant_cost, plant_cost / np.maximum(capacity, 1e-100))
    )
    existing = data._fleet.existing.sum(axis=0)
    cheapest = np.maximum(one_plant, by_size * (data.demand - existing))
    least = np.where(_exceeds(data.demand, existing), cheapest, 0)
    needed = np.maximum.accumulate(least, axis=1).sum(axis=0)
    limit = (data.max_bonds + data.max_stock + data.max_loans).cumsum()
    for period in np.flatnonzero(_exceeds(needed, limit)):
        yield (
            f"period {data.periods[period]!r}: the plants needed by then cost at least "
            f"{number(needed[period])}, but only {number(limit[period])} can be raised"
        )


def _exceeds(need: Floats, most: Floats) -> Flags:
    """Allows for the check's tolerance on both sides."""
    return np.asarray(need > most + 4 * TOLERANCE * np.maximum(most, 1))
