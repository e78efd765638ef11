"""The treatment-network model: its data joined to its searches, check, MILP and plot."""

from collections.abc import Sequence
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from nsga_core.exact.formulation import Formulation
from nsga_core.models.base.plan import Tables
from nsga_core.models.base.report import Report
from nsga_core.models.base.scene import Scene
from nsga_core.models.treatment_network import generator, terms
from nsga_core.models.treatment_network.check import check_plan
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.details import plan_details, plan_outline
from nsga_core.models.treatment_network.infeasibility import reasons
from nsga_core.models.treatment_network.milp import formulate
from nsga_core.models.treatment_network.paper import PaperSearch
from nsga_core.models.treatment_network.plan import TreatmentPlan
from nsga_core.models.treatment_network.plot import draw_plan
from nsga_core.models.treatment_network.scene import plan_scene
from nsga_core.models.treatment_network.search import DefaultSearch


class TreatmentNetwork(TreatmentData):
    model = TreatmentPlan.model
    plan_type = TreatmentPlan
    _terms, _example = terms.TERMS, terms.EXAMPLE
    _sizes = generator.SIZES
    _paper_sizes = generator.PAPER_SIZES
    _presets = MappingProxyType({"default": DefaultSearch, "paper": PaperSearch})

    def why_infeasible(self) -> str | None:
        return next(reasons(self), None)

    def verify(self, plan: TreatmentPlan, report: Report) -> None:
        check_plan(self, plan, report)

    def _formulate(self, objectives: Sequence[str]) -> Formulation:
        return formulate(self, objectives)

    def _details(self, plan: TreatmentPlan) -> Tables:
        return plan_details(self, plan)

    def _outline(self, plan: TreatmentPlan) -> dict[str, str]:
        return plan_outline(plan)

    def _scene(self, plan: TreatmentPlan) -> Scene:
        return plan_scene(self, plan)

    def draw(self, plan: TreatmentPlan, figure: Any) -> None:
        draw_plan(self, plan, figure)

    @classmethod
    def _generate(
        cls, name: str, rng: np.random.Generator, paper: int | None, **sizes: int
    ) -> Self:
        return cls(name=name, **generator.random_data(rng, paper is not None, **sizes))
