"""Four charts of a plan: what is built when, generation, financing and cash flow."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nsga_core._typing import Floats
from nsga_core.analysis.plots import BLUE, shortened
from nsga_core.models.energy_portfolio.accounts import Accounts
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.decisions import Decisions
from nsga_core.models.energy_portfolio.plan import KINDS, PortfolioPlan

_INK, _LOSS, _MONEY = "#222222", "#b2182b", ("#37474f", "#8fa3ad", "#d9c9a3")
_MOST_SOURCES, _MOST_LABELS = 10, 15


def draw_plan(data: PortfolioData, plan: PortfolioPlan, figure: Any) -> None:
    from matplotlib import colormaps
    from matplotlib.ticker import EngFormatter

    decisions = Decisions.of(data, plan)
    (plants, mix), (money, cash) = figure.subplots(2, 2)
    # The sources that generate least share a colour if there are too many.
    by_source = decisions.energy.sum(axis=1)
    in_use = np.flatnonzero(decisions.built.any(axis=(0, 1)) | by_source.any(axis=0))
    own = np.sort(in_use[np.argsort(-by_source.sum(axis=0)[in_use])][:_MOST_SOURCES])
    colours: list[Any] = ["#cccccc"] * len(data.sources)
    for turn, source in enumerate(own):
        colours[source] = colormaps["tab10"](source if len(colours) <= _MOST_SOURCES else turn)
    layers = [(shortened(data.sources[s], 18), by_source[:, s], colours[s]) for s in own]
    if len(own) < len(in_use):
        layers.append(("others", np.delete(by_source, own, axis=1).sum(axis=1), "#cccccc"))

    _draw_plants(plants, data, decisions, colours)
    _stack(mix, layers)
    edges = np.arange(len(data.periods) + 1) - 0.5
    mix.stairs(data.demand.sum(axis=0), edges, baseline=None, color=_INK, label="demand")
    _stack(money, list(zip(KINDS, decisions.capital.T, _MONEY, strict=True)))
    _draw_cash(cash, Accounts(data, plan), len(data.periods))

    titles = "Plants built", "Generation", "Money raised", "Net cash flow"
    for axes, title in zip((plants, mix, money, cash), titles, strict=True):
        axes.set_title(title, size=10)
        axes.tick_params(labelsize=7)
        ticks = range(0, len(data.periods), -(-len(data.periods) // 6))
        axes.set_xticks(ticks, [shortened(data.periods[tick], 8) for tick in ticks])
        if axes is not plants:
            axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    for axes in (money, cash):
        axes.legend(edgecolor="none", fontsize=7)
    handles = [*mix.containers, mix.patches[-1]]
    labels = [*(layer[0] for layer in layers), "demand"]
    figure.legend(handles, labels, loc="outside lower center", ncols=6, frameon=False, fontsize=7)


def _draw_plants(axes: Any, data: PortfolioData, decisions: Decisions, colours: list[Any]) -> None:
    """The plants of one area and period stand side by side."""
    built, count = decisions.built, len(data.areas)
    period, area, source = built.nonzero()
    widest = max(int(built.sum(axis=2).max()), 1)
    place = built.cumsum(axis=2)[built] - (built.sum(axis=2)[period, area] + 1) / 2
    side = min(8, max(130 / count, 1.5))
    step = max(min(0.25, 0.9 / widest), side * len(data.periods) / 230)
    faces = [colours[each] for each in source]
    axes.scatter(period + place * step, area, side**2, faces, linewidths=0)
    ticks = range(0, count, -(-count // _MOST_LABELS))
    axes.set_yticks(ticks, [shortened(data.areas[tick], 14) for tick in ticks])
    axes.set(xlim=(-0.5 - widest * step / 2, len(data.periods) - 0.5), ylim=(count - 0.5, -0.5))
    axes.grid(axis="y", alpha=0.3)
    axes.set_axisbelow(True)


def _stack(axes: Any, layers: Sequence[tuple[str, Floats, Any]]) -> None:
    bottom: Any = 0
    for label, heights, colour in layers:
        bars = axes.bar(range(len(heights)), heights, bottom=bottom, color=colour, label=label)
        for bar in bars:
            bar.sticky_edges.y[:] = [0]  # or an empty bar on top would remove the margin
        bottom = bottom + heights


def _draw_cash(axes: Any, accounts: Accounts, horizon: int) -> None:
    net = [sum(items.values()) for items in accounts.cash_flow()]
    axes.bar(range(len(net)), net, color=[BLUE if amount >= 0 else _LOSS for amount in net])
    npv = np.cumsum([accounts.present_value(amount, t) for t, amount in enumerate(net)])
    axes.plot(npv, color=_INK, marker=".", markersize=3, label="npv so far")
    if len(net) > horizon:
        style = {"color": "#eeeeee", "zorder": 0, "label": "after the horizon"}
        axes.axvspan(horizon - 0.5, len(net) - 0.5, **style)
    axes.axhline(0, color=_INK, linewidth=0.6)
