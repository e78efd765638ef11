"""Anyone's table of points: CSV, a workbook, or plain numbers with a point on each line."""

import numbers
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate, islice
from pathlib import Path
from typing import Any

from nsga_core._errors import InputError, note
from nsga_core.io.books import Book
from nsga_core.io.sheets import TOP_ROWS, Cell, CsvSheet, Row, Sheet, as_text
from nsga_core.io.tables import Table, is_number, label, match_title
from nsga_core.io.text import decode, is_json

_WITH_UNIT = re.compile(r"[-+]?[$€£¥]?\s?\d[\d.,\s]*[^\d.,\s]{1,8}")
_NO_NUMBER = re.compile(r"[+-]?(nan|inf|infinity)|n/?a|null|none|#.*[!?A]|=\.\.\.", re.IGNORECASE)


@dataclass(frozen=True)
class _Words(CsvSheet):
    """Cells between any white space."""

    def top(self, delimiter: str) -> list[Row]:
        lines = enumerate(self.text[: 2**22].split("\n"), 1)
        return list(islice(filter(None, map(self._row, lines)), TOP_ROWS))

    def rows(self, delimiter: str) -> list[Row]:
        return list(filter(None, map(self._row, enumerate(self.text.split("\n"), 1))))

    @staticmethod
    def _row(numbered: tuple[int, str]) -> Row | None:
        words: list[Cell] = list(numbered[1].split())
        return (numbered[0], words) if words else None


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or bool(_NO_NUMBER.fullmatch(str(cell)))


def _likeness(rows: list[Row]) -> float:
    """How much rows look like a table of numbers."""
    cells = [cell for _, row in rows[len(rows) // 2 :] for cell in row if cell != ""]
    is_split = any(len(row) > 1 for _, row in rows[len(rows) // 2 :])
    return sum(map(_is_value, cells)) / len(cells) if is_split else 0


def _from_text(text: str) -> tuple[Sheet, str]:
    if is_json(text):
        raise InputError("is JSON, and not a table of points")
    # A line that begins with # is a remark, unless that is a cell, such as a column's title.
    text = re.sub(r"(?m)^[ ]*#(?![,;\t]|\w[^,;\t\n]*[,;\t]).*", "", text)
    table = CsvSheet("the table", [], text)
    options: list[tuple[Sheet, str]] = [(table, mark) for mark in table.delimiters()]
    if len(options) > 1:
        # Of equally likely ones the first is taken, and 1234,5 678,25 is two numbers.
        options.insert(options.index((table, ",")), (_Words("the table", [], text), " "))
        # One column of decimal commas has a header without a comma, and no table has that.
        single = [row for _, row in table.top(options[0][1])]
        if len(single) > 1 and re.fullmatch(r"[^\d,;\t|]\w*", str(single[0][0])):
            options = options[:1] if all(_is_value(row[0]) for row in single[1:]) else options
    return max(options, key=lambda option: _likeness(option[0].top(option[1])))


def read_points(path: Path, sheet_name: str | None = None) -> Table:
    """Columns without a header are f1, f2 and so on. `numeric` lists those that hold numbers."""
    content = Book.open(path)
    if isinstance(content, Book):
        sheets = {name: s for name, s in content.sheets().items() if s.top(s.delimiters()[0])}
        if not sheets or path.is_dir():
            raise InputError("holds no front.csv" if path.is_dir() else "is empty")
        sheet, delimiter = min(sheets.values(), key=lambda each: each.is_hidden), ""
        if sheet_name is not None:
            sheet = sheets[match_title(sheet_name, list(sheets), "sheet")]
        elif len(sheets) > 1:
            note(f"{path} has several sheets; {sheet.place} is read, and --sheet names another")
    else:
        sheet, delimiter = _from_text(decode(content, path))
    return _table(sheet, delimiter, _header(sheet.top(delimiter)), path)


def points_from_columns(source: str, columns: Iterable[tuple[Any, Iterable[Any]]]) -> Table:
    """Values in memory, read as those of a file would be. Rows count from 0."""

    def cell(value: Any) -> Cell:
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            return float(value) if value == value else ""
        return "" if str(value) in ("None", "<NA>", "NaT") else str(value)

    titles, values = zip(*columns, strict=True)
    rows = [(n, list(map(cell, row))) for n, row in enumerate(zip(*values, strict=True))]
    if not rows:
        raise InputError("holds no rows of numbers")
    return _table(Sheet(source, rows), "", (-1, list(map(str, titles))), source)


def is_missing(cell: Cell) -> bool:
    """Empty, or a mark such as NaN, N/A or a spreadsheet's error."""
    if not isinstance(cell, str):
        return False
    return cell in ("", "-", "?") or (
        bool(_NO_NUMBER.fullmatch(cell)) and "inf" not in cell.lower() and cell[0] != "="
    )


def _table(sheet: Sheet, delimiter: str, header: Row, path: object) -> Table:
    table = Table(sheet, delimiter, header)
    if delimiter == " " and len(table) and not table.cells(len(table.titles) - 1)[0]:
        raise InputError(
            f"row {table.header_line} has more words than row {table.lines[0]}; "
            "write titles without spaces, or put commas between the columns"
        )
    for column in (c for c in table.untitled() if c < len(table.titles)):
        table.titles[column] = f"column {column + 1}" if column else "index"
    if table.ends_in_total():
        note(f"{path}: row {table.lines[-1]} is taken for a sum, and left out")
        table.keep(range(len(table) - 1))
    labels = Counter(map(label, table.titles))
    for column, title in enumerate(table.titles):
        if title and labels[label(title)] > 1:
            raise InputError(f"row {table.header_line}: the column {title!r} appears twice")
        table.columns |= {title: column} if title else {}
    for column in table.columns.values():
        cells = [cell for cell in table.cells(column)[:1000] if cell != ""]
        if 2 * sum(map(_is_value, cells)) >= len(cells) > 0:
            table.numeric.append(column)
        elif cells and all(_WITH_UNIT.fullmatch(str(cell)) for cell in cells):
            note(f"{path}: column {table.titles[column]!r} is taken for text; remove any units")
    return table


def _header(top: list[Row]) -> Row:
    """The row above the first that has a number where the rows mostly do."""
    with_numbers = [row for row in top if any(map(is_number, row[1]))]
    if not with_numbers:
        raise InputError("holds no rows of numbers")
    patterns = (tuple(map(_is_value, cells)) for _, cells in reversed(with_numbers))
    pattern = Counter(patterns).most_common(1)[0][0]
    width = max(column for column, is_value in enumerate(pattern, 1) if is_value)
    above: list[Row] = []
    for line, cells in top:
        found = sum(_is_value(c) for c, wanted in zip(cells, pattern, strict=False) if wanted)
        is_title = found < sum(pattern) and len(cells) != len(pattern) and not _is_value(cells[0])
        if found and not is_title:
            break
        above.append((line, cells))
    for header in above[::-1]:
        titles = header[1]
        if len(titles) >= width and all(
            t != "" for t, w in list(zip(titles, pattern, strict=False))[1:] if w
        ):
            return header[0], [as_text(title) for title in titles]
    return line - 1, [f"f{column + 1}" for column in range(len(pattern))]


def set_numbers(table: Table) -> list[str]:
    """For each row, which of the sets between blank lines and remarks it is in, from 1."""
    gaps = (b > a + 1 for a, b in zip(table.lines, table.lines[1:], strict=False))
    return [str(number) for number in accumulate(gaps, initial=1)]
