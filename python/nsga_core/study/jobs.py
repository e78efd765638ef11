"""One run of a study: how a worker carries it out."""

from bisect import bisect_right
from dataclasses import asdict, dataclass, replace

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.exact.solve import solve_exact
from nsga_core.processes.memory import with_peak_memory
from nsga_core.processes.signals import comes_from_a_handler
from nsga_core.search.as_task import with_own_noise
from nsga_core.search.optimize import optimize
from nsga_core.search.optimizer import Optimizer
from nsga_core.search.population import Members
from nsga_core.search.problem_task import ProblemTask, agree
from nsga_core.search.result import Result
from nsga_core.study.cells import Cell, own_version
from nsga_core.study.stored_runs import StoredRun

#: The shares of the budget at which the front is noted, for the plot of convergence.
MILESTONES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75)


@dataclass(frozen=True, eq=False, repr=False)
class Job:
    cell: Cell
    seed: int
    version: str
    #: The best point in each objective of a stored run, if the function has yet to confirm them.
    earlier: Members | None = None
    measures_memory: bool = False

    def __call__(self) -> bytes | str | None:
        """The run as it is stored, or why it failed, or None if the stored run still holds."""
        try:
            if own_version() != self.version:
                raise InputError(f"the worker has nsga-core {own_version()}, not {self.version}")
            if self.earlier is not None and self._still_gives(self.earlier):
                return None
            if self.cell.settings.is_exact:  # whose memory is in the solver's own process
                return self._solve_exactly().to_bytes()
            if not self.measures_memory:
                return self._search().to_bytes()
            run, peak = with_peak_memory(self._search)
            return replace(run, peak_memory=peak).to_bytes()
        except (Exception, SystemExit) as error:
            if comes_from_a_handler(error):
                raise
            return f"{type(error).__name__}: {error}"

    def with_instance(self) -> "Job":
        """For a worker that cannot read the study's files."""
        return replace(self, cell=replace(self.cell, source=self.cell.problem))

    def _still_gives(self, earlier: Members) -> bool:
        """A file that the function reads may have changed near the front alone."""

        def evaluate(task: ProblemTask) -> Members:
            return task.members(earlier.genomes, task.values_at(earlier.genomes).parts)

        with with_own_noise(self.cell.task(), self.seed) as task:
            # A noisy function disagrees even with itself, which says nothing of a change.
            return agree(now := evaluate(task), earlier) or not agree(now, evaluate(task))

    def _search(self) -> StoredRun:
        task, settings = self.cell.task(), self.cell.settings
        passed: list[tuple[float, Floats]] = []

        def note_front(run: Optimizer) -> None:
            if due := bisect_right(MILESTONES, run.progress) - len(passed):
                so_far = run.result()
                passed.extend([(so_far.seconds, _feasible(so_far._members).F)] * due)

        budget, algorithm = asdict(settings.budget(task)), settings.algorithm(task)
        with with_own_noise(task, self.seed) as problem:
            result = optimize(problem, algorithm, seed=self.seed, callback=note_front, **budget)
        return _stored_run(result, passed)

    def _solve_exactly(self) -> StoredRun:
        options = self.cell.settings.exact_options()
        result = solve_exact(self.cell.problem, objectives=self.cell.objectives, **options)
        if result.stop_reason == "error":
            raise RuntimeError("the solver's process ended early, perhaps for want of memory")
        plans = [replace(result.plan(row), details={}).to_dict() for row in range(len(result))]
        return replace(_stored_run(result, []), plans=plans)


def best_points(run: StoredRun) -> Members:
    rows = np.unique(run.F.argmin(axis=0))
    return Members(run.genomes[rows], run.F[rows], np.zeros(len(rows)))


def _feasible(members: Members) -> Members:
    usable = (members.violation <= 0) & np.isfinite(members.F).all(axis=1)
    return members if usable.all() else members.take(np.flatnonzero(usable).astype(np.int32))


def _stored_run(result: Result, passed: list[tuple[float, Floats]]) -> StoredRun:
    front = _feasible(result._members)
    return StoredRun(
        F=front.F,
        genomes=front.genomes,
        plans=[],
        milestones=[(seconds, F) for seconds, F in passed if seconds < result.seconds],
        seconds=result.seconds,
        generations=result.generations,
        evaluations=result.evaluations,
        stop_reason=str(result.stop_reason),
    )
