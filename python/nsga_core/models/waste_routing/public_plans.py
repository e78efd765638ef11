"""The formats in which solutions of the public benchmarks are published."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import TypeAlias

import numpy as np

from nsga_core._errors import InputError
from nsga_core.io.numbers import is_number, numbered_lines, to_count, to_number
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import Route, RoutingPlan

Lines: TypeAlias = list[tuple[int, list[str]]]
#: The routes, and the stated cost with its line.
Content: TypeAlias = tuple[list[Route], tuple[str, int] | None]
_MOST_LISTED_VEHICLES = 100_000
_VRPLIB_ROUTE = r"^[ \t]*Route[ \t]*#?[ \t]*\d+[ \t]*:"


@dataclass(kw_only=True)
class PublishedPlan(RoutingPlan):
    last_digit: float = field(default=0.0, repr=False)
    is_vrplib: bool = field(default=False, repr=False)

    def _leeway(self) -> float:
        return self.last_digit / 2


def read(data: RoutingData, text: str) -> RoutingPlan:
    formats: list[tuple[str, Callable[[Lines], Content]]] = [
        (r"^[ \t]*Location:", _read_he),
        (_VRPLIB_ROUTE, partial(_read_vrplib, data)),
        (r"^[ \t]*V[ \t]+\d", _read_prodhon),
        (r"\A\s*[\d.]+[ \t]*\n\s*\d+[ \t]+\d+[ \t]+[\d.]+[ \t]", _read_cordeau),
    ]
    for pattern, reader in formats:
        if re.search(pattern, text, re.MULTILINE | re.IGNORECASE):
            routes, cost = reader(numbered_lines(text))
            routes = [route for route in routes if route.customers]
            if cost is None:
                return RoutingPlan(routes=routes)
            stated = to_number(*cost)
            digit = 10.0 ** min(int(Decimal(cost[0]).as_tuple().exponent), 300)
            return PublishedPlan(
                objectives={"cost": stated},
                routes=routes,
                last_digit=digit,
                is_vrplib=pattern == _VRPLIB_ROUTE,
            )
    raise InputError("is neither a JSON plan nor a solution in one of the public formats")


def _route(depot: int, words: list[str], line: int, first: int) -> Route:
    customers = [to_count(word, line, "a customer", first) - first for word in words]
    return Route(depot=depot, customers=customers)


def _read_vrplib(data: RoutingData, lines: Lines) -> Content:
    """With vehicle types, route k is that of vehicle k, and the depots take the first numbers."""
    routes, cost = [], None
    first, vehicles = len(data.depots) if data.vehicle_types else 1, np.cumsum(data.vehicle_count)
    for line, words in lines:
        if words[0].lower().startswith("route") and ":" in (joined := " ".join(words)):
            title, _, customers = joined.partition(":")
            routes.append(route := _route(0, customers.split(), line, first))
            if not (data.vehicle_types and route.customers):
                continue
            vehicle = to_count(title[len("route") :].strip("# "), line, "a route's number", 1)
            if vehicle > vehicles[-1] and len(vehicles) > 1:
                raise InputError(f"line {line}: there are only {vehicles[-1]:.0f} vehicles")
            route.vehicle = int(np.searchsorted(vehicles[:-1], vehicle))
            route.depot = data._vehicles[route.vehicle].depot or 0
        elif words[0].lower().rstrip(":") == "cost":
            cost = words[-1], line
    return routes, cost


def _read_he(lines: Lines) -> Content:
    """He, Hao and Wu: `Location: k(load: ...)`, and then that depot's `Route` lines."""
    routes, depot = [], -1
    for line, words in lines:
        joined = " ".join(words)
        if found := re.match(r"Location: ?(\d{1,9})\b", joined, re.IGNORECASE):
            depot = int(found[1])
        elif words[0].lower() == "route":
            routes.append(_route(depot, joined.partition(")")[2].split(), line, 0))
    states_cost = len(lines) > 1 and is_number(lines[1][1][0])
    return routes, (lines[1][1][0], lines[1][0]) if states_cost else None


def _read_prodhon(lines: Lines) -> Content:
    """`V depot`, then the customers between two marks for the depot."""
    return [
        _route(to_count(words[1], line, "a depot", 1) - 1, words[3:-1], line, 1)
        for line, words in lines
        if words[0].upper() == "V" and len(words) > 1
    ], None


def _read_cordeau(lines: Lines) -> Content:
    """Depot, vehicle, duration and load; then customers, between zeros or after an end depot."""
    routes = []
    for line, words in lines[1:]:
        stops = words[5:-1] if words[4:5] == ["0"] == words[-1:] else words[5:]
        routes.append(_route(to_count(words[0], line, "a depot", 1) - 1, stops, line, 1))
    return routes, (lines[0][1][0], lines[0][0])


def to_vrplib(data: RoutingData, plan: RoutingPlan) -> str | None:
    """None if that format cannot hold the plan."""
    if data.sites or data.external_fixed_cost is not None or list(plan.objectives) != ["cost"]:
        return None
    if data._unloads_as_needed or data.break_duration:
        return None
    if len(data.depots) > 1 and not (data.vehicle_types and np.isfinite(data.vehicle_depot).all()):
        return None
    routes = [route.customers for route in plan.routes]
    if len(data.vehicle_types) > 1:
        if data.vehicle_count.sum() > _MOST_LISTED_VEHICLES:
            return None
        routes = []
        for position, count in enumerate(data.vehicle_count.astype(int).tolist()):
            own = [route.customers for route in plan.routes if route.vehicle == position]
            if len(own) > count:
                return None
            routes += own + [[]] * (count - len(own))
    lines = [
        f"Route #{number}: {' '.join(str(customer + len(data.depots)) for customer in customers)}"
        for number, customers in enumerate(routes, 1)
    ]
    return "\n".join([*lines, f"Cost {plan.objectives['cost']:.12g}", ""])
