"""The paper's chromosome, and the default search against the MILP."""

from dataclasses import replace

import numpy as np
import pytest

import nsga_core as nc
from tests.exact.knapsacks import solve_here
from tests.models.bioenergy.instances import full_fleet, generated, random_instance, valley
from tests.models.bioenergy.test_check import PLAN


def test_the_chromosome_of_the_papers_figures():
    instance = generated(centres=5, vehicles=4, sites=3, markets=2, periods=1)
    arrays = {
        "count": [2, 4, 3, 1],
        "usage": [1, 3, 2, 4],
        "locating": [3, 2, 1, 2],
        "tour": [1, 5, 4, 2, 3],
        "sequence": [2, 4, 1, 5, 3],
        "priority": [1, 2, 3, 4, 5],
    }
    plan = instance._task(None, "paper").plan(np.concatenate(list(arrays.values())) - 1.0)
    assert [(stop.vehicle, stop.site, stop.centre) for stop in plan.stops] == [
        ("V1", "S3", "C2"),
        *(("V3", "S1", centre) for centre in ("C4", "C1", "C5", "C3")),
    ]
    assert [plant.site for plant in plan.plants] == ["S1", "S3"]


@pytest.mark.parametrize(
    ("priority", "amounts"),
    [([3, 0, 1, 2], {"Town": 70, "Port": 30}), ([2, 0, 1, 3], {"Town": 30, "Port": 70})],
    ids=["the plant picks its nearest market", "the far market picks first"],
)
def test_priorities(priority, amounts):
    period = [1, 0, 0, 1, 0, 0, 0, 1, 0, 1, *priority]  # one vehicle takes A and B to Mill
    plan = valley(max_delivery=70)._task(None, "paper").plan(np.array(period * 2, float))
    assert {each.market: each.amount for each in plan.deliveries if each.period == "wet"} == amounts
    # A's store holds 40 for the dry period, and B makes up the rest.
    assert [(each.centre, each.tonnes) for each in plan.gathering] == [("A", 90), ("B", 20)]
    assert plan.plants[0].size == "large"


def test_the_papers_settings():
    task = valley()._task(None, "paper")
    method = task.algorithm()
    assert (method.pop_size, method.crossover_rate, method.mutation_rate) == (150, 0.7, 0.2)
    assert task.budget().generations == 400


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_both_optima(seed):
    instance = random_instance(seed)
    found = nc.optimize(instance, generations=5, seed=seed)
    for column, name in enumerate(found.objectives):
        optimum = solve_here(instance, objectives=[name]).F[0, 0]
        assert found.F[:, column].min() == pytest.approx(optimum, rel=1e-4, abs=1e-6)
    assert all(instance.check(found.plan(row)).ok for row in range(0, len(found), 10))


@pytest.mark.parametrize("seed", range(5))
def test_generated_instances_have_feasible_plans(seed):
    labels = ("centres", "sites", "sizes", "vehicles", "products", "markets", "periods")
    counts = np.random.default_rng(seed).choice([1, 2, 3, 7], len(labels)).tolist()
    instance = generated(seed, **dict(zip(labels, counts, strict=True)))
    result = nc.optimize(instance, nc.NSGA2(pop_size=4), generations=1, seed=seed)
    assert instance.check(result.plan(0)).ok


@pytest.mark.parametrize(
    "algorithm", [nc.NSGA3(), nc.RNSGA2(), nc.WeightedSum(weights=3)], ids=repr
)
@pytest.mark.parametrize("objectives", [["emissions"], ["emissions", "cost"]])
def test_other_algorithms_and_objectives(algorithm, objectives):
    # The least: electric throughout, A when it has its harvest and B after, and a large plant.
    result = nc.optimize(valley(), algorithm, objectives=objectives, generations=5, seed=1)
    assert result.F[:, 0].min() == pytest.approx(50 * 1.5 + 10 * (2 + 1.5) + 50 * 2 + 50)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_full_fleet_has_a_plan_at_once_over_many_periods(seed):
    instance = full_fleet(seed, periods=12)
    result = nc.optimize(instance, nc.NSGA2(pop_size=4), generations=0, seed=seed)
    assert result.feasible.any() and instance.check(result.plan(0)).ok


def test_threads_do_not_change_a_run():
    runs = [nc.optimize(generated(paper=4), generations=2, seed=3, n_jobs=n) for n in (1, 2)]
    assert np.array_equal(runs[0].F, runs[1].F)


def test_a_plan_survives_encoding():
    task = valley()._task(None, None)
    assert replace(task.plan(task.encode(PLAN)[0]), objectives={}) == PLAN
    with pytest.raises(nc.InputError, match="has 2 plants"):
        task.encode(replace(PLAN, plants=PLAN.plants * 2))


def test_no_demand_needs_no_plant():
    result = nc.optimize(valley(demand=0), generations=1, seed=1)
    assert result.F.tolist() == [[2 * 10 * 0.25, 0]]
    assert not result.plan(0).plants
