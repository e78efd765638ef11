"""Tables with known columns, from a workbook or a folder of CSV files, and back."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from nsga_core._errors import InputError, note, require_choice
from nsga_core._typing import Floats, PathLike
from nsga_core.io.atomic import write_bytes, write_files
from nsga_core.io.clock_times import from_clock
from nsga_core.io.decimals import Decimals, readings
from nsga_core.io.documents import naming
from nsga_core.io.sheets import TOP_ROWS, Cell, CsvSheet, Row, Sheet, as_text, to_csv
from nsga_core.io.text import decode, read_bytes, shared_code_page
from nsga_core.io.workbooks import is_workbook, read_workbook, to_workbook

#: Tables to write, by name. The first row of each is its header.
Grids: TypeAlias = dict[str, list[list[Cell]]]

_TEXT_ENDINGS = (".csv", ".tsv", ".txt")
_TOTALS = ("total", "totals", "grand_total", "sum", "summe", "gesamt", "totaal", "totale")
# As spreadsheets write truth values in some languages, and as people do.
_TRUE = ("true", "yes", "y", "x", "1", "wahr", "ja", "vrai", "oui", "verdadero", "vero", "waar")
_FALSE = ("false", "no", "n", "0", "falsch", "nein", "faux", "non", "falso", "onwaar", "nee")
_SHEET_ERRORS = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)|=\.\.\.")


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
        self.lines, self._rows = [row[0] for row in body], [row[1] for row in body]
        self.columns: dict[str, int] = {}
        #: The columns whose text shows which decimal mark is in use.
        self.numeric: list[int] = []
        self.decimals = Decimals(self.written_numbers, wider, trusts_point=delimiter in (",", " "))

    def __len__(self) -> int:
        return len(self._rows)

    def keep(self, rows: Sequence[int]) -> None:
        self.lines, self._rows = [self.lines[r] for r in rows], [self._rows[r] for r in rows]

    def written_numbers(self) -> Iterator[str]:
        return (cell for c in self.numeric for cell in self.cells(c) if isinstance(cell, str))

    def cells(self, column: str | int) -> list[Cell]:
        c = self.columns.get(column) if isinstance(column, str) else column
        return [row[c] if c is not None and c < len(row) else "" for row in self._rows]

    def fault(self, row: int, column: str | int, message: str) -> InputError:
        title = self.titles[self.columns[column] if isinstance(column, str) else column]
        return InputError(f"{self.place}, row {self.lines[row]}, column {title!r}: {message}")

    def untitled(self) -> list[int]:
        """The columns that have cells but no title."""
        width = max(map(len, self._rows), default=0)
        blank = (c for c in range(width) if c >= len(self.titles) or not self.titles[c])
        return [c for c in blank if any(cell != "" for cell in self.cells(c))]

    def ends_in_total(self) -> bool:
        return bool(self._rows) and any(label(cell) in _TOTALS for cell in self._rows[-1])

    def require(self, *columns: str) -> None:
        for column in (column for column in columns if column not in self.columns):
            raise InputError(f"{self.place}, row {self.header_line}: there is no column {column!r}")

    def texts(self, column: str | int) -> list[str]:
        texts = [as_text(cell) for cell in self.cells(column)]
        for row, text in enumerate(texts):
            if not text or (text[0] in "#=" and _SHEET_ERRORS.fullmatch(text)):
                raise self.fault(row, column, f"holds the error {text}" if text else "is empty")
        return texts

    def number(self, row: int, column: str | int, cell: Cell) -> float:
        try:
            return cell if isinstance(cell, float) else self.decimals.read(cell)
        except InputError as error:
            raise self.fault(row, column, str(error)) from None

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


class Book:
    """The sheets of a workbook, or the CSV files of a folder."""

    def __init__(self, sheets: Sequence[tuple[str, Sheet]]) -> None:
        self._sheets: dict[str, Sheet] = {}
        for name, sheet in sheets:
            if other := self._sheets.get(label(name)):
                raise InputError(f"{other.place} and {sheet.place} are the same table")
            self._sheets[label(name)] = sheet
        self._tables: list[Table] = []
        # Tables that are open by the time that a number is in doubt help to decide it.
        self._decimals = Decimals(lambda: (n for t in self._tables for n in t.written_numbers()))

    @staticmethod
    def open(path: Path) -> "Book | bytes":
        """A book if the path holds one, and else the file's content."""
        if not path.is_dir():
            content = read_bytes(path)
            return Book(read_workbook(content)) if is_workbook(content) else content
        contents = {}
        for file in table_files(path):
            with naming(file.name):
                contents[file] = read_bytes(file)
        code_page, sheets = shared_code_page(contents.values()), []
        for file, content in contents.items():
            with naming(file.name):
                text = decode(content, file, code_page)
            sheets.append((file.stem, CsvSheet(file.name, [], text)))
        return Book(sheets)

    def __contains__(self, name: str) -> bool:
        return label(name) in self._sheets

    def sheet(self, name: str) -> Sheet:
        if (name := label(name)) not in self._sheets:
            close = misspelt(name, self._sheets)
            hint = f"; is {self._sheets[close].place} meant?" if close else ""
            raise InputError(f"the table {name!r} is missing{hint}")
        return self._sheets[name]

    def sheets(self) -> Mapping[str, Sheet]:
        return self._sheets

    def expect(self, names: Collection[str]) -> None:
        """Any other table is ignored aloud, or refused if it looks like a slip for one of these."""
        names = list(map(label, names))
        absent = [name for name in names if name not in self._sheets]
        for name, sheet in self._sheets.items():
            if name not in names:
                if meant := misspelt(name, absent):
                    raise InputError(
                        f"{sheet.place} is no table of this model; is {meant!r} meant?"
                    )
                if sheet.top(sheet.delimiters()[0]):
                    note(f"{sheet.place} is no table of this model, and is ignored")

    def table(
        self, name: str, texts: Sequence[str], numbers: Sequence[str], *, quiet: bool = False
    ) -> Table:
        """Other columns are ignored aloud, or refused if one looks like a slip for one of these."""
        known = {label(word): word for word in (*texts, *numbers)}
        table = self.under_header(name, known)
        labels = [known.get(label(title), "") for title in table.titles]
        where = f"{table.place}, row {table.header_line}"
        for column, word in enumerate(labels):
            if word in table.columns:
                raise InputError(f"{where}: the column {table.titles[column]!r} appears twice")
            if word:
                table.columns[word] = column
        absent = [word for word in known if known[word] not in table.columns]
        others = [title for title in table.titles if title and label(title) not in known]
        for title in others:
            if meant := misspelt(label(title), absent):
                raise InputError(f"{where}: unknown column {title!r}; is {meant!r} meant?")
        for column in table.untitled():
            if absent and any(map(is_number, table.cells(column))):
                raise InputError(f"{where}: column {column + 1} holds numbers, but has no title")
            others.append(f"column {column + 1}")
        if others and not quiet:
            note(f"{where}: ignored, as no part of this model: {', '.join(map(repr, others))}")
        table.numeric = [table.columns[word] for word in numbers if word in table.columns]
        for line, cells in table.above:
            filled = [cells[c] for c in table.columns.values() if c < len(cells) and cells[c] != ""]
            has_numbers = any(is_number(cells[c]) for c in table.numeric if c < len(cells))
            if has_numbers and len(filled) > 1:
                raise InputError(f"{table.place}, row {line} holds data, but is above the header")
        own = zip(*map(table.cells, table.columns), strict=True)
        table.keep([row for row, cells in enumerate(own) if any(cell != "" for cell in cells)])
        return table

    def under_header(self, name: str, known: Collection[str]) -> Table:
        """The header is the row, by the delimiter, that has the most of the known titles."""
        sheet, wanted = self.sheet(name), set(map(label, known))
        best: tuple[int, str, Row] = (0, "", (0, []))
        for delimiter in sheet.delimiters():
            for row in sheet.top(delimiter):
                if (count := len(wanted & set(map(label, row[1])))) > best[0]:
                    best = count, delimiter, row
        if not best[0]:
            some = ", ".join(list(known)[:4])
            raise InputError(f"{sheet.place} has no header with columns such as {some}")
        self._tables.append(Table(sheet, best[1], best[2], self._decimals))
        return self._tables[-1]


def table_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return [
        file
        for file in files
        if file.suffix.lower() in _TEXT_ENDINGS and file.name[0] not in ".~" and file.is_file()
    ]


def grid(records: Sequence[Mapping[str, Any]]) -> list[list[Cell]]:
    header = list(dict.fromkeys(key for record in records for key in record))
    return [list(header), *([_cell(record.get(key)) for key in header] for record in records)]


def _cell(value: Any) -> Cell:
    return value if isinstance(value, int | float | str) else "" if value is None else str(value)


def is_for_tables(path: Path) -> bool:
    """Whether a path to be written means a workbook or a folder, and not JSON."""
    if path.suffix.lower() in (".csv", ".tsv", ".xls", ".xlsm", ".ods") and not path.is_dir():
        raise InputError(f"cannot write {path}: end it in .json or .xlsx, or name a folder for CSV")
    return path.suffix.lower() == ".xlsx" or path.is_dir() or not (path.suffix or path.exists())


def write_tables(path: PathLike, tables: Grids, replaced: Collection[str] = ()) -> None:
    """A workbook, or a folder of CSV files. There, the tables named in `replaced` are removed."""
    target = Path(path)
    if target.suffix.lower() == ".xlsx" and not target.is_dir():
        write_bytes(target, to_workbook(tables))
        return
    earlier = table_files(target) if target.is_dir() else []
    obsolete = [
        file.name for file in earlier if label(file.stem) in map(label, {*tables, *replaced})
    ]
    write_files(target, ((f"{name}.csv", to_csv(rows)) for name, rows in tables.items()), obsolete)


def match_title(word: str, titles: Sequence[str], kind: str = "column") -> str:
    """The title that a user's word means, whatever its case and spacing."""
    found = [title for title in titles if label(title) == label(word)]
    return found[0] if found and word not in titles else require_choice(kind, word, titles)
