"""Hypervolume subset selection."""

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._core import survival, volume_subset
from nsga_core._core.workspace import Workspace
from nsga_core._errors import require_count
from nsga_core._typing import Floats, Indices, Maximize
from nsga_core.kernels._arrays import as_points, as_shape, refuse, signs
from nsga_core.kernels._labels import by_columns

#: The default reference point, in ranges of the front from its ideal point.
REFERENCE = 1.1


def hypervolume_subset(
    F: ArrayLike, k: int, *, ref: ArrayLike | None = None, maximize: Maximize = False
) -> Indices:
    """The numbers of k rows that together have a large hypervolume, in rising order.

    With two objectives the choice is optimal, unless k times the rows left out exceeds 33 million.
    Otherwise it is greedy, which is sure of 63 % of the optimum and usually within 1 %. Up to four
    objectives, exchanges with neighbours then improve it. From five, volumes are estimated.

    Args:
        F: The objective values, with a row for each point.
        k: How many rows to keep.
        ref: The reference point, in your own signs. By default it lies 10 % of the front's range
            beyond its worst values.
        maximize: Whether more is better: one flag, or one for each column.

    Returns:
        The numbers of the rows. If fewer than k add any volume, the rest are those that
        `select_survivors` prefers. If F has at most k rows, all are returned.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.

    Examples:
        >>> hypervolume_subset([[0, 9], [1, 8], [2, 2], [8, 1], [9, 0]], 1).tolist()
        [2]
    """
    points, k = as_points(F, maximize), require_count("k", k)
    refuse("F", points, ~np.isfinite(points), "is not finite")
    m = points.shape[1]
    if ref is not None and len(points):
        ref = as_shape("ref", by_columns("ref", ref, F), m)
        refuse("ref", ref, ~np.isfinite(ref), "is not finite")
    if k == 0 or k >= len(points):
        return np.arange(min(k, len(points)), dtype=np.int32)
    rows = survival.archive(Workspace(), points, np.zeros(len(points)), len(points))
    front = points[rows] / 4  # so that no difference overflows
    if ref is None:
        low, span = front.min(axis=0), np.ptp(front, axis=0)
        depths = REFERENCE - (front - low) / np.where(span > 0, span, 1)
    else:
        depths = np.asarray(ref) * signs(maximize, m, F) / 4 - front
    return filled(points, rows[best_by_volume(depths, k)], k)


def best_by_volume(depths: Floats, k: int, given: Indices | None = None) -> Indices:
    """Up to k distinct, non-dominated points, by how far they lie below the reference point.

    They come in the lexicographic order of their objectives. The `given` ones are among the chosen.
    """
    is_given = np.zeros(len(depths), np.uint8)
    is_given[[] if given is None else given] = True
    inside = np.flatnonzero((depths > 0).all(axis=1))[::-1].astype(np.int32)
    if len(inside) <= k:
        return inside
    scaled = depths[inside] / depths[inside].max(axis=0)
    return inside[volume_subset.best_subset(Workspace(), scaled, k, is_given[inside])]


def filled(points: Floats, chosen: Indices, k: int) -> Indices:
    """The chosen rows, and as many of the others as make k."""
    others = np.delete(np.arange(len(points), dtype=np.int32), chosen)
    missing = min(k - len(chosen), len(others))
    if missing:
        best = survival.select(Workspace(), points[others], None, missing, True, False)[0]
        chosen = np.concatenate((chosen, others[best]))
    return np.sort(chosen)
