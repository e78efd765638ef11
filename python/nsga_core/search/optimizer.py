"""One run, driven a generation at a time."""

from collections.abc import Sequence
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from nsga_core._core.random import Random
from nsga_core._errors import InputError, require_count
from nsga_core._typing import Floats, PathLike
from nsga_core.io.atomic import require_writable
from nsga_core.search import watching
from nsga_core.search.algorithms import Algorithm
from nsga_core.search.budget import Budget
from nsga_core.search.cache import Cache
from nsga_core.search.checkpoint import Checkpoint, describe
from nsga_core.search.evolution import Evolution
from nsga_core.search.from_pymoo import from_pymoo, is_pymoo_problem
from nsga_core.search.population import Members
from nsga_core.search.problem import Problem, ProblemTask
from nsga_core.search.result import Points, Result
from nsga_core.search.task import PlanTask, Solvable, Task

_IDLE_GENERATIONS = 100
_SAVING_SHARE = 0.05


class Optimizer:
    """A run that the caller drives, by `step` or by `ask` and `tell`, until it is `done`.

    The options are those of `optimize`, except that there is no default budget.
    """

    def __init__(
        self,
        problem: Any,
        algorithm: Algorithm | None = None,
        *,
        generations: int | None = None,
        evaluations: int | None = None,
        seconds: float | None = None,
        seed: int | None = None,
        objectives: Sequence[str] | None = None,
        preset: str | None = None,
        initial: Any = None,
        stall: int | None = None,
        history: bool = False,
        cache: bool = False,
        checkpoint: PathLike | None = None,
        n_jobs: int = 1,
    ) -> None:
        started, jobs = monotonic(), count_jobs(n_jobs)
        budget = Budget(generations, evaluations, seconds)
        self._task = task = as_task(problem, objectives, preset, jobs)
        algorithm = task.algorithm() if algorithm is None else algorithm
        if not isinstance(algorithm, Algorithm):
            raise InputError(f"algorithm must be one like nsga_core.NSGA2(), not {algorithm!r}")
        self._algorithm = algorithm
        self._seed = choose_seed(seed)
        state = np.random.SeedSequence(self._seed).generate_state(4, np.uint64).tolist()
        self._evolution = Evolution(task, algorithm, budget, Random(state), jobs)
        self._evolution.started = started
        if initial is not None:
            self._evolution.seeds = task.encode(initial)
        self._stall = None if stall is None else require_count("stall", stall, 1)
        self._keeps_history = history
        self._cache = Cache(task.space.size, len(task.objectives)) if cache else None
        self._stop_reason: str | None = None
        self._pending: tuple[Floats, Floats] | None = None
        self._path = None if checkpoint is None else Path(checkpoint)
        self._next_save = 0.0
        if self._path is not None:
            require_writable(self._path.parent)
            if self._path.exists():
                self._resume(self._path, seed_is_given=seed is not None)

    @property
    def generations(self) -> int:
        """Generations bred so far, not counting the first population."""
        return max(self._evolution.state.generation, 0)

    @property
    def evaluations(self) -> int:
        return self._evolution.state.evaluations

    @property
    def progress(self) -> float:
        """The share of the budget that is used, from 0 to 1."""
        return self._evolution.progress()

    @property
    def done(self) -> bool:
        return self._stop_reason is not None

    def ask(self) -> Any:
        """The next batch, in the form of `Result.X`. It stays the same until `tell`.

        It is empty, and the run is done, if the space holds nothing new.
        """
        return self._task.space.decode(self._to_evaluate())

    def tell(self, F: Any, G: Any = None, H: Any = None) -> None:
        """Give the objectives and any constraints of the batch from `ask`, row for row."""
        if not isinstance(self._task, ProblemTask):
            raise InputError("a model evaluates its own plans; use step()")
        if self._pending is None:
            if self._stop_reason == "exhausted":
                return
            raise InputError("tell() needs a batch from ask() first")
        parts = {name: x for name, x in (("F", F), ("G", G), ("H", H)) if x is not None}
        needed = list(self._task.problem._widths)
        if list(parts) != needed:
            raise InputError(f"tell() needs {', '.join(needed)}, but got {', '.join(parts)}")
        output = tuple(parts.values()) if len(parts) > 1 else np.asarray(F)
        self._finish_generation(self._task.score(self._pending[1], output))

    def step(self) -> None:
        """Breed and evaluate one generation."""
        genomes = self._to_evaluate()
        if len(genomes):
            self._finish_generation(self._task.evaluate(genomes))

    def result(self) -> Result:
        """The front so far."""
        evolution, task = self._evolution, self._task
        state, signs = evolution.state, task.objectives.signs
        return Result(
            evolution.front(),
            task.space,
            task.objectives,
            population=Points(state.population, task.space, task.objectives),
            generations=self.generations,
            evaluations=state.evaluations,
            failures=state.failures,
            seconds=evolution.seconds,
            stop_reason=self._stop_reason,
            seed=self._seed,
            history=watching.history_arrays(state.history, signs) if self._keeps_history else None,
            _plans=task if isinstance(task, PlanTask) else None,
        )

    def _to_evaluate(self) -> Floats:
        if self._stop_reason is not None:
            raise InputError(f"the run is done: its stop reason is {self._stop_reason!r}")
        while self._pending is None and self._stop_reason is None:
            proposed = self._evolution.propose()
            unknown = proposed if self._cache is None else self._cache.unknown(proposed)
            if len(unknown):
                self._pending = proposed, unknown
                break
            nobody = Members.empty(proposed.shape[1], len(self._task.objectives))
            if len(proposed):
                self._pending = proposed, unknown
                self._finish_generation(nobody)
            else:
                self._stop("exhausted")
        return self._evolution.seeds[:0] if self._pending is None else self._pending[1]

    def _finish_generation(self, scored: Members) -> None:
        assert self._pending is not None
        evolution, state = self._evolution, self._evolution.state
        children = scored
        if self._cache is not None:
            self._cache.add(scored)
            children = self._cache.members(self._pending[0])
            state.idle = 0 if len(scored) else state.idle + 1
        evolution.absorb(children)
        self._pending = None
        state.evaluations += len(scored.F)
        if self._task.may_fail:
            state.failures += int(np.count_nonzero(scored.violation == np.inf))
        if self._keeps_history:
            row = watching.history_row(state.generation, state.evaluations, evolution.front())
            state.history.extend(row)
        stalled = (
            self._stall is not None
            and state.generation % self._stall == 0
            and evolution.in_last_stage
            and watching.has_stalled(evolution.front(), evolution.context.memory)
        )
        if reason := self._reason_to_stop(stalled):
            self._stop(reason)
        elif self._path is not None and monotonic() >= self._next_save:
            self._save(self._path)

    def _reason_to_stop(self, stalled: bool) -> str | None:
        evolution, state = self._evolution, self._evolution.state
        if stalled:
            return "stalled"
        if state.idle >= _IDLE_GENERATIONS and evolution.in_last_stage:
            return "exhausted"
        return evolution.budget.reached(state.generation, state.evaluations, evolution.seconds)

    def _stop(self, reason: str) -> None:
        self._stop_reason = reason
        if self._path is not None:
            self._save(self._path)

    def _identity(self) -> dict[str, Any]:
        return self._task.identity() | {
            "algorithm": describe(self._algorithm),
            "history": bool(self._keeps_history),
            "cache": self._cache is not None,
        }

    def _save(self, path: Path) -> None:
        began, evolution = monotonic(), self._evolution
        nobody = Members.empty(self._task.space.size, len(self._task.objectives))
        Checkpoint(
            identity=self._identity() | {"seed": self._seed},
            seed=self._seed,
            seconds=evolution.seconds,
            stalled=self._stop_reason == "stalled",
            random=evolution.context.random.state,
            state=evolution.state,
            memory=evolution.context.memory,
            cache=nobody if self._cache is None else self._cache.members(),
        ).save(path)
        self._next_save = began + (monotonic() - began) / _SAVING_SHARE

    def _resume(self, path: Path, *, seed_is_given: bool) -> None:
        identity = self._identity() | ({"seed": self._seed} if seed_is_given else {})
        saved = Checkpoint.load(path, identity, self._task.space.size, len(self._task.objectives))
        if not self._task.confirm(saved.state.population):
            raise InputError(
                f"{path} belongs to another problem than {identity['problem']!r}: the function "
                "no longer gives the stored values. If it is only noisy, give the Problem a name"
            )
        evolution = self._evolution
        evolution.context.random.restore(saved.random)
        evolution.context.memory.update(saved.memory)
        evolution.started -= saved.seconds
        evolution.restore(saved.state)
        if self._cache is not None:
            self._cache.add(saved.cache)
        self._seed = saved.seed
        self._stop_reason = self._reason_to_stop(saved.stalled and self._stall is not None)


def as_task(problem: Any, objectives: Sequence[str] | None, preset: str | None, jobs: int) -> Task:
    if isinstance(problem, Solvable):
        return problem._task(objectives, preset)
    if objectives is not None or preset is not None:
        raise InputError("objectives and preset are for a model's instance, not for a Problem")
    if isinstance(problem, Task):
        return problem
    if is_pymoo_problem(problem):
        problem = from_pymoo(problem)
    if not isinstance(problem, Problem):
        raise InputError(
            "problem must be a Problem, an instance from nsga_core.read or a pymoo Problem, "
            f"not {type(problem).__name__}"
        )
    return ProblemTask(problem, jobs)


def choose_seed(seed: int | None) -> int:
    """The seed given, or a fresh one that a JSON reader holds exactly."""
    if seed is None:
        return int(np.random.SeedSequence().generate_state(1)[0])
    return require_count("seed", seed)


def count_jobs(n_jobs: int) -> int:
    """The number of workers, where -1 means all cores, as in joblib."""
    if require_count("n_jobs", n_jobs, -1024, 1024) == 0:
        raise InputError("n_jobs must be a number of workers, or -1 for all cores, not 0")
    if n_jobs > 0:
        return int(n_jobs)
    from joblib import cpu_count

    return max(int(cpu_count() + 1 + n_jobs), 1)
