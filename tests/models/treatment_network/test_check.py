import pytest

import nsga_core as nc
from tests.models.treatment_network.instances import worked, worked_plan


def report_after(change):
    instance, plan = worked(), worked_plan()
    change(instance, plan)
    return nc.models.from_dict(instance).check(plan)


def test_a_plan_worked_step_by_step():
    report = report_after(lambda *_: None)
    revenue = 10 * (30 + 9) + 4 * (10 + 3)
    building, assignment, containers = 20 + 30 + 40 + 10 + 50, 1 + 4, 4 * 2 + 2 * 1
    transport, treatment = 30 * 1 + 10 * 2 + 9 + 3, 2 * 13
    assert report.ok
    assert report.objectives == {
        "profit": revenue - building - assignment - containers - transport - treatment,
        "emissions": (40 * 1 + 12 * 2) + (30 * 3 + 10 * 1 + 12 * 2) + 9 * 5,
        "facilities": 5,
    }


def test_details_add_up_to_the_objectives():
    instance = nc.models.from_dict(worked())
    plan = instance._as_plan(worked_plan())
    details, objectives = instance._details(plan), instance.check(plan).objectives
    total = {name: sum(row["amount"] for row in rows) for name, rows in details.items()}
    assert total["revenue"] - total["costs"] == objectives["profit"]
    assert total["emissions"] == objectives["emissions"]
    assert total["intake"] == total["treated"] == 52
    assert [row["share_of_capacity"] for row in details["treated"]] == [1, 0, 0]


def test_repeated_amounts_add_up_and_a_site_is_built_once():
    def repeat(_, plan):
        plan["flows"][0]["amount"], plan["containers"][0]["count"] = 15, 2
        for table in plan.values():
            if isinstance(table, list):
                table.append(table[0])

    assert report_after(repeat) == report_after(lambda *_: None)


def test_flows_may_go_beyond_the_radius():
    def reroute(_, plan):
        plan["flows"][0]["treatment_centre"] = "oven"

    assert report_after(reroute).ok


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda _, p: p["assignments"].pop(), "source 'farm' has 0 collection centres, not 1"),
        (
            lambda _, p: p["assignments"].append({"source": "farm", "collection_centre": "north"}),
            "source 'farm' has 2 collection centres, not 1",
        ),
        (
            lambda _, p: p["collection_centres"].pop(),
            "source 'farm' is served by 'south', which is not built",
        ),
        (
            lambda _, p: p["collection_centres"].pop(),
            "'south' has containers for 'sludge', but is not built",
        ),
        (
            lambda _, p: p["containers"][1].update(count=1),
            "'south': the intake of 'sludge' is 12, above the limit of 10",
        ),
        (
            lambda _, p: p["containers"][0].update(count=5),
            "'north': the number of containers for 'sludge' is 5, above the limit of 4",
        ),
        (
            lambda _, p: p["flows"].pop(),
            "'south': the flow of 'sludge' to class 'rot' is 0, but must be 3",
        ),
        (
            lambda _, p: p["flows"][1].update(amount=11),
            "'north': the flow of 'sludge' to class 'rot' is 11, but must be 10",
        ),
        (
            lambda _, p: p["flows"][2].update(treatment_centre="kiln"),
            "'kiln': the inflow of 'sludge' is 39, above the limit of 30",
        ),
        (
            lambda _, p: p["treatment_centres"].pop(),
            "'oven' receives 9 of 'sludge', but is not built",
        ),
        (
            lambda i, _: i["treatment_centres"][0].update(building_cost=41),
            "the treatment centres' building cost is 101, above the limit of 100",
        ),
        (
            lambda _, p: p["treatment_centres"].pop(0),
            "'north' has no built treatment centre of class 'burn' within 10",
        ),
        (
            lambda _, p: p["flows"][0].update(waste_type="slag"),
            "flows[0]: waste_type 'slag' is not among the waste types",
        ),
    ],
)
def test_each_violated_constraint_is_named(change, message):
    assert message in report_after(change).violations
