"""The public benchmark formats: Prodhon, Schneider, Akca, Cordeau, VRPLIB, Solomon and Kim."""

from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.io.numbers import Numbers, is_number, numbered_lines, to_count
from nsga_core.models.base.schema import NO_LIMIT, numbered
from nsga_core.models.waste_routing.public_vrplib import is_vrplib, read_vrplib
from nsga_core.models.waste_routing.public_windows import is_kim, is_solomon, read_kim, read_solomon

# The published costs need each arc rounded up, though the format's description says truncated.
_HUNDREDTHS = {"distance_scale": 100, "rounding": "up"}


def read(content: Any) -> dict[str, Any] | None:
    """The fields of an instance, or None if the content is in none of these formats."""
    if isinstance(content, dict) and "vehicle_capacity" in content:
        return _read_schneider(content)
    if not isinstance(content, str):
        return None
    if is_vrplib(content):
        return read_vrplib(content)
    if is_solomon(content):
        return read_solomon(content)
    if is_kim(content):
        return read_kim(content)
    lines = numbered_lines(content)
    header = lines[0][1]
    if not all(map(is_number, header)):
        return None
    if len(header) == 5 and [len(words) for _, words in lines[1:3]] == [3, 4]:
        return _read_akca(lines)
    if len(header) == 4:
        return _read_cordeau(lines)
    return _read_prodhon(lines) if len(header) == 1 or _has_prodhons_count(lines) else None


def leaves_rounding_open(content: Any) -> bool:
    """Whether costs for this format are published under several roundings."""
    return isinstance(content, str) and (is_vrplib(content) or is_solomon(content))


def _has_prodhons_count(lines: list[tuple[int, list[str]]]) -> bool:
    """With both counts on its first line, only its length tells it from an OR-Library file."""
    if len(lines[0][1]) != 2:
        return False
    (n, m), count = map(float, lines[0][1]), sum(len(words) for _, words in lines)
    return count == 5 + 3 * n + 4 * m != 2 + 2 * n + m * (n + 1)


def _fields(customers: Floats, demand: Any, depots: Floats, capacity: Any) -> dict[str, Any]:
    return {
        "waste_types": ("load",),
        "capacity": capacity,
        "customers": numbered("C", len(customers)),
        "customer_x": customers[:, 0],
        "customer_y": customers[:, 1],
        "demand": np.reshape(demand, (-1, 1)),
        "depots": numbered("D", len(depots)),
        "depot_x": depots[:, 0],
        "depot_y": depots[:, 1],
    }


def _read_prodhon(lines: list[tuple[int, list[str]]]) -> dict[str, Any]:
    numbers = Numbers(lines)
    n, m = numbers.count("the number of customers"), numbers.count("the number of depots")
    # Some files have two more numbers, of no use here, after each depot's coordinates.
    width = 4 if {len(words) for _, words in lines[2 : 2 + m]} == {4} else 2
    depots = numbers.take("the depots' coordinates", m, width)
    customers = numbers.take("the customers' coordinates", n, 2)
    capacity = numbers.take("the vehicle capacity")
    max_load = numbers.take("the depots' capacities", m)
    demand = numbers.take("the demands", n)
    costs = {
        "depot_cost": numbers.take("the opening costs", m),
        "internal_fixed_cost": numbers.take("the cost of a route"),
    }
    flag = numbers.count("the flag for real costs", 0)
    numbers.require_end()
    if flag > 1:
        raise InputError(f"line {lines[-1][0]}: the flag for real costs must be 0 or 1, not {flag}")
    fields = _fields(customers, demand, depots, capacity) | costs | {"max_load": max_load}
    return fields if flag else fields | _HUNDREDTHS


def _read_schneider(document: dict[str, Any]) -> dict[str, Any]:
    import msgspec

    class Place(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
        x: float
        y: float
        index: int = 0

    class Customer(Place):
        demand: float

    class Depot(Place):
        capacity: float
        costs: float

    class File(msgspec.Struct, forbid_unknown_fields=True):
        customers: list[Customer]
        depots: list[Depot]
        vehicle_capacity: float
        vehicle_costs: float
        name: str = ""
        type: str = ""

    try:
        file = msgspec.convert(document, File, strict=False)
    except msgspec.ValidationError as error:
        raise InputError(f"is not a Schneider instance: {error}") from None
    customers, depots = (
        np.reshape([(place.x, place.y) for place in places], (-1, 2))
        for places in (file.customers, file.depots)
    )
    demand = [customer.demand for customer in file.customers]
    return (
        _fields(customers, demand, depots, file.vehicle_capacity)
        | _HUNDREDTHS
        | {
            "max_load": [depot.capacity for depot in file.depots],
            "depot_cost": [depot.costs for depot in file.depots],
            "internal_fixed_cost": file.vehicle_costs,
        }
    )


def _read_akca(lines: list[tuple[int, list[str]]]) -> dict[str, Any]:
    numbers = Numbers(lines)
    n, m = numbers.count("the number of customers"), numbers.count("the number of depots")
    capacity, route_cost, unit_cost, *_ = numbers.take("the vehicles and the bounds", 5)
    flag = numbers.count("the flag for rounding", 0)
    customers, depots = numbers.take("the customers", n, 4), numbers.take("the depots", m, 6)
    numbers.require_end()
    if unit_cost:
        raise InputError(f"line {lines[0][0]}: a cost for each unit of demand is not modelled")
    if flag > 2:
        raise InputError(f"line {lines[1][0]}: the flag for rounding must be 0, 1 or 2, not {flag}")
    return _fields(customers[:, 1:], customers[:, 3], depots[:, 1:], capacity) | {
        "depot_cost": depots[:, 3],
        "max_load": depots[:, 4],
        "internal_fixed_cost": route_cost,
        "rounding": ("none", "up", "nearest")[flag],
    }


def _read_cordeau(lines: list[tuple[int, list[str]]]) -> dict[str, Any]:
    header = Numbers(lines[:1])
    kind, vehicles = header.count("the problem type", 0), header.count("the number of vehicles")
    n, m = header.count("the number of customers"), header.count("the number of depots")
    if kind != 2:
        raise InputError(
            f"line {lines[0][0]}: Cordeau's problem type {kind} is not modelled; only type 2 is, "
            "which has several depots and no periods or time windows"
        )
    if len(lines) != 1 + n + 2 * m:
        raise InputError(
            f"line {lines[-1][0]}: the file has {len(lines)} lines of data, but {n} customers and "
            f"{m} depots call for {1 + n + 2 * m}"
        )

    def table(rows: list[tuple[int, list[str]]], columns: str) -> Floats:
        width = len(columns.split())
        for line, words in rows:
            if len(words) < width:
                raise InputError(f"line {line}: expected the numbers {columns}")
        return Numbers([(line, words[:width]) for line, words in rows]).take("", len(rows), width)

    limits = table(lines[1 : 1 + m], "duration capacity")
    for (line, _), row in zip(lines[1:], limits, strict=False):
        if (row != limits[0]).any():
            raise InputError(f"line {line}: limits differ by depot, but all vehicles must be alike")
    for number, (line, words) in enumerate(lines[1 + m :], 1):
        if to_count(words[0], line, "the id") != number:
            raise InputError(f"line {line}: expected id {number}, not {words[0]}")
    customers = table(lines[1 + m : 1 + m + n], "id x y service demand")
    depots = table(lines[1 + m + n :], "id x y")
    return _fields(customers[:, 1:], customers[:, 4], depots[:, 1:], limits[0, 1]) | {
        "service_time": customers[:, 3],
        "max_vehicles": vehicles,
        "max_route_duration": limits[0, 0] or NO_LIMIT,
    }
