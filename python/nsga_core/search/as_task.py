"""From whatever `optimize` is given to the task that the loop works on."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from nsga_core._errors import InputError, note
from nsga_core.search.from_pymoo import from_pymoo, is_pymoo_problem
from nsga_core.search.noise import OwnNoise
from nsga_core.search.problem import Problem
from nsga_core.search.problem_task import ProblemTask
from nsga_core.search.task import Solvable, Task


def as_task(
    problem: Any,
    objectives: Sequence[str] | None = None,
    preset: str | None = None,
    jobs: int = 1,
    executor: Any = None,
    *,
    records: bool = False,
) -> Task:
    if isinstance(problem, Solvable):
        problem, objectives, preset = problem._task(objectives, preset), None, None
    if objectives is not None or preset is not None:
        raise InputError("objectives and preset are for a model's instance, not for a Problem")
    if isinstance(problem, ProblemTask):
        definition = problem.definition
    elif isinstance(problem, Task):
        if executor is not None or records:
            raise InputError("executor and record are for a Problem, not for a model's instance")
        return problem
    elif is_pymoo_problem(problem):
        definition = from_pymoo(problem)
    elif isinstance(problem, Problem):
        definition = problem._definition
    else:
        raise InputError(
            "problem must be a Problem, an instance from nsga_core.read or a pymoo Problem, "
            f"not {type(problem).__name__}"
        )
    if hasattr(executor, "get_executor"):  # a Dask client
        if not executor.nthreads():
            note("the Dask cluster has no workers yet, so the run waits for the first")
        executor = executor.get_executor()
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor, not {executor!r}")
    return ProblemTask(definition, jobs, executor, records=records)


@contextmanager
def with_own_noise(problem: Any, seed: int) -> Iterator[Any]:
    """The problem, with noise that the seed decides. Its generators are restored at the end."""
    if isinstance(problem, Solvable) or not isinstance(task := as_task(problem), ProblemTask):
        yield problem
        return
    given = {name: getattr(task.definition, name) for name in ("function", "repair")}
    noisy: dict[str, Any] = {name: OwnNoise(x, seed) for name, x in given.items() if x is not None}
    try:
        yield ProblemTask(replace(task.definition, **noisy))
    finally:
        for each in noisy.values():  # the repair is called first, so its states are the earliest
            each.restore()
