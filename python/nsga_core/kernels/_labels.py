"""Values that carry labels, as a dict, a Series or a DataFrame does, go by those labels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nsga_core._errors import InputError

_UNLABELLED = (np.ndarray, list, tuple, bool, float, int, type(None))


def labels_of(values: Any) -> list[Any] | None:
    """A table's columns, or the labels of one row's entries."""
    if isinstance(values, _UNLABELLED):
        names = getattr(getattr(values, "dtype", None), "names", None)
        return list(names) if names else list(getattr(values, "_fields", ())) or None
    if hasattr(values, "columns"):
        return list(values.columns)
    return list(values.keys()) if hasattr(values, "keys") else None


def entry(values: Any, label: Any) -> Any:
    return getattr(values, label) if isinstance(values, tuple) else values[label]


def goes_by_position(labels: Sequence[Any], names: Sequence[Any]) -> bool:
    """Whether there is a label for each name, and none contradicts its place."""
    return len(labels) == len(names) and all(
        label == name or label not in names for label, name in zip(labels, names, strict=True)
    )


def in_order(name: str, values: Any, names: Sequence[Any] | None) -> Any:
    """`values` with an entry or a column for each of `names`. Unlabelled ones stay as they are."""
    if (labels := labels_of(values)) is None:
        return values
    if not isinstance(values, Mapping) and (names is None or goes_by_position(labels, names)):
        return values
    if names is None:
        raise InputError(f"{name} has labels, but the table has none to match them with")
    if len(labels) != len(names) or set(labels) != set(names) or len(set(names)) < len(names):
        raise InputError(f"{name} has the labels {labels}, but needs {list(names)}")
    return np.transpose([entry(values, each) for each in names])


def by_columns(name: str, values: Any, table: Any) -> Any:
    """`values` in the order of a table's columns."""
    return values if type(values) is bool else in_order(name, values, labels_of(table))


def by_rows(values: Any, table: Any) -> Any:
    """A Series or DataFrame in the order of another's rows, if both have the same row labels."""
    if not (hasattr(values, "reindex") and hasattr(table, "reindex")):
        return values
    own, wanted = values.index, table.index
    is_reordered = len(own) == len(wanted) and own.is_unique and wanted.is_unique
    return values.reindex(wanted) if is_reordered and own.isin(wanted).all() else values
