"""Indicators of a front's quality."""

import numpy as np
from numpy.typing import ArrayLike

from nsga_core.kernels._arrays import Maximize, as_points, one_or_each, refuse, refuse_nan, signs


def hypervolume(F: ArrayLike, ref: ArrayLike, *, maximize: Maximize = False) -> float:
    """The volume that the rows dominate, up to the point `ref`, which is in the same signs.

    Rows beyond `ref` add nothing.

    >>> hypervolume([[3, 1]], [0, 2], maximize=[True, False])
    3.0
    """
    import moocore

    points = as_points(F)
    refuse_nan(F=points)
    if not len(points):
        return 0.0
    corner = one_or_each("ref", ref, points.shape[1])
    refuse("ref", corner, ~np.isfinite(corner), "is not finite")
    flips = signs(maximize, points.shape[1])
    inside = points[(points * flips < corner * flips).all(axis=1)] * flips
    if np.isinf(inside).any():  # moocore must see finite values only
        return np.inf
    return float(moocore.hypervolume(inside, ref=corner * flips)) if len(inside) else 0.0
