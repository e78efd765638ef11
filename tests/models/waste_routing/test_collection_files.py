"""The further rules in our own files and in public ones."""

import csv
import datetime
import json
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import nsga_core as nc
from nsga_core.models.waste_routing.plan import Route, RoutingPlan
from nsga_core.models.waste_routing.roads import Roads
from tests.exact.knapsacks import solve_here
from tests.models.waste_routing import pvrpif
from tests.models.waste_routing.instances import day_by_hand, day_plan, random_instance
from tests.models.waste_routing.test_files import VRPLIB, read

STORED = Path(__file__).parents[2] / "formats" / "2" / "waste-collection"
SOLOMON = """T1

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME

0 0 0 0 0 100 0
1 3 4 5 20 50 5
2 1 1 6 0 9 2
"""
KIM = """20.0 // vehicle capacity (yards)
40// total yardage
500 // stops
3600 // lunch
40 // speed: MPH
Stop_ID\tX(feet)\tY(feet)\tEarly\tLate\tService\tLoad\t"Stop_Type(0: Depot, 1: stop, 2: Landfill)"
70 0 0 0400 1500 0 9999 0
71 0 5280 0000 2400 600 9999 2
72 10560 5280 630 0700 180 12 1
"""
# Two depots, with two small vehicles at the first and a large one at the second.
FLEET = """NAME: fleet
TYPE: MDVRPTW
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 4
VEHICLES: 3
VEHICLES_MAX_DURATION: 40
NODE_COORD_SECTION
1 0 0
2 10 0
3 3 4
4 9 1
DEMAND_SECTION
1 0
2 0
3 4
4 9
SERVICE_TIME_SECTION
1 0
2 0
3 2
4 3
TIME_WINDOW_SECTION
1 0 100
2 5 90
3 20 30
4 0 50
CAPACITY_SECTION
1 5
2 5
3 10
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
VEHICLES_FIXED_COST_SECTION
1 100
2 100
3 300
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 1
2 1
3 2
DEPOT_SECTION
1
2
EOF
"""


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture
def day(tmp_path):
    """The instance, which is also saved as CSV files beside its plan."""
    instance = nc.models.from_dict(day_by_hand() | {"name": "day"})
    instance.save(tmp_path / "day")
    instance.save_plan(day_plan(), tmp_path / "plan")
    return instance


@pytest.mark.parametrize("seed", range(24))
def test_instances_and_plans_come_back_from_every_form(seed, tmp_path):
    instance = replace(random_instance(seed, further=True, customers=3, depots=2), name="n")
    result = solve_here(instance, ["cost"])
    for form in (".json", "", ".xlsx")[: 2 + (seed % 6 == 0)]:
        instance.save(tmp_path / f"instance{form}")
        assert nc.read(tmp_path / f"instance{form}").to_dict() == instance.to_dict()
        for plan in map(result.plan, range(len(result))):
            instance.save_plan(plan, tmp_path / f"plan{form}")
            back = instance.read_plan(tmp_path / f"plan{form}")
            assert instance.check(back).ok
            assert back == plan


@pytest.mark.parametrize("form", [".json", ".xlsx", ""])
def test_stored_files_still_open(form):
    instance = nc.read(STORED / f"instance{form}")
    assert instance.to_dict() == json.loads((STORED / "instance.json").read_text("utf-8"))
    plan = instance.read_plan(STORED / f"plan{form}")
    assert plan.objectives["cost"] == 515.5
    assert instance.check(plan).ok


def test_a_plans_tables_tell_its_day(day, tmp_path):
    columns = ("kind", "place", "unload", "arrival", "begin", "departure", "load: glass")
    assert [[row[c] for c in columns] for row in rows(tmp_path / "plan" / "stops.csv")] == [
        ["depot", "yard", "", "08:00:00", "08:00:00", "08:00:00", "0"],
        ["customer", "A", "", "08:10:00", "08:10:00", "08:17:00", "1"],
        ["site", "tip", "rest", "08:37:00", "08:37:00", "08:47:00", "1"],
        ["break", "tip", "", "08:47:00", "09:00:00", "09:30:00", "1"],
        ["customer", "B", "", "09:40:00", "09:50:00", "09:55:00", "3"],
        ["site", "tip", "rest, glass", "10:05:00", "10:05:00", "10:15:00", "0"],
        ["depot", "yard", "", "10:45:00", "10:45:00", "10:45:00", "0"],
    ]
    (route,) = rows(tmp_path / "plan" / "routes.csv")
    assert (route["waiting"], route["break"], route["unloadings"]) == ("23", "09:00:00", "2")
    assert sum(float(row["amount"]) for row in rows(tmp_path / "plan" / "costs.csv")) == 515.5
    assert [row["amount"] for row in rows(tmp_path / "plan" / "intake.csv")] == ["14", "3"]
    outline = day._outline(day._as_plan(day_plan()))
    assert outline == {"routes": "1 (1 truck)", "depots": "yard", "sites": "tip"}


def test_a_plan_typed_by_hand_needs_no_times_or_types(day, tmp_path):
    (tmp_path / "typed").mkdir()
    (tmp_path / "typed" / "stops.csv").write_text(
        "Route;Stop;Kind;Place;Vehicle\nx;1;Depot;yard;truck\nx;2;customer;A;\nx;3;site;tip;\n"
        "x;4;break;;\nx;5;customer;B;\nx;6;site;tip;\n"
    )
    report = day.check(tmp_path / "typed")
    assert report.ok
    assert report.objectives["longest_duration"] == 142


def test_names_with_separators_survive_in_the_unload_column(tmp_path):
    document = day_by_hand()
    document["waste_types"][0]["name"], document["waste_types"][1]["name"] = 'a, "b"', "=c"
    instance = nc.models.from_dict(document)
    instance.save_plan(day_plan(), tmp_path / "plan")
    (route,) = instance.read_plan(tmp_path / "plan").routes
    assert [stop.unload for stop in route.stops] == [None, [0], None, None, [0, 1]]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("day/customers.csv", "09:50", "9:5", "row 3, column 'earliest': '9:5' is not a number or"),
        ("day/depots.csv", "false", "maybe", "column 'existing': 'maybe' is not true or false"),
        ("day/vehicle_types.csv", "van,,", "van,,Yerd", "'Yerd' is not among the depots"),
        ("day/settings.csv", "speed,60", "speed,1:00", "'1:00' is not a number"),
        ("plan/stops.csv", "rest, glass", "rest, glas", "column 'unload': 'glas' is not among"),
        ("plan/stops.csv", "1,truck,4", "1,van,4", "row 6, column 'vehicle': must be the same"),
        ("plan/stops.csv", "truck", "lorry", "'lorry' is not among the vehicle types"),
        ("plan/stops.csv", ",B,,", ",B,09:00,", "belongs in the first row"),
    ],
)
def test_faults_in_tables_are_placed(day, tmp_path, file, old, new, message):
    edit(tmp_path / file, old, new)
    with pytest.raises(nc.InputError, match=message):
        nc.read(tmp_path / "day").read_plan(tmp_path / "plan")


@pytest.mark.parametrize(
    ("value", "shown", "minutes"),
    [
        (datetime.time(14, 30), "h:mm", 870),
        (datetime.time(14, 30, 30), "h:mm:ss AM/PM", 870.5),
        (14.5 / 24, "hh:mm", 870),
        (1, "hh:mm", 1440),
        (25.5 / 24, "[h]:mm", 1530),
        (25.5 / 24, "[$-F400]h:mm:ss", 1530),
        ("2:30 pm", "@", 870),
        (870, "General", 870),
    ],
)
def test_a_spreadsheets_time_and_truth_cells(day, tmp_path, value, shown, minutes):
    day.save(tmp_path / "day.xlsx")
    book = openpyxl.load_workbook(tmp_path / "day.xlsx")
    cells = {title.value: cell for title, cell in zip(*book["depots"][1:2], strict=True)}
    cells["latest"].value, cells["latest"].number_format = value, shown
    cells["existing"].value = True
    book.save(tmp_path / "day.xlsx")
    instance = nc.read(tmp_path / "day.xlsx")
    assert instance.depot_latest[0] == minutes
    assert instance.depot_existing.tolist() == [True, False]


def test_a_footnote_is_not_silently_a_free_vehicle_type(day, tmp_path):
    with (tmp_path / "day" / "vehicle_types.csv").open("a") as file:
        file.write("prices of last year\n")
    with pytest.warns(nc.InputWarning, match="row 4: 'prices of last year' has only the default"):
        nc.read(tmp_path / "day")


def test_an_empty_opening_cost_is_a_null_with_a_note(day, tmp_path):
    edit(tmp_path / "day" / "sites_waste_types.csv", "tip,glass,11", "tip,glass,")
    with pytest.warns(nc.InputWarning, match="'tip', waste_type 'glass', .* does not take"):
        assert nc.read(tmp_path / "day").site_cost[0].tolist() == [7, np.inf]


@pytest.mark.parametrize(
    ("body", "expected", "notes"),
    [
        ("A,,no road,2\nB,3,-,4\nD,5,6,0", [[0, None, 2], [3, 0, 4], [5, 6, 0]], []),
        ("A,0,,2\nB,3,0,4\nD,5,6,0", [[0, None, 2], [3, 0, 4], [5, 6, 0]], ["'A' to 'B'"]),
        ("A,,,\nB,3,,\nD,5,6,", [[0, 3, 5], [3, 0, 6], [5, 6, 0]], ["only one triangle"]),
    ],
)
def test_gaps_in_a_matrix(tmp_path, body, expected, notes):
    customers = [{"name": name, "demand": 1} for name in "AB"]
    document = {"model": "waste-routing", "waste_types": [{}], "depots": [{"name": "D"}]}
    nc.models.from_dict(document | {"customers": customers, "distance": 1}).save(tmp_path)
    (tmp_path / "distance.csv").write_text(f"from,A,B,D\n{body}\n")
    with pytest.warns(nc.InputWarning, match=notes[0]) if notes else nullcontext():
        assert nc.read(tmp_path).to_dict()["distance"] == expected


def test_solomons_format(tmp_path):
    with pytest.warns(nc.InputWarning, match="taken to be 'none', but .* 'dimacs'"):
        document = read(tmp_path, SOLOMON).to_dict()
    times = {"service_time": 5, "earliest": 20, "latest": 50}
    assert document["customers"][0] == {"name": "1", "x": 3, "y": 4, "demand": [5], **times}
    assert document["depots"] == [{"name": "0", "x": 0, "y": 0, "latest": 100}]
    assert (document["max_internal_vehicles"], document["waste_types"][0]["capacity"]) == (2, 10)


def test_kims_format_is_in_miles_and_seconds(tmp_path):
    instance = read(tmp_path, KIM)
    plan = RoutingPlan(routes=[Route(depot=0, customers=[0], sites=[0])])
    report = instance.check(plan)
    assert report.ok
    assert report.objectives["cost"] == pytest.approx(3 + 2 + 1)
    assert report.objectives["longest_duration"] == pytest.approx(6 * 90 + 180 + 600)
    assert instance._details(plan)["routes"][0]["start"] == "06:25:30"
    assert (instance.max_daily_load, instance.max_stops, instance.break_latest) == (40, 500, 43200)


def test_a_mixed_fleet_and_its_solution_go_by_vehicle(tmp_path):
    (tmp_path / "fleet").write_text(FLEET)
    (tmp_path / "solution").write_text("Route #1:\nRoute #2: 2\nRoute #3: 3\nCost: 414\n")
    instance = nc.read(tmp_path / "fleet", rounding="nearest")
    plan = instance.read_plan(tmp_path / "solution")
    assert [(r.depot, r.vehicle, r.customers) for r in plan.routes] == [(0, 0, [0]), (1, 1, [1])]
    assert instance.check(plan).ok
    assert instance.vehicle_count.tolist() == [2, 1]
    assert instance._public_plan(plan)[0] == "Route #1: 2\nRoute #2: \nRoute #3: 3\nCost 414\n"
    (tmp_path / "solution").write_text("Route #4: 2\n")
    with pytest.raises(nc.InputError, match="line 1: there are only 3 vehicles"):
        instance.read_plan(tmp_path / "solution")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SOLOMON[:-3], "line 12: expected 7 numbers"),
        (SOLOMON.replace("\n2 1 1", "\n5 1 1"), "line 12: expected id 2"),
        (SOLOMON[: SOLOMON.index("  2  ")], "the NUMBER and CAPACITY must follow"),
        (KIM.replace("500 // stops\n", ""), "line 5: the header must follow five lines"),
        (KIM.replace("12 1", "12 3"), "line 9: the kind must be 0, 1 or 2"),
        (KIM.replace("72 ", "71 "), "line 9: the id 71 repeats line 8"),
        (FLEET.replace("2 1\n3 2\nV", "2 1\n3 4\nV"), "names node 4, which is no depot"),
        (FLEET.replace("VEHICLES: 3", "VEHICLES: 4"), "has 3 vehicles, but VEHICLES is 4"),
        (FLEET.replace("VEHICLES: 3\n", ""), "CAPACITY_SECTION needs VEHICLES"),
        (VRPLIB.replace("CVRP", "VRPTW"), "TIME_WINDOW_SECTION is missing"),
    ],
)
def test_broken_public_files_are_named(tmp_path, content, message):
    with pytest.raises(nc.InputError, match=message):
        read(tmp_path, content)


@pytest.mark.filterwarnings("ignore::nsga_core.InputWarning")
@pytest.mark.parametrize(
    "text",
    [SOLOMON, KIM, FLEET, json.dumps({"format_version": 1} | day_by_hand())],
    ids=["Solomon", "Kim", "VRPLIB", "JSON"],
)
def test_damaged_files_are_read_or_refused_but_never_crash(tmp_path, text):
    rng, refused = np.random.default_rng(0), 0
    scraps = ["", " ", "\n", "-", "0", "9" * 30, "1e999", ".5", "[]", "null", '"', ":", "x", "//"]
    for place in rng.integers(len(text), size=200):
        try:
            read(tmp_path, text[:place] + rng.choice(scraps) + text[place + rng.integers(4) :])
        except nc.InputError:
            refused += 1
    assert 0 < refused < 200


@pytest.mark.parametrize(
    ("rounding", "cost"),
    [("none", 10 + 2 * 2**0.5), ("nearest", 12), ("up", 14), ("down", 12), ("dimacs", 12.8)],
)
def test_rounding_can_be_chosen_for_any_form(tmp_path, rounding, cost):
    (tmp_path / "a.vrp").write_text(VRPLIB)
    (tmp_path / "a.sol").write_text("Route #1: 1\nRoute #2: 2\n")
    for name in ("a.json", "tables"):
        nc.read(tmp_path / "a.vrp", rounding="up").save(tmp_path / name)
    for name in ("a.vrp", "a.json", "tables"):
        report = nc.read(tmp_path / name, rounding=rounding).check(tmp_path / "a.sol")
        assert report.objectives["cost"] == pytest.approx(cost)


def test_rounding_that_cannot_apply_is_refused(examples):
    with pytest.raises(nc.InputError, match="rounding does not apply to the model bioenergy"):
        nc.read(examples / "straw-region.json", rounding="up")
    with pytest.raises(nc.InputError, match="unknown rounding 'exact'"):
        nc.read(examples / "town.json", rounding="exact")


@pytest.mark.filterwarnings("ignore:the rounding of distances")
def test_a_stated_cost_shows_the_rounding_unless_one_was_chosen(tmp_path):
    instance, solution = read(tmp_path, VRPLIB), tmp_path / "a.sol"
    solution.write_text("Route #1: 1\nRoute #2: 2\nCost 12.83\n")
    with pytest.warns(nc.InputWarning, match="rounding 'none' gives"):
        assert instance.check(solution).ok
    assert nc.read(tmp_path / "instance", rounding="nearest").check(solution).misstatements
    instance.save_plan(solution, tmp_path / "plan.json")
    assert instance.read_plan(tmp_path / "plan.json").objectives == {"cost": 12}
    for wrong in ("13", "12.84"):
        solution.write_text(f"Route #1: 1\nRoute #2: 2\nCost {wrong}\n")
        assert instance.check(solution).misstatements


@pytest.mark.filterwarnings("ignore:the stated cost")
@pytest.mark.parametrize(
    ("folder", "rounding", "factor", "count"),
    [
        ("vrptw", "dimacs", 1, 5),
        ("mdvrptw", "none", 1000, 2),
        ("hfvrp", "none", 0.01, 5),
        ("classic-cvrp", "none", 1, 6),
    ],
)
def test_every_published_solution_has_its_stated_cost(public_data, folder, rounding, factor, count):
    solutions = sorted((public_data / folder).glob("*.sol"))
    assert len(solutions) >= count
    for solution in solutions:
        (path,) = set(solution.parent.glob(f"{solution.stem}.*")) - {solution}
        report = nc.read(path, rounding=rounding).check(solution)
        stated = float(solution.read_text().split()[-1])
        assert report.ok, solution
        assert factor * report.objectives["cost"] == pytest.approx(stated, rel=3e-6), solution


def test_every_published_day_of_waste_collection_has_its_cost(public_data):
    days = list(pvrpif.days(public_data / "waste-pvrpif"))
    assert len(days) == 100
    assert all(instance.check(plan).ok for instance, plan in days)
    assert (days[0][1].objectives, len(days[0][1].routes)) == ({"cost": 147}, 2)


@pytest.mark.filterwarnings("ignore:.*1675 is no time as HHMM")
def test_kims_files_have_their_sizes_and_distances(public_data):
    for path in (public_data / "waste-kim").iterdir():
        assert len(nc.read(path).places) == int(path.name.partition("_")[0])
    roads = Roads(nc.read(public_data / "waste-kim" / "102_stop.txt"))
    assert roads.arc(99, 100) == pytest.approx((2.914, 262.3), rel=2e-4)


def test_the_plot_shows_each_trip_and_the_day(day):
    from matplotlib.figure import Figure

    day.draw(day._as_plan(day_plan()), figure := Figure(layout="constrained"))
    on_map, chart = figure.axes
    assert [len(lines.get_segments()) for lines in on_map.collections] == [5, 2]
    assert [text.get_text() for text in on_map.texts] == ["", "", "", "1", "yard", "tip\n2 visits"]
    (rest,) = (bars for bars in chart.collections if bars.get_label() == "break")
    assert rest.get_paths()[0].get_extents().intervalx.tolist() == [9, 9.5]
