"""Distances and times in plain Python, for the check and the MILP."""

import math
from collections.abc import Callable

import numpy as np

from nsga_core._typing import Floats
from nsga_core.models.base.places import EARTH_RADIUS_KM
from nsga_core.models.waste_routing.data import RoutingData

ROUNDINGS: dict[str, Callable[[float], float]] = {
    "none": float,
    "nearest": lambda value: math.floor(value + 0.5),
    "up": math.ceil,
    "down": math.floor,
    "dimacs": lambda value: math.floor(10 * value) / 10,
}


class Roads:
    """Distance and time between places, numbered customers first, then depots, then sites."""

    def __init__(self, data: RoutingData) -> None:
        self._data = data
        planar, geographic = data._planar, data._geographic
        self._on_sphere = geographic is not None
        points = planar if geographic is None else geographic
        self._points = [] if points is None else points.tolist()
        self._round = ROUNDINGS[data.rounding]
        self._speed = data._speed

    def _unrounded(self, a: int, b: int) -> float:
        (ax, ay), (bx, by) = self._points[a], self._points[b]
        if self._on_sphere:
            ax, ay, bx, by = map(math.radians, (ax, ay, bx, by))
            haversine = math.sin((by - ay) / 2) ** 2
            haversine += math.cos(ay) * math.cos(by) * math.sin((bx - ax) / 2) ** 2
            direct = 2 * math.asin(min(math.sqrt(haversine), 1)) * EARTH_RADIUS_KM
        elif self._data.metric == "manhattan":
            direct = abs(ax - bx) + abs(ay - by)
        else:
            direct = math.sqrt((ax - bx) * (ax - bx) + (ay - by) * (ay - by))
        return direct * self._data.distance_scale

    def distance(self, a: int, b: int) -> float:
        if self._data.distance is not None:
            return float(self._data.distance[a, b])
        return self._round(self._unrounded(a, b))

    def arc(self, a: int, b: int) -> tuple[float, float]:
        """The distance and the time. Both are infinite if there is no road."""
        if a == b:
            return 0.0, 0.0
        distance = self.distance(a, b)
        if self._data.time is not None:
            time = float(self._data.time[a, b])
        elif self._data.rounding == "dimacs":
            time = self._round(self._unrounded(a, b) / self._speed)
        else:
            time = distance / self._speed
        return (distance, time) if distance + time < math.inf else (math.inf, math.inf)

    def matrices(self) -> tuple[Floats, Floats]:
        """The distance and the time between all places."""
        data, places = self._data, range(len(self._data.places))
        distance = np.array([[self.distance(a, b) for b in places] for a in places], float)
        if data._further_rules:
            return distance, np.array([[self.arc(a, b)[1] for b in places] for a in places], float)
        return distance, distance / data.speed if data.time is None else data.time
