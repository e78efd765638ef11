"""The archive of all non-dominated evaluations, and the result's choice from it."""

import numpy as np

from nsga_core._core import scaling, survival, truncation
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices
from nsga_core.kernels._subsets import REFERENCE, best_by_volume, filled
from nsga_core.search.population import Members, finite
from nsga_core.search.task import Task

_CAPACITY, _MOST_GENES = 1_500, 4_000_000
# In spans. So far a reference point makes the two extreme points part of the best subset.
_FAR = 1_000


class BestPoints:
    """The archive is a front followed by unsorted newcomers, and is sifted once it has doubled."""

    def __init__(self, points: int, task: Task) -> None:
        self._points, self._workspace = points, Workspace()
        self._capacity = max(2 * points, min(_CAPACITY, _MOST_GENES // task.space.size))
        self._store = Members.empty(task.space.size, len(task.objectives))

    def archived(self, archive: Members, newcomers: Members) -> Members:
        """A view of a store that is only ever appended to, so that earlier views stay valid."""
        if len(archive) >= 2 * self._capacity:
            archive = self._sifted(archive)
        size, end, store = len(archive), len(archive) + len(newcomers), self._store
        if archive.F.base is not store.F or end > len(store):
            room = max(min(4 * end, 2 * self._capacity + len(newcomers)), end)
            store = self._store = Members(
                np.empty((room, archive.genomes.shape[1])),
                np.empty((room, archive.F.shape[1])),
                np.empty(room),
            )
            _put(store, 0, archive)
        _put(store, size, newcomers)
        return Members(store.genomes[:end], store.F[:end], store.violation[:end])

    def _front(self, members: Members) -> Indices:
        return survival.archive(self._workspace, members.F, members.violation, len(members))

    def _sifted(self, archive: Members) -> Members:
        rows = self._front(archive)
        if len(rows) > self._capacity:
            F = archive.F[rows]
            measure = truncation.VOLUME if F.shape[1] == 2 else truncation.SHIFTED_DISTANCE
            feasible = np.zeros(len(F))
            rows = rows[truncation.select(self._workspace, F, feasible, self._capacity, measure)[0]]
        return archive.take(rows)

    def chosen(self, members: Members) -> Members:
        """The subset of greatest hypervolume that holds the extreme points, outliers apart."""
        rows = self._front(members)
        if len(rows) > self._points:
            F = finite(members.F[rows])
            rows = rows[filled(F, self._by_volume(F), self._points)]
        return members.take(rows)

    def _by_volume(self, F: Floats) -> Indices:
        ideal, span, is_proper = scaling.front_range(self._workspace, F)
        proper, m = np.flatnonzero(is_proper).astype(np.int32), F.shape[1]
        depths = REFERENCE - (F[proper] / 2 - ideal / 2) / (span / 2)
        if self._points < 2 * m:  # too few to spare any for the extremes
            return proper[best_by_volume(depths, self._points)]
        if m == 2:
            return proper[best_by_volume(depths + _FAR, self._points)]
        extremes = depths.argmax(axis=0).astype(np.int32)
        return proper[best_by_volume(depths, self._points, extremes)]


def _put(store: Members, start: int, members: Members) -> None:
    rows = slice(start, start + len(members))
    store.genomes[rows], store.F[rows] = members.genomes, members.F
    store.violation[rows] = members.violation
