"""What a run returns, and the errors that carry what it had found."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nsga_core._errors import InputError
from nsga_core._typing import Floats, PathLike
from nsga_core.io.arrays import to_npz, to_plain
from nsga_core.io.atomic import write_bytes
from nsga_core.search.objectives import Objectives
from nsga_core.search.points import Points
from nsga_core.search.population import Members
from nsga_core.search.record import Record
from nsga_core.search.space import Space
from nsga_core.search.task import PlanTask
from nsga_core.search.variables import Real

FORMAT_VERSION = 1
COUNTERS = ("generations", "evaluations", "failures", "seconds", "stop_reason", "seed")
_KEPT = "The work so far is in this error's"


class StoredPlans:
    """Finished plans, for a result that no search holds. A genome is a plan's number."""

    def __init__(self, plans: Sequence[Any], instance: Any) -> None:
        self._plans = plans
        #: None for plans from a file, which have their details with them.
        self.instance = instance
        self.space = Space(Real(0, len(plans), size=1))
        self.genomes = np.arange(len(plans), dtype=np.float64)[:, None]

    def plan(self, genome: Floats) -> Any:
        plan = deepcopy(self._plans[int(genome[0])])
        if self.instance is not None:
            self.instance._annotate(plan)
        return plan


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Points):
    """The best front of a run, from the best value of the first objective to the worst.

    If nothing is feasible, it holds the points that violate the constraints least.

    Attributes:
        X: The variables: an array with a row for each point, or a dict of arrays by name.
        F: The objective values, in your own signs and without penalties.
        violation: Each point's total constraint violation.
        feasible: Whether each point is feasible.
        objectives: The objectives' names.
        maximize: Whether each objective is maximised.
        population: The last population, with the same attributes as these first six.
        generations: The generations bred, without the first population.
        evaluations: The candidates evaluated.
        failures: The evaluations that failed.
        seconds: The time that the run took.
        stop_reason: "generations", "evaluations", "seconds", "stalled", "exhausted", "callback",
            "interrupted" or "error"; None while the run goes on.
        seed: The seed that repeats the run.
        history: With `history=True`, arrays with a row for each generation.
        record: With `record=True`, every evaluation.
    """

    population: Points
    generations: int
    evaluations: int
    failures: int
    seconds: float
    stop_reason: str | None
    seed: int
    history: dict[str, NDArray[Any]] | None
    record: Record | None = None
    _plans: PlanTask | StoredPlans | None = field(default=None)
    #: Plain data: the run's `settings`, and for a Problem its `constraints`.
    _origin: dict[str, Any] = field(default_factory=dict)

    @property
    def choices(self) -> dict[str, str]:
        """What `Auto` chose for this run, in words. For another algorithm it is empty."""
        return dict(self._origin.get("choices", {}))

    def plan(self, row: int) -> Any:
        """The plan of a row, for a result of one of the models."""
        if self._plans is None:
            raise InputError("only a model's result has plans; this one's variables are in X")
        if not -len(self) <= row < len(self):
            raise IndexError(f"there is no plan {row}: the front has {len(self)}")
        return self._plans.plan(self._members.genomes[row])

    def save(self, path: PathLike) -> None:
        """Write one file, which `nsga_core.load` reads. It is an .npz that holds no pickle."""
        if Path(path).suffix.lower() in (".csv", ".xlsx") or Path(path).is_dir():
            raise InputError(
                f"{path} cannot hold a result, which is one .npz file; for a table use "
                "to_frame(), and for a folder nsga_core.results.write"
            )
        write_bytes(path, self._to_bytes())

    @property
    def _instance(self) -> Any:
        return None if self._plans is None else self._plans.instance

    @property
    def _given_seed(self) -> int:
        """For a replication, the seed from which all the runs' seeds came."""
        return int(self._origin.get("shared_seed", self.seed))

    def _with_rows(self, rows: Sequence[int]) -> "Result":
        return replace(self, _members=self._members.take(np.array(rows, np.int32)))

    def _members_in(self, space: Space) -> Members:
        """The front and the population, with genomes for those variables."""
        members = self._members.joined(self.population._members)
        # Options that are no plain values come back from a file as text, but keep their positions.
        if self._space.to_plain() != space.to_plain():
            members.genomes = space.encode("initial", self._space.decode(members.genomes))
        return members

    def _is_scored_by(self, objectives: Objectives, constraints: Any, name: str | None) -> bool:
        return (
            self._objectives == objectives
            and self._origin.get("constraints") == constraints
            and len({self._origin.get("problem"), name} - {None}) < 2
        )

    def _to_bytes(self) -> bytes:
        own = {each.name for each in fields(self)} - {each.name for each in fields(Result)}
        header: dict[str, Any] = {"kind": "result", "format_version": FORMAT_VERSION}
        header |= {name: getattr(self, name) for name in COUNTERS}
        header |= {"objectives": self._objectives.senses, "origin": self._origin}
        header["proofs"] = {name: to_plain(getattr(self, name)) for name in sorted(own)}
        arrays = {f"history.{name}": values for name, values in (self.history or {}).items()}
        front, population = self._members, self.population._members
        if self._plans is None:
            header["variables"] = self._space.to_plain()
        else:  # genomes mean nothing without the instance and this version's decoder
            header["plans"] = [self.plan(row).to_dict() for row in range(len(self))]
            front = population = replace(front, genomes=StoredPlans(header["plans"], None).genomes)
        if self.record is not None:
            self.record._store(header, arrays)
        return to_npz(header, arrays | front.arrays("front") | population.arrays("population"))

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
        merged: Members = self[0]._members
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
            record=None,
        )


class EvaluationError(RuntimeError):
    """The function failed on a candidate.

    Attributes:
        candidate: The candidate, if it is known.
        result: The front of the finished evaluations.
    """

    def __init__(self, message: str, candidate: Any = None) -> None:
        super().__init__(message)
        self.candidate = candidate
        self.result: Result | None = None


class OutputError(EvaluationError, InputError):
    """The function returned something that is not its objectives and constraints."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, SIGTERM or SIGHUP stopped a run. It is a `KeyboardInterrupt`.

    Attributes:
        result: The front found so far.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def attach_result(error: BaseException, result: Result) -> None:
    """The error keeps its type, for which its owner may be waiting, and any `result` of its own."""
    name = "result" if isinstance(getattr(error, "result", None), Result | None) else "run_result"
    notes = [x for x in getattr(error, "__notes__", ()) if not x.startswith(_KEPT)]
    if len(result):
        notes.append(f"{_KEPT} `{name}`: {result!r}")
    vars(error).update({name: result, "__notes__": notes})


def result_in(error: BaseException) -> Result | None:
    carried = (getattr(error, name, None) for name in ("result", "run_result"))
    return next((result for result in carried if isinstance(result, Result)), None)
