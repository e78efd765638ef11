"""Several tables, from a workbook or a folder of CSV files, and back."""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from nsga_core._errors import InputError, note
from nsga_core._typing import PathLike
from nsga_core.io.atomic import write_bytes, write_files
from nsga_core.io.decimals import Decimals
from nsga_core.io.documents import naming, require_json_ending
from nsga_core.io.sheets import Cell, CsvSheet, Row, Sheet, as_text, to_csv
from nsga_core.io.tables import Table, is_number, label, misspelt
from nsga_core.io.text import decode, read_bytes, shared_code_page
from nsga_core.io.workbooks import Guidance, is_workbook, read_workbook, to_workbook

#: Tables to write, by name. The first row of each is its header.
Grids: TypeAlias = dict[str, list[list[Cell]]]

_TEXT_ENDINGS = (".csv", ".tsv", ".txt")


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

    def table(
        self,
        name: str,
        texts: Sequence[str],
        numbers: Sequence[str],
        *,
        synonyms: Mapping[str, Sequence[str]] | None = None,
        quiet: bool = False,
    ) -> Table:
        """Other columns are ignored aloud, or refused if one looks like a slip for one of these."""
        known = {label(word): word for word in (*texts, *numbers)}
        others = {label(x): word for word, each in (synonyms or {}).items() for x in each}
        table = self.under_header(name, known | others)
        where, titles = f"{table.place}, row {table.header_line}", list(map(label, table.titles))
        for column, title in enumerate(titles):
            if title in known and table.columns.setdefault(known[title], column) != column:
                raise InputError(f"{where}: the column {table.titles[column]!r} appears twice")
        for title in (title for title in others if title in titles):
            table.columns.setdefault(others[title], titles.index(title))
        absent = [word for word in known if known[word] not in table.columns]
        unused = [t for c, t in enumerate(table.titles) if t and c not in table.columns.values()]
        for title in unused:
            if meant := misspelt(label(title), absent):
                raise InputError(f"{where}: unknown column {title!r}; is {meant!r} meant?")
        for column in table.untitled():
            if absent and any(map(is_number, table.cells(column))):
                raise InputError(f"{where}: column {column + 1} holds numbers, but has no title")
            unused.append(f"column {column + 1}")
        if unused and not quiet:
            note(f"{where}: ignored, as no part of this model: {', '.join(map(repr, unused))}")
        table.numeric = [table.columns[word] for word in numbers if word in table.columns]
        table.require_no_data_above(table.columns.values())
        table.keep(table.filled_rows(table.columns))
        return table

    def under_header(self, name: str, known: Collection[str]) -> Table:
        wanted = set(map(label, known))
        if header := self.header(name, lambda title: label(title) in wanted):
            return self.under(name, *header)
        some = ", ".join(list(known)[:4])
        raise InputError(f"{self.sheet(name).place} has no header with columns such as {some}")

    def header(self, name: str, is_known: Callable[[str], object]) -> tuple[str, Row] | None:
        """The delimiter and the row that give the most known titles."""
        sheet, most, best = self.sheet(name), (1, False), None
        for delimiter in sheet.delimiters():
            for row in sheet.top(delimiter):
                titles = set(map(as_text, row[1]))
                count = sum(bool(title and is_known(title)) for title in titles), len(row[1]) > 1
                if count > most or (count == most and best is None):
                    most, best = count, (delimiter, row)
        return best

    def under(self, name: str, delimiter: str, header: Row) -> Table:
        self._tables.append(Table(self.sheet(name), delimiter, header, self._decimals))
        return self._tables[-1]

    def delimiter(self, name: str) -> str:
        """For a table without a header: the first delimiter that splits its first row."""
        sheet = self.sheet(name)
        splitting = (d for d in sheet.delimiters() if any(len(r) > 1 for _, r in sheet.top(d)[:1]))
        return next(splitting, sheet.delimiters()[0])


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
    if path.suffix.lower() == ".xlsx" or path.is_dir() or not (path.suffix or path.exists()):
        return True
    require_json_ending(path, "end it in .json or .xlsx, or name a folder for CSV files")
    return False


def is_workbook_path(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".xlsx" and not Path(path).is_dir()


def write_tables(
    path: PathLike, tables: Grids, replaced: Collection[str] = (), guidance: Guidance | None = None
) -> None:
    """A workbook, or a folder of CSV files. There, the tables named in `replaced` are removed."""
    target = Path(path)
    if is_workbook_path(target):
        write_bytes(target, to_workbook(tables, guidance))
        return
    earlier = table_files(target) if target.is_dir() else []
    obsolete = [
        file.name for file in earlier if label(file.stem) in map(label, {*tables, *replaced})
    ]
    write_files(target, ((f"{name}.csv", to_csv(rows)) for name, rows in tables.items()), obsolete)
