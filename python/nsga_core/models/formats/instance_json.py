"""An instance as JSON: settings at the top, and for each set a list of records."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any
from unicodedata import normalize

import numpy as np

from nsga_core._errors import InputError, require_choice
from nsga_core.io.clock_times import from_clock
from nsga_core.models.base.schema import (
    ABSENT,
    NO_LIMIT,
    REQUIRED,
    Names,
    NameSet,
    Option,
    Quantity,
    checked_names,
    plain,
    require_room,
    specs,
)


def to_document(instance: Any) -> dict[str, Any]:
    """All that differs from a default."""
    document = {"model": instance.model, "name": instance.name}
    for name, option in specs(instance, Option).items():
        if not option.omissible or getattr(instance, name) != option.default:
            document[name] = getattr(instance, name)
    tables = {
        name: [{"name": each} for each in getattr(instance, name)]
        for name in specs(instance, NameSet)
    }
    matrices: dict[str, Any] = {}
    for name, spec in specs(instance, Quantity).items():
        values, key = getattr(instance, name), spec.key or name
        if values is None or spec.is_default(values):
            continue
        if spec.sets and spec.sets[0] in tables:
            for record, value in zip(tables[spec.sets[0]], plain(values), strict=True):
                is_name = spec.of and value is not None
                record[key] = getattr(instance, spec.of)[value] if is_name else value
        else:
            (matrices if spec.sets else document)[key] = plain(values)
    return document | {name: table for name, table in tables.items() if table} | matrices


def from_document(model: Any, document: Mapping[str, Any]) -> Any:
    sets, options, quantities = (specs(model, kind) for kind in (NameSet, Option, Quantity))
    keys: dict[str | None, list[str]] = {name: ["name"] for name in sets}
    keys[None] = ["format_version", "model", "name", *options, *sets]
    homes = {
        name: s.sets[0] if s.sets and s.sets[0] in sets else None for name, s in quantities.items()
    }
    for name, home in homes.items():
        keys[home].append(quantities[name].key or name)
    _require_known(document, keys[None], "")

    tables = {name: _table(name, document.get(name), keys[name]) for name in sets}
    values: dict[str, Any] = {
        name: checked_names(name, _names(name, tables[name]), spec) for name, spec in sets.items()
    }
    all_sets = values | model._derived_sets(values)
    found = {}
    for name, spec in quantities.items():
        key, home = spec.key or name, homes[name]
        given = document.get(key) if home is None else [row.get(key) for row in tables[home]]
        if given is None or (
            home is not None and spec.default is not REQUIRED and _all_none(given)
        ):
            continue
        found[name] = given
    require_room(model, all_sets, found)
    for name, option in options.items():
        if name in document and not (option.omissible and document[name] is None):
            values[name] = require_choice(name, document[name], option.choices)
    for name, given in found.items():
        spec = quantities[name]
        axes = [all_sets[each] for each in spec.sets]
        reader = _Reader(spec, spec.key or name, axes, values.get("time_unit"))
        values[name] = reader.positions(given, all_sets[spec.of]) if spec.of else reader.read(given)
    return model(name=_text("name", document.get("name", "")), **values)


def _all_none(values: list[Any]) -> bool:
    return all(value is None for value in values)


def _require_known(record: Mapping[str, Any], known: Collection[str], place: str) -> None:
    for key in record:
        if key not in known:
            try:
                require_choice("key", key, known)
            except InputError as error:
                raise InputError(f"{place}{error}") from None


def _table(name: str, rows: Any, known: list[str]) -> Sequence[Mapping[str, Any]]:
    if rows is None:
        return []
    if not isinstance(rows, list | tuple):
        raise InputError(f"{name} must be a list of objects")
    for number, row in enumerate(rows):
        if not isinstance(row, Mapping):
            raise InputError(f"{name}[{number}] must be an object, not {_shown(row)}")
        _require_known(row, known, f"{name}[{number}]: ")
    return rows


def _names(name: str, rows: Sequence[Mapping[str, Any]]) -> list[str]:
    return [_text(f"{name}[{n}]: name", row.get("name", n + 1)) for n, row in enumerate(rows)]


def _text(place: str, value: Any) -> str:
    if type(value) is int:
        return str(value)
    if not isinstance(value, str):
        raise InputError(f"{place} must be text, not {_shown(value)}")
    return _tidy(value)


def _tidy(name: object) -> str:
    """A name as a table would give it back."""
    return normalize("NFC", str(name).encode(errors="replace").decode()).strip()


def _shown(value: Any) -> str:
    text = "a list" if isinstance(value, list) else "an object" if isinstance(value, dict) else ""
    return text or repr(value)[:40]


class _Reader:
    """Reads nested values. Each level is a list, an object by name, or one number for all."""

    def __init__(self, spec: Quantity, key: str, axes: list[Names], unit: str | None) -> None:
        self._spec, self._key, self._axes, self._time_unit = spec, key, axes, unit

    def read(self, given: Any) -> Any:
        out = np.empty([len(axis) for axis in self._axes])
        self._fill(out, given, ())
        return out

    def positions(self, given: Sequence[Any], names: Names) -> list[float]:
        index = {name: position for position, name in enumerate(names)}
        texts = [_tidy(value) if type(value) in (str, int) else None for value in given]
        for row, text in enumerate(texts):
            if text not in index and (given[row] is not None or self._spec.default is REQUIRED):
                fault = "is missing" if given[row] is None else f"is {_shown(given[row])}"
                raise self._fail((row,), f"{fault}, but must be one of {', '.join(names[:20])}")
        return [NO_LIMIT if text is None else index[text] for text in texts]

    def _fail(self, index: tuple[int, ...], fault: str) -> InputError:
        return InputError(f"{self._spec.place(self._key, self._axes, index)} {fault}")

    def _fill(self, out: Any, value: Any, index: tuple[int, ...]) -> None:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if len(index) == out.ndim or not isinstance(value, list | tuple | Mapping):
            out[index] = self._number(value, index)
            return
        axis, label = self._axes[len(index)], self._spec.sets[len(index)]
        if isinstance(value, Mapping):
            if len(set(axis)) < len(axis):
                raise self._fail(index, f"must be a list, since some {label} share a name")
            by_name = {_tidy(name): item for name, item in value.items()}
            if len(by_name) < len(value):
                raise self._fail(index, f"names one of the {label} twice")
            for name in by_name.keys() - set(axis):
                raise self._fail(index, f"names {name!r}, which is not among the {label}")
            # Only an explicit null rules something out.
            for position, name in enumerate(axis) if self._spec.null_means and index else ():
                if name not in by_name:
                    fault = f"is missing; write null if {self._spec.null_means}"
                    raise self._fail((*index, position), fault)
            value = [by_name.get(name) for name in axis]
        if len(value) != len(axis):
            raise self._fail(index, f"has {len(value)} values, but there are {len(axis)} {label}")
        if len(index) + 1 == out.ndim and set(map(type, value)) <= {int, float}:
            try:
                out[index] = value
                return
            except OverflowError:
                pass  # the loop below finds which
        for position, item in enumerate(value):
            self._fill(out, item, (*index, position))

    def _number(self, value: Any, index: tuple[int, ...]) -> float:
        default = self._spec.default
        if value is None:
            if self._spec.null_means and len(index) >= min(len(self._axes), 2):
                return NO_LIMIT
            # A gap in a list is more likely a slip than a wish for the default.
            if default in (REQUIRED, ABSENT) or (len(index) > 1 and default != NO_LIMIT):
                raise self._fail(index, "is missing")
            return float(default)
        if self._spec.kind == "flag":
            if value not in (0, 1):
                raise self._fail(index, f"must be true or false, not {_shown(value)}")
            return float(value)
        if self._spec.is_time and isinstance(value, str):
            if (time := from_clock(value, self._time_unit)) is None:
                fault = f"must be a number or a time such as 08:30, not {_shown(value)}"
                raise self._fail(index, fault)
            return time
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self._fail(index, f"must be a number, not {_shown(value)}")
        if isinstance(value, int) and abs(value) > 10**300:
            raise self._fail(index, "is too large")
        return float(value)
