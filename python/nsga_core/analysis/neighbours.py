"""The least of a distance from each query to any point, without trying all pairs.

A distance is given between boxes, as a lower bound that is exact for single points.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from nsga_core._typing import Floats

#: Takes the queries' low and high corners, then the points'. Coordinates are on the first axis.
BoxDistance: TypeAlias = Callable[[Floats, Floats, Floats, Floats], Floats]

_LEAF = 128


def _leaves(points: Floats) -> list[Floats]:
    """Groups of points that lie close together, each with a row for each coordinate."""
    leaves, pending = [], [points]
    while pending:
        group = pending.pop()
        if len(group) <= _LEAF:
            leaves.append(np.ascontiguousarray(group.T))
        else:
            half = len(group) // 2
            order = np.argpartition(group[:, np.ptp(group, axis=0).argmax()], half)
            pending += [group[order[:half]], group[order[half:]]]
    return leaves


def least_distances(queries: Floats, points: Floats, distance: BoxDistance) -> Floats:
    """One value for each query, in no particular order."""
    leaves, found = _leaves(points), []
    low = np.column_stack([leaf.min(axis=1) for leaf in leaves])
    high = np.column_stack([leaf.max(axis=1) for leaf in leaves])
    for group in _leaves(queries):
        corners = group.min(axis=1, keepdims=True), group.max(axis=1, keepdims=True)
        bounds, best = distance(*corners, low, high), np.full(group.shape[1], np.inf)
        for k in np.argsort(bounds):
            if bounds[k] >= best.max():
                break
            hopeful = distance(group, group, low[:, k, None], high[:, k, None]) < best
            if hopeful.any():
                some, leaf = group[:, hopeful, None], leaves[k][:, None]
                best[hopeful] = np.minimum(best[hopeful], distance(some, some, leaf, leaf).min(1))
        found.append(best)
    return np.concatenate(found)


def minus_squared_distance(q_low: Floats, q_high: Floats, low: Floats, high: Floats) -> Floats:
    return np.asarray(-np.square(np.maximum(q_high - low, high - q_low)).sum(axis=0))


def squared_shortfall(_q_low: Floats, q_high: Floats, low: Floats, _high: Floats) -> Floats:
    return np.asarray(np.square(np.maximum(low - q_high, 0)).sum(axis=0))


def greatest_shortfall(_q_low: Floats, q_high: Floats, low: Floats, _high: Floats) -> Floats:
    return np.asarray((low - q_high).max(axis=0))
