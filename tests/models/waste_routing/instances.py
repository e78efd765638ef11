"""Instances for the tests."""

import numpy as np

import nsga_core as nc


def by_hand():
    """Every distance that a test needs is a whole number."""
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


def random_instance(seed, **sizes):
    """The first from that seed on that is not plainly infeasible."""
    for attempt in range(100):
        try:
            return nc.models.from_dict(random_document([seed, attempt], **sizes))
        except nc.InputError as error:
            if "no plan can be feasible" not in str(error):
                raise
    raise AssertionError("no instance was feasible")
