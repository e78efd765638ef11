"""Reasons why no plan can be feasible. None of them holds for an instance that has a plan."""

from collections.abc import Iterator

import numpy as np

from nsga_core._typing import Floats
from nsga_core.models.base.instance import counted
from nsga_core.models.base.report import exceeds, number
from nsga_core.models.waste_routing.data import RoutingData


def reasons(data: RoutingData) -> Iterator[str]:
    if 0 < len(data.sites) < len(data.waste_types):
        yield (
            f"{len(data.waste_types)} waste types need a site each, "
            f"but the instance has {counted(len(data.sites), 'sites')}"
        )
    yield from _customer_too_demanding(data)
    yield from _fleet_too_small(data)


def _customer_too_demanding(data: RoutingData) -> Iterator[str]:
    loading = (data.demand * data.loading_time).sum(axis=1)
    out, back = _least_travel(data)
    largest_depot = data.max_load.max(where=data.max_vehicles > 0, initial=0)
    needs = [
        (f"demand for {waste!r}", data.demand[:, t], "the vehicle capacity", data.capacity[t])
        for t, waste in enumerate(data.waste_types)
    ]
    if data.max_vehicles.any():
        needs.append(("demand", data.demand.sum(axis=1), "every depot's max_load", largest_depot))
    pace = 1 / data.speed if data.time is None else 0
    duration = (out + back) * pace + loading + data.service_time
    needs += [
        ("shortest route", out + back, "max_route_length", data.max_route_length),
        (
            "least collection time",
            out * pace + loading,
            "max_collection_time",
            data.max_collection_time,
        ),
        ("least route duration", duration, "max_route_duration", data.max_route_duration),
    ]
    for what, values, limit_name, limit in needs:
        worst = int(values.argmax())
        if exceeds(values[worst], limit):
            yield (
                f"customer {data.customers[worst]!r}: {what}, {number(values[worst])}, "
                f"exceeds {limit_name}, {number(limit)}"
            )


def _least_travel(data: RoutingData) -> tuple[Floats, Floats]:
    """Lower bounds on the length of a route before and after each customer."""
    n, points = len(data.customers), data._planar
    out, back = np.zeros(n), np.zeros(n)
    # Only straight lines, not rounded down, are sure to allow no shortcut by way of others.
    if points is None or data.distance is not None or data.rounding in ("nearest", "down"):
        return out, back

    def nearest(places: Floats) -> Floats:
        least = np.full(n, np.inf)
        for place in places:
            np.minimum(least, np.hypot(*(points[:n] - place).T), out=least)
        return np.asarray(least * data.distance_scale)

    out = nearest(points[n : n + len(data.depots)])
    if data.sites and data.external_fixed_cost is not None:
        return out, nearest(points[-len(data.sites) :])
    return out, out


def _fleet_too_small(data: RoutingData) -> Iterator[str]:
    vehicles = data.max_vehicles.sum()
    if data.external_fixed_cost is None:
        vehicles = min(vehicles, data.max_internal_vehicles)
    if vehicles == 0:
        yield "the limits allow no vehicle at all"
    for waste, total, room in zip(data.waste_types, data.demand.sum(0), data.capacity, strict=True):
        if total > 0 and exceeds(total, vehicles * room):
            yield (
                f"demand for {waste!r}, {number(total)}, exceeds the {number(vehicles * room)} "
                f"that {counted(int(vehicles), 'vehicles')} can carry"
            )
    room = data.max_load[data.max_vehicles > 0].sum()
    if exceeds(data.demand.sum(), room):
        yield (f"demand, {number(data.demand.sum())}, exceeds the depots' max_load, {number(room)}")
