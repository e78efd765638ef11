import re

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.analysis.plots import render
from tests.models.treatment_network.instances import random_instance, worked


def every(rows, **values):
    for row in rows:
        row.update(values)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d["classes"][0].update(share=0.7), "shares sum to 0.95, not 1"),
        (lambda d: every(d["sources"], amount=None), "sources: amount is missing"),
        (lambda d: every(d["sources"], amount_by_centre=1), "amount or amount_by_centre, not both"),
        (lambda d: every(d["collection_centres"], distance=None), "coverage_radius needs"),
        (lambda d: every(d["waste_types"], container_size=0), "'sludge': container_size"),
        (lambda d: every(d["treatment_centres"], **{"class": "bury"}), "'kiln': class is 'bury'"),
        (
            lambda d: every(d["treatment_centres"], **{"class": "burn"}),
            "class 'rot' has no treatment centre",
        ),
        (
            lambda d: d.update(coverage_radius=4),
            "within the coverage radius of 4; 'north' has none of class 'burn'",
        ),
        (
            lambda d: d["sources"][0].update(amount=51),
            "source 'mill' fits no covered collection centre; it brings 'north' 51 of 'sludge', "
            "whose containers hold 40",
        ),
        (
            lambda d: d.update(coverage_radius=9),
            "52 is delivered, but the containers of all covered collection centres hold 50",
        ),
        (
            lambda d: d["treatment_centres"][2].update(capacity=8),
            "class 'burn': its share of 'sludge' is at least 39, but its treatment centres take 38",
        ),
        (lambda d: d.update(budget=49), "cost at least 50, above the budget of 49"),
        (
            lambda d: (d.update(budget=99), d["treatment_centres"][2].update(capacity=9)),
            "cost at least 100, above the budget of 99",
        ),
    ],
)
def test_bad_or_infeasible_data_is_refused_with_the_reason(change, message):
    document = worked()
    change(document)
    with pytest.raises(nc.InputError, match=re.escape(message)):
        nc.models.from_dict(document)


def test_feasible_instances_are_accepted_and_survive_a_round_trip():
    for seed in range(30):
        document = random_instance(seed).to_dict()
        assert nc.models.from_dict(document).to_dict() == document


def test_the_papers_instance_has_its_published_values_whatever_the_seed():
    one, other = (nc.models.generate("treatment-network", paper=1, seed=seed) for seed in (1, 2))
    for data in (one, other):
        place = data._positions["treatment_centres"]
        assert np.bincount(data._class_of).tolist() == [5, 6, 7]
        assert data.share.tolist() == [0.3, 0.5, 0.2]
        assert data.amount_by_centre[1, 2].tolist() == [3910, 5336, 2996, 7718]
        assert data.max_containers[0].tolist() == [593, 828, 742, 156]
        assert data.capacity[place["P3"]].tolist() == [20270, 13476, 2104, 15389]
        assert data.treatment_emissions[place["B5"]].tolist() == [94, 51, 100, 44]
        assert data.transport_emissions[2, place["T6"]].tolist() == [22, 35, 13, 98]
        assert data.distance[:, place["T1"]].tolist() == [40, 62, 78]
        assert data.treatment_building_cost[place["B7"]] == 72
    assert (one.transport_cost != other.transport_cost).any()


@pytest.mark.parametrize(
    "sizes",
    [
        {"sources": 1, "centres": 1, "treatment_centres": 1, "types": 1, "classes": 1},
        {"sources": 300, "centres": 2, "treatment_centres": 3},
        {"sources": 3, "centres": 40, "treatment_centres": 9, "classes": 7},
        {"sources": 40, "centres": 6, "treatment_centres": 20, "types": 9},
    ],
)
def test_generated_instances_are_feasible(sizes):
    for seed in range(2):
        instance = nc.models.generate("treatment-network", seed=seed, **sizes)
        result = nc.optimize(instance, nc.NSGA2(pop_size=4), generations=0, seed=1)
        assert instance.check(result.plan(0)).ok


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ({"sources": 0}, "sources must be at least 1"),
        ({"treatment_centres": 2}, "treatment_centres must be at least 3"),
        ({"sources": 10**6, "centres": 10**6}, "over the limit"),
    ],
)
def test_impossible_sizes_are_refused(sizes, message):
    with pytest.raises(nc.InputError, match=message):
        nc.models.generate("treatment-network", **sizes)


def test_the_example_is_solved_and_drawn(examples):
    pytest.importorskip("matplotlib")
    instance = nc.read(examples / "county-waste.json")
    plan = nc.optimize(instance, generations=2, seed=1).plan(0)
    assert instance.check(plan).ok
    assert render("plan", lambda figure: instance.draw(plan, figure)).startswith(b"\x89PNG")
