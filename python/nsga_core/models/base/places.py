"""Coordinates, which a model's places have in the plane, on the globe, or not at all."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.models.base.schema import ABSENT, quantity

EARTH_RADIUS_KM = 6371.0088
PLANAR, GEOGRAPHIC = ("x", "y"), ("longitude", "latitude")
_REACH = {"x": 1e12, "y": 1e12, "longitude": 360, "latitude": 90}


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
