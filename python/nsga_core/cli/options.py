"""Arguments that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from nsga_core._errors import InputError
from nsga_core.io.books import table_files
from nsga_core.results.ownership import require_not_input
from nsga_core.results.plots import IMAGE_ENDINGS

InstancePath = Annotated[Path, typer.Argument(help="The instance, in any supported form.")]
Objectives = Annotated[str | None, typer.Option(help="The objectives to use, separated by commas.")]
Rounding = Annotated[
    str | None,
    typer.Option(
        help="How to round distances from coordinates: none, nearest, up, down or dimacs."
    ),
]
Model = Annotated[str | None, typer.Option(help="The model, for tables that do not state it.")]
Encoding = Annotated[
    str | None, typer.Option(help="The code page of text that is not Unicode, such as cp1252.")
]
PlansInstance = Annotated[
    Path | None, typer.Option("--instance", help="The plans' instance, if the results lack it.")
]
Algorithm = Annotated[
    str | None, typer.Option(help="NSGA2, Auto, NSGA3, SMSEMOA, MOEAD and so on.")
]
Seed = Annotated[int | None, typer.Option(help="Makes the result repeatable.")]
Jobs = Annotated[int, typer.Option(help="Cores to use; -1 for all.")]
Force = Annotated[bool, typer.Option("--force", help="Replace what is already there.")]
ResultsFolder = Annotated[Path | None, typer.Option(help="A folder for the front and plans.")]
Tables = Annotated[str | None, typer.Option(help='Also write every plan as "xlsx" or "csv".')]
Target = Annotated[Path, typer.Option(help="A .json or .xlsx file, or a folder for CSV files.")]

INSTANCE_ENDINGS = (".json", ".xlsx", "")
PLAN_ENDINGS = (*INSTANCE_ENDINGS, ".geojson", *IMAGE_ENDINGS)


def require_new(
    path: Path, *, force: bool, inputs: Sequence[Path | None] = (), endings: Sequence[str] = ()
) -> None:
    """An ending of "" stands for a folder."""
    ending = "" if path.is_dir() else path.suffix.lower()
    if endings and ending not in endings:
        remedy = " or ".join(filter(None, endings)) + ", or name a folder" * ("" in endings)
        raise InputError(f"cannot write {path}: end it in {remedy}")
    given = [each for each in inputs if each is not None]
    require_not_input([path], given + [each / "front.csv" for each in given])
    taken = bool(table_files(path)) if path.is_dir() else path.is_file() and path.stat().st_size
    if taken and not force:
        raise InputError(f"{path} exists; add --force to replace it")
