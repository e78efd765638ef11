"""The default search."""

from dataclasses import replace

import numpy as np
import pytest

import nsga_core as nc
from bench.tight.energy_portfolio import tight_capital
from nsga_core.models import generate
from tests.models.energy_portfolio.instances import random_instance, worked_instance, worked_plan
from tests.models.energy_portfolio.optimum import optimum


def small(seed=1):
    return generate("energy-portfolio", sources=3, areas=2, periods=4, seed=seed)


@pytest.mark.parametrize("seed", range(5))
def test_generation_is_optimal_where_efficiency_differs_by_area(seed):
    # With free plants the search has only linear programs to solve, whose bases hold cycles.
    data = generate("energy-portfolio", sources=5, areas=6, periods=1, seed=seed)
    data = replace(data, plant_cost=0, operating_cost=0)
    for name in ("npv", "emissions", "jobs"):
        found = nc.optimize(data, objectives=[name], generations=0, seed=1)
        assert found.feasible.all()
        assert found.F[0, 0] == pytest.approx(optimum(data, name), rel=1e-6)


def test_financing_trades_npv_for_cost_along_the_best_line():
    # One plant of 1,000 and one year. Bonds cost 6.12 % and add no npv. Stock costs 23 %, and each
    # unit adds 0.15 / 1.1. A loan costs 15.75 % and loses npv, so it is never taken.
    data = worked_instance(
        periods=("Y1",), demand=[[80], [0]], capacity=[[[100], [0]], [[0], [0]]], max_raise=1
    )
    result = nc.optimize(data, objectives=["npv", "cost_of_capital"], generations=2, seed=1)
    stock = (result.F[:, 1] - 0.0612) / (0.23 - 0.0612)
    assert (stock.min(), stock.max()) == pytest.approx((0, 1), abs=1e-9)
    assert np.diff(np.sort(stock)).max() < 0.1
    assert result.F[:, 0] == pytest.approx((-300 * 0.75 + 150 * stock) / 1.1)


def test_generation_trades_emissions_for_jobs_along_the_best_line():
    # Beyond the 80 of demand, sun adds 3 jobs for each 1 emitted up to 100, then wood 2 for 10.
    data = worked_instance(
        periods=("Y1",), demand=[[80], [0]], capacity=[[[100], [0]], [[50], [0]]]
    )
    result = nc.optimize(data, objectives=["emissions", "jobs"], generations=3, seed=1)
    emissions, jobs = result.F.T
    assert len(jobs) > 50
    assert jobs == pytest.approx(np.interp(emissions, [80, 100, 600], [240, 300, 400]))


def test_a_surplus_pays_for_a_period_without_money():
    data = worked_instance(max_bonds=[2000, 0, 0], max_stock=0, max_loans=0)
    result = nc.optimize(data, objectives=["npv"], generations=3, seed=1)
    assert data.check(result.plan(0)).ok
    assert result.F[0, 0] == pytest.approx(optimum(data, "npv"))


@pytest.mark.parametrize(("kind", "seed"), [("small-surplus", 21), ("replacement", 23)])
def test_tight_capital_is_spent_well(kind, seed):
    # Descents alone stay far above these optima, which HiGHS takes seconds to prove.
    least = {"small-surplus": 169_450_930, "replacement": 282_537_417}[kind]
    data = tight_capital(kind, seed)
    algorithm = nc.NSGA2(pop_size=4, offspring=8)
    result = nc.optimize(data, algorithm, objectives=["emissions"], generations=3, seed=1)
    assert data.check(result.plan(0)).ok
    assert result.F[0, 0] == pytest.approx(least, rel=0.002)


def test_annealing_does_not_depend_on_the_threads():
    data, algorithm = tight_capital("large-surplus", 1), nc.NSGA2(pop_size=8, offspring=8)
    one, three = (nc.optimize(data, algorithm, generations=2, seed=1, n_jobs=n) for n in (1, 3))
    assert np.array_equal(one.F, three.F)


def test_an_instance_with_no_plan_gives_an_infeasible_result():
    # The sun could supply all 280 only if all of it went to the town, where it is used best.
    data = worked_instance(demand=[[0, 0, 140], [0, 0, 140]])
    result = nc.optimize(data, generations=1, seed=1)
    assert not result.feasible.any()
    assert "must be at least 140" in data.check(result.plan(0)).violations[0]


def test_a_starting_plan_is_not_lost():
    data, plan = worked_instance(), worked_plan()
    result = nc.optimize(data, initial=plan, evaluations=1, seed=1)
    assert result.F[0] == pytest.approx(list(data.check(plan).objectives.values())[:4], rel=1e-11)
    assert data.check(result.plan(0)).ok


def test_an_idle_plant_survives_encoding():
    data, plan = worked_instance(demand=0), worked_plan()
    plan.generation = []
    task = data._task(None, None)
    assert task.plan(task.encode(plan)[0]).plants == plan.plants


def test_threads_and_checkpoints_do_not_change_a_run(tmp_path):
    data, path = replace(small(), max_raise=1.5), tmp_path / "run"
    expected = nc.optimize(data, generations=3, seed=1).F
    assert np.array_equal(nc.optimize(data, generations=3, seed=1, n_jobs=3).F, expected)
    nc.optimize(data, generations=1, seed=1, checkpoint=path)
    assert np.array_equal(nc.optimize(data, generations=3, seed=1, checkpoint=path).F, expected)


@pytest.mark.parametrize("algorithm", [nc.NRGA, nc.NSGA3, nc.RNSGA2, nc.WeightedSum])
@pytest.mark.parametrize("objectives", [["cost_of_capital"], ["jobs", "npv"], None])
def test_any_algorithm_and_objectives(algorithm, objectives):
    data, chosen = small(), algorithm(pop_size=10, offspring=4)
    result = nc.optimize(data, chosen, objectives=objectives, generations=12, seed=1)
    assert all(data.check(result.plan(row)).ok for row in range(0, len(result.F), 5))


@pytest.mark.parametrize(("energy", "money"), [(1e-3, 1e9), (1e12, 1e-3), (1e12, 1e11)])
def test_units_do_not_matter(energy, money):
    data = worked_instance()
    scaled = replace(
        data,
        **{name: getattr(data, name) * energy for name in ("capacity", "demand", "availability")},
        **{name: getattr(data, name) * money for name in ("plant_cost", "operating_cost")},
        **{name: getattr(data, name) * money / energy for name in ("price", "generation_cost")},
    )
    plain, result = (nc.optimize(each, generations=2, seed=1) for each in (data, scaled))
    assert all(scaled.check(result.plan(row)).ok for row in range(0, len(result.F), 10))
    best = [(each.F * [-1, 1, -1, 1]).min(axis=0) for each in (plain, result)]
    assert best[1] / [money, energy, energy, 1] == pytest.approx(best[0])


def test_a_vast_capacity_stands_for_no_limit():
    data = worked_instance(capacity=1e15)
    result = nc.optimize(data, generations=2, seed=1)
    assert all(data.check(result.plan(row)).ok for row in range(0, len(result.F), 10))
    assert result.F[:, 2].max() == pytest.approx(3 * (200 * 3 + 80 * 2))


def test_memory_is_bounded_for_a_large_instance():
    task = generate("energy-portfolio", sources=8, areas=30, periods=25, seed=1)._task(None, None)
    assert task.space.size < 1.2 * 8 * 30 * 25
    assert 8 * task.space.size * task.archive_size < 40e6


def test_the_example_can_pay(examples):
    data = nc.read(examples / "island-power.json")
    plan = nc.optimize(data, objectives=["npv"], evaluations=4, seed=1).plan(0)
    assert data.check(plan).ok
    assert plan.objectives["npv"] > 0


def test_a_plot_groups_the_least_of_many_sources():
    figure = pytest.importorskip("matplotlib.figure").Figure(layout="constrained")
    data = generate("energy-portfolio", sources=14, areas=2, periods=1, seed=1)
    plan = nc.optimize(data, objectives=["jobs"], evaluations=1, seed=1).plan(0)
    data.draw(plan, figure)
    labels = [text.get_text() for text in figure.legends[0].texts]
    assert labels[10:] == ["others", "demand"]
    assert sum(len(marks.get_offsets()) for marks in figure.axes[0].collections) == len(plan.plants)


def test_no_demand_needs_no_plants():
    data = replace(random_instance(1), demand=0, plant_cost=50, reinvestment_rate=0, max_raise=1)
    plan = nc.optimize(data, objectives=["npv"], generations=1, seed=1).plan(0)
    assert (plan.plants, plan.generation, plan.objectives) == ([], [], {"npv": 0})
