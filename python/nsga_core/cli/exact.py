"""`nsga-core exact`."""

import math
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer

from nsga_core._errors import InputError, counted, require_number
from nsga_core.cli import front, options
from nsga_core.cli.terminal import complain, percent, say
from nsga_core.exact.mps import write_mps
from nsga_core.exact.solve import METHODS, POINTS, ExactResult, require_solver, solve_exact
from nsga_core.exact.subproblems import PROVEN_GAP
from nsga_core.io.decimals import typed_number
from nsga_core.models import Instance, read
from nsga_core.processes.signals import uninterrupted
from nsga_core.results.point_table import listed
from nsga_core.results.time_limit import TimeLimit
from nsga_core.search.result import Interrupted

_ENDINGS = {
    "complete": "done",
    "seconds": "out of time",
    "interrupted": "interrupted",
    "error": "the solver's process ended early, perhaps for want of memory,",
    "infeasible": "done",
}


def exact(
    context: typer.Context,
    instance: options.InstancePath,
    points: Annotated[str, typer.Option(help="About how many points to look for, or all.")] = str(
        POINTS
    ),
    seconds: Annotated[
        float | None, typer.Option(help="The time limit in seconds, for the whole command.")
    ] = None,
    objectives: options.Objectives = None,
    method: Annotated[str, typer.Option(help=f"{' or '.join(METHODS)}.")] = METHODS[0],
    weights: Annotated[
        str | None, typer.Option(help="The weights of one weighted sum, such as 2,1.")
    ] = None,
    mps: Annotated[Path | None, typer.Option(help="Only write the MILP to this file.")] = None,
    out: options.ResultsFolder = None,
    tables: options.Tables = None,
    model: options.Model = None,
    rounding: options.Rounding = None,
    encoding: options.Encoding = None,
    force: options.Force = False,
) -> None:
    """Solve the MILP for proven points of the front. Ctrl-C keeps what was found."""
    require_solver()
    data = read(instance, model=model, rounding=rounding, encoding=encoding)
    if mps is not None:
        if out is not None:
            raise InputError("--mps solves nothing, so it cannot go with --out")
        options.require_new(mps, force=force, inputs=[instance])
        write_mps(data, mps, objectives=objectives)
        say(f"Wrote {mps}.")
        return
    folder = front.destination(out, tables, force=force, inputs=[instance])
    vector = [typed_number(word) for word in listed(weights)] or None
    limit = TimeLimit(seconds and require_number("seconds", seconds), context.obj, folder)
    settings: dict[str, Any] = {
        "method": METHODS[1] if vector else method,
        "points": _count(points),
    }
    settings |= {"weights": vector, "seconds": limit.solving}
    try:
        result = solve_exact(data, objectives=objectives, progress=True, **settings)
    except Interrupted as interruption:
        assert isinstance(interruption.result, ExactResult)
        result = interruption.result
    if not len(result):
        complain(_why_nothing(result))
        raise typer.Exit(1)
    with uninterrupted(deliver=False):
        took, is_interrupted = monotonic() - context.obj, result.stop_reason == "interrupted"
        about: dict[str, Any] = {
            "instance": str(instance),
            "settings": {"seconds": seconds},
            "seconds": round(took, 3),
        }
        about["settings"] |= {"rounding": rounding} if rounding else {}
        schedule = limit.schedule(len(result), keeps_all=True, is_interrupted=is_interrupted)
        front.hand_over(
            result, folder, about, schedule, lambda _: _report(data, result, took, vector)
        )


def _report(
    data: Instance, result: ExactResult, seconds: float, weights: list[float] | None
) -> None:
    front.print_front(data, result, {"proven": _verdicts(result)})
    say(
        f"{counted(len(result), 'plans')}, {result.proven.sum()} proven Pareto-optimal; "
        f"{_ENDINGS[str(result.stop_reason)]} after {seconds:.1f} s and "
        f"{counted(result.evaluations, 'solves')}."
    )
    say(_wholeness(result))
    if weights and result.weighted:
        (row,) = result.weighted.values()
        say(f"Plan {row} answers these weights; the others are extremes.")
    if result._rejected:
        complain(
            f"note: {result.failures} of the solver's plans were dropped: {result._rejected[0]}"
        )


def _count(points: str) -> int | str:
    try:
        return "all" if points.lower() == "all" else int(points)
    except ValueError:
        raise InputError(f"--points must be an integer or all, not {points!r}") from None


def _wholeness(result: ExactResult) -> str:
    if result.is_whole:
        return "This is the whole front, counting values within a millionth of each other as equal."
    if result._is_continuous:
        return "This is not the whole front, which is continuous: these are samples of it."
    was_asked = result._origin["settings"]["points"] == "all"
    hint = "; --points all looks for the rest" * (len(result.objectives) == 2 and not was_asked)
    return f"This may not be the whole front{hint}."


def _verdicts(result: ExactResult) -> list[str]:
    return [
        "yes" if proven else "no" if not PROVEN_GAP < gap < math.inf else f"no, gap {percent(gap)}"
        for proven, gap in zip(result.proven, result.gap, strict=True)
    ]


def _why_nothing(result: ExactResult) -> str:
    if result.stop_reason == "infeasible":
        return "No plan is feasible: the MILP proves it."
    if result._rejected:
        return f"The solver's plans fail the check, probably by rounding: {result._rejected[0]}."
    if result.stop_reason == "complete":
        return "HiGHS fails on this instance's numbers. Try `nsga-core solve`."
    ending = _ENDINGS[str(result.stop_reason)].rstrip(",")
    return f"No plan was found: {ending}. Try `nsga-core solve`."
