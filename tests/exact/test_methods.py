import json
import math
import os
import time
from dataclasses import replace

import highspy
import numpy as np
import pytest

import nsga_core as nc
from nsga_core.exact.highs import Answer, Solver
from nsga_core.exact.parts import SplittingSolver
from nsga_core.exact.solve import run_apart
from tests.exact.knapsacks import Knapsack, knapsack, solve_here, true_front


def rows(F):
    return {tuple(row) for row in (np.round(F, 8) + 0.0).tolist()}


def minimised(result):
    return result.F * np.where(result.maximize, -1, 1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "objectives",
    [["value"], ["density"], ["value", "weight"], ["risk", "value"], ["density", "value"]],
)
def test_a_fine_grid_finds_the_whole_front_and_proves_it(seed, objectives):
    instance = knapsack(seed, least=seed % 2)
    result, truth = solve_here(instance, objectives, points=2000), true_front(instance, objectives)
    assert rows(minimised(result)) == rows(truth)
    assert result.proven.all() and result.stop_reason == "complete"
    assert np.array(list(result.bounds.values())) * result._objectives.signs == pytest.approx(
        truth.min(0)
    )
    assert result.evaluations < 12 * len(truth) + 12  # the bypass skips the rest of the grid


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("objectives", [["value", "weight", "risk"], list(Knapsack.senses)])
@pytest.mark.parametrize("method", ["epsilon-constraint", "weighted-sum"])
def test_with_more_objectives_every_point_is_efficient(seed, objectives, method):
    instance = knapsack(seed, least=1)
    result = solve_here(instance, objectives, points=27 if method[0] == "e" else 6, method=method)
    truth = true_front(instance, objectives)
    assert rows(minimised(result)) <= rows(truth)
    assert minimised(result).min(axis=0) == pytest.approx(truth.min(axis=0))
    assert all(instance.check(result.plan(row)).ok for row in range(len(result)))


def test_three_objectives_on_a_fine_grid_give_the_whole_front():
    instance, objectives = knapsack(5), ["value", "weight", "risk"]
    result = solve_here(instance, objectives, points=40**2)
    assert rows(minimised(result)) == rows(true_front(instance, objectives))


@pytest.mark.parametrize("least", [0, 2])
def test_the_weighted_sum_is_normalised_by_each_optimum_or_by_the_range_at_zero(least):
    instance, objectives = knapsack(7, items=8, least=least, most=8), ["value", "weight"]
    truth = true_front(instance, objectives)
    ideal = truth.min(axis=0)
    assert (ideal[1] == 0) == (least == 0)
    scale = np.where(ideal == 0, np.ptp(truth, axis=0), np.abs(ideal))
    for weights in ([1, 1], [5, 1], [9, 1]):
        result = solve_here(instance, objectives, method="weighted-sum", weights=weights)
        (row,) = result.weighted.values()
        assert len(result) <= 3
        assert minimised(result)[row] / scale @ weights == pytest.approx(
            (truth / scale @ weights).min()
        )


def test_a_solve_that_is_cut_short_proves_nothing(monkeypatch):
    minimise = Solver.minimise

    def cut_short(*arguments, **options):
        answer = minimise(*arguments, **options)
        return Answer(answer.x, min(answer.bound, 1e9) - 1, finished=False)

    monkeypatch.setattr(Solver, "minimise", cut_short)
    result = solve_here(knapsack(1, least=1), ["value", "weight"], points=5)
    assert len(result) > 2 and not result.proven.any() and (result.gap > 0).all()


def test_a_milp_that_flatters_its_plans_proves_nothing(monkeypatch):
    instance, formulate = knapsack(1, least=1), Knapsack.formulate

    def flattering(self, program):
        read = formulate(self, program)
        program.objective("weight").constant = -1
        return read

    monkeypatch.setattr(Knapsack, "formulate", flattering)
    result = solve_here(instance, ["value", "weight"], points=3)
    assert len(result) and not result.proven.any()


@pytest.mark.parametrize("seed", range(5))
def test_independent_parts_give_the_optimum_of_the_whole(seed):
    rng, program = np.random.default_rng(seed), nc.models.Program()
    chosen = rng.permutation(program.binaries("chosen", (24,))).reshape(3, 8)
    program.rows("empty", high=1)
    program.variables("alone", high=2)
    program.add(program.rows("room", (3,), high=9)[:, None], chosen, rng.integers(1, 6, (3, 8)))
    program.add(program.rows("chain", (3, 7), high=1), np.stack((chosen[:, 1:], chosen[:, :-1])))
    costs, solvers = (
        -rng.random(25),
        [kind(program._matrix()) for kind in (Solver, SplittingSolver)],
    )
    options = {"until": math.inf, "until_any": math.inf, "on_improving": len}
    whole, split = (solver.minimise(costs, (), None, **options) for solver in solvers)
    assert len(solvers[1]._parts) == 3 and split.finished
    assert split.x == pytest.approx(whole.x) and split.bound == pytest.approx(whole.bound)


def test_a_coarse_grid_lies_between_the_extremes():
    result = solve_here(knapsack(3, items=12, most=12), ["value", "weight", "risk"], points=4)
    assert len(result) > 3


@pytest.mark.parametrize("unit", [1e-5, 1e6, 1e9])
def test_the_optimum_does_not_depend_on_units(unit):
    instance = nc.models.generate("bioenergy", paper=1, seed=1)
    scaled = {
        n: getattr(instance, n) * unit
        for n in ("conversion", "demand", "max_delivery", "plant_capacity")
    }
    other = replace(instance, **scaled, production_cost=instance.production_cost / unit)
    plain, result = (solve_here(each, ["cost"]) for each in (instance, other))
    assert pytest.approx(plain.F) == result.F and result.proven.all()


@pytest.mark.parametrize(("amount", "containers"), [(6.6666667, 3), (66.666667, 21), (20 / 3, 2)])
def test_the_solver_is_as_strict_as_the_check(amount, containers):
    instance = nc.models.from_dict(
        {
            "model": "treatment-network",
            "waste_types": [{"container_size": 10}],
            "classes": [{"share": 1}],
            "sources": [{"amount": amount}] * 3,
            "collection_centres": [{"container_cost": 1}],
            "treatment_centres": [{"class": 1}],
        }
    )
    assert solve_here(instance, ["profit"]).F.tolist() == [[-containers]]


def test_a_bound_that_a_plan_beats_certifies_nothing(monkeypatch):
    instance = knapsack(0)
    found = nc.optimize(instance, objectives=["value"], generations=3, seed=1)
    wrong = replace(solve_here(instance, ["value"]), bounds={"value": found.F[0, 0] - 1})
    monkeypatch.setattr("nsga_core.exact.solve._run", lambda *_, **__: wrong)
    assert nc.certify(instance, found)["value"].gap == math.inf


def test_an_infeasible_milp_gives_an_empty_result():
    result = solve_here(knapsack(0, least=5, most=4))
    assert result.F.shape == (0, 4) and result.stop_reason == "infeasible"


def test_the_mps_file_has_the_same_optimum(tmp_path):
    instance = knapsack(2, least=1)
    nc.write_mps(instance, tmp_path / "any name", objectives=["density", "value", "risk"])
    (tmp_path / "any name").rename(tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    assert highs.getObjectiveValue() == pytest.approx(true_front(instance, ["value"]).min())
    packed = [values[f"packed({item})"] for item in range(6)]
    assert values["value_risk"] == pytest.approx(instance.risk @ packed + 5)
    assert values["divisor_density"] == pytest.approx(values["value_value"])


def test_a_child_that_hangs_or_dies_keeps_what_it_reported():
    def hang(report):
        print("a stray print")
        report("first")
        time.sleep(1000)

    def die(report):
        report("second")
        os._exit(9)

    def interrupt(content):
        heard.append(content)
        raise KeyboardInterrupt

    heard = []
    with pytest.raises(KeyboardInterrupt):
        run_apart(hang, interrupt, math.inf)
    assert run_apart(die, heard.append, math.inf) == "error"
    assert heard == ["first", "second"]
    assert run_apart(hang, heard.append, time.monotonic() + 0.05) == "seconds"


def test_bad_arguments_are_named():
    for options, message in (
        ({"points": 0}, "points must be"),
        ({"weights": [1, 1, 1, 1]}, "weights are for"),
        ({"method": "weighted-sum", "weights": [1]}, "rows of 4 values"),
        ({"seconds": -1}, "seconds must be"),
    ):
        with pytest.raises(nc.InputError, match=message):
            nc.solve_exact(knapsack(0), **options)
    with pytest.raises(nc.InputError, match="needs an instance"):
        nc.solve_exact(nc.Problem(abs, nc.Real(0, 1), objectives=1))


def test_the_commands_prove_and_certify(run_cli, tmp_path):
    instance = nc.models.generate("waste-routing", customers=5, types=2, depots=2, sites=4, seed=3)
    instance.save(path := tmp_path / "small.json")
    status, out, _ = run_cli("exact", path, "--out", tmp_path / "exact", "--tables", "csv")
    run = json.loads((tmp_path / "exact" / "run.json").read_text())
    assert status == 0 and f"{run['plans']} proven Pareto-optimal" in out
    assert run["points"][0] == {"plan": 0, "proven": True, "gap": pytest.approx(0, abs=1e-6)}
    for plan in ("0.json", "0"):
        assert run_cli("check", path, tmp_path / "exact" / "plans" / plan)[0] == 0

    poor = ["--preset", "paper", "--generations", 0, "--seed", 1, "--objectives", "cost"]
    status, out, _ = run_cli(
        "solve", path, *poor, "--certify", "--certify-seconds", 300, "--out", tmp_path / "poor"
    )
    found = json.loads((tmp_path / "poor" / "run.json").read_text())["certificates"]["cost"]
    assert found["bound"] == pytest.approx(run["bounds"]["cost"])
    assert 0 < found["gap"] == pytest.approx(1 - found["bound"] / found["best"])
    assert "of the proven bound" in out and "optimal" not in out
