"""Each constraint broken in turn, and the instances that are refused."""

from dataclasses import replace

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.models.energy_portfolio.plan import Generation
from tests.models.energy_portfolio.instances import (
    NO_FINANCING,
    OLD_MILL,
    extended_instance,
    random_instance,
    worked_instance,
    worked_plan,
)

BROKEN_BY_DATA = {
    "period 'Y2': generation in 'farm' is 10, but must be at least 11": {
        "demand": [[80, 100, 120], [0, 11, 10]]
    },
    "period 'Y3': the use of 'wood' is 62.5, above the limit of 60": {
        "availability": [[400], [60]]
    },
    "period 'Y1': the money from bonds is 500, above the limit of 499": {"max_bonds": 499},
    "period 'Y2': the money from stock is 400, above the limit of 0": {"max_stock": [600, 0, 0]},
    "period 'Y1': the money from loans is 200, above the limit of 100": {"max_loans": 100},
    "period 'Y3': the money raised so far in 'town' is 1,400, but must be at least 1,410": {
        "plant_cost": [[[1010]], [[400]]]
    },
    "period 'Y3': generation in 'farm', which max_unsold caps, is 30, above the limit of 15": {
        "max_unsold": 0.5
    },
}


@pytest.mark.parametrize("message", BROKEN_BY_DATA)
def test_check_and_evaluator_find_the_same_violation(message):
    instance = worked_instance(**BROKEN_BY_DATA[message])
    report, task = instance.check(worked_plan()), instance._task(None, None)
    assert report.violations == [message]
    violation = task.evaluate(task.encode(worked_plan())).violation[0]
    assert violation == pytest.approx(report.violation)


def test_money_is_limited_by_the_plant_that_it_is_for():
    assert worked_instance(max_raise=1.25).check(worked_plan()).violations == [
        "period 'Y1': the 'sun' plant in 'town': the money raised is 1,300, "
        "above the limit of 1,250"
    ]


def test_a_surplus_stays_in_its_area():
    plan = worked_plan()
    plan.plants[1].stock, plan.plants[2].loans = 300, 400
    assert worked_instance().check(plan).violations[0] == (
        "period 'Y2': the money raised so far in 'farm' is 300, but must be at least 400"
    )


def test_a_plant_generates_nothing_before_it_is_built():
    plan = worked_plan()
    plan.generation.append(Generation(source="wood", area="town", period="Y2", energy=1))
    assert worked_instance().check(plan).violations == [
        "period 'Y2': generation from 'wood' in 'town' is 1, above the limit of 0"
    ]


def test_a_plant_keeps_the_capacity_of_its_own_period():
    assert worked_instance(capacity=[[[100, 1, 1]], [[50, 50, 20]]]).check(worked_plan()).ok
    smaller = worked_instance(capacity=[[[100, 1, 1]], [[50, 50, 19]]])
    assert "is 20, above the limit of 19" in smaller.check(worked_plan()).violations[0]


def test_a_capacity_of_zero_forbids_a_plant():
    report = worked_instance(capacity=[[[100] * 3], [[50, 0, 50]]]).check(worked_plan())
    assert report.violations[0] == (
        "period 'Y2': the 'wood' plant in 'farm' cannot be built, since its capacity is 0"
    )


@pytest.mark.parametrize("name", ["plant_cost", "capacity"])
def test_a_null_forbids_a_plant_and_puts_no_huge_number_in_a_result(name):
    values = getattr(worked_instance(), name).copy()
    values[1, 1, 1] = np.inf
    instance = worked_instance(**{name: values})
    report = instance.check(worked_plan())
    assert report.violations[0].endswith(f"'farm' cannot be built, since its {name} is null")
    assert all(abs(value) < 1e4 for value in report.objectives.values())
    assert np.isfinite([row["amount"] for row in instance._details(worked_plan())["costs"]]).all()


def test_a_plant_generates_only_in_its_years_of_service():
    assert worked_instance(lifetime=[2, 9]).check(worked_plan()).violations == [
        "period 'Y3': generation from 'sun' in 'town' is 100, above the limit of 0"
    ]
    assert worked_instance(lead_time=[0, 1]).check(worked_plan()).violations == [
        "period 'Y3': the 'wood' plant in 'town' cannot be built, "
        "since its lead_time ends after the last period",
        "period 'Y3': generation from 'wood' in 'town' is 20, above the limit of 0",
        "period 'Y2': generation from 'wood' in 'farm' is 10, above the limit of 0",
    ]


def test_an_existing_plant_is_gone_in_the_period_in_which_it_retires():
    plan = worked_plan()
    del plan.plants[2]
    assert worked_instance(**OLD_MILL | {"existing_retires": None}).check(plan).ok
    assert worked_instance(**OLD_MILL).check(plan).violations == [
        "period 'Y3': generation from 'wood' in 'town' is 20, above the limit of 0"
    ]


def test_an_instance_without_financing_has_no_money():
    instance, plan = worked_instance(**NO_FINANCING), worked_plan()
    assert list(instance.objectives) == ["project_npv", "emissions", "jobs"]
    assert "has no terms for any capital" in instance.check(plan).violations[0]
    plan.plants = [replace(plant, bonds=0, stock=0, loans=0) for plant in plan.plants]
    financed = worked_instance().check(worked_plan()).objectives
    assert instance.check(plan).ok
    assert instance.check(plan).objectives.items() <= financed.items()


def test_stock_that_cannot_be_issued_needs_no_price():
    instance = worked_instance(max_stock=[600, 400, 0], share_price=[25, 25, 0])
    assert instance.check(worked_plan()) == worked_instance().check(worked_plan())


def test_repeated_generation_adds_up_but_a_repeated_plant_is_a_fault():
    instance, plan = worked_instance(), worked_plan()
    plan.generation[0].energy = 40
    plan.generation.append(plan.generation[0])
    assert instance.check(plan) == instance.check(worked_plan())
    plan.plants.append(plan.plants[1])
    assert instance.check(plan).violations == [
        "period 'Y2': the 'wood' plant in 'farm' is built 2 times, but may be only once"
    ]


def test_an_unknown_name_is_reported_and_is_no_start():
    plan = worked_plan()
    plan.plants[0] = replace(plan.plants[0], area="city")
    assert "'city' is not among the areas" in worked_instance().check(plan).violations[0]
    with pytest.raises(nc.InputError, match="'city'"):
        nc.optimize(worked_instance(), initial=plan, generations=0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"demand": [[151, 0, 0], [0, 0, 0]]},
            "period 'Y1': the demand of 'town', 151, exceeds the 150 that all plants built",
        ),
        (
            {"demand": [[0, 0, 0], [0, 0, 181]]},
            "period 'Y3': the demand of 'farm', 181, exceeds the 180 .* resources available",
        ),
        (
            {"demand": [[0, 0, 200], [0, 0, 100]]},
            "period 'Y3': the demand of all areas, 300, exceeds the 280",
        ),
        (
            {"max_bonds": 200, "max_stock": 200, "max_loans": 200},
            "period 'Y1': the plants needed by then cost at least 640, but only 600",
        ),
        (
            {"lead_time": 1},
            "period 'Y1': 'town' has a demand of 80, but no plant can be in service there",
        ),
        ({"plant_cost": [[[9], [np.inf]]]}, "period 'Y2': 'farm' has a demand of 10, but no plant"),
        (
            {"lifetime": 1, "demand": [[0, 0, 151], [0, 0, 0]]},
            "period 'Y3': the demand of 'town', 151, exceeds the 150",
        ),
        (
            {"operating_cost": [[[1, np.inf, 1]]]},
            "'sun': operating_cost for 'town', 'Y2' is missing, but a plant can stand there",
        ),
        (
            OLD_MILL | {"capacity": [[[200]], [[0]]], "efficiency": [[1], [np.inf]]},
            "'wood': efficiency for 'town' is missing",
        ),
        (OLD_MILL | {"existing_area": 2}, "'old mill': area is not among the areas"),
        ({"loan_term": None}, "loan_term is missing; give it, or a max_loans of 0"),
        ({"share_price": [25, 0, 25]}, "'Y2': share_price must be at least 1e-06"),
        ({"plant_cost": -1}, "plant_cost.* is negative"),
        ({"bond_rate": -0.5}, "bond_rate: -0.5 is below -0.2"),
        ({"discount_rate": -0.2, "loan_term": 900}, "discount_rate: -0.2 over 903 periods"),
        ({"lifetime": 0}, "lifetime: 0 is below 1"),
        ({"max_unsold": 5}, "max_unsold: 5 is above 1"),
        ({"tax_rate": 25}, "tax_rate: 25 is above 1"),
        ({"efficiency": 0}, "efficiency.* is below"),
        ({"max_raise": 0.9}, "max_raise: 0.9 is below 1"),
        ({"loan_term": 2.5}, "loan_term: 2.5 is not an integer"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(nc.InputError, match=message):
        worked_instance(**changes)


def test_money_may_not_compound_beyond_measure():
    years = tuple(map(str, range(60)))
    with pytest.raises(nc.InputError, match="reinvestment_rate: 1 over 60 periods"):
        worked_instance(periods=years, demand=0, reinvestment_rate=1)


def test_no_feasible_instance_is_refused():
    # Many of these have limits that their plan meets exactly.
    for make in (random_instance, extended_instance):
        assert all(make(seed).why_infeasible() is None for seed in range(40))
