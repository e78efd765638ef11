"""The waste-routing model: its data joined to its searches, check, readers and plot."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from nsga_core._errors import InputError, require_choice
from nsga_core._typing import PathLike
from nsga_core.exact.formulation import Formulation
from nsga_core.io.books import Book, Grids
from nsga_core.models.base.plan import Plan, Tables
from nsga_core.models.base.report import Report
from nsga_core.models.base.scene import Scene
from nsga_core.models.waste_routing import (
    generator,
    infeasibility,
    milp,
    plan_names,
    plan_tables,
    public_instances,
    public_plans,
    terms,
)
from nsga_core.models.waste_routing.check import check_plan
from nsga_core.models.waste_routing.data import FURTHER_OBJECTIVES, RoutingData
from nsga_core.models.waste_routing.details import plan_details, plan_outline
from nsga_core.models.waste_routing.driver_sheets import driver_sheets
from nsga_core.models.waste_routing.paper import PaperSearch
from nsga_core.models.waste_routing.plan import RoutingPlan
from nsga_core.models.waste_routing.plot import draw_plan
from nsga_core.models.waste_routing.public_conventions import check_published, note_assumed_rounding
from nsga_core.models.waste_routing.scene import plan_scene
from nsga_core.models.waste_routing.search import default_search
from nsga_core.search.task import Objectives


class WasteRouting(RoutingData):
    model = RoutingPlan.model
    plan_type = RoutingPlan
    _terms, _example = terms.TERMS, terms.EXAMPLE
    _sizes = generator.SIZES
    _paper_sizes = generator.PAPER_SIZES
    _presets = MappingProxyType({"default": default_search, "paper": PaperSearch})
    _rounding_is_assumed = False

    def _default_objectives(self, preset: str) -> Sequence[str]:
        has_site_choice = not self.site_existing.all()
        return ("cost", "separation" if has_site_choice else "longest_route")

    def _offered_objectives(self) -> dict[str, str]:
        return self.objectives | dict.fromkeys(FURTHER_OBJECTIVES, "min")

    def _chosen(self, objectives: Sequence[str] | None, preset: str = "default") -> Objectives:
        if objectives is None:
            return super()._chosen(objectives, preset)
        if isinstance(objectives, str):
            objectives = [name.strip() for name in objectives.split(",")]
        offered = self._offered_objectives()
        senses = {require_choice("objective", name, offered): offered[name] for name in objectives}
        if len(senses) < len(objectives):
            raise InputError(f"an objective is named twice in {', '.join(objectives)}")
        return Objectives.parse(senses)

    def why_infeasible(self) -> str | None:
        return next(infeasibility.reasons(self), None)

    def check(self, plan: Plan | Mapping[str, Any] | PathLike) -> Report:
        """Recompute a plan's objectives and constraints, with no code of the search."""
        if isinstance(plan := self._as_plan(plan), public_plans.PublishedPlan):
            return check_published(self, plan, any_rounding=self._rounding_is_assumed)
        return super().check(plan)

    def verify(self, plan: RoutingPlan, report: Report) -> None:
        check_plan(self, plan, report)

    def _formulate(self, objectives: Sequence[str]) -> Formulation:
        return milp.formulate(self, objectives)

    def _aligned(self, plan: RoutingPlan) -> RoutingPlan:
        return plan_names.aligned(self, plan)

    def _may_be_misread(self, plan: RoutingPlan) -> bool:
        is_published = isinstance(plan, public_plans.PublishedPlan)
        return bool(plan.objectives) and not (plan.names or is_published)

    def _annotate(self, plan: RoutingPlan) -> None:
        plan.details, plan.names = self._details(plan), plan_names.names_of(self)

    def _scene(self, plan: RoutingPlan) -> Scene:
        return plan_scene(self, plan)

    def _handouts(self, plan: RoutingPlan) -> Grids:
        return driver_sheets(self, plan)

    def _details(self, plan: RoutingPlan) -> Tables:
        return plan_details(self, plan)

    def _outline(self, plan: RoutingPlan) -> dict[str, str]:
        return plan_outline(self, plan)

    def draw(self, plan: RoutingPlan, figure: Any) -> None:
        draw_plan(self, plan, figure)

    @classmethod
    def _generate(
        cls, name: str, rng: np.random.Generator, paper: int | None, **sizes: int
    ) -> Self:
        return cls(name=name, **generator.random_data(rng, paper is not None, **sizes))

    @classmethod
    def _read_public_with(cls, name: str, content: Any, options: Mapping[str, str]) -> Self | None:
        if (data := public_instances.read(content)) is None:
            return None
        instance = cls(name=name, **{**data, **options})
        if "rounding" not in options and public_instances.leaves_rounding_open(content):
            object.__setattr__(instance, "_rounding_is_assumed", True)
            note_assumed_rounding(instance)
        return instance

    @classmethod
    def _complete_tables(cls, values: dict[str, Any]) -> list[str]:
        return terms.complete(values)

    def _plan_tables(self, plan: RoutingPlan) -> Grids:
        return plan_tables.to_tables(self, plan)

    def _read_plan_tables(self, book: Book) -> RoutingPlan:
        return plan_tables.from_tables(self, book)

    def _read_public_plan(self, text: str) -> RoutingPlan:
        return public_plans.read(self, text)

    def _public_plan(self, plan: RoutingPlan) -> tuple[str, str] | None:
        text = public_plans.to_vrplib(self, plan)
        return None if text is None else (text, ".sol")
