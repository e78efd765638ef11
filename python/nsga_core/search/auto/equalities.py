"""Offspring that are moved onto a linear model of the equalities, which chance would never meet."""

import numpy as np

from nsga_core._core import surrogates
from nsga_core._typing import Floats
from nsga_core.search.auto.history import History
from nsga_core.search.population import Context, Members
from nsga_core.search.space import Space

_REMEMBERED = 600
# Up to this many genes each child has a model of its own. Beyond, one serves the whole run.
_MOST_LOCAL_GENES, _MOST_GENES = 40, 1_000
# The others stay where they were bred, and show how the equalities change across the surface.
_MOVED_SHARE = 0.9


class Equalities:
    def __init__(self, space: Space, context: Context) -> None:
        self._context, self._size = context, space.size
        self._history = History("equalities", space, context, max(_REMEMBERED, 2 * space.size))
        low, high = space.gene_bounds()
        self._is_free = ~space.is_integer() & (low < high)

    def learn(self, evaluated: Members) -> None:
        if evaluated.constraints is None or self._size > _MOST_GENES:
            return
        worked = evaluated.violation < np.inf
        self._history.add(evaluated.genomes[worked], evaluated.constraints[1][worked])
        if "equality_slopes" not in self._context.memory:
            points, values = self._history.known()
            if len(points) > 1.2 * self._size + 2:
                self._context.memory["equality_slopes"] = surrogates.fit_slopes(points, values)

    def move(self, children: Floats) -> None:
        if (slopes := self._context.memory.get("equality_slopes")) is None:
            return
        rows = self._context.random.subset(len(children), _MOVED_SHARE)
        moved = self._history.to_box(children[rows])
        neighbours = 3 * self._size + 5 if self._size <= _MOST_LOCAL_GENES else 1
        points, values = self._history.known()
        is_free = self._is_free.view(np.uint8)
        surrogates.move_to_zero(points, values, slopes, neighbours, is_free, moved)
        children[rows] = np.where(self._is_free, self._history.from_box(moved), children[rows])
