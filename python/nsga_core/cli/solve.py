"""`nsga-core solve`."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer

from nsga_core._errors import InputError, require_count, require_number
from nsga_core.cli import options, results
from nsga_core.cli.terminal import MOST_ROWS, complain, deferring_interrupts, figures, percent, say
from nsga_core.exact import running as exact
from nsga_core.exact.subproblems import PROVEN_GAP
from nsga_core.io.documents import or_null
from nsga_core.io.progress import progress_bar
from nsga_core.models import Report, read
from nsga_core.models.base.instance import counted
from nsga_core.models.formats.storable import StorableInstance as Instance
from nsga_core.search.optimizer import Optimizer, choose_seed, count_jobs
from nsga_core.search.result import Interrupted, Result, Runs
from nsga_core.search.running import optimize, spawn_seeds
from nsga_core.search.task import Task
from nsga_core.study.settings import BUDGETS, layered, read_settings

# Besides making a plan's files, the time to put them on the disk.
_TO_STORE_A_PLAN = 2e-4


def solve(
    context: typer.Context,
    instance: options.InstancePath,
    seconds: Annotated[float | None, typer.Option(help="Time limit, for each run.")] = None,
    generations: Annotated[int | None, typer.Option(help="Generation limit.")] = None,
    objectives: options.Objectives = None,
    preset: Annotated[str | None, typer.Option(help='"paper" for the paper\'s method.')] = None,
    algorithm: options.Algorithm = None,
    settings: Annotated[Path | None, typer.Option(help="A file such as `tune` writes.")] = None,
    runs: Annotated[int, typer.Option(help="Independent runs, whose fronts are merged.")] = 1,
    jobs: options.Jobs = 1,
    seed: options.Seed = None,
    start: Annotated[Path | None, typer.Option(help="Your present plan, to improve on.")] = None,
    certify: Annotated[bool, typer.Option("--certify", help="Then prove bounds.")] = False,
    certify_seconds: Annotated[float, typer.Option(help="Further time, for that.")] = 10,
    out: options.ResultsFolder = None,
    tables: options.Tables = None,
    force: options.Force = False,
) -> None:
    """Search for the front of best plans. Ctrl-C stops early and keeps what was found."""
    seed, jobs = choose_seed(seed), count_jobs(jobs)
    require_count("--runs", runs, 1)
    if certify:
        require_number("--certify-seconds", certify_seconds)
        exact.require_solver()
    flags = {
        "preset": preset,
        "algorithm": algorithm,
        "seconds": seconds,
        "generations": generations,
    }
    chosen = layered({} if settings is None else read_settings(settings), flags)
    if chosen.is_exact:
        raise InputError("the exact method has a command of its own: nsga-core exact")
    data = read(instance)
    task = data._task(objectives, chosen.preset)
    budget, method = chosen.budget(task), chosen.algorithm(task)
    present = None if start is None else data.read_plan(start)
    folder = results.Folder.checked(out, tables, force=force)

    search = asdict(budget) | {"algorithm": method, "seed": seed, "initial": present}
    if runs > 1:
        result = _run_many(task, runs, jobs, search)
    else:
        result = _run_once(data, task, jobs, search, context.obj, folder)
    if not len(result):
        complain("Interrupted before any plan was found.")
        raise typer.Exit(1)
    run: dict[str, Any] = {
        "model": data.model,
        "instance": str(instance),
        "settings": {
            "objectives": task.objectives.senses,
            "preset": task.preset,
            **{key: value for key, value in chosen.values.items() if key not in BUDGETS},
            "algorithm": type(method).__name__,
            **asdict(budget),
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
    certificates = {}
    if certify and run["feasible"] and result.stop_reason != "interrupted":
        certificates = _certify(data, result, certify_seconds)
        run["certificates"] = {
            name: {key: or_null(value) for key, value in asdict(each).items()}
            for name, each in certificates.items()
        }

    with deferring_interrupts():
        before = None if present is None else data.check(present)
        if before is not None:
            run["start"] = {"feasible": before.feasible, "objectives": before.objectives}
        try:
            if folder:
                folder.write(data, result, run)
        finally:
            _report(data, result, run, before)
            for name, certificate in certificates.items():
                say(_verdict(name, certificate))
    if folder:
        folder.announce()
    if not run["feasible"]:
        complain(
            f"No feasible plan was found. In plan 0, {data.check(result.plan(0)).violations[0]}."
        )
        raise typer.Exit(1)


def _certify(data: Instance, result: Result, seconds: float) -> dict[str, exact.Certificate]:
    """Whatever goes wrong here must not cost the search's result."""
    try:
        return exact.certify(data, result, seconds=seconds)
    except (InputError, MemoryError, KeyboardInterrupt) as error:
        cause = "interrupted" if isinstance(error, KeyboardInterrupt) else error
        complain(f"note: no bounds were proven: {cause or 'there is not enough memory'}")
        return {}


def _verdict(name: str, certificate: exact.Certificate) -> str:
    best, bound = figures([certificate.best])[0], figures([certificate.bound])[0]
    if not math.isfinite(certificate.bound):
        return f"The best {name}, {best}, has no proven bound yet; raise --certify-seconds."
    if certificate.gap <= PROVEN_GAP:
        return f"The best {name}, {best}, is proven optimal."
    distance = (
        percent(certificate.gap) if certificate.best else figures([abs(certificate.bound)])[0]
    )
    return f"The best {name}, {best}, is within {distance} of the proven bound, {bound}."


def _run_once(
    data: Instance,
    task: Task,
    jobs: int,
    search: dict[str, Any],
    started: float,
    folder: results.Folder | None,
) -> Result:
    """A time limit covers the whole command, so the search leaves time to write its plans."""
    limit, seconds_a_plan, timed_at = search["seconds"], 0.0, -1
    if limit is not None:
        left = results.seconds_left(limit, started, folder)
        search = search | {"seconds": left}

    def is_time_to_write(run: Optimizer) -> bool:
        nonlocal seconds_a_plan, timed_at
        plans = len(run._evolution.state.archive)
        if plans and run.generations > 4 * timed_at:
            began, timed_at = monotonic(), run.generations
            front = run.result()
            plan = front.plan(plans // 2 if plans == len(front) else 0)
            if folder:
                folder.plan_files(data, plan, 0)
            seconds_a_plan = monotonic() - began + _TO_STORE_A_PLAN
        needed = seconds_a_plan * (
            min(plans, MOST_ROWS) / (2 if folder else 1) + plans * bool(folder)
        )
        return bool(run._evolution.seconds + min(needed, left / 2) > left)

    try:
        watch = None if limit is None else is_time_to_write
        result = optimize(task, n_jobs=jobs, progress=True, callback=watch, **search)
    except Interrupted as interruption:
        return interruption.result
    return replace(result, stop_reason="seconds") if result.stop_reason == "callback" else result


def _run_many(task: Task, runs: int, jobs: int, search: dict[str, Any]) -> Result:
    """The runs share this process, so that Ctrl-C can stop them all and keep their fronts."""
    from joblib import Parallel, delayed

    progress: dict[int, float] = {}
    with deferring_interrupts() as interrupted, progress_bar("Searching", enabled=True) as show:

        def watch(run: Optimizer) -> bool:
            progress[run._seed] = 1 if run.done else run.progress
            if show:
                show(sum(list(progress.values())) / runs, f"run {len(progress)} of {runs}")
            return interrupted.is_set()

        def run_one(seed: int) -> Result | None:
            if interrupted.is_set() and progress:
                return None
            each: dict[str, Any] = search | {"seed": seed, "n_jobs": max(jobs // runs, 1)}
            return optimize(task, callback=watch, **each)

        calls = map(delayed(run_one), spawn_seeds(search["seed"], runs))
        front = Runs(filter(None, Parallel(jobs, backend="threading")(calls))).front()
    return replace(front, stop_reason="interrupted") if interrupted.is_set() else front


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
