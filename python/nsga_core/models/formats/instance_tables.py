"""An instance as tables, laid out by its declaration.

There are the settings, a table for each set, and one for each combination of sets, with a row
for each combination of names. A quantity between the members of one set is a square of its own.
"""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nsga_core._typing import Floats
from nsga_core.io.books import Grids
from nsga_core.io.clock_times import exact_clock
from nsga_core.io.settings import settings_grid
from nsga_core.io.sheets import Cell
from nsga_core.models.base.schema import NO_LIMIT, NameSet, Option, Quantity, specs

SETTINGS = "settings"
_LONGEST_SHEET_NAME = 31
#: How a null is written.
NULL = "none"


@dataclass(frozen=True)
class Layout:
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
        return ["name"] if len(self.sets) == 1 else key_titles(self.sets)


def singular(name: str) -> str:
    return re.sub("(?<=ss)es$|(?<!s)s$", "", re.sub("ies$", "y", name))


def key_titles(sets: Sequence[str]) -> list[str]:
    """The title of each set's column of names, in a table over these sets."""
    words = [singular(name) for name in sets]
    return [f"to_{word}" if word in words[:n] else word for n, word in enumerate(words)]


def layouts(model: Any) -> list[Layout]:
    found: dict[Any, Layout] = {(): Layout(SETTINGS, (), {})}
    found |= {(name,): Layout(name, (name,), {}) for name in specs(model, NameSet)}
    for field, spec in specs(model, Quantity).items():
        name = "_".join(spec.sets)
        if len(name) > _LONGEST_SHEET_NAME:
            name = "_".join(each.partition("_")[0] for each in spec.sets)[:_LONGEST_SHEET_NAME]
        layout = Layout(name, spec.sets, {})
        if layout.is_square:
            layout = found[field] = Layout(field, spec.sets, {})
        else:
            layout = found.setdefault(spec.sets, layout)
        layout.quantities[spec.key or field] = field, spec
    return list(found.values())


def table_names(model: Any) -> list[str]:
    return [layout.name for layout in layouts(model)]


def to_tables(instance: Any) -> Grids:
    """Every table with every column, so that it shows all that can be filled in."""
    tables: Grids = {}
    for layout in layouts(instance):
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
    word = NULL if spec.null_means else ""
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
