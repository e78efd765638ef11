import itertools

import numpy as np
import pytest

import nsga_core as nc
from tests.search.problems import assert_same


def cvrp(seed, customers, **settings):
    rng = np.random.default_rng(seed)
    places = [{"x": x, "y": y} for x, y in rng.uniform(0, 60, (customers + 1, 2)).tolist()]
    demands = rng.integers(1, 6, customers) / 10
    document = {
        "format_version": 1,
        "model": "waste-routing",
        "waste_types": [{"capacity": 1}],
        "depots": places[-1:],
        "customers": [place | {"demand": d} for place, d in zip(places, demands, strict=False)],
    }
    return nc.models.from_dict(document | settings)


def least_cost(instance, distance, vehicles):
    """The cheapest order of every set of customers, and then the cheapest partition into sets."""
    n, demand = len(instance.customers), instance.demand[:, 0]
    routes = {}
    for size in range(1, n + 1):
        for members in itertools.combinations(range(n), size):
            if demand[list(members)].sum() <= 1 + 1e-9:
                tours = np.array([(n, *order, n) for order in itertools.permutations(members)])
                length = distance[tours[:, :-1], tours[:, 1:]].sum(axis=1).min()
                routes[frozenset(members)] = length + instance.internal_fixed_cost
    best = {frozenset(): 0}
    for _ in range(vehicles):
        for (served, cost), (route, more) in itertools.product(list(best.items()), routes.items()):
            if not served & route:
                best[served | route] = min(best.get(served | route, np.inf), cost + more)
    return best[frozenset(range(n))]


@pytest.mark.parametrize("seed", range(10))
def test_small_instances_reach_their_optima(seed):
    n, vehicles = 2 + seed % 6, 3 if seed % 2 else 7
    settings = {"internal_fixed_cost": 25 * (seed % 3), "max_internal_vehicles": vehicles}
    settings |= [{}, {"rounding": "nearest"}, {"rounding": "down"}, {"rounding": "up"}][seed % 4]
    instance = cvrp(seed, n, **settings)
    points = np.column_stack((instance.customer_x, instance.customer_y))
    points = np.vstack((points, [instance.depot_x[0], instance.depot_y[0]]))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    rounded = {"nearest": np.rint, "up": np.ceil, "down": np.floor, "none": np.abs}
    distance = rounded[instance.rounding](distance)
    assert instance._task(["cost"], None)._has_chains
    result = nc.optimize(instance, objectives=["cost"], generations=6, seed=seed)
    assert instance.check(result.plan(0)).ok
    assert result.F[0, 0] == pytest.approx(least_cost(instance, distance, vehicles))


@pytest.mark.parametrize("objectives", [["cost"], ["cost", "longest_route"]])
def test_chains_resume_from_a_checkpoint_on_any_number_of_cores(objectives, tmp_path):
    instance, options = cvrp(1, 60), {"objectives": objectives, "generations": 4, "seed": 1}
    whole = nc.optimize(instance, **options)
    options["checkpoint"] = tmp_path / "run.npz"
    nc.optimize(instance, callback=lambda run: run.generations == 2, **options)
    assert_same(nc.optimize(instance, n_jobs=2, **options), whole)
    assert all(instance.check(whole.plan(row)).ok for row in range(len(whole)))


@pytest.mark.parametrize("customers", [100, 400])
def test_one_long_route_of_a_grid_is_found(customers):
    side = round(customers**0.5)
    places = [{"x": i % side, "y": i // side, "demand": 1} for i in range(1, customers)]
    instance = cvrp(1, 2)
    document = instance.to_dict() | {"customers": places, "depots": [{"x": 0, "y": 0}]}
    instance = nc.models.from_dict(document | {"waste_types": [{"capacity": 1000}]})
    result = nc.optimize(instance, objectives=["cost"], generations=4, seed=1)
    assert customers <= result.F[0, 0] <= 1.03 * customers
