"""The rows under a header, and the names and numbers in them."""

import re
from collections.abc import Collection, Iterator, Sequence
from copy import copy
from difflib import get_close_matches
from functools import lru_cache
from itertools import zip_longest
from typing import Any, Self

import numpy as np

from nsga_core._errors import InputError, note, require_choice
from nsga_core._typing import Floats
from nsga_core.io.clock_times import from_clock
from nsga_core.io.decimals import CURRENCY, NO_RESULT, Decimals, readings
from nsga_core.io.sheets import TOP_ROWS, Cell, Row, Sheet, as_text

_TOTALS = ("total", "totals", "grand_total", "sum", "summe", "gesamt", "totaal", "totale")
# As spreadsheets write truth values in some languages, and as people do.
_TRUE = ("true", "yes", "y", "x", "1", "wahr", "ja", "vrai", "oui", "verdadero", "vero", "waar")
_FALSE = ("false", "no", "n", "0", "falsch", "nein", "faux", "non", "falso", "onwaar", "nee")
_SHEET_ERRORS = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)|=\.\.\.")


@lru_cache(maxsize=4096)
def label(title: Cell) -> str:
    """A header or a table's name, whatever its case and spacing."""
    return re.sub(r"[\s_-]+", "_", as_text(title).strip().casefold())


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(readings(cell))


def misspelt(word: str, known: Collection[str]) -> str | None:
    """The known word that this one was probably meant to be."""
    bare = re.sub(r"_?[(\[].*|[^\w]", "", word)
    return next(iter(get_close_matches(bare, known, n=1, cutoff=0.74)), None)


class Table:
    """The rows under a header. Faults name the sheet, the row and the column."""

    def __init__(
        self, sheet: Sheet, delimiter: str, header: Row, wider: Decimals | None = None
    ) -> None:
        self.place = sheet.place
        self.header_line, self.titles = header[0], [as_text(title) for title in header[1]]
        rows = sheet.rows(delimiter)
        self.above = [row for row in rows[:TOP_ROWS] if row[0] < header[0]]
        body = [row for row in rows if row[0] > header[0]]
        sheet.require_whole(header, body)
        self.lines = [row[0] for row in body]
        self._columns = list(map(list, zip_longest(*(row[1] for row in body), fillvalue="")))
        self._currencies: dict[str | int, str] = {}
        _note_hidden(sheet, self.lines)
        self.columns: dict[str, int] = {}
        #: The columns whose text shows which decimal mark is in use.
        self.numeric: list[int] = []
        self.decimals = Decimals(self.written_numbers, wider, trusts_point=delimiter in (",", " "))

    def __len__(self) -> int:
        return len(self.lines)

    def keep(self, rows: Sequence[int]) -> None:
        if len(rows) < len(self):
            self.lines = [self.lines[row] for row in rows]
            self._columns = [[cells[row] for row in rows] for cells in self._columns]

    def only(self, rows: Sequence[int]) -> Self:
        part = copy(self)
        part.keep(rows)
        return part

    def filled_rows(self, columns: Collection[str | int]) -> list[int]:
        """Those that have a cell in any of these columns."""
        if any("" not in self.cells(column) for column in columns):
            return list(range(len(self)))
        rows = enumerate(zip(*map(self.cells, columns), strict=True))
        return [row for row, cells in rows if cells.count("") < len(cells)]

    def require_no_data_above(self, columns: Collection[int]) -> None:
        for line, cells in self.above:
            filled = [cells[c] for c in columns if c < len(cells) and cells[c] != ""]
            has_numbers = any(is_number(cells[c]) for c in self.numeric if c < len(cells))
            if has_numbers and len(filled) > 1:
                raise InputError(f"{self.place}, row {line} holds data, but is above the header")

    def written_numbers(self) -> Iterator[str]:
        return (cell for c in self.numeric for cell in self.cells(c) if isinstance(cell, str))

    def cells(self, column: str | int) -> list[Cell]:
        c = self.columns.get(column) if isinstance(column, str) else column
        return self._columns[c] if c is not None and c < len(self._columns) else [""] * len(self)

    def fault(self, row: int, column: str | int, message: str) -> InputError:
        c = self.columns[column] if isinstance(column, str) else column
        title = self.titles[c] if c < len(self.titles) and self.titles[c] else c + 1
        return InputError(f"{self.place}, row {self.lines[row]}, column {title!r}: {message}")

    def untitled(self) -> list[int]:
        """The columns that have cells but no title."""
        width = len(self._columns)
        blank = (c for c in range(width) if c >= len(self.titles) or not self.titles[c])
        return [c for c in blank if any(cell != "" for cell in self.cells(c))]

    def ends_in_total(self) -> bool:
        return any(label(cells[-1]) in _TOTALS for cells in self._columns if cells)

    def require(self, *columns: str) -> None:
        for column in (column for column in columns if column not in self.columns):
            raise InputError(f"{self.place}, row {self.header_line}: there is no column {column!r}")

    def texts(self, column: str | int) -> list[str]:
        texts = self.as_texts(column)
        for row, text in enumerate(texts):
            if fault := text_fault(text):
                raise self.fault(row, column, fault)
        return texts

    def as_texts(self, column: str | int) -> list[str]:
        """Without any check."""
        cells: list[Any] = self.cells(column)
        return cells.copy() if set(map(type, cells)) == {str} else list(map(as_text, cells))

    def number(self, row: int, column: str | int, cell: Cell) -> float:
        if isinstance(cell, float):
            return cell
        try:
            value = self.decimals.read(cell)
        except InputError as error:
            raise self.fault(row, column, str(error)) from None
        sign = None if cell[0].isdigit() and cell[-1].isdigit() else CURRENCY.search(cell)
        if sign and (first := self._currencies.setdefault(column, sign[0])) != sign[0]:
            raise self.fault(row, column, f"{cell!r} is in {sign[0]}, but others are in {first}")
        return value

    def numbers(self, column: str | int, *, optional: bool = False) -> Floats:
        """With NaN for the empty cells of an optional column."""
        cells = self.cells(column)
        if not optional and "" in cells:
            raise self.fault(cells.index(""), column, "is empty")
        values = (np.nan if c == "" else self.number(r, column, c) for r, c in enumerate(cells))
        return np.fromiter(values, np.float64, len(cells))

    def time(self, row: int, column: str | int, cell: Cell, unit: str | None) -> float:
        """A number, or a clock time such as 08:30, which is converted to the unit."""
        if not (isinstance(cell, str) and ":" in cell):
            return self.number(row, column, cell)
        if (time := from_clock(cell, unit)) is None:
            raise self.fault(row, column, f"{cell[:40]!r} is not a number or a time such as 08:30")
        return time

    def flag(self, row: int, column: str | int, cell: Cell) -> bool:
        if label(cell) not in _TRUE + _FALSE:
            raise self.fault(row, column, f"{as_text(cell)[:40]!r} is not true or false")
        return label(cell) in _TRUE

    def positions(self, column: str | int, names: Sequence[str], kind: str) -> list[int]:
        """Where each cell's name stands among `names`."""
        index, texts = name_index(names), self.texts(column)
        for row, text in enumerate(texts):
            if text not in index:
                raise self.fault(row, column, unknown_name(text, names, kind))
        return [index[text] for text in texts]


def _note_hidden(sheet: Sheet, lines: Sequence[int]) -> None:
    if sheet.is_hidden:
        note(f"{sheet.place} is hidden, but is read")
    if hidden := sorted(sheet.hidden_rows.intersection(lines)):
        rows = ", ".join(map(str, hidden[:10])) + f" and {len(hidden) - 10:,} more" * (
            len(hidden) > 10
        )
        note(
            f"{sheet.place}: hidden rows are read too ({rows}); delete those that should not count"
        )


def text_fault(text: str) -> str | None:
    """Why a cell cannot be a name."""
    if text[:1] not in "#=" or (text and not _SHEET_ERRORS.fullmatch(text)):
        return None
    return "is empty" if not text else NO_RESULT if text[0] == "=" else f"holds the error {text}"


def name_index(names: Sequence[str]) -> dict[str, int]:
    """A spreadsheet turns 007 into 7, which still finds it if no other name could be meant."""
    bare: dict[str, list[int]] = {}
    for position, name in enumerate(names):
        if name.isdecimal():
            bare.setdefault(name.lstrip("0") or "0", []).append(position)
    index = {name: found[0] for name, found in bare.items() if len(found) == 1}
    return index | {name: position for position, name in enumerate(names)}


def unknown_name(text: str, names: Sequence[str], kind: str) -> str:
    close = [name for name in names if name.casefold() == text.casefold().lstrip("0")]
    close = close or get_close_matches(text[:100], names[:2000], n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    return f"{text[:60]!r} is not among the {kind.replace('_', ' ')}{hint}"


def match_title(word: str, titles: Sequence[str], kind: str = "column") -> str:
    """The title that a user's word means, whatever its case and spacing."""
    found = [title for title in titles if label(title) == label(word)]
    return found[0] if found and word not in titles else require_choice(kind, word, titles)
