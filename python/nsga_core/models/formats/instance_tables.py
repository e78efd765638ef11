"""An instance as tables, laid out by its declaration.

There are the settings, a table for each set, and one for each combination of sets, with a row
for each combination of names. A quantity between the members of one set is a square of its own.
"""

import itertools
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nsga_core._errors import InputError, note
from nsga_core._typing import Floats
from nsga_core.io.clock_times import exact_clock
from nsga_core.io.settings import Settings, settings_grid
from nsga_core.io.sheets import Cell, as_text
from nsga_core.io.tables import Book, Grids, Table, label, name_index, unknown_name
from nsga_core.models.base.schema import (
    ABSENT,
    NO_LIMIT,
    REQUIRED,
    Names,
    NameSet,
    Option,
    Quantity,
    require_room,
    specs,
)

SETTINGS = "settings"
_LONGEST_SHEET_NAME = 31
#: Words for a null, where a quantity allows one. The first is the one that is written.
_NULLS = ("none", "null", "no", "no_road", "n/a", "x", "_", "\N{EN DASH}", "\N{EM DASH}", "inf")


@dataclass(frozen=True)
class _Layout:
    """A table. Its `quantities` are the instance's fields, by their column."""

    name: str
    sets: tuple[str, ...]
    quantities: dict[str, tuple[str, Quantity]]

    @property
    def is_square(self) -> bool:
        return len(self.sets) == 2 and self.sets[0] == self.sets[1]

    @property
    def keys(self) -> list[str]:
        """The columns of names."""
        if len(self.sets) == 1:
            return ["name"]
        singular = [re.sub("(?<=ss)es$|s$", "", re.sub("ies$", "y", name)) for name in self.sets]
        return [f"to_{word}" if word in singular[:n] else word for n, word in enumerate(singular)]


def _layouts(model: Any) -> list[_Layout]:
    found: dict[Any, _Layout] = {(): _Layout(SETTINGS, (), {})}
    found |= {(name,): _Layout(name, (name,), {}) for name in specs(model, NameSet)}
    for field, spec in specs(model, Quantity).items():
        name = "_".join(spec.sets)
        if len(name) > _LONGEST_SHEET_NAME:
            name = "_".join(each.partition("_")[0] for each in spec.sets)[:_LONGEST_SHEET_NAME]
        layout = _Layout(name, spec.sets, {})
        if layout.is_square:
            layout = found[field] = _Layout(field, spec.sets, {})
        else:
            layout = found.setdefault(spec.sets, layout)
        layout.quantities[spec.key or field] = field, spec
    return list(found.values())


def table_names(model: Any) -> list[str]:
    return [layout.name for layout in _layouts(model)]


def to_tables(instance: Any) -> Grids:
    """Every table with every column, so that it shows all that can be filled in."""
    tables: Grids = {}
    for layout in _layouts(instance):
        axes = [getattr(instance, name) for name in layout.sets]
        columns = {key: _cells(instance, *entry) for key, entry in layout.quantities.items()}
        if not layout.sets:
            words = {n: getattr(instance, n) or "" for n in ("name", *specs(instance, Option))}
            values = {key: cells[0] if cells else "" for key, cells in columns.items()}
            tables[layout.name] = settings_grid(instance.model, words | values)
        elif layout.is_square:
            if (values := getattr(instance, layout.name)) is not None:
                ((_, spec),) = layout.quantities.values()
                rows = zip(axes[0], _without_infinities(values, spec).tolist(), strict=True)
                tables[layout.name] = [["from", *axes[1]], *([name, *row] for name, row in rows)]
        else:
            places = itertools.product(*axes) if len(axes) == 1 or any(columns.values()) else []
            filled = [cells or itertools.repeat("") for cells in columns.values()]
            body = [[*names, *cells] for names, *cells in zip(places, *filled, strict=False)]
            tables[layout.name] = [[*layout.keys, *columns], *body]
    return tables


def _without_infinities(values: Floats, spec: Quantity) -> Any:
    word = _NULLS[0] if spec.null_means else ""
    return np.where(np.isinf(values), np.array(word, object), values.astype(object))


def _cells(instance: Any, field: str, spec: Quantity) -> list[Cell]:
    """None for a quantity that is absent, or that has the default throughout a long table."""
    values = getattr(instance, field)
    if values is None or (len(spec.sets) > 1 and spec.is_default(values)):
        return []
    if spec.of:
        return ["" if p == NO_LIMIT else getattr(instance, spec.of)[int(p)] for p in values]
    if spec.kind == "flag":
        return ["true" if value else "false" for value in values]
    cells = list(_without_infinities(np.ravel(values), spec))
    if spec.kind == "time of day":
        return [cell if cell == "" else exact_clock(cell, instance.time_unit) for cell in cells]
    return cells


def from_tables(
    model: Any, book: Book, settings: Settings, name: str, overrides: Mapping[str, str]
) -> Any:
    """`overrides` are options that replace those in the settings."""
    layouts, options = _layouts(model), specs(model, Option)
    book.expect([layout.name for layout in layouts])
    settings.expect(["name", *options, *layouts[0].quantities])
    sets: dict[str, Names] = {}
    tables: list[tuple[_Layout, Table]] = []
    for layout in layouts[1:]:
        spec = specs(model, NameSet).get(layout.name)
        if spec is None:
            every = sets | model._derived_sets(sets)
            needed = any(q.default is REQUIRED for _, q in layout.quantities.values())
            needed &= all(every[each] for each in layout.sets)
        else:
            sets[layout.name], needed = (), not spec.optional
        if not needed and layout.name not in book:
            continue
        if layout.is_square:
            table = book.under_header(layout.name, ["from", *every[layout.sets[0]]])
            table.numeric = list(range(1, len(table.titles)))
        else:
            numbers = [key for key, (_, q) in layout.quantities.items() if not q.of]
            words = [key for key, (_, q) in layout.quantities.items() if q.of]
            table = book.table(layout.name, [*layout.keys, *words], numbers)
        if spec is not None:
            sets[layout.name] = _names(table, required=needed)
        tables.append((layout, table))

    every = sets | model._derived_sets(sets)
    given = [field for layout, _ in tables for field, _ in layout.quantities.values()]
    require_room(model, every, given)
    chosen = {n: settings.choice(n, o.choices) for n, o in options.items() if settings.text(n)}
    unit = chosen.get("time_unit")
    values = _single_values(settings, layouts[0], unit)
    for layout, table in tables:
        values |= (_read_square if layout.is_square else _read_rows)(layout, table, every, unit)
    return model(name=settings.text("name") or name, **sets, **values, **{**chosen, **overrides})


def _names(table: Table, *, required: bool) -> Names:
    table.require("name")
    names, first = table.texts("name"), dict[str, int]()
    if required and not names:
        raise InputError(f"{table.place} has no rows")
    for row, name in enumerate(names):
        if first.setdefault(name, row) != row:
            raise table.fault(row, "name", f"{name!r} repeats row {table.lines[first[name]]}")
    if table.ends_in_total():
        note(f"{table.place}, row {table.lines[-1]} is read like the others; delete a sum")
    # Where every column has a default, a footnote under the table would pass for a member.
    values = [table.cells(column) for column in table.columns if column != "name"]
    is_bare = [all(cells[row] == "" for cells in values) for row in range(len(names))]
    if not required and any(is_bare) and not all(is_bare):
        row = is_bare.index(True)
        note(f"{table.place}, row {table.lines[row]}: {names[row]!r} has only the default values")
    return tuple(names)


def _single_values(settings: Settings, layout: _Layout, unit: str | None) -> dict[str, Any]:
    values = {}
    for key, (field, spec) in layout.quantities.items():
        value = settings.time(key, unit) if spec.is_time else settings.number(key)
        if value is not None:
            if fault := spec.first_fault(np.array(value)):
                raise settings.fault(key, f"{key}: {fault[1]}")
            values[field] = value
    return values


def _value(
    table: Table, row: int, column: str | int, cell: Cell, spec: Quantity, unit: str | None
) -> float:
    if spec.kind == "flag":
        return table.flag(row, column, cell)
    if isinstance(cell, float):
        return cell
    if spec.null_means and not cell[0].isdigit() and label(cell) in _NULLS:
        return NO_LIMIT
    return table.time(row, column, cell, unit) if spec.is_time else table.number(row, column, cell)


def _checked(
    table: Table, column: str | int, spec: Quantity, unit: str | None, *, gaps_allowed: bool
) -> Floats:
    """An empty cell has the default, or is NaN if it may stand for a null."""
    cells = table.cells(column)
    if not (gaps_allowed or spec.null_means) and "" in cells:
        raise table.fault(cells.index(""), column, "is empty")
    values = np.array(
        [
            np.nan if c == "" else _value(table, r, column, c, spec, unit)
            for r, c in enumerate(cells)
        ],
        float,
    )
    given = np.flatnonzero(~np.isnan(values))
    if fault := spec.first_fault(values[given]):
        raise table.fault(int(given[fault[0][0]]), column, fault[1])
    return np.where(np.isnan(values), spec.default, values) if gaps_allowed else values


def _fill_nulls(values: Floats, where: str, first: str, spec: Quantity) -> None:
    """Empty cells are read as nulls, but aloud, since they may be slips."""
    count = int(np.isnan(values).sum())
    others = f" or {count - 1:,} more" if count > 1 else ""
    note(
        f"{where}: there is no value for {first}{others}, which is read as: {spec.null_means}. "
        f"Write {_NULLS[0]!r} to confirm that, or else a number"
    )
    values[np.isnan(values)] = NO_LIMIT


def _references(table: Table, column: str, spec: Quantity, names: Names) -> list[float]:
    if spec.default is REQUIRED:
        return list(table.positions(column, names, spec.of or ""))
    index, texts = name_index(names), [as_text(cell) for cell in table.cells(column)]
    for row, text in enumerate(texts):
        if text and text not in index:
            raise table.fault(row, column, unknown_name(text, names, spec.of or ""))
    return [index.get(text, NO_LIMIT) for text in texts]


def _read_rows(
    layout: _Layout, table: Table, sets: Mapping[str, Names], unit: str | None
) -> dict[str, Floats]:
    """Where a column of names is left out, the values hold for all of that set."""
    named = {k: s for k, s in zip(layout.keys, layout.sets, strict=True) if k in table.columns}
    if not named:
        table.require(*layout.keys)
    shape = [len(sets[named[key]]) if key in named else 1 for key in layout.keys]
    index = [
        table.positions(key, sets[named[key]], named[key]) if key in named else [0] * len(table)
        for key in layout.keys
    ]
    places = np.ravel_multi_index(np.array(index, int), shape) if len(table) else np.zeros(0, int)
    first: dict[int, int] = {}
    for row, place in enumerate(places.tolist()):
        if first.setdefault(place, row) != row:
            fault = f"these names repeat row {table.lines[first[place]]}"
            raise table.fault(row, next(iter(named)), fault)
    values = {}
    for key, (field, spec) in layout.quantities.items():
        if spec.default is REQUIRED and all(shape):
            table.require(key)
        elif all(cell == "" for cell in table.cells(key)):
            continue
        # A gap among values by several sets is more likely a slip than a wish for the default.
        has_default = spec.default is not REQUIRED and spec.default is not ABSENT
        gaps_allowed = spec.default == NO_LIMIT or (has_default and len(shape) == 1)
        array = np.full(shape, NO_LIMIT if gaps_allowed else np.nan)
        if spec.of:
            array.flat[places] = _references(table, key, spec, sets[spec.of])
        else:
            array.flat[places] = _checked(table, key, spec, unit, gaps_allowed=gaps_allowed)
        for gap in np.argwhere(np.isnan(array))[:1]:
            at = dict(zip(layout.keys, gap, strict=True))
            names = ", ".join(f"{k} {sets[members][at[k]]!r}" for k, members in named.items())
            if not spec.null_means:
                raise InputError(f"{table.place}, column {key!r}: there is no row for {names}")
            _fill_nulls(array, f"{table.place}, column {key!r}", names, spec)
        values[field] = array
    return values


def _read_square(
    layout: _Layout, table: Table, sets: Mapping[str, Names], unit: str | None
) -> dict[str, Floats]:
    ((field, spec),) = layout.quantities.values()
    names, kind = sets[layout.sets[0]], layout.sets[0]
    margin = next(c for c in range(len(table.titles)) if table.titles[c] or any(table.cells(c)))
    columns = [c for c in range(margin + 1, len(table.titles)) if table.titles[c]]
    across = _order(
        f"{table.place}, row {table.header_line}", [table.titles[c] for c in columns], names, kind
    )
    down = _order(f"{table.place}, first column", table.texts(margin), names, kind)
    square = np.empty((len(names), len(names)))
    for column, position in zip(columns, across, strict=True):
        square[down, position] = _checked(
            table, column, spec, unit, gaps_allowed=spec.default == NO_LIMIT
        )
    if spec.null_means:
        _fill_square(square, table.place, names, spec)
    return {field: square}


def _fill_square(square: Floats, where: str, names: Names, spec: Quantity) -> None:
    """An empty diagonal is 0, an empty triangle mirrors the other, and other gaps are nulls."""
    np.fill_diagonal(square, np.nan_to_num(square.diagonal(), nan=0, posinf=0))
    empty, below = np.isnan(square), np.tri(len(names), k=-1, dtype=bool)
    if empty[below].all() != empty.T[below].all():
        note(f"{where}: only one triangle is filled in, so the other is taken to mirror it")
        square[empty] = square.T[empty]
    for start, end in np.argwhere(np.isnan(square))[:1]:
        _fill_nulls(square, where, f"{names[start]!r} to {names[end]!r}", spec)


def _order(where: str, labels: Sequence[str], names: Names, kind: str) -> list[int]:
    """The position of each label, where every name must be there once."""
    if tuple(labels) == names:
        return list(range(len(names)))
    if len(set(names)) < len(names):
        raise InputError(f"{where}: some {kind} share a name, so all must stand in their own order")
    index = name_index(names)
    for text in (text for text in labels if text not in index):
        raise InputError(f"{where}: {unknown_name(text, names, kind)}")
    counts = Counter(index[text] for text in labels)
    for position, name in enumerate(names):
        if counts[position] != 1:
            raise InputError(f"{where}: {name!r} {'repeats' if counts[position] else 'is missing'}")
    return [index[text] for text in labels]
