"""TSPLIB's edge weights that no setting of the model gives, as a full matrix (Reinelt 1991)."""

from collections.abc import Callable

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats

_MOST_NODES = 8000
#: For each form: whether it runs along the rows of the upper triangle, and has the diagonal.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}
MATRIX_FORMS = ("FULL_MATRIX", *_TRIANGLES)


def full_matrix(form: str, values: list[float], size: int) -> Floats:
    is_upper, has_diagonal = _TRIANGLES.get(form, (False, False))
    needed = size * (size - 1) // 2 + size * has_diagonal if form in _TRIANGLES else size * size
    if len(values) != needed:
        raise InputError(f"EDGE_WEIGHT_SECTION has {len(values)} values, not {needed}")
    if form in _TRIANGLES:
        matrix, offset = np.zeros((size, size)), int(not has_diagonal)
        cells = np.triu_indices(size, offset) if is_upper else np.tril_indices(size, -offset)
        matrix[cells] = matrix.T[cells] = values
    else:
        matrix = np.reshape(values, (size, size))
    np.fill_diagonal(matrix, 0)  # asymmetric files have a huge number there
    return matrix


def degrees(points: Floats) -> Floats:
    """GEO writes 38.24 for 38 degrees and 24 minutes."""
    return np.asarray(np.trunc(points) + 5 * (points - np.trunc(points)) / 3)


def _geographic(points: Floats, origin: Floats) -> Floats:
    # The optima are for TSPLIB's own pi and radius.
    (lat, lon), (from_lat, from_lon) = (3.141592 * degrees(x).T / 180 for x in (points, origin))
    q1, q2, q3 = np.cos(lon - from_lon), np.cos(lat - from_lat), np.cos(lat + from_lat)
    cosine = np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)
    return np.asarray(np.floor(6378.388 * np.arccos(cosine) + 1))


def _nearest_norm(order: float) -> Callable[[Floats, Floats], Floats]:
    return lambda points, origin: np.floor(np.linalg.norm(points - origin, order, axis=1) + 0.5)


FORMULAS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "ATT": lambda points, origin: np.ceil(np.sqrt(((points - origin) ** 2).sum(axis=1) / 10)),
    "GEO": _geographic,
    "EUC_3D": _nearest_norm(2),
    "MAN_2D": _nearest_norm(1),
    "MAN_3D": _nearest_norm(1),
    "MAX_2D": _nearest_norm(np.inf),
    "MAX_3D": _nearest_norm(np.inf),
}


def computed_matrix(kind: str, points: Floats) -> Floats:
    if len(points) > _MOST_NODES:
        raise InputError(f"{kind} needs a matrix, which limits it to {_MOST_NODES:,} nodes")
    if np.abs(points).max() > 1e12:
        raise InputError("a coordinate is above 1e+12")
    matrix = np.array([FORMULAS[kind](points, origin) for origin in points])
    np.fill_diagonal(matrix, 0)
    return matrix
