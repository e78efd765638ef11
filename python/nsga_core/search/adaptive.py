"""The adaptive crossover rate of Seidi et al. 2017."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nsga_core._core import niching
from nsga_core._errors import InputError, require_count, require_number
from nsga_core._typing import Floats
from nsga_core.search.population import Context, Standing, finite, spans


@dataclass(frozen=True, kw_only=True)
class AdaptiveRate:
    """A crossover rate that is drawn afresh for each epoch (Seidi et al. 2017).

    After the epoch, that rate's weight is divided by the spacing of the front, relative to the mean
    of the spacings so far.

    Args:
        rates: The rates to draw from.
        epoch: The generations for which a rate is kept.
        floor: No weight falls below this multiple of an equal share.

    Raises:
        InputError: An argument is out of range.
    """

    rates: Sequence[float] = (0.5, 0.6, 0.7, 0.8, 0.9)
    epoch: int = 10
    floor: float = 0.1

    def __post_init__(self) -> None:
        if not isinstance(self.rates, Sequence | np.ndarray) or not len(self.rates):
            raise InputError(f"rates must be a list of at least one rate, not {self.rates!r}")
        for rate in self.rates:
            require_number("each of rates", rate, 0, 1)
        require_count("epoch", self.epoch, 1)
        require_number("floor", self.floor, 0, 1)

    def _next(self, standing: Standing, context: Context) -> float:
        """The rate for the coming generation."""
        count = len(self.rates)
        weights = context.memory.get("rate_weights", np.full(count, 1 / count)).copy()
        age, drawn, total, epochs = context.memory.get("rate_epoch", np.zeros(4)).tolist()
        if age % self.epoch == 0:
            spacing = _spacing(standing.fitness[standing.rank == 0]) if age else 0
            if spacing > 0:
                total, epochs = total + spacing, epochs + 1
                weights[int(drawn)] /= spacing / (total / epochs)
                weights = _floored(weights / weights.sum(), self.floor / count)
            drawn = context.random.generator().choice(count, p=weights)
        context.memory["rate_weights"] = weights
        context.memory["rate_epoch"] = np.array([age + 1, drawn, total, epochs], np.float64)
        return float(self.rates[int(drawn)])


def _floored(weights: Floats, least: float) -> Floats:
    spare = np.maximum(weights - least, 0)
    return least + spare * ((1 - least * len(weights)) / (spare.sum() or 1))


def _spacing(front: Floats) -> float:
    if len(front) < 3:
        return 0.0
    values = finite(front)
    points = values[np.argsort(values[:, 0], kind="stable")]
    points /= spans(values.min(axis=0), values.max(axis=0))
    nearest = np.empty(len(points))
    niching.nearest_city_block(points, nearest)
    return float(nearest.std())
