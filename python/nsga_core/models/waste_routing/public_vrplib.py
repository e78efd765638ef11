"""VRPLIB instances. The vrplib package parses them; here we refuse what it would let pass."""

import re
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core.io.numbers import is_number, numbered_lines, to_count, to_number
from nsga_core.models.base.schema import NO_LIMIT

_ARCS: dict[str, dict[str, Any]] = {
    "EUC_2D": {"rounding": "nearest"},
    "CEIL_2D": {"rounding": "up"},
    "FLOOR_2D": {"rounding": "down"},
    "EXACT_2D": {"rounding": "nearest", "distance_scale": 1000},
    "EXPLICIT": {},
}
_IGNORED = {"NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE"}
_WORDS = {"TYPE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"}
_NUMBERS = {"DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME"}
# The sections, with the numbers that follow the node's on each line.
_SECTIONS = {"NODE_COORD": 2, "DISPLAY_DATA": 2, "DEMAND": 1, "SERVICE_TIME": 1}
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
            settings[key] = str(to_number(value, line)) if key in _NUMBERS else value
        else:
            fault = "is not modelled" if colon or name != key else "is not expected here"
            raise InputError(f"line {line}: {key[:40]!r} {fault}")
    return settings, sections


def _tidy(text: str) -> str:
    """The same instance with one spelling, and its nodes in order."""
    settings, sections = _split(text)
    explicit = settings.get("EDGE_WEIGHT_TYPE") == "EXPLICIT"
    for name in ("DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE"):
        if name not in settings:
            raise InputError(f"{name} is missing")
    for name in ("EDGE_WEIGHT" if explicit else "NODE_COORD", "DEMAND", "DEPOT"):
        if not sections.get(name):
            raise InputError(f"{name}_SECTION is missing; the file may be cut short")
    for key, known in (
        ("TYPE", ("CVRP", "ACVRP", "DCVRP", "MDVRP")),
        ("EDGE_WEIGHT_TYPE", tuple(_ARCS)),
        ("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", "LOWER_ROW") if explicit else ("FUNCTION",)),
    ):
        if settings.setdefault(key, known[0]) not in known:
            raise InputError(f"{key} {settings[key]} is not modelled; {', '.join(known)} are")
    size = to_count(settings["DIMENSION"], 1, "DIMENSION", 2)
    lines = [f"{key}: {value}" for key, value in settings.items()]
    for name, rows in sections.items():
        values = [[to_number(word, line) for word in words] for line, words in rows]
        flat = [value for row in values for value in row]
        if name in _SECTIONS:
            _require_each_node(name, rows, size)
            values.sort()
        elif name == "DEPOT":
            values = [[v] for v in flat if v != -1]
            if not values or any(v != int(v) or not 1 <= v <= size for (v,) in values):
                raise InputError(f"line {rows[0][0]}: depots must be nodes from 1 to {size}")
        else:
            full = settings["EDGE_WEIGHT_FORMAT"] == "FULL_MATRIX"
            needed, values = size * size if full else size * (size - 1) // 2, [flat]
            if len(flat) != needed or not explicit:
                raise InputError(
                    f"EDGE_WEIGHT_SECTION has {len(flat)} values, not {needed * explicit}"
                )
        lines += [f"{name}_SECTION", *(" ".join(map(repr, row)) for row in values)]
    return "\n".join(lines)


def _require_each_node(name: str, rows: list[tuple[int, list[str]]], size: int) -> None:
    seen = set()
    for line, words in rows:
        node = to_count(words[0], line, "a node", 1)
        if len(words) != 1 + _SECTIONS[name]:
            raise InputError(
                f"line {line}: expected {1 + _SECTIONS[name]} numbers, not {len(words)}"
            )
        if node > size or node in seen:
            fault = "appears twice" if node in seen else f"is beyond DIMENSION {size}"
            raise InputError(f"line {line}: node {node} {fault}")
        seen.add(node)
    if len(seen) < size:
        raise InputError(f"{name}_SECTION has {len(seen)} nodes, but DIMENSION is {size}")


def read_vrplib(text: str) -> dict[str, Any]:
    from vrplib.parse import parse_vrplib

    file = parse_vrplib(_tidy(text), compute_edge_weights=False)
    size = int(file["dimension"])
    depots = np.unique(file["depot"]).astype(int)
    customers = np.setdiff1d(np.arange(size), depots)
    if file["demand"][depots].any():
        raise InputError("a depot has a demand, which is not modelled")
    fields = _ARCS[file["edge_weight_type"]] | {
        "waste_types": ("load",),
        "capacity": file["capacity"],
        "customers": [str(node + 1) for node in customers],
        "depots": [str(node + 1) for node in depots],
        "demand": file["demand"][customers, None],
        "service_time": np.broadcast_to(file.get("service_time", 0), size)[customers],
        "max_internal_vehicles": file.get("vehicles"),
        "max_route_duration": file.get("distance") or NO_LIMIT,
    }
    if "edge_weight" in file:
        order = np.concatenate((customers, depots))
        fields["distance"] = file["edge_weight"].reshape(size, size)[np.ix_(order, order)]
    if (points := file.get("node_coord", file.get("display_data"))) is not None:
        fields["customer_x"], fields["customer_y"] = points[customers].T
        fields["depot_x"], fields["depot_y"] = points[depots].T
    return fields
