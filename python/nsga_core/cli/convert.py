"""`nsga-core convert`."""

from pathlib import Path
from typing import Annotated

import typer

from nsga_core.cli import options
from nsga_core.cli.terminal import say
from nsga_core.io.text import stated_encoding
from nsga_core.models import read
from nsga_core.results.plots import export_plan


def convert(
    instance: options.InstancePath,
    out: options.Target,
    plan: Annotated[Path | None, typer.Option(help="Convert this plan of it instead.")] = None,
    model: options.Model = None,
    rounding: options.Rounding = None,
    encoding: options.Encoding = None,
    force: options.Force = False,
) -> None:
    """Write an instance or a plan as JSON, a workbook or CSV files.

    A plan can also be written as .geojson, or plotted as .png, .svg or .pdf.
    """
    endings = options.INSTANCE_ENDINGS if plan is None else options.PLAN_ENDINGS
    options.require_new(out, force=force, inputs=[instance, plan], endings=endings)
    data = read(instance, model=model, rounding=rounding, encoding=encoding)
    if plan is None:
        data.save(out)
        say(f"Wrote {out}: {data.name}, with {data._summary()}.")
    else:
        with stated_encoding(encoding):
            export_plan(data, plan, out)
        say(f"Wrote {out}.")
