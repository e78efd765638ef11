"""The evaluator and the search under the further rules of waste collection."""

import itertools

import numpy as np
import pytest

import nsga_core as nc
from nsga_core._core.models.waste_routing.collection import evaluation, improvement
from nsga_core.models.waste_routing.collection_search import CollectionSearch
from nsga_core.search.task import Objectives
from tests.exact.knapsacks import solve_here
from tests.models.waste_routing import pvrpif
from tests.models.waste_routing.instances import by_hand, day_by_hand, day_plan, random_instance
from tests.search.problems import assert_same


def task_for_all(instance):
    return CollectionSearch(instance, Objectives.parse(instance._offered_objectives()), "default")


def assert_agrees(task, genomes):
    for genome, violation in zip(genomes, task.evaluate(genomes).violation, strict=True):
        plan = task.plan(genome)
        report = task.instance.check(plan)
        assert report.feasible == (violation == 0), report.violations
        assert report.objectives == pytest.approx(plan.objectives, abs=1e-7)


@pytest.mark.parametrize("seed", range(60))
def test_the_evaluator_agrees_with_the_check(seed):
    instance = random_instance(seed, further=True, customers=1 + seed % 12)
    task, rng = task_for_all(instance), np.random.default_rng(seed)
    genomes = task.space.sample(24, rng)
    improvement.build(task.compiled, genomes[:12], seed, np.inf)
    odd = [np.inf, -np.inf, 1e300, -1e300, 0, 5e-324]
    genomes[-6:] = np.where(
        rng.random(genomes[-6:].shape) < 0.4, rng.choice(odd, genomes[-6:].shape), genomes[-6:]
    )
    genomes[-1, len(instance.customers) :] = np.nan
    assert_agrees(task, genomes)


@pytest.mark.parametrize("seed", range(16))
def test_local_search_takes_any_genome(seed):
    instance = random_instance(seed, further=True, customers=80 if seed == 0 else None)
    algorithm = nc.NSGA2(
        pop_size=4,
        offspring=2,
        crossover=nc.operators.SBX(),
        mutation=nc.operators.RandomReset(rate=0.5),
        crossover_rate=1,
        mutation_rate=1,
    )
    result = nc.optimize(
        instance, algorithm, objectives=list(instance.objectives), generations=1, seed=seed
    )
    assert_agrees(task_for_all(instance), result.population.X)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12, 13])
def test_the_true_front_is_found(seed):
    """The MILP, which is held to brute force in its own tests, lists every route.

    Seed 4 is left out: its optimum passes a site without unloading, as a short cut.
    """
    instance = random_instance(seed, further=True, customers=4, depots=2)
    others = [name for name in instance.objectives if name != "cost"]
    names = ["cost", others[seed % len(others)]]
    expected = solve_here(instance, names, points=10_000)
    found = nc.optimize(instance, objectives=names, generations=30 if seed == 10 else 10, seed=1)
    assert np.unique(found.F[found.feasible].round(6), axis=0) == pytest.approx(
        np.unique(expected.F.round(6), axis=0), abs=1e-5
    )


def test_a_large_front_reaches_sites_that_must_share_the_waste():
    customers = [{"x": c % 20, "y": c // 20, "demand": 1} for c in range(400)]
    sites = [
        {"x": x, "y": 0.01, "max_intake": 150, "opening_cost": 1} for x in (1, 2, 3, 90, 91, 92)
    ]
    document = {"model": "waste-routing", "unloading": "as-needed", "max_open_sites": 3}
    document |= {"waste_types": [{"capacity": 10}], "depots": [{"x": 0, "y": 0}]}
    instance = nc.models.from_dict(document | {"customers": customers, "sites": sites})
    result = nc.optimize(instance, generations=0, seed=1)
    assert result.feasible.all()
    assert np.sort(result.F[:, 1]) == pytest.approx([0.01, 71], abs=1e-3)


def test_threads_and_checkpoints_do_not_change_the_result(tmp_path):
    instance = random_instance(3, further=True, customers=12)
    options = {"generations": 4, "seed": 1, "objectives": ["cost", "longest_duration"]}
    options["algorithm"] = nc.NSGA2(pop_size=6, offspring=4)
    whole = nc.optimize(instance, **options)
    assert_same(whole, nc.optimize(instance, n_jobs=3, **options))
    calls = itertools.count()
    path = tmp_path / "run.npz"
    stopped = nc.optimize(instance, checkpoint=path, callback=lambda _: next(calls) >= 2, **options)
    assert stopped.evaluations < whole.evaluations
    assert_same(whole, nc.optimize(instance, checkpoint=path, **options))


def test_a_starting_plan_keeps_its_stops():
    instance = nc.models.from_dict(day_by_hand())
    task = instance._task(["cost"], None)
    plan = task.plan(task.encode(day_plan())[0])
    stops = [(s.kind, s.index, s.unload) for s in plan.routes[0].stops if s.kind != "break"]
    assert stops == [
        ("customer", 0, None),
        ("site", 0, [0]),
        ("customer", 1, None),
        ("site", 0, [0, 1]),
    ]
    assert instance.check(plan).ok
    assert plan.objectives["cost"] <= instance.check(day_plan()).objectives["cost"]


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_survives_encoding(seed):
    task = task_for_all(random_instance(seed, further=True))
    genomes = task.space.sample(5, np.random.default_rng(seed))
    again = task.encode([task.plan(genome) for genome in genomes])
    assert pytest.approx(task.evaluate(genomes).F) == task.evaluate(again).F


def test_a_plain_instance_can_be_solved_for_a_further_objective():
    instance = nc.models.from_dict(by_hand())
    plain = nc.optimize(instance, objectives=["cost"], generations=2, seed=1)
    result = nc.optimize(instance, objectives=["cost", "vehicles"], generations=2, seed=1)
    assert pytest.approx(np.array([[plain.F[0, 0], 2]])) == result.F


def test_the_paper_preset_names_what_it_refuses():
    with pytest.raises(nc.InputError, match="paper preset cannot handle unloading, vehicle_types"):
        nc.optimize(nc.models.from_dict(day_by_hand()), preset="paper")
    with pytest.raises(nc.InputError, match="paper preset cannot handle vehicles"):
        nc.optimize(nc.models.from_dict(by_hand()), objectives=["vehicles"], preset="paper")


def test_genomes_of_another_width_are_refused():
    compiled, genomes = task_for_all(nc.models.from_dict(day_by_hand())).compiled, np.zeros((1, 3))
    for call in (
        lambda: improvement.build(compiled, genomes, 1, 1),
        lambda: evaluation.evaluate(compiled, genomes),
        lambda: evaluation.decode(compiled, genomes[0]),
    ):
        with pytest.raises(ValueError, match="genes, not 3"):
            call()


def test_published_days_reach_their_optima(public_data):
    for _, (instance, plan) in zip(
        range(3), pvrpif.days(public_data / "waste-pvrpif"), strict=False
    ):
        result = nc.optimize(instance, objectives=["cost"], generations=3, seed=1)
        assert result.F[0, 0] == pytest.approx(plan.objectives["cost"])


def test_a_start_that_passes_a_site_without_unloading_gets_a_warning():
    instance = nc.models.from_dict(
        {
            "model": "waste-routing",
            "unloading": "as-needed",
            "waste_types": [{"name": "rest", "capacity": 10}],
            "customers": [{"name": "A", "demand": 6}],
            "depots": [{"name": "yard"}],
            "sites": [{"name": "tip"}],
            "distance": [[0, 5, 1], [50, 0, 1], [1, 1, 0]],
        }
    )
    stops = [{"kind": kind, "index": 0} for kind in ("site", "customer", "site")]
    route = {"depot": 0, "customers": [0], "stops": stops}
    plan = {"format_version": 1, "model": "waste-routing", "routes": [route]}
    with pytest.warns(nc.InputWarning, match="passes 'tip' without unloading"):
        nc.optimize(instance, objectives=["cost"], initial=plan, generations=0)
