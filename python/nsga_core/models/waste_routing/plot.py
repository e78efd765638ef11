"""A map of a plan's routes and, where time matters, a chart of their day."""

import math
from collections import Counter, defaultdict
from itertools import groupby, pairwise
from typing import Any

from nsga_core._errors import counted
from nsga_core._typing import Floats
from nsga_core.analysis.plots import draw_direction
from nsga_core.io.clock_times import SECONDS_IN, to_clock
from nsga_core.models.base.report import exceeds
from nsga_core.models.waste_routing.accounts import Accounts, Itinerary
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import RoutingPlan

_INK, _IDLE, _SITE, _WAITING = "#222222", "#9a9a9a", "#b2182b", "#e3e3e3"
_MOST_CHARTED_ROUTES, _MOST_NUMBERED_ROUTES, _MOST_NAMED_SITES = 30, 60, 12
#: Those of the vehicle types, from the first, for the lines on which they collect.
_DASHES = ("-", (0, (4, 1.2)), (0, (5, 1, 1, 1)), (0, (2, 1)))


def draw_plan(data: RoutingData, plan: RoutingPlan, figure: Any) -> None:
    from matplotlib import colormaps

    points = data._map.points
    is_timed = {"time windows", "break_duration", "time_unit"} & set(data._further_rules)
    has_chart = bool(is_timed) and 0 < len(plan.routes) <= _MOST_CHARTED_ROUTES
    accounts = Accounts(data, plan)
    palette = [colormaps["tab10"](k) for k in (0, 1, 2, 4, 5, 6, 8, 9)]  # no red or grey
    colors = [palette[number % len(palette)] for number in range(len(plan.routes))]
    heights = [1.0] + [0.1 + 0.03 * len(plan.routes)] * has_chart
    panels = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    _draw_routes(data, accounts, points, colors, panels[0])
    _draw_facilities(data, accounts, points, panels[0])
    if has_chart:
        _draw_day(data, accounts.routes, colors, panels[-1])
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize="small")


def _draw_routes(
    data: RoutingData, accounts: Accounts, points: Floats, colors: list[Any], axes: Any
) -> None:
    from matplotlib.collections import LineCollection

    n = len(data.customers)
    thin = min(1.0, math.sqrt(300 / n))
    used = Counter(route.vehicle.name for route in accounts.routes)
    types = [name for name in data.vehicle_types if name in used]
    dashes = dict(zip(types, _DASHES, strict=False)) if 1 < len(types) <= len(_DASHES) else {}
    trips, driving = [], []
    for number, (route, color) in enumerate(zip(accounts.routes, colors, strict=True), 1):
        path = [n + route.route.depot, *(v.place for v in route.visits if v.kind != "break")]
        if len(colors) <= _MOST_NUMBERED_ROUTES and route.route.customers:
            _mark_route(axes, number, points[path], points[route.route.customers], color)
        driving += [(points[[a, b]], color) for a, b in pairwise(path) if max(a, b) >= n]
        for is_customer, places in groupby(path, lambda place: place < n):
            if is_customer:
                trips.append((points[list(places)], color, dashes.get(route.vehicle.name, "-")))
    if trips:
        lines, shades = zip(*driving, strict=True)
        axes.add_collection(
            LineCollection(lines, colors=shades, linewidths=0.9 * thin, linestyles=":", alpha=0.8)
        )
        lines, shades, styles = zip(*trips, strict=True)
        width = max(1.6 * thin, 0.4)
        axes.add_collection(
            LineCollection(lines, colors=shades, linewidths=width, linestyles=list(styles))
        )
    axes.plot(*points[:n].T, ".", color=_INK, markersize=6 * thin, mew=0, label="customer")
    for name, style in (dashes or {"": "-"}).items():
        label = f"collecting: {name}" if name else "collecting"
        axes.plot([], [], color=_IDLE, linestyle=style, label=label)
    axes.plot([], [], ":", color=_IDLE, label="driving")
    if data._geographic is None:
        axes.set_aspect("equal", "datalim")
        if data._map.space == "sketch":
            axes.set(xticks=[], yticks=[], xlabel="a sketch from the distances")
    else:
        axes.set_aspect(1 / max(math.cos(math.radians(points[:, 1].mean())), 0.05), "datalim")
        axes.set(xlabel="longitude", ylabel="latitude")
    axes.margins(0.12)


def _mark_route(axes: Any, number: int, path: Floats, customers: Floats, color: Any) -> None:
    """Its direction, and its number at the customer that is farthest from its depot."""
    draw_direction(axes, path, color, arrows=3)
    farthest = customers[((customers - path[0]) ** 2).sum(axis=1).argmax()]
    box = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": color}
    axes.annotate(str(number), farthest, (5, 5), textcoords="offset points", size=7, bbox=box)


def _draw_facilities(data: RoutingData, accounts: Accounts, points: Floats, axes: Any) -> None:
    from matplotlib.patheffects import withStroke

    n, first_site = len(data.customers), len(data.customers) + len(data.depots)
    depots = {n + depot: data.depots[depot] for depot in accounts.open_depots}
    visits = Counter(v.place for r in accounts.routes for v in r.visits if v.kind == "site")
    sites = {}
    for site in accounts.open_sites:
        name, count = data.sites[site], visits[first_site + site]
        types = [data.waste_types[waste] for at, waste in accounts.openings if at == site]
        if types and not (data._unloads_as_needed and len(types) == len(data.waste_types)):
            name += f": {', '.join(types)}"
        if data._unloads_as_needed:
            name += f"\n{counted(count, 'visits')}"
        is_named = count or len(accounts.open_sites) <= _MOST_NAMED_SITES
        sites[first_site + site] = name if is_named else ""
    centre = points[:n].mean(axis=0)
    for kind, marker, color, opened, places in (
        ("depot", "s", _INK, depots, range(n, first_site)),
        ("site", "^", _SITE, sites, range(first_site, len(points))),
    ):
        if closed := [place for place in places if place not in opened]:
            axes.plot(*points[closed].T, marker, color=_IDLE, mfc="none", label=f"unused {kind}")
        if opened:
            axes.plot(*points[list(opened)].T, marker, color=color, ms=9, label=kind)
        for place, name in opened.items():
            is_above = points[place, 1] > centre[1]  # names point away from the routes
            axes.annotate(
                name,
                points[place],
                xytext=(0, 7 if is_above else -7),
                textcoords="offset points",
                horizontalalignment="center",
                verticalalignment="bottom" if is_above else "top",
                fontsize="small",
                color=color,
                path_effects=[withStroke(linewidth=2.5, foreground="white")],
            )


def _draw_day(data: RoutingData, routes: list[Itinerary], colors: list[Any], axes: Any) -> None:
    """A bar for each route: pale while it drives, and in its full colour at a customer."""
    per_hour = 3600 / SECONDS_IN[data.time_unit] if data.time_unit else 1
    shown = {"unloading": _SITE, "break": _INK, "waiting": _WAITING}
    seen = set()
    for row, (route, color) in enumerate(zip(routes, colors, strict=True)):
        spans: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for visit in route.visits:
            activity = visit.kind if visit.kind in ("customer", "break") else "unloading"
            for name, begin, end in (
                ("driving", visit.arrival - visit.travel, visit.arrival),
                ("waiting", visit.arrival, visit.begin),
                (activity, visit.begin, visit.departure),
            ):
                if exceeds(end, begin):
                    spans[name].append((begin / per_hour, (end - begin) / per_hour))
        for name, bars in spans.items():
            axes.broken_barh(
                bars,
                (row - 0.35, 0.7),
                facecolors=shown.get(name, color),
                alpha=0.35 if name == "driving" else 1,
                label=name if name in shown and name not in seen else None,
            )
            seen.add(name)
    names = [f" {route.vehicle.name}" * (len(data._vehicles) > 1) for route in routes]
    labels = [f"{number}{name}" for number, name in enumerate(names, 1)]
    axes.set_yticks(range(len(routes)), labels, fontsize="small" if len(routes) < 12 else 6)
    axes.set_ylim(len(routes) - 0.4, -0.6)
    if data.time_unit:
        axes.xaxis.set_major_formatter(lambda hours, _: to_clock(max(hours, 0), "hours")[:-3])
    else:
        axes.set_xlabel("time")
