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
from nsga_core.search.scales import ROUNDING_ERROR, LogScale, Scale, StepScale
from nsga_core.search.whole_numbers import WholeNumbers

# How far given shares may sum from 1, and how far bred ones do.
_GIVEN_SUM_ERROR, _SUM_ERROR = 1e-5, 1e-13
_LARGEST_SAFE_INTEGER = 50_000  # its fourth power fits 64 bits


class Variable:
    """One value or a vector of them, with bounds."""

    _dtype: type = np.float64
    #: How genes stand for values, unless they are the values.
    _scale: Scale | None = None
    #: Whether bred genes need `_repair`.
    _needs_repair = False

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
        """Whether the genes are."""
        return self._dtype is not np.float64 if self._scale is None else self._scale.is_integer

    @property
    def _gene_bounds(self) -> tuple[Floats, Floats]:
        return (self.low, self.high) if self._scale is None else self._scale.gene_bounds

    def _arguments(self) -> dict[str, Any]:
        """Those that make the variable again."""
        size = None if self._is_scalar else self.size
        low, high = (x if np.ptp(x) else x[0] for x in (self.low, self.high))
        return {"size": size, "low": low, "high": high} | self._scale_arguments()

    def _scale_arguments(self) -> dict[str, Any]:
        return {} if self._scale is None else self._scale.arguments()

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        shape, (low, high) = (count, self.size), self._gene_bounds
        if self._is_integer:
            ends = low.astype(np.int64), high.astype(np.int64)
            return rng.integers(*ends, shape, endpoint=True).astype(np.float64)
        return np.minimum(low + rng.random(shape) * (high - low), high)

    def _repair(self, genes: Floats) -> None:
        """Make bred genes, in place, the one form of a valid value."""

    def _decode(self, genes: Floats) -> NDArray[Any]:
        values = genes if self._scale is None else self._scale.values(genes)
        return values.astype(self._dtype, order="C")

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
        slack: Any = ROUNDING_ERROR
        if self._dtype is np.float64:
            slack = slack * (self.high - self.low) + 2.0**-50 * np.abs(self.high)
        inside = (genes >= self.low - slack) & (genes <= self.high + slack)
        refuse(name, genes, ~inside, "is out of bounds")
        if self._dtype is not np.float64:
            refuse(name, genes, np.abs(genes - np.rint(genes)) > slack, "is not an integer")
            genes = np.rint(genes)
        genes = np.ascontiguousarray(np.clip(genes, self.low, self.high))
        return genes if self._scale is None else self._scale.genes(name, genes)

    def __repr__(self) -> str:
        low, high = (x[0] if np.ptp(x) == 0 else x.tolist() for x in (self.low, self.high))
        more = "".join(f", {name}={value}" for name, value in self._scale_arguments().items())
        return f"{type(self).__name__}({low}, {high}, size={self.size}{more})"


class _Number(Variable):
    def __init__(
        self,
        low: ArrayLike,
        high: ArrayLike,
        *,
        size: int | None = None,
        log: bool = False,
        step: ArrayLike | None = None,
    ) -> None:
        super().__init__(low, high, size=size)
        is_whole = self._dtype is not np.float64
        for name, bound in (("low", self.low), ("high", self.high)) if is_whole else ():
            refuse(name, bound, bound != np.floor(bound), "is not an integer")
            refuse(name, bound, np.abs(bound) > EXACT_INTEGERS // 2, "is beyond 2**52")
        if not isinstance(log, bool | np.bool_):
            raise InputError(f"log must be True or False, not {log!r}")
        if log and step is not None:
            raise InputError("give log=True or step, not both")
        if log:
            self._scale, self._needs_repair = LogScale(self.low, self.high, is_whole), is_whole
        elif step is not None:
            self._scale = StepScale(self.low, self.high, by_rows(step, low), is_whole)

    def _repair(self, genes: Floats) -> None:
        if self._scale is not None:
            genes[:] = self._scale.genes("", self._scale.values(genes))


class Real(_Number):
    """A real variable, or a vector of them.

    Args:
        low: The lower bound: one number, or one for each value.
        high: The upper bound, which is included.
        size: The length of a vector. Without it, the bounds decide, or there is one value.
        log: Whether to search on a logarithmic scale. `low` must then be above 0.
        step: Take only low, low + step and so on, as far as `high` allows.

    Raises:
        InputError: A bound is not finite, or the bounds are in the wrong order.
    """


class Integer(_Number):
    """An integer variable, or a vector of them.

    Args:
        low: The lower bound: one number, or one for each value.
        high: The upper bound, which is included.
        size: The length of a vector. Without it, the bounds decide, or there is one value.
        log: Whether to search on a logarithmic scale. `low` must then be above 0.
        step: Take only low, low + step and so on, as far as `high` allows.

    Raises:
        InputError: A bound is not an integer, or the bounds are in the wrong order.
    """

    _dtype = np.int64


class Shares(Real):
    """A vector of `size` numbers from 0 to 1 that sum to 1, such as the weights of a mixture.

    Args:
        size: The number of shares.

    Raises:
        InputError: An argument is out of range.
    """

    def __init__(self, size: int) -> None:
        super().__init__(0, 1, size=require_count("size", size, 1))
        self._needs_repair = True

    def _arguments(self) -> dict[str, Any]:
        return {"size": self.size}

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return np.diff(np.sort(rng.random((count, self.size - 1))), prepend=0, append=1)

    def _repair(self, genes: Floats) -> None:
        genes[~genes.any(axis=1)] = 1
        totals = genes.sum(axis=1, keepdims=True)
        genes /= np.where(np.abs(totals - 1) > _SUM_ERROR, totals, 1)

    def _encode(self, name: str, values: Any) -> Floats:
        genes = super()._encode(name, values)
        totals = genes.sum(axis=1)
        for row in np.flatnonzero(np.abs(totals - 1) > _GIVEN_SUM_ERROR):
            raise InputError(f"{name}: the shares in row {row} sum to {totals[row]:g}, not 1")
        self._repair(genes)
        return genes


class Binary(Variable):
    """A variable that is true or false, or a vector of them.

    Args:
        size: The length of a vector. Without it, there is one value.

    Raises:
        InputError: An argument is out of range.
    """

    _dtype = np.bool_

    def __init__(self, size: int | None = None) -> None:
        super().__init__(0, 1, size=size)

    def _arguments(self) -> dict[str, Any]:
        return {"size": super()._arguments()["size"]}


class Choice(Variable):
    """A categorical variable: one of several options, which have no order.

    Floats, and integers up to 50,000, reach the function as a numeric array. Other options reach it
    as objects.

    Args:
        options: A list of any objects.
        size: The length of a vector. Without it, there is one value.

    Raises:
        InputError: There is no option.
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

    def _arguments(self) -> dict[str, Any]:
        return {"size": super()._arguments()["size"], "options": list(self.options)}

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
    if not is_exact or may_overflow:
        return otherwise
    return numbers if numbers.dtype.kind == "f" else numbers.view(WholeNumbers)


class Permutation(Variable):
    """An order of the numbers 0 to size - 1.

    Args:
        size: The number of items.

    Raises:
        InputError: An argument is out of range.
    """

    _dtype = np.int64

    def __init__(self, size: int) -> None:
        super().__init__(0, require_count("size", size, 1) - 1, size=size)

    def _arguments(self) -> dict[str, Any]:
        return {"size": self.size}

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.permuted(np.tile(np.arange(self.size, dtype=np.float64), (count, 1)), axis=1)

    def _encode(self, name: str, values: Any) -> Floats:
        genes = super()._encode(name, values)
        broken = np.flatnonzero((np.sort(genes, axis=1) != np.arange(self.size)).any(axis=1))
        if len(broken):
            raise InputError(f"{name}: row {broken[0]} repeats a number, so is no permutation")
        return genes


class Subset(Variable):
    """Exactly k different numbers from 0 to n - 1, in rising order.

    Args:
        n: The number of items.
        k: How many of them are chosen.

    Raises:
        InputError: An argument is out of range.
    """

    _dtype = np.int64
    _needs_repair = True

    def __init__(self, n: int, k: int) -> None:
        self._n = require_count("n", n, 1, 2**31 - 1)
        super().__init__(0, self._n - 1, size=require_count("k", k, 1, self._n))

    def _arguments(self) -> dict[str, Any]:
        return {"n": self._n, "k": self.size}

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        rows = [rng.choice(self._n, self.size, replace=False) for _ in range(count)]
        return np.sort(np.reshape(rows, (count, self.size)).astype(np.float64))

    def _repair(self, genes: Floats) -> None:
        genes.sort(axis=1)

    def _encode(self, name: str, values: Any) -> Floats:
        genes = np.sort(super()._encode(name, values))
        for row in np.flatnonzero((np.diff(genes) == 0).any(axis=1)):
            raise InputError(f"{name}: row {row} repeats a number, so is no subset")
        return genes

    def __repr__(self) -> str:
        return f"Subset({self._n}, {self.size})"
