import json

import numpy as np
import pytest

import nsga_core as nc
from tests.models.waste_routing.instances import by_hand, random_instance

pytestmark = pytest.mark.filterwarnings("ignore:the rounding of distances")

# One instance in four formats: a depot at (0, 0), and customers at (3, 4) and (1, 1).
PRODHON = "2\n1\n\n0 0\n\n3 4\n1 1\n\n10\n\n99\n\n6\n7\n\n50\n\n8\n\n0\n"
SCHNEIDER = json.dumps(
    {
        "customers": [
            {"demand": 6, "index": 1, "x": 3, "y": 4},
            {"demand": 7, "index": 2, "x": 1, "y": 1},
        ],
        "depots": [{"capacity": 99, "costs": 50, "index": 0, "x": 0, "y": 0}],
        "vehicle_capacity": 10,
        "vehicle_costs": 8,
    }
)
CORDEAU = "2 2 2 1\n0 10\n1 3 4 0 6 1 1 1\n2 1 1 0 7 1 1 1\n3 0 0 0 0 0 0\n"
VRPLIB = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
DEMAND_SECTION
1 0
2 6
3 7
DEPOT_SECTION
1
-1
EOF
"""
EXPLICIT = VRPLIB.replace("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX").replace(
    "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1", "EDGE_WEIGHT_SECTION\n0 1 2 4\n0 9 8 9 0"
)
SOLUTION = "Route #1: 1\nRoute #2: 2\n"


def read(tmp_path, content):
    path = tmp_path / "instance"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return nc.read(path)


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        (PRODHON, 50 + 2 * 8 + 2 * 500 + 2 * 142),
        (PRODHON[:-2] + "1", 50 + 2 * 8 + 10 + 2 * 2**0.5),
        (PRODHON.replace("\n0 0\n", "\n0 0 .0 0.000\n"), 1350),
        (SCHNEIDER, 1350),
        (SCHNEIDER.replace(": 1,", ": 1.0,"), 1350),
        (CORDEAU, 10 + 2 * 2**0.5),
        (VRPLIB, 10 + 2),
        (VRPLIB.lower(), 12),
        (VRPLIB.replace("1 0 0\n2 3 4", "2 3 4\n1 0 0"), 12),
        (VRPLIB.replace("tiny", "GEOFF'S_SECTION"), 12),
        (EXPLICIT, 1 + 4 + 2 + 8),
    ],
)
def test_public_formats_however_they_are_saved(tmp_path, text, cost):
    (tmp_path / "plan").write_text(SOLUTION)
    windows, mac = text.replace("\n", " \r\n") + "\x1a", text.replace("\n", "\r").replace(" ", "\t")
    for content in (
        text,
        windows,
        mac,
        *(text.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be")),
    ):
        report = read(tmp_path, content).check(tmp_path / "plan")
        assert report.ok
        assert report.objectives["cost"] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (b"\x89PNG\x00\x00\xff", "not a text file"),
        (b'\xef\xbb\xbf{"name": "K\xf6"}', "line 1: byte 0xf6 is not UTF-8"),
        ("hello", "none of the formats .* begins 'hello'"),
        ('{"model": "waste-routing",\n', "line 2, column 1: the file ends too early"),
        ('{"a": 1, "a": 2}', "'a' appears twice"),
        ("[" * 100_000, "nested too deeply"),
        ('{"model": "waste-routing"}', "format_version is missing"),
        ('{"format_version": 2}', "format_version 2 is newer"),
        (PRODHON[:30], "ends early"),
        ("1000000000000" + PRODHON[1:], "ends early"),
        (PRODHON + "5", "line 21: '5' comes after all"),
        (PRODHON.replace("99", "9,9"), "line 11: '9,9' is not a number"),
        (PRODHON.replace("99", "nan"), "line 11: 'nan' is not a number"),
        (SCHNEIDER.replace("demand", "dmand"), "unknown field `dmand`"),
        ("6" + CORDEAU[1:], "type 6 is not modelled"),
        (CORDEAU.replace("\n2 1 1", "\n7 1 1"), "line 4: expected id 2"),
        (CORDEAU.rsplit("\n", 2)[0], "4 lines of data"),
        (
            VRPLIB.replace("DEPOT_", "BACKHAUL_SECTION\n1 0\nDEPOT_"),
            "BACKHAUL_SECTION' is not modelled",
        ),
        (VRPLIB.replace("EUC_2D", "XRAY1"), "XRAY1 is not modelled"),
        (VRPLIB.replace("3 1 1", "2 1 1"), "line 9: node 2 appears twice"),
        (VRPLIB.replace(": 3", ": 1000000000"), "has 3 nodes, but DIMENSION is 1000000000"),
        (VRPLIB[: VRPLIB.index("3 7")], "DEPOT_SECTION is missing"),
    ],
)
def test_broken_files_are_named(tmp_path, content, message):
    with pytest.raises(nc.InputError, match=f"instance: .*{message}"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (
            ("customers", 1, "demand"),
            [-1, 0],
            r"customers\[1\] 'B': demand for 'glass': -1 is negative",
        ),
        (("customers", 1, "demand"), [1], "demand has 1 values, but there are 2 waste_types"),
        (("customers", 1, "demand"), None, "'B': demand is missing"),
        (("customers", 1, "demand"), {"glas": 1}, "names 'glas'"),
        (("customers", 1, "x"), "3", "'B': x must be a number, not '3'"),
        (("customers", 1, "x"), True, "must be a number"),
        (("customers", 1, "x"), float("nan"), "'B': x: nan is not a number"),
        (("customers", 1, "x"), 10**400, "too large"),
        (("customers", 1, "y"), None, "'B': y is missing"),
        (("customers", 1, "name"), "A", r"customers\[1\]: the name 'A' repeats"),
        (("depots", 0, "max_vehicle"), 1, r"depots\[0\]: .*did you mean 'max_vehicles'"),
        (("depots", 0, "max_vehicles"), 1.5, "not an integer"),
        (("max_route_lenght",), 1, "did you mean 'max_route_length'"),
        (("model",), "waste", "unknown model"),
        (("depots",), [], "there are no depots"),
        (("speed",), 0, "speed: 0 is below"),
        (("distance",), [[0]], "distance has 1 values, but there are 7 places"),
        (("time",), np.ones((7, 7)), "a speed or a time matrix, not both"),
        (
            ("customers", 0, "demand"),
            [11, 0],
            "'A': demand for 'glass', 11, exceeds the vehicle capacity, 10",
        ),
        (
            ("sites",),
            [{"x": 0, "y": 0}],
            "2 waste types need a site each, but the instance has 1 site",
        ),
        (("sites",), [{}, {}], "the sites have no x"),
        (("max_route_length",), 9, "shortest route, .* exceeds max_route_length, 9"),
        (("max_collection_time",), 7, "'A': least collection time, 7.5"),
        (("depots",), [{"x": 0, "y": 0, "max_vehicles": 1}], "11, exceeds the 10 that 1 vehicle"),
        (("depots",), [{"x": 0, "y": 0, "max_load": 19}], "20, exceeds the depots' max_load, 19"),
    ],
)
def test_broken_and_infeasible_instances_are_named(path, value, message):
    document = record = by_hand()
    for key in path[:-1]:
        record = record[key]
    record[path[-1]] = value
    with pytest.raises(nc.InputError, match=message):
        nc.models.from_dict(document)


def test_a_matrix_by_name_needs_distinct_names():
    document = {"model": "waste-routing", "waste_types": [{}], "customers": [{"demand": 1}]}
    named = {"depots": [{"name": "D"}], "distance": {"D": {"1": 3, "D": 0}, "1": [0, 4]}}
    assert nc.models.from_dict(document | named).distance.tolist() == [[0, 4], [3, 0]]
    with pytest.raises(nc.InputError, match="some places share a name"):
        nc.models.from_dict(document | {"depots": [{}], "distance": {"1": {"1": 0}}})


@pytest.mark.parametrize("seed", range(25))
def test_saving_loses_nothing(tmp_path, seed):
    instance = random_instance(seed)
    instance.save(tmp_path / "instance.json")
    np.testing.assert_equal(vars(nc.read(tmp_path / "instance.json")), vars(instance))
    plan = nc.optimize(instance, preset="paper", generations=0, seed=1).plan(0)
    plan.save(tmp_path / "plan.json")
    assert instance.read_plan(tmp_path / "plan.json") == plan


@pytest.mark.parametrize(
    "text",
    [PRODHON, SCHNEIDER, CORDEAU, VRPLIB, EXPLICIT, json.dumps({"format_version": 1} | by_hand())],
)
@pytest.mark.filterwarnings("ignore:.* from the other places")
def test_damaged_files_are_read_or_refused_but_never_crash(tmp_path, text):
    rng, refused = np.random.default_rng(0), 0
    scraps = ["", " ", "\n", "-", "0", "9" * 30, "1e999", ".5", "[", "{}", "null", '"', ":", "x"]
    for _ in range(300):
        place = rng.integers(len(text))
        try:
            instance = read(
                tmp_path, text[:place] + rng.choice(scraps) + text[place + rng.integers(4) :]
            )
        except nc.InputError:
            refused += 1
        else:
            result = nc.optimize(instance, nc.NSGA2(pop_size=1), generations=0, seed=1)
            assert not instance.check(result.plan(0)).misstatements
    assert 0 < refused < 300


def test_the_generator_has_the_papers_sizes_and_ranges():
    instance = nc.models.generate("waste-routing", paper=20, seed=1)
    assert repr(instance).endswith("5 waste types, 100 customers, 20 depots, 20 sites>")
    assert 0 <= instance.demand.min() < 1 < 9 < instance.demand.max() <= 10
    assert 100 <= instance.capacity.min() <= instance.capacity.max() <= 500
    assert set(instance.max_vehicles) == {5}
    assert instance.to_dict() == nc.models.generate("waste-routing", paper=20, seed=1).to_dict()
    for paper in range(1, 21):
        instance = nc.models.generate("waste-routing", paper=paper, seed=paper)
        assert nc.optimize(instance, preset="paper", generations=3, seed=1).feasible.all()
