"""A plan's plot: its network, each period's tours, its stock, and its cost by kind."""

import math
from typing import Any

import numpy as np

from nsga_core._typing import Floats
from nsga_core.analysis.plots import BLUE, draw_direction, shortened
from nsga_core.models.base.flow_plot import draw_layers
from nsga_core.models.bioenergy.accounts import Accounts
from nsga_core.models.bioenergy.data import BioenergyData
from nsga_core.models.bioenergy.plan import BioenergyPlan
from nsga_core.models.bioenergy.scene import GREEN, RED, network, plant_remark

_GREY = "#9a9a9a"
_MOST_MAPS, _MOST_NAMES = 12, 12


def draw_plan(data: BioenergyData, plan: BioenergyPlan, figure: Any) -> None:
    accounts = Accounts(data, plan)
    top, bottom = figure.subfigures(2, 1, height_ratios=(2.2, 1))
    if points := _flat_points(data):
        overview, periods = top.subfigures(1, 2)
        _draw_plan(data, accounts, points, overview.add_subplot())
        _draw_periods(data, accounts, points, periods)
    else:
        draw_layers(top.add_subplot(), *network(data, plan, accounts))
    stock, costs = bottom.subplots(1, 2)
    _draw_stock(data, accounts, stock)
    costs.barh(list(accounts.costs)[::-1], list(accounts.costs.values())[::-1], color=BLUE)
    costs.set_title("cost by kind", size=9)
    costs.tick_params(labelsize=7)
    costs.locator_params(axis="x", nbins=4)


def _flat_points(data: BioenergyData) -> dict[str, Floats]:
    if not data._geographic:
        return data._planar
    squeeze = max(math.cos(math.radians(data._geographic["centre"][:, 1].mean())), 0.05)
    return {group: points * (squeeze, 1) for group, points in data._geographic.items()}


def _draw_places(accounts: Accounts, points: dict[str, Floats], axes: Any, size: float) -> None:
    dot = size * min(1, math.sqrt(30 / len(points["centre"])))
    axes.plot(*points["centre"].T, "o", color=GREEN, ms=0.6 * dot, mew=0, label="centre")
    plants = points["site"][list(accounts.size_of)]
    axes.plot(*plants.T, "s", color=RED, ms=size, mew=0, label="plant")
    axes.set_aspect("equal", "datalim")
    axes.set(xticks=[], yticks=[])
    axes.margins(0.1)
    axes.spines[:].set(visible=True, color="#dddddd")


def _draw_plan(
    data: BioenergyData, accounts: Accounts, points: dict[str, Floats], axes: Any
) -> None:
    from matplotlib.collections import LineCollection

    pairs = sorted({link[1:] for link in accounts.links})
    lines = [(points["site"][site], points["market"][market]) for site, market in pairs]
    axes.add_collection(LineCollection(lines, colors=BLUE, linewidths=0.8, alpha=0.6))
    axes.plot(*points["site"].T, "s", color=_GREY, mfc="none", ms=5, label="unused site")
    axes.plot(*points["market"].T, "^", color=BLUE, ms=5, mew=0, label="market")
    _draw_places(accounts, points, axes, 8)
    labels = [
        (f"{data.sites[site]} ({plant_remark(data, site, size)})", points["site"][site], RED, 6)
        for site, size in accounts.size_of.items()
        if len(accounts.size_of) <= 2 * _MOST_NAMES
    ]
    if len(data.centres) + len(data.markets) <= _MOST_NAMES + 4:
        for group, colour in (("centre", GREEN), ("market", BLUE)):
            named = zip(getattr(data, f"{group}s"), points[group], strict=True)
            labels += [(name, point, colour, -9) for name, point in named]
    for name, point, colour, rise in labels:
        style = {"textcoords": "offset points", "ha": "center", "size": 6.5, "color": colour}
        axes.annotate(shortened(name, 38), point, (0, rise), **style).set_in_layout(False)
    axes.set_title("plants and links", size=9)
    style = {"frameon": False, "fontsize": 7, "columnspacing": 0.8, "handletextpad": 0}
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, **style)


def _draw_periods(
    data: BioenergyData, accounts: Accounts, points: dict[str, Floats], figure: Any
) -> None:
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection

    shown = range(0, len(data.periods), math.ceil(len(data.periods) / _MOST_MAPS))
    columns = 1 if len(shown) < 3 else 2 if len(shown) < 7 else 3
    for place, period in enumerate(shown, 1):
        axes = figure.add_subplot(math.ceil(len(shown) / columns), columns, place)
        tours = [tour for tour in accounts.tours if tour.period == period]
        lines = []
        for tour in tours:
            plant = points["site"][tour.site]
            centres = [data._positions["centres"][stop.centre] for stop in tour.stops]
            lines.append([plant, *points["centre"][centres], plant])
        colours = [colormaps["tab10"](tour.vehicle % 10) for tour in tours]
        axes.add_collection(LineCollection(lines, colors=colours, linewidths=2 / columns))
        for line, colour in zip(lines if columns < 3 else (), colours, strict=False):
            draw_direction(axes, np.array(line), colour)
        _draw_places(accounts, points, axes, 7 - 1.4 * columns)
        axes.set_title(f"tours, {shortened(data.periods[period], 12)}", size=7, pad=2)


def _draw_stock(data: BioenergyData, accounts: Accounts, axes: Any) -> None:
    totals = np.zeros((len(data.periods), 4))
    for store in accounts.stores:
        totals[store.period] += store.stock, store.gathered, store.capacity, store.lost
    stock, gathered, capacity, lost = totals.T
    periods = np.arange(len(data.periods))
    axes.bar(periods - 0.2, gathered, 0.4, color=_GREY, label="gathered")
    axes.bar(periods + 0.2, stock, 0.4, color=GREEN, label="stock")
    if lost.any():
        axes.bar(periods + 0.2, lost, 0.4, bottom=stock, color=RED, label="lost")
    axes.stairs(capacity, np.arange(len(periods) + 1) - 0.5, baseline=None, label="storage")
    ticks = periods[:: math.ceil(len(periods) / 6)]
    axes.set_xticks(ticks, [shortened(data.periods[period], 9) for period in ticks])
    axes.set_title("tonnes at all centres", size=9)
    axes.tick_params(labelsize=7)
    axes.margins(y=0.3)
    axes.legend(frameon=False, fontsize=7, ncols=4, loc="upper right", borderpad=0)
