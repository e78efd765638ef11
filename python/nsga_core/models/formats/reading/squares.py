"""A matrix between the members of one set: a square, a triangle, or a list of from and to."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from nsga_core._errors import InputError, note
from nsga_core._typing import Floats
from nsga_core.io.sheets import as_text
from nsga_core.io.tables import Table, is_number, unknown_name
from nsga_core.io.units import is_unit, split_unit
from nsga_core.models.base.schema import ABSENT, REQUIRED
from nsga_core.models.formats.reading.leftovers import REMEDY, is_descriptive
from nsga_core.models.formats.reading.survey import Survey
from nsga_core.models.formats.reading.values import Reading, fill_nulls, positions
from nsga_core.models.formats.vocabulary import normal, spellings

_FROM, _TO = spellings("from, origin, start, from id"), spellings("to, destination, end, to id")


class NoNamesError(InputError):
    pass


class Square:
    """One sheet. A list of from and to may hold several fields, such as distance and time."""

    def __init__(self, survey: Survey, sheet: str) -> None:
        self._survey, self._sheet = survey, sheet
        name, unit = survey.squares[sheet]
        self._kind = survey.words.quantities[name].sets[0]
        self._members = survey.members[self._kind]
        #: Each field's unit, and in a list its column.
        self.fields: dict[str, tuple[str, int]] = {name: (unit, -1)}
        self._ends: tuple[int, int] | None = None
        self._table = self._open_list() or self._open_unlabelled() or self._open_labelled()

    def _open_list(self) -> Table | None:
        book, words = self._survey.book, self._survey.words
        header = book.header(self._sheet, lambda title: normal(title) in (*_FROM, *_TO))
        titles = [normal(as_text(title)) for title in header[1][1]] if header else []
        ends = [[c for c, title in enumerate(titles) if title in each] for each in (_FROM, _TO)]
        if header is None or not all(ends) or len(titles) > len(self._members.names) + 5 > 20:
            return None
        table, self._ends = book.under(self._sheet, *header), (ends[0][0], ends[1][0])
        ((own, (unit, _)),) = self.fields.items()
        squares = [name for name in words.quantities if words.is_square(name)]
        others = {c: split_unit(t) for c, t in enumerate(table.titles) if t and c not in self._ends}
        self.fields = {}
        for column, (title, stated) in others.items():
            for name in (words.fields_named(title, squares) or [own] * (len(others) == 1))[:1]:
                self.fields[name] = stated or title * is_unit(title) or unit * (name == own), column
        for column in others.keys() - {column for _, column in self.fields.values()}:
            if any(map(is_number, filter(None, table.cells(column)))) and not is_descriptive(
                table.titles[column]
            ):
                raise InputError(
                    f"{table.place}: the column {table.titles[column]!r} is none of "
                    f"{', '.join(squares)}. {REMEDY}"
                )
        if own not in self.fields:
            raise InputError(f"{table.place}, row {table.header_line}: there is no column {own!r}")
        table.numeric = [column for _, column in self.fields.values()]
        return table

    def _open_unlabelled(self) -> Table | None:
        """Bare numbers follow the order of the list, if one list has all the members."""
        book, names = self._survey.book, self._members.names
        sheet, delimiter = book.sheet(self._sheet), book.delimiter(self._sheet)
        top = [cells for _, cells in sheet.top(delimiter)]
        if not all(is_number(c) for cells in top for c in cells[: len(names)]) or not top:
            return None
        rows = sheet.rows(delimiter)
        if (
            len(rows) == len(names) + 1
            and self._members.position(as_text(rows[1][1][0])) is not None
        ):
            return None  # the names are numbers
        width = max(len(cells) - cells.count("") for cells in top)
        if len(rows) != len(names) or width != len(names):
            raise InputError(
                f"{sheet.place} has {len(rows)} rows of {width} numbers and no names, "
                f"but there are {len(names)} {self._kind}"
            )
        origins = self._survey.origins[self._kind]
        if len({place for place, _ in origins}) > 1:
            raise InputError(
                f"{sheet.place} has no names, and the {self._kind} are in several tables, so "
                "their order is unknown; write their names above the columns and before the rows"
            )
        self._survey.readings.append(
            f"{sheet.place} in the order of {origins[0][0]}, from row to column"
        )
        table = book.under(self._sheet, delimiter, (0, [str(c + 1) for c in range(width)]))
        table.header_line, table.numeric = 0, list(range(width))
        return table

    def _open_labelled(self) -> Table:
        book, members = self._survey.book, self._members
        header = book.header(
            self._sheet, lambda t: normal(t) in _FROM or members.position(t) is not None
        )
        if header is None:
            place = book.sheet(self._sheet).place
            raise NoNamesError(f"{place} has no header with the names of the {self._kind}")
        table = book.under(self._sheet, *header)
        table.numeric = list(range(1, len(table.titles)))
        corner = next((title for title in table.titles if title), "")
        titles = [corner] * (members.position(corner) is None)
        titles += [as_text(cell) for _, cells in table.above for cell in cells if cell != ""]
        units = [title if is_unit(title) else split_unit(title)[1] for title in titles]
        for name, (unit, column) in self.fields.items():
            self.fields[name] = unit or next(filter(is_unit, units), ""), column
        return table

    def read(self, reading: Callable[[str, str], Reading]) -> Iterator[tuple[str, Floats]]:
        """`reading` takes a field and its unit."""
        size, table = len(self._members.names), self._table
        for name, (unit, column) in self.fields.items():
            how, square = reading(name, unit), np.full((size, size), np.nan)
            missing = None
            if self._ends:
                self._fill_from_list(
                    square, self._ends, how.numbers(table, column, self._survey.faults)
                )
            else:
                down, across, missing = self._axes()
                for column, position in across.items():
                    square[down, position] = how.numbers(table, column, self._survey.faults)
            self._complete(square, how, missing)
            yield name, square

    def _fill_from_list(self, square: Floats, ends: tuple[int, int], values: Floats) -> None:
        table, faults = self._table, self._survey.faults
        pairs = zip(
            *(positions(table, c, self._members, self._kind, faults) for c in ends), strict=True
        )
        first: dict[tuple[int, int], int] = {}
        for row, pair in enumerate(pairs):
            if (
                min(pair) >= 0
                and values[first.setdefault(pair, row)] != values[row]
                and first[pair] != row
            ):
                raise table.fault(
                    row, ends[0], f"these names repeat row {table.lines[first[pair]]}"
                )
        for pair, row in first.items():
            square[pair] = values[row]

    def _axes(self) -> tuple[list[int], dict[int, int], str | None]:
        """The member of each row, that of each column, and a complaint about any that has none."""
        table, names = self._table, self._members.names
        if not table.header_line:
            order = np.argsort([line for _, line in self._survey.origins[self._kind]]).tolist()
            return order, dict(enumerate(order)), None
        filled = [c for c, title in enumerate(table.titles) if title or any(table.cells(c))]
        corners = [c for c in filled if self._members.position(table.titles[c]) is None]
        margin = next((c for c in corners if self._holds_names(c)), filled[0])
        remarks = [c for c in corners if not any(x != "" and is_number(x) for x in table.cells(c))]
        columns = [c for c in filled if c != margin and c not in remarks and table.titles[c]]
        wheres = f"{table.place}, first column", f"{table.place}, row {table.header_line}"
        down = self._order(wheres[0], table.texts(margin))
        across = self._order(wheres[1], [table.titles[c] for c in columns])
        lacking = (
            f"{where}: {names[at]!r} is missing"
            for where, order in zip(wheres, (down, across), strict=True)
            for at in sorted(set(range(len(names))) - set(order))
        )
        return down, dict(zip(columns, across, strict=True)), next(lacking, None)

    def _holds_names(self, column: int) -> bool:
        found = self._members.positions(self._table.as_texts(column))
        return 2 * found.count(-1) < len(found)

    def _order(self, where: str, labels: list[str]) -> list[int]:
        names = self._members.names
        if tuple(labels) == names:
            return list(range(len(names)))
        if len(set(names)) < len(names):
            raise InputError(
                f"{where}: some {self._kind} share a name, so all must stand in their own order"
            )
        found = self._members.positions(labels)
        if -1 in found:
            raise InputError(f"{where}: {unknown_name(labels[found.index(-1)], names, self._kind)}")
        for position, count in Counter(found).most_common(1):
            if count > 1:
                raise InputError(f"{where}: {names[position]!r} repeats")
        return found

    def _complete(self, square: Floats, how: Reading, missing: str | None) -> None:
        """An empty diagonal is 0, a triangle is mirrored, and other gaps are nulls."""
        spec, place, names = how.spec, self._table.place, self._members.names
        if spec.null_means:
            np.fill_diagonal(square, np.nan_to_num(square.diagonal(), nan=0, posinf=0))
        given = ~np.isnan(square) & ~np.eye(len(names), dtype=bool)
        is_triangle = given.any() and not (given & given.T).any()
        is_free = (square == 0) & given
        if (
            len(names) > 2
            and not is_triangle
            and (is_free != is_free.T)[given].all()
            and given.any()
        ):
            note(f"{place}: every way back is 0. If it should mirror the way there, leave it empty")
        if missing and not (is_triangle and (given | given.T).any(axis=1).all()):
            raise InputError(missing)
        if is_triangle and spec.null_means:
            note(f"{place}: only one triangle is filled in, so the other is taken to mirror it")
            square[given.T] = square.T[given.T]
        for start, end in np.argwhere(np.isnan(square))[:1]:
            pair = f"{names[start]!r} to {names[end]!r}"
            if spec.null_means:
                fill_nulls(square, place, pair, spec)
            elif (
                spec.default is not REQUIRED
                and spec.default is not ABSENT
                and np.isinf(spec.default)
            ):
                square[np.isnan(square)] = spec.default
            else:
                raise InputError(f"{place}: there is no value for {pair}")
