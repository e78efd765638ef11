"""`nsga-core convert`."""

from pathlib import Path
from typing import Annotated

import typer

from nsga_core.cli import options
from nsga_core.cli.terminal import say
from nsga_core.models import read


def convert(
    instance: options.InstancePath,
    out: options.Target,
    plan: Annotated[Path | None, typer.Option(help="Convert this plan of it instead.")] = None,
    rounding: options.Rounding = None,
    force: options.Force = False,
) -> None:
    """Write an instance, or one of its plans, as JSON, as a workbook or as CSV files."""
    options.require_new(out, force=force, inputs=[instance, plan])
    data = read(instance, rounding=rounding)
    if plan is None:
        data.save(out)
        say(f"Wrote {out}: {data.name}, with {data._summary()}.")
    else:
        data.save_plan(plan, out)
        say(f"Wrote {out}.")
