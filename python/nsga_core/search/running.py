"""Whole runs: `optimize` for one, and `replicate` for several."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from nsga_core._errors import InputError, require_count
from nsga_core._typing import PathLike
from nsga_core.io.progress import progress_bar
from nsga_core.search.algorithms import Algorithm
from nsga_core.search.optimizer import Optimizer, as_task, choose_seed, count_jobs
from nsga_core.search.result import EvaluationError, Interrupted, Result, Runs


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
    initial: Any = None,
    stall: int | None = None,
    callback: Callable[[Optimizer], bool | None] | None = None,
    history: bool = False,
    progress: bool = False,
    cache: bool = False,
    checkpoint: PathLike | None = None,
    n_jobs: int = 1,
) -> Result:
    """Search a Problem, a model's instance or a pymoo Problem for its Pareto front.

    generations, evaluations, seconds: budgets, of which the first reached stops the run.
    seed: decides the run, whatever `n_jobs` is, unless the budget is in seconds.
    objectives, preset: for an instance, which of its objectives, and "paper" for that method.
    initial: candidates, or for an instance plans, to start from.
    stall: stop when the front has not improved over this many generations.
    callback: called with the Optimizer after each generation; returning True stops the run.
    history: keep a few numbers for each generation in `Result.history`.
    progress: show a bar on standard error, if that is a terminal.
    cache: evaluate no candidate twice.
    checkpoint: a file to save the run in, and to resume from if it exists.
    n_jobs: workers for the function or the model's local search; -1 uses all cores.
    """
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be callable, not {callback!r}")
    task = as_task(problem, objectives, preset, count_jobs(n_jobs))
    budget: dict[str, Any] = {
        "generations": generations,
        "evaluations": evaluations,
        "seconds": seconds,
    }
    if all(limit is None for limit in budget.values()):
        budget = asdict(task.budget())
    run = Optimizer(
        task,
        algorithm,
        **budget,
        seed=seed,
        initial=initial,
        stall=stall,
        history=history,
        cache=cache,
        checkpoint=checkpoint,
        n_jobs=n_jobs,
    )
    try:
        with progress_bar("Searching", enabled=progress) as show:
            while run._stop_reason is None:
                run.step()
                if show:
                    show(run.progress, f"generation {run.generations}")
                if callback is not None and callback(run) and not run.done:
                    run._stop("callback")
    except EvaluationError as error:
        error.result = replace(run.result(), stop_reason="error")
        raise
    except KeyboardInterrupt:
        raise Interrupted(replace(run.result(), stop_reason="interrupted")) from None
    return run.result()


def replicate(
    problem: Any,
    algorithm: Algorithm | None = None,
    *,
    runs: int,
    seed: int | None = None,
    n_jobs: int = 1,
    progress: bool = False,
    **options: Any,
) -> Runs:
    """Make independent runs on `n_jobs` joblib workers. Other options go to `optimize`.

    The results do not depend on `n_jobs`, and each one's `seed` repeats it alone.
    """
    from joblib import Parallel, delayed

    known = set(optimize.__kwdefaults__ or ()) - {"checkpoint"}
    for name in options.keys() - known:
        raise TypeError(f"replicate() got an unexpected keyword argument {name!r}")
    seeds = spawn_seeds(choose_seed(seed), require_count("runs", runs, 1))
    workers = Parallel(min(count_jobs(n_jobs), runs), return_as="generator")
    results: list[Result] = []
    with progress_bar("Replicating", enabled=progress) as show:
        calls = (delayed(optimize)(problem, algorithm, seed=each, **options) for each in seeds)
        for result in workers(calls):
            results.append(result)
            if show:
                show(len(results) / runs, f"{len(results)} of {runs} runs")
    return Runs(results)


def spawn_seeds(seed: int, count: int) -> list[int]:
    """Seeds of independent streams, in 53 bits so that JSON holds them exactly."""
    children = np.random.SeedSequence(seed).spawn(count)
    return [int(child.generate_state(1, np.uint64)[0]) >> 11 for child in children]
