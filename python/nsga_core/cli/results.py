"""A front as the commands hand it over: a table, and a folder of files."""

import platform
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

import nsga_core
from nsga_core._errors import InputError, require_choice
from nsga_core.analysis.plots import draw_front, render, shortened
from nsga_core.cli.terminal import figures, print_table, say, shown_rows
from nsga_core.io.atomic import require_writable, write_files
from nsga_core.io.documents import to_json
from nsga_core.io.sheets import to_csv
from nsga_core.io.workbooks import to_workbook
from nsga_core.models import Plan
from nsga_core.models.formats.storable import StorableInstance as Instance
from nsga_core.search.result import Result

_ENTRIES = ("front.csv", "run.json", "plans", "front.png", "plan-0.png")
_TO_EXIT = 0.1


def can_draw() -> bool:
    return find_spec("matplotlib") is not None


def print_front(
    instance: Instance, result: Result, remarks: Mapping[str, Sequence[str]] | None = None
) -> None:
    rows, F = shown_rows(len(result)), result.F
    numbers = {"plan": [str(row) for row in rows]}
    numbers |= {name: figures(F[rows, c].tolist()) for c, name in enumerate(result.objectives)}
    outlines = [instance._outline(result.plan(row)) for row in rows]
    words = {name: [cells[row] for row in rows] for name, cells in (remarks or {}).items()}
    words |= {name: [shortened(outline[name], 60) for outline in outlines] for name in outlines[0]}
    if not result.feasible.all():
        words["feasible"] = ["no"] * len(rows)
    print_table(numbers, words)
    if len(rows) < len(result):
        say(f"These are {len(rows)} of {len(result)} plans; front.csv lists them all.")


@dataclass(frozen=True)
class Folder:
    path: Path
    tables: str | None
    force: bool

    @staticmethod
    def checked(path: Path | None, tables: str | None, *, force: bool) -> "Folder | None":
        """Fails now, and not after the search, if the results could not be written."""
        if tables is not None:
            require_choice("form of --tables", tables, ("xlsx", "csv"))
            if path is None:
                raise InputError("--tables needs --out")
        if path is None:
            return None
        folder = Folder(path, tables, force)
        folder._require_free()
        return folder

    def _require_free(self) -> None:
        for folder in (self.path, self.path / "plans"):
            if folder.exists() and not folder.is_dir():
                raise InputError(f"{folder} is a file, and --out needs a folder")
            require_writable(folder)
        taken = [name for name in _ENTRIES if (self.path / name).exists()]
        if taken and not self.force:
            raise InputError(
                f"{self.path} holds earlier results ({taken[0]}); add --force to replace them"
            )

    def plan_files(self, instance: Instance, plan: Plan, row: int) -> dict[str, bytes]:
        files = {f"plans/{row}.json": plan._to_json()}
        if public := instance._public_plan(plan):
            files[f"plans/{row}{public[1]}"] = public[0].encode()
        if self.tables == "xlsx":
            files[f"plans/{row}.xlsx"] = to_workbook(instance._plan_book(plan))
        elif self.tables == "csv":
            tables = instance._plan_book(plan).items()
            files |= {f"plans/{row}/{name}.csv": to_csv(rows) for name, rows in tables}
        return files

    def write(self, instance: Instance, result: Result, run: dict[str, Any], *used: str) -> None:
        versions = {"nsga-core": nsga_core.__version__, "numpy": np.__version__}
        versions |= {name: version(name) for name in used} | {"python": platform.python_version()}
        files = {
            "front.csv": _front_csv(result),
            "run.json": to_json(run | {"plans": len(result), "versions": versions}),
        }
        if can_draw():
            files |= _pictures(instance, result)
        plans = (
            file
            for row in range(len(result))
            for file in self.plan_files(instance, result.plan(row), row).items()
        )
        # Other files that a user keeps among the plans stay.
        ours = [
            path.with_suffix("") for path in self.path.glob("plans/*.json") if path.stem.isdecimal()
        ]
        earlier = [path.with_suffix(end) for path in ours for end in (".json", ".sol", ".xlsx")]
        earlier += [table for path in ours for table in path.glob("*.csv")]
        self._require_free()
        obsolete = [*_ENTRIES, *(path.relative_to(self.path).as_posix() for path in earlier)]
        write_files(self.path, chain(files.items(), plans), obsolete)
        for path in ours:
            with suppress(OSError):
                path.rmdir()

    def announce(self) -> None:
        hint = "" if can_draw() else ' For pictures: pip install "nsga-core[plot]"'
        say(f"Wrote {self.path}.{hint}")


def seconds_left(limit: float, started: float, folder: Folder | None) -> float:
    """What remains of a whole command's limit for its solving, and at least a tenth."""
    closing = _closing_seconds(folder)
    return max(started + limit - closing - monotonic(), limit / 10)


def _closing_seconds(folder: Folder | None) -> float:
    """The time to keep back from a limit for pictures, and to exit."""
    if folder is None or not can_draw():
        return _TO_EXIT
    # The import is paid for before the search, and shows how fast this machine will draw.
    began = monotonic()
    import_module("matplotlib.figure")
    return _TO_EXIT + min(1.6 * (monotonic() - began), 1.5)


def _front_csv(result: Result) -> bytes:
    points = enumerate(zip(result.F.tolist(), result.feasible.tolist(), strict=True))
    rows = ([row, *values, feasible] for row, (values, feasible) in points)
    return to_csv([["plan", *result.objectives, "feasible"], *rows])


def _pictures(instance: Instance, result: Result) -> dict[str, bytes]:
    first = result.plan(0)
    name = shortened(instance.name, 60) + ("" if result.feasible.all() else " (infeasible)")
    values = ", ".join(f"{key} {figures([x])[0]}" for key, x in first.objectives.items())
    images = {
        "front.png": render(
            f"{name}: the front",
            lambda figure: draw_front(figure, result.F, result.objectives, result.maximize),
        ),
        "plan-0.png": render(
            f"{name}: plan 0\n{values}", lambda figure: instance.draw(first, figure)
        ),
    }
    return {file: image for file, image in images.items() if image is not None}
