"""A picture that the network models share: layers of places, and flows between them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from nsga_core.analysis.plots import BLUE, shortened

_MOST_NAMES = 22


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

    def point(self, place: int) -> tuple[float, float]:
        return self.x, self.top - (place + 0.5) * (self.top - self.bottom) / len(self.names)


def draw_layers(
    axes: Any, layers: Sequence[Layer], flows: Mapping[tuple[int, int, int, int], float]
) -> None:
    """Flows go by (layer, place, layer, place), in their first layer's colour, widths to scale."""
    from matplotlib.collections import LineCollection

    crowd = max(len(layer.names) / (layer.top - layer.bottom) for layer in layers)
    widest, most = min(6, 90 / crowd + 1), max(flows.values(), default=0) or 1
    lines = LineCollection(
        [(layers[a].point(i), layers[b].point(j)) for a, i, b, j in flows],
        linewidths=[0.3 + widest * amount / most for amount in flows.values()],
        colors=[layers[key[0]].colour for key in flows],
        alpha=0.4,
    )
    axes.add_collection(lines)
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.6}
    for layer in (layer for layer in layers if layer.names):
        points = [layer.point(place) for place in range(len(layer.names))]
        faces = [layer.colour if p in layer.in_use else "white" for p in range(len(points))]
        area = min(70, (220 / crowd) ** 2)
        axes.scatter(*zip(*points, strict=True), area, faces, edgecolors=layer.colour, zorder=3)
        axes.text(layer.x, layer.top, layer.title, ha="center", va="bottom", size=9, weight="bold")
        if len(points) <= _MOST_NAMES * (layer.top - layer.bottom):
            for name, point in zip(layer.names, points, strict=True):
                style = {"textcoords": "offset points", "va": "center", "size": 7, "bbox": backing}
                axes.annotate(shortened(name, 16), point, (7, 0), **style)
    axes.margins(0.1, 0.07)
    axes.set_axis_off()
