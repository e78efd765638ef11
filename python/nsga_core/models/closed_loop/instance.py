"""The closed-loop model: its data joined to its searches, check, MILP, reader and plot."""

from collections.abc import Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from nsga_core.exact.formulation import Formulation
from nsga_core.models.base.plan import Tables
from nsga_core.models.base.report import Report
from nsga_core.models.base.scene import Scene
from nsga_core.models.closed_loop import generator, public_instances, terms
from nsga_core.models.closed_loop.check import check_plan
from nsga_core.models.closed_loop.coefficients import Coefficients
from nsga_core.models.closed_loop.data import OBJECTIVES, PRINTED_OBJECTIVES, LoopData
from nsga_core.models.closed_loop.details import plan_details, plan_outline
from nsga_core.models.closed_loop.infeasibility import reasons
from nsga_core.models.closed_loop.milp import formulate
from nsga_core.models.closed_loop.paper import PaperSearch
from nsga_core.models.closed_loop.plan import LoopPlan
from nsga_core.models.closed_loop.plot import draw_plan
from nsga_core.models.closed_loop.scene import plan_scene
from nsga_core.models.closed_loop.search import DefaultSearch


class ClosedLoop(LoopData):
    model = LoopPlan.model
    plan_type = LoopPlan
    _terms, _example = terms.TERMS, terms.EXAMPLE
    _sizes = generator.SIZES
    _paper_sizes = generator.PAPER_SIZES
    _presets = MappingProxyType({"default": DefaultSearch, "paper": PaperSearch})

    @cached_property
    def _coefficients(self) -> Coefficients:
        return Coefficients(self)

    def _default_objectives(self, preset: str) -> Sequence[str]:
        pillars = ("cost", "impact", "jobs")
        if preset != "paper":
            return pillars
        spreads = PRINTED_OBJECTIVES if self._has_printed_spreads else list(OBJECTIVES)[3:]
        return (*pillars, *(name for name in spreads if name in self.objectives))

    def why_infeasible(self) -> str | None:
        return next(reasons(self), None)

    def verify(self, plan: LoopPlan, report: Report) -> None:
        check_plan(self, plan, report)

    def _formulate(self, objectives: Sequence[str]) -> Formulation:
        return formulate(self, objectives)

    def _details(self, plan: LoopPlan) -> Tables:
        return plan_details(self, self._coefficients, plan)

    def _outline(self, plan: LoopPlan) -> dict[str, str]:
        return plan_outline(self, plan)

    def _scene(self, plan: LoopPlan) -> Scene:
        return plan_scene(self, plan)

    def draw(self, plan: LoopPlan, figure: Any) -> None:
        draw_plan(self, plan, figure)

    @classmethod
    def _generate(
        cls, name: str, rng: np.random.Generator, paper: int | None, **sizes: int
    ) -> Self:
        return cls(name=name, **generator.random_data(rng, **sizes))

    @classmethod
    def _read_public(cls, name: str, content: Any) -> Self | None:
        data = public_instances.read(content)
        return None if data is None else cls(name=name, **data)
