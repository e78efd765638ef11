"""A field's array, from the columns that hold its values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nsga_core._errors import InputError, note
from nsga_core._typing import Flags, Floats
from nsga_core.io.faults import Faults
from nsga_core.io.sheets import Cell, Percentage
from nsga_core.io.tables import Table, label, text_fault, unknown_name
from nsga_core.models.base.schema import ABSENT, NO_LIMIT, REQUIRED, Quantity
from nsga_core.models.formats.instance_tables import NULL, key_titles
from nsga_core.models.formats.reading.conversion import time_unit_in
from nsga_core.models.formats.reading.survey import Column, Members, Survey

_NULLS = (NULL, "null", "no", "no_road", "n/a", "x", "_", "\N{EN DASH}", "\N{EM DASH}", "inf")


@dataclass(frozen=True)
class Reading:
    """How the cells of one column become numbers."""

    spec: Quantity
    time_unit: str | None
    #: From the title's unit to the instance's. Clock times and percentages bring their own.
    factor: float
    stated_unit: str

    def numbers(self, table: Table, column: int, faults: Faults) -> Floats:
        """NaN for an empty cell, and the least value allowed for one that is a fault."""
        cells, found = table.cells(column), list[InputError]()
        if self.spec.kind != "flag" and set(map(type, cells)) == {float}:
            values: Floats = np.array(cells, float) * self.factor
        else:
            values = np.full(len(cells), np.nan)
            for row, cell in enumerate(cells):
                try:
                    if cell != "":
                        values[row] = self._number(table, row, column, cell)
                except InputError as error:
                    values[row] = self.spec.low
                    found.append(error)
        given = np.flatnonzero(~np.isnan(values))
        while len(found) < 100 and (fault := self.spec.first_fault(values[given])):
            at, setting = int(given[fault[0][0]]), table.as_texts("setting")[0]
            found.append(table.fault(at, column, f"{setting}: " * bool(setting) + fault[1]))
            values[at] = self.spec.low
        faults.add_alike(found)
        return values

    def _number(self, table: Table, row: int, column: int, cell: Cell) -> float:
        if self.spec.kind == "flag":
            return table.flag(row, column, cell)
        if isinstance(cell, float):
            return cell if isinstance(cell, Percentage) else cell * self.factor
        if self.spec.null_means and not cell[0].isdigit() and label(cell) in _NULLS:
            return NO_LIMIT
        if self.spec.is_time and ":" in cell:
            is_short = time_unit_in(self.stated_unit) in ("minutes", "seconds")
            if cell.count(":") == 1 and (is_short or ":ss" in self.stated_unit.lower()):
                fault = (
                    f"{cell!r} may be hours or minutes; write a number, or hours:minutes:seconds"
                )
                raise table.fault(row, column, fault)
            return table.time(row, column, cell, self.time_unit)
        return table.number(row, column, cell) * (1 if cell.endswith("%") else self.factor)


def positions(table: Table, column: int, members: Members, kind: str, faults: Faults) -> list[int]:
    """-1 for a cell that names no member."""
    texts = table.as_texts(column)
    found = members.positions(texts)
    rows = [row for row, at in enumerate(found) if at < 0] if -1 in found else []
    if rows[-1:] == [len(table) - 1] and table.ends_in_total():
        note(f"{table.place}, row {table.lines[rows.pop()]} is taken for a sum, and left out")

    def fault(row: int, is_listed: bool) -> InputError:
        cause = text_fault(texts[row]) or unknown_name(texts[row], members.names * is_listed, kind)
        return table.fault(row, column, cause)

    if not members.is_faulty:
        faults.add_alike([fault(row, n < 3) for n, row in enumerate(rows)])
    return found


def fill_nulls(values: Floats, where: str, first: str, spec: Quantity) -> None:
    """Empty cells are read as nulls, but aloud, since they may be slips."""
    note(
        f"{where}: there is no value for {_first_of(first, np.isnan(values))}, which is read as: "
        f"{spec.null_means}. Write {NULL!r} to confirm that, or else a number"
    )
    values[np.isnan(values)] = NO_LIMIT


def _first_of(first: str, gaps: Flags) -> str:
    return first + f" or {gaps.sum() - 1:,} more" * int(gaps.sum() > 1)


class Gathering:
    """The array has a length of 1 along each set that no column tells apart."""

    def __init__(self, survey: Survey, name: str, columns: Sequence[Column]) -> None:
        self._survey, self._name, self._columns = survey, name, columns
        self._spec = spec = survey.words.quantities[name]
        self._keys = key_titles(spec.sets)
        self._members = [survey.members[each] for each in spec.sets]
        self._is_told = [
            any(key in column.source.keys or key in column.members for column in columns)
            for key in self._keys
        ]
        shape = [
            len(m.names) if told else 1
            for m, told in zip(self._members, self._is_told, strict=True)
        ]
        self._values = np.full(shape, np.nan)
        #: Where some row stands for a value, even if its cell is empty.
        self._has_row = np.zeros(shape, bool)
        self._blanks: list[tuple[Column, Any, Any]] = []

    def add(self, column: Column, reading: Reading) -> None:
        table, faults, spec = column.source.table, self._survey.faults, self._spec
        if spec.of:
            values = self._references(column, spec.of)
        else:
            values = reading.numbers(table, column.position, faults)
        places = self._places(column)
        rows = np.flatnonzero(places[:, 0] >= 0)
        self._require_single(column, rows, places[rows, 0], values)
        self._has_row.flat[places[rows]] = True
        given = rows[~np.isnan(values[rows])]
        before = self._values.flat[places[given]]
        for at in np.argwhere(~np.isnan(before) & (before != values[given, None]))[:1, 0]:
            other = next(each for each in self._columns if each is not column)
            fault = f"{self._survey.words.key(self._name)} is also given in {other.where}; keep one"
            faults.add(table.fault(int(given[at]), column.position, fault))
        self._values.flat[places[given]] = np.broadcast_to(values[given, None], before.shape)
        blank = rows[np.isnan(values[rows])]
        self._blanks.append((column, blank, places[blank, 0]))

    def _references(self, column: Column, kind: str) -> Floats:
        table, members = column.source.table, self._survey.members[kind]
        rows, values = table.filled_rows([column.position]), np.full(len(table), np.nan)
        found = positions(table.only(rows), column.position, members, kind, self._survey.faults)
        values[rows] = np.maximum(found, 0)
        return values

    def _places(self, column: Column) -> Any:
        """For each row, the flat positions that it fills. Negative for an unknown name."""
        table, shape = column.source.table, self._values.shape
        starts, offsets = np.zeros(len(table), np.int64), np.zeros(1, np.int64)
        for axis, (key, members) in enumerate(zip(self._keys, self._members, strict=True)):
            stride = math.prod(shape[axis + 1 :])
            if key in column.members:
                starts += stride * (members.position(column.members[key]) or 0)
            elif key in column.source.keys:
                at = column.source.keys[key]
                found = np.array(
                    positions(table, at, members, self._spec.sets[axis], self._survey.faults),
                    np.int64,
                )
                starts += np.where(found < 0, -(2**40), stride * found)
            else:
                offsets = (offsets[:, None] + stride * np.arange(shape[axis])).ravel()
        return starts[:, None] + offsets

    def _require_single(self, column: Column, rows: Any, places: Any, values: Floats) -> None:
        """Rows may repeat a value only where a further column of names tells them apart."""
        _, first, inverse = np.unique(places, return_index=True, return_inverse=True)
        if len(first) == len(places) or column.source.keys.keys() <= set(self._keys):
            return
        filled = rows[~np.isnan(values[rows])]
        seen: dict[int, int] = {}
        for row, group in zip(
            filled.tolist(), inverse[~np.isnan(values[rows])].tolist(), strict=True
        ):
            if values[seen.setdefault(group, row)] != values[row]:
                table = column.source.table
                fault = f"differs from row {table.lines[seen[group]]}, which is about the same"
                self._survey.faults.add(table.fault(row, column.position, fault))
                return

    def result(self) -> Floats:
        """With the gaps filled, or reported."""
        spec, values, gaps = self._spec, self._values, np.isnan(self._values)
        if not gaps.any() or any(members.is_faulty for members in self._members):
            return values
        place, key = self._columns[0].source.table.place, self._survey.words.key(self._name)
        where, first = f"{place}, column {key!r}", self._names(gaps)
        in_list = all(column.source.listed for column in self._columns)
        is_single = sum(self._is_told) <= 1
        has_default = spec.default is not REQUIRED and spec.default is not ABSENT
        # In a table by several sets, a gap is more likely a slip than a wish for the default.
        if spec.default == NO_LIMIT or (
            has_default and in_list and (is_single or not spec.null_means)
        ):
            values[gaps] = spec.default
        elif spec.null_means:
            fill_nulls(values, where, first, spec)
        elif self._survey.words.term(self._name).blank_is_zero and (in_list or self._has_row.all()):
            note(f"{where}: there is no value for {_first_of(first, gaps)}, which is read as 0")
            values[gaps] = 0
        else:
            for column, rows, places in self._blanks:
                empty = rows[gaps.flat[places]].tolist()
                table = column.source.table
                self._survey.faults.add_alike(
                    [table.fault(r, column.position, "is empty") for r in empty]
                )
            if not self._has_row.all():
                lacking = _first_of(self._names(~self._has_row), ~self._has_row)
                self._survey.faults.add(f"{where}: there is no row for {lacking}")
        return values

    def _names(self, gaps: Flags) -> str:
        axes = zip(self._keys, self._members, np.argwhere(gaps)[0], self._is_told, strict=True)
        return ", ".join(f"{key} {members.names[at]!r}" for key, members, at, told in axes if told)
