"""Thin an archive by hypervolume, which covers a front of three objectives better than crowding."""

import numpy as np

from nsga_core._core import survival
from nsga_core._core.rows import stack
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices
from nsga_core.search.population import Members, spans

# On this grid every volume is an integer below 2**53, and so the same on any processor.
_GRID = 2**17
_REFERENCE = round(1.1 * _GRID)
_MOST_AT_ONCE = 64


def archived_by_volume(archive: Members, newcomers: Members, capacity: int) -> Members:
    """As `Members.archived`, but of three objectives the points that add least volume go."""
    parts = archive.F, newcomers.F
    if archive.F.shape[1] != 3 or capacity < 3 or not all(np.isfinite(F).all() for F in parts):
        return archive.archived(newcomers, capacity)
    F, violation = stack(*parts), stack(archive.violation, newcomers.violation)
    rows = survival.archive(Workspace(), F, violation, len(F))
    if len(rows) > capacity:
        rows = rows[_most_voluminous(F[rows], capacity)]
    return archive.picked(newcomers, rows)


def _most_voluminous(F: Floats, count: int) -> Indices:
    from moocore import hv_contributions

    low = F.min(axis=0)
    points = np.rint((F - low) / spans(low, F.max(axis=0)) * _GRID)
    is_end = np.zeros(len(F), bool)
    is_end[F.argmin(axis=0)] = True
    kept = np.arange(len(F), dtype=np.int32)
    reach = _GRID / np.sqrt(count) / 2
    while len(kept) > count:
        volumes = hv_contributions(points[kept], ref=[_REFERENCE] * 3)
        volumes[is_end[kept]] = np.inf
        batch = min(len(kept) - count, _MOST_AT_ONCE, 1 + count // 16)
        least = np.argsort(volumes, kind="stable")[:batch]
        # Neighbours hide each other's volume, so of those only the first goes.
        drawn = points[kept[least]]
        are_near = np.logical_and.reduce([abs(x[:, None] - x) < reach for x in drawn.T])
        kept = np.delete(kept, least[~np.tril(are_near, -1).any(axis=1)])
    return kept
