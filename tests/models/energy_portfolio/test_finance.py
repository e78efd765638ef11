"""The objectives and tables of one plan, worked out step by step."""

import numpy as np
import pytest
from pytest import approx

from tests.models.energy_portfolio.instances import OLD_MILL, worked_instance, worked_plan

BOND_COST = (1.04 * 1.04 - 1) * 0.75  # 8 % in two payments, after 25 % tax
LOAN_COST = 0.21 * 0.75  # 20 % in two payments is 21 %
STOCK_COST = 2 / 25 + 3 / 20  # a share of book value 20 earns 5, pays out 2 and sells at 25

# Sales, less plants built, plants standing and generation. Only demand is paid for.
BUSINESS = [
    800 - 1000 - 20 - 80,
    (1000 + 200) - 400 - 30 - (100 + 20),
    (1200 + 200) - 400 - 40 - (100 + 40 + 60),
    0,
    0,
]
# Loans of 200 in the first year and 100 in the third, each repaid over the next two.
LOANS = [
    200,
    -100 - 200 * LOAN_COST,
    100 - 100 - 100 * LOAN_COST,
    -50 - 100 * LOAN_COST,
    -50 - 50 * LOAN_COST,
]
# The town's surplus is 300 after the first year and after the second.
INTEREST = [0, 15, 15, 0, 0]
# 30 shares from the first year and 20 from the second each retain 3.
RETAINED = [0, 0, 90 * 1.05**2 + 60 * 1.05, 0, 0]
NET = 0.75 * np.array(BUSINESS) + LOANS + INTEREST + RETAINED
PRESENT = NET / 1.1 ** np.arange(1, 6)

OBJECTIVES = {
    "npv": PRESENT.sum(),
    "emissions": 280 * 1 + 60 * 10,
    "jobs": 280 * 3 + 60 * 2,
    "cost_of_capital": (500 * BOND_COST + 1000 * STOCK_COST + 300 * LOAN_COST) / 1800,
    "project_npv": (0.75 * np.array(BUSINESS) / 1.1 ** np.arange(1, 6)).sum(),
}


def by_check(instance, plan):
    report = instance.check(plan)
    assert report.ok
    return report.objectives


def by_evaluator(instance, plan):
    task = instance._task(list(OBJECTIVES), None)
    members = task.evaluate(task.encode(plan))
    assert members.violation[0] == 0
    return dict(zip(task.objectives.names, members.F[0] * task.objectives.signs, strict=True))


def by_milp(instance, plan):
    formulation = instance._formulate(list(OBJECTIVES))
    x = formulation.values(plan)
    assert formulation.program._matrix().violation(x) < 1e-12
    return {name: formulation.program._value(name, x) for name in OBJECTIVES}


every_way = pytest.mark.parametrize("score", [by_check, by_evaluator, by_milp])


@every_way
def test_the_objectives(score):
    assert score(worked_instance(), worked_plan()) == approx(OBJECTIVES, rel=1e-11)


@every_way
def test_a_loan_at_the_discount_rate_is_worth_nothing(score):
    instance = worked_instance(loan_rate=0.1, loan_payments=1, loan_term=7, tax_rate=0)
    with_bonds = worked_plan()
    for plant in with_bonds.plants:
        plant.bonds, plant.loans = plant.bonds + plant.loans, 0
    assert score(instance, worked_plan())["npv"] == approx(score(instance, with_bonds)["npv"])


@every_way
def test_what_bonds_cost_is_not_in_the_npv(score):
    costlier = score(worked_instance(bond_rate=0.2), worked_plan())
    assert costlier["npv"] == approx(OBJECTIVES["npv"])
    rise = 500 * (LOAN_COST - BOND_COST) / 1800
    assert costlier["cost_of_capital"] == approx(OBJECTIVES["cost_of_capital"] + rise)


@every_way
def test_a_loan_keeps_the_rate_of_its_own_period(score):
    # Only the third year's loan is now free of interest.
    npv = score(worked_instance(loan_rate=[0.2, 0.9, 0]), worked_plan())["npv"]
    assert npv == approx(OBJECTIVES["npv"] + LOAN_COST * (100 / 1.1**4 + 50 / 1.1**5))


@every_way
def test_no_money_costs_nothing(score):
    plan = worked_plan()
    for plant in plan.plants:
        plant.bonds = plant.stock = plant.loans = 0
    assert score(worked_instance(plant_cost=0), plan)["cost_of_capital"] == 0


@every_way
def test_project_npv_ignores_the_financing(score):
    instance = worked_instance(loan_rate=0.9, reinvestment_rate=0.3, max_raise=10)
    plan = worked_plan()
    plan.plants[0].stock = 9000
    assert score(instance, plan)["project_npv"] == approx(OBJECTIVES["project_npv"])


@every_way
def test_a_plant_is_worth_its_remaining_life_at_the_end(score):
    # The sun has served 3 of its 10 years, and the wood plants 2 and 1 of their 4.
    residual = 0.75 * (1000 * 0.7 + 400 * 0.5 + 400 * 0.75) / 1.1**3
    values = score(worked_instance(lifetime=[10, 4]), worked_plan())
    for name in ("npv", "project_npv"):
        assert values[name] == approx(OBJECTIVES[name] + residual)


@every_way
def test_a_plant_is_paid_for_before_its_lead_time_and_costs_nothing_once_retired(score):
    # Built in the first year, it serves the second alone.
    instance = worked_instance(lead_time=1, lifetime=1, demand=[[0, 100, 0], [0, 0, 0]])
    plan = worked_plan()
    plan.plants, plan.generation = plan.plants[:1], plan.generation[1:2]
    expected = 0.75 * (-1000 / 1.1 + (1000 - 20 - 100) / 1.1**2)
    assert score(instance, plan)["project_npv"] == approx(expected)


@every_way
def test_an_existing_plant_costs_its_operation_until_it_retires(score):
    instance = worked_instance(**OLD_MILL, existing_operating_cost=8)
    expected = OBJECTIVES["npv"] - 0.75 * (8 / 1.1 + 8 / 1.1**2)
    assert score(instance, worked_plan())["npv"] == approx(expected)


def test_the_cash_flow_runs_to_the_last_instalment():
    details = worked_instance()._details(worked_plan())
    flow = details["cash_flow"]
    assert [row["period"] for row in flow] == ["Y1", "Y2", "Y3", "Y3 + 1", "Y3 + 2"]
    assert [row["net"] for row in flow] == approx(NET)
    assert [row["present_value"] for row in flow] == approx(PRESENT)
    assert [row["tax"] for row in flow] == approx([-0.25 * amount for amount in BUSINESS])
    costs = {row["kind"]: row["amount"] for row in details["costs"]}
    assert costs["construction"] == approx(1000 / 1.1 + 400 / 1.1**2 + 400 / 1.1**3)
    assert sum(costs.values()) == approx(-OBJECTIVES["npv"])


def test_the_mixes():
    instance, plan = worked_instance(), worked_plan()
    details = instance._details(plan)
    assert [tuple(row.values()) for row in details["generation_mix"][-2:]] == [
        ("Y3", "sun", 100, approx(2 / 3)),
        ("Y3", "wood", 50, approx(1 / 3)),
    ]
    assert [tuple(row.values()) for row in details["financing_mix"][:3]] == [
        ("Y1", "bonds", 500, approx(5 / 13), approx(BOND_COST)),
        ("Y1", "stock", 600, approx(6 / 13), approx(STOCK_COST)),
        ("Y1", "loans", 200, approx(2 / 13), approx(LOAN_COST)),
    ]
    assert tuple(details["construction"][1].values()) == ("Y2", "farm", "wood", 50, 400, "Y2", "Y3")
    assert list(instance._outline(plan).values()) == ["3", "6%", "sun 82%", "stock 56%"]
