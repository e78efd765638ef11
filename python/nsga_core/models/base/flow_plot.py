"""A plot that the network models share: layers of places, and flows between them."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np

from nsga_core.analysis.plots import BLUE, rounded, shortened
from nsga_core.models.base.scene import Diagram, Path, Places

_MOST_NAMES, _MOST_AMOUNTS = 22, 30
#: Amounts by period, or by "" if there is none, and by layer and place at both ends.
Flows: TypeAlias = Mapping[tuple[str, int, int, int, int], float]


@dataclass(frozen=True)
class Layer:
    """A column of places at `x`, between the heights `bottom` and `top`."""

    title: str
    names: Sequence[str]
    in_use: Collection[int]
    x: float
    bottom: float = 0.0
    top: float = 1.0
    colour: str = BLUE
    #: For some places, what is said after the name.
    remarks: Mapping[int, str] = field(default_factory=dict)

    def label(self, place: int) -> str:
        remark = self.remarks.get(place)
        return f"{self.names[place]} ({remark})" if remark else self.names[place]

    def point(self, place: int) -> tuple[float, float]:
        return self.x, self.top - (place + 0.5) * (self.top - self.bottom) / len(self.names)


def layered_diagram(title: str, layers: Sequence[Layer], flows: Flows) -> Diagram:
    first = list(accumulate((len(layer.names) for layer in layers), initial=0))
    places = Places(
        [name for layer in layers for name in layer.names],
        [layer.title for layer in layers for _ in layer.names],
        np.array([layer.point(p) for layer in layers for p in range(len(layer.names))]),
        "layers",
    )
    in_use = {first[n] + p: layer.label(p) for n, layer in enumerate(layers) for p in layer.in_use}
    paths = [
        Path([first[a] + i, first[b] + j], period, amount=amount)
        for (period, a, i, b, j), amount in flows.items()
        if amount > 0
    ]
    return Diagram(title, places, in_use, paths)


def draw_layers(axes: Any, layers: Sequence[Layer], by_period: Flows) -> None:
    """All periods together. Widths are to scale, and the largest flows have their amounts."""
    from matplotlib.collections import LineCollection

    flows: dict[tuple[int, int, int, int], float] = defaultdict(float)
    for (_, a, i, b, j), amount in by_period.items():
        flows[a, i, b, j] += amount
    crowd = max(len(layer.names) / (layer.top - layer.bottom) for layer in layers)
    widest, most = min(6, 90 / crowd + 1), max(flows.values(), default=0) or 1
    lines = LineCollection(
        [(layers[a].point(i), layers[b].point(j)) for a, i, b, j in flows],
        linewidths=[0.3 + widest * amount / most for amount in flows.values()],
        colors=[layers[max(key[0], key[2])].colour for key in flows],
        alpha=0.4,
    )
    axes.add_collection(lines)
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.6}
    width = max(layer.x for layer in layers) or 1
    # The names and titles come first.
    taken: list[Any] = [
        (layer.x + dx * width, layer.top + 0.02) for layer in layers for dx in (-0.03, 0.03)
    ]
    taken += [np.add(layer.point(p), (0.04 * width, 0)) for layer in layers for p in layer.in_use]
    for a, i, b, j in sorted(flows, key=flows.__getitem__, reverse=True)[:_MOST_AMOUNTS]:
        start, end = np.array(layers[a].point(i)), np.array(layers[b].point(j))
        spots = (start + share * (end - start) for share in (0.6, 0.75, 0.45, 0.85))
        free = (s for s in spots if all((abs(s - t) > (0.06 * width, 0.035)).any() for t in taken))
        if (spot := next(free, None)) is not None and flows[a, i, b, j] > 0:
            taken.append(spot)
            axes.text(
                *spot, rounded(flows[a, i, b, j]), ha="center", va="center", size=6, bbox=backing
            )
    for layer in (layer for layer in layers if layer.names):
        points = [layer.point(place) for place in range(len(layer.names))]
        faces = [layer.colour if p in layer.in_use else "white" for p in range(len(points))]
        area = min(70, (220 / crowd) ** 2)
        axes.scatter(*zip(*points, strict=True), area, faces, edgecolors=layer.colour, zorder=3)
        axes.text(layer.x, layer.top, layer.title, ha="center", va="bottom", size=9, weight="bold")
        room = _MOST_NAMES * (layer.top - layer.bottom)
        named = range(len(points)) if len(points) <= room else layer.in_use
        for place in named if len(named) <= room else ():
            style = {"textcoords": "offset points", "va": "center", "size": 7, "bbox": backing}
            axes.annotate(shortened(layer.label(place), 26), points[place], (7, 0), **style)
    axes.margins(0.1, 0.07)
    axes.set_axis_off()
