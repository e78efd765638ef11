"""For each route, a table that its driver can follow."""

from typing import Any

from nsga_core.io.books import Grids, grid
from nsga_core.io.clock_times import to_clock
from nsga_core.models.waste_routing.accounts import Accounts, Itinerary, Visit
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import RoutingPlan

_AXES = {"globe": {"latitude": 1, "longitude": 0}, "plane": {"x": 0, "y": 1}}


def driver_sheets(data: RoutingData, plan: RoutingPlan) -> Grids:
    routes = enumerate(Accounts(data, plan).routes, 1)
    return {f"route {number}": grid(driver_rows(data, route)) for number, route in routes}


def driver_rows(data: RoutingData, route: Itinerary) -> list[dict[str, Any]]:
    unit, places = data._clock_unit, data._map
    axes = _AXES.get(places.space, {})

    def shown(time: float) -> str | float:
        return to_clock(time, unit)[:-3] if unit else round(time, 2)

    def row(
        place: int, task: str, arrival: float | None, departure: float | None
    ) -> dict[str, Any]:
        return {
            "stop": len(rows),
            "place": data.places[place],
            "task": task,
            "arrive": "" if arrival is None else shown(arrival),
            "leave": "" if departure is None else shown(departure),
            **{key: round(places.points.item(place, axis), 6) for key, axis in axes.items()},
        }

    rows: list[dict[str, Any]] = []
    vehicle = f" with {route.vehicle.name}" * (len(data._vehicles) > 1 or bool(data.vehicle_types))
    rows.append(row(len(data.customers) + route.route.depot, f"start{vehicle}", None, route.start))
    for visit in route.visits:
        task = _task(data, visit)
        if shown(visit.begin) != shown(visit.arrival):
            task = f"wait until {shown(visit.begin)}, then {task}"
        departure = None if visit.kind == "return" else visit.departure
        rows.append(row(visit.place, task, visit.arrival, departure))
    return rows


def _task(data: RoutingData, visit: Visit) -> str:
    if visit.kind == "break":
        return "take the break"
    amounts = (
        enumerate(data.demand[visit.place].tolist())
        if visit.kind == "customer"
        else visit.unloaded.items()
    )
    loads = ", ".join(f"{x:,.6g} {data.waste_types[waste]}" for waste, x in amounts if x)
    if visit.kind == "return":
        return f"unload {loads}; end" if loads else "end"
    return f"{'collect' if visit.kind == 'customer' else 'unload'} {loads or 'nothing'}"
