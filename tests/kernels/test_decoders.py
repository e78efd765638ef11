import numpy as np
import pytest

import nsga_core as nc
from nsga_core.kernels import decode_keys, decode_priorities, split_routes
from tests import oracles


def test_the_papers_random_keys():
    keys = [0.861, 0.259, 0.154, 0.587, 0.965, 0.421, 0.753, 0.651, 0.323]
    assert (decode_keys(keys) + 1).tolist() == [5, 1, 7, 8, 4, 6, 9, 2, 3]


@pytest.mark.parametrize("n", [0, 1, 12, 13, 300, 70_000])
def test_keys_match_a_stable_sort(n):
    rng = np.random.default_rng(n)
    keys = np.array([rng.random(n), rng.integers(0, 5, n), rng.standard_cauchy(n) ** 9])
    assert decode_keys(keys).tolist() == [oracles.key_order(row) for row in keys.tolist()]


@pytest.mark.parametrize("seed", range(60))
def test_splits_match_enumeration(seed):
    rng = np.random.default_rng(seed)
    n, compartments = rng.integers(1, 10), rng.integers(1, 4)
    tour = (1 + rng.permutation(n)).tolist()
    demand, capacity = rng.integers(0, 8, (n + 1, compartments)), rng.integers(7, 25, compartments)
    distance, route_cost = rng.integers(0, 50, (n + 1, n + 1)), int(rng.choice([0, 30]))

    greedy = [route.tolist() for route in split_routes(tour, demand, capacity)]
    assert greedy == oracles.greedy_split(tour, demand, capacity)

    found = split_routes(tour, demand, capacity, distance, route_cost=route_cost)
    routes = [route.tolist() for route in found]
    feasible = [
        split
        for split in oracles.all_splits(tour)
        if all(oracles.fits(route, demand, capacity) for route in split)
    ]
    assert routes in feasible
    least = min(oracles.routes_cost(split, distance, route_cost) for split in feasible)
    assert oracles.routes_cost(routes, distance, route_cost) == least


def test_rounding_error_does_not_overfill_a_vehicle():
    assert len(split_routes([0, 1], [0.1, 0.2], 0.3)) == 1
    assert split_routes([], [1], 1) == []


@pytest.mark.parametrize("seed", range(60))
def test_priorities_match_the_definition(seed):
    rng = np.random.default_rng(seed)
    sources, sinks = rng.integers(1, 7, 2)
    supply, demand = rng.integers(0, 20, sources), rng.integers(0, 10, sinks)
    supply[0] += max(demand.sum() - supply.sum(), 0)
    cost, priority = rng.integers(0, 6, (sources, sinks)), rng.integers(0, 9, sources + sinks)
    flow = decode_priorities(priority, supply, demand, cost)
    assert flow.tolist() == oracles.priority_flows(priority, supply, demand, cost)
    assert flow.sum(axis=0).tolist() == demand.tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: decode_keys([0.1, np.nan]), "NaN at position 1"),
        (lambda: split_routes([0, 3], [1, 1, 1], 5), "position 1: 3 is outside 0 to 2"),
        (lambda: split_routes([-1], [1], 5), "position 0: -1 is outside"),
        (lambda: split_routes([2**32], [1], 5), "outside"),
        (lambda: split_routes([0.5], [1], 5), "not an integer"),
        (lambda: split_routes([1], [1, 9], 5), "demand above the capacity"),
        (lambda: split_routes([1], [1, -1], 5), "negative"),
        (lambda: split_routes([1], [0, 1], 5, np.ones((3, 3))), "distance must have shape"),
        (lambda: split_routes([1], [0, 1], 5, np.ones((2, 2)), depot=2), "depot must be between"),
        (lambda: split_routes([0], [0, 1], 5, np.ones((2, 2))), "is the depot"),
        (lambda: split_routes([1], [0, 1], 5, [[0, np.nan], [1, 0]]), "row 0, column 1"),
        (lambda: decode_priorities([1, 2], [3], [4], [[1]]), "demand 4 exceeds supply 3"),
        (lambda: decode_priorities([1], [3], [2], [[1]]), "priorities must have shape"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(nc.InputError, match=message):
        call()
