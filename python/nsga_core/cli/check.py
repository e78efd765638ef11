"""`nsga-core check`."""

from pathlib import Path
from typing import Annotated

import typer

from nsga_core.cli import options
from nsga_core.cli.terminal import MOST_ROWS, say
from nsga_core.models import read
from nsga_core.models.base.report import number


def check(
    instance: options.InstancePath,
    plan: Annotated[Path, typer.Argument(help="A plan in any form, or a published solution.")],
    rounding: options.Rounding = None,
) -> None:
    """Recompute a plan's objectives and constraints, independently of the search."""
    report = read(instance, rounding=rounding).check(plan)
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
