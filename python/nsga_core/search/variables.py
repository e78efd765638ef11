"""The kinds of decision variable. Inside a population, every value is a double."""

from collections.abc import Iterable
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nsga_core._errors import InputError, require_count
from nsga_core._typing import Floats
from nsga_core.kernels._arrays import EXACT_INTEGERS, as_floats, refuse
from nsga_core.kernels._labels import by_rows

# The share of a range by which a given value may miss it, as 3 * 0.1 misses 0.3.
_ROUNDING_ERROR = 1e-9
_LARGEST_SAFE_INTEGER = 50_000  # its fourth power fits 64 bits


class Variable:
    """One value or a vector of them, with bounds."""

    _dtype: type = np.float64

    def __init__(self, low: ArrayLike, high: ArrayLike, *, size: int | None = None) -> None:
        lows, highs = as_floats("low", low), as_floats("high", by_rows(high, low))
        shapes = {lows.shape, highs.shape} - {()}
        if size is not None:
            shapes.add((require_count("size", size, 1),))
        if len(shapes) > 1 or any(len(shape) != 1 or shape == (0,) for shape in shapes):
            raise InputError(
                f"low has shape {lows.shape}, high has shape {highs.shape} and size is {size}; "
                "they must be single numbers or agree on one length"
            )
        refuse("low", lows, ~np.isfinite(lows), "is not finite")
        refuse("high", highs, ~np.isfinite(highs), "is not finite")
        self._is_scalar = not shapes
        self.size: int = shapes.pop()[0] if shapes else 1
        self.low: Floats = np.full(self.size, lows)
        self.high: Floats = np.full(self.size, highs)
        refuse("low", self.low, self.low > self.high, "is above high")
        refuse("high", self.high, self.high / 2 - self.low / 2 > 8e307, "is too far from low")

    @property
    def _is_integer(self) -> bool:
        return self._dtype is not np.float64

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        shape = (count, self.size)
        if self._is_integer:
            low, high = self.low.astype(np.int64), self.high.astype(np.int64)
            return rng.integers(low, high, shape, endpoint=True).astype(np.float64)
        return np.minimum(self.low + rng.random(shape) * (self.high - self.low), self.high)

    def _decode(self, genes: Floats) -> NDArray[Any]:
        return genes.astype(self._dtype, order="C")

    def _decode_scalars(self, genes: Floats) -> list[Any]:
        values: list[Any] = self._decode(genes).tolist()
        return values

    def _to_numbers(self, name: str, values: Any) -> Floats:
        return as_floats(name, values)

    def _encode(self, name: str, values: Any) -> Floats:
        genes = self._to_numbers(name, values)
        if genes.ndim == 1 and self.size == 1:
            genes = genes[:, None]
        if genes.ndim != 2 or genes.shape[1] != self.size:
            raise InputError(f"{name} must have shape (n, {self.size}), not {genes.shape}")
        slack: Any = _ROUNDING_ERROR
        if not self._is_integer:
            slack = slack * (self.high - self.low) + 2.0**-50 * np.abs(self.high)
        inside = (genes >= self.low - slack) & (genes <= self.high + slack)
        refuse(name, genes, ~inside, "is out of bounds")
        if self._is_integer:
            refuse(name, genes, np.abs(genes - np.rint(genes)) > slack, "is not a whole number")
            genes = np.rint(genes)
        return np.ascontiguousarray(np.clip(genes, self.low, self.high))

    def __repr__(self) -> str:
        low, high = (x[0] if np.ptp(x) == 0 else x.tolist() for x in (self.low, self.high))
        return f"{type(self).__name__}({low}, {high}, size={self.size})"


class Real(Variable):
    """Numbers from `low` to `high`. Each bound is one number or one for each value."""


class Integer(Variable):
    """Whole numbers from `low` to `high`, both included."""

    _dtype = np.int64

    def __init__(self, low: ArrayLike, high: ArrayLike, *, size: int | None = None) -> None:
        super().__init__(low, high, size=size)
        for name, bound in (("low", self.low), ("high", self.high)):
            refuse(name, bound, bound != np.floor(bound), "is not a whole number")
            refuse(name, bound, np.abs(bound) > EXACT_INTEGERS // 2, "is beyond 2**52")


class Binary(Variable):
    """True or false."""

    _dtype = np.bool_

    def __init__(self, size: int | None = None) -> None:
        super().__init__(0, 1, size=size)


class Choice(Variable):
    """One of a list of options, which have no order and may be any objects.

    Floats, and whole numbers up to 50,000, arrive as a numeric array, and others as objects.
    """

    _dtype = np.intp

    def __init__(self, options: Iterable[Any], *, size: int | None = None) -> None:
        if isinstance(options, str | set | frozenset):
            raise InputError(f"options must be a list, not a {type(options).__name__}")
        self.options = tuple(options)
        if not self.options:
            raise InputError("a Choice needs at least one option")
        super().__init__(0, len(self.options) - 1, size=size)
        self._objects = np.fromiter(self.options, object, len(self.options))
        self._values = _as_numbers(self.options, self._objects)

    def _decode(self, genes: Floats) -> NDArray[Any]:
        options: NDArray[Any] = self._values[super()._decode(genes)]
        return options

    def _decode_scalars(self, genes: Floats) -> list[Any]:
        return list(self._objects[genes.astype(np.intp)])

    def _to_numbers(self, name: str, values: Any) -> Floats:
        def number_of(value: Any) -> int:
            # Identity first, so that 1, 1.0 and True can be different options.
            for number, option in enumerate(self.options):
                if option is value:
                    return number
            if value not in self.options:
                raise InputError(f"{name}: {value!r} is not one of {list(self.options)}")
            return self.options.index(value)

        if not isinstance(values, np.ndarray):
            values = np.fromiter(values, object) if self._is_scalar else np.array(values, object)
        numbers: Floats = np.vectorize(number_of, otypes=[np.float64])(values)
        return numbers

    def __repr__(self) -> str:
        # The repr of an arbitrary object may hold its address, which no later process shares.
        plain = str | int | float | None
        names = [
            repr(x) if isinstance(x, plain) else getattr(x, "__name__", type(x).__name__)
            for x in self.options
        ]
        return f"Choice([{', '.join(names)}], size={self.size})"


def _as_numbers(options: tuple[Any, ...], otherwise: NDArray[Any]) -> NDArray[Any]:
    """Only if every option keeps its value and its arithmetic, and stays apart from the others.

    In an array, `+` on booleans is OR, and powers of large integers overflow without a word.
    """
    numeric = int | float | np.integer | np.floating
    if not all(isinstance(x, numeric) and not isinstance(x, Enum | bool) for x in options):
        return otherwise
    numbers = np.array(options)
    is_exact = numbers.tolist() == list(options) and len(set(options)) == len(options)
    may_overflow = numbers.dtype.kind != "f" and max(map(abs, options)) > _LARGEST_SAFE_INTEGER
    return numbers if is_exact and not may_overflow else otherwise


class Permutation(Variable):
    """An order of the numbers 0 to size - 1."""

    _dtype = np.int64

    def __init__(self, size: int) -> None:
        super().__init__(0, require_count("size", size, 1) - 1, size=size)

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.permuted(np.tile(np.arange(self.size, dtype=np.float64), (count, 1)), axis=1)

    def _encode(self, name: str, values: Any) -> Floats:
        genes = super()._encode(name, values)
        broken = np.flatnonzero((np.sort(genes, axis=1) != np.arange(self.size)).any(axis=1))
        if len(broken):
            raise InputError(f"{name}: row {broken[0]} repeats a number, so is no permutation")
        return genes
