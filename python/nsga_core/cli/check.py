"""`nsga-core check`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from nsga_core._errors import InputError
from nsga_core.cli import options
from nsga_core.cli.terminal import MOST_ROWS, percent, say
from nsga_core.exact.solve import Certificate, certify_plan, require_solver
from nsga_core.exact.subproblems import PROVEN_GAP
from nsga_core.io.text import stated_encoding
from nsga_core.models import read
from nsga_core.models.base.report import number
from nsga_core.results.plots import export_plan


def check(
    instance: options.InstancePath,
    plan: Annotated[Path, typer.Argument(help="A plan in any form, or a published solution.")],
    model: options.Model = None,
    rounding: options.Rounding = None,
    encoding: options.Encoding = None,
    certify: Annotated[bool, typer.Option("--certify", help="Prove how good the plan is.")] = False,
    certify_seconds: Annotated[float, typer.Option(help="The time limit for --certify.")] = 10,
    objectives: options.Objectives = None,
    out: Annotated[Path | None, typer.Option(help="Where to save a better plan, if any.")] = None,
    force: options.Force = False,
) -> None:
    """Check a plan. Its objectives and constraints are recomputed without the search's code."""
    if certify:
        require_solver()
    elif objectives is not None:
        raise InputError("--objectives is for --certify; the check covers every objective")
    elif out is not None:
        raise InputError("--out is for --certify, which may find a better plan")
    if out is not None:
        options.require_new(out, force=force, inputs=[instance, plan], endings=options.PLAN_ENDINGS)
    data = read(instance, model=model, rounding=rounding, encoding=encoding)
    with stated_encoding(encoding):
        given = data.read_plan(plan)
    report = data.check(given)
    for name, value in report.objectives.items():
        say(f"{name}: {number(value).replace(',', '')}")
    faults = report.misstatements + report.violations
    for fault in faults[:MOST_ROWS]:
        say(f"- {fault}")
    if len(faults) > MOST_ROWS:
        say(f"- and {len(faults) - MOST_ROWS} more")
    if not report.ok:
        say(
            "Failed: the plan is "
            + ("feasible but misstated." if report.feasible else "infeasible.")
        )
        raise typer.Exit(1)
    say("Passed: the plan is feasible.")
    if certify:
        names = data._chosen(objectives or list(given.objectives) or None).names
        found = certify_plan(data, given, objectives=names, seconds=certify_seconds)
        say(_verdict(found, names))
        if found.better is not None:
            if out is not None:
                export_plan(data, found.better, out)
            gained = number(found.better.objectives[names[0]])
            ending = "--out saves it" if out is None else f"it is in {out}"
            say(f"The solver found such a plan, whose {names[0]} is {gained}; {ending}.")


def _verdict(found: Certificate, names: tuple[str, ...]) -> str:
    first, others = names[0], " and ".join(names[1:])
    subject = f"No plan that is as good in {others}" if others else "No plan"
    if not math.isfinite(found.bound):
        return f"No bound on {first} was proven in time; raise --certify-seconds."
    if found.gap <= PROVEN_GAP:
        return f"{subject} is better in {first}."
    distance = percent(found.gap) if found.best else number(abs(found.bound))
    return (
        f"{subject} is more than {distance} better in {first}: "
        f"the proven bound is {number(found.bound)}."
    )
