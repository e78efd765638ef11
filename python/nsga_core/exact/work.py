"""Run a method on an instance, and turn its solutions into checked plans."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

import numpy as np

from nsga_core._typing import Floats
from nsga_core.exact.formulation import Formulated
from nsga_core.exact.methods import Method
from nsga_core.exact.subproblems import PROVEN_GAP, Outcome, Subproblems, require_objectives
from nsga_core.kernels import select_survivors
from nsga_core.search.optimize import optimize
from nsga_core.search.task import Objectives

_IN_PROGRESS = "in progress"
# The first search ends after these generations, this share of the time, or these seconds.
_GENERATIONS, _SEARCH_SHARE, _SEARCH_SECONDS = 4, 0.2, 10
_MOST_STARTS = 12


@dataclass(frozen=True)
class Point:
    plan: Any
    values: Floats  # minimised, and as `check` finds them
    gap: float
    proven: bool


@dataclass
class Findings:
    """What has been reported so far. A report is a Findings with just the news."""

    points: dict[Hashable, Point | None] = field(default_factory=dict)
    bounds: dict[int, float] = field(default_factory=dict)
    rejected: list[str] = field(default_factory=list)
    solves: int = 0
    stop_reason: str | None = None
    is_whole: bool = False
    is_continuous: bool = False

    def add(self, news: "Findings") -> None:
        self.points |= news.points
        for column, bound in news.bounds.items():
            self.bounds[column] = max(bound, self.bounds.get(column, -math.inf))
        self.rejected += news.rejected
        self.solves = max(self.solves, news.solves)
        self.stop_reason = news.stop_reason
        self.is_whole, self.is_continuous = news.is_whole, news.is_continuous

    def front(self) -> list[Point]:
        """The points that no other equals or beats, but for the solver's tolerance."""
        points = sorted(filter(None, self.points.values()), key=lambda p: (not p.proven, p.gap))
        if not points:
            return []
        F = np.array([point.values for point in points])
        noise = 1e-8 * np.abs(F).max(axis=0)
        kept = np.ones(len(F), bool)
        for row in reversed(range(len(F))):
            kept[row] = False
            kept[row] = not (F[kept] <= F[row] + noise).all(axis=1).any()
        return sorted((points[row] for row in np.flatnonzero(kept)), key=lambda p: tuple(p.values))


@dataclass(frozen=True)
class Work:
    instance: Formulated
    objectives: Objectives
    steps: Callable[[Method], object]
    deadline: float
    starts: Sequence[Any] = ()
    #: Whether a short search gives the starts, and stands in for whatever the MILP does not reach.
    searches: bool = False

    def _searched(self) -> dict[Hashable, Point | None]:
        """A few checked plans from all over the search's front."""
        allowed = max(min(_SEARCH_SHARE * (self.deadline - monotonic()), _SEARCH_SECONDS), 0)
        options: dict[str, Any] = {"objectives": self.objectives.names, "seed": 0}
        result = optimize(self.instance, generations=_GENERATIONS, seconds=allowed, **options)
        points: dict[Hashable, Point | None] = {}
        for row in select_survivors(result._minimised, min(len(result), _MOST_STARTS)).tolist():
            if result.feasible[row] and self.instance.check(plan := result.plan(row)).ok:
                points[f"searched {row}"] = Point(plan, result._minimised[row], math.inf, False)
        return points

    def __call__(self, report: Callable[[Findings], None]) -> None:
        searched = self._searched() if self.searches else {}
        report(Findings(searched))
        starts = [*self.starts, *(point.plan for point in searched.values() if point)]
        names, began = self.objectives.names, monotonic()
        formulation = self.instance._formulate(names)
        require_objectives(formulation.program, names)
        problems = Subproblems(formulation.program, self.objectives, self.deadline)
        # Polishing and checking the last solution take about as long as all that did.
        problems.deadline -= min(monotonic() - began, (self.deadline - began) / 4)
        for plan in starts:
            x = formulation.values(plan)
            if x is not None and problems.matrix.violation(x) < 1e-7:
                problems.remember(x)
        last_report, has_proven = -math.inf, False

        def checked(x: Floats) -> tuple[Any, Floats, list[str]]:
            plan = formulation.plan(x)
            found = self.instance.check(plan)
            plan.objectives = {name: found.objectives.get(name, math.nan) for name in names}
            values = np.array(list(plan.objectives.values())) * self.objectives.signs
            return plan, values, found.violations[:1]

        def on_point(key: Hashable, outcome: Outcome) -> None:
            nonlocal last_report, has_proven
            if outcome.solution is None:
                return
            plan, values, faults = checked(outcome.solution.dense(formulation.program.size))
            claimed = outcome.solution.values
            holds = (values <= claimed + PROVEN_GAP * np.maximum(np.abs(claimed), 1)).all()
            point = Point(plan, values, outcome.gap, outcome.settled and bool(holds))
            has_proven |= point.proven and not faults
            points = {} if faults else {key: point, _IN_PROGRESS: None}
            report(Findings(points, rejected=faults, solves=problems.solves))
            last_report = monotonic()

        def on_improving(x: Floats) -> None:
            """Keeps a long solve's best solution, in case the process is ended first."""
            if monotonic() > last_report + 1:
                plan, values, faults = checked(x)
                if not faults:
                    report(Findings({_IN_PROGRESS: Point(plan, values, math.inf, proven=False)}))

        problems.on_improving = on_improving
        method = Method(problems, on_point, lambda c, bound: report(Findings(bounds={c: bound})))
        method.in_rounds(lambda: self.steps(method))
        reason = "infeasible" if method.infeasible else "complete" if method.complete else "seconds"
        if searched and method.infeasible:
            reason = "complete"  # a checked plan refutes the proof, so rounding has misled HiGHS
        over: dict[Hashable, Point | None] = {_IN_PROGRESS: None} if method.complete else {}
        if method.complete and has_proven:
            over |= dict.fromkeys(searched)
        shape = {"is_whole": method.is_whole, "is_continuous": method.is_continuous}
        report(Findings(over, {}, [], problems.solves, reason, **shape))
