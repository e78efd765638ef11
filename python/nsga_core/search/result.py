"""What a run returns."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nsga_core._errors import InputError, require_extra
from nsga_core._typing import Flags, Floats
from nsga_core.kernels import nondominated_rank
from nsga_core.search.population import Members
from nsga_core.search.space import Space
from nsga_core.search.task import Objectives, PlanTask
from nsga_core.search.variables import Real


class StoredPlans:
    """Finished plans, for a result that no search made. A genome is a plan's number."""

    def __init__(self, plans: Sequence[Any], details: Callable[[Any], Any]) -> None:
        self._plans, self._details = plans, details
        self.space = Space(Real(0, len(plans), size=1))
        self.genomes = np.arange(len(plans), dtype=np.float64)[:, None]

    def plan(self, genome: Floats) -> Any:
        plan = deepcopy(self._plans[int(genome[0])])
        plan.details = self._details(plan)
        return plan


@dataclass(frozen=True, eq=False, repr=False)
class Points:
    """Candidates `X`, with objectives `F` in the user's own signs and free of penalties."""

    _members: Members
    _space: Space
    _objectives: Objectives

    @property
    def X(self) -> Any:
        """An array with a row for each candidate, or a dict of them if variables are named."""
        return self._space.decode(self._members.genomes)

    @property
    def F(self) -> Floats:
        return self._members.F * self._objectives.signs

    @property
    def violation(self) -> Floats:
        return self._members.violation.copy()

    @property
    def feasible(self) -> Flags:
        return self._members.violation <= 0

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the columns of F."""
        return self._objectives.names

    @property
    def maximize(self) -> tuple[bool, ...]:
        return self._objectives.maximize

    def __len__(self) -> int:
        return len(self._members)

    def _variable_columns(self) -> list[tuple[str, Any]]:
        columns = []
        for block in self._space.blocks:
            name, values = block.name or "x", block.decode(self._members.genomes)
            if values.ndim == 1:
                columns.append((name, values))
            else:
                columns += [(f"{name}[{c}]", column) for c, column in enumerate(values.T)]
        return columns

    def to_frame(self) -> Any:
        """A pandas DataFrame of variables, objectives, `violation` and `feasible`."""
        pandas = require_extra("pandas", "frame")
        columns = [
            *self._variable_columns(),
            *zip(self.objectives, self.F.T, strict=True),
            ("violation", self.violation),
            ("feasible", self.feasible),
        ]
        # Keyed by place, so that a variable and an objective of one name both stay.
        frame = pandas.DataFrame({place: values for place, (_, values) in enumerate(columns)})
        return frame.set_axis([name for name, _ in columns], axis=1).infer_objects()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Points):
    """The best front of a run, from the best value of the first objective to the worst.

    If nothing is feasible, it holds the least-violating points. `stop_reason` is "generations",
    "evaluations", "seconds", "stalled", "exhausted", "callback", "interrupted" or "error", and
    None while the run goes on.
    """

    population: Points
    generations: int
    evaluations: int
    failures: int
    seconds: float
    stop_reason: str | None
    seed: int
    history: dict[str, NDArray[Any]] | None
    _plans: PlanTask | StoredPlans | None = field(default=None)

    def plan(self, row: int) -> Any:
        """The plan of a row, for a result of one of the models."""
        if self._plans is None:
            raise InputError("only a model's result has plans; this one's variables are in X")
        if not -len(self) <= row < len(self):
            raise IndexError(f"there is no plan {row}: the front has {len(self)}")
        return self._plans.plan(self._members.genomes[row])

    def _variable_columns(self) -> list[tuple[str, Any]]:
        if self._plans is None:
            return super()._variable_columns()
        return [("plan", np.arange(len(self)))]

    def __repr__(self) -> str:
        kind = "feasible" if self.feasible.all() else "infeasible"
        return (
            f"<Result: {len(self)} {kind} points in {', '.join(self.objectives)}; "
            f"{self.evaluations} evaluations; stop_reason={self.stop_reason!r}>"
        )


class Runs(tuple[Result, ...]):
    """The results of `replicate`, in the order of their seeds."""

    def front(self) -> Result:
        """The distinct non-dominated points of all runs, with their counters added up."""
        merged = self[0]._members
        for run in self:
            merged = merged.archived(run._members, len(merged) + len(run))
        return replace(
            self[0],
            _members=merged,
            generations=sum(run.generations for run in self),
            evaluations=sum(run.evaluations for run in self),
            failures=sum(run.failures for run in self),
            seconds=sum(run.seconds for run in self),
            history=None,
        )


def first_front(members: Members) -> Members:
    rank = nondominated_rank(members.F, violation=members.violation)
    best = np.flatnonzero(rank == 0).astype(np.int32)
    return members.take(best[np.lexsort(members.F[best].T[::-1])])


class EvaluationError(RuntimeError):
    """The function raised or returned NaN for `candidate`. `result` holds the finished work."""

    def __init__(self, message: str, candidate: Any = None) -> None:
        super().__init__(message)
        self.candidate = candidate
        self.result: Result | None = None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run. `result` holds the front found so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
