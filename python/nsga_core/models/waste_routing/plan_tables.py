"""A routing plan as tables in the user's names: its sites, and every stop with loads and times."""

import csv
import io
from collections import defaultdict
from itertools import pairwise
from typing import Any

from nsga_core._errors import InputError, note
from nsga_core.io.books import Book, Grids, grid
from nsga_core.io.clock_times import exact_clock
from nsga_core.io.sheets import as_text
from nsga_core.io.tables import label, name_index, unknown_name
from nsga_core.models.waste_routing.accounts import Accounts, Itinerary, stops_of
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.details import on_the_clock, summaries, vehicle_column
from nsga_core.models.waste_routing.plan import Route, RoutingPlan, Stop
from nsga_core.models.waste_routing.plan_names import names_of

_NOTHING = "(nothing)"
_SYNONYMS = {
    "route": ("tour", "round", "route no", "truck"),
    "place": ("name", "location", "customer", "bin", "address"),
    "stop": ("order", "sequence", "seq", "stop no", "stop number", "visit", "position"),
}


def to_tables(data: RoutingData, plan: RoutingPlan) -> Grids:
    """Those that the plan's details do not hold."""
    if len(plan.sites) > len(data.waste_types) and not data._unloads_as_needed:
        raise InputError(f"the plan has {len(plan.sites)} sites, more than there are waste types")
    accounts, vehicle = Accounts(data, plan), vehicle_column(data)
    stops = [
        {"route": number, vehicle: itinerary.vehicle.name, "stop": order} | row
        for number, itinerary in enumerate(accounts.routes, 1)
        for order, row in enumerate(_stop_rows(data, itinerary))
    ]
    tables: Grids = {
        "stops": grid(stops) if stops else [["route", vehicle, "stop", "kind", "place"]]
    }
    if not data._unloads_as_needed:
        tables["sites"] = [["waste_type", "site"]]
        tables["sites"] += [[data.waste_types[w], data.sites[s]] for w, s in enumerate(plan.sites)]
    derived = {} if plan.details else summaries(data, accounts)
    return tables | {name: grid(rows) for name, rows in derived.items() if rows}


def _stop_rows(data: RoutingData, itinerary: Itinerary) -> list[dict[str, Any]]:
    """Distance counts from the depot. Loads are those on leaving a stop, or on coming home."""
    timed = bool(data._further_rules or itinerary.start)

    def row(kind: str, place: int, times: list[float], load: tuple[float, ...]) -> dict[str, Any]:
        arrival, begin, departure = (on_the_clock(data, time) for time in times)
        return (
            {"kind": "depot" if kind == "return" else kind, "place": data.places[place]}
            | ({"start": ""} if timed else {})
            | ({"unload": ""} if data._unloads_as_needed else {})
            | {"distance": distance, "arrival": arrival}
            | ({"begin": begin} if timed else {})
            | {"departure": departure}
            | {f"load: {waste}": x for waste, x in zip(data.waste_types, load, strict=True)}
        )

    distance, home = 0.0, len(data.customers) + itinerary.route.depot
    load = (0.0,) * len(data.waste_types)
    rows = [row("depot", home, [itinerary.start] * 3, load)]
    if timed:
        rows[0]["start"] = exact_clock(itinerary.start, data.time_unit)
    for visit in itinerary.visits:
        distance += visit.distance
        if visit.kind != "return":
            load = visit.load
        rows.append(
            row(visit.kind, visit.place, [visit.arrival, visit.begin, visit.departure], load)
        )
        if data._unloads_as_needed and (visit.unloaded or visit.kind in ("site", "depot")):
            rows[-1]["unload"] = _joined([data.waste_types[w] for w in sorted(visit.unloaded)])
    return rows


def _joined(names: list[str]) -> str:
    """Names in one cell, in quotes if they hold a separator."""
    quoted = ('"' + n.replace('"', '""') + '"' if set(n) & set(',"\n') else n for n in names)
    return ", ".join(quoted) or _NOTHING


def from_tables(data: RoutingData, book: Book) -> RoutingPlan:
    plan = RoutingPlan(routes=_StopsTable(data, book).routes(), names=names_of(data))
    if data._unloads_as_needed:
        plan.sites = Accounts(data, plan).open_sites
    else:
        plan.sites = _sites(data, book, plan)
    for route in plan.routes:
        if (
            data._further_rules
            or route.start
            or any(s.kind in ("break", "depot") for s in route.stops or ())
        ):
            route.stops = stops_of(data, plan, route)
        else:
            route.stops = route.start = None
    return plan


class _StopsTable:
    """A route's rows go by `stop`, or as they stand. Its depot is first, and may be last too."""

    def __init__(self, data: RoutingData, book: Book) -> None:
        self._data, self._vehicle = data, vehicle_column(data)
        texts = ["route", self._vehicle, "kind", "place"]
        texts += ["unload"] if data._unloads_as_needed else []
        only = next(iter(book.sheets())) if len(book.sheets()) == 1 else "stops"
        self._table = table = book.table(
            only, texts, ["stop", "start"], synonyms=_SYNONYMS, quiet=True
        )
        table.require("route", "place")
        for column, title in enumerate([] if "stop" in table.columns else table.titles):
            cells = table.as_texts(column)
            is_order = all(cell.isdecimal() and int(cell[:9]) <= len(table) for cell in cells)
            if is_order and title and title[0] != "#" and column not in table.columns.values():
                raise InputError(
                    f"{table.place}: the column {title!r} may give the order of the stops; "
                    "call it 'stop', or put # before its title"
                )
        if len(data.vehicle_types) > 1:
            table.require(self._vehicle)
        elif len(data._vehicles) > 1 and self._vehicle not in table.columns:
            note(
                f"{table.place} has no column 'fleet', so every route is taken for an internal one"
            )
        self._members = {"depot": data.depots, "customer": data.customers, "site": data.sites}
        self._indices = {kind: name_index(names) for kind, names in self._members.items()}
        self._kinds = [label(text) for text in table.as_texts("kind")]
        self._places, self._unloads, self._vehicles = (
            [as_text(cell) for cell in table.cells(column)]
            for column in ("place", "unload", self._vehicle)
        )
        self._starts = table.cells("start")
        self._order = table.numbers("stop") if "stop" in table.columns else range(len(table))

    def routes(self) -> list[Route]:
        rows_of = defaultdict(list)
        for row, name in enumerate(self._table.texts("route")):
            rows_of[name].append(row)
        return [self._route(sorted(rows, key=self._order.__getitem__)) for rows in rows_of.values()]

    def _route(self, rows: list[int]) -> Route:
        data, table = self._data, self._table
        home, *stops = map(self._stop, rows)
        kind = "kind" if "kind" in table.columns else "place"
        if home.kind != "depot" and len(data.depots) == 1 and kind == "place":
            home, stops = Stop("depot", 0), [home, *stops]
        if home.kind != "depot" or home.index is None:
            raise table.fault(rows[0], kind, "a route must begin at a depot")
        for before, row in pairwise(rows):
            if self._order[before] == self._order[row]:
                raise table.fault(row, "stop", f"repeats row {table.lines[before]}")
        has_unloaded = False
        for row, stop in zip(rows[len(rows) - len(stops) :], stops, strict=True):
            if self._starts[row] != "" and row != rows[0]:
                raise table.fault(row, "start", "belongs in the first row of a route only")
            goes_on = row != rows[-1] and not data._unloads_as_needed
            if stop.kind == "depot" and (stop.index != home.index or goes_on):
                raise table.fault(row, "place", "a depot can only end the route that it began")
            if stop.kind == "customer" and has_unloaded and not data._unloads_as_needed:
                raise table.fault(row, kind, "a route's customers come before its sites")
            has_unloaded |= stop.kind == "site"
        position, start = self._vehicle_of(rows), self._starts[rows[0]]
        vehicle = data._vehicles[min(position, len(data._vehicles) - 1)]
        if stops and stops[-1].kind == "depot" and (vehicle.returns or not data.vehicle_types):
            stops.pop()
        return Route.through(
            stops,
            depot=home.index,
            fleet="external" if position and not data.vehicle_types else "internal",
            vehicle=position if data.vehicle_types else None,
            start=None if start == "" else table.time(rows[0], "start", start, data.time_unit),
        )

    def _vehicle_of(self, rows: list[int]) -> int:
        """It is named in any of a route's rows."""
        types, named = self._data.vehicle_types, [row for row in rows if self._vehicles[row]]
        if not named and len(self._data._vehicles) > 1 and self._vehicle in self._table.columns:
            raise self._table.fault(rows[0], self._vehicle, "is empty")
        index, found = name_index(types or ("internal", "external")), list[int]()
        for row in named:
            text = self._vehicles[row] if types else label(self._vehicles[row])
            if types and text not in index:
                raise self._table.fault(row, "vehicle", unknown_name(text, types, "vehicle types"))
            if text not in index or (found and index[text] != found[0]):
                choices = "the same throughout" if types else "internal or external, and one for"
                raise self._table.fault(row, self._vehicle, f"must be {choices} a route")
            found.append(index[text])
        return found[0] if found else 0

    def _stop(self, row: int) -> Stop:
        kind: Any = self._kinds[row] or self._kind_by_name(row)
        if kind == "break":
            return Stop("break")
        if kind not in self._members:
            kinds = (
                "depot, customer, site or break"
                if self._data.break_duration
                else "depot, customer or site"
            )
            raise self._table.fault(row, "kind", f"must be {kinds}")
        if (place := self._places[row]) not in self._indices[kind]:
            fault = unknown_name(place, self._members[kind], f"{kind}s") if place else "is empty"
            raise self._table.fault(row, "place", fault)
        return Stop(kind, self._indices[kind][place], self._unload(row))

    def _kind_by_name(self, row: int) -> str:
        place = self._places[row]
        kinds = [kind for kind, index in self._indices.items() if place in index]
        if len(kinds) > 1:
            fault = f"{place!r} is a {' and a '.join(kinds)}; say which in a column 'kind'"
            raise self._table.fault(row, "place", fault)
        if not kinds and label(place) != "break":
            fault = unknown_name(place, self._data.places, "places") if place else "is empty"
            raise self._table.fault(row, "place", fault)
        return kinds[0] if kinds else "break"

    def _unload(self, row: int) -> list[int] | None:
        if not (text := self._unloads[row]):
            return None
        index = name_index(self._data.waste_types)
        if text in index:
            return [index[text]]
        if text == _NOTHING:
            return []
        try:
            lines = list(csv.reader(io.StringIO(text), skipinitialspace=True))
        except csv.Error:
            lines = [[text]]
        names = [name.strip() for line in lines for name in line]
        for name in (name for name in names if name not in index):
            fault = unknown_name(name, self._data.waste_types, "waste types")
            raise self._table.fault(row, "unload", fault)
        return [index[name] for name in names]


def _sites(data: RoutingData, book: Book, plan: RoutingPlan) -> list[int]:
    if not data.sites:
        return []
    visited = {site for route in plan.routes for site in route.sites}
    if "sites" not in book and len(visited) == len(data.waste_types) == 1:
        return list(visited)
    table = book.table("sites", ["waste_type", "site"], [])
    table.require("waste_type", "site")
    types = table.positions("waste_type", data.waste_types, "waste types")
    sites = table.positions("site", data.sites, "sites")
    for waste, name in enumerate(data.waste_types):
        if types.count(waste) != 1:
            raise InputError(f"{table.place}: {name!r} needs one row, but has {types.count(waste)}")
    return [sites[types.index(waste)] for waste in range(len(data.waste_types))]
