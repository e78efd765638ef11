"""Independent runs of one problem, on joblib's workers."""

import os
import secrets
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from nsga_core._errors import InputError, require_count
from nsga_core._typing import PathLike
from nsga_core.io.atomic import write_bytes
from nsga_core.io.documents import naming, require_version, to_json
from nsga_core.io.progress import Show, progress_bar
from nsga_core.io.text import parse_json, read_text
from nsga_core.processes import signals
from nsga_core.processes.dispatch import count_jobs, dispatch, joblib_backend
from nsga_core.processes.pickling import portable_error
from nsga_core.search.algorithms import Algorithm
from nsga_core.search.as_task import with_own_noise
from nsga_core.search.optimize import optimize
from nsga_core.search.optimizer import Optimizer
from nsga_core.search.result import (
    EvaluationError,
    Interrupted,
    Result,
    Runs,
    attach_result,
    result_in,
)
from nsga_core.search.seeds import choose_seed, spawn_seeds
from nsga_core.search.settings import read_settings
from nsga_core.search.task import PlanTask, Solvable

_SEED_FILE = "replications.json"
_POLL_SECONDS = 0.1
# For runs to hand in what they have. A scheduler may kill the job ten seconds after it asks.
_GRACE_SECONDS = 7.0


def replicate(
    problem: Any,
    algorithm: Algorithm | None = None,
    *,
    runs: int,
    seed: int | None = None,
    n_jobs: int = 1,
    progress: bool = False,
    checkpoint: PathLike | None = None,
    **options: Any,
) -> Runs:
    """Make independent runs of one problem, in parallel.

    The results do not depend on `n_jobs`. Unless the function is noisy, each result's `seed`
    repeats that run alone. An error stops all runs. It then has those that had begun in `runs`, and
    their merged front in `result`.

    Args:
        problem: A `Problem`, a model's instance or a pymoo problem.
        algorithm: Such as `Auto()`. By default it is `NSGA2`, or a model's own search.
        runs: The number of runs.
        seed: Decides the seeds of all runs.
        n_jobs: The number of worker processes; -1 uses all cores.
        progress: Whether to show a progress bar in a terminal or a notebook.
        checkpoint: A folder, which gets a file for each run.
        **options: Further options of `optimize`.

    Returns:
        A sequence of results, whose `front()` merges them.

    Raises:
        InputError: An argument, or what the function returns, is invalid.
        EvaluationError: The function failed on a candidate.
        Interrupted: Ctrl-C, SIGTERM or SIGHUP stopped the run.

    Examples:
        >>> import nsga_core as nc
        >>> def f(x):
        ...     return x[0] ** 2, (x[0] - 1) ** 2
        >>> problem = nc.Problem(f, nc.Real(0, 1), objectives=2, batch=False)
        >>> len(nc.replicate(problem, runs=3, generations=2, seed=1))
        3
    """
    for name in options.keys() - set(optimize.__kwdefaults__ or ()):
        raise TypeError(f"replicate() got an unexpected keyword argument {name!r}")
    folder = None if checkpoint is None else Path(checkpoint).resolve()
    jobs, runs = count_jobs(n_jobs), require_count("runs", runs, 1)
    seed = _shared_seed(seed, folder)
    if options.get("settings") is not None:
        options["settings"] = read_settings(options["settings"])
    if isinstance(problem, Solvable | PlanTask):  # spare cores go to its local search
        options["n_jobs"] = max(jobs // runs, 1)
    replications = [
        _Replication(problem, algorithm, options | {"seed": each, "checkpoint": _file(folder, n)})
        for n, each in enumerate(spawn_seeds(seed, runs))
    ]
    outcomes = _Outcomes(runs)
    with signals.interruptible():
        try:
            with progress_bar("Replicating", enabled=progress) as outcomes.show:
                if min(jobs, runs) == 1:
                    _one_by_one(dict(enumerate(replications)), outcomes)
                else:
                    _on_workers(replications, min(jobs, runs), outcomes)
        except BaseException as error:
            outcomes.errors.append(error)
        with signals.uninterrupted(deliver=not outcomes.errors):
            return outcomes.conclude(seed)


def _file(folder: Path | None, number: int) -> Path | None:
    return folder and folder / f"run-{number + 1}.npz"


def _shared_seed(seed: int | None, folder: Path | None) -> int:
    """Runs that had no seed must resume with the one that was drawn."""
    if folder is None:
        return choose_seed(seed)
    if folder.is_file():
        raise InputError(f"{folder} is a file, and the checkpoint of several runs is a folder")
    if not (path := folder / _SEED_FILE).exists():
        write_bytes(path, to_json({"seed": choose_seed(seed)}))
    with naming(path):
        require_version(stored := parse_json(read_text(path)))
        if seed not in (None, found := require_count("seed", stored.get("seed"))):
            raise InputError(f"belongs to other runs: their seed is {found}, and not {seed}")
    return found


@dataclass(frozen=True)
class _Replication:
    problem: Any
    algorithm: Algorithm | None
    options: dict[str, Any]

    def run(self, watch: Callable[[Optimizer], None]) -> Result:
        own = self.options.get("callback")

        def callback(optimizer: Optimizer) -> Any:
            watch(optimizer)
            return None if own is None else own(optimizer)

        options: dict[str, Any] = self.options | (
            {"callback": callback} if own is None or callable(own) else {}
        )
        with with_own_noise(self.problem, options["seed"]) as problem:
            return optimize(problem, self.algorithm, **options)

    def on_workers(self, workers: int) -> "_Replication":
        return replace(self, options=self.options | {"n_jobs": workers})


class _Outcomes:
    def __init__(self, runs: int) -> None:
        self.runs = runs
        self.results: dict[int, Result] = {}
        self.errors: list[BaseException] = []
        self.show: Show | None = None

    def add(self, number: int, result: Result | None, error: BaseException | None) -> None:
        if result is not None and result.evaluations + len(result):
            self.results[number] = result
        if error is not None:
            self.errors.append(error)
        self.report(0)

    def report(self, share_under_way: float) -> None:
        if self.show:
            done = len(self.results)
            self.show((done + share_under_way) / self.runs, f"{done} of {self.runs} runs")

    def conclude(self, seed: int) -> Runs:
        runs = Runs(
            replace(result, _origin=result._origin | {"shared_seed": seed})
            for _, result in sorted(self.results.items())
        )
        if not self.errors:
            return runs
        error = self.errors[0]
        is_signal = isinstance(error, KeyboardInterrupt)
        if runs:
            front = replace(runs.front(), stop_reason="interrupted" if is_signal else "error")
            if is_signal:
                error = Interrupted(front)
            else:
                attach_result(error, front)
        vars(error).setdefault("runs", runs)
        raise error


def _one_by_one(replications: dict[int, _Replication], outcomes: _Outcomes) -> None:
    for number, replication in replications.items():
        try:
            outcomes.add(number, replication.run(lambda run: outcomes.report(run.progress)), None)
        except BaseException as error:
            outcomes.add(number, result_in(error), error)
            return


def _on_workers(replications: list[_Replication], workers: int, outcomes: _Outcomes) -> None:
    """A file tells the runs under way to stop and hand in what they have."""
    flag = Path(tempfile.gettempdir(), f"nsga-core-stop-{secrets.token_hex(8)}")
    grace = threading.Timer(_GRACE_SECONDS, signals.interrupt_main_thread)
    crashed: list[int] = []

    def stop(error: BaseException) -> None:
        outcomes.errors.append(error)
        with suppress(OSError):
            flag.touch()

    def on_done(number: int, outcome: tuple[Result | None, Any]) -> None:
        outcomes.add(number, outcome[0], None)
        if outcome[1] is not None:
            stop(outcome[1])

    def on_lost(number: int, cause: str) -> None:
        if isinstance(replications[number].problem, Solvable | PlanTask):
            stop(EvaluationError(f"run {number + 1} failed: {cause}"))
        else:
            crashed.append(number)

    def on_signal() -> None:
        stop(KeyboardInterrupt())
        grace.start()

    calls = (
        (number, _Call(replication, flag, os.getpid()))
        for number, replication in enumerate(replications)
        if not outcomes.errors
    )
    # An executor cannot be sent to another process, and does the work there anyway.
    has_executor = replications[0].options.get("executor") is not None
    backend = joblib_backend(workers, **({"backend": "threading"} if has_executor else {}))
    try:
        with signals.interruptible(on_signal):
            dispatch(calls, backend, on_done, on_lost)
    finally:
        grace.cancel()
        flag.unlink(missing_ok=True)
    # With workers of its own, a run outlives a crash of its function, and can name the candidate.
    alone = {n: replications[n].on_workers(workers) for n in sorted(crashed)}
    _one_by_one({} if outcomes.errors else alone, outcomes)


@dataclass(frozen=True)
class _Call:
    replication: _Replication
    flag: Path
    parent: int

    def __call__(self) -> tuple[Result | None, Any]:
        if self.flag.exists():
            return None, None
        result = None
        try:
            with signals.interruptible(), self._watching() as asked:

                def watch(_: Optimizer) -> None:
                    if asked.is_set():
                        raise KeyboardInterrupt

                result = self.replication.run(watch)
        except BaseException as error:
            is_local = os.getpid() == self.parent
            return result or result_in(error), error if is_local else portable_error(error)
        return result, None

    @contextmanager
    def _watching(self) -> Iterator[threading.Event]:
        """Only a main thread can be interrupted within a generation."""
        asked, over, is_main = threading.Event(), threading.Event(), signals.in_main_thread()

        def poll() -> None:
            while not over.wait(_POLL_SECONDS):
                if self.flag.exists():
                    asked.set()
                    if is_main:
                        signals.interrupt_main_thread()
                    return

        thread = threading.Thread(target=poll, daemon=True)
        thread.start()
        try:
            yield asked
        finally:
            over.set()
            thread.join()
