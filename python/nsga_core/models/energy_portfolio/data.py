"""The data of an energy-portfolio instance, and the plain reasons for which it can have no plan."""

import math
from dataclasses import dataclass

import numpy as np

from nsga_core._core.penalties import TOLERANCE
from nsga_core._errors import InputError
from nsga_core._typing import Flags, Floats
from nsga_core.models.base.report import number
from nsga_core.models.base.schema import LARGEST, NO_LIMIT, Names, names, quantity
from nsga_core.models.formats.storable import StorableInstance

MAX_CELLS = 2_000_000
_PLANT = ("sources", "areas", "periods")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PortfolioData(StorableInstance):
    sources: Names = names()
    areas: Names = names()
    periods: Names = names()

    plant_cost: Floats = quantity(*_PLANT)
    capacity: Floats = quantity(*_PLANT)
    operating_cost: Floats = quantity(*_PLANT, default=0)
    generation_cost: Floats = quantity(*_PLANT, default=0)
    efficiency: Floats = quantity("sources", "areas", default=1, low=1e-6, high=1e6)
    availability: Floats = quantity("sources", "periods", default=NO_LIMIT)
    emissions: Floats = quantity("sources", default=0)
    jobs: Floats = quantity("sources", default=0)

    demand: Floats = quantity("areas", "periods")
    price: Floats = quantity("areas", "periods", default=0)

    # Rates are fractions, and their upper bound catches one that is given in per cent.
    bond_rate: Floats = quantity("periods", high=1)
    loan_rate: Floats = quantity("periods", high=1)
    share_price: Floats = quantity("periods", low=1e-6)
    book_value: Floats = quantity("periods", low=1e-6)
    max_bonds: Floats = quantity("periods", default=NO_LIMIT)
    max_stock: Floats = quantity("periods", default=NO_LIMIT)
    max_loans: Floats = quantity("periods", default=NO_LIMIT)

    discount_rate: float = quantity(high=1)
    reinvestment_rate: float = quantity(default=0, high=1)
    tax_rate: float = quantity(default=0, high=1)
    return_on_book_value: float = quantity(high=1)
    payout: float = quantity(default=0, high=1)
    bond_payments: float = quantity(default=1, low=1, high=366, whole=True)
    loan_payments: float = quantity(default=1, low=1, high=366, whole=True)
    loan_term: float = quantity(low=1, high=1000, whole=True)
    max_raise: float = quantity(default=1, low=1, high=100)

    def __post_init__(self) -> None:
        require_size(len(self.sources), len(self.areas), len(self.periods))
        super().__post_init__()

    @property
    def objectives(self) -> dict[str, str]:
        return {"npv": "max", "emissions": "min", "jobs": "max", "cost_of_capital": "min"}

    def _validate(self) -> None:
        if len(self.periods) * math.log1p(self.reinvestment_rate) > math.log(LARGEST):
            raise InputError(
                f"reinvestment_rate: {self.reinvestment_rate:g} over {len(self.periods):,} periods "
                f"would multiply money by more than {LARGEST:g}"
            )

    def why_infeasible(self) -> str | None:
        return self._lack_of_energy() or self._lack_of_money()

    def _lack_of_energy(self) -> str | None:
        standing = self.capacity.cumsum(axis=2)
        yields = self.availability[:, None] * self.efficiency[:, :, None]
        in_area = np.minimum(standing, yields).sum(axis=0)
        for most, limit in (
            (standing.sum(axis=0), "that all plants built by then could generate"),
            (in_area, "that its plants could generate from the resources available"),
        ):
            for period, area in np.argwhere(_beyond(self.demand, most).T)[:1]:
                return (
                    f"period {self.periods[period]!r}: the demand of {self.areas[area]!r}, "
                    f"{number(self.demand[area, period])}, exceeds the "
                    f"{number(most[area, period])} {limit}"
                )
        best_yield = np.where(standing > 0, yields, 0).max(axis=1)
        most = np.minimum(standing.sum(axis=1), best_yield).sum(axis=0)
        demand = self.demand.sum(axis=0)
        for period in np.flatnonzero(_beyond(demand, most))[:1]:
            return (
                f"period {self.periods[period]!r}: the demand of all areas, "
                f"{number(demand[period])}, exceeds the {number(most[period])} that the plants "
                "could generate from the resources available"
            )
        return None

    def _lack_of_money(self) -> str | None:
        """An area with demand needs one plant at least, and enough at the best price by size."""
        exists = self.capacity > 0
        one_plant, by_size = (
            np.minimum.accumulate(np.where(exists, cost, 1e200).min(axis=0), axis=1)
            for cost in (self.plant_cost, self.plant_cost / np.maximum(self.capacity, 1e-100))
        )
        least = np.where(self.demand > TOLERANCE, np.maximum(one_plant, by_size * self.demand), 0)
        needed = np.maximum.accumulate(least, axis=1).sum(axis=0)
        limit = (self.max_bonds + self.max_stock + self.max_loans).cumsum()
        for period in np.flatnonzero(_beyond(needed, limit))[:1]:
            return (
                f"period {self.periods[period]!r}: the plants needed by then cost at least "
                f"{number(needed[period])}, but only {number(limit[period])} can be raised"
            )
        return None


def _beyond(need: Floats, most: Floats) -> Flags:
    """Allows for the check's tolerance on both sides."""
    return np.asarray(need > most + 4 * TOLERANCE * np.maximum(most, 1))


def require_size(sources: int, areas: int, periods: int) -> None:
    if sources * areas * periods > MAX_CELLS:
        raise InputError(
            f"{sources:,} sources, {areas:,} areas and {periods:,} periods make "
            f"{sources * areas * periods:,} possible plants, over the limit of {MAX_CELLS:,}"
        )
