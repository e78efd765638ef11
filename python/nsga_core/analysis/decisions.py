"""Scores for alternatives, the rows of A, on criteria, its columns. The highest score is best."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._errors import InputError, require_choice
from nsga_core._typing import Floats, Maximize
from nsga_core.kernels import is_nondominated
from nsga_core.kernels._arrays import as_floats, as_shape, refuse, refuse_negative, signs
from nsga_core.kernels._labels import by_columns


def _alternatives(A: ArrayLike) -> Floats:
    values = as_floats("A", A)
    if values.ndim != 2 or values.size == 0:
        raise InputError(
            f"A must be a matrix of alternatives by criteria, not shape {values.shape}"
        )
    refuse("A", values, ~np.isfinite(values), "is not finite")
    # Every method ignores a column's scale, and this one cannot overflow.
    return _ratio(values, np.abs(values).max(axis=0), 0)


def _ratio(top: Floats, bottom: Floats, otherwise: float) -> Floats:
    out = np.full(np.broadcast_shapes(top.shape, bottom.shape), otherwise, np.float64)
    np.divide(top, bottom, out=out, where=bottom != 0)
    return out


def _shares(weights: ArrayLike | None, count: int) -> Floats:
    given = np.ones(count) if weights is None else as_shape("weights", weights, count)
    refuse_negative("weights", given)
    if not given.any():
        raise InputError("at least one of the weights must be above zero")
    return np.asarray(given / given.sum())


def _in_range(gains: Floats) -> Floats:
    return _ratio(gains - gains.min(axis=0), np.ptp(gains, axis=0), 1)


def entropy_weights(A: ArrayLike) -> Floats:
    """Weigh criteria by entropy, which favours those whose values differ most.

    Args:
        A: A row for each alternative, and a column for each criterion.

    Returns:
        A weight for each criterion. They sum to 1.

    Raises:
        InputError: A value is negative or not finite.
    """
    values = _alternatives(A)
    refuse_negative("A", as_floats("A", A))
    p = _ratio(values, values.sum(axis=0), 1 / len(values))
    entropy = -(p * np.log(np.where(p > 0, p, 1))).sum(axis=0)
    information = np.maximum(np.log(len(values)) - entropy, 0) * (np.ptp(values, axis=0) > 0)
    return _shares(information if information.any() else None, values.shape[1])


def topsis(
    A: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    maximize: Maximize = False,
    normalize: Literal["vector", "range"] = "vector",
) -> Floats:
    """Score alternatives by TOPSIS (Hwang and Yoon 1981).

    Args:
        A: A row for each alternative, and a column for each criterion.
        weights: A weight for each criterion. By default they are equal.
        maximize: Whether more is better: one flag, or one for each column.
        normalize: "vector" divides each column by its length, and "range" scales it from 0 to 1.

    Returns:
        For each row, its distance from the worst point, over the sum of its distances from the
        worst and the best. The highest is best.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.

    Examples:
        >>> topsis([[1, 9], [3, 3], [9, 1]]).argmax().item()
        1
    """
    values = _alternatives(A)
    gains = -values * signs(maximize, values.shape[1], A)
    if require_choice("normalisation", normalize, ("vector", "range")) == "range":
        scaled = _in_range(gains)
    else:
        scaled = _ratio(gains, np.sqrt((gains * gains).sum(axis=0)), 0)
    scaled *= _shares(by_columns("weights", weights, A), values.shape[1])
    to_best = np.linalg.norm(scaled - scaled.max(axis=0), axis=1)
    to_worst = np.linalg.norm(scaled - scaled.min(axis=0), axis=1)
    return _ratio(to_worst, to_best + to_worst, 1)


def saw(
    A: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    maximize: Maximize = False,
    normalize: Literal["ratio", "range"] = "ratio",
) -> Floats:
    """Score alternatives by simple additive weighting.

    Args:
        A: A row for each alternative, and a column for each criterion.
        weights: A weight for each criterion. By default they are equal.
        maximize: Whether more is better: one flag, or one for each column.
        normalize: "ratio" uses value / max, or min / value. "range" scales each column from 0 to 1.

    Returns:
        A score for each row. The highest is best.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.
    """
    values = _alternatives(A)
    flips = signs(maximize, values.shape[1], A)
    if require_choice("normalisation", normalize, ("ratio", "range")) == "range":
        scaled = _in_range(-values * flips)
    else:
        refuse("A", as_floats("A", A), values < 0, 'is negative; use normalize="range"')
        high, low = values.max(axis=0), values.min(axis=0)
        scaled = np.where(flips < 0, _ratio(values, high, 1), _ratio(low, values, 1))
    return np.asarray(
        (scaled * _shares(by_columns("weights", weights, A), values.shape[1])).sum(axis=1)
    )


def knee_scores(A: ArrayLike, *, maximize: Maximize = False) -> Floats:
    """The mean of a row's places in the ranges of the non-dominated rows; -inf for the others."""
    values = _alternatives(A)
    gains, scores = -values * signs(maximize, values.shape[1], A), np.full(len(values), -np.inf)
    best = is_nondominated(-gains)
    scores[best] = _in_range(gains[best]).mean(axis=1)
    return scores


def knee(A: ArrayLike, *, maximize: Maximize = False) -> int:
    """The row at which the front, scaled to its ranges, bulges most toward the ideal point.

    With two objectives it lies farthest beyond the line between the ends. A front that does not
    bulge has no knee, and then this is an end. Of equal rows the first is taken.

    Args:
        A: A row for each alternative, and a column for each criterion.
        maximize: Whether more is better: one flag, or one for each column.

    Returns:
        The number of that row.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.
    """
    return int(knee_scores(A, maximize=maximize).argmax())
