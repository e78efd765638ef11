"""PyVRP on the instances of `bench.collection`. Its time includes neither reading nor set-up."""

import math

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from nsga_core.models.waste_routing.plan import Route, RoutingPlan, Stop
from nsga_core.models.waste_routing.roads import Roads

# PyVRP takes integers. Times are rounded up, so that what it finds feasible is feasible.
DISTANCE_SCALE, TIME_SCALE, LOAD_SCALE = 10_000, 100, 1000
SPARE_VEHICLES = 1


def vrplib_cost(path, rounding, seconds, seed):
    """In the file's units, from PyVRP's own reader. Infinite if it finds no feasible plan."""
    round_func, scale = ("dimacs", 10) if rounding == "dimacs" else ("exact", 1000)
    data = pyvrp.read(path, round_func=round_func)
    return pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).cost() / scale


def plan_for(instance, seconds, seed, like=None):
    """For one depot, waste type and vehicle type. None if it finds no feasible plan.

    Sites are its reload depots. It cannot ask that a route end empty, so each site has vehicles
    that end there, early enough to get home, and whose fixed cost is the way home. It does much
    worse with a large fleet, so each site gets those of the plan `like`, and a spare one.
    """
    n, sites, vehicle = len(instance.customers), len(instance.sites), instance._vehicles[0]
    distance, time = Roads(instance).matrices()
    distance = np.round(distance * DISTANCE_SCALE).astype(np.int64)
    time = np.ceil(time * TIME_SCALE - 1e-6).astype(np.int64)
    terms = np.round(instance._terms_of_service * TIME_SCALE).astype(np.int64).tolist()
    opens, closes, _ = terms[n]

    def window(place):
        return dict(zip(("tw_early", "tw_late", "service_duration"), terms[place], strict=True))

    def fleet(count, **keys):
        capacity = [round(vehicle.capacity[0] * LOAD_SCALE)]
        return pyvrp.VehicleType(count, capacity, tw_early=opens, tw_late=closes, **keys)

    loads = np.round(instance.demand * LOAD_SCALE).astype(np.int64).tolist()
    clients = [pyvrp.Client(c, pickup=loads[c], **window(c)) for c in range(n)]
    depots = [pyvrp.Depot(n, opens, closes)]
    depots += [pyvrp.Depot(place, **window(place)) for place in range(n + 1, n + 1 + sites)]
    fleets, last_sites = [], []
    for site, place in enumerate(range(n + 1, n + 1 + sites)):
        earliest, latest, service = terms[place]
        latest = min(latest, closes - service - int(time[place, n]))
        if used := sum(route.sites[-1:] == [site] for route in like.routes):
            keys = {"fixed_cost": int(distance[place, n]), "reload_depots": [*range(1, 1 + sites)]}
            fleets.append(fleet(used + SPARE_VEHICLES, end_depot=len(depots), **keys))
            depots.append(pyvrp.Depot(place, earliest, latest))
            last_sites.append([Stop("site", site)])
    if not sites:
        fleets, last_sites = [fleet(n if math.isinf(vehicle.count) else int(vehicle.count))], [[]]
    locations = [pyvrp.Location(x, y) for x, y in instance._planar.tolist()]
    data = pyvrp.ProblemData(locations, clients, depots, fleets, [distance], [time])
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    if not best.is_feasible():
        return None
    routes = []
    for route in best.routes():
        stops = [
            Stop("customer", each.idx) if each.is_client() else Stop("site", each.idx - 1)
            for each in list(route)[1:-1]
        ]
        routes.append(Route.through(stops + last_sites[route.vehicle_type()], depot=0))
    return RoutingPlan(routes=routes)
