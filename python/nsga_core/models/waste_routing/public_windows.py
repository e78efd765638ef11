"""The plain-text formats with time windows: Solomon's, and that of Kim, Kim and Sahoo 2006."""

import re
from typing import Any

import numpy as np

from nsga_core._errors import InputError, note
from nsga_core._typing import Floats
from nsga_core.io.numbers import Numbers, is_number, numbered_lines, to_count, to_number

_FEET_IN_A_MILE = 5280
_LUNCH_BEGINS = {"break_earliest": 11 * 3600, "break_latest": 12 * 3600}
_KIMS_KINDS = ("depot", "customer", "site")
_KIMS_SETTINGS = ("the capacity", "the daily load", "the daily stops", "the lunch", "the speed")


def is_solomon(text: str) -> bool:
    pattern = r"^[ \t]*VEHICLES?\s+NUMBER[ \t]+CAPACITY\s"
    return re.search(pattern, text[:4000], re.MULTILINE | re.IGNORECASE) is not None


def is_kim(text: str) -> bool:
    return re.search(r'^[ \t"]*Stop_ID\b', text[:4000], re.MULTILINE | re.IGNORECASE) is not None


def _table(lines: list[tuple[int, list[str]]], columns: tuple[str, ...]) -> Floats:
    """Rows of numbers, each beginning with an id of its own."""
    first: dict[int, int] = {}
    for line, words in lines:
        if len(words) != len(columns):
            raise InputError(
                f"line {line}: expected {len(columns)} numbers ({', '.join(columns)}), "
                f"not {len(words)}"
            )
        if first.setdefault(name := to_count(words[0], line, "the id"), line) != line:
            raise InputError(f"line {line}: the id {name} repeats line {first[name]}")
    if not lines:
        raise InputError("there are no stops after the header; the file may be cut short")
    return Numbers(lines).take("the stops", len(lines), len(columns))


def _places(group: str, rows: Floats, windows: Floats) -> dict[str, Any]:
    return {
        f"{group}s": [str(int(name)) for name in rows[:, 0]],
        f"{group}_x": rows[:, 1],
        f"{group}_y": rows[:, 2],
        f"{group}_earliest": windows[:, 0],
        f"{group}_latest": windows[:, 1],
    }


def read_solomon(text: str) -> dict[str, Any]:
    lines = numbered_lines(text)
    fleet = 1 + next(k for k, (_, w) in enumerate(lines) if w[-1].upper() == "CAPACITY")
    if fleet == len(lines) or len(lines[fleet][1]) != 2:
        raise InputError(f"line {lines[fleet - 1][0]}: the NUMBER and CAPACITY must follow")
    line, (count, capacity) = lines[fleet]
    body = lines[fleet + 1 :]
    while body and body[0][1][0].upper().startswith("CUST"):
        del body[0]
    rows = _table(body, ("id", "x", "y", "demand", "ready time", "due date", "service time"))
    # Solutions name customers by their ids, which must therefore be their positions.
    for position in np.flatnonzero(rows[:, 0] != np.arange(len(rows))):
        raise InputError(f"line {body[position][0]}: expected id {position}")
    if rows[0, 3] or rows[0, 6]:
        raise InputError(f"line {body[0][0]}: the depot's demand and service time must be 0")
    return {
        "waste_types": ("load",),
        "capacity": to_number(capacity, line),
        "max_internal_vehicles": to_count(count, line, "the number of vehicles"),
        "demand": rows[1:, 3:4],
        "service_time": rows[1:, 6],
        **_places("customer", rows[1:], rows[1:, 4:6]),
        **_places("depot", rows[:1], rows[:1, 4:6]),
    }


def read_kim(text: str) -> dict[str, Any]:
    """In miles and seconds. The cost is the distance."""
    lines = numbered_lines(re.sub("//.*", "", text))
    header = next(k for k, (_, w) in enumerate(lines) if "stop_id" in "".join(w[:9]).lower())
    if header != len(_KIMS_SETTINGS):
        raise InputError(
            f"line {lines[header][0]}: the header must follow five lines, with "
            f"{', '.join(_KIMS_SETTINGS)}"
        )
    for (line, words), what in zip(lines, _KIMS_SETTINGS, strict=False):
        if len(words) > 1 and is_number(words[1]):
            raise InputError(f"line {line}: expected one number, {what}")
    capacity, daily_load, stops, lunch, speed = (to_number(w[0], n) for n, w in lines[:header])
    body = lines[header + 1 :]
    rows = _table(body, ("id", "x", "y", "earliest", "latest", "service", "load", "kind"))
    for row in np.flatnonzero(~np.isin(rows[:, 7], range(len(_KIMS_KINDS)))):
        raise InputError(f"line {body[row][0]}: the kind must be 0, 1 or 2, not {body[row][1][7]}")
    hours, minutes = np.divmod(rows[:, 3:5], 100)
    for row, column in np.argwhere(minutes >= 60)[:1]:
        note(
            f"line {body[row][0]}: {body[row][1][3 + column]} is no time as HHMM; it is read as "
            f"{hours[row, column]:.0f} hours and {minutes[row, column]:g} minutes, "
            "and any other such time likewise"
        )
    windows, customers, sites = 3600 * hours + 60 * minutes, rows[:, 7] == 1, rows[:, 7] == 2
    fields = {
        "unloading": "as-needed",
        "metric": "manhattan",
        "distance_scale": 1 / _FEET_IN_A_MILE,
        "time_unit": "seconds",
        "speed": speed,
        "waste_types": ("load",),
        "capacity": capacity,
        "demand": rows[customers, 6:7],
        "service_time": rows[customers, 5],
        "site_service_time": rows[sites, 5],
        "site_existing": True,
        "vehicle_types": ("truck",),
        "cost_per_time": 0,
        "cost_per_distance": 1,
        "max_daily_load": daily_load,
        "max_stops": stops,
        **({"break_duration": lunch, **_LUNCH_BEGINS} if lunch else {}),
    }
    for kind, group in enumerate(_KIMS_KINDS):
        fields |= _places(group, rows[rows[:, 7] == kind], windows[rows[:, 7] == kind])
    return fields
