"""A plan as arrays, which is how the searches and the MILP hold it."""

from typing import NamedTuple, Self

import numpy as np

from nsga_core._typing import Flags, Floats
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.fleet import without_nulls
from nsga_core.models.energy_portfolio.plan import KINDS, Generation, Plant, PortfolioPlan


class Decisions(NamedTuple):
    """Money has the same terms for every plant of a period, so only its sums matter."""

    built: Flags  # by period, area and source
    energy: Floats  # likewise
    raised: Floats  # by period and area
    capital: Floats  # by period and kind

    @classmethod
    def of(cls, data: PortfolioData, plan: PortfolioPlan) -> Self:
        periods, areas, sources = (data._positions[s] for s in ("periods", "areas", "sources"))
        shape = len(periods), len(areas), len(sources)
        built, energy = np.zeros(shape, bool), np.zeros(shape)
        raised, capital = np.zeros(shape[:2]), np.zeros((len(periods), len(KINDS)))
        for plant in plan.plants:
            period, area = periods[plant.period], areas[plant.area]
            built[period, area, sources[plant.source]] = True
            raised[period, area] += plant.bonds + plant.stock + plant.loans
            capital[period] += plant.bonds, plant.stock, plant.loans
        for row in plan.generation:
            energy[periods[row.period], areas[row.area], sources[row.source]] += row.energy
        if not data._is_financed:
            raised = (built * without_nulls(data.plant_cost.T)).sum(axis=2)
            capital[:] = np.outer(raised.sum(axis=1), [1, 0, 0])
        return cls(built, energy, raised, capital)

    def plan(self, data: PortfolioData) -> PortfolioPlan:
        """An area's plants share its money by their cost, and each gets the period's mix."""
        raised = self.raised * data._is_financed
        by_plant = _shares(self.built * without_nulls(data.plant_cost.T)) * raised[:, :, None]
        money = by_plant[self.built][:, None] * _shares(self.capital)[self.built.nonzero()[0]]
        sources, areas, periods = data.sources, data.areas, data.periods
        plants = zip(np.argwhere(self.built).tolist(), money.tolist(), strict=True)
        running = self.energy > 0
        outputs = zip(np.argwhere(running).tolist(), self.energy[running].tolist(), strict=True)
        return PortfolioPlan(
            plants=[
                Plant(
                    source=sources[source],
                    area=areas[area],
                    period=periods[period],
                    bonds=bonds,
                    stock=stock,
                    loans=loans,
                )
                for (period, area, source), (bonds, stock, loans) in plants
            ],
            generation=[
                Generation(
                    source=sources[source], area=areas[area], period=periods[period], energy=energy
                )
                for (period, area, source), energy in outputs
            ],
        )


def _shares(amounts: Floats) -> Floats:
    totals = amounts.sum(axis=-1, keepdims=True)
    return np.asarray(amounts / np.where(totals > 0, totals, 1))
