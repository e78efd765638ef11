"""Four charts of a plan: what is built when, generation, financing and cash flow."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from nsga_core._typing import Floats
from nsga_core.analysis.plots import BLUE, shortened
from nsga_core.models.energy_portfolio.accounts import (
    ITEMS,
    PROJECT_ITEMS,
    Accounts,
    existing_plants,
)
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.decisions import Decisions
from nsga_core.models.energy_portfolio.plan import KINDS, PortfolioPlan
from nsga_core.models.energy_portfolio.unused import Unused

_INK, _LOSS, _MONEY = "#222222", "#b2182b", ("#37474f", "#8fa3ad", "#d9c9a3")
_MARKERS = {"built": "o", "idle": "o", "existing": "s", "retires": "X"}
_MOST_SOURCES, _MOST_LABELS = 10, 15


def draw_plan(data: PortfolioData, plan: PortfolioPlan, figure: Any) -> None:
    from matplotlib import colormaps

    decisions, accounts = Decisions.of(data, plan), Accounts(data, plan)
    unused = Unused(data, accounts)
    (plants, mix), (money, cash) = figure.subplots(2, 2)
    # The sources that generate least share a colour if there are too many.
    by_source = decisions.energy.sum(axis=1)
    has_plants = decisions.built.any(axis=(0, 1)) | data._fleet.existing.any(axis=(1, 2))
    in_use = np.flatnonzero(has_plants | by_source.any(axis=0))
    own = np.sort(in_use[np.argsort(-by_source.sum(axis=0)[in_use])][:_MOST_SOURCES])
    colours: list[Any] = ["#cccccc"] * len(data.sources)
    for turn, source in enumerate(own):
        colours[source] = colormaps["tab10"](source if len(colours) <= _MOST_SOURCES else turn)
    layers = [(shortened(data.sources[s], 18), by_source[:, s], colours[s]) for s in own]
    if len(own) < len(in_use):
        layers.append(("others", np.delete(by_source, own, axis=1).sum(axis=1), "#cccccc"))

    _draw_plants(plants, data, decisions, unused, colours)
    _stack(mix, layers)
    edges = np.arange(len(data.periods) + 1) - 0.5
    mix.stairs(data.demand.sum(axis=0), edges, baseline=None, color=_INK, label="demand")
    kinds = KINDS if data._is_financed else ["construction"]
    _stack(money, list(zip(kinds, decisions.capital.T, _MONEY, strict=False)))
    _draw_cash(cash, data, accounts)

    titles = (
        f"Plants built ({len(unused.plants)} idle)" if unused.plants else "Plants built",
        f"Generation ({unused.energy_share:.1%} above demand)" if unused.energy else "Generation",
        "Money raised" if data._is_financed else "Money spent",
        "Net cash flow",
    )
    for axes, title in zip((plants, mix, money, cash), titles, strict=True):
        axes.set_title(title, size=10)
        axes.tick_params(labelsize=7)
        ticks = range(0, len(data.periods), -(-len(data.periods) // 6))
        axes.set_xticks(ticks, [shortened(data.periods[tick], 8) for tick in ticks])
    for axes in (money, cash):
        axes.legend(edgecolor="none", fontsize=7)
    handles = [*mix.containers, mix.patches[-1]]
    labels = [*(layer[0] for layer in layers), "demand"]
    figure.legend(handles, labels, loc="outside lower center", ncols=6, frameon=False, fontsize=7)


def _draw_plants(
    axes: Any, data: PortfolioData, decisions: Decisions, unused: Unused, colours: list[Any]
) -> None:
    """Existing plants stand before the first period. Marks of one area and period stand abreast."""
    idle, count = set(unused.plants), len(data.areas)
    marks: dict[tuple[int, int], list[tuple[str, int]]] = defaultdict(list)
    for _, source, area, periods in existing_plants(data):
        marks[-1, area].append(("existing", source))
        if len(periods) < len(data.periods):
            marks[len(periods), area].append(("retires", source))
    for period, area, source in np.argwhere(decisions.built).tolist():
        marks[period, area].append(("idle" if (source, area, period) in idle else "built", source))
        if (end := period + data.lead_time[source] + data.lifetime[source]) < len(data.periods):
            marks[int(end), area].append(("retires", source))
    widest = max(map(len, marks.values()), default=1)
    side = min(8, max(130 / count, 1.5))
    step = max(min(0.25, 0.9 / widest), side * (len(data.periods) + 1) / 215)
    points = defaultdict(list)
    for (period, area), abreast in marks.items():
        for place, (kind, source) in enumerate(abreast):
            x = period + (place - (len(abreast) - 1) / 2) * step
            points[kind].append((x, area, colours[source]))
    for kind, marker in _MARKERS.items():
        if points[kind]:
            xs, ys, edges = zip(*points[kind], strict=True)
            faces = "none" if kind == "idle" else edges
            axes.scatter(xs, ys, (side - 1) ** 2, marker=marker, facecolors=faces, edgecolors=edges)
            face = "none" if kind == "idle" else _INK
            axes.plot([], marker, color=_INK, markerfacecolor=face, markersize=4, label=kind)
    has_legend = any(points[kind] for kind in _MARKERS if kind != "built")
    if has_legend:
        axes.legend(loc="lower center", ncols=4, frameon=False, fontsize=7, handletextpad=0)
    ticks = range(0, count, -(-count // _MOST_LABELS))
    axes.set_yticks(ticks, [shortened(data.areas[tick], 14) for tick in ticks])
    first = -1 if data.existing_plants else 0
    axes.set_xlim(
        first - 0.5 - widest * step / 2, len(data.periods) - 1 + max(0.5, widest * step / 2)
    )
    axes.set_ylim(count - 0.5 + 0.1 * count * has_legend, -0.5)
    axes.grid(axis="y", alpha=0.3)
    axes.set_axisbelow(True)


def _stack(axes: Any, layers: Sequence[tuple[str, Floats, Any]]) -> None:
    bottom: Any = 0
    for label, heights, colour in layers:
        bars = axes.bar(range(len(heights)), heights, bottom=bottom, color=colour, label=label)
        for bar in bars:
            bar.sticky_edges.y[:] = [0]  # or an empty bar on top would remove the margin
        bottom = bottom + heights


def _draw_cash(axes: Any, data: PortfolioData, accounts: Accounts) -> None:
    horizon = len(data.periods)
    net = [sum(items.values()) for items in accounts.cash_flow]
    axes.bar(range(len(net)), net, color=[BLUE if amount >= 0 else _LOSS for amount in net])
    if data._is_financed:
        npv = np.cumsum(accounts.present_values(ITEMS))
        axes.plot(npv, color=_INK, marker=".", markersize=3, label="npv so far")
    project_npv = np.cumsum(accounts.present_values(PROJECT_ITEMS))[:horizon]
    axes.plot(project_npv, "--", color=_INK, marker=".", markersize=3, label="project_npv so far")
    if len(net) > horizon:
        style = {"color": "#eeeeee", "zorder": 0, "label": "after the horizon"}
        axes.axvspan(horizon - 0.5, len(net) - 0.5, **style)
    axes.axhline(0, color=_INK, linewidth=0.6)
