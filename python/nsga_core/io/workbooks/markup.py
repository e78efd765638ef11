"""What a sheet holds besides its values, and the cells that result from both."""

import datetime
import re
from dataclasses import dataclass, field
from typing import Any, TypeAlias
from unicodedata import normalize

from nsga_core._errors import InputError
from nsga_core.io.clock_times import to_clock
from nsga_core.io.sheets import MAX_CELLS, Cell, Percentage, Sheet

MAX_ROWS = 1_048_576
#: A row and a column, from 0.
Position: TypeAlias = tuple[int, int]
#: Stands for a formula that has no stored result.
UNCOMPUTED = "=..."
_CALENDAR_ORIGINS = (datetime.datetime(1899, 12, 31), datetime.datetime(1904, 1, 1))
_NON_CHARACTER = re.compile("_x(FFF[EF])_")


@dataclass
class Markup:
    name: str
    is_hidden: bool = False
    #: Cells whose value is to be replaced, such as errors.
    texts: dict[Position, str] = field(default_factory=dict)
    #: The number formats that `changes_meaning`.
    formats: dict[Position, str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    #: The first and last cell of each merged range.
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def extend_to(self, row: int, column: int) -> None:
        """Values are read into a full rectangle, so one far cell could exhaust the memory."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height > MAX_ROWS or self.height * self.width > MAX_CELLS:
            raise InputError(
                f"sheet {self.name!r} passes {MAX_ROWS:,} rows or {MAX_CELLS:,} cells, "
                f"at row {row + 1}, column {column + 1}"
            )


def changes_meaning(number_format: str) -> bool:
    """Whether it shows an id such as 007, or a percentage."""
    return bool(re.fullmatch(r'00+|[^"\\]*%.*', number_format))


def to_sheet(values: list[list[Any]], markup: Markup) -> Sheet:
    rows: list[list[Cell]] = values
    for column, raw in enumerate(zip(*values, strict=False)):
        _convert(raw, rows, column)
    if markup.texts or markup.formats:
        rows += [[] for _ in range(markup.height - len(rows))]
        for cells in rows:
            cells += [""] * (markup.width - len(cells))
    for (row, column), number_format in markup.formats.items():
        rows[row][column] = _formatted(rows[row][column], number_format)
    for (row, column), replacement in markup.texts.items():
        rows[row][column] = replacement
    _fill_merged(rows, markup.merged)
    content = [(n, cells) for n, cells in enumerate(rows, 1) if cells.count("") < len(cells)]
    hidden = frozenset(row + 1 for row in markup.hidden_rows)
    return Sheet(f"sheet {markup.name!r}", content, hidden_rows=hidden, is_hidden=markup.is_hidden)


def _convert(raw: tuple[Any, ...], rows: list[list[Cell]], column: int) -> None:
    """One column, in place. Most values are cells as they are, so only the others are touched."""
    odd = {
        value
        for value in set(raw)
        if not (
            value - value == 0
            if type(value) is float
            else type(value) is str and _text(value) == value
        )
    }
    # In a set, True and 1 hide behind 1.0.
    if odd or not set(map(type, raw)) <= {str, float}:
        for cells, value in zip(rows, raw, strict=True):
            if value in odd or type(value) not in (str, float):
                cells[column] = _text(value) if type(value) is str else _cell(value)


def _text(value: str) -> str:
    if "_xFFF" in value:
        value = _NON_CHARACTER.sub(lambda code: chr(int(code[1], 16)), value)
    return (value if value.isascii() else normalize("NFC", value)).strip()


def _cell(value: Any) -> Cell:
    if type(value) in (int, float) and value - value == 0:
        return float(value)
    if type(value) is datetime.time:
        value = datetime.datetime.combine(_CALENDAR_ORIGINS[0], value)
    if type(value) is datetime.date:
        value = datetime.datetime.combine(value, datetime.time())
    if isinstance(value, datetime.datetime):
        # A cell that shows only a time, such as 24:00, comes as one of the calendar's first days.
        spans = [value - day for day in _CALENDAR_ORIGINS if 0 <= (value - day).days < 31]
        value = spans[0] if spans else value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta(0):
        return to_clock(value.total_seconds(), "seconds")
    return str(value)


def _formatted(cell: Cell, number_format: str) -> Cell:
    if isinstance(cell, str):
        return cell
    if "%" in number_format:
        return Percentage(cell)
    return f"{cell:0{len(number_format)}.0f}" if cell >= 0 and cell % 1 == 0 else cell


def _fill_merged(rows: list[list[Cell]], merged: list[tuple[Position, Position]]) -> None:
    """A merged cell holds for all its rows and columns, but a title at the margin stays single."""
    cells_left = MAX_CELLS
    for (top, left), (bottom, right) in merged:
        if top >= len(rows) or left >= len(rows[top]) or (value := rows[top][left]) == "":
            continue
        is_at_margin = rows[top][:left].count("") == left
        for cells in rows[top : bottom + 1]:
            end = min(left + 1 if is_at_margin else right + 1, len(cells))
            cells[left:end] = [value] * (end - left)
            if (cells_left := cells_left - 1 - end + left) < 0:
                raise InputError(f"its merged ranges cover over {MAX_CELLS:,} cells")
