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
    """Search a problem for its Pareto front.

    Any error that ends the run has the `result` so far.

    Args:
        problem: A `Problem`, a model's instance or a pymoo problem.
        algorithm: Such as `Auto()`. By default it is `NSGA2`, or a model's own search.
        generations: A budget. The first budget that is reached stops the run.
        evaluations: A budget in evaluations.
        seconds: A budget in time.
        seed: Decides the run for any `n_jobs`, unless the budget is in seconds.
        objectives: For an instance, the names of the objectives to use.
        preset: For an instance, "paper" for the method of its paper.
        settings: A file such as `tune` writes, or a dict of that form. Other arguments win over it.
        initial: Candidates or plans to start from. A `Result`, a DataFrame with the objectives'
            columns, or a tuple (X, F) also brings values, which are not evaluated again.
        stall: Stop when the front has not improved over this many generations.
        callback: Called with the `Optimizer` after each generation. Returning True stops the run.
        history: Whether to keep a few numbers for each generation in `Result.history`.
        record: Whether to keep every evaluation of a `Problem` in `Result.record`.
        progress: Whether to show a progress bar in a terminal or a notebook.
        cache: Whether to remember all candidates, so that none is evaluated twice.
        checkpoint: A file to save the run in, and to resume from if it exists.
        n_jobs: Workers for the function or a model's local search; -1 uses all cores.
        executor: A `concurrent.futures` executor or a Dask client for the function.

    Returns:
        The best front that was found.

    Raises:
        InputError: An argument, or what the function returns, is invalid.
        EvaluationError: The function failed on a candidate.
        Interrupted: Ctrl-C, SIGTERM or SIGHUP stopped the run.

    Examples:
        >>> import nsga_core as nc
        >>> def f(x):
        ...     return x[0] ** 2, (x[0] - 1) ** 2
        >>> problem = nc.Problem(f, nc.Real(0, 1), objectives=2, batch=False)
        >>> nc.optimize(problem, generations=10, seed=1).stop_reason
        'generations'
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
