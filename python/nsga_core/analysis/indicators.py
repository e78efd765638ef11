"""Indicators of a front's quality. Rows are taken as given; only `count` drops any."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._errors import InputError, require_choice, require_extra
from nsga_core._typing import Floats, Maximize
from nsga_core.analysis import neighbours
from nsga_core.kernels import is_nondominated
from nsga_core.kernels._arrays import as_points, one_or_each, refuse, refuse_nan, signs
from nsga_core.kernels._labels import by_columns, labels_of

Spacing: TypeAlias = Literal["euclidean", "city-block", "city-block-n", "absolute", "consecutive"]

# Up to this many pairs, moocore's loop over all of them is quicker than a tree.
_FEW_PAIRS = 2 * 10**8


def _finite(F: ArrayLike, maximize: Maximize = False, name: str = "F") -> Floats:
    points = as_points(F)
    refuse(name, points, ~np.isfinite(points), "is not finite")
    return points * signs(maximize, points.shape[1], F) if len(points) else points


def hypervolume(F: ArrayLike, ref: ArrayLike, *, maximize: Maximize = False) -> float:
    """The hypervolume indicator: the volume that the points dominate, up to a reference point.

    Args:
        F: The objective values, with a row for each point.
        ref: The reference point, in your own signs.
        maximize: Whether more is better: one flag, or one for each column.

    Returns:
        The volume. Points beyond `ref` add nothing.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.

    Examples:
        >>> hypervolume([[3, 1]], [0, 2], maximize=[True, False])
        3.0
    """
    import moocore

    points = as_points(F)
    refuse_nan(F=points)
    if not len(points):
        return 0.0
    corner = one_or_each("ref", by_columns("ref", ref, F), points.shape[1])
    refuse("ref", corner, ~np.isfinite(corner), "is not finite")
    flips = signs(maximize, points.shape[1], F)
    inside = points[(points * flips < corner * flips).all(axis=1)] * flips
    if np.isinf(inside).any():  # moocore must see finite values only
        return np.inf
    return float(moocore.hypervolume(inside, ref=corner * flips)) if len(inside) else 0.0


def count(F: ArrayLike, *, maximize: Maximize = False) -> int:
    """Count the distinct non-dominated points.

    Args:
        F: The objective values, with a row for each point.
        maximize: Whether more is better: one flag, or one for each column.

    Returns:
        Their number.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.
    """
    points = as_points(F)
    if not len(points):
        return 0
    return len(np.unique(points[is_nondominated(F, maximize=maximize)] + 0.0, axis=0))


def spacing(F: ArrayLike, *, kind: Spacing = "euclidean") -> float:
    """Measure how unevenly the points lie. Lower is better.

    Args:
        F: The objective values, with a row for each point.
        kind: "euclidean" and "city-block" are the standard deviation of each point's distance to
            its nearest neighbour, with n - 1, and "city-block-n" has n. "absolute" is the mean
            absolute deviation of the Euclidean distances. "consecutive" is that deviation as a
            share of the mean, over neighbours along the first objective.

    Returns:
        The spacing, which is 0 for fewer than three points.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.
    """
    require_choice("kind", kind, get_args(Spacing))
    points = _finite(F)
    if len(points) < 3:
        return 0.0
    if kind == "consecutive":
        steps = np.linalg.norm(np.diff(points[np.lexsort(points.T[::-1])], axis=0), axis=1)
        return float(np.abs(steps - steps.mean()).mean() / steps.mean()) if steps.any() else 0.0
    # A k-d tree cannot split equal rows, and would take quadratic time on them.
    distinct, repeats = np.unique(points + 0.0, axis=0, return_counts=True)
    tree = require_extra("scipy.spatial", "study").cKDTree(distinct)
    distances = tree.query(distinct, k=2, p=1 if kind.startswith("city-block") else 2)[0][:, 1]
    nearest = np.repeat(np.where(repeats > 1, 0, distances), repeats)
    if kind == "absolute":
        return float(np.abs(nearest - nearest.mean()).mean())
    return float(nearest.std(ddof=kind != "city-block-n"))


def diversification(F: ArrayLike) -> float:
    """The square root of the sum of each point's distance to the farthest one.

    Args:
        F: The objective values, with a row for each point.

    Returns:
        That value, which is 0 for fewer than two points.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.
    """
    points = _finite(F)
    if len(points) < 2:
        return 0.0
    farthest = -neighbours.least_distances(points, points, neighbours.minus_squared_distance)
    return float(np.sqrt(np.sqrt(farthest).sum()))


def maximum_spread(F: ArrayLike) -> float:
    """The diagonal of the points' bounding box.

    Args:
        F: The objective values, with a row for each point.

    Returns:
        Its length, which is 0 for fewer than two points.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.
    """
    points = _finite(F)
    return float(np.linalg.norm(np.ptp(points, axis=0))) if len(points) else 0.0


def mean_ideal_distance(
    F: ArrayLike, ideal: ArrayLike | None = None, *, maximize: Maximize = False
) -> float:
    """The mean distance from the points to the ideal point.

    Args:
        F: The objective values, with a row for each point.
        ideal: The ideal point. By default it has the best value of each column.
        maximize: Whether more is better: one flag, or one for each column.

    Returns:
        That distance, which is infinite if F has no rows.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.
    """
    maximize, ideal = by_columns("maximize", maximize, F), by_columns("ideal", ideal, F)
    points = _finite(F, maximize)
    if not len(points):
        return np.inf
    target = points.min(axis=0)
    if ideal is not None:
        target = _finite(one_or_each("ideal", ideal, points.shape[1])[None], maximize, "ideal")
    return float(np.linalg.norm(points - target, axis=1).mean())


def _with_reference(F: ArrayLike, reference: ArrayLike, maximize: Maximize) -> list[Floats]:
    maximize = by_columns("maximize", maximize, F if labels_of(F) else reference)
    reference = by_columns("reference", reference, F)
    points, targets = _finite(F, maximize), _finite(reference, maximize, "reference")
    if not len(targets):
        raise InputError("reference needs at least one row")
    if len(points) and points.shape[1] != targets.shape[1]:
        raise InputError(f"F has shape {points.shape}, but reference has shape {targets.shape}")
    return [points, targets]


def _suits_moocore(points: Floats, targets: Floats) -> bool:
    return len(points) * len(targets) <= _FEW_PAIRS and 2 <= points.shape[1] <= 31


def igd_plus(F: ArrayLike, reference: ArrayLike, *, maximize: Maximize = False) -> float:
    """IGD+: how far the nearest point falls short of a reference point, on average.

    Args:
        F: The objective values, with a row for each point.
        reference: The reference front, with a row for each point.
        maximize: Whether more is better: one flag, or one for each column.

    Returns:
        That distance, which is infinite if F has no rows.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.
    """
    import moocore

    points, targets = _with_reference(F, reference, maximize)
    if not len(points):
        return np.inf
    if _suits_moocore(points, targets):
        return float(moocore.igd_plus(points, ref=targets))
    squares = neighbours.least_distances(targets, points, neighbours.squared_shortfall)
    return float(np.sqrt(squares).mean())


def additive_epsilon(F: ArrayLike, reference: ArrayLike, *, maximize: Maximize = False) -> float:
    """The additive epsilon indicator: the least shift after which F covers the reference.

    Args:
        F: The objective values, with a row for each point.
        reference: The reference front, with a row for each point.
        maximize: Whether more is better: one flag, or one for each column.

    Returns:
        The shift, which is infinite if F has no rows.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.
    """
    import moocore

    points, targets = _with_reference(F, reference, maximize)
    if not len(points):
        return np.inf
    if _suits_moocore(points, targets):
        return float(moocore.epsilon_additive(points, ref=targets))
    return float(neighbours.least_distances(targets, points, neighbours.greatest_shortfall).max())
