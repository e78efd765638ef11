"""Missing arcs, existing facilities, negative values, rounded ratios and unusable divisors."""

from dataclasses import replace

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.analysis.plots import render
from nsga_core.models.closed_loop.plan import Opening
from tests.exact.knapsacks import solve_here
from tests.models.closed_loop.instances import (
    changed,
    extended_instance,
    small_document,
    small_instance,
    small_plan,
)
from tests.models.closed_loop.test_check import violations
from tests.models.test_agreement import PRESETS, some_genomes


def islands(second_demand=100, **settings):
    """Each depot reaches one town. The mainland's gives more jobs for a unit."""
    depot = {"fixed_cost": 1000, "fixed_jobs": 5, "capacity": 200}
    return nc.models.from_dict(
        {
            "model": "closed-loop",
            "periods": [{"name": "Year"}],
            "suppliers": [{"name": "Mill", "cost_to_plants": 5}],
            "plants": [{"name": "Works", "cost_to_distributors": 5}],
            "distributors": [
                depot | {"name": "Mainland", "variable_jobs": 20, "cost_to_customers": [5, None]},
                depot | {"name": "Island", "variable_jobs": 10, "impact_to_customers": [None, 1]},
            ],
            "customers": [
                {"name": "City", "demand": 100},
                {"name": "Port", "demand": second_demand},
            ],
        }
        | settings
    )


def test_evaluator_check_and_milp_agree():
    feasible = on_missing_arcs = 0
    for seed in range(60):
        instance = extended_instance(seed)
        if instance.why_infeasible():
            continue
        names = list(instance.objectives)
        milp = instance._formulate(names)
        for preset in PRESETS:
            task, genomes = some_genomes(instance, preset, seed)
            for genome, violation in zip(genomes, task.evaluate(genomes).violation, strict=True):
                report = instance.check(plan := task.plan(genome))
                assert not report.misstatements
                assert report.feasible == (violation == 0), report.violations
                on_missing_arcs += any("no such arc" in text for text in report.violations)
                if report.feasible:
                    feasible += 1
                    x = milp.values(plan)
                    assert milp.program._matrix().violation(x) < 1e-7
                    by_milp = {name: milp.program._value(name, x) for name in names}
                    assert by_milp == pytest.approx(report.objectives, rel=1e-8, abs=1e-6)
                    assert instance.check(milp.plan(x)).objectives == pytest.approx(by_milp)
    assert feasible > 200 and on_missing_arcs > 15


def test_the_search_and_the_refusals_agree_with_the_milp():
    solved = refused = 0
    for seed in range(100, 140):
        instance, name = extended_instance(seed, most=4), ("cost", "impact", "jobs")[seed % 3]
        reason = instance.why_infeasible()
        if reason and reason.startswith("max_open"):
            continue
        exact = solve_here(instance, objectives=[name])
        if exact.stop_reason == "infeasible":
            refused += reason is not None
            continue
        assert reason is None
        assert instance.check(exact.plan(0)).ok
        found = nc.optimize(instance, objectives=[name], generations=3, seed=1)
        assert found.feasible.all()
        assert found.F[0, 0] == pytest.approx(exact.F[0, 0], abs=1e-6), seed
        assert nc.optimize(instance, preset="paper", generations=0, seed=1).feasible.all()
        solved += 1
    assert solved > 15 and refused > 5


@pytest.mark.parametrize("preset", PRESETS)
def test_no_plan_uses_a_missing_arc_for_more_jobs(preset):
    result = nc.optimize(
        islands(), objectives=["cost", "jobs"], preset=preset, generations=2, seed=1
    )
    assert result.F.tolist() == [[2000 + 200 * 10 + 100 * 5, 10 + 10 + 5]]


def test_a_tiny_customer_still_gets_its_own_depot():
    result = nc.optimize(islands(1e-4), objectives=["cost"], generations=0, seed=1)
    assert result.feasible.all()
    assert result.F[0, 0] == pytest.approx(2000 + 100 * 15 + 1e-4 * 10)


@pytest.mark.parametrize("preset", PRESETS)
def test_an_infeasible_instance_that_is_not_refused_gives_no_feasible_plan(preset):
    instance = islands(max_open_distributors=1)
    result = nc.optimize(instance, preset=preset, generations=1, seed=1)
    assert not result.feasible.any()
    assert result.F[:, 0].max() <= 2000 + 200 * 15
    assert solve_here(instance, objectives=["cost"]).stop_reason == "infeasible"


@pytest.mark.parametrize("key", ["cost_to_plants", "impact_to_plants"])
def test_a_flow_on_a_missing_arc_is_a_violation(key):
    instance = small_instance(**changed("suppliers", **{key: [None, 1]}))
    assert violations(instance, small_plan()) == [
        "period May: supplier 'Mine' sends 90 to plant 'Old', but there is no such arc"
    ]
    assert instance._formulate(["cost"]).program.size == (
        small_instance()._formulate(["cost"]).program.size - 1
    )


def with_existing_plant(**settings):
    document = small_document() | settings
    document["plants"][1]["existing"] = True
    return document


@pytest.mark.parametrize("preset", PRESETS)
def test_an_existing_facility_is_open_and_paid_for_even_if_idle(preset):
    instance, plan = small_instance(**with_existing_plant()), small_plan()
    report = instance.check(plan)
    assert report.violations == ["period May: plant 'New' is existing, so it must be open"]
    result = nc.optimize(instance, objectives=["cost"], preset=preset, generations=0, seed=1)
    found = result.plan(0)
    assert instance.check(found).ok
    assert Opening("May", "plant", "New") in found.openings
    assert [row["facility"] for row in found.details["throughputs"] if row["existing"]] == ["New"]
    # The paper's random loads only come near the optimum.
    least = report.objectives["cost"] + 300
    assert least <= result.F[0, 0] <= least * (1.02 if preset == "paper" else 1)


def test_a_gate_fee_and_a_subsidy():
    document = changed("disposal_centres", unit_cost=-2, unit_impact=-8)
    document["plants"][1]["fixed_cost"] = -30
    usual = small_instance().check(small_plan()).objectives
    result = nc.optimize(small_instance(**document), objectives=["cost"], generations=0, seed=1)
    # The new plant opens for its subsidy and stays idle: a unit there costs 2 more, 180 in all.
    assert result.F[0, 0] == usual["cost"] - 25 * 4 - 30
    assert (
        small_instance(**document).check(small_plan()).objectives["impact"] == usual["impact"] - 400
    )


def test_rounded_ratios_are_rescaled():
    thirds = dict.fromkeys(("disposal_ratio", "recycling_ratio", "repair_ratio"), 0.33333)
    instance = small_instance(**changed("periods", **thirds))
    plan = nc.optimize(instance, objectives=["cost"], generations=0, seed=1).plan(0)
    split = [flow.amount for flow in plan.flows if flow.link.startswith("collection")]
    assert split == pytest.approx([50 / 3] * 3, rel=1e-12)
    assert instance.check(plan).ok
    assert instance.to_dict()["periods"][0]["repair_ratio"] == 0.33333


def test_ratios_do_not_matter_without_returns():
    instance = islands(periods=[{"name": "Year", "repair_ratio": 0.5}])
    assert instance.check(nc.optimize(instance, generations=0, seed=1).plan(0)).ok


@pytest.mark.parametrize(
    ("document", "refused", "message"),
    [
        (changed("plants", capacity_low=0), "jobs_upside", "capacity_low for 'May' is below 1e-09"),
        (
            changed("distributors", capacity=None, variable_jobs=1),
            "jobs",
            "'Hub': capacity .* missing",
        ),
    ],
)
def test_only_the_objective_that_divides_is_refused(document, refused, message):
    instance = small_instance(**document)
    assert refused not in instance.objectives
    with pytest.raises(nc.InputError, match=f"{message}, but the objective {refused} divides"):
        nc.optimize(instance, objectives=f"cost, {refused}")
    result = nc.optimize(instance, objectives=list(instance.objectives), generations=0, seed=1)
    assert instance.check(result.plan(0)).ok


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (changed("distributors", cost_to_customers=[None]), "100 of customer 'Town' needs an arc"),
        (
            changed("customers", impact_to_collection_centres=[None]),
            "50 of customer 'Town' needs an arc that joins it to a collection centre",
        ),
        (
            changed("collection_centres", cost_to_repair_centres=[None]),
            "'Town' exceeds .* collection centre 'Yard' has no arc to a usable repair centre",
        ),
        (
            changed("recycling_centres", cost_to_suppliers=[None]),
            "recycling centre 'Mill' has no arc to a supplier",
        ),
        (
            changed("suppliers", cost_to_plants=[None, None]),
            "supplier 'Mine' has no arc to a usable plant",
        ),
        (with_existing_plant(max_open_plants=0), "max_open_plants is 0, but 1 of the plants are"),
    ],
)
def test_refusals_name_what_is_cut_off(document, message):
    with pytest.raises(nc.InputError, match=message):
        small_instance(**document)


def test_refusals_for_capacity_out_of_reach():
    with pytest.raises(nc.InputError, match="201 of customer 'Port' exceeds the distributor capa"):
        islands(201)
    document = with_existing_plant(max_open_plants=1)
    document["plants"][1]["capacity"] = 80
    with pytest.raises(nc.InputError, match="capacity 80, with at most 1 open, 1 of them existing"):
        small_instance(**document)


@pytest.mark.parametrize("name", ["copy.json", "copy.xlsx", "tables/"])
def test_files_hold_the_additions(name, tmp_path):
    instance = replace(
        small_instance(**with_existing_plant()),
        name="named",
        supplier_to_plant_cost=[[np.inf, -4]],
        plant_to_distributor_impact=[[np.inf], [-1.5]],
    )
    instance.save(f"{tmp_path}/{name}")
    assert nc.read(tmp_path / name).to_dict() == instance.to_dict()
    assert instance.to_dict()["suppliers"][0]["cost_to_plants"] == [None, -4]


def test_the_plot_marks_existing_facilities():
    pytest.importorskip("matplotlib")
    instance, marked = small_instance(**with_existing_plant()), []

    def draw(figure):
        instance.draw(small_plan(), figure)
        marked.extend(c for c in figure.axes[0].collections if c.get_label() == "Existing")

    render("", draw)
    assert [len(each.get_offsets()) for each in marked] == [1]
