"""Past evaluations, for models of the function. They live in the run's memory."""

import numpy as np

from nsga_core._typing import Floats
from nsga_core.search.population import Context, spans
from nsga_core.search.space import Space


class History:
    """The latest points, in a box whose sides are 1, each with some values."""

    def __init__(self, name: str, space: Space, context: Context, most: int) -> None:
        self._name, self._context, self._most = name, context, most
        self._low, self._high = space.gene_bounds()
        self._width = spans(self._low, self._high)

    def to_box(self, genomes: Floats) -> Floats:
        return (genomes - self._low) / self._width

    def from_box(self, points: Floats) -> Floats:
        return np.minimum(self._low + points * self._width, self._high)

    def add(self, genomes: Floats, values: Floats) -> None:
        """Rows with a value that is not finite are left out."""
        rows = np.hstack((self.to_box(genomes), values))[np.isfinite(values).all(axis=1)]
        earlier = self._context.memory.get(self._name, rows[:0])
        self._context.memory[self._name] = np.concatenate((earlier, rows))[-self._most :]

    def known(self) -> tuple[Floats, Floats]:
        size = len(self._low)
        rows = self._context.memory.get(self._name, np.empty((0, size)))
        return rows[:, :size].copy(), rows[:, size:].copy()
