"""The table of single values that heads an instance or a plan: a setting and a value to a row."""

from collections.abc import Collection, Iterator, Mapping

from nsga_core._errors import InputError, require_choice, unknown_choice
from nsga_core.io.books import Book
from nsga_core.io.documents import FORMAT_VERSION, require_version
from nsga_core.io.sheets import Cell, as_text
from nsga_core.io.tables import Table, label

_SYNONYMS = {"setting": ("parameter", "option", "key", "name", "item"), "value": ("values",)}
_TITLES = ("setting", "value", *_SYNONYMS["setting"], *_SYNONYMS["value"])


def settings_grid(model: str, values: Mapping[str, Cell]) -> list[list[Cell]]:
    pairs = {"setting": "value", "format_version": FORMAT_VERSION, "model": model, **values}
    return [[name, value] for name, value in pairs.items()]


def _table(book: Book, name: str) -> Table:
    header = book.header(name, lambda title: label(title) in _TITLES)
    if header and sum(label(title) in _TITLES for title in header[1][1]) > 1:
        texts = ["setting", "unit", "meaning"]
        table = book.table(name, texts, ["value"], synonyms=_SYNONYMS)
        table.require("setting", "value")
        table.keep(table.filled_rows(["setting", "value"]))
        return table
    table = book.under(name, book.delimiter(name), (0, ["setting", "value", "unit"]))
    table.columns, table.numeric = {"setting": 0, "value": 1, "unit": 2}, [1]
    table.keep(table.filled_rows(["value"]))
    return table


class Settings:
    def __init__(self, book: Book, name: str) -> None:
        self._table = table = _table(book, name)
        self.place = table.place
        self._cells, self._rows = table.cells("value"), dict[str, int]()
        for row, word in enumerate(map(label, table.texts("setting"))):
            if word in self._rows:
                raise table.fault(row, "setting", f"{word!r} is set twice")
            self._rows[word] = row
        version = self.number("format_version")
        if version is not None:
            try:
                require_version({"format_version": int(version) if version % 1 == 0 else version})
            except InputError as error:
                raise self.fault("format_version", str(error)) from None

    def among(self, names: Collection[str]) -> list[str]:
        """Those that are set, in the table's order."""
        spelt = {label(name): name for name in names}
        return [spelt[word] for word in self._rows if word in spelt]

    def besides(self, known: Collection[str]) -> Iterator[Table]:
        """Each other setting, as a table of one row."""
        words = ["format_version", "model", *map(label, known)]
        return (self._table.only([row]) for word, row in self._rows.items() if word not in words)

    def expect(self, known: Collection[str]) -> None:
        for row in self.besides(known):
            raise unknown_setting(row, known)

    def fault(self, name: str, message: str) -> InputError:
        if label(name) not in self._rows:
            return InputError(f"{self.place}: the setting {name!r} is missing")
        return self._table.fault(self._rows[label(name)], "value", message)

    def text(self, name: str) -> str:
        return as_text(self._cells[self._rows[label(name)]]) if label(name) in self._rows else ""

    def choice(self, name: str, choices: Collection[str]) -> str:
        spelt = {label(choice): choice for choice in choices}.get(label(self.text(name)))
        try:
            return require_choice(name, spelt or self.text(name), choices)
        except InputError as error:
            raise self.fault(name, str(error)) from None

    def number(self, name: str) -> float | None:
        if not self.text(name):
            return None
        row = self._rows[label(name)]
        return self._table.number(row, "value", self._cells[row])


def unknown_setting(row: Table, known: Collection[str]) -> InputError:
    word = label(row.cells("setting")[0])
    return row.fault(0, "setting", unknown_choice("setting", word, list(map(label, known))))
