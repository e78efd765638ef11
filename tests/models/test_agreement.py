"""What must hold for every model: its evaluator, its check and its MILP tell one story."""

from importlib import import_module

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.models.registry import MODELS
from nsga_core.models.waste_routing.milp_arcs import ArcProgram
from tests.exact.knapsacks import solve_here

pytestmark = pytest.mark.parametrize("model", MODELS)
PRESETS = ("default", "paper")


def small_instance(model, seed):
    instances = import_module(f"tests.models.{model.replace('-', '_')}.instances")
    sizes = {"customers": 4, "depots": 2, "types": 2} if model == "waste-routing" else {}
    return instances.random_instance(seed, **sizes)


def some_genomes(instance, preset, seed):
    """Random ones, and a young population's, more of which are feasible."""
    task = instance._task(list(instance.objectives), preset)
    run = nc.Optimizer(task, nc.NSGA2(pop_size=6), generations=1, seed=seed)
    run.step()
    return task, np.vstack(
        (
            task.space.sample(4, np.random.default_rng(seed)),
            run._run.evolution.state.population.genomes[:6],
        )
    )


def test_evaluator_check_and_milp_agree_on_random_plans(model):
    feasible = 0
    for seed in range(12):
        instance = small_instance(model, seed)
        names = list(instance.objectives)
        # The list of routes leaves out dominated plans, and so has no place for a random one.
        milp = (
            ArcProgram(instance, names) if model == "waste-routing" else instance._formulate(names)
        )
        matrix = milp.program._matrix()
        for preset in PRESETS:
            task, genomes = some_genomes(instance, preset, seed)
            for genome, violation in zip(genomes, task.evaluate(genomes).violation, strict=True):
                report = instance.check(plan := task.plan(genome))
                assert not report.misstatements
                assert report.feasible == (violation == 0), report.violations
                if report.feasible:
                    feasible += 1
                    x = milp.values(plan)
                    assert matrix.violation(x) < 1e-7
                    by_milp = {name: milp.program._value(name, x) for name in names}
                    assert by_milp == pytest.approx(report.objectives, rel=1e-8, abs=1e-6)
                    # On the way back, a tour may come out in a shorter order.
                    back = instance.check(milp.plan(x))
                    losses = [back.objectives[name] - by_milp[name] for name in names] * task._signs
                    assert back.feasible
                    assert (losses <= 1e-6 + 1e-8 * np.abs(list(by_milp.values()))).all()
    assert feasible > 50


@pytest.mark.parametrize("seed", [101, 102, 103, 104])
def test_no_plan_from_the_search_beats_a_proven_optimum(model, seed):
    instance = small_instance(model, seed)
    exact = solve_here(instance, points=4)
    if exact.stop_reason == "infeasible":
        assert model == "waste-routing"  # whose random limits may be too tight
        assert not nc.optimize(instance, generations=3, seed=seed).feasible.any()
        return
    assert not exact._rejected and exact.proven.any()
    signs = exact._objectives.signs
    proven, bounds = exact.F[exact.proven] * signs, np.array(list(exact.bounds.values())) * signs
    slack = 1e-6 * np.maximum(np.abs(proven).max(axis=0), 1e-3)
    for preset in PRESETS:
        found = nc.optimize(
            instance, objectives=exact.objectives, preset=preset, generations=3, seed=seed
        )
        for point in found.F[found.feasible] * signs:
            assert (point >= bounds - slack).all()
            # A sliver of one objective may buy much of another, so the tie must be exact.
            beats = (point <= proven).all(axis=1) & (point < proven - 100 * slack).any(axis=1)
            assert not beats.any()


@pytest.mark.parametrize("preset", PRESETS)
def test_arbitrary_chromosomes_are_safe(model, preset):
    wild = [np.nan, np.inf, -np.inf, 1e308, -1e308, 2.0**31, -(2.0**63), -1, 0, 5e-324, 0.5, 1, 7]
    for seed in range(4):
        task, genomes = some_genomes(small_instance(model, seed), preset, seed)
        rng = np.random.default_rng(seed)
        spoilt = rng.random(genomes.shape) < rng.choice([0.05, 0.3, 1], (len(genomes), 1))
        genomes = np.where(spoilt, rng.choice(wild, genomes.shape), genomes)
        genomes = np.vstack((genomes, np.outer(wild, np.ones(task.space.size))))
        if model == "waste-routing":  # which refuses NaN outright
            with pytest.raises(FloatingPointError):
                task.evaluate(genomes)
            genomes[np.isnan(genomes)] = 0
        scored = task.evaluate(genomes)
        assert not np.isnan(scored.F).any() and (scored.violation >= 0).all()
        for genome in genomes[scored.violation == 0]:
            assert task.instance.check(task.plan(genome)).ok
        context = nc.Optimizer(task, generations=1, seed=seed)._run.evolution.context
        assert task.improve(genomes.copy(), context).shape == genomes.shape


@pytest.mark.parametrize("preset", PRESETS)
def test_a_resumed_run_equals_an_unbroken_one(model, preset, tmp_path):
    instance, options = small_instance(model, 1), {"preset": preset, "generations": 4, "seed": 2}
    whole = nc.optimize(instance, **options)
    options["checkpoint"] = tmp_path / "run.npz"
    nc.optimize(instance, callback=lambda run: run.generations == 2, **options)
    assert np.array_equal(nc.optimize(instance, **options).F, whole.F)


def test_a_starting_plan_is_never_lost(model):
    instance = small_instance(model, 3)
    exact = solve_here(instance, points=1)
    result = nc.optimize(instance, initial=exact.plan(0), generations=0, seed=1)
    signs = exact._objectives.signs
    assert (
        (result.F * signs <= exact.F[0] * signs + 1e-7 * np.abs(exact.F[0]) + 1e-9)
        .all(axis=1)
        .any()
    )
