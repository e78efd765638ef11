"""The check, the details and the data, on a plan whose figures are worked out here."""

from dataclasses import replace

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.analysis.plots import render
from nsga_core.models.bioenergy.plan import AtCentre, BioenergyPlan, Delivery, Link, Plant, Stop
from tests.models.bioenergy.instances import generated, valley


def stop(period, vehicle, place, centre, tonnes, site="Mill"):
    return Stop(period=period, vehicle=vehicle, site=site, stop=place, centre=centre, tonnes=tonnes)


def at(period, centre, tonnes):
    return AtCentre(period=period, centre=centre, tonnes=tonnes)


def delivery(period, amount, market="Town", site="Mill"):
    return Delivery(period=period, product="power", site=site, market=market, amount=amount)


PLAN = BioenergyPlan(
    plants=[Plant(site="Mill", size="large")],
    links=[Link(product="power", site="Mill", market="Town")],
    gathering=[at("wet", "A", 90), at("dry", "B", 20)],
    storage_growth=[at("wet", "A", 30)],
    stops=[
        stop("wet", "diesel", 1, "A", 50),
        stop("dry", "electric", 1, "A", 40),
        stop("dry", "electric", 2, "B", 20),
    ],
    deliveries=[delivery("wet", 100), delivery("dry", 120)],
)
COSTS = {
    "investment": 150,
    "operation": 2 * 5,
    "purchase": 90 * 1 + 20 * 10,
    "hauling": 50 * 3 * 0.1 + (40 * 3 + 20 * 4) * 0.2,
    "links": 2 * 10,
    "production": 220 * 0.5,
    "holding": 40 * 0.5,
    "storage capacity": 2 * 40 * 0.25,
    "tours": 2 * (3 + 3) + 2 * (3 + 5 + 4),
}
EMISSIONS = 50 * 3 + (40 * 3 + 20 * 4) * 0.5 + 40 * 2 + 50


def test_objectives_and_details():
    instance = valley()
    report, details = instance.check(PLAN), instance._details(PLAN)
    assert report.ok
    assert report.objectives == pytest.approx({"cost": sum(COSTS.values()), "emissions": EMISSIONS})
    assert {row["kind"]: row["amount"] for row in details["costs"]} == pytest.approx(COSTS)
    assert [(row["centres"], row["distance"]) for row in details["tours"]] == [
        ("A", 6),
        ("A > B", 12),
    ]
    stock = [(row["stock"], row["storage_capacity"]) for row in details["stock"]]
    assert stock == [(40, 40), (0, 40), (0, 0)]


def test_repeated_amounts_add_up_and_a_repeated_link_is_one():
    split = replace(
        PLAN,
        links=PLAN.links * 2,
        gathering=[at("wet", "A", 45), at("wet", "A", 45), at("dry", "B", 20)],
        deliveries=[delivery("wet", 100), delivery("dry", 70), delivery("dry", 50)],
        stops=PLAN.stops[::-1],
    )
    assert valley().check(split) == valley().check(PLAN)


def with_stop(*fields):
    return {"stops": [*PLAN.stops, stop(*fields)]}


QUAY = {"plants": [*PLAN.plants, Plant(site="Quay", size="small")]}


@pytest.mark.parametrize(
    ("data", "plan", "message"),
    [
        ({"available": [[89, 0], [50, 50]]}, {}, "'A': gathering is 90, above the limit of 89"),
        ({}, {"gathering": PLAN.gathering[:1]}, "'B': shipping is 20, above the limit of 0"),
        ({}, {"storage_growth": []}, "'A': stock is 40, above the limit of 10"),
        ({"max_storage": [39, 0]}, {}, "storage capacity is 40, above the limit of 39"),
        ({"vehicle_capacity": 59}, {}, "'electric': the load is 60, above the limit of 59"),
        ({}, {"plants": [Plant(site="Mill", size="small")]}, "output is 120, above the limit"),
        ({"demand": [[100, 121]]}, {}, "delivery of 'power' is 120, but must be 121"),
        ({"max_delivery": 119}, {}, "to 'Town' is 120, above the limit of 119"),
        ({}, {"links": []}, "'power' goes from 'Mill' to 'Town' without a link"),
        ({"link_limit": [[10, 99], [99, 99]]}, {}, "not below the link_limit of 10"),
        ({"haul_limit": [[9, 99], [4, 99]]}, {}, "'B' ships to 'Mill' over 4, which is not below"),
        ({}, {"plants": PLAN.plants * 2}, "site 'Mill' has 2 plants"),
        ({}, with_stop("dry", "diesel", 1, "B", 0), "'B' is visited 2 times from 'Mill'"),
        ({}, with_stop("wet", "diesel", 1, "B", 0), "'diesel' has stop 1 2 times"),
        ({}, with_stop("wet", "electric", 1, "B", 0, "Quay"), "'Quay', which has no plant"),
        ({}, QUAY | with_stop("wet", "diesel", 1, "B", 0, "Quay"), "drives for 2 plants"),
        ({}, with_stop("wet", "diesel", 2, "Z", 0), "'Z' is not among the centres"),
    ],
)
def test_each_rule_is_broken_in_turn(data, plan, message):
    (violation,) = valley(**data).check(replace(PLAN, **plan)).violations
    assert message in violation


def test_biomass_must_match_the_output_in_each_period():
    violations = valley(conversion=2.5).check(PLAN).violations
    assert [text.split(": ")[1] for text in violations] == [
        "the biomass received is 50, but must be 40",
        "the biomass received is 60, but must be 48",
    ]


def test_a_tour_may_pass_a_centre_that_is_beyond_the_limit():
    instance = valley(haul_limit=[[9, 99], [4, 99]], demand=[[100, 0]])
    plan = replace(
        PLAN,
        gathering=[at("wet", "A", 50)],
        stops=[PLAN.stops[0], stop("wet", "diesel", 2, "B", 0)],
        deliveries=PLAN.deliveries[:1],
    )
    assert instance.check(plan).ok


def test_great_circles():
    # A degree of latitude is 111.195 km.
    places = {
        f"{group}_{key}": value
        for group, latitudes in (("centre", [1, 1]), ("site", [0, 0]), ("market", [0, 0]))
        for key, value in (("x", None), ("y", None), ("longitude", 7), ("latitude", latitudes))
    }
    instance = valley(haul_limit=112, **places)
    assert instance._details(PLAN)["tours"][0]["distance"] == pytest.approx(222.39, abs=0.01)
    assert instance.check(nc.optimize(instance, generations=0, seed=1).plan(0)).ok


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"plant_capacity": 55}, "'dry': demand 120 exceeds plant capacity 110"),
        ({"plant_capacity": 110, "vehicle_capacity": [70, 0]}, "as each needs a vehicle"),
        ({"vehicle_capacity": 29}, "needs 60 tonnes of biomass, but the vehicles can carry 58"),
        ({"max_delivery": 55}, "120 for 'power' exceeds the 110 that the markets"),
        ({"available": [[100, 0], [50, 19]]}, "'dry': demand needs 60 tonnes .* at most 59"),
        ({"haul_limit": 3}, "no site has both a centre"),
        ({"opening_stock": [91, 0]}, "51 tonnes of opening_stock do not fit"),
        ({"opening_stock": [0, 1], "haul_limit": 4}, "'B': opening_stock 1 exceeds max_storage 0"),
        ({"min_storage": 41}, "'A': min_storage, 41, is above max_storage, 40"),
        ({"market_x": None}, "the markets have no x"),
        ({"haul_emissions": 1}, "an emission_rate or haul_emissions, not both"),
        ({"conversion": 0}, "'power': conversion: 0 is below"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(nc.InputError, match=message):
        valley(**changes)


@pytest.mark.parametrize("label", ["centres", "sites", "sizes", "vehicles", "periods"])
def test_the_generator_refuses_impossible_sizes(label):
    with pytest.raises(nc.InputError, match=f"{label} must be at least 1"):
        generated(**{label: 0})
    with pytest.raises(nc.InputError, match="over the limit"):
        generated(**{"periods": 200, "sites": 200} | {label: 1_000_000})


def test_table_two_of_the_paper():
    instance = generated(paper=10)
    assert instance.available.shape == (5, 4)
    assert instance.investment.shape == (7, 3)
    assert (len(instance.vehicles), *instance.max_delivery.shape) == (7, 4, 10, 4)
    assert np.isinf(instance.vehicle_capacity).all()
    # Supply fails to meet the last period's need, so that something must be stored.
    assert instance.available[:, -1].sum() < instance._need[-1]


def test_files_and_pictures(tmp_path, examples):
    pytest.importorskip("matplotlib")
    instance = nc.read(examples / "straw-region.json")
    instance.save(tmp_path / "copy.json")
    plan = nc.optimize(instance, generations=0, seed=1).plan(0)
    plan.save(tmp_path / "plan.json")
    assert nc.read(tmp_path / "copy.json").check(tmp_path / "plan.json").ok
    assert render("", lambda figure: instance.draw(plan, figure)).startswith(b"\x89PNG")
