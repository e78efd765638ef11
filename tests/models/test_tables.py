"""Instances and plans as workbooks and CSV files."""

import csv
import io
import re
import warnings
from dataclasses import dataclass

import numpy as np
import openpyxl
import pytest

import nsga_core as nc
from nsga_core.models.registry import MODELS
from tests.exact.knapsacks import Knapsack, Packing
from tests.models.test_agreement import small_instance
from tests.models.waste_routing.instances import by_hand


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("form", ["data.xlsx", "data"])
def test_a_round_trip_loses_nothing(model, form, tmp_path):
    for seed in range(2 if "." in form else 8):
        instance = small_instance(model, seed)
        instance.save(tmp_path / form)
        assert nc.read(tmp_path / form).to_dict() | {"name": ""} == instance.to_dict() | {
            "name": ""
        }
        plan = nc.optimize(instance, generations=0, seed=1).plan(0)
        instance.save_plan(plan, tmp_path / f"plan-{form}")
        again = instance.read_plan(tmp_path / f"plan-{form}")
        assert again._records() == plan._records()
        assert again.objectives == pytest.approx(plan.objectives)


@pytest.mark.parametrize("form", ["data.XLSX", "data"])
def test_names_stay_text(form, tmp_path):
    document, names = by_hand(), ["=1+1", "'=2", "007", '@a,"b";\n\x07c', "-5", "TRUE", "1e3"]
    for place, name in zip(
        [*document["customers"], *document["depots"], *document["sites"]], names, strict=True
    ):
        place["name"] = name
    instance = nc.models.from_dict(document | {"name": "+x"})
    instance.save(tmp_path / form)
    assert nc.read(tmp_path / form).to_dict() == instance.to_dict()
    if "." in form:
        cell = openpyxl.load_workbook(tmp_path / form)["customers"]["A2"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")
    else:
        assert "\n'=1+1," in (tmp_path / form / "customers.csv").read_text()


@pytest.fixture
def clean(tmp_path):
    document = by_hand() | {"name": "small", "max_route_length": 12345.5}
    document["customers"][0] |= {"name": "Köln", "x": 3.25}
    document["customers"][1] |= {"name": "007"}
    document["depots"][0]["opening_cost"] = 1200
    instance = nc.models.from_dict(document)
    instance.save(tmp_path / "clean")
    return instance, tmp_path / "clean"


def rewrite(
    folder, change=None, *, delimiter=",", encoding="utf-8", ending="\n", tail="", number=None
):
    for path in list(folder.iterdir()):
        rows = list(csv.reader(io.StringIO(path.read_text("utf-8-sig"))))
        if number:
            is_number = re.compile(r"[1-9]\d*(\.\d+)?").fullmatch
            rows = [[number(float(c)) if is_number(c) else c for c in row] for row in rows]
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(
            change(rows) if change else rows
        )
        path.unlink()
        path.with_name(path.name.upper()).write_bytes((text.getvalue() + tail).encode(encoding))


def german(value):
    return f"{value:,.10g}".translate(str.maketrans(",.", ".,"))


MESSES = {
    "byte-order mark": {"encoding": "utf-8-sig", "ending": "\r\n"},
    "unicode text": {"encoding": "utf-16", "delimiter": "\t"},
    "utf-16 unmarked": {"encoding": "utf-16-le"},
    "code page": {"encoding": "cp1252", "ending": "\r", "tail": "\x1a"},
    "german": {"delimiter": ";", "number": german},
    "quoted decimal commas": {"number": german},
    "thousands": {"number": "{:,.10g}".format},
    "headers": {"change": lambda rows: [[c.replace("_", " ").title() for c in rows[0]], *rows[1:]]},
    "spaces": {"change": lambda rows: [[f" {cell}\xa0" for cell in row] for row in rows]},
    "empty rows": {"change": lambda rows: [x for row in rows for x in ([], [""] * len(row), row)]},
    "title": {"change": lambda rows: [["Plan 2027; draft, by name"], [], *rows], "delimiter": ";"},
    "columns": {
        "change": lambda rows: [
            ["", *row[::-1], "Remark" if not n else "x"] for n, row in enumerate(rows)
        ]
    },
    "separator line": {"change": lambda rows: [["sep=", ""], *rows], "delimiter": "|"},
}


@pytest.mark.parametrize("mess", MESSES)
def test_files_as_people_save_them(clean, mess):
    instance, folder = clean
    rewrite(folder, **MESSES[mess])
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        assert nc.read(folder).to_dict() == instance.to_dict()
    assert bool(notes) == (mess in ("code page", "columns"))


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        (
            "waste_types",
            "glass,10",
            "glass,-10",
            "waste_types.csv, row 2, column 'capacity': -10 is negative",
        ),
        ("waste_types", "glass,10", "glass,NaN", "row 2, column 'capacity': 'NaN' is not a number"),
        ("waste_types", "glass,10", "glass,1,5", "row 2 has 3 cells, but the header has 2"),
        ("waste_types", "paper", "glass", "row 3, column 'name': 'glass' repeats row 2"),
        ("waste_types", "paper", '"paper', "row 3: a quote is never closed"),
        ("waste_types", "paper", "#REF!", "row 3, column 'name': holds the error #REF!"),
        (
            "waste_types",
            "capacity",
            "capacty",
            "row 1: unknown column 'capacty'; is 'capacity' meant",
        ),
        ("waste_types", "capacity", "Name", "the column 'Name' appears twice"),
        ("waste_types", "name,capacity", "name,", "column 2 holds numbers, but has no title"),
        ("waste_types", "name,capacity\nglass,10", "glass,10\nname,capacity", "row 1 holds data"),
        ("depots", "max_load", "max lod (t)", "is 'max_load' meant"),
        ("customers", "C,0,4", "C,,4", "row 4, column 'x': is empty"),
        (
            "customers_waste_types",
            "C,glass",
            "C,glas",
            "row 6, column 'waste_type': 'glas' is not among the waste types .did you mean 'glass'",
        ),
        ("customers_waste_types", "C,glass", "C,paper", "row 7.*repeat row 6"),
        (
            "customers_waste_types",
            "C,paper,6,0\n",
            "",
            "no row for customer 'C', waste_type 'paper'",
        ),
        ("customers_waste_types", "C,paper,6,0\n", "C,pap", "row 7: the file ends within this row"),
        ("customers_waste_types", None, None, "demand is missing.*'customers_waste_types'"),
        ("settings", "speed", "sped", "settings.csv, row .*unknown setting 'sped'"),
        ("settings", "speed,2", "speed,0", "row .*speed: 0 is below"),
        ("settings", "format_version,1", "format_version,2", "format_version 2 is newer"),
    ],
)
def test_a_fault_names_its_place(clean, table, old, new, message):
    path = clean[1] / f"{table}.csv"
    text = path.read_text("utf-8-sig")
    path.unlink() if old is None else path.write_text(text.replace(old, new), "utf-8")
    with pytest.raises(nc.InputError, match=f"(?s)clean: .*{message}"):
        nc.read(clean[1])


def test_split_accents_match_and_a_total_is_pointed_out(clean):
    instance, folder = clean
    path = folder / "customers.csv"
    path.write_text(path.read_text("utf-8").replace("ö", "o\u0308"), "utf-8")
    assert nc.read(folder).customers == instance.customers
    with (folder / "depots.csv").open("a") as file:
        file.write("Total,50,0,,,1201,,\n")
    with pytest.warns(nc.InputWarning, match="depots.csv, row 4 is taken for a sum"):
        nc.read(folder)


def test_a_misspelt_optional_table_is_refused(clean):
    (clean[1] / "sites_waste_types.csv").rename(clean[1] / "sites_wast_types.csv")
    with pytest.raises(nc.InputError, match="is 'sites_waste_types' meant"):
        nc.read(clean[1])


def test_a_column_of_names_left_out_means_all(clean):
    (clean[1] / "sites_waste_types.csv").write_text("site,opening_cost\nT,9\nS,4\n")
    assert nc.read(clean[1]).site_cost.tolist() == [[4, 4], [9, 9]]


def test_a_square_may_be_in_any_order(tmp_path):
    distance = np.arange(49.0).reshape(7, 7)
    nc.models.from_dict(by_hand() | {"distance": distance}).save(tmp_path)
    rows = [line.split(",") for line in (tmp_path / "distance.csv").read_text().splitlines()]
    lines = [",".join([row[0], *row[:0:-1]]) for row in [rows[0], *rows[2:], rows[1]]]
    (tmp_path / "distance.csv").write_text("\n".join(lines).removeprefix("from"))
    assert np.array_equal(nc.read(tmp_path).distance, distance)


def test_a_workbook_as_a_person_edits_it(clean, tmp_path):
    instance, path = clean[0], tmp_path / "edited.dat"
    instance.save(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    sheet = book["customers"]
    sheet["A3"], sheet["A3"].number_format, sheet["B2"] = 7, "000", " 3,25"
    book["customers_waste_types"]["A4"] = 7
    sheet.insert_rows(1, 2)
    sheet["A1"], book["depots"].title = "Our customers", "Depots "
    book.save(path)
    assert nc.read(path).to_dict() == instance.to_dict()
    for value, message in (
        ("=1+1", "no stored result"),
        ("#DIV/0!", "not a number"),
        (True, "not a number"),
    ):
        sheet["F4"] = value
        book.save(path)
        with pytest.raises(
            nc.InputError, match=f"sheet 'customers', row 4, column 'service_time'.*{message}"
        ):
            nc.read(path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(nc.InputError, match="damaged or truncated"):
        nc.read(path)


def test_a_routing_plan_shows_loads_times_and_costs(tmp_path):
    instance = nc.models.from_dict(by_hand())
    routes = [{"depot": 0, "customers": c, "sites": [0, 1]} for c in ([0, 1], [2])]
    plan = {"format_version": 1, "model": "waste-routing", "sites": [1, 0], "routes": routes}
    instance.save_plan(plan, tmp_path)
    stops = (tmp_path / "stops.csv").read_text().splitlines()
    # 3 + 4 to B at speed 2, with 6 to load at A and 5 to serve B. S takes the paper.
    assert stops[3:5] == [
        "1,internal,2,customer,B,7,9.5,14.5,9,3",
        "1,internal,3,site,S,12,17,17,9,0",
    ]
    with (tmp_path / "costs.csv").open() as file:
        total = sum(float(row["amount"]) for row in csv.DictReader(file))
    assert total == pytest.approx(instance.check(plan).objectives["cost"])


def test_a_misspelt_key_in_a_plan_is_refused():
    instance = nc.models.from_dict(by_hand())
    plan = {"format_version": 1, "model": "waste-routing", "routes": [], "author": "planning"}
    assert not instance.check(plan).feasible
    for slip in ({"objective": {}}, {"routes": [{"depot": 0, "customers": [], "Fleet": "x"}]}):
        with pytest.raises(nc.InputError, match=r"unknown key .* meant"):
            instance.check(plan | slip)


def test_capitals_in_an_outside_models_names_survive(tmp_path):
    @dataclass(kw_only=True)
    class Capitals(Packing):
        model = "capitals"

    @nc.models.register
    class Loud(Knapsack):
        plan_type, senses = Capitals, dict.fromkeys(["CO2", "b", "c", "d"], "min")
        NOx: np.ndarray = nc.models.quantity("items", default=0)
        VAT: float = nc.models.quantity(default=0)

    instance = Loud(items=["a"], value=1, weight=1, risk=1, NOx=3, VAT=4)
    instance.save(tmp_path / "data")
    instance.save_plan(Capitals(packed=[]), tmp_path / "plan")
    assert nc.read(tmp_path / "data").to_dict() == instance.to_dict() | {"name": "data"}
    assert "CO2" in instance.read_plan(tmp_path / "plan").objectives


def test_convert_keeps_earlier_files_unless_forced(run_cli, examples, tmp_path):
    command = ["convert", examples / "town.json", "--out", tmp_path / "town"]
    assert [run_cli(*command)[0], run_cli(*command)[0], run_cli(*command, "--force")[0]] == [
        0,
        2,
        0,
    ]
    assert run_cli("convert", tmp_path / "town", "--out", tmp_path / "town.json")[0] == 0
    assert nc.read(tmp_path / "town.json").to_dict() == nc.read(examples / "town.json").to_dict()
    assert "name a folder" in run_cli("convert", tmp_path / "town", "--out", tmp_path / "a.csv")[2]
