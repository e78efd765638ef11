"""Coordinates, which a model's places have in the plane, on the globe, or not at all."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nsga_core._core.trigonometry import angles_between
from nsga_core._errors import InputError, note
from nsga_core._typing import Floats
from nsga_core.models.base.schema import ABSENT, quantity

EARTH_RADIUS_KM = 6371.0088
PLANAR, GEOGRAPHIC = ("x", "y"), ("longitude", "latitude")
_REACH = {"x": 1e12, "y": 1e12, "longitude": 360, "latitude": 90}
#: A place is far at this many times the median distance from the centre, and on the globe this far.
_FAR, _FAR_KM = 50, 100
_MOST_FAR = 5


def coordinate(owner: str, key: str) -> Any:
    """A field that is named like `depot_x` for the set `depots`."""
    return quantity(owner, key=key, default=ABSENT, low=-_REACH[key], high=_REACH[key])


def located(instance: Any, groups: Sequence[str], keys: tuple[str, str]) -> dict[str, Floats]:
    """A pair of coordinates for each place, by group. Empty if no place has either."""
    groups = [group for group in groups if getattr(instance, f"{group}s")]
    columns = {(g, key): getattr(instance, f"{g}_{key}") for key in keys for g in groups}
    missing = [place for place, values in columns.items() if values is None]
    if len(missing) == len(columns):
        return {}
    if missing:
        raise InputError(
            f"the {missing[0][0]}s have no {missing[0][1]}; "
            f"give {' and '.join(keys)} for all places or for none"
        )
    return {group: np.column_stack([columns[group, key] for key in keys]) for group in groups}


def is_located(instance: Any, groups: Sequence[str]) -> bool:
    kinds = [bool(located(instance, groups, keys)) for keys in (PLANAR, GEOGRAPHIC)]
    if all(kinds):
        raise InputError("give x and y or latitude and longitude, not both")
    return any(kinds)


def note_doubtful_places(instance: Any, groups: Sequence[str]) -> None:
    """Coordinates that are valid, but look like a slip."""
    for keys in (PLANAR, GEOGRAPHIC):
        if by_group := located(instance, groups, keys):
            names = [f"{g} {name!r}" for g in by_group for name in getattr(instance, f"{g}s")]
            points = np.concatenate(list(by_group.values()))
            _note_far_places(names, points, keys)
            if keys == PLANAR and _look_like_degrees(points):
                note(
                    "x and y look like degrees, but are read as positions on a flat map; "
                    "if they are degrees, call them longitude and latitude"
                )


def _note_far_places(names: Sequence[str], points: Floats, keys: tuple[str, str]) -> None:
    centre = np.median(points, axis=0)

    def reach(at: Floats) -> Floats:
        if keys == PLANAR:
            return np.asarray(np.hypot(*(at - centre).T))
        return EARTH_RADIUS_KM * angles_between(np.ascontiguousarray(at), centre[None])[:, 0]

    distances = reach(points)
    typical = float(np.median(distances))
    limit = _FAR * typical if keys == PLANAR else max(_FAR * typical, _FAR_KM)
    far = np.flatnonzero(distances > limit) if typical and len(points) > 3 else ()
    for place in far[:_MOST_FAR]:
        is_swapped = reach(points[place, ::-1][None])[0] <= limit
        hint = f"are its {keys[0]} and {keys[1]} swapped?" if is_swapped else "is it misplaced?"
        note(
            f"{names[place]} lies {distances[place]:,.0f}{' km' * (keys == GEOGRAPHIC)} "
            f"from the other places; {hint}"
        )
    if len(far) > _MOST_FAR:
        note(f"{len(far) - _MOST_FAR:,} more places lie far from the others")


def _look_like_degrees(points: Floats) -> bool:
    """A small area, far from the origin for its size, that would fit on the globe."""
    low, high = np.percentile(points, (10, 90), axis=0)
    span, offset = (high - low).max(), np.abs(low).max()
    return bool(0 < span < 2 and max(3, 5 * span) < offset <= 180 and (points % 1).any())


def sketched(distance: Floats) -> Floats:
    """Points that are about that far apart, by landmark MDS (de Silva and Tenenbaum 2004)."""
    marks = np.unique(np.linspace(0, len(distance) - 1, 60).astype(int))
    lengths = np.fmin(distance[:, marks], distance[marks].T)
    lengths = np.where(np.isinf(lengths), lengths[np.isfinite(lengths)].max(), lengths)
    squares = lengths**2 - (lengths[marks] ** 2).mean(axis=0)
    values, vectors = np.linalg.eigh((squares[marks].mean(axis=1)[:, None] - squares[marks]) / 2)
    scales = np.sqrt(np.maximum(values[:-3:-1], 1e-9 * max(values[-1], 1e-9)))
    return np.asarray(squares @ vectors[:, :-3:-1] / (-2 * scales))
