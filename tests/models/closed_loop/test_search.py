from dataclasses import replace

import numpy as np
import pytest

import nsga_core as nc
from nsga_core._core.models.closed_loop import crossover, evaluation, genome, improvement
from nsga_core._core.models.closed_loop.paper import draw_flows, reset_periods
from nsga_core.analysis.plots import render
from nsga_core.models.closed_loop.data import OBJECTIVES
from nsga_core.models.closed_loop.network import FACILITIES, KINDS, LINKS
from nsga_core.models.closed_loop.paper import PaperSearch
from nsga_core.search.archiving import archived_by_volume
from nsga_core.search.population import Members
from tests.exact.knapsacks import solve_here
from tests.models.closed_loop.instances import random_instance, small_instance, small_plan


def generated(paper):
    return nc.models.generate("closed-loop", paper=paper, seed=1)


@pytest.mark.parametrize("seed", range(20, 26))
def test_each_objective_alone_reaches_its_optimum(seed):
    instance = random_instance(seed, most=4)
    for name in ("cost", list(OBJECTIVES)[1 + seed % 4]):
        found = nc.optimize(instance, objectives=[name], generations=4, seed=1)
        exact = solve_here(instance, objectives=[name])
        assert found.F[0, 0] == pytest.approx(exact.F[0, 0], abs=1e-6)


def regional_instance():
    """Three of twelve facilities may open in each layer, and transport follows distance."""
    sizes = {f"{kind}s": 12 for kind in KINDS}
    base, rng = (
        nc.models.generate("closed-loop", seed=6, periods=1, **sizes),
        np.random.default_rng(6),
    )
    at = {kind: rng.normal(rng.choice([0, 100, 300, 700], 12), 20) for kind in KINDS}
    changes = {f"max_open_{kind}s": 3 for kind in FACILITIES}
    for link, (origin, destination) in LINKS.items():
        changes[f"{link}_impact"] = np.abs(at[origin][:, None] - at[destination]).round()
    return replace(base, **changes)


def test_binding_limits_reach_the_optimum():
    """Without the iterated search, each of these runs ends 1.8 % above it."""
    instance = regional_instance()
    exact = solve_here(instance, objectives=["impact"])
    assert exact.proven.all()
    for seed in range(3):
        found = nc.optimize(instance, objectives=["impact"], generations=3, seed=seed)
        assert found.F[0, 0] == pytest.approx(exact.F[0, 0], rel=1e-7)


def test_walks_survive_a_checkpoint_and_ignore_threads(tmp_path):
    instance = replace(generated(4), max_open_plants=2, max_open_collection_centres=2)
    options = {"objectives": ["cost", "impact"], "generations": 2, "seed": 1}
    whole = nc.Optimizer(instance, **options)
    while not whole.done:
        whole.step()
    options |= {"checkpoint": tmp_path / "run.npz", "n_jobs": 2}
    nc.optimize(instance, callback=lambda run: run.generations == 1, **options)
    resumed = nc.Optimizer(instance, **options)
    resumed.step()
    walks, again = (run._run.evolution.context.memory["walks"] for run in (whole, resumed))
    assert walks.any() and np.array_equal(walks, again)
    assert np.array_equal(resumed.result().F, whole.result().F)


def test_convex_combinations_fill_the_front_between_two_plants():
    """Each unit moved to the new plant costs 2 more and spares 3 of impact."""
    cheapest = small_instance().check(small_plan()).objectives
    result = nc.optimize(small_instance(), objectives=["cost", "impact"], generations=6, seed=1)
    cost, impact = (result.F - [cheapest["cost"], cheapest["impact"]]).T
    # Running both plants costs 300 more, and the new one alone 200, which dominates the rest.
    assert np.column_stack((cost, impact))[[0, -1]] == pytest.approx(
        np.array([[0, 0], [380, -270]])
    )
    both = (cost > 0) & (cost < 379)
    assert both.sum() > 10
    assert impact[both] == pytest.approx(-1.5 * (cost[both] - 300))


@pytest.mark.parametrize(
    "algorithm", [nc.NSGA2, nc.NRGA, nc.NSGA3, nc.RNSGA2, nc.WeightedSum], ids=lambda a: a.__name__
)
def test_all_five_objectives_under_any_algorithm(algorithm):
    instance = generated(2)
    chosen = algorithm(pop_size=12, offspring=12)
    result = nc.optimize(instance, chosen, objectives=list(OBJECTIVES), generations=10, seed=1)
    assert len(result) >= 5
    assert result.population.feasible.all()
    assert all(instance.check(result.plan(row)).ok for row in range(0, len(result), 10))


def test_operators_that_break_the_flows_are_repaired():
    breaking = nc.NSGA2(pop_size=8, offspring=8, crossover=nc.operators.SBX(), mutation_rate=1)
    run = nc.optimize(generated(1), breaking, generations=3, seed=1)
    assert run.population.feasible.all()


def test_threads_change_nothing():
    one, three = (nc.optimize(generated(4), generations=0, seed=1, n_jobs=n) for n in (1, 3))
    assert np.array_equal(one.F, three.F)


def test_no_time_still_gives_a_plan():
    instance = generated(7)
    assert instance.check(nc.optimize(instance, seconds=0).plan(0)).ok


def test_a_dense_starting_plan_loses_nothing():
    instance = generated(7)
    names = list(instance.objectives)
    paper, task = instance._task(names, "paper"), instance._task(names, None)
    context = nc.Optimizer(paper, seed=1)._run.evolution.context
    mean = paper.start(30, context).mean(axis=0, keepdims=True)
    plan = paper.plan(mean[0])
    slots = genome.block_layout(task.compiled)["arcs"]
    assert len(plan.flows) > 2 * len(instance.periods) * (slots.stop - slots.start)
    before, after = paper.evaluate(mean), task.evaluate(task.encode(plan))
    assert before.violation[0] == after.violation[0] == 0
    assert after.F[0, 0] <= before.F[0, 0]
    assert after.F[0, 1:] == pytest.approx(before.F[0, 1:], rel=1e-11)


def test_arrays_of_the_wrong_shape_are_refused():
    task = small_instance()._task(["cost"], None)
    context, compiled = nc.Optimizer(task, seed=1)._run.evolution.context, task.compiled
    workspace, random = context.workspace, context.random
    narrow, first = np.zeros((2, 3)), np.zeros(1, np.int32)
    options = {"scores": [0], "signs": [1], "seconds_left": 1, "seconds": 1, "threads": 1}
    options["walks"] = None
    options["pool_arrays"] = np.zeros((1, 4, 2)), np.zeros((1, 3, 4)), np.zeros(2)
    for call in (
        lambda: crossover.exchange_periods(random, compiled, narrow, first),
        lambda: draw_flows(workspace, random, compiled, narrow, 1),
        lambda: reset_periods(workspace, random, compiled, narrow, first),
        lambda: improvement.improve(workspace, compiled, narrow, random, **options),
    ):
        with pytest.raises(ValueError, match="genes, not 3"):
            call()
    with pytest.raises(ValueError, match="the solution pool's arrays"):
        improvement.improve(workspace, compiled, task.start(2, context), random, **options)
    options["walks"] = np.zeros((1, 1, 1))
    with pytest.raises(ValueError, match="the walks must"):
        improvement.improve(workspace, compiled, task.start(2, context), random, **options)
    with pytest.raises(ValueError, match="flows for 1 periods and 11 arcs"):
        evaluation.encode(compiled, True, narrow)


def test_the_papers_operators_keep_every_constraint():
    instance = generated(3)
    task = instance._task(None, "paper")
    assert task.objectives.names[3:] == ("jobs_downside_printed", "jobs_upside_printed")
    usual = task.algorithm()
    assert (usual.pop_size, usual.crossover_rate, usual.mutation_rate) == (100, 0.9, 0.05)
    assert task.budget().generations == 200
    run = nc.Optimizer(task, nc.NRGA(mutation_rate=0.5), generations=5, seed=1)
    while not run.done:
        assert not task.evaluate(run.ask()).violation.any()
        run.step()
    assert instance.check(run.result().plan(0)).ok


def test_the_papers_chromosome_has_a_limit():
    instance = nc.models.generate("closed-loop", customers=500, distributors=50, periods=50, seed=1)
    with pytest.raises(nc.InputError, match="use the default search"):
        PaperSearch(instance, instance._task(None, None).objectives, "paper")


def test_truncation_by_volume_keeps_the_extreme_points_and_beats_crowding():
    F = np.random.default_rng(1).dirichlet(np.ones(3), 600) ** 2
    points, nobody = Members(F.copy(), F, np.zeros(600)), Members.empty(3, 3)
    kept, crowded = archived_by_volume(nobody, points, 60), nobody.archived(points, 60)
    assert len(kept) == 60
    assert np.array_equal(kept.genomes, kept.F)
    assert np.array_equal(kept.F.min(axis=0), F.min(axis=0))
    volume, by_crowding = (nc.analysis.hypervolume(x.F, [1.1] * 3) for x in (kept, crowded))
    assert volume > by_crowding


@pytest.mark.parametrize(("seed", "periods"), [(1, 2), (10, 1)])
def test_plots(seed, periods):
    pytest.importorskip("matplotlib")
    instance = random_instance(seed, periods=periods)
    plan = nc.optimize(instance, objectives=["cost"], generations=0, seed=1).plan(0)
    assert render("", lambda figure: instance.draw(plan, figure)).startswith(b"\x89PNG")
