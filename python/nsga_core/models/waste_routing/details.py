"""What follows from a plan, for its readers."""

import math
from collections import Counter
from typing import Any

from nsga_core.io.clock_times import to_clock
from nsga_core.models.base.plan import Tables
from nsga_core.models.waste_routing.accounts import Accounts, Itinerary, vehicle_of
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import RoutingPlan


def plan_details(data: RoutingData, plan: RoutingPlan) -> Tables:
    """Only under further rules: without them a plan's JSON says all, and may be very large."""
    return summaries(data, Accounts(data, plan)) if data._further_rules else {}


def summaries(data: RoutingData, accounts: Accounts) -> Tables:
    routes = [
        {"route": number} | _route_row(data, itinerary)
        for number, itinerary in enumerate(accounts.routes, 1)
    ]
    tables = {"routes": routes, "costs": _costs(data, accounts)}
    if data._further_rules and data.sites:
        tables["intake"] = [
            {
                "site": data.sites[site],
                "waste_type": data.waste_types[waste],
                "amount": amount,
                "fees": amount * float(data.fee[site, waste]),
            }
            for (site, waste), amount in sorted(accounts.intake.items())
        ]
    return tables


def vehicle_column(data: RoutingData) -> str:
    return "vehicle" if data.vehicle_types else "fleet"


def on_the_clock(data: RoutingData, time: float) -> str | float:
    return time if data.time_unit is None else to_clock(time, data.time_unit)


def _route_row(data: RoutingData, itinerary: Itinerary) -> dict[str, Any]:
    row = {
        vehicle_column(data): itinerary.vehicle.name,
        "depot": data.depots[itinerary.route.depot],
        "customers": len(itinerary.route.customers),
        "load": itinerary.collected,
        "length": itinerary.length,
        "duration": itinerary.duration,
    }
    if not data._further_rules:
        return row
    visits = itinerary.visits
    row |= {
        "start": on_the_clock(data, itinerary.start),
        "end": on_the_clock(data, itinerary.end),
        "waiting": math.fsum(visit.begin - visit.arrival for visit in visits),
        "unloadings": sum(any(visit.unloaded.values()) for visit in visits),
    }
    if data.break_duration:
        breaks = (on_the_clock(data, visit.begin) for visit in visits if visit.kind == "break")
        row["break"] = next(breaks, None)
    if data.emissions_per_distance.any():
        row["emissions"] = itinerary.emissions
    return row | {"cost": sum(itinerary.costs.values())}


def _costs(data: RoutingData, accounts: Accounts) -> list[dict[str, Any]]:
    costs = accounts.facility_costs()
    if not data.fee.any():
        del costs["fees"]
    for name in data.vehicle_types or ("internal", "external"):
        used = (route for route in accounts.routes if route.vehicle.name == name)
        kind = f"vehicles: {name}" if data.vehicle_types else f"{name} vehicles"
        costs[kind] = [route.costs["fixed"] for route in used]
    for kind in ("travel", "distance", "duration") if data.vehicle_types else ("travel",):
        costs[kind] = [route.costs[kind] for route in accounts.routes]
    return [{"kind": kind, "amount": math.fsum(amounts)} for kind, amounts in costs.items()]


def plan_outline(data: RoutingData, plan: RoutingPlan) -> dict[str, str]:
    used, routes = Counter(vehicle_of(data, route) for route in plan.routes), str(len(plan.routes))
    if len(data.vehicle_types) > 1:
        routes += f" ({', '.join(f'{used[v]} {data.vehicle_types[v]}' for v in sorted(used))})"
    elif used[1]:
        routes += f" ({used[1]} hired)"
    depots = {route.depot for route in plan.routes}.union(data.depot_existing.nonzero()[0].tolist())
    outline = {"routes": routes, "depots": ", ".join(data.depots[d] for d in sorted(depots))}
    if data.sites:
        sites = Accounts(data, plan).open_sites if data._unloads_as_needed else plan.sites
        outline["sites"] = ", ".join(data.sites[site] for site in sites)
    return outline
