"""Constraint violation and penalties."""

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._core import penalties
from nsga_core._errors import InputError, require_number
from nsga_core._typing import Floats, Maximize
from nsga_core.kernels._arrays import (
    as_floats,
    as_points,
    as_shape,
    one_or_each,
    refuse_nan,
    refuse_negative,
    signs,
)
from nsga_core.kernels._labels import by_columns, by_rows

EQUALITY_TOLERANCE = 1e-4


def constraint_violation(
    G: ArrayLike | None, H: ArrayLike | None = None, *, tolerance: float = EQUALITY_TOLERANCE
) -> Floats:
    """Add up each point's constraint violations.

    Args:
        G: Inequalities, which are met at or below 0, with a row for each point; or None.
        H: Equalities, in the same form.
        tolerance: How far from 0 an equality may be.

    Returns:
        Each row's total violation, which is 0 if it is feasible.

    Raises:
        InputError: An array has the wrong shape, or holds NaN.

    Examples:
        >>> constraint_violation([[-1, 2], [0, 0]], [[0.5], [0]], tolerance=0).tolist()
        [2.5, 0.0]
    """
    given = {
        name: as_floats(name, x) for name, x in (("G", G), ("H", by_rows(H, G))) if x is not None
    }
    for name, values in given.items():
        if values.ndim != 2:
            raise InputError(
                f"{name} must be 2-D, with a row for each point, but has shape {values.shape}"
            )
    rows = {len(values) for values in given.values()}
    if len(rows) != 1:
        raise InputError(
            f"G has {len(given['G'])} rows, but H has {len(given['H'])}" if rows else "give G or H"
        )
    refuse_nan(**given)
    violation = np.empty(rows.pop())
    absent = np.empty((len(violation), 0))
    tolerance = require_number("tolerance", tolerance)
    penalties.violations(given.get("G", absent), given.get("H", absent), tolerance, violation)
    return violation


def penalize(
    F: ArrayLike, violation: ArrayLike, weight: ArrayLike, *, maximize: Maximize = False
) -> Floats:
    """Make every objective worse by weight * violation.

    Args:
        F: The objective values, with a row for each point.
        violation: Each row's total constraint violation, which is 0 if it is feasible.
        weight: One weight, or one for each column.
        maximize: Whether more is better: one flag, or one for each column.

    Returns:
        The penalised copy of F.

    Raises:
        InputError: An array has the wrong shape, or holds NaN.

    Examples:
        >>> penalize([[1, 2], [3, 4]], [0, 0.5], 10).tolist()
        [[1.0, 2.0], [8.0, 9.0]]
    """
    points = as_points(F)
    excess = as_shape("violation", by_rows(violation, F), len(points))
    weights = one_or_each("weight", by_columns("weight", weight, F), points.shape[1])
    refuse_nan(F=points, violation=excess)
    refuse_negative("weight", weights, finite=False)
    out = np.empty_like(points)
    penalties.penalize(points, excess, weights * signs(maximize, points.shape[1], F), out)
    return out
