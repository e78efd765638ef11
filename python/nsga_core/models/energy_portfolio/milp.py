"""The MILP. Its arrays go by period, then area, then source or kind of capital."""

import math
from collections.abc import Sequence

import numpy as np

from nsga_core._typing import Floats
from nsga_core.exact.formulation import Formulation
from nsga_core.exact.program import Positions, Program
from nsga_core.models.energy_portfolio.coefficients import coefficients_of
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.decisions import Decisions
from nsga_core.models.energy_portfolio.plan import PortfolioPlan


def formulate(data: PortfolioData, objectives: Sequence[str]) -> Formulation:
    """The same for any objectives, since none needs variables of its own."""
    return PortfolioFormulation(data)


class PortfolioFormulation(Formulation):
    def __init__(self, data: PortfolioData) -> None:
        self._data = data
        self._terms = terms = coefficients_of(data)
        # The solver's tolerances are absolute, and a plant may cost billions.
        self._energy_unit = _unit(terms.demand if terms.demand.any() else terms.capacity)
        self._money_unit = _unit(terms.plant_cost)
        self.program = program = Program()
        # Branching on how many are built so far settles far more than on whether one is built.
        exists = terms.capacity > 0
        most = exists.cumsum(axis=0)
        self._count = program.variables("count", most.shape, high=most, whole=True)
        built = program.rows("built", most.shape, low=0, high=exists)
        self._add_by_plant(built, np.ones(most.shape))
        self._energy = program.variables("energy", terms.capacity.shape)
        limit = terms.money_limit / self._money_unit
        self._capital = program.variables("capital", limit.shape, high=limit)
        self._limit_generation()
        self._pay_for_plants()
        self._state_objectives()

    def _add_by_plant(self, rows: Positions, amounts: Floats) -> None:
        """To each row, its plant's amount if that is built."""
        self.program.add(rows, self._count, amounts)
        self.program.add(rows[1:], self._count[:-1], -amounts[1:])

    def _limit_generation(self) -> None:
        program, terms, unit = self.program, self._terms, self._energy_unit
        demand = terms.demand / unit
        most = demand + terms.max_unsold / unit
        supply = program.rows("demand", demand.shape, low=demand, high=most)
        program.add(supply[:, :, None], self._energy)
        period, source = np.nonzero(np.isfinite(terms.availability))
        limit = terms.availability[period, source] / unit
        rows = program.rows("availability", period.shape, high=limit)
        program.add(rows[:, None], self._energy[period, :, source], terms.usage.T[source])

        capacity = program.rows("capacity", terms.capacity.shape, high=terms.existing / unit)
        program.add(capacity, self._energy)
        # Towards the demand that existing plants leave, a new one counts with no more than that.
        # This follows from the other rows for integer plants, but tightens the linear relaxation.
        left = np.maximum(terms.demand - terms.existing.sum(axis=2), 0) / unit
        cover = program.rows("cover", left.shape, low=left)
        for now, available in enumerate(terms.availability):
            counts = self._count[: now + 1]
            age = np.arange(now, -1, -1)[:, None, None] - terms.lead_time
            serving = terms.capacity[: now + 1] * ((age >= 0) & (age < terms.lifetime))
            usable = np.minimum(
                np.minimum(serving, available / terms.usage) / unit, most[now, :, None]
            )
            useful = _by_count(np.minimum(usable, left[now, :, None]))
            program.add(capacity[now], counts, -_by_count(usable))
            program.add(cover[now, :, None], counts, useful)

    def _pay_for_plants(self) -> None:
        program, cost = self.program, self._terms.plant_cost / self._money_unit
        funds = program.rows("funds", cost.shape[:1], equal=0)
        program.add(funds[:, None], self._capital)
        self._surplus = None
        if self._data.max_raise == 1:  # then each plant raises just its cost
            self._add_by_plant(funds[:, None, None], -cost)
            return
        self._raised = raised = program.variables("raised", cost.shape[:2])
        self._surplus = surplus = program.variables("surplus", cost.shape[:2])
        program.add(funds[:, None], raised, -1)
        most = program.rows("max_raise", raised.shape, high=0)
        program.add(most, raised)
        self._add_by_plant(most[:, :, None], -self._data.max_raise * cost)
        balance = program.rows("balance", raised.shape, equal=0)
        program.add(balance, surplus)
        program.add(balance[1:], surplus[:-1], -1)
        program.add(balance, raised, -1)
        self._add_by_plant(balance[:, :, None], cost)

    def _state_objectives(self) -> None:
        program, terms = self.program, self._terms
        for name, by_plant in (("npv", terms.plant_npv), ("project_npv", terms.plant_project_npv)):
            npv = program.objective(name)
            npv.constant = terms.fixed_npv
            npv.add(self._count, _by_count(by_plant * (terms.capacity > 0)))
            npv.add(self._energy, terms.energy_npv * self._energy_unit)
        program.objective("npv").add(self._capital, terms.money_npv * self._money_unit)
        program.objective("emissions").add(self._energy, terms.emissions * self._energy_unit)
        program.objective("jobs").add(self._energy, terms.jobs * self._energy_unit)
        program.objective("cost_of_capital").add(self._capital, terms.money_cost)
        program.divisor("cost_of_capital").add(self._capital)

    def plan(self, x: Floats) -> PortfolioPlan:
        terms, built = self._terms, np.diff(x[self._count], axis=0, prepend=0) > 0.5
        energy, capital = (np.where(x[c] > 1e-10, x[c], 0) for c in (self._energy, self._capital))
        energy = np.minimum(energy * self._energy_unit, self._data._fleet.installed(built.T).T)
        raised = spent = (built * terms.plant_cost).sum(axis=2)
        if self._surplus is not None:
            raised = np.clip(x[self._raised] * self._money_unit, 0, terms.max_raise * spent)
        return Decisions(built, energy, raised, capital).plan(self._data)

    def values(self, plan: PortfolioPlan) -> Floats:
        built, energy, raised, capital = Decisions.of(self._data, plan)
        x = np.zeros(self.program.size)
        x[self._count] = built.cumsum(axis=0)
        x[self._energy] = energy / self._energy_unit
        x[self._capital] = capital / self._money_unit
        if self._surplus is not None:
            spent = (built * self._terms.plant_cost).sum(axis=2)
            x[self._raised] = raised / self._money_unit
            x[self._surplus] = np.maximum((raised - spent).cumsum(axis=0), 0) / self._money_unit
        return x


def _unit(amounts: Floats) -> float:
    """A power of two in which a typical amount is about a thousand."""
    typical = float(np.median(amounts[amounts > 0])) if amounts.any() else 1000
    return math.ldexp(1, max(math.frexp(typical)[1] - 10, -10))


def _by_count(by_plant: Floats) -> Floats:
    """Coefficients on the numbers of plants built so far, from those on single plants."""
    return -np.diff(by_plant, axis=0, append=0)
