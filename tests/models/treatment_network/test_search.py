from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

import nsga_core as nc
from tests.models.treatment_network.instances import random_instance, worked, worked_plan

NAMES = ("profit", "emissions", "facilities")
SIGNS = np.array([-1, 1, 1])


def optimum(instance, weights, fixed=None):
    """The MILP's least weighted sum and its plan, with the integers of the plan `fixed`, if any."""
    formulation = instance._formulate(NAMES)
    program, m = formulation.program, formulation.program._matrix()
    costs = (weights * SIGNS) @ [program.objective(name)._dense(program.size) for name in NAMES]
    low, high = m.low.copy(), m.high.copy()
    if fixed is not None:
        low[m.whole] = high[m.whole] = formulation.values(fixed)[m.whole]
    matrix = csr_array((m.values, m.columns, m.starts), (len(m.row_low), program.size))
    found = milp(
        costs,
        constraints=LinearConstraint(matrix, m.row_low, m.row_high),
        integrality=m.whole,
        bounds=Bounds(low, high),
        options={"mip_rel_gap": 0},
    )
    return found.fun, formulation.plan(np.where(m.whole, found.x.round(), found.x))


def every_siting(task):
    data = task.instance
    choices = [range(len(data.collection_centres))] * len(data.sources)
    sitings = list(product(*choices, *[(0, 1)] * len(data.treatment_centres)))
    return np.pad(np.array(sitings, float), ((0, 0), (0, task.space.size - len(sitings[0]))))


@pytest.mark.parametrize("seed", range(10))
def test_the_milp_and_the_search_agree_with_enumeration(seed):
    instance = random_instance(seed)
    task = instance._task(None, None)
    genomes = every_siting(task)
    front = nc.optimize(instance, generations=3, seed=1).F * SIGNS
    for column, weight in enumerate((0, 1, 0)):
        genomes[:, task.layout["weight"]] = weight
        scored = task.evaluate(genomes)
        best = pytest.approx(scored.F[scored.violation == 0, column].min(), abs=1e-5)
        assert optimum(instance, np.eye(3)[column])[0] == best
        assert front[:, column].min() == best


@pytest.mark.parametrize("seed", range(2))
def test_flows_are_optimal_when_many_treatment_centres_are_full(seed):
    sizes = {"sources": 150, "centres": 6, "treatment_centres": 30, "types": 2, "classes": 1}
    instance = nc.models.generate("treatment-network", seed=seed, **sizes)
    result = nc.optimize(
        instance, nc.NSGA2(pop_size=2), objectives=["emissions"], generations=0, seed=1
    )
    plan = result.plan(0)
    assert instance.check(plan).ok
    assert sum(row["share_of_capacity"] > 0.999999 for row in plan.details["treated"]) > 3
    assert result.F[0, 0] == pytest.approx(optimum(instance, np.eye(3)[1], plan)[0], rel=1e-9)


def test_the_worked_instance_has_a_straight_front_that_convex_combinations_fill():
    document = worked()
    del document["sources"][1], document["collection_centres"][1]
    document["sources"][0]["assignment_cost"] = 1
    document["treatment_centres"][2].update(treatment_emissions=0, building_cost=0)
    instance = nc.models.from_dict(document)
    profit, emissions = nc.optimize(instance, objectives=NAMES[:2], generations=40, seed=1).F.T
    # The kiln is built for coverage. Each unit sent to the oven instead costs 2 and saves 2.
    assert (emissions.min(), emissions.max()) == (80, 140)
    assert profit == pytest.approx(emissions + 51)
    assert np.diff(np.sort(emissions)).max() < 5


def test_the_papers_instance_reaches_weighted_optima():
    instance = nc.models.generate("treatment-network", paper=1, seed=3)
    front = nc.optimize(instance, generations=20, seed=1).F * SIGNS
    for weights in ([1, 0, 0], [0, 1, 0], [1, 0.3, 5e4], [1, 1, 1e7]):
        best, _ = optimum(instance, np.array(weights))
        assert (front @ weights).min() == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("objectives", [c for n in (1, 2, 3) for c in combinations(NAMES, n)])
def test_a_start_is_never_lost(objectives):
    instance = nc.models.from_dict(worked())
    split = worked_plan()
    split["flows"][0]["amount"] = 20
    split["flows"].append(split["flows"][0] | {"treatment_centre": "oven", "amount": 10})
    for plan in (worked_plan(), split):
        values, task = instance.check(plan).objectives, instance._task(objectives, None)
        start = np.array([values[name] for name in objectives]) * task.objectives.signs
        scored = task.evaluate(task.encode(plan))
        assert scored.violation[0] == 0
        assert (scored.F[0] <= start + 1e-8).all()


def test_a_start_must_serve_every_source():
    plan = worked_plan()
    plan["assignments"].pop()
    with pytest.raises(nc.InputError, match="source 'farm' has 0 collection centres"):
        nc.optimize(nc.models.from_dict(worked()), initial=plan, generations=1)


def test_one_seed_gives_one_result_across_threads_and_checkpoints(tmp_path):
    instance = nc.models.generate("treatment-network", seed=1, sources=60, treatment_centres=24)
    algorithm = nc.NSGA2(pop_size=12, offspring=12)
    unbroken = nc.optimize(instance, algorithm, generations=6, seed=1)
    options = {"seed": 1, "n_jobs": 2, "checkpoint": tmp_path / "run"}
    nc.optimize(instance, algorithm, generations=3, **options)
    assert np.array_equal(nc.optimize(instance, algorithm, generations=6, **options).F, unbroken.F)


@pytest.mark.parametrize("seed", range(6))
def test_wild_genomes_are_repaired(seed):
    instance = random_instance(seed)
    run = nc.Optimizer(instance, generations=1, seed=1)
    wild = [np.nan, np.inf, -np.inf, 1e300, -3, 0.5, 2]
    genomes = np.random.default_rng(seed).choice(wild, (50, run._run.task.space.size))
    improved = run._run.task.improve(genomes, run._run.evolution.context)
    assert np.isfinite(improved).all()
    assert (run._run.task.evaluate(improved).violation == 0).any()


def test_an_infeasible_instance_that_is_not_plain_gives_infeasible_plans():
    document = worked() | {"budget": 59}  # the kiln is too small, and the oven too costly
    result = nc.optimize(nc.models.from_dict(document), generations=2, seed=1)
    assert not result.feasible.any()


def test_the_paper_preset_has_the_settings_of_scenario_7():
    instance = nc.models.generate("treatment-network", paper=1, seed=1)
    algorithm = instance._task(None, "paper").algorithm()
    assert isinstance(algorithm, nc.RNSGA2)
    assert (algorithm.pop_size, algorithm.crossover_rate.epoch) == (15, 50)
    result = nc.optimize(instance, preset="paper", seed=1)
    assert len(result) > 15
    assert all(instance.check(result.plan(row)).ok for row in range(0, len(result), 10))


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_layout_names_the_genes_that_the_decoder_reads(preset):
    task = nc.models.from_dict(worked())._task(None, preset)
    genome = np.zeros(task.space.size)
    genome[task.layout["centres"]] = 0, 1
    genome[task.layout["plants"]] = 1, 0, 1  # class by class: kiln, oven, heap
    plan = task.plan(genome)
    assert [each.collection_centre for each in plan.assignments] == ["north", "south"]
    assert [each.treatment_centre for each in plan.treatment_centres] == ["kiln", "heap"]

    def mill_to_oven(**genes):
        for name, value in genes.items():
            genome[task.layout[name]] = value
        flows = {
            (f.collection_centre, f.treatment_centre): f.amount for f in task.plan(genome).flows
        }
        return flows.get(("north", "oven"), 0)

    # The kiln takes 30 of 39. The rest is cheapest from the south, and cleanest from the north.
    assert mill_to_oven(plants=1) == 0
    assert mill_to_oven(weight=1) == 9
    assert mill_to_oven(second_weight=0, second_share=1 / 3) == pytest.approx(6)
    with pytest.raises(ValueError, match="a genome has 9 genes, not 8"):
        task.evaluate(np.zeros((1, 8)))


def test_the_best_profit_under_tight_capacities_and_budget():
    sizes = {"sources": 12, "centres": 5, "treatment_centres": 21, "types": 2}
    base = nc.models.generate("treatment-network", seed=3, **sizes)
    amount, classes = base.amount_by_centre[:, 0], base._class_of
    needed = 2 * base.share[classes, None] * amount.sum(axis=0)
    instance = replace(
        base,
        amount=amount,
        amount_by_centre=None,
        capacity=np.ceil(needed * base.capacity / (base._in_class @ base.capacity)[classes]),
        budget=np.ceil(0.45 * base.treatment_building_cost.sum()),
    )
    proven = 1_900_585.4  # by the MILP, which takes too long to repeat here
    best = nc.optimize(instance, generations=20, seed=1).F[:, 0].max()
    assert 0.998 * proven <= best <= proven + 1e-3
