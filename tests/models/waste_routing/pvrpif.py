"""The periodic instances of Taverna and Tilk, a day at a time.

Their published solutions are optimal, so each day's routes are optimal for that day's customers.
"""

import json
import re
from collections import defaultdict
from pathlib import Path

import numpy as np

import nsga_core as nc
from nsga_core.models.waste_routing.plan import Route, RoutingPlan, Stop

_ROUTE = re.compile(r"^Day: (\d+):.* cost:([\d.]+)\s*\n.*\npath(.*)", re.MULTILINE)


def days(folder):
    """Each day's instance, and its published plan, which states its cost."""
    for path in sorted(Path(folder).glob("*.geojson")):
        source, routes = json.loads(path.read_text()), defaultdict(list)
        solution = (path.parent / "solutions" / f"{path.stem}.txt").read_text()
        for day, cost, nodes in _ROUTE.findall(solution):
            routes[day].append((float(cost), [int(float(node)) for node in nodes.split()]))
        for day, published in routes.items():
            yield _day(f"{path.stem}-day-{day}", source, published)


def _day(name, source, published):
    features = {feature["properties"]["id"]: feature for feature in source["features"]}
    visited = {node for _, nodes in published for node in nodes}

    def nodes_of(kind):
        return [node for node, feature in features.items() if feature["properties"]["type"] == kind]

    def place(node, **keys):
        longitude, latitude = features[node]["geometry"]["coordinates"]
        values = {ours: features[node]["properties"][theirs] for ours, theirs in keys.items()}
        return {"name": node, "longitude": longitude, "latitude": latitude, **values}

    customers = [node for node in nodes_of("customer") if node in visited]
    depots, sites = nodes_of("depot"), nodes_of("intermediateFacility")
    order = customers + depots + sites
    minutes = np.array(source["duration"])[np.ix_(order, order)]
    instance = nc.models.from_dict(
        {
            "model": "waste-routing",
            "name": name,
            "unloading": "as-needed",
            "time_unit": "minutes",
            "max_internal_vehicles": source["info"]["numVehicles"],
            "max_route_duration": source["info"]["maxDuration"],
            "waste_types": [{"name": "load", "capacity": source["info"]["maxCapacity"]}],
            "customers": [place(n, demand="demand", service_time="service") for n in customers],
            "depots": [place(node) for node in depots],
            "sites": [place(node, service_time="service") for node in sites],
            "distance": minutes,
            "time": minutes,
        }
    )
    stops = {node: Stop("customer", index) for index, node in enumerate(customers)}
    stops |= {node: Stop("site", index, [0]) for index, node in enumerate(sites)}
    routes = [Route.through([stops[n] for n in nodes[1:-1]], depot=0) for _, nodes in published]
    cost = sum(cost for cost, _ in published)
    return instance, RoutingPlan(objectives={"cost": cost}, routes=routes)
