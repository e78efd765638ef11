"""Instances for the tests."""

import numpy as np

import nsga_core as nc


def by_hand():
    """Every distance that a test needs is an integer."""
    return {
        "model": "waste-routing",
        "cost_per_time": 3,
        "speed": 2,
        "internal_fixed_cost": 7,
        "external_fixed_cost": 20,
        "waste_types": [{"name": "glass", "capacity": 10}, {"name": "paper", "capacity": 6}],
        "customers": [
            {"name": "A", "x": 3, "y": 0, "demand": [4, 1], "loading_time": [1, 2]},
            {"name": "B", "x": 3, "y": 4, "demand": [5, 2], "service_time": 5},
            {"name": "C", "x": 0, "y": 4, "demand": {"glass": 2, "paper": 6}},
        ],
        "depots": [
            {"name": "west", "x": 0, "y": 0, "opening_cost": 100},
            {"name": "far", "x": 50, "y": 0, "opening_cost": 1},
        ],
        "sites": [
            {"name": "S", "x": 6, "y": 8, "opening_cost": [30, 40]},
            {"name": "T", "x": 0, "y": 8, "opening_cost": [50, 70]},
        ],
    }


def day_by_hand():
    """Places on a line, where a kilometre takes a minute."""

    def at(name, x, **keys):
        return {"name": name, "x": x, "y": 0, **keys}

    rates = {"cost_per_distance": 2, "cost_per_duration": 0.5, "emissions_per_distance": 3}
    return {
        "model": "waste-routing",
        "unloading": "as-needed",
        "time_unit": "minutes",
        "speed": 60,
        "break_duration": "0:30",
        "break_earliest": "09:00",
        "break_latest": "09:30",
        "waste_types": [{"name": "rest", "capacity": 10}, {"name": "glass", "capacity": 9}],
        "customers": [
            at("A", 10, demand=[8, 1], service_time=5, loading_time=[0, 2]),
            at("B", 20, demand=[6, 2], service_time=5, earliest="09:50"),
        ],
        "depots": [
            at("yard", 0, opening_cost=100, earliest="06:00"),
            at("annex", -9, opening_cost=40, earliest="06:00"),
        ],
        "sites": [
            at("tip", 30, opening_cost=[7, 11], fee=[2, -1], service_time=10, max_intake=[99, 99]),
            at("plant", 5, opening_cost=500),
        ],
        "vehicle_types": [
            {"name": "truck", "capacity": [None, 4], "fixed_cost": 50, **rates},
            {"name": "van"},
        ],
    }


def day_plan():
    stops = [
        {"kind": "customer", "index": 0},
        {"kind": "site", "index": 0, "unload": [0]},
        {"kind": "break"},
        {"kind": "customer", "index": 1},
        {"kind": "site", "index": 0, "unload": [0, 1]},
    ]
    route = {"depot": 0, "vehicle": 0, "start": 480, "customers": [0, 1], "stops": stops}
    return {"format_version": 1, "model": "waste-routing", "routes": [route]}


def random_document(seed, customers=None, depots=None, sites=None, types=None):
    """Any mix of the model's features, with limits that bind."""
    rng = np.random.default_rng(seed)
    n, depots = customers or rng.integers(1, 25), depots or rng.integers(1, 5)
    types = types or int(rng.choice([1, 2, 3, 8], p=[0.3, 0.3, 0.3, 0.1]))
    sites = (types + rng.integers(0, 4)) * (rng.random() < 0.7) if sites is None else sites
    travel = rng.choice(["planar", "geographic", "matrix", "matrices"])

    def place():
        if travel == "geographic":
            return {"latitude": rng.uniform(50, 50.5), "longitude": rng.uniform(8, 9)}
        return {"x": rng.uniform(0, 70), "y": rng.uniform(0, 70)} if travel == "planar" else {}

    def sometimes(**values):
        return {key: value for key, value in values.items() if rng.random() < 0.5}

    tour = 45 * (2 + (types if sites else 0))
    document = {
        "model": "waste-routing",
        "waste_types": [{"capacity": rng.uniform(12, 30)} for _ in range(types)],
        "customers": [
            place()
            | {"demand": rng.uniform(0, 9, types), "loading_time": rng.uniform(0, 2, types) / types}
            | sometimes(service_time=rng.uniform(0, 9))
            for _ in range(n)
        ],
        "depots": [
            place()
            | sometimes(
                opening_cost=rng.uniform(0, 150), max_vehicles=1 + n // 3, max_load=3.0 * n * types
            )
            for _ in range(depots)
        ],
        "sites": [place() | {"opening_cost": rng.uniform(0, 90, types)} for _ in range(sites)],
    } | sometimes(
        cost_per_time=rng.uniform(0.5, 2),
        internal_fixed_cost=rng.uniform(0, 30),
        external_fixed_cost=rng.uniform(20, 90),
        max_internal_vehicles=1 + n // 3,
        max_route_length=tour * rng.uniform(1, 1.6),
        max_collection_time=rng.uniform(70, 140),
        max_route_duration=tour * rng.uniform(1.2, 1.8),
    )
    shape = (n + depots + sites,) * 2
    if travel in ("planar", "geographic"):
        document |= sometimes(
            rounding=str(rng.choice(["nearest", "up", "down"])), distance_scale=0.9
        )
    else:
        document["distance"] = rng.uniform(5, 70, shape)
    if travel == "matrices":
        return document | {"time": rng.uniform(5, 70, shape)}
    return document | sometimes(speed=1.3)


def further_document(seed, customers=None, depots=None, sites=None, types=None, share=0.4):
    """As `random_document`, and each further rule of waste collection with probability `share`."""
    rng = np.random.default_rng([*np.ravel(seed), 1])
    as_needed, types = rng.random() < 0.65, types or int(rng.integers(1, 4))
    if sites is None:
        sites = int(rng.integers(1, 4) + (types - 1) * (not as_needed)) * (rng.random() < 0.75)
    document = random_document(seed, customers, depots, sites, types)
    n, depots = len(document["customers"]), len(document["depots"])

    def drawn(probability=share):
        return rng.random() < probability

    def sometimes(**values):
        return {key: value for key, value in values.items() if drawn()}

    def window(opens, least, most):
        earliest = rng.uniform(0, opens)
        return {"earliest": earliest, "latest": earliest + rng.uniform(least, most)}

    # Trips to unload, and waiting, make routes longer than those limits were meant for.
    for key in document.keys() & {"max_route_length", "max_collection_time", "max_route_duration"}:
        document[key] *= 1.7
    if as_needed:
        document["unloading"] = "as-needed"
        for waste in document["waste_types"]:
            waste["capacity"] = rng.uniform(9, 18)
    has_windows = drawn(1.3 * share)
    for customer in document["customers"]:
        customer["demand"] = customer["demand"] * (rng.random(types) < 0.8)
        customer |= window(250, 70, 200) if has_windows and drawn(0.7) else {}
    for depot in document["depots"]:
        depot |= window(50, 450, 700) if has_windows and drawn(0.7) else {}
        depot |= {"existing": True} if drawn(share / 2) else {}
        depot |= {} if sites else sometimes(service_time=rng.uniform(0, 15))
    for site in document["sites"]:
        site |= window(120, 300, 600) if has_windows and drawn(0.5) else {}
        site |= {"existing": True} if drawn(share / 2) else {}
        site |= sometimes(
            service_time=rng.uniform(0, 15),
            fee=rng.uniform(-2, 4, types),
            max_intake=[rng.uniform(2, 6) * n if drawn(0.6) else None for _ in range(types)],
        )
        if types > 1 and drawn():
            site["opening_cost"] = list(site["opening_cost"])
            site["opening_cost"][rng.integers(types)] = None
    document |= sometimes(max_open_depots=int(rng.integers(1, depots + 1)))
    if sites:
        document |= sometimes(
            max_open_sites=int(rng.integers(1 if as_needed else types, sites + 2))
        )
    if drawn():
        document |= {f"break_{key}": time for key, time in window(180, 30, 90).items()}
        document["break_duration"] = rng.uniform(10, 40)
    if drawn(1.3 * share):
        for key in ("internal_fixed_cost", "external_fixed_cost", "max_internal_vehicles"):
            document.pop(key, None)
        document["vehicle_types"] = [
            sometimes(
                count=int(rng.integers(1, 3 + n // 2)),
                depot=str(rng.integers(depots) + 1),
                capacity=rng.uniform(7, 25, types) * (rng.random(types) < 0.9),
                fixed_cost=rng.uniform(0, 80),
                cost_per_distance=rng.uniform(0, 1.5),
                cost_per_duration=rng.uniform(0, 1),
                cost_per_time=rng.uniform(0, 2),
                emissions_per_distance=rng.uniform(0.5, 2),
                max_route_duration=rng.uniform(250, 600),
                max_route_length=rng.uniform(200, 500),
                max_daily_load=rng.uniform(12, 30) * types,
                max_stops=int(rng.integers(2, 9)),
                returns=drawn(0.3),
            )
            for _ in range(rng.integers(1, 4))
        ]
    if "x" in document["depots"][0]:
        document |= sometimes(metric="manhattan")
    if "distance" not in document and drawn(share / 2):
        document["rounding"] = "dimacs"
    for key in ("distance", "time"):
        if key in document and drawn():
            document[key] = np.where(rng.random(document[key].shape) < 0.1, None, document[key])
    if drawn():
        document["time_unit"] = "minutes"
        document |= {} if "time" in document else {"speed": 60 * document.get("speed", 1)}
    return document


def random_instance(seed, further=False, **sizes):
    """The first from that seed on that is not plainly infeasible."""
    draw = further_document if further else random_document
    for attempt in range(100):
        try:
            return nc.models.from_dict(draw([seed, attempt], **sizes))
        except nc.InputError as error:
            if "no plan can be feasible" not in str(error):
                raise
    raise AssertionError("no instance was feasible")
