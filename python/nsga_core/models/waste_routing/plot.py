"""A map of a plan's routes."""

import math
from typing import Any

import numpy as np

from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import RoutingPlan

_INK, _IDLE, _SITE = "#222222", "#9a9a9a", "#b2182b"


def draw_plan(data: RoutingData, plan: RoutingPlan, figure: Any) -> None:
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection
    from matplotlib.patheffects import withStroke

    geographic = data._geographic
    points = data._planar if geographic is None else geographic
    if points is None:
        return
    n, first_site = len(data.customers), len(data.customers) + len(data.depots)
    axes = figure.add_subplot()
    thin = min(1.0, math.sqrt(300 / n))
    palette = [colormaps["tab10"](k) for k in (0, 1, 2, 4, 5, 6, 8, 9)]  # no red or grey
    colors = [palette[number % len(palette)] for number in range(len(plan.routes))]
    collecting, driving = [], []
    for route in plan.routes:
        home = n + route.depot
        way_out = [route.customers[-1], *(first_site + site for site in route.sites)]
        if route.fleet == "internal" or not data.sites:
            way_out.append(home)
        collecting.append(points[route.customers])
        driving += [points[[home, route.customers[0]]], points[way_out]]
    faint = np.repeat(colors, 2, axis=0)
    axes.add_collection(
        LineCollection(driving, colors=faint, linewidths=0.9 * thin, linestyles=":", alpha=0.8)
    )
    axes.add_collection(LineCollection(collecting, colors=colors, linewidths=max(1.6 * thin, 0.4)))
    axes.plot(*points[:n].T, ".", color=_INK, markersize=6 * thin, mew=0, label="customer")

    depots = {n + route.depot: data.depots[route.depot] for route in plan.routes}
    sites = {
        first_site + site: f"{data.sites[site]}: {waste}"
        for site, waste in zip(plan.sites, data.waste_types, strict=False)
    }
    for kind, marker, color, opened, places in (
        ("depot", "s", _INK, depots, range(n, first_site)),
        ("site", "^", _SITE, sites, range(first_site, len(points))),
    ):
        if closed := [place for place in places if place not in opened]:
            axes.plot(*points[closed].T, marker, color=_IDLE, mfc="none", label=f"unused {kind}")
        if opened:
            axes.plot(*points[list(opened)].T, marker, color=color, ms=9, label=kind)
        for place, name in opened.items():
            axes.annotate(
                name,
                points[place],
                xytext=(7, 7),
                textcoords="offset points",
                color=color,
                path_effects=[withStroke(linewidth=2.5, foreground="white")],
            )
    axes.plot([], [], color=_IDLE, label="collecting")
    axes.plot([], [], ":", color=_IDLE, label="driving")
    if geographic is None:
        axes.set_aspect("equal", "datalim")
    else:
        axes.set_aspect(1 / max(math.cos(math.radians(points[:, 1].mean())), 0.05), "datalim")
        axes.set(xlabel="longitude", ylabel="latitude")
    axes.margins(0.08)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize="small")
