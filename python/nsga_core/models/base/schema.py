"""Declare an instance's data once. Validation and the file format follow from the declaration.

An instance has sets of named things, arrays indexed by those sets, and single settings.
"""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeAlias

import numpy as np

from nsga_core._errors import InputError, require_choice
from nsga_core._typing import Floats

Names: TypeAlias = tuple[str, ...]

LARGEST = 1e15
#: In all the arrays of one instance together: a gibibyte.
MAX_VALUES = 2**27
_MAX_GENERATED = 30_000_000
NO_LIMIT = math.inf
ABSENT = None
REQUIRED: Any = ...


@dataclass(frozen=True)
class NameSet:
    optional: bool


@dataclass(frozen=True)
class Option:
    choices: tuple[str, ...]
    default: str | None
    #: Whether JSON leaves it out at its default.
    omissible: bool = False


@dataclass(frozen=True)
class Quantity:
    """Numbers over some sets. In a file they stand under `key` in the rows of the first set."""

    sets: tuple[str, ...]
    key: str | None
    default: Any
    low: float
    high: float
    whole: bool
    #: For a reference: the set in which the numbers are positions.
    of: str | None = None
    #: A flag is true or false. The two kinds of time may be written as 08:30.
    kind: Literal["number", "flag", "duration", "time of day"] = "number"
    #: What a null among the values stands for, if one is allowed. It is held as infinity.
    null_means: str | None = None

    @property
    def is_time(self) -> bool:
        return self.kind in ("duration", "time of day")

    def is_default(self, values: Floats) -> bool:
        return isinstance(self.default, int | float) and bool(np.all(values == self.default))

    def first_fault(self, values: Floats) -> tuple[tuple[int, ...], str] | None:
        limited = (values != NO_LIMIT) | (self.default != NO_LIMIT and not self.null_means)
        for faulty, fault in (
            (np.isnan(values), "is not a number"),
            (values < self.low, "is negative" if self.low == 0 else f"is below {self.low:g}"),
            (limited & (values > self.high), f"is above {self.high:g}"),
            (self.whole & (values != np.floor(values)), "is not an integer"),
        ):
            if faulty.any():
                index = tuple(np.argwhere(np.atleast_1d(faulty))[0])[: values.ndim]
                return index, f"{values[index]:g} {fault}"
        return None

    def checked(self, key: str, value: Any, axes: Sequence[Names]) -> Any:
        if value is None and self.default is ABSENT:
            return None
        shape = tuple(map(len, axes))
        if value is None and self.default is REQUIRED and all(shape):
            raise InputError(f"{key} is missing")
        if value is None:
            value = 0 if self.default is REQUIRED else self.default
        values = np.array(np.broadcast_to(np.asarray(value, np.float64), shape), order="C")
        if fault := self.first_fault(values):
            raise InputError(f"{self.place(key, axes, fault[0])}: {fault[1]}")
        if self.kind == "flag":
            values = values.astype(bool)
        elif self.null_means and len(self.sets) == 2 and self.sets[0] == self.sets[1]:
            np.fill_diagonal(values, np.nan_to_num(values.diagonal(), posinf=0))
        values.flags.writeable = False
        return values if shape else float(values)

    def place(self, key: str, axes: Sequence[Names], index: Sequence[int]) -> str:
        if not index:
            return key
        row = f"{self.sets[0]}[{index[0]}] {axes[0][index[0]]!r}: {key}"
        inner = [repr(axis[i]) for axis, i in zip(axes[1:], index[1:], strict=False)]
        return f"{row} for {', '.join(inner)}" if inner else row


def names(*, optional: bool = False) -> Any:
    """Declare a set of named things, as a field of a `Model`.

    Args:
        optional: Whether the set may be empty.

    Returns:
        The dataclass field.
    """
    return field(default=(), metadata={"spec": NameSet(optional)})


def option(*choices: str) -> Any:
    """One of some words, of which the first is the default."""
    return field(default=choices[0], metadata={"spec": Option(choices, choices[0])})


def omissible_option(*choices: str, default: str | None) -> Any:
    """An option that leaves the JSON of an instance, and so its hash, alone unless it is used."""
    return field(default=default, metadata={"spec": Option(choices, default, omissible=True)})


def quantity(
    *sets: str,
    key: str | None = None,
    default: Any = REQUIRED,
    low: float = 0,
    high: float = LARGEST,
    whole: bool = False,
    null_means: str | None = None,
) -> Any:
    """Declare an array over some sets, or without sets one number, as a field of a `Model`.

    Args:
        *sets: The names of the sets, one for each axis.
        key: Its name in files, if that differs from the field's.
        default: By default it is required. None lets it be absent, and infinity makes it a limit.
        low: The least value allowed.
        high: The greatest value allowed.
        whole: Whether the values must be integers.
        null_means: What a null among the values stands for, if one is allowed. It is held as
            infinity.

    Returns:
        The dataclass field.
    """
    return _declared(Quantity(sets, key, default, low, high, whole, null_means=null_means))


def duration(
    *sets: str, key: str | None = None, default: Any, null_means: str | None = None
) -> Any:
    """A length of time, in the instance's `time_unit`."""
    return _declared(
        Quantity(sets, key, default, 0, LARGEST, False, kind="duration", null_means=null_means)
    )


def time_of_day(*sets: str, key: str | None = None, default: float) -> Any:
    """The time since midnight, in the instance's `time_unit`."""
    return _declared(Quantity(sets, key, default, 0, LARGEST, False, kind="time of day"))


def flag(owner: str, *, key: str, default: bool) -> Any:
    return _declared(Quantity((owner,), key, default, 0, 1, True, kind="flag"))


def member(owner: str, *, of: str, key: str, optional: bool = False) -> Any:
    """For each of one set, a position in another, or infinity for none. In a file it is a name."""
    default = NO_LIMIT if optional else REQUIRED
    return _declared(Quantity((owner,), key, default, 0, LARGEST, True, of))


def _declared(spec: Quantity) -> Any:
    return field(default=None, metadata={"spec": spec})


def require_room(model: Any, sets: Mapping[str, Names], given: Collection[str]) -> None:
    """Refuse, before any array is made, sets whose combinations would exhaust the memory."""
    sizes = {
        name: math.prod(len(sets[each]) for each in spec.sets)
        for name, spec in specs(model, Quantity).items()
        if spec.default is not ABSENT or name in given
    }
    if sum(sizes.values()) > MAX_VALUES:
        largest = max(sizes, key=sizes.__getitem__)
        raise InputError(
            f"{largest} would hold {sizes[largest]:,} values, which takes the instance over "
            f"the limit of {MAX_VALUES:,}"
        )


def specs(model: Any, kind: type) -> dict[str, Any]:
    declared = {each.name: each.metadata.get("spec") for each in fields(model)}
    return {name: spec for name, spec in declared.items() if isinstance(spec, kind)}


def validate(instance: Any) -> None:
    """Check every declared value of a frozen dataclass, and put it in its final form."""
    for name, spec in specs(instance, NameSet).items():
        object.__setattr__(instance, name, checked_names(name, getattr(instance, name), spec))
    for name, spec in specs(instance, Option).items():
        if getattr(instance, name) != spec.default:
            require_choice(name, getattr(instance, name), spec.choices)
    given = [name for name, value in vars(instance).items() if value is not None]
    require_room(instance, vars(instance), given)
    for name, spec in specs(instance, Quantity).items():
        axes = [getattr(instance, each) for each in spec.sets]
        value = spec.checked(spec.key or name, getattr(instance, name), axes)
        object.__setattr__(instance, name, value)


def checked_names(label: str, given: Sequence[str], spec: NameSet) -> Names:
    if not given and not spec.optional:
        raise InputError(f"there are no {label}")
    if "" in given:
        raise InputError(f"{label}[{given.index('')}]: the name is empty")
    if len(set(given)) < len(given):
        repeated = next(name for name, count in Counter(given).items() if count > 1)
        rows = [row for row, name in enumerate(given) if name == repeated]
        raise InputError(f"{label}[{rows[1]}]: the name {repeated!r} repeats {label}[{rows[0]}]")
    return tuple(given)


def require_generable(values: int) -> None:
    """Refuse a generator's sizes before it draws that many values."""
    if values > _MAX_GENERATED:
        limit = f"over the limit of {_MAX_GENERATED:,}"
        raise InputError(f"these sizes need {values:,} values, {limit}")


def numbered(prefix: str, count: int) -> Names:
    return tuple(f"{prefix}{number}" for number in range(1, count + 1))


def plain(values: Floats | float) -> Any:
    """Lists for JSON, with integers short and None for no limit."""
    array = np.asarray(values)
    if array.dtype == bool:
        return array.tolist()
    if (array == np.floor(array)).all() and np.isfinite(array).all():
        return array.astype(np.int64).tolist()
    if np.isfinite(array).all():
        return array.tolist()
    if array.ndim == 1:
        return [None if math.isinf(x) else x if x % 1 else int(x) for x in array.tolist()]
    return [plain(each) for each in array] if array.ndim else None
