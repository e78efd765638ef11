import csv
import math

import numpy as np
import pytest

import nsga_core as nc
from tests.models.waste_routing.instances import by_hand, random_instance


def hand_plan():
    return {
        "format_version": 1,
        "model": "waste-routing",
        "sites": [1, 0],
        "routes": [
            {"depot": 0, "fleet": "internal", "customers": [0, 1], "sites": [0, 1]},
            {"depot": 0, "fleet": "external", "customers": [2], "sites": [1, 0]},
        ],
        "note": "other keys may be added",
    }


def test_a_plan_worked_by_hand():
    report = nc.models.from_dict(by_hand()).check(hand_plan())
    # The internal route is 3 + 4 + 5 + 6 + 8 long; the external one 4 + 4 + 6, with no way back.
    opening, vehicles, travel = 100 + 50 + 40, 7 + 20, 3 * (26 + 14) / 2
    gaps = [math.sqrt(73), 5, math.sqrt(52), math.sqrt(73), 5, 4]
    assert report.ok
    assert report.objectives == pytest.approx(
        {
            "cost": opening + vehicles + travel,
            "separation": 4,
            "total_separation": sum(gaps),
            "longest_route": 26,
        }
    )


@pytest.mark.parametrize(
    ("place", "key", "needed", "message"),
    [
        (None, "max_route_length", 26, "route 1: the length is 26"),
        (None, "max_collection_time", 7 / 2 + 6, "route 1: the collection time is 9.5"),
        (None, "max_route_duration", 26 / 2 + 6 + 5, "route 1: the duration is 24"),
        (None, "max_internal_vehicles", 1, "internal vehicles is 1"),
        ("depots", "max_vehicles", 2, "depot 'west': the number of vehicles is 2"),
        ("depots", "max_load", 20, "depot 'west': the load is 20"),
        ("waste_types", "capacity", 9, "route 1: the load of 'glass' is 9"),
    ],
)
def test_each_limit_binds_exactly(place, key, needed, message):
    document = by_hand()
    record = document[place][0] if place else document
    record[key] = needed
    assert nc.models.from_dict(document).check(hand_plan()).ok
    record[key] = needed - 1
    (violation,) = nc.models.from_dict(document).check(hand_plan()).violations
    assert message in violation


@pytest.mark.parametrize(
    ("route", "change", "message"),
    [
        (0, {"customers": [0]}, "customer 'B' is on no route"),
        (1, {"customers": [2, 0]}, "customer 'A' is visited 2 times"),
        (1, {"customers": [-1]}, "names customer -1"),
        (1, {"customers": []}, "serves no customer"),
        (1, {"depot": 2}, "names depot 2, but the instance has 2"),
        (1, {"sites": [1]}, r"visits sites [1]"),
        (None, {"sites": [1, 1]}, "site 'T' takes 2 waste types"),
        (None, {"sites": []}, "opens 0 sites, but needs 2"),
        (None, {"objectives": {"cost": 276.99}}, "states a cost of 276.99, but it is 277"),
        (None, {"objectives": {"cots": 277}}, "'cots', which is no objective"),
    ],
)
def test_each_fault_is_named(route, change, message):
    plan = hand_plan()
    (plan if route is None else plan["routes"][route]).update(change)
    report = nc.models.from_dict(by_hand()).check(plan)
    assert not report.ok
    assert any(message in fault for fault in report.violations + report.misstatements)


def test_no_hired_vehicle_without_an_external_fleet():
    report = nc.models.from_dict(by_hand() | {"external_fixed_cost": None}).check(hand_plan())
    assert report.violations == ["route 2 is external, but the instance has no external fleet"]


def test_a_degree_of_the_equator_and_of_a_meridian():
    for there in ({"latitude": 0, "longitude": -179.5}, {"latitude": 1, "longitude": 179.5}):
        instance = nc.models.from_dict(
            {
                "model": "waste-routing",
                "waste_types": [{}],
                "customers": [there | {"demand": 1}],
                "depots": [{"latitude": 0, "longitude": 179.5}],
            }
        )
        result = nc.optimize(instance, generations=0)
        assert result.F[0, 0] == pytest.approx(2 * 111.195, abs=0.001)
        assert instance.check(result.plan(0)).ok


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("seed", range(80))
def test_the_compiled_evaluator_agrees_on_random_chromosomes(seed, preset):
    instance = random_instance(seed, customers=470 if seed % 20 == 0 else None)
    task, rng = instance._task(list(instance.objectives), preset), np.random.default_rng(seed)
    genomes = task.space.sample(9, rng)
    genomes[-1] = rng.choice([-np.inf, -1e300, -1, 0, 0.5, 1, 1e300, np.inf], task.space.size)
    members = task.evaluate(genomes)
    for genome, F, violation in zip(genomes, members.F, members.violation, strict=True):
        report = instance.check(task.plan(genome))
        assert list(report.objectives.values()) == pytest.approx(F * task.objectives.signs, 1e-10)
        assert report.violation == pytest.approx(violation, rel=1e-9)
        assert report.feasible == (violation == 0)


def test_every_published_solution_has_its_listed_cost(public_data):
    checked = 0
    for folder in sorted(public_data.glob("*[rv][rp]*-*")):
        with (folder / "best_known.csv").open() as file:
            listed = {row["instance"]: row for row in csv.DictReader(file)}
        solutions = [*folder.glob("solutions/*"), *folder.glob("*.sol")]
        for solution in solutions:
            (path,) = (
                p for p in folder.iterdir() if p.stem == solution.stem and p not in solutions
            )
            report, row = nc.read(path).check(solution), listed[solution.stem]
            cost = float(row.get("solution_cost", row["best_known"]))
            assert report.feasible, solution
            assert report.objectives["cost"] == pytest.approx(cost, abs=0.005), solution
            assert not report.misstatements, solution
            checked += 1
    assert checked >= 65
