"""Points from a file, a result or a frame, with the columns and senses that the user chose."""

import os
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Flags, Floats
from nsga_core.io.decimals import readings
from nsga_core.io.display import shortened
from nsga_core.io.documents import naming, require_version
from nsga_core.io.points import is_missing, points_from_columns, read_points, set_numbers
from nsga_core.io.sheets import Cell, as_text
from nsga_core.io.tables import Table, label, match_title
from nsga_core.io.text import parse_json, read_text, stated_encoding
from nsga_core.results.loading import is_result_file, load
from nsga_core.search.points import distinct
from nsga_core.search.result import Result

#: Titles of columns, as a list or separated by commas.
Names: TypeAlias = str | Sequence[str] | None

# Columns of numbers that are no objectives, unless they are asked for.
_NAMING = ("plan", "id", "name", "scenario", "#", "no", "index")
_OTHER = ("run", "seed", "set", "feasible", "violation", "rank", "crowding")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class PointTable:
    """`apart` names columns that group the points, and so are no objectives."""

    def __init__(
        self,
        points: Any,
        columns: Names = None,
        maximize: Names = None,
        sheet: str | None = None,
        apart: Names = None,
        encoding: str | None = None,
    ) -> None:
        self.path: Path | None = None
        if isinstance(points, str | os.PathLike):
            inside = Path(points, "front.csv")
            self.path = inside if inside.is_file() else Path(points)
        self._source = self.path or "the points"
        if self.path is not None and is_result_file(self.path):
            points = load(self.path)
        #: The result, if the points are one.
        self.result = points if isinstance(points, Result) else None
        with stated_encoding(encoding):
            senses, table = _opened(points, None if self.result is not None else self.path, sheet)
        self._table = table
        #: For each point that is left, its position among those given.
        self.rows = np.arange(len(table))
        with naming(self._source):
            skipped = (*_NAMING, *_OTHER, *map(label, listed(apart)))
            usual = [
                t
                for t, c in table.columns.items()
                if c in table.numeric and label(t) not in skipped
            ]
            self.names = [self.column(word) for word in listed(columns) or list(senses) or usual]
            if not self.names:
                raise InputError("no column holds an objective; name some with --columns")
            if len(set(self.names)) < len(self.names):
                raise InputError(f"a column is named twice in {columns!r}")
            up = [match_title(word, self.names) for word in listed(maximize)]
        up += [
            self.column(name)
            for name, sense in senses.items()
            if sense == "max" and label(name) in map(label, self.names)
        ]
        self.maximize = [name in up for name in self.names]

    @property
    def senses(self) -> str:
        pairs = zip(self.names, self.maximize, strict=True)
        return ", ".join(f"{name} {'maximised' if up else 'minimised'}" for name, up in pairs)

    @property
    def title(self) -> str:
        source = Path() if self.path is None else self.path.resolve()
        return shortened((source.parent if source.name == "front.csv" else source).name, 60)

    def other_columns(self) -> list[tuple[str, list[str]]]:
        """The first hundred that are no objectives, as text."""
        titles = [title for title in self._table.columns if title not in self.names]
        return [(title, self._table.as_texts(title)) for title in titles[:100]]

    def column(self, word: str) -> str:
        return match_title(word, list(self._table.columns))

    def _titled(self, words: Collection[str]) -> str | None:
        return next((title for title in self._table.columns if label(title) in words), None)

    def values(self, name: str) -> Floats:
        with naming(self._source):
            return self._table.numbers(name)

    def matrix(self) -> Floats:
        return np.column_stack([self.values(name) for name in self.names])

    def feasible(self) -> Flags:
        if (title := self._titled(["feasible"])) is None:
            title = self._titled(["violation"])
            is_unused = title is None or title in self.names
            return np.ones(len(self._table), bool) if is_unused else self.values(str(title)) <= 0
        with naming(self._source):
            words = [label(text) for text in self._table.texts(title)]
            for row in (row for row, word in enumerate(words) if word not in _TRUTH):
                raise self._table.fault(row, title, "must be true or false")
        return np.array([_TRUTH[word] for word in words], bool)

    def drop_infeasible(self) -> bool:
        """Whether any point is left."""
        self._keep(self.feasible())
        return len(self) > 0

    def complete(self, groups: Names = None) -> "PointTable":
        """A table of the rows that have a value in every objective and group."""
        titles = [*self.names, *(self.column(w) for w in listed(groups) if label(w) != "set")]
        gaps = [list(map(is_missing, self._table.cells(title))) for title in titles]
        complete = copy(self)
        complete._table = copy(self._table)
        complete._keep(~np.any(gaps, axis=0))
        return complete

    def _keep(self, is_kept: Flags) -> None:
        self.rows = self.rows[is_kept]
        self._table.keep(np.flatnonzero(is_kept).tolist())

    def __len__(self) -> int:
        return len(self.rows)

    def groups(self, words: Names) -> list[str]:
        """A name for each point's combination of values in those columns."""
        return [", ".join(row) for row in zip(*map(self._group, listed(words)), strict=True)]

    def _group(self, word: str) -> list[str]:
        with naming(self._source):
            if label(word) == "set" and not self._titled(["set"]):
                return set_numbers(self._table)
            return self._table.texts(self.column(word))

    def labels(self) -> tuple[str, list[str]]:
        """What the points are called: by a column that names them, or by their rows in the file."""
        if (title := self._titled(_NAMING)) is None or title in self.names:
            return "row", list(map(str, self._table.lines))
        return title, [shortened(as_text(cell), 40) for cell in self._table.cells(title)]

    def words(self, rows: list[int], besides: Collection[str]) -> dict[str, list[str]]:
        """A few columns of text, which help to tell the points apart."""
        table = self._table
        titles = [
            t for t, c in table.columns.items() if c not in table.numeric and t not in besides
        ]
        titles = [
            title for title in titles if label(title) != "feasible" or not self.feasible().all()
        ]
        columns = {title: table.cells(title) for title in titles[:3]}
        return {t: [shortened(as_text(cells[r]), 40) for r in rows] for t, cells in columns.items()}

    def describe(self, row: int) -> str:
        title, labels = self.labels()
        plan = (self.path or Path()).parent / "plans" / f"{labels[row]}.json"
        is_stored = label(title) == "plan" and labels[row].isdecimal() and plan.is_file()
        return f"{title} {labels[row]}" + (f", which is in {plan}" if is_stored else "")

    def with_columns(self, added: Mapping[str, list[Any]]) -> list[list[Cell]]:
        """The whole table, with the objectives as plain numbers, and more columns."""
        columns: dict[str, list[Any]] = {}
        for title, column in self._table.columns.items():
            cells = self._table.cells(title)
            if title in self.names:
                with naming(self._source):
                    number = self._table.number
                    cells = [
                        x if is_missing(x) else number(r, title, x) for r, x in enumerate(cells)
                    ]
            elif column in self._table.numeric:
                cells = list(map(_number_if_plain, cells))
            columns[f"earlier {title}" if label(title) in map(label, added) else title] = cells
        columns |= added
        return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def listed(names: Names) -> list[str]:
    if isinstance(names, str):
        return [word.strip() for word in names.split(",")] if names else []
    if names is not None and not (
        isinstance(names, Sequence) and all(isinstance(name, str) for name in names)
    ):
        raise InputError(f"columns must be given by their names, not as {names!r}")
    return list(names or ())


def _opened(points: Any, path: Path | None, sheet: str | None) -> tuple[dict[str, str], Table]:
    """With the objectives' senses, if the points bring them."""
    if path is not None:
        senses = _stored_senses(path)
        with naming(path):
            return senses, read_points(path, sheet)
    if isinstance(points, Result):
        return points._senses, points_from_columns("the result", distinct(points._columns()))
    if not hasattr(points, "items"):
        raise InputError(
            f"points must be a Result, a DataFrame or a path, not a {type(points).__name__}"
        )
    return {}, points_from_columns("the table", points.items())


def _number_if_plain(cell: Cell) -> Cell:
    """Text such as 007 or 1,5 stays as it is."""
    value = readings(cell).get(".") if isinstance(cell, str) else None
    return value if value is not None and cell in (as_text(value), repr(value)) else cell


def _stored_senses(path: Path) -> dict[str, str]:
    """The objectives of a front that `solve`, `exact` or `study` wrote."""
    run, study = path.parent / "run.json", path.absolute().parent.parent / "study.json"
    is_study = path.absolute().parent.name == "fronts" and path.stem.isdecimal() and study.is_file()
    if not is_study and not (path.name == "front.csv" and run.is_file()):
        return {}
    with naming(study if is_study else run):
        require_version(document := parse_json(read_text(study if is_study else run)))
        try:
            owner = document["instances"][int(path.stem) - 1] if is_study else document["settings"]
            return dict(owner["objectives"])
        except (LookupError, TypeError, ValueError):
            raise InputError("does not say what the objectives are") from None
