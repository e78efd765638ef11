"""Recompute a plan in plain Python. Nothing here is shared with the compiled evaluator."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from nsga_core._typing import Floats
from nsga_core.models.base.places import EARTH_RADIUS_KM
from nsga_core.models.base.report import Report
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import Route, RoutingPlan

_ROUNDINGS: dict[str, Callable[[float], float]] = {
    "none": float,
    "nearest": lambda value: math.floor(value + 0.5),
    "up": math.ceil,
    "down": math.floor,
}


class Roads:
    """Distance and time between places, numbered customers first, then depots, then sites."""

    def __init__(self, data: RoutingData) -> None:
        self._data = data
        planar, geographic = data._planar, data._geographic
        self._on_sphere = geographic is not None
        points = planar if geographic is None else geographic
        self._points = [] if points is None else points.tolist()
        self._round = _ROUNDINGS[data.rounding]

    def distance(self, a: int, b: int) -> float:
        if self._data.distance is not None:
            return float(self._data.distance[a, b])
        (ax, ay), (bx, by) = self._points[a], self._points[b]
        if self._on_sphere:
            ax, ay, bx, by = map(math.radians, (ax, ay, bx, by))
            haversine = math.sin((by - ay) / 2) ** 2
            haversine += math.cos(ay) * math.cos(by) * math.sin((bx - ax) / 2) ** 2
            direct = 2 * math.asin(min(math.sqrt(haversine), 1)) * EARTH_RADIUS_KM
        else:
            direct = math.sqrt((ax - bx) * (ax - bx) + (ay - by) * (ay - by))
        return self._round(direct * self._data.distance_scale)

    def matrices(self) -> tuple[Floats, Floats]:
        """The distance and the time between all places."""
        data, places = self._data, range(len(self._data.places))
        distance = np.array([[self.distance(a, b) for b in places] for a in places], float)
        return distance, distance / data.speed if data.time is None else data.time

    def path(self, route: Route) -> list[int]:
        data = self._data
        home, first_site = len(data.customers) + route.depot, len(data.customers) + len(data.depots)
        path = [home, *route.customers, *(first_site + site for site in route.sites)]
        return [*path, home] if route.fleet == "internal" or not data.sites else path

    def along(self, path: list[int]) -> tuple[list[float], list[float]]:
        """The distance and the time of each leg."""
        distances, matrix = [self.distance(a, b) for a, b in pairwise(path)], self._data.time
        if matrix is None:
            return distances, [distance / self._data.speed for distance in distances]
        return distances, [float(matrix[a, b]) for a, b in pairwise(path)]


def check_positions(data: RoutingData, plan: RoutingPlan, report: Report) -> bool:
    """Whether all that the plan names exists."""
    report._exist("the plan", "site", plan.sites, data.sites)
    for number, route in enumerate(plan.routes):
        report._exist(f"route {number}", "depot", [route.depot], data.depots)
        report._exist(f"route {number}", "customer", route.customers, data.customers)
        report._exist(f"route {number}", "site", route.sites, data.sites)
    return not report.violations


def check_plan(data: RoutingData, plan: RoutingPlan, report: Report) -> None:
    if not check_positions(data, plan, report):
        return
    check_structure(data, plan, report)

    roads = Roads(data)
    costs, lengths = [], [0.0]
    by_depot = defaultdict(list)
    for number, route in enumerate(plan.routes):
        cost, length, load = _check_route(data, roads, route, f"route {number}", report)
        costs.append(cost)
        lengths.append(length)
        by_depot[route.depot].append(load)
    for depot, loads in by_depot.items():
        name = f"depot {data.depots[depot]!r}"
        costs.append(float(data.depot_cost[depot]))
        report.at_most(f"{name}: the number of vehicles", len(loads), data.max_vehicles[depot])
        report.at_most(f"{name}: the load", math.fsum(loads), data.max_load[depot])
    internal = sum(route.fleet == "internal" for route in plan.routes)
    report.at_most("the number of internal vehicles", internal, data.max_internal_vehicles)
    for waste, site in enumerate(plan.sites[: len(data.waste_types)]):
        costs.append(float(data.site_cost[site, waste]))

    report.objectives["cost"] = math.fsum(costs)
    if plan.sites:
        first_site = len(data.customers) + len(data.depots)
        gaps = [
            roads.distance(customer, first_site + site)
            for site in set(plan.sites)
            for customer in range(len(data.customers))
        ]
        report.objectives |= {"separation": float(min(gaps)), "total_separation": math.fsum(gaps)}
    report.objectives["longest_route"] = max(lengths)


def check_structure(data: RoutingData, plan: RoutingPlan, report: Report) -> None:
    needed = len(data.waste_types) if data.sites else 0
    if len(plan.sites) != needed:
        report.fail(f"the plan opens {len(plan.sites)} sites, but needs {needed}, one per type")
    for site, types in Counter(plan.sites).items():
        if types > 1:
            report.fail(f"site {data.sites[site]!r} takes {types} waste types")
    visits = Counter(customer for route in plan.routes for customer in route.customers)
    for customer, name in enumerate(data.customers):
        if visits[customer] != 1:
            fault = f"is visited {visits[customer]} times" if visits[customer] else "is on no route"
            report.fail(f"customer {name!r} {fault}")
    for number, route in enumerate(plan.routes):
        if not route.customers:
            report.fail(f"route {number} serves no customer")
        if sorted(route.sites) != sorted(plan.sites):
            report.fail(f"route {number} visits sites {route.sites}, but {plan.sites} are open")
        if route.fleet not in ("internal", "external"):
            report.fail(f"route {number} has the unknown fleet {route.fleet!r}")
        if route.fleet == "external" and data.external_fixed_cost is None:
            report.fail(f"route {number} is external, but the instance has no external fleet")


def _check_route(
    data: RoutingData, roads: Roads, route: Route, name: str, report: Report
) -> tuple[float, float, float]:
    """The route's cost, length and load."""
    distances, times = roads.along(roads.path(route))

    loads, loading = [], 0.0
    for waste, waste_name in enumerate(data.waste_types):
        amounts = data.demand[route.customers, waste].tolist()
        rates = data.loading_time[route.customers, waste].tolist()
        loads.append(math.fsum(amounts))
        loading += math.fsum(amount * rate for amount, rate in zip(amounts, rates, strict=True))
        report.at_most(f"{name}: the load of {waste_name!r}", loads[-1], data.capacity[waste])
    length, travel = math.fsum(distances), math.fsum(times)
    collection = math.fsum(times[: len(route.customers)]) + loading
    duration = travel + loading + math.fsum(data.service_time[route.customers].tolist())
    report.at_most(f"{name}: the length", length, data.max_route_length)
    report.at_most(f"{name}: the collection time", collection, data.max_collection_time)
    report.at_most(f"{name}: the duration", duration, data.max_route_duration)
    fixed = data.internal_fixed_cost if route.fleet == "internal" else data.external_fixed_cost
    return (fixed or 0) + data.cost_per_time * travel, length, math.fsum(loads)
