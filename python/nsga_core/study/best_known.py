"""Best-known values, from a table or from a folder of published solutions."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from pathlib import Path

from nsga_core._errors import InputError
from nsga_core.io.books import Book
from nsga_core.io.documents import naming
from nsga_core.io.sheets import Cell, CsvSheet, Sheet, as_text
from nsga_core.io.tables import Table, label
from nsga_core.io.text import decode
from nsga_core.models import Instance
from nsga_core.study.instance_files import NamedProblem

# The titles of the two columns. Of several in one table, the first listed here is used.
_NAME_TITLES = ("instance", "instance_name", "name", "file")
_VALUE_TITLES = ("best_known", "best_known_value", "bks", "optimum", "ub")
_NO_VALUE = ("", "-", "\N{EN DASH}", "\N{EM DASH}", "?", "na", "n/a")
#: Differences up to this share are floating-point error.
_TOLERANCE = 1e-9
#: No larger share is put down to the few decimals of a published value.
_PUBLISHED_PRECISION = 5e-5


@dataclass(frozen=True)
class BestKnown:
    value: float
    #: Half a unit of the last decimal that was published.
    precision: float = 0.0

    def gap(self, found: float, sign: float) -> float:
        """In per cent, and positive where `found` is worse. `sign` is -1 for a maximum."""
        excess, size = sign * (found - self.value), abs(self.value)
        if abs(excess) <= min(self.precision, _PUBLISHED_PRECISION * size) + _TOLERANCE * size:
            return 0.0
        return round(100 * excess / size, 9)


class NoValueError(Exception):
    """An instance can have no gap. The message says why."""


def _key(name: Cell) -> str:
    """A spreadsheet turns 007 into 7."""
    text = as_text(name).strip().casefold()
    return text.lstrip("0") or "0" if text.isdecimal() else text


def _without_asterisk(cell: Cell) -> Cell:
    """Papers mark proven optima so."""
    return cell.strip("* ") if isinstance(cell, str) else cell


class ValueTable:
    """Only the rows of the study's instances need make sense."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with naming(path):
            self._table = table = _only_table(path)
            self._names, self._values = _column(table, _NAME_TITLES), _column(table, _VALUE_TITLES)
        table.numeric = [self._values]
        self._cells = list(map(_without_asterisk, table.cells(self._values)))
        self._rows: dict[str, list[int]] = defaultdict(list)
        for row, name in enumerate(table.cells(self._names)):
            if name != "":
                self._rows[_key(name)].append(row)

    def _value(self, row: int) -> float | None:
        if as_text(cell := self._cells[row]).casefold() in _NO_VALUE:
            return None
        if as_text(cell).endswith("%"):
            raise self._table.fault(row, self._values, f"{cell!r} is a percentage, not a value")
        return self._table.number(row, self._values, cell)

    @cached_property
    def _precision(self) -> float:
        """By the value with the most decimals, since spreadsheets drop the zeros of 565.60."""
        exponent = 0
        for row, cell in enumerate(self._cells):
            try:
                value = Decimal(f"{self._value(row) or 0:.15g}")
            except InputError:
                continue
            exponent = min(exponent, int(value.as_tuple().exponent))
            # Three digits might be a group of thousands.
            if written := re.search(r"[.,](\d\d?)$", as_text(cell)):
                exponent = min(exponent, -len(written[1]))
        return 10.0**exponent / 2 if exponent else 0.0

    def find(self, named: NamedProblem, objective: str) -> BestKnown:
        names = [named.name, *([named.path.name, named.path.stem] if named.path else [])]
        names += [named.problem.name] if isinstance(named.problem, Instance) else []
        rows = next((self._rows[key] for key in map(_key, names) if key in self._rows), [])
        with naming(self._path):
            values = [(row, value) for row in rows if (value := self._value(row)) is not None]
            for row in (row for row, value in values if value != values[0][1]):
                other = self._table.lines[values[0][0]]
                raise self._table.fault(row, self._names, f"has another value in row {other}")
        if not values:
            raise NoValueError(f"{self._path.name} has no {'value' if rows else 'row'} for it")
        return BestKnown(values[0][1], self._precision)


def _only_table(path: Path) -> Table:
    if not isinstance(book := Book.open(path), Book):
        book = Book([("table", CsvSheet("the table", [], decode(book, path)))])
    names = [name for name, sheet in book.sheets().items() if _has_values(sheet)]
    if not names:
        raise InputError("has no header with the columns instance and best_known")
    if len(names) > 1:
        places = " and ".join(book.sheet(name).place for name in names[:2])
        raise InputError(f"{places} both hold best-known values; keep one")
    return book.under_header(names[0], [*_NAME_TITLES, *_VALUE_TITLES])


def _has_values(sheet: Sheet) -> bool:
    rows = (cells for delimiter in sheet.delimiters() for _, cells in sheet.top(delimiter))
    return any(label(cell) in _VALUE_TITLES for cells in rows for cell in cells)


def _column(table: Table, titles: tuple[str, ...]) -> int:
    labels, where = list(map(label, table.titles)), f"{table.place}, row {table.header_line}"
    for title in (title for title in titles if title in labels):
        if labels.count(title) > 1:
            raise InputError(f"{where}: the column {title!r} appears twice")
        return labels.index(title)
    raise InputError(f"{where}: there is no column {titles[0]!r}")


class SolutionFolder:
    """A solution has the stem of its instance's file. Its value is recomputed, never trusted."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._files: dict[str, list[Path]] = defaultdict(list)
        try:
            for file in sorted(filter(Path.is_file, path.iterdir())):
                self._files[file.stem.casefold()].append(file)
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None

    def find(self, named: NamedProblem, objective: str) -> BestKnown:
        if not isinstance(instance := named.problem, Instance):
            raise InputError("solution files are for a model's instance; give a table of values")
        reason = f"{self._path} has no solution file for it"
        for file in self._files.get((named.path.stem if named.path else named.name).casefold(), []):
            if named.path and file.samefile(named.path):
                continue
            try:
                plan = instance.read_plan(file)
            except InputError as error:
                reason = str(error)
                continue
            # Not a model's own `check`, which may adopt the rounding of a published solution.
            report = Instance.check(instance, plan)
            if not report.feasible:
                raise NoValueError(f"{file.name} is infeasible: {report.violations[0]}")
            if (value := report.objectives.get(objective)) is None:
                raise NoValueError(f"{file.name} gives no {objective}")
            stated = plan.objectives.get(objective, value)
            if report.misstatements and not math.isclose(
                stated, value, rel_tol=_PUBLISHED_PRECISION
            ):
                raise NoValueError(
                    f"{file.name} states a {objective} of {stated:.10g}, but it is {value:.10g} "
                    "here, probably under another rounding of distances; set rounding"
                )
            return BestKnown(value)
        raise NoValueError(reason)


class BestKnownValues:
    """Opens each table or folder once, and remembers the instances that have no value."""

    def __init__(self) -> None:
        self._sources: dict[Path, ValueTable | SolutionFolder] = {}
        #: The names of instances, by the reason.
        self.lacking: dict[str, list[str]] = defaultdict(list)

    def find(self, path: Path, named: NamedProblem, objective: str) -> BestKnown | None:
        if path not in self._sources:
            self._sources[path] = SolutionFolder(path) if path.is_dir() else ValueTable(path)
        try:
            if (found := self._sources[path].find(named, objective)).value == 0:
                raise NoValueError("its best-known value is 0, and a gap is a share of that")
        except NoValueError as reason:
            self.lacking[str(reason)].append(named.name)
            return None
        return found
