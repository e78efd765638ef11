"""Plans that follow names, and that go out as plots, GeoJSON and drivers' sheets."""

import json
import random

import numpy as np
import openpyxl
import pytest

import nsga_core as nc
from nsga_core.models.base.places import sketched

SETS = ("customers", "depots", "sites", "waste_types", "vehicle_types")


def shuffled(instance, seed):
    document, rng = instance.to_dict(), random.Random(seed)
    for row in (row for name in SETS for row in document.get(name, ())):
        for key, value in row.items():
            if isinstance(value, list):
                row[key] = dict(zip(instance.waste_types, value, strict=True))
    for name in SETS:
        rng.shuffle(document.get(name, []))
    return nc.models.from_dict(document)


@pytest.mark.parametrize("example", ["town.json", "market-town.json"])
def test_sorting_an_instances_rows_changes_no_plan(example, examples, tmp_path):
    instance = nc.read(examples / example)
    nc.optimize(instance, generations=0, seed=1).plan(0).save(tmp_path / "plan.json")
    for seed in range(4):
        assert shuffled(instance, seed).check(tmp_path / "plan.json").ok
    old = json.loads((tmp_path / "plan.json").read_text("utf-8"))
    del old["names"]
    instance.save_plan(old, tmp_path / "same.json")
    with pytest.raises(nc.InputError, match="stores no names and no longer checks"):
        shuffled(instance, 1).save_plan(old, tmp_path / "other.json")


def test_a_renamed_place_is_followed_and_a_removed_one_is_named():
    instance = nc.models.template("waste-routing")
    plan, document = nc.optimize(instance, generations=0, seed=1).plan(0), instance.to_dict()
    document["customers"][0]["name"] = "College"
    with pytest.warns(nc.InputWarning, match="'School' is taken for 'College'"):
        assert nc.models.from_dict(document).check(plan).ok
    del document["customers"][0]
    with pytest.raises(nc.InputError, match="'School', which is not among the customers"):
        nc.models.from_dict(document).check(plan)


def test_a_list_of_routes_and_places_becomes_sheets_and_geojson(run_cli, tmp_path):
    document = nc.models.template("waste-routing").to_dict()
    document["depots"][0]["earliest"] = "06:00"
    nc.models.from_dict(document).save(instance := tmp_path / "town.json")
    (mine := tmp_path / "mine").mkdir()
    (mine / "rounds.csv").write_text("Round,Place\nA,Market\nB,Yard\nB,School\nB,Station\nB,Yard\n")
    for ending, status in ((".xlsx", 0), (".geojson", 0), (".png", 0), (".txt", 2)):
        assert (
            run_cli("convert", instance, "--plan", mine, "--out", tmp_path / f"p{ending}")[0]
            == status
        )
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    # 4.1 km from the yard to the market take 9.8 minutes at 25 km/h.
    assert list(openpyxl.load_workbook(tmp_path / "p.xlsx")["route 1"].values)[2] == (
        *(1, "Market", "collect 450 paper, 200 glass", "06:09", "06:09", 52.194, 0.137),
    )
    line = json.loads((tmp_path / "p.geojson").read_text())["features"][-2]
    assert line["geometry"]["coordinates"] == [[0.15, 52.23], [0.137, 52.194], [0.15, 52.23]]
    (mine / "rounds.csv").write_text("route,turn,place\n1,2,Market\n1,1,School\n")
    assert "may give the order" in run_cli("check", instance, mine / "rounds.csv")[2]
    (mine / "rounds.csv").write_text("route,place\n1,Market\n1,School\n1,Station\n")
    assert "route 1: the load of 'paper'" in run_cli("check", instance, mine)[1]


def test_the_picked_plan_is_written_and_plotted(run_cli, examples, tmp_path):
    out = tmp_path / "out"
    run_cli("solve", examples / "town.json", "--generations", 1, "--seed", 1, "--out", out)
    assert run_cli("pick", out, "--out", tmp_path / "chosen.json")[0] == 0
    chosen = nc.read(examples / "town.json").read_plan(tmp_path / "chosen.json")
    assert chosen.routes == nc.load(out).plan(nc.results.pick(out)).routes
    assert run_cli("plot", out, "--plan", 1, "--out", tmp_path / "one.svg")[0] == 0
    assert "latitude and longitude" in run_cli("pick", out, "--out", tmp_path / "a.geojson")[2]


def test_a_sketch_keeps_planar_distances():
    points = np.random.default_rng(1).uniform(0, 100, (150, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    sketch = sketched(distance)
    assert np.linalg.norm(sketch[:, None] - sketch, axis=2) == pytest.approx(distance, abs=1e-6)
