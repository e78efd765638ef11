"""`nsga-core solve`."""

import math
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer

from nsga_core._errors import counted, note, require_count, require_number
from nsga_core.cli import front, options
from nsga_core.cli.terminal import complain, percent, say
from nsga_core.exact import solve as exact
from nsga_core.exact.subproblems import PROVEN_GAP
from nsga_core.io.display import figures
from nsga_core.io.documents import or_null
from nsga_core.io.text import stated_encoding
from nsga_core.models import Instance, Report, read
from nsga_core.processes.dispatch import count_jobs
from nsga_core.processes.signals import uninterrupted
from nsga_core.results.time_limit import TimeLimit
from nsga_core.search.optimize import optimize
from nsga_core.search.replicate import replicate
from nsga_core.search.result import Result, result_in
from nsga_core.search.settings import layered, read_settings

# Settings that a result reports itself, under their proper names.
_RESULTS_OWN = ("preset", "algorithm")
_ENDINGS = {"interrupted": "interrupted", "error": "ended by an error"}


def solve(
    context: typer.Context,
    instance: options.InstancePath,
    seconds: Annotated[
        float | None, typer.Option(help="The time limit in seconds, for each run.")
    ] = None,
    generations: Annotated[int | None, typer.Option(help="The most generations to run.")] = None,
    objectives: options.Objectives = None,
    preset: Annotated[str | None, typer.Option(help='"paper" for the paper\'s method.')] = None,
    algorithm: options.Algorithm = None,
    settings: Annotated[
        Path | None, typer.Option(help="A settings file, such as `tune` writes.")
    ] = None,
    runs: Annotated[int, typer.Option(help="Independent runs, whose fronts are merged.")] = 1,
    jobs: options.Jobs = 1,
    seed: options.Seed = None,
    start: Annotated[Path | None, typer.Option(help="Your present plan, to improve on.")] = None,
    checkpoint: Annotated[
        Path | None, typer.Option(help="A file to save the search in and resume from.")
    ] = None,
    certify: Annotated[
        bool, typer.Option("--certify", help="Afterwards, prove bounds on the best values.")
    ] = False,
    certify_seconds: Annotated[float, typer.Option(help="The extra time for --certify.")] = 10,
    out: options.ResultsFolder = None,
    tables: options.Tables = None,
    model: options.Model = None,
    rounding: options.Rounding = None,
    encoding: options.Encoding = None,
    force: options.Force = False,
) -> None:
    """Search for the Pareto front of plans. Ctrl-C stops early and keeps what was found."""
    jobs = count_jobs(jobs)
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
    data = read(instance, model=model, rounding=rounding, encoding=encoding)
    task = data._task(objectives, chosen.preset)
    budget, method = chosen.budget(task), chosen.algorithm(task)
    with stated_encoding(encoding):
        present = None if start is None else data.read_plan(start)
    if present is not None and data._may_be_misread(present) and not data.check(present):
        note(f"{start} stores no names and no longer checks; have the instance's rows moved?")
    folder = front.destination(out, tables, force=force, inputs=[instance, start, settings])
    folder = folder and replace(folder, start=present)
    # Several runs each get the whole budget, so no limit covers the command then.
    limit = TimeLimit(budget.seconds if runs == 1 else None, context.obj, folder)

    common: dict[str, Any] = {"seed": seed, "initial": present, "checkpoint": checkpoint}
    common |= {"n_jobs": jobs, "progress": True}

    def search() -> Result:
        if runs > 1:
            entry: dict[str, Any] = {"objectives": task.objectives.names, "settings": chosen.values}
            return replicate(data, runs=runs, **common | entry).front()
        timed: dict[str, Any] = asdict(budget) | {
            "seconds": limit.solving,
            "callback": limit.is_time_to_write,
        }
        found = optimize(task, method, **common | timed)
        return replace(found, stop_reason="seconds") if found.stop_reason == "callback" else found

    result, failure = _however_it_ends(search)
    own = {key: value for key, value in chosen.values.items() if key not in _RESULTS_OWN}
    given: dict[str, Any] = {"rounding": rounding} if rounding else {}
    given |= {"runs": runs, "jobs": jobs, "start": None if start is None else str(start)}
    about: dict[str, Any] = {"instance": str(instance), "settings": own | asdict(budget) | given}
    about["seconds"] = round(monotonic() - context.obj, 3)
    is_feasible, is_cut_short = (
        result.feasible.all(),
        result.stop_reason in ("interrupted", "error"),
    )
    certificates = {}
    if certify and is_feasible and not is_cut_short:
        began, certificates = monotonic(), _certify(data, result, certify_seconds)
        limit.extend(monotonic() - began)
        about["certificates"] = {
            name: {key: or_null(value) for key, value in asdict(each).items()}
            for name, each in certificates.items()
        }

    with uninterrupted(deliver=False):
        before = None if present is None else data.check(present)
        if before is not None:
            about["start"] = {"feasible": before.feasible, "objectives": before.objectives}

        def report(written: Result) -> None:
            _report(data, written, about["seconds"], before)
            for name, certificate in certificates.items():
                say(_verdict(name, certificate))

        schedule = limit.schedule(len(result), keeps_all=is_cut_short, is_interrupted=is_cut_short)
        front.hand_over(result, folder, about, schedule, report)
    if failure is not None:
        raise failure
    if not is_feasible:
        violation = data.check(result.plan(0)).violations[0]
        complain(f"No feasible plan was found. In plan 0, {violation}.")
        raise typer.Exit(1)


def _however_it_ends(search: Callable[[], Result]) -> tuple[Result, Exception | None]:
    """The front, even if an error ended the search, and that error."""
    try:
        return search(), None
    except KeyboardInterrupt as interruption:
        if not (found := result_in(interruption)):
            complain("Interrupted before any plan was found.")
            raise typer.Exit(1) from None
        return found, None
    except Exception as error:
        if not (found := result_in(error)):
            raise
        return found, error


def _certify(data: Instance, result: Result, seconds: float) -> dict[str, exact.Certificate]:
    """Whatever goes wrong here must not cost the search's result."""
    try:
        return exact.certify(data, result, seconds=seconds)
    except KeyboardInterrupt:
        cause = "interrupted"
    except MemoryError:
        cause = "there is not enough memory"
    except Exception as error:
        cause = str(error) or type(error).__name__
    complain(f"note: no bounds were proven: {cause}")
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


def _report(data: Instance, result: Result, seconds: float, before: Report | None) -> None:
    front.print_front(data, result)
    ending = _ENDINGS.get(str(result.stop_reason), "done")
    say(
        f"{counted(len(result), 'plans')}; {ending} after {seconds:.1f} s and "
        f"{counted(result.generations, 'generations')}; seed {result._given_seed}."
    )
    if before is None or not result.feasible.all():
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
