"""A routing plan as tables in the user's names: its sites, and every stop with loads and times."""

import math
from collections import defaultdict
from itertools import accumulate
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core.io.tables import Book, Grids, grid, label, name_index, unknown_name
from nsga_core.models.waste_routing.check import Roads
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import Route, RoutingPlan

_COLUMNS = ["route", "fleet", "stop", "kind", "place"]


def to_tables(data: RoutingData, plan: RoutingPlan) -> Grids:
    if len(plan.sites) > len(data.waste_types):
        raise InputError(f"the plan has {len(plan.sites)} sites, more than there are waste types")
    roads, stops, routes = Roads(data), [], []
    for number, route in enumerate(plan.routes, 1):
        own = _stops(data, roads, plan, route)
        stops += [{"route": number, "fleet": route.fleet} | stop for stop in own]
        routes.append(
            {
                "route": number,
                "fleet": route.fleet,
                "depot": data.depots[route.depot],
                "customers": len(route.customers),
                "load": float(data.demand[route.customers].sum()),
                "length": own[-1]["distance"],
                "duration": own[-1]["departure"],
            }
        )
    hired = sum(route.fleet == "external" for route in plan.routes)
    travel = math.fsum(t for r in plan.routes for t in roads.along(roads.path(r))[1])
    costs = {
        "depots": sum(data.depot_cost[depot] for depot in {r.depot for r in plan.routes}),
        "sites": np.trace(data.site_cost[plan.sites]),
        "internal vehicles": data.internal_fixed_cost * (len(plan.routes) - hired),
        "external vehicles": (data.external_fixed_cost or 0) * hired,
        "travel": data.cost_per_time * travel,
    }
    sites: list[list[Any]] = [
        [data.waste_types[w], data.sites[s]] for w, s in enumerate(plan.sites)
    ]
    return {
        "stops": grid(stops) if stops else [list(_COLUMNS)],
        "sites": [["waste_type", "site"], *sites],
        **({"routes": grid(routes)} if routes else {}),
        "costs": grid([{"kind": kind, "amount": float(cost)} for kind, cost in costs.items()]),
    }


def _stops(
    data: RoutingData, roads: Roads, plan: RoutingPlan, route: Route
) -> list[dict[str, Any]]:
    """Distance and times count from the depot. Loads are those on leaving a stop."""
    path, n = roads.path(route), len(data.customers)
    distances, times = roads.along(path)
    load, clock, stops = np.zeros(len(data.waste_types)), 0.0, list[dict[str, Any]]()
    for place, distance, time in zip(path, accumulate([0, *distances]), [0, *times], strict=True):
        arrival = clock = clock + time
        site = place - n - len(data.depots)
        if place < n:
            load = load + data.demand[place]
            clock += float((data.demand[place] * data.loading_time[place]).sum())
            clock += float(data.service_time[place])
        elif site in plan.sites:
            load = np.where(np.arange(len(load)) == plan.sites.index(site), 0, load)
        stops.append(
            {
                "stop": len(stops),
                "kind": "customer" if place < n else "depot" if site < 0 else "site",
                "place": data.places[place],
                "distance": distance,
                "arrival": arrival,
                "departure": clock,
            }
            | {f"load: {w}": x for w, x in zip(data.waste_types, load.tolist(), strict=True)}
        )
    return stops


def from_tables(data: RoutingData, book: Book) -> RoutingPlan:
    """A route's rows go by `stop`. Its first depot is its own, and a later one must be the same."""
    table = book.table("stops", ["route", "fleet", "kind", "place"], ["stop"], quiet=True)
    table.require(*_COLUMNS)
    members = {"depot": data.depots, "customer": data.customers, "site": data.sites}
    indices = {kind: name_index(names) for kind, names in members.items()}
    kinds, fleets = ([label(text) for text in table.texts(c)] for c in ("kind", "fleet"))
    places, order, rows_of = table.texts("place"), table.numbers("stop"), defaultdict(list)
    for row, name in enumerate(table.texts("route")):
        if kinds[row] not in members:
            raise table.fault(row, "kind", "must be depot, customer or site")
        if places[row] not in indices[kinds[row]]:
            fault = unknown_name(places[row], members[kinds[row]], f"{kinds[row]}s")
            raise table.fault(row, "place", fault)
        rows_of[name].append(row)
    routes = []
    for rows in rows_of.values():
        first, *others = rows = sorted(rows, key=order.__getitem__)
        if kinds[first] != "depot":
            raise table.fault(first, "kind", "a route must begin at a depot")
        route = Route(depot=indices["depot"][places[first]], customers=[])
        route.fleet = "external" if fleets[first] == "external" else "internal"
        for row in (row for row in rows if fleets[row] != route.fleet):
            raise table.fault(row, "fleet", "must be internal or external, and one for a route")
        for before, row in zip(rows, others, strict=False):
            position = indices[kinds[row]][places[row]]
            if order[before] == order[row]:
                raise table.fault(row, "stop", f"repeats row {table.lines[before]}")
            if kinds[row] == "depot" and (position != route.depot or row != rows[-1]):
                raise table.fault(row, "place", "a depot can only end the route that it began")
            if kinds[row] == "customer" and route.sites:
                raise table.fault(row, "kind", "a route's customers come before its sites")
            if kinds[row] != "depot":
                (route.sites if kinds[row] == "site" else route.customers).append(position)
        routes.append(route)
    return RoutingPlan(sites=_sites(data, book), routes=routes)


def _sites(data: RoutingData, book: Book) -> list[int]:
    if not data.sites:
        return []
    table = book.table("sites", ["waste_type", "site"], [])
    table.require("waste_type", "site")
    types = table.positions("waste_type", data.waste_types, "waste types")
    sites = table.positions("site", data.sites, "sites")
    for waste, name in enumerate(data.waste_types):
        if types.count(waste) != 1:
            raise InputError(f"{table.place}: {name!r} needs one row, but has {types.count(waste)}")
    return [sites[types.index(waste)] for waste in range(len(data.waste_types))]
