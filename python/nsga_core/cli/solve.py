"""`nsga-core solve`."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer

from nsga_core._errors import require_count
from nsga_core.cli import results
from nsga_core.cli.terminal import complain, figures, say
from nsga_core.io.progress import progress_bar
from nsga_core.models import Instance, Report, read
from nsga_core.models.instance import counted
from nsga_core.search.budget import Budget
from nsga_core.search.optimizer import Optimizer, choose_seed, count_jobs
from nsga_core.search.result import Interrupted, Result, Runs
from nsga_core.search.running import optimize, spawn_seeds
from nsga_core.search.task import Task

# Seconds kept back from a time limit for what follows the search.
_TO_EXIT = 0.1
_TO_WRITE_A_GENE = 1e-6


def solve(
    context: typer.Context,
    instance: Annotated[Path, typer.Argument(help="The instance, in any supported format.")],
    seconds: Annotated[float | None, typer.Option(help="Time limit, for each run.")] = None,
    generations: Annotated[int | None, typer.Option(help="Generation limit.")] = None,
    objectives: Annotated[str | None, typer.Option(help="Names, separated by commas.")] = None,
    preset: Annotated[str, typer.Option(help='"default", or "paper" for its method.')] = "default",
    runs: Annotated[int, typer.Option(help="Independent runs, whose fronts are merged.")] = 1,
    jobs: Annotated[int, typer.Option(help="Cores to use; -1 for all.")] = 1,
    seed: Annotated[int | None, typer.Option(help="Makes the search repeatable.")] = None,
    start: Annotated[Path | None, typer.Option(help="Your present plan, to improve on.")] = None,
    out: Annotated[Path | None, typer.Option(help="A folder for the front and plans.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace earlier results.")] = False,
) -> None:
    """Search for the front of best plans. Ctrl-C stops early and keeps what was found."""
    budget, seed = Budget(generations, None, seconds), choose_seed(seed)
    require_count("--runs", runs, 1)
    jobs = count_jobs(jobs)
    data = read(instance)
    task = data._task(objectives, preset)
    present = None if start is None else data.read_plan(start)
    if out is not None:
        results.require_free(out, force=force)
    if budget == Budget():
        budget = task.budget()

    options: dict[str, Any] = {"generations": budget.generations, "seed": seed, "initial": present}
    if budget.seconds is not None:
        left = budget.seconds
        if runs == 1:
            left -= _closing_seconds(task, writes=out is not None)
            left -= monotonic() - context.obj
        options["seconds"] = max(left, budget.seconds / 10)
    result = _run_once(task, jobs, options) if runs == 1 else _run_many(task, runs, jobs, options)
    if not len(result):
        complain("Interrupted before any plan was found.")
        raise typer.Exit(1)

    with _deferring_interrupts():
        run = {
            "model": data.model,
            "instance": str(instance),
            "settings": {
                "objectives": task.objectives.senses,
                "preset": preset,
                "seconds": budget.seconds,
                "generations": budget.generations,
                "runs": runs,
                "jobs": jobs,
                "start": None if start is None else str(start),
            },
            "seed": seed,
            "stop_reason": result.stop_reason,
            "generations": result.generations,
            "evaluations": result.evaluations,
            "seconds": round(monotonic() - context.obj, 3),
            "feasible": bool(result.feasible.all()),
        }
        before = None if present is None else data.check(present)
        if before is not None:
            run["start"] = {"feasible": before.feasible, "objectives": before.objectives}
        try:
            if out is not None:
                results.write_folder(out, data, result, run, force=force)
        finally:
            _report(data, result, run, before)
    if out is not None:
        hint = "" if results.can_draw() else ' For pictures: pip install "nsga-core[plot]"'
        say(f"Wrote {out}.{hint}")
    if not run["feasible"]:
        complain(
            f"No feasible plan was found. In plan 0, {data.check(result.plan(0)).violations[0]}."
        )
        raise typer.Exit(1)


def _closing_seconds(task: Task, *, writes: bool) -> float:
    plans = task.archive_size if len(task.objectives) > 1 else 1
    seconds = _TO_EXIT + _TO_WRITE_A_GENE * task.space.size * plans * (1 if writes else 0.3)
    if writes and results.can_draw():
        # The import is paid for before the search, and shows how fast this machine will draw.
        began = monotonic()
        import_module("matplotlib.figure")
        seconds += min(1.6 * (monotonic() - began), 1.5)
    return seconds


def _run_once(task: Task, jobs: int, options: dict[str, Any]) -> Result:
    try:
        return optimize(task, n_jobs=jobs, progress=True, **options)
    except Interrupted as interruption:
        return interruption.result


def _run_many(task: Task, runs: int, jobs: int, options: dict[str, Any]) -> Result:
    """The runs share this process, so that Ctrl-C can stop them all and keep their fronts."""
    from joblib import Parallel, delayed

    progress: dict[int, float] = {}
    with _deferring_interrupts() as interrupted, progress_bar("Searching", enabled=True) as show:

        def watch(run: Optimizer) -> bool:
            progress[run._seed] = 1 if run.done else run.progress
            if show:
                show(sum(list(progress.values())) / runs, f"run {len(progress)} of {runs}")
            return interrupted.is_set()

        def run_one(seed: int) -> Result | None:
            if interrupted.is_set() and progress:
                return None
            each: dict[str, Any] = options | {"seed": seed, "n_jobs": max(jobs // runs, 1)}
            return optimize(task, callback=watch, **each)

        calls = map(delayed(run_one), spawn_seeds(options["seed"], runs))
        front = Runs(filter(None, Parallel(jobs, backend="threading")(calls))).front()
    return replace(front, stop_reason="interrupted") if interrupted.is_set() else front


@contextmanager
def _deferring_interrupts() -> Iterator[threading.Event]:
    """Ctrl-C only sets an event, so that no result is left half made."""
    interrupted = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)


def _report(data: Instance, result: Result, run: dict[str, Any], before: Report | None) -> None:
    say(f"{data.name}: {data._summary()}")
    results.print_front(data, result)
    ending = "interrupted" if result.stop_reason == "interrupted" else "done"
    say(
        f"{counted(len(result), 'plans')}; {ending} after {run['seconds']:.1f} s and "
        f"{counted(result.generations, 'generations')}; seed {run['seed']}."
    )
    if before is None or not run["feasible"]:
        return
    if not before.feasible:
        say(f"The starting plan is infeasible: {before.violations[0]}.")
    for name, values, up in zip(result.objectives, result.F.T, result.maximize, strict=True):
        old, new = before.objectives[name], float(values.max() if up else values.min())
        gain = new - old if up else old - new
        gain = 0 if abs(gain) < 1e-9 * abs(old) else gain
        share = f" ({100 * abs(gain / old):.1f} %)" if old else ""
        verb = "loses" if gain < 0 else "gains" if up else "saves"
        say(
            f"Against the starting plan's {name} of {figures([old])[0]}, "
            f"the best plan {verb} {figures([abs(gain)])[0]}{share}."
        )
