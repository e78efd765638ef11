"""The MILP. Its arrays go by period, then area, then source or kind of capital."""

import math

import numpy as np

from nsga_core.exact.formulation import Formulation
from nsga_core.exact.program import Program
from nsga_core.kernels._arrays import Floats
from nsga_core.models.energy_portfolio.coefficients import coefficients_of
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.decisions import Decisions
from nsga_core.models.energy_portfolio.plan import PortfolioPlan


class PortfolioFormulation(Formulation):
    def __init__(self, data: PortfolioData) -> None:
        self._data = data
        self._terms = terms = coefficients_of(data)
        # The solver's tolerances are absolute, and a plant may cost billions.
        self._energy_unit = _unit(terms.demand if terms.demand.any() else terms.capacity)
        self._money_unit = _unit(terms.plant_cost)
        self.program = program = Program()
        self._built = program.binaries("built", terms.capacity.shape, high=terms.capacity > 0)
        self._energy = program.variables("energy", terms.capacity.shape)
        limit = terms.money_limit / self._money_unit
        self._capital = program.variables("capital", limit.shape, high=limit)
        self._limit_generation()
        self._pay_for_plants()
        self._state_objectives()

    def _limit_generation(self) -> None:
        program, terms, unit = self.program, self._terms, self._energy_unit
        demand = terms.demand / unit
        program.add(program.rows("demand", demand.shape, low=demand)[:, :, None], self._energy)
        period, source = np.nonzero(np.isfinite(terms.availability))
        rows = program.rows(
            "availability", period.shape, high=terms.availability[period, source] / unit
        )
        program.add(rows[:, None], self._energy[period, :, source], terms.usage.T[source])

        standing = program.rows("capacity", terms.capacity.shape, high=0)
        program.add(standing, self._energy)
        # Towards its area's demand a plant counts with no more than that demand. This follows from
        # the other rows once plants are whole, but stops a sliver of one from serving a small area.
        cover = program.rows("cover", demand.shape, low=demand)
        for now, available in enumerate(terms.availability):
            usable = np.minimum(terms.capacity[: now + 1], available / terms.usage) / unit
            program.add(standing[now], self._built[: now + 1], -usable)
            useful = np.minimum(usable, demand[now, :, None])
            program.add(cover[now, :, None], self._built[: now + 1], useful)

    def _pay_for_plants(self) -> None:
        program, cost = self.program, self._terms.plant_cost / self._money_unit
        funds = program.rows("funds", cost.shape[:1], equal=0)
        program.add(funds[:, None], self._capital)
        self._surplus = None
        if self._data.max_raise == 1:  # then each plant raises just its cost
            program.add(funds[:, None, None], self._built, -cost)
            return
        self._raised = raised = program.variables("raised", cost.shape[:2])
        self._surplus = surplus = program.variables("surplus", cost.shape[:2])
        program.add(funds[:, None], raised, -1)
        most = program.rows("max_raise", raised.shape, high=0)
        program.add(most, raised)
        program.add(most[:, :, None], self._built, -self._data.max_raise * cost)
        balance = program.rows("balance", raised.shape, equal=0)
        program.add(balance, surplus)
        program.add(balance[1:], surplus[:-1], -1)
        program.add(balance, raised, -1)
        program.add(balance[:, :, None], self._built, cost)

    def _state_objectives(self) -> None:
        program, terms = self.program, self._terms
        npv = program.objective("npv")
        npv.constant = terms.sales_npv
        npv.add(self._built, terms.plant_npv)
        npv.add(self._energy, terms.energy_npv * self._energy_unit)
        npv.add(self._capital, terms.money_npv * self._money_unit)
        program.objective("emissions").add(self._energy, terms.emissions * self._energy_unit)
        program.objective("jobs").add(self._energy, terms.jobs * self._energy_unit)
        program.objective("cost_of_capital").add(self._capital, terms.money_cost)
        program.divisor("cost_of_capital").add(self._capital)

    def plan(self, x: Floats) -> PortfolioPlan:
        terms, built = self._terms, x[self._built] > 0.5
        energy, capital = (np.where(x[c] > 1e-10, x[c], 0) for c in (self._energy, self._capital))
        energy = np.minimum(energy * self._energy_unit, (built * terms.capacity).cumsum(axis=0))
        raised = spent = (built * terms.plant_cost).sum(axis=2)
        if self._surplus is not None:
            raised = np.clip(x[self._raised] * self._money_unit, 0, terms.max_raise * spent)
        return Decisions(built, energy, raised, capital).plan(self._data)

    def values(self, plan: PortfolioPlan) -> Floats:
        built, energy, raised, capital = Decisions.of(self._data, plan)
        x = np.zeros(self.program.size)
        x[self._built] = built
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
