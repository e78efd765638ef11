"""Cells as they were saved, in a CSV file or a sheet, before anything is known of their meaning."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from typing import TypeAlias

from nsga_core._errors import InputError

Cell: TypeAlias = str | float
#: A row's number, from 1, and its cells. Text is stripped, and an empty cell is "".
Row: TypeAlias = tuple[int, list[Cell]]

MAX_CELLS = 50_000_000
#: How far down a header may stand.
TOP_ROWS = 30
#: Text that a spreadsheet would take for a formula gets an apostrophe before it.
FORMULA = re.compile(r"'*[=+\-@]")
_ONE_COLUMN = "\x1f"


class Percentage(float):
    """A share that its cell shows in per cent."""


@dataclass(frozen=True)
class Sheet:
    """A workbook's sheet, without its empty rows."""

    place: str
    content: list[Row]
    _: KW_ONLY
    hidden_rows: frozenset[int] = frozenset()
    is_hidden: bool = False

    def delimiters(self) -> list[str]:
        """Those that the cells may have between them."""
        return [""]

    def top(self, delimiter: str) -> list[Row]:
        return self.content[:TOP_ROWS]

    def rows(self, delimiter: str) -> list[Row]:
        return self.content

    def require_whole(self, header: Row, rows: list[Row]) -> None:
        """Refuse rows that cannot belong to the header."""


@dataclass(frozen=True)
class CsvSheet(Sheet):
    text: str

    def delimiters(self) -> list[str]:
        if declared := re.match(r'"?sep=(.)"?\n', self.text, re.IGNORECASE):
            return [declared[1]] if declared[1] != '"' else [","]
        return [_ONE_COLUMN, "\t", ";", ",", "|"]

    def top(self, delimiter: str) -> list[Row]:
        try:
            return list(islice(self._read(self.text[: 2**22], delimiter), TOP_ROWS))
        except InputError:
            return []

    def rows(self, delimiter: str) -> list[Row]:
        if self.text.count(delimiter) + self.text.count("\n") > MAX_CELLS:
            raise InputError(f"{self.place} has over {MAX_CELLS:,} cells")
        # An open quote swallows all that follows it, and so this last line too.
        *rows, (line, last) = self._read(self.text + "\nend", delimiter)
        if last != ["end"]:
            raise InputError(f"{self.place}, row {line}: a quote is never closed")
        return rows

    def _read(self, text: str, delimiter: str) -> Iterator[Row]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        line = 1
        try:
            for fields in reader:
                cells: list[Cell] = [_unguarded(field.strip()) for field in fields]
                if any(cells):
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{self.place}, row {line}: {error}; is a quote left open?") from None

    def require_whole(self, header: Row, rows: list[Row]) -> None:
        width = len(header[1])
        for line, cells in rows:
            if any(cells[width:]):
                raise InputError(
                    f"{self.place}, row {line} has {len(cells)} cells, but the header has {width}; "
                    "a decimal comma or a name with a comma needs quotes"
                )
        named = max(column for column, title in enumerate(header[1], 1) if title)
        if rows and len(rows[-1][1]) < named and not self.text.endswith("\n"):
            raise InputError(f"{self.place}, row {rows[-1][0]}: the file ends within this row")


def _unguarded(text: str) -> str:
    return text[1:] if text[:1] == "'" and FORMULA.match(text) else text


def to_csv(rows: list[list[Cell]]) -> bytes:
    """With a byte-order mark if it is not ASCII, or Excel would take it for a legacy code page."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [_guarded(cell) for cell in cells] for cells in rows
    )
    content = text.getvalue()
    return content.encode("utf-8" if content.isascii() else "utf-8-sig", "backslashreplace")


def _guarded(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if FORMULA.match(cell.lstrip()) else cell
    return str(cell).lower() if isinstance(cell, bool) else as_text(cell)


def as_text(cell: Cell) -> str:
    """A number in the fewest digits that give it back."""
    return cell if isinstance(cell, str) else repr(float(cell)).removesuffix(".0")
