from dataclasses import replace

import pytest

from nsga_core.models.closed_loop.network import FACILITIES, spoken
from nsga_core.models.closed_loop.plan import Flow, LoopPlan, Opening
from tests.models.closed_loop.instances import small_document, small_instance, small_plan


def by_evaluator(instance, plan):
    task = instance._task(list(instance.objectives), None)
    scored = task.evaluate(task.encode(plan))
    values = scored.F[0] * task.objectives.signs
    return dict(zip(instance.objectives, values, strict=True)), scored.violation[0]


def violations(instance, plan):
    """The check's messages, once the evaluator has agreed with it in every figure."""
    report, (objectives, violation) = instance.check(plan), by_evaluator(instance, plan)
    assert objectives == pytest.approx(report.objectives)
    assert violation == pytest.approx(report.violation)
    return report.violations


def test_objectives_step_by_step():
    fixed, work = 100 + 50 + 40 + 30 + 20 + 10, 90 * 5 + 25 * 2 + 15 * 4 + 10 * 7
    transport = 90 * 3 + 90 + 100 * 2 + 50 + 25 + 15 * 2 + 10 * 3 + 15 * 2 + 10
    assert small_instance().check(small_plan()).objectives == pytest.approx(
        {
            "cost": fixed + work + transport,
            "impact": 90 * 4 + 25 * 8 + (90 + 90 * 2 + 100 + 50 + 25 + 15 + 10 + 15 + 10 * 3),
            "jobs": 6 + 10 * 90 / 100,
            "jobs_downside": 10 * 90 * (1 / 100 - 1 / 125),
            "jobs_upside": 10 * 90 * (1 / 80 - 1 / 100),
            "jobs_downside_printed": 6 + 10 * 90 / (100 - 80),
            "jobs_upside_printed": 6 + 10 * 90 / (125 - 100),
        }
    )
    assert violations(small_instance(), small_plan()) == []


def test_details_add_up():
    instance = small_instance()
    details, objectives = instance._details(small_plan()), instance.check(small_plan()).objectives
    costs = {row["kind"]: row["amount"] for row in details["costs"]}
    assert (costs["fixed"], costs["making"], costs["repair"]) == (250, 450, 70)
    assert costs["transport, recycling to supplier"] == 30
    assert sum(costs.values()) == objectives["cost"]
    assert sum(row["amount"] for row in details["impacts"]) == objectives["impact"]
    mine = details["throughputs"][0]
    assert (mine["facility"], mine["throughput"], mine["utilisation"]) == ("Mine", 90, 0.45)


def test_an_idle_facility_pays_and_employs():
    instance, plan = small_instance(), small_plan()
    before = instance.check(plan).objectives
    plan.openings.append(Opening("May", "plant", "New"))
    after = instance.check(plan).objectives
    assert (after["cost"] - before["cost"], after["jobs"] - before["jobs"]) == (300, 1)
    assert violations(instance, plan) == []
    assert violations(small_instance(max_open_plants=1), plan) == [
        "period May: the number of open plants is 2, above the limit of 1"
    ]


def test_repeated_flows_add_up_and_repeated_openings_count_once():
    instance, plan = small_instance(max_open_plants=1), small_plan()
    halves = [replace(flow, amount=flow.amount / 2) for flow in plan.flows]
    doubled = LoopPlan(openings=2 * plan.openings, flows=2 * halves)
    assert instance.check(doubled) == instance.check(plan)
    assert instance._details(doubled) == instance._details(plan)
    assert violations(instance, doubled) == []


@pytest.mark.parametrize("kind", FACILITIES)
def test_a_closed_or_overfull_facility(kind):
    plan = small_plan()
    name = plan.openings.pop(FACILITIES.index(kind)).facility
    (message,) = violations(small_instance(), plan)
    assert f"the throughput of closed {spoken(kind)} {name!r}" in message

    # A spare facility keeps the instance feasible. One number holds for every destination.
    document = small_document()
    document["suppliers"][0]["cost_to_plants"] = 3
    own = document[f"{kind}s"]
    own[0] |= {"capacity": 5, "capacity_low": 5, "capacity_high": 5}
    own.append({"name": "Spare"})
    (message,) = violations(small_instance(**document), small_plan())
    assert f"the throughput of {spoken(kind)} {name!r}" in message
    assert message.endswith("above the limit of 5")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (0, "the flow from plant 'Old' to distributors is 90, but must be 89"),
        (1, "the flow from distributor 'Hub' to customers is 100, but must be 99"),
        (2, "the delivery to customer 'Town' is 99, but must be 100"),
        (3, "the return from customer 'Town' is 49, but must be 50"),
        (4, "the flow from collection centre 'Yard' to disposal centres is 24, but must be 25"),
        (5, "the flow from collection centre 'Yard' to recycling centres is 14, but must be 15"),
        (6, "the flow from collection centre 'Yard' to repair centres is 9, but must be 10"),
        (7, "the flow from recycling centre 'Mill' to suppliers is 14, but must be 15"),
        (8, "the flow from repair centre 'Shop' to distributors is 9, but must be 10"),
    ],
)
def test_each_flow_one_short(row, message):
    plan = small_plan()
    plan.flows[row].amount -= 1
    assert f"period May: {message}" in violations(small_instance(), plan)


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (Opening("June", "plant", "Old"), r"period 'June' is not among the periods"),
        (Opening("May", "customer", "Town"), r"openings[7]: kind 'customer' is none of supplier"),
        (Opening("May", "plant", "Hub"), r"openings[7]: facility 'Hub' is not among the plants"),
        (Flow("May", "plant_to_customer", "Old", "Town", 1), "link 'plant_to_customer' is none"),
        (Flow("May", "supplier_to_plant", "Old", "Old", 1), "origin 'Old' is not among the sup"),
        (Flow("May", "supplier_to_plant", "Mine", "Hub", 1), "destination 'Hub' is not among"),
        (Flow("May", "supplier_to_plant", "Mine", "Old", -1), "is -1, which is no amount"),
    ],
)
def test_records_that_name_nothing(record, message):
    instance, plan = small_instance(), small_plan()
    (plan.flows if isinstance(record, Flow) else plan.openings).append(record)
    assert message in instance.check(plan).violations[0]
    with pytest.raises(ValueError, match="the starting plan does not fit"):
        instance._task(None, None).encode(plan)
