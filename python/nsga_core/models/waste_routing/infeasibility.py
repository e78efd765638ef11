"""Reasons why no plan can be feasible. None of them holds for an instance that has a plan."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from nsga_core._errors import counted
from nsga_core._typing import Floats
from nsga_core.models.base.places import EARTH_RADIUS_KM
from nsga_core.models.base.report import exceeds, number, within
from nsga_core.models.waste_routing.data import RoutingData, Vehicle

_AS_NEEDED = 'set unloading to "as-needed"'


def reasons(data: RoutingData) -> Iterator[str]:
    yield from _too_many_existing(data)
    if data.sites:
        yield from _sites_too_small(data)
    if data.sites and not data._unloads_as_needed:
        yield from _no_site_for_each_type(data)
    yield from _customer_too_large(data)
    yield from _customer_out_of_reach(data)
    yield from _fleet_too_small(data)


def _too_many_existing(data: RoutingData) -> Iterator[str]:
    for group, existing, limit in (
        ("depots", data.depot_existing, data.max_open_depots),
        ("sites", data.site_existing, data.max_open_sites),
    ):
        if existing.sum() > limit:
            found = counted(int(existing.sum()), f"existing {group}")
            yield f"the instance has {found}, but max_open_{group} is {number(limit)}"


def _sites_too_small(data: RoutingData) -> Iterator[str]:
    usable = np.isfinite(data.site_cost)
    if data.site_existing.sum() >= data.max_open_sites:
        usable &= data.site_existing[:, None]
    most = int(min(data.max_open_sites, len(data.sites))) if data._unloads_as_needed else 1
    for waste, name in enumerate(data.waste_types):
        total = data.demand[:, waste].sum()
        if data._unloads_as_needed and total == 0:
            continue
        room = np.sort(data.max_intake[usable[:, waste], waste])[::-1][:most].sum()
        if np.isinf(data.site_cost[:, waste]).all():
            yield f"no site takes {name!r}"
        elif not usable[:, waste].any():
            yield f"max_open_sites leaves no room for a site that takes {name!r}"
        elif exceeds(total, room):
            yield (
                f"demand for {name!r}, {number(total)}, exceeds the max_intake of the sites that "
                f"can be open for it, {number(room)}"
            )


def _no_site_for_each_type(data: RoutingData) -> Iterator[str]:
    types, remedy = len(data.waste_types), f"; to let a site take several, {_AS_NEEDED}"
    need = f"{types} waste types need a site each"
    if len(data.sites) < types:
        yield f"{need}, but the instance has {counted(len(data.sites), 'sites')}{remedy}"
    if data.max_open_sites < types:
        yield f"{need}, but max_open_sites is {number(data.max_open_sites)}{remedy}"
    takes = np.isfinite(data.site_cost) & within(data.demand.sum(axis=0), data.max_intake)
    if (waste := _unmatched([np.flatnonzero(column).tolist() for column in takes.T])) is not None:
        yield f"{need}, and none that takes {data.waste_types[waste]!r} is left for it{remedy}"
    existing = np.flatnonzero(data.site_existing)
    if (site := _unmatched([np.flatnonzero(row).tolist() for row in takes[existing]])) is not None:
        yield (
            f"no waste type is left for the existing site {data.sites[existing[site]]!r}; "
            f"to let a type go to several sites, {_AS_NEEDED}"
        )


def _unmatched(options: list[list[int]]) -> int | None:
    """The first row that a maximum matching cannot give an option of its own."""
    holder: dict[int, int] = {}

    def augment(row: int, seen: set[int]) -> bool:
        for option in options[row]:
            if option not in seen:
                seen.add(option)
                if option not in holder or augment(holder[option], seen):
                    holder[option] = row
                    return True
        return False

    return next((row for row in range(len(options)) if not augment(row, set())), None)


def _available(data: RoutingData) -> list[Vehicle]:
    """The vehicles of which there are any. If there are none, `_fleet_too_small` says so."""
    return [v for v in data._vehicles if v.count and v.max_stops] or list(data._vehicles)


def _beyond(
    data: RoutingData, what: str, values: Floats, limit_name: str, limit: float
) -> Iterator[str]:
    worst = int(values.argmax())
    if exceeds(values[worst], limit):
        yield (
            f"customer {data.customers[worst]!r}: {what}, {number(values[worst])}, "
            f"exceeds {limit_name}, {number(limit)}"
        )


def _customer_too_large(data: RoutingData) -> Iterator[str]:
    vehicles, total = _available(data), data.demand.sum(axis=1)
    name = "the largest vehicle capacity" if data.vehicle_types else "the vehicle capacity"
    for t, waste in enumerate(data.waste_types):
        largest = max(vehicle.capacity[t] for vehicle in vehicles)
        yield from _beyond(data, f"demand for {waste!r}", data.demand[:, t], name, largest)
    if data.max_vehicles.any():
        largest = data.max_load[data.max_vehicles > 0].max()
        yield from _beyond(data, "demand", total, "every depot's max_load", largest)
    fits = np.zeros(len(total), bool)
    for vehicle in vehicles:
        has_room = within(data.demand, np.array(vehicle.capacity)).all(axis=1)
        fits |= has_room & within(total, vehicle.max_daily_load)
    for customer in np.flatnonzero(~fits):
        yield (
            f"customer {data.customers[customer]!r}: no one vehicle type has the capacity and "
            "the max_daily_load for all of its demand"
        )


def _customer_out_of_reach(data: RoutingData) -> Iterator[str]:
    vehicles, (out, back) = _available(data), _least_travel(data, data.distance)
    if data.time is not None:
        time_out, time_back = _least_travel(data, data.time)
    elif data.rounding == "dimacs":
        time_out, time_back = np.zeros((2, len(out)))
    else:
        time_out, time_back = out / data._speed, back / data._speed
    for way, direction in ((out + time_out, "there from a depot"), (back + time_back, "back")):
        for customer in np.flatnonzero(np.isinf(way)):
            yield f"customer {data.customers[customer]!r}: no road leads {direction}"
    loading = (data.demand * data.loading_time).sum(axis=1)
    length = max(vehicle.max_route_length for vehicle in vehicles)
    duration = max(vehicle.max_route_duration for vehicle in vehicles)
    service = loading + data.service_time
    for what, values, name, limit in (
        ("shortest route", out + back, "max_route_length", length),
        (
            "least collection time",
            time_out + loading,
            "max_collection_time",
            data.max_collection_time,
        ),
        ("least route duration", time_out + service + time_back, "max_route_duration", duration),
    ):
        yield from _beyond(data, what, values, name, limit)

    shown, arrival = data._shown_time, data.depot_earliest.min() + time_out
    for customer in np.flatnonzero(~within(arrival, data.customer_latest)):
        yield (
            f"customer {data.customers[customer]!r}: no vehicle can arrive before "
            f"{shown(arrival[customer])}, but its latest time is "
            f"{shown(data.customer_latest[customer])}"
        )
    served = np.maximum(arrival, data.customer_earliest) + service
    deadlines = []
    if all(vehicle.returns for vehicle in vehicles):
        deadlines.append(("be back", "depot", served + time_back, data.depot_latest.max()))
    if data.sites:
        loaded = np.where(data.demand.any(axis=1), served, 0)
        deadlines.append(("unload", "site", loaded, data.site_latest.max()))
    for action, kind, times, closing in deadlines:
        for customer in np.flatnonzero(~within(times, closing)):
            yield (
                f"customer {data.customers[customer]!r}: its vehicle cannot {action} before "
                f"{shown(times[customer])}, but the last {kind} closes at {shown(closing)}"
            )


def _least_travel(data: RoutingData, matrix: Floats | None) -> tuple[Floats, Floats]:
    """Lower bounds on the way before and after each customer, by a matrix or by coordinates."""
    n, places = len(data.customers), np.arange(len(data.places))
    depots, sites = places[n : n + len(data.depots)], places[n + len(data.depots) :]
    outward: Callable[[np.ndarray], Floats]
    if matrix is not None and data._further_rules:
        outward, homeward = partial(_shortest_paths, matrix), partial(_shortest_paths, matrix.T)
    elif (
        matrix is None
        # Rounding down can make a detour shorter than the direct way.
        and data.rounding in ("none", "up")
        and (data._planar is not None or data._further_rules)
    ):
        outward = homeward = partial(_direct_distances, data)
    else:
        return np.zeros(n), np.zeros(n)
    out = outward(depots)[:n]
    if all(vehicle.returns for vehicle in data._vehicles):
        return out, homeward(depots)[:n]
    if not data.sites:
        return out, np.zeros(n)
    must_unload = data.demand.any(axis=1) | (not data._unloads_as_needed)
    return out, np.where(must_unload, homeward(sites)[:n], 0)


def _direct_distances(data: RoutingData, sources: np.ndarray) -> Floats:
    """From the nearest source to each place."""
    least, planar = np.full(len(data.places), np.inf), data._planar
    if planar is not None:
        order = 1 if data.metric == "manhattan" else 2
        for source in planar[sources]:
            np.minimum(least, np.linalg.norm(planar - source, order, axis=1), out=least)
    elif (degrees := data._geographic) is not None:
        east, north = np.radians(degrees).T
        for source in sources:
            haversine = (
                np.sin((east - east[source]) / 2) ** 2 * np.cos(north) * np.cos(north[source])
            )
            haversine += np.sin((north - north[source]) / 2) ** 2
            arcs = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))
            np.minimum(least, arcs, out=least)
    return np.asarray(least * data.distance_scale)


def _shortest_paths(matrix: Floats, sources: np.ndarray) -> Floats:
    """From the nearest source to each place, by Dijkstra's algorithm."""
    least, settled = np.full(len(matrix), np.inf), np.zeros(len(matrix))
    least[sources] = 0
    for _ in range(len(matrix)):
        place = (least + settled).argmin()
        settled[place] = np.inf
        np.minimum(least, least[place] + matrix[place], out=least)
    return least


def _fleet_too_small(data: RoutingData) -> Iterator[str]:
    vehicles = [vehicle for vehicle in data._vehicles if vehicle.count and vehicle.max_stops]
    most_depots = int(min(data.max_open_depots, len(data.depots)))
    routes = np.sort(data.max_vehicles)[::-1][:most_depots].sum()
    routes = min(routes, sum(vehicle.count for vehicle in vehicles))
    if routes == 0:
        yield "the limits allow no vehicle at all"
        return

    def at_most(limits: list[float]) -> float:
        """The sum of a limit over as many of the best vehicles as there can be routes."""
        left, total = routes, 0.0
        for limit, count in sorted(zip(limits, (v.count for v in vehicles), strict=True))[::-1]:
            if (used := min(left, count)) > 0 and limit > 0:
                total += used * limit
                left = 0 if used == math.inf else left - used
        return total

    fleet = counted(int(routes), "vehicles") if routes < math.inf else "the vehicles"
    for t, waste in enumerate(() if data._unloads_as_needed else data.waste_types):
        total, room = data.demand[:, t].sum(), at_most([v.capacity[t] for v in vehicles])
        if exceeds(total, room):
            yield (
                f"demand for {waste!r}, {number(total)}, exceeds the {number(room)} that {fleet} "
                f"can carry; to let a vehicle unload and carry on, {_AS_NEEDED}"
            )
    total = data.demand.sum()
    room = np.sort(data.max_load[data.max_vehicles > 0])[::-1][:most_depots].sum()
    if exceeds(total, room):
        yield f"demand, {number(total)}, exceeds the depots' max_load, {number(room)}"
    service = (data.demand * data.loading_time).sum() + data.service_time.sum()
    for what, need, key in (
        ("demand", total, "max_daily_load"),
        ("the number of customers", len(data.customers), "max_stops"),
        ("the customers' service time", service, "max_route_duration"),
    ):
        room = at_most([getattr(vehicle, key) for vehicle in vehicles])
        if data._further_rules and exceeds(need, room):
            yield f"{what}, {number(need)}, exceeds the {number(room)} that {key} allows {fleet}"
