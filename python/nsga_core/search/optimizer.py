"""A run that the caller drives, a generation at a time."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from nsga_core._errors import InputError, note, require_count
from nsga_core._typing import PathLike
from nsga_core.io.progress import progress_bar
from nsga_core.kernels._labels import labels_of
from nsga_core.processes.dispatch import count_jobs
from nsga_core.processes.signals import interruptible, uninterrupted
from nsga_core.search.algorithms import Algorithm
from nsga_core.search.as_task import as_task
from nsga_core.search.budget import Budget
from nsga_core.search.problem_task import ProblemTask
from nsga_core.search.result import EvaluationError, Interrupted, Result, attach_result
from nsga_core.search.run import Options, Run

# From here on, nearly all points are non-dominated, and crowding favours the farthest.
_MANY_OBJECTIVES = 5


class Optimizer:
    """A run that you drive, by `step` or by `ask` and `tell`, until it is `done`.

    Unlike `optimize`, it has no default budget.

    Args:
        problem: A `Problem`, a model's instance or a pymoo problem.
        algorithm: Such as `Auto()`. By default it is `NSGA2`, or a model's own search.
        generations: A budget. The first budget that is reached stops the run.
        evaluations: A budget in evaluations.
        seconds: A budget in time.
        seed: Decides the run for any `n_jobs`, unless the budget is in seconds.
        objectives: For an instance, the names of the objectives to use.
        preset: For an instance, "paper" for the method of its paper.
        initial: Candidates or plans to start from. A `Result`, a DataFrame with the objectives'
            columns, or a tuple (X, F) also brings values, which are not evaluated again.
        stall: Stop when the front has not improved over this many generations.
        history: Whether to keep a few numbers for each generation in `Result.history`.
        record: Whether to keep every evaluation of a `Problem` in `Result.record`.
        cache: Whether to remember all candidates, so that none is evaluated twice.
        checkpoint: A file to save the run in, and to resume from if it exists.
        n_jobs: Workers for the function or a model's local search; -1 uses all cores.
        executor: A `concurrent.futures` executor or a Dask client for the function.

    Raises:
        InputError: An argument is invalid, or the checkpoint is from another run.

    Examples:
        >>> import nsga_core as nc
        >>> def f(x):
        ...     return x[0] ** 2, (x[0] - 1) ** 2
        >>> problem = nc.Problem(f, nc.Real(0, 1), objectives=2, batch=False)
        >>> run = nc.Optimizer(problem, generations=2, seed=1)
        >>> while not run.done:
        ...     run.tell([f(x) for x in run.ask()])
        >>> run.result().generations
        2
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
        record: bool = False,
        cache: bool = False,
        checkpoint: PathLike | None = None,
        n_jobs: int = 1,
        executor: Executor | None = None,
    ) -> None:
        started, jobs = monotonic(), count_jobs(n_jobs)
        budget = Budget(generations, evaluations, seconds)
        task = as_task(problem, objectives, preset, jobs, executor, records=record)
        if algorithm is None:
            algorithm = task.algorithm()
            if isinstance(task, ProblemTask) and len(task.objectives) >= _MANY_OBJECTIVES:
                note(
                    f"the default algorithm, NSGA2, converges badly on {len(task.objectives)} "
                    "objectives; pass nsga_core.Auto(), or nsga_core.NSGA3()"
                )
        if not isinstance(algorithm, Algorithm):
            raise InputError(f"algorithm must be one like nsga_core.NSGA2(), not {algorithm!r}")
        stall = None if stall is None else require_count("stall", stall, 1)
        # Resolved now, since the function may change the working directory.
        path = None if checkpoint is None else Path(checkpoint).resolve()
        options = Options(seed, initial, stall, history, record, cache, path, jobs)
        self._run = Run(task, algorithm, budget, options, started)

    @property
    def generations(self) -> int:
        """Generations bred so far, not counting the first population."""
        return max(self._run.evolution.state.generation, 0)

    @property
    def evaluations(self) -> int:
        return self._run.evolution.state.evaluations

    @property
    def progress(self) -> float:
        """The share of the budget that is used, from 0 to 1."""
        return self._run.evolution.progress()

    @property
    def done(self) -> bool:
        return self._run.stop_reason is not None

    def ask(self) -> Any:
        """The next batch, in the form of `Result.X`. It stays the same until `tell`.

        It is empty, and the run is done, if the space holds nothing new. With a checkpoint, it is
        also the same after a restart.
        """
        run = self._run
        is_new, batch = run.batch is None, run.next_batch()
        if is_new:
            run.save()
        space = run.task.space
        return space.decode(np.empty((0, space.size)) if batch is None else batch.unfinished())

    def tell(self, F: Any, G: Any = None, H: Any = None) -> None:
        """Give the values of the batch from `ask`, row for row.

        Args:
            F: The objectives.
            G: The inequality constraints, if there are any.
            H: The equality constraints, if there are any.

        Raises:
            InputError: No batch is waiting, or a shape is wrong.
        """
        run, task = self._run, self._run.task
        if not isinstance(task, ProblemTask):
            raise InputError("a model evaluates its own plans; use step()")
        if run.batch is None:
            if run.stop_reason == "exhausted":
                return
            raise InputError("tell() needs a batch from ask() first")
        parts = {name: x for name, x in (("F", F), ("G", G), ("H", H)) if x is not None}
        needed = list(task.outputs.names)
        if list(parts) != needed and not (list(parts) == ["F"] and labels_of(F)):
            raise InputError(f"tell() needs {', '.join(needed)}, but got {', '.join(parts)}")
        output = tuple(parts.values()) if len(parts) > 1 else list(F) if type(F) is tuple else F
        run.finish(run.batch, task.tell(run.batch, output))
        if not self.done:
            run.save()

    def step(self) -> None:
        """Breed and evaluate one generation."""
        try:
            self._run.step()
        except EvaluationError as error:
            attach_result(error, self._run.result())
            raise

    def result(self) -> Result:
        """The front so far."""
        return self._run.result()

    def _complete(self, callback: Callable[["Optimizer"], Any] | None, *, progress: bool) -> Result:
        """Step to the end. Whatever else ends the run carries the result so far."""
        run = self._run
        with interruptible():
            try:
                with progress_bar("Searching", enabled=progress) as show:
                    while run.stop_reason is None:
                        self.step()
                        if show:
                            show(self.progress, f"generation {self.generations}")
                        if callback is not None and _asks_to_stop(callback(self)) and not self.done:
                            run.stop("callback")
                return run.result()
            except BaseException as error:
                with uninterrupted(deliver=False):
                    run.abandon(error)
                    if isinstance(error, KeyboardInterrupt):
                        raise Interrupted(
                            replace(run.result(), stop_reason="interrupted")
                        ) from None
                    attach_result(error, replace(run.result(), stop_reason="error"))
                raise


def _asks_to_stop(answer: Any) -> bool:
    if not answer:
        return False
    if not isinstance(answer, bool | np.bool_):
        note(f"the callback returned {answer!r:.40}, which stops the run; return None to go on")
    return True
