import json

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.exact.solve import as_result, method_steps
from nsga_core.exact.work import Findings, Work
from tests.exact.knapsacks import knapsack, solve_here, true_front
from tests.exact.test_methods import minimised, rows
from tests.models.waste_routing.enumeration import true_fronts
from tests.models.waste_routing.instances import random_instance


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "objectives",
    [["value"], ["value", "weight"], ["risk", "value"], ["density", "value"], ["value", "density"]],
)
def test_all_points_are_the_whole_front(seed, objectives):
    instance = knapsack(seed, items=8, least=seed % 2)
    result = solve_here(instance, objectives, points="all")
    assert rows(minimised(result)) == rows(true_front(instance, objectives))
    assert result.is_whole and result.proven.all()


@pytest.mark.parametrize("seed", range(6))
def test_a_grid_is_called_whole_only_if_it_is(seed):
    instance, objectives = knapsack(seed, items=1 + seed, least=1), ["value", "weight", "risk"]
    result = solve_here(instance, objectives, points=4)
    assert result.is_whole == (len(true_front(instance, objectives)) == 1)


def test_a_continuous_front_is_sampled_and_not_called_whole():
    instance = nc.models.generate("closed-loop", paper=1, seed=1)
    result = solve_here(instance, ["cost", "impact"], points="all")
    assert result._is_continuous and not result.is_whole and 2 < len(result) < 40


def test_the_command_says_whether_the_front_is_whole(run_cli, tmp_path):
    instance, path = (
        random_instance(1, customers=4, depots=2, sites=2, types=1),
        tmp_path / "a.json",
    )
    instance.save(path)
    names = ["--objectives", "cost,longest_route"]
    status, out, _ = run_cli("exact", path, *names, "--points", "all", "--out", tmp_path / "out")
    assert status == 0 and "This is the whole front" in out
    stored = nc.load(tmp_path / "out")
    assert stored.is_whole and json.loads((tmp_path / "out/run.json").read_text())["is_whole"]
    (expected,) = true_fronts(instance, [["cost", "longest_route"]])
    assert np.array(sorted(expected.tolist())) == pytest.approx(stored.F)
    status, out, _ = run_cli("check", path, tmp_path / "out/plans/0.json", "--certify")
    assert status == 0 and "No plan that is as good in longest_route is better in cost" in out
    assert "an integer or all" in run_cli("exact", path, "--points", "many")[2]


def test_all_points_need_two_objectives():
    with pytest.raises(nc.InputError, match="only for two objectives"):
        nc.solve_exact(knapsack(1), points="all")


def test_the_search_stands_in_when_the_milp_has_no_time():
    instance = knapsack(1, least=1)
    chosen, findings = instance._chosen(["value", "weight"]), Findings()
    Work(instance, chosen, method_steps(chosen), 0, searches=True)(findings.add)
    result = as_result(instance, chosen, findings)
    assert len(result) and not result.proven.any() and not result.is_whole
    assert all(instance.check(result.plan(row)).ok for row in range(len(result)))


@pytest.mark.parametrize("objectives", [["value", "weight", "risk"], ["density", "value"]])
def test_a_plan_is_certified_against_those_as_good_in_the_other_objectives(objectives):
    instance = knapsack(3, least=1)
    plan = instance.decode(np.array([1, 0, 1, 0, 0, 1]))
    signs = instance._chosen(objectives).signs
    values = np.array([instance.check(plan).objectives[name] for name in objectives]) * signs
    front = true_front(instance, objectives)
    best = front[(front[:, 1:] <= values[1:]).all(axis=1), 0].min()
    found = nc.certify_plan(instance, plan, objectives=objectives)
    assert (found.best * signs[0], found.bound * signs[0]) == pytest.approx((values[0], best))
    assert found.gap == pytest.approx((values[0] - best) / abs(values[0]))
    assert (found.better is not None) == (best < values[0])
    if found.better is not None:
        gained = np.array([instance.check(found.better).objectives[n] for n in objectives]) * signs
        assert gained[0] == pytest.approx(best) and (gained[1:] <= values[1:]).all()
    with pytest.raises(nc.InputError, match="only a feasible plan"):
        nc.certify_plan(instance, instance.decode(np.zeros(6)))
