"""Read what a user's function returns: objectives F, constraints G and H, and anything extra."""

import reprlib
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nsga_core._core.penalties import holds_nan
from nsga_core._core.rows import plain_copy
from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.kernels._arrays import as_floats
from nsga_core.kernels._labels import entry, goes_by_position, labels_of

NAN_FAULT = "returned NaN"
_MEANINGS = {"F": "objectives", "G": "constraints", "H": "equalities"}


@dataclass(slots=True)
class Reading:
    """Copies of the values, with a row for each candidate and NaN for whatever is no number."""

    parts: list[Floats]
    #: Whether it is already known that there is no NaN and no label.
    is_plain: bool = False
    #: What to say of a row that holds NaN.
    fault: str = NAN_FAULT
    extras: dict[Any, Any] = field(default_factory=dict)
    #: Labels that the problem does not name, and which were therefore read by position.
    positional: list[Any] = field(default_factory=list)
    #: What to warn of, once.
    doubt: str = ""

    @property
    def is_complete(self) -> bool:
        return self.is_plain or not any(map(holds_nan, self.parts))

    def extras_by_row(self, count: int | None) -> list[dict[str, Any]]:
        """An extra output of a batch has a value for each candidate, or one for them all."""
        columns = {}
        for label, values in self.extras.items():
            is_each = count is not None and not isinstance(values, str | bytes | Mapping)
            is_each = is_each and np.iterable(values) and hasattr(values, "__len__")
            is_each = is_each and len(values) == count
            rows = values.to_numpy() if is_each and hasattr(values, "to_numpy") else values
            columns[str(label)] = list(map(_copied, rows if is_each else [values] * (count or 1)))
        return [{k: rows[row] for k, rows in columns.items()} for row in range(count or 1)]


def _copied(value: Any) -> Any:
    try:
        return deepcopy(value)
    except Exception:
        return str(value)


@dataclass(frozen=True)
class Outputs:
    """The names of the columns of F, and of G and H if the problem has them."""

    names: dict[str, tuple[str, ...]]
    #: The parts whose names the user chose.
    named: tuple[str, ...]

    @property
    def widths(self) -> dict[str, int]:
        return {part: len(names) for part, names in self.names.items()}

    def read(self, output: Any, count: int | None) -> Reading:
        """For `count` candidates, or a lone one. A wrong shape or label is an InputError."""
        given = (output,) if len(self.names) == 1 else output
        if type(given) is tuple and len(given) == len(self.names):
            copies: list[Any] = []
            for values, names in zip(given, self.names.values(), strict=False):
                if (copy := plain_copy(values, count, len(names))) is None:
                    break
                copies.append(copy)
            else:
                return Reading(copies, True)
        return self._read_any(output, count)

    def _read_any(self, output: Any, count: int | None) -> Reading:
        reading = Reading([])
        if count is None and _holds_no_number(output):
            reading.parts = [np.full((1, len(names)), np.nan) for names in self.names.values()]
            reading.fault = _fault(output)
            return reading
        parts = self._split(_as_columns(output, count), count, reading)
        for (part, names), values in zip(self.names.items(), parts, strict=True):
            values = _as_columns(values, count)
            if (labels := labels_of(values)) is not None:
                values = self._by_label(part, values, labels, reading)
            reading.parts.append(_numbers(part, values, count, len(names), reading))
        return reading

    def _split(self, output: Any, count: int | None, reading: Reading) -> Sequence[Any]:
        if (labels := labels_of(output)) is not None and (
            parts := self._labelled_parts(output, labels, reading)
        ):
            return parts
        is_single = len(self.names) == 1
        is_plain_tuple = isinstance(output, tuple) and labels is None
        if is_plain_tuple and len(output) > len(self.names) and isinstance(output[-1], Mapping):
            reading.extras |= output[-1]
            output = output[:-1]
            if is_single and len(output) == 1:
                return [output[0]]
        if not is_single:
            if not isinstance(output, tuple | list) or len(output) != len(self.names):
                raise InputError(f"the function must return a tuple ({', '.join(self.names)})")
            return output
        if count is not None and is_plain_tuple:
            raise InputError(
                "the function returned a tuple, but the problem has no constraints; "
                f"return one array of shape {(count, self.widths['F'])}"
            )
        return [output]

    def _labelled_parts(self, output: Any, labels: list[Any], reading: Reading) -> list[Any]:
        """Each part stands under its letter, or under the names of its columns."""
        columns = [name for names in self.names.values() for name in names]
        letters = [part for part in _MEANINGS if part in labels and part not in columns]
        if len(labels) == len(columns) > 1 == len(self.names) and not isinstance(output, Mapping):
            letters = []  # a table of objectives, one of which happens to be called F
        if "F" not in letters and not set(self.names["F"]) <= set(labels):
            if isinstance(output, Mapping) and len(self.names) > 1:
                raise InputError(_lacks("F", self.names["F"], labels))
            return []
        for part in (x for x in letters if x not in self.names and np.size(entry(output, x))):
            raise InputError(
                f"the function returned {part}, but the problem has no {_MEANINGS[part]}"
            )
        parts = []
        for part, names in self.names.items():
            if part in letters:
                parts.append(entry(output, part))
            elif all(labels.count(name) == 1 for name in names):
                parts.append({name: entry(output, name) for name in names})
            else:
                raise InputError(_lacks(part, names, labels))
        reading.extras |= {x: entry(output, x) for x in labels if x not in (*columns, *letters)}
        return parts

    def _by_label(self, part: str, values: Any, labels: list[Any], reading: Reading) -> Any:
        names = self.names[part]
        if all(labels.count(name) == 1 for name in names):
            reading.extras |= {x: entry(values, x) for x in labels if x not in names}
            return _side_by_side(part, [entry(values, name) for name in names])
        is_mapping = isinstance(values, Mapping)
        if len(names) == 1 and not is_mapping and np.ndim(values) == 1:
            return values  # a Series whose labels are those of the candidates
        if len(labels) != len(names) or (
            part in self.named and (is_mapping or not goes_by_position(labels, names))
        ):
            raise InputError(_lacks(part, names, labels))
        if part in self.named and all(isinstance(label, str) for label in labels):
            reading.doubt = f"the function's columns {labels} are taken, in order, as {list(names)}"
        reading.positional += labels
        return _side_by_side(part, list(values.values())) if is_mapping else values


def in_row_order(output: Any, genomes: Floats) -> Any:
    """Undo a sort of a Series or DataFrame whose row labels number the candidates."""
    if type(output) is tuple:
        return tuple(in_row_order(part, genomes) for part in output)
    if type(output) is dict:
        return {label: in_row_order(values, genomes) for label, values in output.items()}
    if not hasattr(output, "sort_index") or output.index.dtype.kind != "i":
        return output
    labels = np.asarray(output.index)
    # Rows that were looked up in a table by a variable's value are in the candidates' order.
    if not np.array_equal(np.sort(labels), np.arange(len(genomes))) or (
        (genomes - genomes.min(axis=0) == labels[:, None]).all(axis=0).any()
    ):
        return output
    return output.sort_index()


def _lacks(part: str, names: Sequence[str], labels: list[Any]) -> str:
    found = reprlib.Repr()
    found.maxlist = 20
    return (
        f"the function returned the labels {found.repr(labels)}, but its {_MEANINGS[part]} must "
        f"stand under {', '.join(map(repr, names))}, once each, or together under {part!r}"
    )


def _as_columns(output: Any, count: int | None) -> Any:
    """A list with a labelled row for each candidate becomes a dict of columns."""
    if count is None or type(output) is not list or len(output) != count:
        return output
    rows = [labels_of(row) for row in output]
    labels = next((each for each in rows if each), None)
    if labels is None or any(each and set(each) != set(labels) for each in rows):
        if labels is not None:
            raise InputError("the function returned rows whose labels differ")
        return output
    if any(np.ndim(row) > 1 for row in output) or not all(isinstance(x, str) for x in labels):
        return output
    pairs = list(zip(output, rows, strict=True))
    return {x: [entry(row, x) if own else None for row, own in pairs] for x in labels}


def _side_by_side(part: str, columns: list[Any]) -> Any:
    if all(isinstance(column, float) for column in columns):
        return columns
    arrays = [np.ma.asanyarray(column) for column in columns]
    arrays = [array[:, 0] if array.shape[1:] == (1,) else array for array in arrays]
    if len(shapes := {array.shape for array in arrays}) > 1:
        raise InputError(f"the function returned {_MEANINGS[part]} of different shapes: {shapes}")
    if any(array.dtype.kind in "US" for array in arrays):
        arrays = [array.astype(object) for array in arrays]
    return np.ma.stack(arrays, axis=-1)


def _holds_no_number(output: Any) -> bool:
    """Such as None or one NaN, with which a function gives up on a candidate."""
    if isinstance(output, float):
        return output != output
    if isinstance(output, tuple | list | dict):
        return not output
    return output is None or isinstance(output, str | bytes | BaseException)


def _fault(value: Any) -> str:
    is_nan = isinstance(value, float)
    return NAN_FAULT if is_nan else f"returned {reprlib.repr(value)}, which is not a number,"


def _numbers(part: str, values: Any, count: int | None, width: int, reading: Reading) -> Floats:
    shape = (width,) if count is None else (count, width)
    if count is None and _holds_no_number(values):
        reading.fault = _fault(values)
        return np.full((1, width), np.nan)
    try:
        array = as_floats(part, values)
    except (ValueError, TypeError) as error:
        array = _with_gaps(values, shape, reading, error)
    if array.shape != shape and not (width == 1 and array.shape == shape[:-1]):
        raise InputError(
            f"the function returned {part} with shape {array.shape}, but {shape} is needed"
        )
    return array.reshape(-1, width).copy()


def _with_gaps(values: Any, shape: tuple[int, ...], reading: Reading, error: Exception) -> Floats:
    """NaN stands for each entry that is no real number, so that only its candidate fails."""
    if isinstance(values, list) and len(shape) == 2 and shape[1] > 1:
        values = [[row] * shape[1] if _holds_no_number(row) else row for row in values]
    try:
        objects: Any = np.ma.asanyarray(values, object).filled(np.nan)
    except ValueError:
        objects = np.empty(())
    if not objects.ndim or any(np.ndim(value) for value in objects.flat):
        raise InputError(f"the function's output is unusable: {error}") from None
    numbers = np.full(objects.shape, np.nan)
    for index, value in np.ndenumerate(objects):
        try:
            numbers[index] = as_floats("", value.real if getattr(value, "imag", 1) == 0 else value)
        except (ValueError, TypeError):
            reading.fault = _fault(value)
    return numbers
