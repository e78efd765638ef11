"""The energy-portfolio model: its data joined to its searches, check, MILP and plot."""

from collections.abc import Sequence
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from nsga_core.exact.formulation import Formulation
from nsga_core.models.base.plan import Tables
from nsga_core.models.base.report import Report
from nsga_core.models.base.scene import Scene
from nsga_core.models.energy_portfolio import generator, published, terms
from nsga_core.models.energy_portfolio.check import check_plan
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.details import plan_details, plan_outline
from nsga_core.models.energy_portfolio.infeasibility import reasons
from nsga_core.models.energy_portfolio.milp import formulate
from nsga_core.models.energy_portfolio.paper import PaperSearch
from nsga_core.models.energy_portfolio.plan import PortfolioPlan
from nsga_core.models.energy_portfolio.plot import draw_plan
from nsga_core.models.energy_portfolio.scene import plan_scene
from nsga_core.models.energy_portfolio.search import DefaultSearch


class EnergyPortfolio(PortfolioData):
    model = PortfolioPlan.model
    plan_type = PortfolioPlan
    _terms, _example = terms.TERMS, terms.EXAMPLE
    _sizes = generator.SIZES
    _paper_sizes = published.PAPER_SIZES
    _presets = MappingProxyType({"default": DefaultSearch, "paper": PaperSearch})

    def _default_objectives(self, preset: str) -> Sequence[str]:
        """The paper's four, unless the instance has no financing."""
        return [name for name in self.objectives if name != "project_npv" or not self._is_financed]

    def why_infeasible(self) -> str | None:
        return next(reasons(self), None)

    def verify(self, plan: PortfolioPlan, report: Report) -> None:
        check_plan(self, plan, report)

    def _formulate(self, objectives: Sequence[str]) -> Formulation:
        return formulate(self, objectives)

    def _details(self, plan: PortfolioPlan) -> Tables:
        return plan_details(self, plan)

    def _outline(self, plan: PortfolioPlan) -> dict[str, str]:
        return plan_outline(self, plan)

    def _scene(self, plan: PortfolioPlan) -> Scene:
        return plan_scene(self, plan)

    def draw(self, plan: PortfolioPlan, figure: Any) -> None:
        draw_plan(self, plan, figure)

    @classmethod
    def _generate(
        cls, name: str, rng: np.random.Generator, paper: int | None, **sizes: int
    ) -> Self:
        if paper is not None:
            return cls(name=name, **published.paper_data(sizes["periods"]))
        return cls(name=name, **generator.random_data(rng, **sizes))
