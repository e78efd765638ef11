"""Recompute a plan in plain Python. Nothing here is shared with the compiled evaluator."""

import math
from collections import Counter, defaultdict

from nsga_core.models.base.report import Report, exceeds, number
from nsga_core.models.waste_routing.accounts import (
    Accounts,
    Itinerary,
    needs_break,
    stops_of,
    vehicle_of,
)
from nsga_core.models.waste_routing.data import FURTHER_OBJECTIVES, RoutingData
from nsga_core.models.waste_routing.plan import Route, RoutingPlan, visited


def check_plan(data: RoutingData, plan: RoutingPlan, report: Report) -> None:
    if not check_positions(data, plan, report):
        return
    check_structure(data, plan, report)
    accounts = Accounts(data, plan)
    for position, itinerary in enumerate(accounts.routes, 1):
        check_route(data, itinerary, f"route {position}", report)
    _check_fleet(data, accounts, report)
    _check_sites(data, accounts, report)
    values = accounts.objectives()
    stated = [name for name in FURTHER_OBJECTIVES if name in plan.objectives]
    report.objectives |= {name: values[name] for name in (*data.objectives, *stated)}


def check_positions(data: RoutingData, plan: RoutingPlan, report: Report) -> bool:
    """Whether all that the plan names exists."""
    report._exist("the plan", "site", plan.sites, data.sites)
    members = {"customer": data.customers, "site": data.sites, "depot": data.depots}
    for position, route in enumerate(plan.routes, 1):
        name = f"route {position}"
        report._exist(name, "depot", [route.depot], data.depots)
        report._exist(name, "customer", route.customers, data.customers)
        report._exist(name, "site", route.sites, data.sites)
        if route.vehicle is not None:
            report._exist(name, "vehicle type", [route.vehicle], data.vehicle_types)
        elif len(data.vehicle_types) > 1:
            report.fail(f"{name} has no vehicle, but the instance has several vehicle types")
        for order, stop in enumerate(route.stops or ()):
            where = f"{name}: stops[{order}]"
            if stop.kind not in (*members, "break"):
                report.fail(f"{where} has the unknown kind {stop.kind!r}")
            elif stop.index is None and stop.kind in ("customer", "site"):
                report.fail(f"{where} is a {stop.kind}, but has no index")
            elif stop.index is not None and stop.kind != "break":
                report._exist(where, stop.kind, [stop.index], members[stop.kind])
            report._exist(where, "waste type", stop.unload or (), data.waste_types)
    return not report.violations


def check_structure(data: RoutingData, plan: RoutingPlan, report: Report) -> None:
    """What makes a plan one of this model at all, whatever the constraints."""
    if not data._unloads_as_needed:
        needed = len(data.waste_types) if data.sites else 0
        if len(plan.sites) != needed:
            report.fail(f"the plan opens {len(plan.sites)} sites, but needs {needed}, one per type")
        for site, types in Counter(plan.sites).items():
            if types > 1:
                report.fail(f"site {data.sites[site]!r} takes {types} waste types")
    visits = Counter(customer for route in plan.routes for customer in route.customers)
    for customer, name in enumerate(data.customers):
        if visits[customer] != 1:
            fault = f"is visited {visits[customer]} times" if visits[customer] else "is on no route"
            report.fail(f"customer {name!r} {fault}")
    for position, route in enumerate(plan.routes, 1):
        name = f"route {position}"
        if not route.customers:
            report.fail(f"{name} serves no customer")
        sites = route.sites if route.stops is None else visited(route.stops, "site")
        if not data._unloads_as_needed and sorted(sites) != sorted(plan.sites):
            report.fail(f"{name} visits sites {sites}, but {plan.sites} are open")
        if route.fleet not in ("internal", "external"):
            report.fail(f"{name} has the unknown fleet {route.fleet!r}")
        if (
            route.fleet == "external"
            and data.external_fixed_cost is None
            and not data.vehicle_types
        ):
            report.fail(f"{name} is external, but the instance has no external fleet")
        if route.stops is not None:
            _check_stops(data, plan, route, name, report)


def _check_stops(
    data: RoutingData, plan: RoutingPlan, route: Route, name: str, report: Report
) -> None:
    stops = stops_of(data, plan, route)
    if route.customers != visited(stops, "customer"):
        report.fail(f"{name}: its customers are not those of its stops, in their order")
    if route.sites and route.sites != visited(stops, "site"):
        report.fail(f"{name}: its sites are not those of its stops, in their order")
    breaks = sum(stop.kind == "break" for stop in stops)
    if breaks and not data.break_duration:
        report.fail(f"{name} takes a break, but the instance has none")
    elif breaks > 1:
        report.fail(f"{name} takes {breaks} breaks, but may take only one")
    has_unloaded = False
    for order, stop in enumerate(stops):
        where = f"{name}: stops[{order}]"
        if stop.unload and stop.kind in ("customer", "break"):
            report.fail(f"{where} is a {stop.kind}, where nothing can be unloaded")
        if stop.kind == "depot" and data.sites:
            report.fail(f"{where} unloads at a depot, but the instance has sites for that")
        elif stop.kind == "depot" and stop.index != route.depot:
            report.fail(f"{where} unloads at a depot that is not the route's own")
        if data._unloads_as_needed:
            continue
        if stop.kind == "depot" or (stop.kind == "customer" and has_unloaded):
            report.fail(f"{where}: to unload and carry on, unloading must be 'as-needed'")
        if stop.kind == "site":
            has_unloaded = True
            own = [waste for waste, site in enumerate(plan.sites) if site == stop.index]
            if own and stop.unload != own:
                report.fail(f"{where} unloads types {stop.unload}, but the site's own is {own}")


def check_route(data: RoutingData, itinerary: Itinerary, name: str, report: Report) -> None:
    """The constraints that concern one route alone."""
    _check_loads(data, itinerary, name, report)
    _check_driving(data, itinerary, name, report)
    _check_times(data, itinerary, name, report)


def _check_loads(data: RoutingData, itinerary: Itinerary, name: str, report: Report) -> None:
    vehicle, first_site = itinerary.vehicle, len(data.customers) + len(data.depots)
    left = itinerary.visits[-1].load if itinerary.visits else ()
    unloadings = [visit for visit in itinerary.visits if visit.unloaded]
    for waste, waste_name in enumerate(data.waste_types):
        what, capacity = f"{name}: the load of {waste_name!r}", vehicle.capacity[waste]
        for visit in (visit for visit in unloadings if waste in visit.unloaded):
            place = data.places[visit.place]
            where = f" on reaching {place!r}" if data._unloads_as_needed else ""
            report.at_most(what + where, visit.unloaded[waste], capacity)
            is_chosen = data._unloads_as_needed and visit.kind == "site"
            if is_chosen and data.site_cost[visit.place - first_site, waste] == math.inf:
                report.fail(f"{name} unloads {waste_name!r} at {place!r}, which does not take it")
        if left:
            report.at_most(what, left[waste], capacity)
    if data._unloads_as_needed and any(left):
        loads = [f"{number(x)} of {w!r}" for w, x in zip(data.waste_types, left, strict=True) if x]
        report.fail(f"{name} must end empty, but still carries {' and '.join(loads)}")
    report.at_most(f"{name}: the daily load", itinerary.collected, vehicle.max_daily_load)
    customers = len(itinerary.route.customers)
    report.at_most(f"{name}: the number of customers", customers, vehicle.max_stops)


def _check_driving(data: RoutingData, itinerary: Itinerary, name: str, report: Report) -> None:
    vehicle, depot = itinerary.vehicle, itinerary.route.depot
    if vehicle.depot not in (None, depot):
        report.fail(
            f"{name} leaves {data.depots[depot]!r}, but vehicles of type {vehicle.name!r} "
            f"belong to {data.depots[vehicle.depot or 0]!r}"
        )
    origin = len(data.customers) + depot
    for visit in itinerary.visits:
        if not visit.has_road:
            ends = f"{data.places[origin]!r} to {data.places[visit.place]!r}"
            report.fail(f"{name} drives from {ends}, where there is no road")
        origin = visit.place
    report.at_most(f"{name}: the length", itinerary.length, vehicle.max_route_length)
    report.at_most(
        f"{name}: the collection time", itinerary.collection_time, data.max_collection_time
    )
    report.at_most(f"{name}: the duration", itinerary.duration, vehicle.max_route_duration)


def _check_times(data: RoutingData, itinerary: Itinerary, name: str, report: Report) -> None:
    def late(what: str, time: float, latest: float) -> None:
        shown = data._shown_time if data._shown_time(time) != data._shown_time(latest) else number
        message = f"{name}: {what} at {shown(time)}, after the latest time, {shown(latest)}"
        report.fail(message, (time - latest) / (latest or 1))

    start, depot = itinerary.start, itinerary.route.depot
    opens, closes = (times.item(depot) for times in data._windows("depot"))
    if exceeds(opens, start):
        times = f"{data._shown_time(start)}, before its depot opens at {data._shown_time(opens)}"
        report.fail(f"{name} starts at {times}", (opens - start) / (opens or 1))
    if exceeds(start, closes):
        late("it starts", start, closes)
    for visit in itinerary.visits:
        if visit.begin > visit.latest and exceeds(visit.begin, visit.latest):
            service = f"service at {visit.kind} {data.places[visit.place]!r} begins"
            what = {"break": "the break begins", "return": "it returns"}.get(visit.kind, service)
            late(what, visit.begin, visit.latest)
    rests = any(visit.kind == "break" for visit in itinerary.visits)
    if not rests and needs_break(data, start, itinerary.end):
        report.fail(
            f"{name} runs from {data._shown_time(start)} to {data._shown_time(itinerary.end)} "
            f"without the break that is due by {data._shown_time(data.break_latest)}"
        )


def _check_fleet(data: RoutingData, accounts: Accounts, report: Report) -> None:
    by_depot = defaultdict(list)
    for itinerary in accounts.routes:
        by_depot[itinerary.route.depot].append(itinerary.collected)
    for depot, loads in by_depot.items():
        name = f"depot {data.depots[depot]!r}"
        report.at_most(f"{name}: the number of vehicles", len(loads), data.max_vehicles[depot])
        report.at_most(f"{name}: the load", math.fsum(loads), data.max_load[depot])
    report.at_most("the number of open depots", len(accounts.open_depots), data.max_open_depots)
    used = Counter(vehicle_of(data, itinerary.route) for itinerary in accounts.routes)
    for position, vehicle in enumerate(data._vehicles):
        kind = f"vehicles of type {vehicle.name!r}" if data.vehicle_types else "internal vehicles"
        report.at_most(f"the number of {kind}", used[position], vehicle.count)


def _check_sites(data: RoutingData, accounts: Accounts, report: Report) -> None:
    for (site, waste), amount in sorted(accounts.intake.items()):
        what = f"site {data.sites[site]!r}: the intake of {data.waste_types[waste]!r}"
        report.at_most(what, amount, data.max_intake[site, waste])
    report.at_most("the number of open sites", len(accounts.open_sites), data.max_open_sites)
    if data._unloads_as_needed:
        return
    for site, waste in accounts.openings:
        if data.site_cost[site, waste] == math.inf:
            report.fail(f"site {data.sites[site]!r} does not take {data.waste_types[waste]!r}")
    for site, name in enumerate(data.sites):
        if data.site_existing[site] and site not in accounts.open_sites:
            report.fail(f"site {name!r} is an existing one, but the plan gives it no waste type")
