"""A mixed-integer program with several objectives, stated a block at a time."""

import math
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nsga_core._errors import InputError
from nsga_core._typing import Flags, Floats

Positions: TypeAlias = NDArray[np.int64]

#: Beyond these HiGHS needs tens of gigabytes, and would prove nothing in any case.
MAX_COLUMNS = 20_000_000
MAX_ENTRIES = 100_000_000


def _flat(*arrays: ArrayLike) -> list[Any]:
    """The arrays broadcast together, without the places where the last one is zero."""
    wide = np.broadcast_arrays(*arrays)
    kept = wide[-1] != 0
    return [array[kept] for array in wide]


@dataclass
class Sum:
    """A constant plus coefficients times variables."""

    constant: float = 0.0
    _terms: list[list[Any]] = field(default_factory=list, init=False, repr=False)

    def add(self, columns: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Both arrays are broadcast together. Terms of one variable add up."""
        self._terms.append(_flat(columns, coefficients))

    def _dense(self, size: int) -> Floats:
        total = np.zeros(size)
        for columns, coefficients in self._terms:
            total += np.bincount(columns, coefficients, size)
        return total


@dataclass(frozen=True)
class Block:
    name: str
    shape: tuple[int, ...]
    low: Floats
    high: Floats
    whole: bool = False


@dataclass(frozen=True)
class Matrix:
    """Compressed sparse rows, with the bounds of rows and columns."""

    starts: Positions
    columns: Positions
    values: Floats
    row_low: Floats
    row_high: Floats
    low: Floats
    high: Floats
    whole: Flags

    def violation(self, x: Floats) -> float:
        """The most by which x breaks a row, a bound or integrality, relative to the terms' size."""
        rows = np.repeat(np.arange(len(self.row_low)), np.diff(self.starts))
        terms = self.values * x[self.columns]
        level, size = (np.bincount(rows, t, len(self.row_low)) for t in (terms, np.abs(terms)))
        faults = (
            np.maximum(self.row_low - level, level - self.row_high) / np.maximum(size, 1),
            np.maximum(self.low - x, x - self.high) / np.maximum(np.abs(x), 1),
            np.abs(x - np.round(x))[self.whole],
        )
        return float(max(fault.max(initial=0) for fault in faults))


class Program:
    """Variables and rows come as arrays of positions, which `add` joins by broadcasting.

    >>> program = Program()
    >>> flow = program.variables("flow", (3, 4))
    >>> program.add(program.rows("demand", (4,), equal=[5, 5, 2, 1]), flow)
    >>> program.add(program.rows("supply", (3,), high=6)[:, None], flow)
    >>> program.objective("cost").add(flow, np.arange(12).reshape(3, 4))
    """

    def __init__(self) -> None:
        self._column_blocks: list[Block] = []
        self._row_blocks: list[Block] = []
        self._entries: list[list[Any]] = []
        self._objectives: dict[str, Sum] = {}
        self._divisors: dict[str, Sum] = {}
        self._entry_count = 0

    @property
    def size(self) -> int:
        """The number of variables."""
        return _count(self._column_blocks)

    def variables(
        self,
        name: str,
        shape: tuple[int, ...] = (),
        *,
        low: ArrayLike = 0.0,
        high: ArrayLike = math.inf,
        whole: bool = False,
    ) -> Positions:
        _require_within(self.size + math.prod(shape), MAX_COLUMNS, "variables")
        return _append(self._column_blocks, name, shape, low, high, whole)

    def binaries(self, name: str, shape: tuple[int, ...] = (), *, high: ArrayLike = 1) -> Positions:
        """Variables of 0 or 1. Where `high` is false, they stay 0."""
        return self.variables(name, shape, high=high, whole=True)

    def rows(
        self,
        name: str,
        shape: tuple[int, ...] = (),
        *,
        low: ArrayLike = -math.inf,
        high: ArrayLike = math.inf,
        equal: ArrayLike | None = None,
    ) -> Positions:
        """Constraints, empty until `add` fills them."""
        _require_within(_count(self._row_blocks) + math.prod(shape), MAX_COLUMNS, "rows")
        if equal is not None:
            low = high = equal
        return _append(self._row_blocks, name, shape, low, high, False)

    def add(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Add terms to rows. The three arrays are broadcast together, and repeats add up."""
        shape = np.broadcast_shapes(*map(np.shape, (rows, columns, coefficients)))
        self._entry_count += math.prod(shape)
        _require_within(self._entry_count, MAX_ENTRIES, "coefficients")
        self._entries.append(_flat(rows, columns, coefficients))

    def objective(self, name: str) -> Sum:
        """An objective in its own sign, to which terms can be added."""
        return self._objectives.setdefault(name, Sum())

    def divisor(self, name: str) -> Sum:
        """Makes an objective a ratio. The divisor is never negative, and 0 / 0 counts as 0."""
        return self._divisors.setdefault(name, Sum())

    def _value(self, name: str, x: Floats) -> float:
        def total(terms: Sum) -> float:
            return float(terms.constant + (terms._dense(len(x)) * x).sum())

        if name not in self._divisors:
            return total(self._objectives[name])
        divisor = total(self._divisors[name])
        return total(self._objectives[name]) / divisor if divisor > 0 else 0.0

    def _matrix(self) -> Matrix:
        empty = [np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)]
        rows, columns, values = map(np.concatenate, zip(empty, *self._entries, strict=True))
        if not np.isfinite(values).all():
            raise InputError("a coefficient of the MILP is not finite")
        places, owner = np.unique(rows * self.size + columns, return_inverse=True)
        values = np.bincount(owner, values, len(places))
        places, values = places[values != 0], values[values != 0]
        starts = np.searchsorted(places, np.arange(_count(self._row_blocks) + 1) * self.size)
        whole = [np.full(len(block.low), block.whole) for block in self._column_blocks]
        return Matrix(
            starts,
            places % self.size,
            values,
            *_bounds(self._row_blocks),
            *_bounds(self._column_blocks),
            np.concatenate(whole),
        )


def _count(blocks: list[Block]) -> int:
    return sum(len(block.low) for block in blocks)


def _bounds(blocks: list[Block]) -> tuple[Floats, Floats]:
    low = np.concatenate([np.empty(0), *(block.low for block in blocks)])
    return low, np.concatenate([np.empty(0), *(block.high for block in blocks)])


def _require_within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"the MILP would have over {limit:,} {what}; use the search instead")


def _append(
    blocks: list[Block],
    name: str,
    shape: tuple[int, ...],
    low: ArrayLike,
    high: ArrayLike,
    whole: bool,
) -> Positions:
    first = _count(blocks)
    lows, highs = (np.broadcast_to(np.asarray(x, np.float64), shape).ravel() for x in (low, high))
    blocks.append(Block(name, shape, lows, highs, whole))
    return np.arange(first, first + len(lows), dtype=np.int64).reshape(shape)
