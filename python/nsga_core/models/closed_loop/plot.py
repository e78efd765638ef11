"""A plan's plot: the network, with the flows of all periods together, and what is open when."""

from typing import Any

import numpy as np

from nsga_core.analysis.plots import BLUE, shortened
from nsga_core.models.base.flow_plot import draw_layers
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.details import utilisation
from nsga_core.models.closed_loop.network import FACILITIES, heading
from nsga_core.models.closed_loop.plan import LoopPlan
from nsga_core.models.closed_loop.scene import network

_GREY = "#c4c4c4"


def draw_plan(data: LoopData, plan: LoopPlan, figure: Any) -> None:
    if len(data.periods) == 1:
        _draw_network(data, plan, figure.subplots())
        return
    above, below = figure.subplots(2, height_ratios=[4.5, 1])
    _draw_network(data, plan, above)
    _draw_calendar(data, plan, below)


def _draw_network(data: LoopData, plan: LoopPlan, axes: Any) -> None:
    layers, flows = network(data, plan)
    draw_layers(axes, layers, flows)
    existing = [
        layer.point(place)
        for kind, layer in zip(FACILITIES, layers, strict=False)
        for place in np.flatnonzero(data._is_existing(kind)).tolist()
    ]
    if existing:
        style = {"marker": "s", "facecolors": "none", "edgecolors": "black", "linewidths": 0.7}
        axes.scatter(*zip(*existing, strict=True), 110, label="Existing", zorder=4, **style)
        axes.legend(loc="lower left", fontsize=7, frameon=False)


def _draw_calendar(data: LoopData, plan: LoopPlan, axes: Any) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    numbering = data._numbering
    decisions = numbering.decisions(plan)
    use = np.where(decisions.opened, utilisation(data, numbering.throughputs(decisions)), np.nan)
    shades = LinearSegmentedColormap.from_list("use", [_GREY, BLUE])
    axes.imshow(use, shades, vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    spans = {kind: numbering.places[kind] for kind in filter(data._names, FACILITIES)}
    for span in list(spans.values())[1:]:
        axes.axvline(span.start - 0.5, color="black", linewidth=0.8)
    middles = [(span.start + span.stop - 1) / 2 for span in spans.values()]
    axes.set_xticks(middles, [heading(kind).capitalize() for kind in spans], size=7)
    shown = range(0, len(data.periods), len(data.periods) // 7 + 1)
    axes.set_yticks(shown, [shortened(data.periods[period], 12) for period in shown], size=7)
    axes.tick_params(length=0)
    axes.set_title("Open facilities by period, from idle (grey) to full (blue)", size=8)
