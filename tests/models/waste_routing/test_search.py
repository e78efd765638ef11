import itertools

import numpy as np
import pytest

import nsga_core as nc
from nsga_core._core.models.waste_routing import crossover, evaluation, improvement, paper
from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from tests import oracles
from tests.models.waste_routing.enumeration import true_fronts
from tests.models.waste_routing.instances import by_hand, random_document, random_instance
from tests.search.problems import assert_same


@pytest.mark.parametrize("seed", [1, 4, 6])
def test_the_whole_true_front_is_found(seed):
    instance = random_instance(seed, customers=5, depots=2, sites=3 if seed % 4 else 0, types=2)
    choices = [["cost", name] for name in instance.objectives if name != "cost"]
    choices += [["cost"], ["longest_route"]]
    for names, expected in zip(choices, true_fronts(instance, choices), strict=True):
        result = nc.optimize(instance, objectives=names, generations=15 * len(names), seed=1)
        found = np.array(sorted(result.F[result.feasible].round(7).tolist())).reshape(
            -1, len(names)
        )
        assert found == pytest.approx(
            np.array(sorted(expected.tolist())).reshape(-1, len(names))
        ), names


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("seed", range(12))
def test_results_are_what_the_check_says(seed, preset):
    instance = random_instance(seed)
    result = nc.optimize(instance, preset=preset, generations=2, seed=seed)
    assert len(result)
    for row in range(len(result)):
        report = instance.check(result.plan(row))
        assert report.feasible == result.feasible[row]
        assert [report.objectives[name] for name in result.objectives] == pytest.approx(
            result.F[row]
        )


@pytest.mark.parametrize("seed", range(6))
def test_local_search_takes_any_genome(seed):
    instance = random_instance(seed, customers=1100 if seed == 0 else None)
    algorithm = nc.NSGA2(
        crossover=nc.operators.SBX(),
        mutation=nc.operators.RandomReset(rate=0.5),
        crossover_rate=1,
        mutation_rate=1,
    )
    result = nc.optimize(instance, algorithm, generations=1, seed=seed)
    assert instance.check(result.plan(0)).violation == pytest.approx(result.violation[0])


@pytest.mark.parametrize("customers", [30, 1500])
def test_cores_do_not_change_the_result(customers):
    instance = nc.models.generate("waste-routing", customers=customers, seed=1)
    one, three = (nc.optimize(instance, generations=1, seed=1, n_jobs=jobs) for jobs in (1, 3))
    assert_same(one, three)
    assert instance.check(one.plan(0)).ok


def test_replications_keep_their_plans_across_processes():
    instance = nc.models.generate("waste-routing", paper=1, seed=1)
    here, away = (nc.replicate(instance, runs=2, generations=2, seed=1, n_jobs=j) for j in (1, 2))
    assert here.front().plan(0) == away.front().plan(0)
    assert instance.check(away[1].plan(-1)).ok


def test_small_public_instances_reach_their_optima(public_data):
    for name, optimum in (("coord20-5-1", 54793), ("coord20-5-2b", 37542)):
        instance = nc.read(public_data / "clrp-prins" / f"{name}.dat")
        assert nc.optimize(instance, objectives=["cost"], generations=15, seed=1).F[0, 0] == optimum


OPTIONS = {
    "parts": 1,
    "cost_children": 1,
    "bounded": [],
    "temperature": 0.1,
    "final_temperature": 0.02,
    "moves": 2000,
    "depot_share": 0,
    "threads": 1,
    "seconds_to_locate": 0,
    "seconds_left": 1e9,
    "seconds": 1e9,
}


def test_routing_gets_its_turn_when_locating_has_no_time():
    task = nc.models.generate("waste-routing", customers=60, seed=1)._task(["cost"], None)
    genomes = task.space.sample(1, np.random.default_rng(1))
    located = genomes.copy()
    improvement.improve(Workspace(), task.compiled, located, 1, **OPTIONS | {"seconds": 0})
    improvement.improve(Workspace(), task.compiled, genomes, 1, **OPTIONS)
    before, after = task.evaluate(located), task.evaluate(genomes)
    assert (after.violation[0], after.F[0, 0]) < (before.violation[0], before.F[0, 0])


def test_genomes_of_another_width_are_refused():
    compiled = nc.models.from_dict(by_hand())._task(None, None).compiled
    genomes, pairs = np.zeros((2, 3)), np.zeros(1, np.int32)
    for call in (
        lambda: improvement.build(compiled, genomes, 1),
        lambda: improvement.improve(Workspace(), compiled, genomes, 1, **OPTIONS),
        lambda: crossover.exchange_routes(
            Workspace(), Random([1, 2, 3, 4]), compiled, genomes, pairs
        ),
        lambda: paper.cluster(Workspace(), Random([1, 2, 3, 4]), compiled, genomes, 1),
    ):
        with pytest.raises(ValueError, match="genes, not 3"):
            call()


def test_clustering_stops_when_time_is_up():
    instance = nc.models.generate("waste-routing", paper=20, seed=1)
    population = nc.optimize(instance, preset="paper", seconds=0).population
    assert len(np.unique(population.X, axis=0)) == 1


@pytest.mark.parametrize("types", [1, 2, 3, 6])
@pytest.mark.parametrize("seed", range(6))
def test_the_way_through_the_sites_is_the_quickest(seed, types):
    unlimited = dict.fromkeys(["max_route_length", "max_collection_time", "max_route_duration"])
    document = random_document(seed, 1, sites=types, types=types)
    document["customers"][0]["demand"] = 0
    instance = nc.models.from_dict(document | unlimited)
    task = instance._task(["cost"], None)
    plan = task.plan(task.space.sample(1, np.random.default_rng(seed))[0])
    costs = []
    for order in itertools.permutations(plan.sites):
        plan.routes[0].sites = list(order)
        costs.append(instance.check(plan).objectives["cost"])
    assert plan.objectives["cost"] == pytest.approx(min(costs))


def test_a_starting_plan_is_never_lost():
    instance = nc.models.generate("waste-routing", customers=150, sites=0, types=1, seed=1)
    good = nc.optimize(instance, objectives=["cost"], generations=8, seed=1)
    for preset_seed in range(3):
        again = nc.optimize(
            instance, objectives=["cost"], generations=0, initial=good.plan(0), seed=preset_seed
        )
        assert again.F[0, 0] <= good.F[0, 0]
    plan = good.plan(0)
    plan.routes.pop()
    with pytest.raises(nc.InputError, match=r"does not fit: customer .* is on no route"):
        nc.optimize(instance, initial=plan)


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_an_instance_where_all_is_zero(preset):
    here = {"x": 0, "y": 0}
    instance = nc.models.from_dict(
        {
            "model": "waste-routing",
            "cost_per_time": 0,
            "waste_types": [{"capacity": 0}],
            "customers": [here | {"demand": 0}] * 3,
            "depots": [here] * 2,
            "sites": [here] * 2,
        }
    )
    assert nc.optimize(instance, preset=preset, generations=2).F.tolist() == [[0, 0]]


def test_the_papers_chromosome():
    document = by_hand() | {"sites": [], "waste_types": [{}]}
    document["customers"] = [{"x": c, "y": 0, "demand": 1} for c in range(7)]
    document["depots"] = [{"x": 0, "y": 0}] * 3
    keys = np.array([0.861, 0.259, 0.154, 0.587, 0.965, 0.421, 0.753, 0.651, 0.323])
    plan = nc.models.from_dict(document)._task(None, "paper").plan(keys)
    routes = [(route.depot, [c + 1 for c in route.customers]) for route in plan.routes]
    assert routes == [(0, [5, 1, 7]), (1, [4, 6]), (2, [2, 3])]


@pytest.mark.parametrize("seed", range(10))
def test_the_papers_decoder_matches_its_definition(seed):
    instance = random_instance(seed, sites=5, types=3)
    task, n = instance._task(None, "paper"), len(instance.customers)
    drawn = set()
    for keys in task.space.sample(150, np.random.default_rng(seed)):
        groups = [[]]
        for gene in oracles.key_order(keys[:-5]):
            groups.append([]) if gene >= n else groups[-1].append(gene)
        sites, routes = evaluation.decode(task.compiled, keys, True)
        assert sites == oracles.key_order(keys[-5:])[:3]
        assert [(depot, customers) for depot, _, customers, _ in routes] == [
            (depot, route)
            for depot, group in enumerate(groups)
            for route in oracles.greedy_split(group, instance.demand, instance.capacity)
        ]
        drawn |= {(hired, *map(sites.index, order)) for _, hired, _, order in routes}
    assert len(drawn) == 6 * (1 if instance.external_fixed_cost is None else 2)


@pytest.mark.parametrize("size", [4, 200])
def test_the_papers_start_sends_each_cluster_to_its_nearest_depot(size):
    towns = [{"x": 1000 * (c % 2) + c / size, "y": 0, "demand": 1} for c in range(2 * size)]
    instance = nc.models.from_dict(
        {
            "model": "waste-routing",
            "waste_types": [{"capacity": size}],
            "customers": towns,
            "depots": [{"x": 990, "y": 0}, {"x": 500, "y": 0}, {"x": 10, "y": 0}],
        }
    )
    plan = nc.optimize(instance, preset="paper", generations=0, seed=1).plan(0)
    assert [(r.depot, {c % 2 for c in r.customers}) for r in plan.routes] == [(0, {1}), (2, {0})]


@pytest.mark.parametrize(("paper", "evaluations"), [(10, 150 + 100 * 195), (11, 100 + 50 * 80)])
def test_the_paper_preset_has_the_papers_budget(paper, evaluations):
    instance = nc.models.generate("waste-routing", paper=paper, seed=1)
    result = nc.optimize(instance, preset="paper", seed=1)
    assert result.evaluations == evaluations
    assert result.feasible.all()
