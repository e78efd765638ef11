"""How the genes of a Real or an Integer stand for its values, on a log scale or in steps."""

from decimal import Decimal
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._core.genes import exponentials, logarithms
from nsga_core._typing import Floats
from nsga_core.kernels._arrays import EXACT_INTEGERS, one_or_each, refuse

#: The share of a range by which a given value may miss it, as 3 * 0.1 misses 0.3.
ROUNDING_ERROR = 1e-9
_LOG_LIMIT = 1e280
_MOST_DECIMALS = 15


class Scale(Protocol):
    is_integer: bool
    gene_bounds: tuple[Floats, Floats]

    def values(self, genes: Floats) -> Floats: ...

    def genes(self, name: str, values: Floats) -> Floats:
        """For values within the bounds. One that no gene stands for is refused."""

    def arguments(self) -> dict[str, Any]: ...


def _log(values: Floats) -> Floats:
    return logarithms(values.ravel()).reshape(values.shape)


class LogScale:
    is_integer = False

    def __init__(self, low: Floats, high: Floats, is_whole: bool) -> None:
        refuse("low", low, low <= 0, "is not above zero, as log=True needs")
        refuse("low", low, low < 1 / _LOG_LIMIT, "is too small for log=True")
        refuse("high", high, high > _LOG_LIMIT, "is too large for log=True")
        self._low, self._high, self._is_whole = low, high, is_whole
        # The first and the last integer get as wide a share as rounding gives the others.
        margin = 0.5 * is_whole
        self.gene_bounds = _log(low - margin), _log(high + margin)

    def values(self, genes: Floats) -> Floats:
        values = exponentials(genes.ravel()).reshape(genes.shape)
        values = np.clip(np.rint(values) if self._is_whole else values, self._low, self._high)
        lowest, highest = self.gene_bounds
        return np.where(genes <= lowest, self._low, np.where(genes >= highest, self._high, values))

    def genes(self, name: str, values: Floats) -> Floats:
        return np.clip(_log(values), *self.gene_bounds)

    def arguments(self) -> dict[str, Any]:
        return {"log": True}


class StepScale:
    """A gene counts the steps from `low`."""

    is_integer = True

    def __init__(self, low: Floats, high: Floats, step: ArrayLike, is_whole: bool) -> None:
        self.step = steps = one_or_each("step", step, len(low))
        refuse("step", steps, ~((steps > 0) & np.isfinite(steps)), "is not a number above zero")
        refuse("step", steps, is_whole & (steps != np.floor(steps)), "is not an integer")
        reach = np.maximum(np.abs(low), np.abs(high))
        refuse("step", steps, reach / (EXACT_INTEGERS // 2) > steps, "is too small for the bounds")
        self._low, self._high = low, high
        self._slack = (ROUNDING_ERROR + 2.0**-50 * reach / steps) * (not is_whole)
        self.gene_bounds = np.zeros(len(low)), np.floor((high - low) / steps + self._slack)
        # In units of the last decimal the sum is exact, so that 0.1 + 2 * 0.1 is 0.3.
        decimals = max(map(_decimals, {*low.tolist(), *steps.tolist()}))
        unit = float(10 ** min(decimals, _MOST_DECIMALS))
        if decimals <= _MOST_DECIMALS and max(reach.max(), steps.max()) < 2**50 / unit:
            self._terms = np.rint(low * unit), np.rint(steps * unit), unit
        else:
            self._terms = low, steps, 1.0

    def values(self, genes: Floats) -> Floats:
        first, step, unit = self._terms
        return np.minimum((first + genes * step) / unit, self._high)

    def genes(self, name: str, values: Floats) -> Floats:
        counts = (values - self._low) / self.step
        misses = np.abs(counts - np.rint(counts)) > self._slack
        refuse(name, values, misses, "is not an integer of steps from low")
        return np.minimum(np.rint(counts), self.gene_bounds[1])

    def arguments(self) -> dict[str, Any]:
        return {"step": self.step.tolist() if np.ptp(self.step) else float(self.step[0])}


def _decimals(value: float) -> int:
    return max(-int(Decimal(repr(value)).normalize().as_tuple().exponent), 0)
