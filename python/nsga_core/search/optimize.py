"""One whole run."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from typing import Any

from nsga_core._errors import InputError
from nsga_core._typing import PathLike
from nsga_core.search.algorithms import Algorithm
from nsga_core.search.as_task import as_task
from nsga_core.search.budget import Budget
from nsga_core.search.optimizer import Optimizer
from nsga_core.search.result import Result
from nsga_core.search.settings import layered, read_settings


def optimize(
    problem: Any,
    algorithm: Algorithm | None = None,
    *,
    generations: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    objectives: Sequence[str] | None = None,
    preset: str | None = None,
    settings: PathLike | Mapping[str, Any] | None = None,
    initial: Any = None,
    stall: int | None = None,
    callback: Callable[[Optimizer], bool | None] | None = None,
    history: bool = False,
    record: bool = False,
    progress: bool = False,
    cache: bool = False,
    checkpoint: PathLike | None = None,
    n_jobs: int = 1,
    executor: Executor | None = None,
) -> Result:
    """Search a Problem, a model's instance or a pymoo Problem for its Pareto front.

    generations, evaluations, seconds: budgets, of which the first reached stops the run.
    seed: decides the run, whatever `n_jobs` is, unless the budget is in seconds.
    objectives, preset: for an instance, which of its objectives, and "paper" for that method.
    settings: a file such as `tune` writes, or a dict of that form. Other arguments win over it.
    initial: candidates or plans to start from. A Result, a frame with the objectives' columns, or
        a tuple (X, F) also brings their values, which are not evaluated again.
    stall: stop when the front has not improved over this many generations.
    callback: called with the Optimizer after each generation; returning True stops the run.
    history: keep a few numbers for each generation in `Result.history`.
    record: keep every evaluation of a Problem in `Result.record`.
    progress: show a bar in a terminal or a notebook.
    cache: evaluate no candidate twice.
    checkpoint: a file to save the run in, and to resume from if it exists.
    n_jobs: workers for the function or the model's local search; -1 uses all cores.
    executor: a `concurrent.futures` executor or a Dask client, which evaluates the function.

    Any error that ends the run has the `result` so far. Ctrl-C, SIGTERM and SIGHUP raise
    `Interrupted`, which has it too.
    """
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be callable, not {callback!r}")
    given: dict[str, Any] = {
        "generations": generations,
        "evaluations": evaluations,
        "seconds": seconds,
    }
    if settings is None:
        task, budget = (
            as_task(problem, objectives, preset),
            Budget(generations, evaluations, seconds),
        )
        budget = task.budget() if budget == Budget() else budget
    else:
        chosen = layered(
            read_settings(settings), given | {"algorithm": algorithm, "preset": preset}
        )
        task = as_task(problem, objectives, chosen.preset)
        budget, algorithm = chosen.budget(task), chosen.algorithm(task)
    optimizer = Optimizer(
        task,
        algorithm,
        **asdict(budget),
        seed=seed,
        initial=initial,
        stall=stall,
        history=history,
        record=record,
        cache=cache,
        checkpoint=checkpoint,
        n_jobs=n_jobs,
        executor=executor,
    )
    return optimizer._complete(callback, progress=progress)
