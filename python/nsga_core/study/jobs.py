"""One run of a study: what identifies it, and how a worker carries it out."""

import hashlib
import json
import os
import threading
import time
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.exact.formulation import require_instance
from nsga_core.exact.running import method_steps, require_solver, solve_exact
from nsga_core.models import Model
from nsga_core.search.budget import Budget
from nsga_core.search.checkpoint import describe
from nsga_core.search.optimizer import Optimizer, as_task
from nsga_core.search.population import Members
from nsga_core.search.result import Result
from nsga_core.search.running import optimize
from nsga_core.search.task import PlanTask, Task
from nsga_core.study.records import Record
from nsga_core.study.settings import Settings

#: The shares of the budget at which the front is noted, for the plot of convergence.
MILESTONES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75)


@cache
def own_version() -> str:
    return version("nsga-core")


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=repr).encode()).hexdigest()[
        :24
    ]


@dataclass(frozen=True)
class Cell:
    """An algorithm on an instance. `key` changes with anything that could change its runs."""

    problem: Any
    objectives: Sequence[str] | None
    settings: Settings
    problem_key: str
    key: str
    description: str

    @staticmethod
    def checked(problem: Any, objectives: Sequence[str] | None, settings: Settings) -> "Cell":
        task = as_task(problem, objectives, settings.preset, 1)
        identity = task.identity()
        method: dict[str, Any] = {"preset": identity.pop("preset", None)}
        if settings.is_exact:
            require_instance(problem)
            require_solver()
            method = settings.exact_options()
            Budget(seconds=method.get("seconds"))
            options = {key: value for key, value in method.items() if key != "seconds"}
            method_steps(len(task.objectives), **options)
            words = {"algorithm": "exact"} | method
        else:
            algorithm, budget = settings.algorithm(task), asdict(settings.budget(task))
            Optimizer(task, algorithm, **budget, seed=0)  # refuses options that do not fit
            words = {"preset": method["preset"], "algorithm": type(algorithm).__name__}
            words |= {k: v for k, v in settings.values.items() if k != "algorithm"} | budget
            method |= {"algorithm": describe(algorithm), "budget": budget}
        problem_key = _digest([identity, _sample_values(task)])
        description = ", ".join(f"{k} {v}" for k, v in words.items() if v is not None)
        key = _digest([problem_key, method, own_version()])
        return Cell(problem, objectives, settings, problem_key, key, description)

    def task(self) -> Task:
        return as_task(self.problem, self.objectives, self.settings.preset, 1)

    def run_key(self, seed: int) -> str:
        return f"{self.key}-{seed}"

    def seeds(self, seeds: Sequence[int]) -> Sequence[int]:
        """The exact method draws no random numbers, so one run of it is enough."""
        return [0] if self.settings.is_exact else seeds


def _sample_values(task: Task) -> list[str]:
    """A user's function or model may change under the same name, which only its values can show."""
    if not isinstance(task, PlanTask) or isinstance(getattr(task, "instance", None), Model):
        with suppress(Exception):  # the runs will fail too, and be reported
            members = task.evaluate(task.space.sample(8, np.random.default_rng(0)))
            return [f"{value:.9g}" for value in (*members.F.flat, *members.violation)]
    return []


@dataclass(frozen=True, eq=False, repr=False)
class Job:
    """It is its own argument: Dask would keep an argument on one worker, and lose it with that."""

    cell: Cell
    seed: int
    version: str
    local_parent: int | None

    def __call__(self) -> tuple[str, bytes | str]:
        """The run's key, with its record or with why it failed."""
        if self.local_parent == os.getppid():
            _end_with(self.local_parent)
        try:
            if own_version() != self.version:
                raise InputError(f"the worker has nsga-core {own_version()}, not {self.version}")
            record = self._solve_exactly() if self.cell.settings.is_exact else self._search()
            return self.cell.run_key(self.seed), record.to_bytes()
        except (Exception, SystemExit) as error:
            return self.cell.run_key(self.seed), f"{type(error).__name__}: {error}"

    def _search(self) -> Record:
        task, settings = self.cell.task(), self.cell.settings
        passed: list[tuple[float, Floats]] = []

        def note_front(run: Optimizer) -> None:
            if due := bisect_right(MILESTONES, run.progress) - len(passed):
                passed.extend([(run._evolution.seconds, _feasible(run._evolution.front()).F)] * due)

        budget = asdict(settings.budget(task))
        result = optimize(
            task, settings.algorithm(task), seed=self.seed, callback=note_front, **budget
        )
        return _record(result, passed)

    def _solve_exactly(self) -> Record:
        options = self.cell.settings.exact_options()
        result = solve_exact(self.cell.problem, objectives=self.cell.objectives, **options)
        if result.stop_reason == "error":
            raise RuntimeError("the solver's process ended early, perhaps for want of memory")
        plans = [replace(result.plan(row), details={}).to_dict() for row in range(len(result))]
        return replace(_record(result, []), plans=plans)


def _feasible(members: Members) -> Members:
    usable = (members.violation <= 0) & np.isfinite(members.F).all(axis=1)
    return members if usable.all() else members.take(np.flatnonzero(usable).astype(np.int32))


def _record(result: Result, passed: list[tuple[float, Floats]]) -> Record:
    front = _feasible(result._members)
    return Record(
        F=front.F,
        genomes=front.genomes,
        plans=[],
        milestones=[(seconds, F) for seconds, F in passed if seconds < result.seconds],
        seconds=result.seconds,
        generations=result.generations,
        evaluations=result.evaluations,
        stop_reason=str(result.stop_reason),
    )


@cache
def _end_with(parent: int) -> None:
    """The workers of a killed study would else finish their runs for nobody, and then linger."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
