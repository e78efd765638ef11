import csv
from unittest.mock import patch

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.models.closed_loop.generator import PAPER_SIZES, SIZES
from nsga_core.models.closed_loop.infeasibility import reasons
from nsga_core.models.closed_loop.instance import ClosedLoop
from tests.exact.knapsacks import solve_here
from tests.models.closed_loop.instances import changed, small_instance, small_plan


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, (85 + 4 * 100 + 130) / 6),
        ({"min_membership": 1}, 100),
        ({"min_membership": 0, "low_weight": 0.5, "likely_weight": 0, "high_weight": 0.5}, 115),
    ],
)
def test_a_fuzzy_number_becomes_a_weighted_mean(settings, expected):
    instance = small_instance(**changed("customers", demand_low=70, demand_high=160), **settings)
    assert instance._demands[0, 0] == pytest.approx(expected)
    wanted = f"period May: the delivery to customer 'Town' is 100, but must be {expected:g}"
    assert (wanted in instance.check(small_plan()).violations) == (expected != 100)


def test_crisp_capacities_have_no_printed_spreads():
    instance = small_instance(**changed("plants", capacity_low=None))
    assert list(instance.objectives) == ["cost", "impact", "jobs", "jobs_downside", "jobs_upside"]
    assert instance._task(None, "paper").objectives.senses == instance.objectives
    assert instance.check(small_plan()).objectives["jobs_upside"] == 0


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (changed("customers", demand_low=101), "'Town': demand_low for 'May' is above the likely"),
        (changed("plants", capacity_high=99), "'Old': capacity_high for 'May' is below the likely"),
        (changed("plants", capacity=None), "capacity for 'May' is missing, though its low"),
        (changed("periods", repair_ratio=0.20002), "sum to 1.00002, not 1"),
        (changed("plants", fixed_jobs=-1), "'Old': fixed_jobs: -1 is negative"),
        (changed("customers", return_rate_high=1.1), "return_rate_high for 'May': 1.1 is above 1"),
        (changed("periods", repair_ratio=0.1), "'May': .* sum to 0.9, not 1"),
        ({"periods": [{"name": "May"}]}, "sum to 0, not 1"),
        ({"low_weight": 0, "likely_weight": 0, "high_weight": 0}, "are all 0"),
        (changed("suppliers", capacity=89), "May: production 90 exceeds supplier capacity 89"),
        (changed("distributors", capacity=99), "demand 100 exceeds distributor capacity 99"),
        (changed("collection_centres", capacity=9), "returned amount 50 exceeds collection centre"),
        (changed("disposal_centres", capacity=24), "dispose of 25 exceeds disposal centre"),
        (changed("recycling_centres", capacity=14), "recycle 15 exceeds recycling centre"),
        ({"max_open_plants": 0}, "plant capacity 0, with at most 0 open"),
        ({"repair_centres": []}, "repair 10 needs repair centres, and there are none"),
    ],
)
def test_refusals_name_their_place(document, message):
    with pytest.raises(nc.InputError, match=message):
        small_instance(**document)


def test_every_layer_that_is_too_small_is_a_reason():
    document = changed("suppliers", capacity=89)
    document["distributors"][0]["capacity"] = 99
    with patch.object(ClosedLoop, "why_infeasible", return_value=None):
        instance = small_instance(**document)
    assert list(reasons(instance)) == [
        "period May: production 90 exceeds supplier capacity 89",
        "period May: demand 100 exceeds distributor capacity 99",
    ]


def test_a_layer_may_be_exactly_full():
    instance = small_instance(**changed("suppliers", capacity=90))
    assert instance.check(small_plan()).ok


def test_files_hold_everything(tmp_path, examples):
    instance = nc.read(examples / "washing-machines.json")
    instance.save(tmp_path / "copy.json")
    assert nc.read(tmp_path / "copy.json").to_dict() == instance.to_dict()
    small_plan().save(tmp_path / "plan.json")
    assert small_instance().read_plan(tmp_path / "plan.json") == small_plan()


def test_the_papers_sizes_and_ranges():
    instance = nc.models.generate("closed-loop", paper=8, seed=1)
    assert len(PAPER_SIZES) == 9
    assert [len(getattr(instance, name)) for name in SIZES] == [20, 15, 15, 25, 10, 8, 8, 10, 6]
    for values, low, high in (
        (instance.demand, 400, 700),
        (instance.return_rate, 0.5, 0.8),
        (instance.plant_capacity, 2000, 4000),
        (instance.plant_unit_cost, 150, 200),
        (instance.supplier_to_plant_cost, 30, 50),
        (instance.repair_to_distributor_cost, 3, 10),
        (instance.demand_low / instance.demand, 0.798, 0.952),
    ):
        assert low <= values.min() < values.max() <= high


@pytest.mark.parametrize("seed", range(5))
def test_capacities_grow_with_the_demand(seed):
    sizes = dict.fromkeys(SIZES, 1) | {"customers": 60, "periods": 20}
    assert nc.models.generate("closed-loop", seed=seed, **sizes).plant_capacity.min() > 20_000


@pytest.mark.parametrize(
    ("sizes", "message"),
    [({"plants": 0}, "plants"), ({"customers": 10**6, "distributors": 10**6}, "over the limit")],
)
def test_impossible_sizes(sizes, message):
    with pytest.raises(nc.InputError, match=message):
        nc.models.generate("closed-loop", **sizes)


WAREHOUSES = " 2 3\n10 5.\n20 7.\n4\n8. 12.\n0\n1 1\n10\n50 20\n"


def test_a_warehouse_file(tmp_path):
    (tmp_path / "cap.txt").write_text(WAREHOUSES)
    instance = nc.read(tmp_path / "cap.txt")
    assert np.array_equal(instance.distributor_to_customer_cost, [[2, 0, 5], [3, 0, 2]])
    # The first warehouse would save 4 on the first customer, and costs 5.
    assert nc.optimize(instance, objectives=["cost"], generations=0).F[0, 0] == 7 + 12 + 20


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("8. 12.", "8,5 12.", "line 5: '8,5' is not a number"),
        ("8. 12.", "8. -12", "line 5: -12 is not between 0 and"),
        ("20 7.", "capacity 7.", "line 3: replace the word 'capacity'"),
        ("50 20", "50", "line 9: the file ends early"),
        ("50 20", "50 20\n1", "line 10: '1' comes after all"),
        (" 2 3", "2.5 3", "line 1: the number of warehouses must be an integer"),
    ],
)
def test_faults_of_a_warehouse_file(tmp_path, old, new, message):
    (tmp_path / "cap.txt").write_text(WAREHOUSES.replace(old, new))
    with pytest.raises(nc.InputError, match=message):
        nc.read(tmp_path / "cap.txt")


def test_the_published_optima(public_data):
    folder = public_data / "cflp-orlib"
    for name, optimum in list(csv.reader((folder / "best_known.csv").read_text().split()))[1:]:
        instance = nc.read(folder / f"{name}.txt")
        results = [nc.optimize(instance, objectives=["cost"], generations=1, seed=1)]
        if name in ("cap41", "cap74"):
            results.append(solve_here(instance, objectives=["cost"]))
        for result in results:
            assert result.F[0, 0] == pytest.approx(float(optimum), abs=1e-3), name
            assert instance.check(result.plan(0)).ok
