"""A front as the commands hand it over: a table, and a folder of files."""

import platform
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

import nsga_core
from nsga_core._errors import InputError
from nsga_core.analysis.plots import draw_front, render
from nsga_core.cli.terminal import figures, print_table, say, shown_rows
from nsga_core.io.atomic import require_writable, write_files
from nsga_core.io.documents import to_json
from nsga_core.models import Instance, Plan
from nsga_core.search.result import Result

_ENTRIES = ("front.csv", "run.json", "plans", "front.png", "plan-0.png")


def can_draw() -> bool:
    return find_spec("matplotlib") is not None


def require_free(folder: Path, *, force: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and --out needs a folder")
    require_writable(folder)
    taken = [name for name in _ENTRIES if (folder / name).exists()]
    if taken and not force:
        raise InputError(
            f"{folder} holds earlier results ({taken[0]}); add --force to replace them"
        )


def print_front(instance: Instance, result: Result) -> None:
    rows, F = shown_rows(len(result)), result.F
    numbers = {"plan": [str(row) for row in rows]}
    numbers |= {name: figures(F[rows, c].tolist()) for c, name in enumerate(result.objectives)}
    outlines = [instance._outline(result.plan(row)) for row in rows]
    words = {name: [_shortened(outline[name]) for outline in outlines] for name in outlines[0]}
    if not result.feasible.all():
        words["feasible"] = ["no"] * len(rows)
    print_table(numbers, words)
    if len(rows) < len(result):
        say(f"These are {len(rows)} of {len(result)} plans; front.csv lists them all.")


def _shortened(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."


def write_folder(
    folder: Path,
    instance: Instance,
    result: Result,
    run: dict[str, Any],
    *,
    force: bool,
) -> None:
    plans = [result.plan(row) for row in range(len(result))]
    versions = {
        "nsga-core": nsga_core.__version__,
        "numpy": np.__version__,
        "python": platform.python_version(),
    }
    files = {f"plans/{row}.json": to_json(plan.to_dict()) for row, plan in enumerate(plans)}
    for row, plan in enumerate(plans):
        if public := instance._public_plan(plan):
            files[f"plans/{row}{public[1]}"] = public[0].encode()
    files["front.csv"] = _front_csv(result)
    files["run.json"] = to_json(run | {"plans": len(plans), "versions": versions})
    if can_draw():
        files |= _pictures(instance, result, plans)
    # Other files that a user keeps among the plans stay.
    earlier = [
        f"plans/{path.name}"
        for path in folder.glob("plans/*")
        if path.stem.isdecimal() and path.suffix in (".json", ".sol")
    ]
    require_free(folder, force=force)
    write_files(folder, files, [*_ENTRIES, *earlier])


def _front_csv(result: Result) -> bytes:
    lines = [",".join(["plan", *result.objectives, "feasible"])]
    for row, (values, feasible) in enumerate(zip(result.F.tolist(), result.feasible, strict=True)):
        lines.append(",".join([str(row), *map(repr, values), "true" if feasible else "false"]))
    return "\n".join([*lines, ""]).encode()


def _pictures(instance: Instance, result: Result, plans: Sequence[Plan]) -> dict[str, bytes]:
    name = _shortened(instance.name) + ("" if result.feasible.all() else " (infeasible)")
    values = ", ".join(f"{key} {figures([x])[0]}" for key, x in plans[0].objectives.items())
    images = {
        "front.png": render(
            f"{name}: the front",
            lambda figure: draw_front(figure, result.F, result.objectives, result.maximize),
        ),
        "plan-0.png": render(
            f"{name}: plan 0\n{values}", lambda figure: instance._draw(plans[0], figure)
        ),
    }
    return {file: image for file, image in images.items() if image is not None}
