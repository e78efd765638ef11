"""The table of single values that heads an instance or a plan: a setting and a value to a row."""

from collections.abc import Collection, Mapping

from nsga_core._errors import InputError, require_choice
from nsga_core.io.documents import FORMAT_VERSION, require_version
from nsga_core.io.sheets import Cell, as_text
from nsga_core.io.tables import Book, label


def settings_grid(model: str, values: Mapping[str, Cell]) -> list[list[Cell]]:
    pairs = {"setting": "value", "format_version": FORMAT_VERSION, "model": model, **values}
    return [[name, value] for name, value in pairs.items()]


class Settings:
    def __init__(self, book: Book, name: str) -> None:
        self._table = table = book.table(name, ["setting"], ["value"])
        table.require("setting", "value")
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
        if not self.text("model"):
            raise InputError(f"{table.place}: the setting 'model' is missing")

    def among(self, names: Collection[str]) -> list[str]:
        """Those that are set, in the table's order."""
        spelt = {label(name): name for name in names}
        return [spelt[word] for word in self._rows if word in spelt]

    def expect(self, known: Collection[str]) -> None:
        for word, row in self._rows.items():
            try:
                require_choice("setting", word, ["format_version", "model", *map(label, known)])
            except InputError as error:
                raise self._table.fault(row, "setting", str(error)) from None

    def fault(self, name: str, message: str) -> InputError:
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
        return self._table.number(
            self._rows[label(name)], "value", self._cells[self._rows[label(name)]]
        )

    def time(self, name: str, unit: str | None) -> float | None:
        if not self.text(name):
            return None
        row = self._rows[label(name)]
        return self._table.time(row, "value", self._cells[row], unit)
