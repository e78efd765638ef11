"""An algorithm on an instance, and the key under which its runs are stored.

Runs are shared or reused only under one key, so the key must change with anything that could
change them. Where that cannot be told, the key is random.
"""

import hashlib
import json
import secrets
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache, partial
from importlib.metadata import version
from typing import Any

import numpy as np

from nsga_core._typing import Floats
from nsga_core.exact.formulation import require_instance
from nsga_core.exact.solve import method_steps, require_solver
from nsga_core.models import Model
from nsga_core.processes.worker import Worker
from nsga_core.search.as_task import as_task, with_own_noise
from nsga_core.search.budget import Budget
from nsga_core.search.checkpoint import describe
from nsga_core.search.introspection import fingerprint
from nsga_core.search.optimizer import Optimizer
from nsga_core.search.problem import Definition
from nsga_core.search.problem_task import ProblemTask
from nsga_core.search.settings import Settings
from nsga_core.search.task import PlanTask, Task
from nsga_core.study.instance_files import loaded

_SAMPLE_POINTS = 8


@cache
def own_version() -> str:
    return version("nsga-core")


def _digest(content: Any) -> str:
    text = json.dumps(content, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def users_code(task: Task) -> Any:
    """What a task runs that is not ours, and that its `identity` therefore does not cover."""
    if isinstance(task, ProblemTask):
        return task.definition
    if isinstance(task, PlanTask) and isinstance(task.instance, Model):
        return type(task.instance)
    return None


@dataclass(frozen=True)
class Evidence:
    """What shows that a user's code is unchanged, or else why nothing can."""

    marks: list[str]
    doubt: str = ""

    @staticmethod
    def of(task: Task, worker: Worker | None) -> "Evidence":
        """Its code and data, and for what it may read from outside, its values at fixed points.

        With a `worker`, those come from there, so that a crash cannot end the study.
        """
        if (code := users_code(task)) is None:
            return Evidence([])
        if (mark := fingerprint(code)) is None:
            return Evidence([secrets.token_hex()], "it holds an object that cannot be inspected")
        try:
            if not isinstance(task, ProblemTask):
                members = task.evaluate(_sample_points(task))
                values = [*members.F.flat, *members.violation]
            else:
                sample = partial(_sample_values, task.definition)
                values = sample() if worker is None else worker.call(sample)
        except (Exception, SystemExit):
            values = []
        if all(value != value for value in values):
            return Evidence(
                [secrets.token_hex()], "it fails on the points that would show a change"
            )
        return Evidence([mark, *(f"{value:.9g}" for value in values)])


class Examiner:
    """Takes each problem's evidence once, since calls may change a function's own counters."""

    def __init__(self, *, uses_worker: bool) -> None:
        self._uses_worker = uses_worker
        self._worker: Worker | None = None
        self._known: dict[int, Evidence] = {}

    def evidence(self, problem: Any, task: Task) -> Evidence:
        if users_code(task) is None:  # such a problem may be freed, and its id used again
            return Evidence([])
        if id(problem) not in self._known:
            needs_worker = self._uses_worker and isinstance(task, ProblemTask)
            if needs_worker and not (self._worker and self._worker.is_alive):
                self._worker = Worker(1)
            self._known[id(problem)] = Evidence.of(task, self._worker)
        return self._known[id(problem)]

    def close(self) -> None:
        if self._worker is not None:
            self._worker.kill()


def _sample_points(task: Task) -> Floats:
    return task.space.sample(_SAMPLE_POINTS, np.random.default_rng(0))


def _sample_values(definition: Definition) -> list[float]:
    with with_own_noise(ProblemTask(definition), 0) as task:
        found = task.values_at(task.improve(_sample_points(task), None))
    return [value for part in found.parts for value in part.flat]


@dataclass(frozen=True)
class Cell:
    #: The problem, or the InstanceFile that stands for it.
    source: Any
    objectives: Sequence[str] | None
    settings: Settings
    problem_key: str
    key: str
    description: str
    doubt: str

    @staticmethod
    def checked(
        problem: Any, objectives: Sequence[str] | None, settings: Settings, evidence: Evidence
    ) -> "Cell":
        task = as_task(problem, objectives, settings.preset)
        identity = task.identity()
        method: dict[str, Any] = {"preset": identity.pop("preset", None)}
        if settings.is_exact:
            require_instance(problem)
            require_solver()
            method = settings.exact_options()
            Budget(seconds=method.get("seconds"))
            method_steps(task.objectives, **{k: v for k, v in method.items() if k != "seconds"})
            words = {"algorithm": "exact"} | method
        else:
            algorithm, budget = settings.algorithm(task), asdict(settings.budget(task))
            Optimizer(task, algorithm, **budget, seed=0)  # refuses options that do not fit
            words = {"preset": method["preset"], "algorithm": type(algorithm).__name__}
            words |= {k: v for k, v in settings.values.items() if k != "algorithm"} | budget
            method |= {"algorithm": describe(algorithm), "budget": budget}
            if _may_hold_code(settings):
                method["code"] = fingerprint(settings.values) or secrets.token_hex()
        problem_key = _digest([identity, evidence.marks])
        description = ", ".join(f"{k} {v}" for k, v in words.items() if v is not None)
        key = _digest([problem_key, method, own_version()])
        return Cell(problem, objectives, settings, problem_key, key, description, evidence.doubt)

    @property
    def problem(self) -> Any:
        return loaded(self.source)

    def task(self) -> Task:
        return as_task(self.problem, self.objectives, self.settings.preset)

    def run_key(self, seed: int) -> str:
        return f"{self.key}-{seed}"

    def seeds(self, seeds: Sequence[int]) -> Sequence[int]:
        """The exact method draws no random numbers, so one run of it is enough."""
        return [0] if self.settings.is_exact else seeds


def _may_hold_code(settings: Settings) -> bool:
    """Functions and other objects, which a description knows by their names alone."""
    plain = (str, int, float, list, dict)
    return not all(isinstance(value, plain) for value in settings.values.values())
