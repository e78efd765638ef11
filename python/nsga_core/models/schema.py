"""Declare an instance's data once. Validation and the file format follow from the declaration.

An instance has sets of named things, arrays indexed by those sets, and single settings.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypeAlias

import numpy as np

from nsga_core._errors import InputError, require_choice
from nsga_core.kernels._arrays import Floats

Names: TypeAlias = tuple[str, ...]

LARGEST = 1e15
NO_LIMIT = math.inf
ABSENT = None
REQUIRED: Any = ...


@dataclass(frozen=True)
class NameSet:
    optional: bool


@dataclass(frozen=True)
class Option:
    choices: tuple[str, ...]


@dataclass(frozen=True)
class Quantity:
    """Numbers over some sets. In a file they stand under `key` in the rows of the first set."""

    sets: tuple[str, ...]
    key: str | None
    default: Any
    low: float
    high: float
    whole: bool

    def checked(self, key: str, value: Any, axes: Sequence[Names]) -> Any:
        if value is None and self.default is ABSENT:
            return None
        shape = tuple(map(len, axes))
        if value is None and self.default is REQUIRED and all(shape):
            raise InputError(f"{key} is missing")
        if value is None:
            value = 0 if self.default is REQUIRED else self.default
        values = np.array(np.broadcast_to(np.asarray(value, np.float64), shape), order="C")
        limited = values != NO_LIMIT if self.default == NO_LIMIT else np.ones(shape, bool)
        for faulty, fault in (
            (np.isnan(values), "is not a number"),
            (values < self.low, "is negative" if self.low == 0 else f"is below {self.low:g}"),
            (limited & (values > self.high), f"is above {self.high:g}"),
            (self.whole & (values != np.floor(values)), "is not a whole number"),
        ):
            if faulty.any():
                index = tuple(np.argwhere(np.atleast_1d(faulty))[0])[: len(shape)]
                raise InputError(f"{self.place(key, axes, index)}: {values[index]:g} {fault}")
        values.flags.writeable = False
        return values if shape else float(values)

    def place(self, key: str, axes: Sequence[Names], index: Sequence[int]) -> str:
        if not index:
            return key
        row = f"{self.sets[0]}[{index[0]}] {axes[0][index[0]]!r}: {key}"
        inner = [repr(axis[i]) for axis, i in zip(axes[1:], index[1:], strict=False)]
        return f"{row} for {', '.join(inner)}" if inner else row


def names(*, optional: bool = False) -> Any:
    return field(default=(), metadata={"spec": NameSet(optional)})


def option(*choices: str) -> Any:
    """One of some words, of which the first is the default."""
    return field(default=choices[0], metadata={"spec": Option(choices)})


def quantity(
    *sets: str,
    key: str | None = None,
    default: Any = REQUIRED,
    low: float = 0,
    high: float = LARGEST,
    whole: bool = False,
) -> Any:
    """An array over the sets, or a single setting if there are none."""
    return field(default=None, metadata={"spec": Quantity(sets, key, default, low, high, whole)})


def specs(model: Any, kind: type) -> dict[str, Any]:
    declared = {each.name: each.metadata.get("spec") for each in fields(model)}
    return {name: spec for name, spec in declared.items() if isinstance(spec, kind)}


def validate(instance: Any) -> None:
    """Check every declared value of a frozen dataclass, and put it in its final form."""
    for name, spec in specs(instance, NameSet).items():
        object.__setattr__(instance, name, checked_names(name, getattr(instance, name), spec))
    for name, spec in specs(instance, Option).items():
        require_choice(name, getattr(instance, name), spec.choices)
    for name, spec in specs(instance, Quantity).items():
        axes = [getattr(instance, each) for each in spec.sets]
        value = spec.checked(spec.key or name, getattr(instance, name), axes)
        object.__setattr__(instance, name, value)


def checked_names(label: str, given: Sequence[str], spec: NameSet) -> Names:
    if not given and not spec.optional:
        raise InputError(f"there are no {label}")
    if len(set(given)) < len(given):
        repeated = next(name for name, count in Counter(given).items() if count > 1)
        rows = [row for row, name in enumerate(given) if name == repeated]
        raise InputError(f"{label}[{rows[1]}]: the name {repeated!r} repeats {label}[{rows[0]}]")
    return tuple(given)


def numbered(prefix: str, count: int) -> Names:
    return tuple(f"{prefix}{number}" for number in range(1, count + 1))


def plain(values: Floats | float) -> Any:
    """Lists for JSON, with whole numbers short and None for no limit."""
    array = np.asarray(values)
    if (array == np.floor(array)).all() and np.isfinite(array).all():
        return array.astype(np.int64).tolist()
    if np.isfinite(array).all():
        return array.tolist()
    return [plain(each) for each in array] if array.ndim else None
