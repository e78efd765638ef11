"""Nulls, existing centres, negative values, and shares that are rounded or left out."""

import re

import numpy as np
import pytest

import nsga_core as nc
from tests.exact.knapsacks import solve_here
from tests.models.agreement import agreeing_reports
from tests.models.test_agreement import PRESETS
from tests.models.treatment_network.instances import extended_instance, worked, worked_plan


def changed(*changes, **settings):
    """The worked instance, with changes as (table, row, key, value)."""
    document = worked() | settings
    for table, row, key, value in changes:
        document[table][row][key] = value
    return nc.models.from_dict(document)


def test_evaluator_check_and_milp_agree():
    instances = [extended_instance(seed) for seed in range(20)]
    for preset in PRESETS:
        reports = [x for n, each in enumerate(instances) for x in agreeing_reports(each, preset, n)]
        assert sum(report.feasible for report in reports) > 20
        # No genome decodes to a plan that uses a null, or lacks an existing centre.
        violations = str([report.violations for report in reports])
        assert not re.search("no such route|cannot serve|existing", violations)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_every_optimum(seed):
    instance = extended_instance(seed)
    found = nc.optimize(instance, generations=5, seed=seed)
    for values, (name, sense) in zip(found.F.T, instance.objectives.items(), strict=True):
        optimum = solve_here(instance, objectives=[name]).F[0, 0]
        assert getattr(values, sense)() == pytest.approx(optimum, rel=1e-6, abs=1e-5)


@pytest.mark.parametrize("form", ["data.json", "data.xlsx", "data"])
def test_a_round_trip_loses_nothing(form, tmp_path):
    for seed in range(3):
        instance = extended_instance(seed)
        instance.save(tmp_path / form)
        assert nc.read(tmp_path / form).to_dict() | {"name": ""} == instance.to_dict()


@pytest.mark.parametrize(
    ("change", "violation"),
    [
        (
            ("sources", 0, "assignment_cost", [None, 2]),
            "source 'mill' is assigned to 'north', which cannot serve it",
        ),
        (
            ("collection_centres", 1, "transport_cost", [1, 1, None]),
            "'south' sends 'sludge' to 'oven', but there is no such route",
        ),
        (
            ("collection_centres", 1, "distance", [4, 5, None]),
            "'south' sends 'sludge' to 'oven', but there is no such route",
        ),
    ],
)
def test_a_plan_that_uses_what_does_not_exist_is_infeasible(change, violation):
    report = changed(change).check(worked_plan())
    assert report.violations == [violation]
    assert np.isfinite(list(report.objectives.values())).all()


def test_flows_make_room_for_a_centre_with_one_route():
    # South reaches only the kiln, so north must send 9 of its 30 to the far costlier oven.
    instance = changed(
        ("sources", 0, "assignment_cost", [1, None]),
        ("collection_centres", 0, "transport_cost", [0, 0, 100]),
        ("collection_centres", 1, "transport_cost", [100, 0, None]),
    )
    plan = nc.optimize(instance, objectives=["profit"], generations=2, seed=1).plan(0)
    flows = {(each.collection_centre, each.treatment_centre): each.amount for each in plan.flows}
    assert (flows["south", "kiln"], flows["north", "kiln"], flows["north", "oven"]) == (9, 21, 9)


def test_existing_centres_stand_and_are_paid_for_even_if_idle():
    small = ("sources", 0, "amount", 8)
    existing = [
        ("collection_centres", 1, "existing", True),
        ("treatment_centres", 2, "existing", True),
    ]
    only_north = [("sources", row, "assignment_cost", [1, None]) for row in (0, 1)]
    free, bound = changed(small, *only_north), changed(small, *only_north, *existing)
    before, after = (
        nc.optimize(each, objectives=["profit"], generations=2, seed=1).plan(0)
        for each in (free, bound)
    )
    # The oven is too far to cover north, so it comes on top of the kiln.
    assert after.objectives["profit"] == pytest.approx(before.objectives["profit"] - 30 - 50)
    assert {"role": "collection", "name": "south", "status": "existing"} in after.details[
        "facilities"
    ]
    assert bound.check(before).violations == [
        "collection centre 'south' is existing, but the plan leaves it out",
        "treatment centre 'oven' is existing, but the plan leaves it out",
    ]


def test_negative_values_count_as_they_stand():
    plain = changed().check(worked_plan()).objectives
    instance = changed(
        ("classes", 1, "revenue", -4),
        ("treatment_centres", 0, "treatment_cost", -7),
        ("treatment_centres", 1, "treatment_emissions", -50),
    )
    signed = instance.check(worked_plan()).objectives
    assert signed["profit"] == plain["profit"] - 13 * 8 + 30 * 7
    assert signed["emissions"] == plain["emissions"] - 13 * 50 < 0


def test_rounded_shares_still_treat_all_waste():
    instance = changed(("classes", 0, "share", 0.66666), ("classes", 1, "share", 0.33333))
    assert instance.to_dict()["classes"][0]["share"] == 0.66666
    for result in (nc.optimize(instance, generations=0, seed=1), solve_here(instance, ["profit"])):
        assert instance.check(plan := result.plan(0)).ok
        assert sum(flow.amount for flow in plan.flows) == pytest.approx(52, rel=1e-9)


def test_a_single_class_needs_no_share_and_no_mention():
    document = worked() | {"classes": [{"name": "burn"}]}
    for row in document["treatment_centres"]:
        del row["class"]
    instance = nc.models.from_dict(document)
    assert (instance.share.tolist(), instance.treatment_class.tolist()) == ([1], [0, 0, 0])
    with pytest.raises(nc.InputError, match="'kiln': class is missing, but must be one of burn"):
        nc.models.from_dict(document | {"classes": worked()["classes"]})
    with pytest.raises(nc.InputError, match="share is missing"):
        nc.models.from_dict(worked() | {"classes": [{"name": "burn"}, {"name": "rot"}]})


def everywhere(key, value):
    return [("collection_centres", row, key, value) for row in (0, 1)]


@pytest.mark.parametrize(
    ("changes", "settings", "message"),
    [
        ([("sources", 1, "assignment_cost", [None, None])], {}, "source 'farm' is cut off"),
        (everywhere("transport_cost", [1, None, 1]), {}, "none for 'sludge' to class 'rot'"),
        (everywhere("transport_cost", [1, 1, None]), {}, "take 30; no route leads to 'oven'"),
        (
            [("collection_centres", 0, "existing", True)],
            {"coverage_radius": 9},
            "the existing collection centre 'north' has no treatment centre of class 'burn'",
        ),
        (
            [("sources", 1, "assignment_cost", [1, None])],
            {"coverage_radius": 9},
            "source 'farm' is cut off: no collection centre that can serve it has",
        ),
        (
            [("treatment_centres", 2, "existing", True)],
            {"budget": 55},
            "the existing ones included, cost at least 60",
        ),
        ([("classes", 0, "share", 0.74998)], {}, "shares sum to 0.99998, not 1"),
    ],
)
def test_refusals_name_the_place(changes, settings, message):
    with pytest.raises(nc.InputError, match=re.escape(message)):
        changed(*changes, **settings)
