"""VRPLIB and TSPLIB files. The vrplib package parses them, once we have refused what is faulty."""

import re
from itertools import groupby
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.io.numbers import is_number, numbered_lines, to_count, to_number
from nsga_core.models.base.schema import NO_LIMIT, numbered
from nsga_core.models.waste_routing import public_weights

_ARCS: dict[str, dict[str, Any]] = {
    "EUC_2D": {"rounding": "nearest"},
    "CEIL_2D": {"rounding": "up"},
    "FLOOR_2D": {"rounding": "down"},
    "EXACT_2D": {"rounding": "nearest", "distance_scale": 1000},
    "EXPLICIT": {},
    **{kind: {} for kind in public_weights.FORMULAS},
}
_IGNORED = {"NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE"}
_WORDS = {"TYPE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"}
_TYPES = ("CVRP", "ACVRP", "DCVRP", "MDVRP", "VRPTW", "CVRPTW", "MDVRPTW", "HFVRP", "HFVRPTW")
_TOURS = ("TSP", "ATSP")
# What is given for all vehicles, or for each in a section, with the field of a vehicle type.
_OF_VEHICLES = {
    "CAPACITY": "vehicle_capacity",
    "VEHICLES_DEPOT": "vehicle_depot",
    "VEHICLES_FIXED_COST": "vehicle_fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_distance",
    "VEHICLES_MAX_DURATION": "vehicle_max_duration",
    "VEHICLES_MAX_DISTANCE": "vehicle_max_length",
}
_NUMBERS = {"DIMENSION", "VEHICLES", "DISTANCE", "SERVICE_TIME", *_OF_VEHICLES}
# The sections, with the numbers that follow the node's or the vehicle's on each line.
_SECTIONS = {"NODE_COORD": 2, "DISPLAY_DATA": 2, "DEMAND": 1, "SERVICE_TIME": 1, "TIME_WINDOW": 2}
_SECTIONS |= dict.fromkeys(_OF_VEHICLES, 1)
_FREE_SECTIONS = {"DEPOT", "EDGE_WEIGHT"}


def is_vrplib(text: str) -> bool:
    return re.search(r"^[ \t]*DIMENSION[ \t]*:", text, re.MULTILINE | re.IGNORECASE) is not None


def _split(text: str) -> tuple[dict[str, str], dict[str, list[tuple[int, list[str]]]]]:
    """The settings, and the lines of each section."""
    settings: dict[str, str] = {}
    sections: dict[str, list[tuple[int, list[str]]]] = {}
    rows = None
    for line, words in numbered_lines(text):
        if is_number(words[0]) and rows is not None:
            rows.append((line, words))
            continue
        key, colon, value = (part.strip() for part in " ".join(words).upper().partition(":"))
        name = key.removesuffix("_SECTION")
        if key == "EOF":
            break
        if key in _IGNORED or key.startswith("#"):
            continue
        if name in settings or name in sections:
            raise InputError(f"line {line}: {name} appears twice")
        if name != key and (name in _SECTIONS or name in _FREE_SECTIONS):
            rows = sections[name] = []
        elif colon and key in _WORDS | _NUMBERS:
            settings[key] = str(to_number(value, line)) if key in _NUMBERS else value.split(" ")[0]
            if key == "TYPE":
                _require_modelled(key, settings[key], (*_TYPES, *_TOURS))
        else:
            fault = "is not modelled" if colon or name != key else "is not expected here"
            raise InputError(f"line {line}: {key[:40]!r} {fault}")
    return settings, sections


def _require_modelled(key: str, value: str, known: tuple[str, ...]) -> None:
    if value not in known:
        raise InputError(f"{key} {value} is not modelled; {', '.join(known)} are")


def _tidy(text: str) -> tuple[str, Floats | None]:
    """The same instance with one spelling and its nodes in order, and apart any matrix."""
    settings, sections = _split(text)
    explicit = settings.get("EDGE_WEIGHT_TYPE") == "EXPLICIT"
    is_tour = settings.setdefault("TYPE", _TYPES[0]) in _TOURS
    for name in ("DIMENSION", *["CAPACITY"] * (not is_tour), "EDGE_WEIGHT_TYPE"):
        if name not in settings and name not in sections:
            raise InputError(f"{name} is missing")
    for key, known in (
        ("EDGE_WEIGHT_TYPE", tuple(_ARCS)),
        ("EDGE_WEIGHT_FORMAT", public_weights.MATRIX_FORMS if explicit else ("FUNCTION",)),
    ):
        _require_modelled(key, settings.setdefault(key, known[0]), known)
    for name in ("EDGE_WEIGHT" if explicit else "NODE_COORD", *["DEMAND", "DEPOT"] * (not is_tour)):
        if not sections.get(name):
            raise InputError(f"{name}_SECTION is missing; the file may be cut short")
    matrix = None
    if settings["TYPE"].endswith("TW") and "TIME_WINDOW" not in sections:
        raise InputError("TIME_WINDOW_SECTION is missing; the file may be cut short")
    size = to_count(settings["DIMENSION"], 1, "DIMENSION", 2)
    lines = [f"{key}: {value}" for key, value in settings.items()]
    for name, rows in sections.items():
        values = [[to_number(word, line) for word in words] for line, words in rows]
        flat = [value for row in values for value in row]
        if name in _OF_VEHICLES:
            if "VEHICLES" not in settings:
                raise InputError(f"{name}_SECTION needs VEHICLES, the number of vehicles")
            count = to_count(settings["VEHICLES"], 1, "VEHICLES", 1)
            _require_each("vehicle", name, rows, "VEHICLES", count, 1)
            values.sort()
        elif name in _SECTIONS:
            has_depth = name == "NODE_COORD" and settings["EDGE_WEIGHT_TYPE"].endswith("3D")
            _require_each("node", name, rows, "DIMENSION", size, _SECTIONS[name] + has_depth)
            values.sort()
        elif name == "DEPOT":
            values = [[v] for v in flat if v != -1]
            if not values or any(v != int(v) or not 1 <= v <= size for (v,) in values):
                raise InputError(f"line {rows[0][0]}: depots must be nodes from 1 to {size}")
        elif explicit:
            matrix = public_weights.full_matrix(settings["EDGE_WEIGHT_FORMAT"], flat, size)
            continue
        else:
            raise InputError(f"EDGE_WEIGHT_SECTION has {len(flat)} values, not 0")
        lines += [f"{name}_SECTION", *(" ".join(map(repr, row)) for row in values)]
    return "\n".join(lines), matrix


def _require_each(
    kind: str, name: str, rows: list[tuple[int, list[str]]], key: str, size: int, width: int
) -> None:
    seen = set()
    for line, words in rows:
        node = to_count(words[0], line, f"a {kind}", 1)
        if len(words) != 1 + width:
            raise InputError(f"line {line}: expected {1 + width} numbers, not {len(words)}")
        if node > size or node in seen:
            fault = "appears twice" if node in seen else f"is beyond {key} {size}"
            raise InputError(f"line {line}: {kind} {node} {fault}")
        seen.add(node)
    if len(seen) < size:
        raise InputError(f"{name}_SECTION has {len(seen)} {kind}s, but {key} is {size}")


def read_vrplib(text: str) -> dict[str, Any]:
    from vrplib.parse import parse_vrplib

    tidy, matrix = _tidy(text)
    file = parse_vrplib(tidy, compute_edge_weights=False)
    size, kind = int(file["dimension"]), file["edge_weight_type"]
    if file["type"] in _TOURS:
        file = {"depot": [0], "demand": np.zeros(size), "capacity": NO_LIMIT, "vehicles": 1} | file
    if kind in public_weights.FORMULAS:
        matrix = public_weights.computed_matrix(kind, file["node_coord"].astype(float))
    depots = np.unique(file["depot"]).astype(int)
    customers = np.setdiff1d(np.arange(size), depots)
    if file["demand"][depots].any():
        raise InputError("a depot has a demand, which is not modelled")
    fields = _ARCS[kind] | {
        "waste_types": ("load",),
        "customers": [str(node + 1) for node in customers],
        "depots": [str(node + 1) for node in depots],
        "demand": file["demand"][customers, None],
        "service_time": np.broadcast_to(file.get("service_time", 0), size)[customers],
        "max_route_duration": file.get("distance") or NO_LIMIT,
    }
    fields |= _fleet(file, depots)
    if "time_window" in file:
        fields["customer_earliest"], fields["customer_latest"] = file["time_window"][customers].T
        fields["depot_earliest"], fields["depot_latest"] = file["time_window"][depots].T
    if matrix is not None:
        order = np.concatenate((customers, depots))
        fields["distance"] = matrix[np.ix_(order, order)]
    if (points := file.get("node_coord", file.get("display_data"))) is not None:
        keys = "x", "y"
        if kind == "GEO" and (np.abs(points) < (89, 359)).all():
            keys, points = ("latitude", "longitude"), public_weights.degrees(points)
        for key, values in zip(keys, points.T, strict=False):
            fields |= {f"customer_{key}": values[customers], f"depot_{key}": values[depots]}
    return fields


def _fleet(file: dict[str, Any], depots: Any) -> dict[str, Any]:
    """Like vehicles in a row form a type, so that the counts still tell each vehicle's type."""
    given = {field: file[key.lower()] for key, field in _OF_VEHICLES.items() if key.lower() in file}
    if "vehicle_max_duration" in given and file.get("distance"):
        raise InputError("DISTANCE and VEHICLES_MAX_DURATION both limit the duration; keep one")
    if list(given) == ["vehicle_capacity"] and np.size(file["capacity"]) == 1:
        capacity = np.ravel(file["capacity"])
        return {"capacity": capacity, "max_internal_vehicles": file.get("vehicles")}
    rows = np.column_stack(np.broadcast_arrays(*map(np.ravel, given.values()))).tolist()
    runs = [(row, len(list(alike))) for row, alike in groupby(rows)]
    fields = dict(zip(given, np.array([row for row, _ in runs], float).T, strict=True))
    fields["vehicle_capacity"] = fields["vehicle_capacity"][:, None]
    if "vehicle_depot" in fields:
        for node in np.setdiff1d(fields["vehicle_depot"], depots + 1):
            raise InputError(f"VEHICLES_DEPOT names node {node:g}, which is no depot")
        fields["vehicle_depot"] = np.searchsorted(depots + 1, fields["vehicle_depot"])
    return {
        "vehicle_types": numbered("V", len(runs)),
        "vehicle_count": [count for _, count in runs] if len(rows) > 1 else file.get("vehicles"),
        "cost_per_time": 0,
        "cost_per_distance": 1,
        **fields,
    }
