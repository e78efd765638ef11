"""Seeded mixes of existing plants, lifetimes, lead times, nulls, negative values and the cap."""

import json

import numpy as np
import pytest

import nsga_core as nc
from tests.models.energy_portfolio.instances import (
    OLD_MILL,
    extended_instance,
    worked_instance,
    worked_plan,
)
from tests.models.energy_portfolio.optimum import optimum
from tests.models.test_agreement import PRESETS, some_genomes


@pytest.mark.parametrize("preset", PRESETS)
def test_evaluator_check_and_milp_agree(preset):
    feasible = 0
    for seed in range(25):
        instance = extended_instance(seed)
        names = list(instance.objectives)
        milp = instance._formulate(names)
        matrix = milp.program._matrix()
        task, genomes = some_genomes(instance, preset, seed)
        for genome, violation in zip(genomes, task.evaluate(genomes).violation, strict=True):
            report = instance.check(plan := task.plan(genome))
            assert not report.misstatements
            assert report.feasible == (violation == 0), report.violations
            x = milp.values(plan)
            assert report.feasible == (matrix.violation(x) < 1e-8)
            if report.feasible:
                feasible += 1
                expected = pytest.approx(report.objectives, rel=1e-8, abs=1e-6)
                assert {name: milp.program._value(name, x) for name in names} == expected
                back = instance.check(milp.plan(x))
                assert back.feasible and back.objectives == expected
    assert feasible > 80


@pytest.mark.parametrize("seed", range(30, 40))
def test_the_search_reaches_each_optimum(seed):
    instance = extended_instance(seed)
    result = nc.optimize(instance, objectives=list(instance.objectives), generations=4, seed=1)
    assert result.feasible.all()
    for values, (name, sense) in zip(result.F.T, instance.objectives.items(), strict=True):
        best = values.max() if sense == "max" else values.min()
        assert best == pytest.approx(optimum(instance, name), rel=1e-5, abs=1e-6), name


@pytest.mark.parametrize("form", ["instance.json", "instance.xlsx", "tables"])
def test_instances_and_plans_survive_each_format(form, tmp_path):
    for seed in range(3):
        instance, folder = extended_instance(seed), tmp_path / str(seed)
        folder.mkdir()
        instance.save(folder / form)
        again = nc.read(folder / form)
        assert again.to_dict() | {"name": ""} == instance.to_dict()
        plan = nc.optimize(instance, generations=0, seed=1).plan(0)
        instance.save_plan(plan, folder / f"plan-{form}")
        assert again.check(folder / f"plan-{form}") == instance.check(plan)


def test_one_null_rules_out_an_area_but_a_missing_key_is_an_error():
    document = json.loads(json.dumps(worked_instance().to_dict()))
    document["sources"][0]["plant_cost"] = {"town": 1000, "farm": None}
    assert np.isinf(nc.models.from_dict(document).plant_cost).sum(axis=2).tolist() == [
        [0, 3],
        [0, 0],
    ]
    del document["sources"][0]["plant_cost"]["farm"]
    with pytest.raises(nc.InputError, match="'farm' is missing; write null"):
        nc.models.from_dict(document)
    del document["sources"][0]["plant_cost"]
    with pytest.raises(nc.InputError, match="plant_cost is missing"):
        nc.models.from_dict(document)


def test_the_default_objectives_are_the_papers():
    result = nc.optimize(worked_instance(), evaluations=1, seed=1)
    assert list(result.objectives) == ["npv", "emissions", "jobs", "cost_of_capital"]


def test_project_npv_builds_nothing_for_the_sake_of_its_money():
    instance = worked_instance(max_raise=10)
    for name, has_idle_plants in (("npv", True), ("project_npv", False)):
        plan = nc.optimize(instance, objectives=[name], generations=2, seed=1).plan(0)
        assert bool(plan.details["idle_plants"]) == has_idle_plants


def test_a_run_with_project_npv_resumes(tmp_path):
    instance = extended_instance(2)
    options = {"objectives": ["project_npv", "emissions"], "seed": 1}
    expected = nc.optimize(instance, generations=3, **options).F
    nc.optimize(instance, generations=1, checkpoint=tmp_path / "run", **options)
    resumed = nc.optimize(instance, generations=3, checkpoint=tmp_path / "run", **options)
    assert np.array_equal(resumed.F, expected)


def test_emissions_that_are_captured_trade_against_cost():
    # Beyond the 80 of demand, each unit captures 1 and costs 0.75 / 1.1.
    instance = worked_instance(
        periods=("Y1",), demand=[[80], [0]], capacity=[[[100], [0]], [[0], [0]]], emissions=-1
    )
    result = nc.optimize(instance, objectives=["emissions", "project_npv"], generations=2, seed=1)
    emissions, npv = result.F.T
    assert (emissions.min(), emissions.max()) == pytest.approx((-100, -80)) and len(npv) > 10
    assert npv == pytest.approx((800 - 1020 + emissions) * 0.75 / 1.1)


def test_unsold_energy_and_idle_plants_are_shown_and_noted_when_large():
    plan = worked_plan()
    details = worked_instance()._details(plan)
    assert details["unsold_energy"] == [
        {"period": "Y3", "area": "farm", "demand": 10, "unsold": 20}
    ]
    assert details["idle_plants"] == details["notes"] == []

    # With the old mill standing on, the town needs no new wood: 400 of the 1,800 built.
    instance = worked_instance(**OLD_MILL | {"existing_retires": None}, demand=[[80], [0]])
    details = instance._details(plan)
    assert details["idle_plants"] == details["construction"][2:]
    unsold, idle = (row["note"] for row in details["notes"])
    assert "is 42% of the demand" in unsold and "take 22% of the construction" in idle
    with pytest.warns(nc.InputWarning) as notes:
        assert list(instance._outline(plan).values())[:2] == ["3 (1 idle)", "42%"]
    assert len(notes) == 2


def test_of_two_plants_that_back_each_other_up_only_the_later_is_idle():
    plan = worked_plan()
    plan.plants[2].area, plan.generation = "farm", plan.generation[-1:]
    idle = worked_instance()._details(plan)["idle_plants"]
    assert [(row["source"], row["period"]) for row in idle] == [("sun", "Y1"), ("wood", "Y3")]


def test_the_examples_front_wastes_little(examples):
    instance = nc.read(examples / "island-power.json")
    result = nc.optimize(instance, generations=1, seed=1)
    plans = [result.plan(row) for row in range(0, len(result), 4)]
    assert not any(plan.details["notes"] for plan in plans)
    assert all(instance.check(plan).objectives["project_npv"] > 0 for plan in plans)


def test_a_plot_marks_existing_retiring_and_idle_plants():
    figure = pytest.importorskip("matplotlib.figure").Figure(layout="constrained")
    plan = worked_plan()
    plan.generation = plan.generation[:3]
    worked_instance(**OLD_MILL).draw(plan, figure)
    axes = figure.axes[0]
    labels = [text.get_text() for text in axes.get_legend().texts]
    counts = [len(marks.get_offsets()) for marks in axes.collections]
    assert dict(zip(labels, counts, strict=True)) == {
        "built": 1,
        "idle": 2,
        "existing": 1,
        "retires": 1,
    }
