"""The bioenergy model: its data joined to its searches, check, MILP and plot."""

from collections.abc import Sequence
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from nsga_core.exact.formulation import Formulation
from nsga_core.models.base.plan import Tables
from nsga_core.models.base.report import Report
from nsga_core.models.base.scene import Scene
from nsga_core.models.bioenergy import generator, terms
from nsga_core.models.bioenergy.check import check_plan
from nsga_core.models.bioenergy.data import BioenergyData
from nsga_core.models.bioenergy.details import plan_details, plan_outline
from nsga_core.models.bioenergy.infeasibility import reasons
from nsga_core.models.bioenergy.milp import formulate
from nsga_core.models.bioenergy.paper import PaperSearch
from nsga_core.models.bioenergy.plan import BioenergyPlan
from nsga_core.models.bioenergy.plot import draw_plan
from nsga_core.models.bioenergy.scene import plan_scene
from nsga_core.models.bioenergy.search import DefaultSearch


class Bioenergy(BioenergyData):
    model = BioenergyPlan.model
    plan_type = BioenergyPlan
    _terms, _example = terms.TERMS, terms.EXAMPLE
    _sizes = generator.SIZES
    _paper_sizes = generator.PAPER_SIZES
    _presets = MappingProxyType({"default": DefaultSearch, "paper": PaperSearch})

    def why_infeasible(self) -> str | None:
        return next(reasons(self), None)

    def verify(self, plan: BioenergyPlan, report: Report) -> None:
        check_plan(self, plan, report)

    def _formulate(self, objectives: Sequence[str]) -> Formulation:
        return formulate(self, objectives)

    def _details(self, plan: BioenergyPlan) -> Tables:
        return plan_details(self, plan)

    def _outline(self, plan: BioenergyPlan) -> dict[str, str]:
        return plan_outline(plan)

    def _scene(self, plan: BioenergyPlan) -> Scene:
        return plan_scene(self, plan)

    def draw(self, plan: BioenergyPlan, figure: Any) -> None:
        draw_plan(self, plan, figure)

    @classmethod
    def _generate(
        cls, name: str, rng: np.random.Generator, paper: int | None, **sizes: int
    ) -> Self:
        # The paper's vehicles have no capacity.
        return cls(name=name, **generator.random_data(rng, paper is None, **sizes))
