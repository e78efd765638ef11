"""A plan's plot: the network, with the flows of all periods together, and what is open when."""

from collections import defaultdict
from typing import Any

import numpy as np

from nsga_core.analysis.plots import BLUE, shortened
from nsga_core.models.base.flow_plot import Layer, draw_layers
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.details import utilisation
from nsga_core.models.closed_loop.network import FACILITIES, KINDS, LINKS, heading
from nsga_core.models.closed_loop.plan import LoopPlan

_GREEN, _GREY = "#2a8a57", "#c4c4c4"
#: Each kind's column, bottom and top. Returns run back underneath the forward chain.
_PLACES = {
    "supplier": (0, 0.54, 1),
    "plant": (1, 0.54, 1),
    "distributor": (2, 0.54, 1),
    "customer": (3, 0.54, 1),
    "collection_centre": (2.6, 0, 0.42),
    "repair_centre": (1.4, 0.27, 0.46),
    "recycling_centre": (0.4, 0.14, 0.36),
    "disposal_centre": (1.4, -0.04, 0.15),
}


def draw_plan(data: LoopData, plan: LoopPlan, figure: Any) -> None:
    if len(data.periods) == 1:
        _draw_network(data, plan, figure.subplots())
        return
    above, below = figure.subplots(2, height_ratios=[4.5, 1])
    _draw_network(data, plan, above)
    _draw_calendar(data, plan, below)


def _title(kind: str) -> str:
    return heading(kind).capitalize()


def _draw_network(data: LoopData, plan: LoopPlan, axes: Any) -> None:
    positions = {kind: data._positions[f"{kind}s"] for kind in KINDS}
    flows: dict[tuple[int, int, int, int], float] = defaultdict(float)
    for flow in plan.flows:
        origin, destination = LINKS[flow.link]
        start = KINDS.index(origin), positions[origin][flow.origin]
        end = KINDS.index(destination), positions[destination][flow.destination]
        flows[*start, *end] += flow.amount
    in_use: dict[str, set[int]] = {kind: set() for kind in KINDS}
    in_use["customer"].update(range(len(data.customers)))
    for opening in plan.openings:
        in_use[opening.kind].add(positions[opening.kind][opening.facility])
    layers = []
    for kind in KINDS:
        x, bottom, top = _PLACES[kind]
        colour = BLUE if kind in ("supplier", "plant", "distributor") else _GREEN
        layers.append(Layer(_title(kind), data._names(kind), in_use[kind], x, bottom, top, colour))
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
    axes.set_xticks(middles, map(_title, spans), size=7)
    shown = range(0, len(data.periods), len(data.periods) // 7 + 1)
    axes.set_yticks(shown, [shortened(data.periods[period], 12) for period in shown], size=7)
    axes.tick_params(length=0)
    axes.set_title("Open facilities by period, from idle (grey) to full (blue)", size=8)
