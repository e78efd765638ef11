"""Nulls, existing plants, negative values, stock loss and the emissions of tours."""

import re
from dataclasses import replace

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.models.bioenergy import milp_tours
from nsga_core.models.bioenergy.plan import Link
from tests.exact.knapsacks import solve_here
from tests.models.agreement import agreeing_reports
from tests.models.bioenergy.instances import extended_instance, valley
from tests.models.bioenergy.test_check import COSTS, EMISSIONS, PLAN
from tests.models.test_agreement import PRESETS

NULL = np.inf
COST = sum(COSTS.values())


def optima(instance):
    """The least cost and emissions, on which the MILP and the search must agree."""
    proven = [solve_here(instance, objectives=[name]).F[0, 0] for name in instance.objectives]
    found = nc.optimize(instance, generations=5, seed=1)
    assert found.F.min(axis=0) == pytest.approx(proven, rel=1e-4, abs=1e-4)
    assert all(instance.check(found.plan(int(row))).ok for row in found.F.argmin(axis=0))
    return proven


@pytest.mark.parametrize("most_sets", [milp_tours.MOST_SETS, -1], ids=["sets", "arcs"])
def test_evaluator_check_and_milp_agree(most_sets, monkeypatch):
    monkeypatch.setattr(milp_tours, "MOST_SETS", most_sets)
    instances = [extended_instance(seed + most_sets + 1) for seed in range(12)]
    for preset in PRESETS:
        reports = [x for n, each in enumerate(instances) for x in agreeing_reports(each, preset, n)]
        assert sum(report.feasible for report in reports) > 20


@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_both_optima(seed):
    optima(extended_instance(seed))


@pytest.mark.parametrize("form", ["data.json", "data.xlsx", "data"])
def test_a_round_trip_loses_nothing(form, tmp_path):
    for seed in range(3):
        instance = extended_instance(seed, centres=3, sites=2, sizes=2, markets=2)
        instance.save(tmp_path / form)
        assert nc.read(tmp_path / form).to_dict() | {"name": ""} == instance.to_dict()


def test_stock_shrinks_between_periods():
    # A quarter of A's 40 tonnes is gone, so the plan ships 10 more than it has.
    instance = valley(stock_loss=0.25)
    assert instance.check(PLAN).violations == [
        "period 'dry', centre 'A': shipping is 40, above the limit of 30"
    ]
    # Those 10 come from B, at 10 each and a unit of distance further.
    assert optima(instance)[0] == pytest.approx(691 + 10 * 10 + 10 * 0.1)
    plan = solve_here(instance, objectives=["cost"]).plan(0)
    assert [row["lost"] for row in plan.details["stock"] if row["centre"] == "A"] == [0, 10]


def test_the_papers_decoder_gathers_what_will_be_lost():
    period = [1, 0, 0, 1, 0, 0, 0, 1, 0, 1, 3, 0, 1, 2]  # one vehicle takes A and B to Mill
    instance = valley(stock_loss=0.25)
    plan = instance._task(None, "paper").plan(np.array(period * 2, float))
    assert [(each.centre, each.tonnes) for each in plan.gathering] == [("A", 90), ("B", 30)]
    assert instance.check(plan).ok


def test_a_tour_emits_by_its_length_and_vehicle():
    instance = valley(tour_emissions=[7, 2])
    assert instance.check(PLAN).objectives["emissions"] == EMISSIONS + 7 * 6 + 2 * 12
    optima(instance)


def test_a_gate_fee_pays_for_more_than_the_demand_needs():
    # Demand takes 20 tonnes in all, but each of A's 100 earns 9 and costs 1.5 to keep.
    instance = valley(price=[[-9], [10]], max_storage=[NULL, 0], demand=20)
    optima(instance)
    plan = nc.optimize(instance, objectives=["cost"], generations=2, seed=1).plan(0)
    assert sum(each.tonnes for each in plan.gathering) == pytest.approx(100)


def test_an_idle_plant_stands_if_it_is_existing_or_subsidised():
    assert optima(valley(existing=[False, True]))[0] == pytest.approx(691 + 100 + 10)
    assert optima(valley(investment=[[100, 150], [NULL, -30]]))[0] == pytest.approx(691 - 30 + 10)


@pytest.mark.parametrize(
    ("changes", "violation"),
    [
        ({"existing": [False, True]}, "site 'Quay' is existing, but the plan has no plant there"),
        (
            {"investment": [[100, NULL], [1, 1]], "haul_limit": NULL},
            "site 'Mill' cannot have the size 'large'",
        ),
        (
            {"production_cost": [[[1, 1], [NULL, 1]]]},
            "period 'wet', site 'Mill': the size 'large' cannot make 'power'",
        ),
        (
            {"centre_distance": [[0, NULL], [5, 0]]},
            "period 'dry', vehicle 'electric': there is no road from 'A' to 'B'",
        ),
        (
            {"site_distance": [[3, 9], [NULL, 9]]},
            "period 'dry', vehicle 'electric': there is no road between 'B' and 'Mill'",
        ),
        (
            {"market_distance": [[NULL, 20], [9, 9]]},
            "'power' has a link from 'Mill' to 'Town', but there is no road",
        ),
    ],
)
def test_a_plan_that_uses_what_does_not_exist_is_infeasible(changes, violation):
    report = valley(**changes).check(PLAN)
    assert report.violations == [violation]
    assert report.objectives["cost"] <= COST + 120


def test_even_an_idle_link_needs_a_road():
    idle = Link(product="power", site="Mill", market="Port")
    instance = valley(market_distance=[[10, NULL], [9, 9]])
    assert instance.check(PLAN).ok
    assert not instance.check(replace(PLAN, links=[*PLAN.links, idle])).feasible


def test_a_one_way_road_decides_the_order_where_tours_are_free():
    one_vehicle = {"vehicles": ("van",), "haul_rate": 0.1, "emission_rate": 1, "tour_rate": 0}
    instance = valley(centre_distance=[[0, NULL], [5, 0]], **one_vehicle)
    for result in (solve_here(instance, ["cost"]), nc.optimize(instance, generations=1, seed=1)):
        assert [stop.centre for stop in result.plan(0).stops if stop.period == "dry"] == ["B", "A"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"site_distance": [[3, 9], [NULL, NULL]]}, "centre 'B' is cut off"),
        ({"market_distance": [[NULL, 1]], "max_delivery": 70}, "market 'Town' is cut off"),
        ({"investment": [[1, NULL], [NULL, NULL]]}, "site 'Quay' is cut off"),
        ({"production_cost": NULL}, "can have a size that makes 'power'"),
        ({"investment": [[1], [NULL]], "existing": True}, "'Quay' is existing, but its investment"),
        ({"stock_loss": 0.9}, "needs 60 tonnes of biomass, but at most 54 can be"),
        ({"stock_loss": 5}, "'A': stock_loss: 5 is above 1"),
        ({"holding_cost": -1}, "is negative"),
    ],
)
def test_refusals_name_the_place(changes, message):
    with pytest.raises(nc.InputError, match=re.escape(message)):
        valley(**changes)


def test_distances_are_required_only_where_they_count():
    places = {f"{group}_{key}": None for group in ("centre", "site", "market") for key in "xy"}
    free = places | {"site_distance": [[3, 40], [4, 40]], "link_rate": 0}
    least = 691 - COSTS["links"] - COSTS["tours"]
    assert optima(valley(**free, tour_rate=0))[0] == pytest.approx(least)
    with pytest.raises(nc.InputError, match="centre_distance is missing"):
        valley(**free, tour_rate=0, tour_emissions=1)


def test_the_plot_and_details_show_the_additions():
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    instance = valley(existing=[True, False], stock_loss=0.25)
    plan, figure = nc.optimize(instance, generations=0, seed=1).plan(0), Figure()
    instance.draw(plan, figure)
    assert {"Mill (existing, large)", "lost"} <= {text.get_text() for text in figure.findobj(Text)}
    assert plan.details["output"][0]["status"] == "existing"
