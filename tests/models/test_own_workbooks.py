"""Workbooks that planners made without the template."""

import re
import warnings

import numpy as np
import openpyxl
import pytest

import nsga_core as nc
from nsga_core.models.registry import MODELS

BINS = [
    ["Mill", 52.20, 0.11, 300, 120],
    ["Park", 52.21, 0.12, 450, 0],
    ["Hill", 52.19, 0.13, 50, 80],
]
HEADER = ["Name", "Lat", "Lon", "Paper", "Glass"]
DEPOTS = [["Name", "Lat", "Lon"], ["Yard", 52.23, 0.15]]
PLACES = [row[:3] for row in (HEADER, *BINS)]
DEMAND = [row[3:] for row in BINS]
NAMES = ["Mill", "Park", "Hill", "Yard"]
ROADS = np.array([[0, 2, 3, 4], [2, 0, 5, 6], [3, 5, 0, 7], [4, 6, 7, 0]])


@pytest.fixture
def read(tmp_path):
    """Gives the instance and the notes. A sheet is rows, and perhaps ranges to merge."""

    def read_sheets(sheets, **options):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.merge_cells(row) if isinstance(row, str) else sheet.append(row)
        book.save(tmp_path / "mine.xlsx")
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            instance = nc.read(tmp_path / "mine.xlsx", **options)
        return instance, "\n".join(str(note.message) for note in notes)

    return read_sheets


LAYOUTS = {
    "wide": {"Bins": [HEADER, *BINS]},
    "titled": {
        "Bins": [["Our bins"], [*HEADER[:3], "Demand: Paper (kg)", "Glass demand"], *BINS, "A1:E1"]
    },
    "two header rows": {
        "Bins": [[*HEADER[:3], "Demand"], [None] * 3 + HEADER[3:], *BINS, "D1:E1", "A1:A2"]
    },
    "units row": {"Bins": [HEADER, [None] * 3 + ["kg", "kg"], *BINS]},
    "sum row": {
        "Bins": [[*HEADER, "Total"], *([*r, 1] for r in BINS), ["Total", None, None, 800, 200]]
    },
    "sums everywhere": {"Bins": [HEADER, *BINS, ["Total", 156.6, 0.36, 800, 200]]},
    "units twice": {"Bins": [[*HEADER[:3], "Paper (kg)", "Glass"], [None] * 3 + ["kg"] * 2, *BINS]},
    "own sheet": {
        "Bins": PLACES,
        "Demand": [[None, "Paper", "Glass"], *([r[0].upper(), *r[3:]] for r in BINS[::-1])],
    },
    "by id": {
        "Bins": [["ID", *HEADER[:3]], *([10 + n, *r[:3]] for n, r in enumerate(BINS))],
        "Amounts": [["Bin", "Paper", "Glass"], *([10 + n, *r[3:]] for n, r in enumerate(BINS))],
    },
    "long and merged": {
        "Bins": [
            [*HEADER[:3], "Waste type", "Weight"],
            [*BINS[0][:3], "Paper", 300],
            [None, None, None, "Glass", 120],
            [*BINS[1][:3], "Paper", 450],
            [*BINS[2][:3], "Paper", 50],
            [*BINS[2][:3], "Glass", 80],
            *("A2:A3", "B2:B3", "C2:C3"),
        ]
    },
    "unknown name": {"Cambridge": [HEADER, *BINS]},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_same_bins_in_any_layout(layout, read):
    instance, notes = read(LAYOUTS[layout] | {"Depots": DEPOTS})
    assert (instance.customers, instance.waste_types) == (tuple(NAMES[:3]), ("Paper", "Glass"))
    assert instance.demand.tolist() == DEMAND
    assert instance.customer_longitude.tolist() == [0.11, 0.12, 0.13]
    assert "as customers" in notes and "no truck capacity" in notes


def test_one_list_of_all_places_with_bare_road_times(read):
    places = [
        ["Type", *HEADER[:3], "Volume (m³)"],
        ["depot", *DEPOTS[1]],
        *(["bin", *r[:4]] for r in BINS),
    ]
    times = ROADS + np.triu(np.ones((4, 4), int), 1)
    order = np.ix_([3, 0, 1, 2], [3, 0, 1, 2])
    instance, _ = read({"Places": places, "Travel times (min)": times[order].tolist()})
    assert instance.time.tolist() == times.tolist() and instance.time_unit == "minutes"
    with pytest.raises(nc.InputError, match="their order is unknown"):
        read({"Bins": [HEADER, *BINS], "Depots": DEPOTS, "Times": times.tolist()})


MATRICES = {
    "triangle in another order": [
        ["km", "Yard", "Park", "Mill"],
        *(["Park", 6], ["Mill", 4, 2], ["Hill", 7, 5, 3]),
    ],
    "names last, beside remarks": [
        ["Yard", "Park", "Mill", "from", "Remarks"],
        *([6, None, None, "park", "bridge"], [4, 2, None, "Mill"], [7, 5, 3, "Hill"]),
    ],
    "list one way": [
        ["From", "To", "Metres"],
        *([NAMES[a], NAMES[b], 1000 * int(ROADS[a, b])] for a in range(4) for b in range(a)),
    ],
}


@pytest.mark.parametrize("form", MATRICES)
def test_half_a_matrix_is_mirrored(form, read):
    instance, notes = read({"Bins": [HEADER, *BINS], "Depots": DEPOTS, "Distances": MATRICES[form]})
    assert instance.distance.tolist() == ROADS.tolist() and "mirror" in notes


@pytest.mark.parametrize("title", ["{} (kg)", "{} [kg]", "{} kg", "kg {}", "Weight of {}, in kg"])
def test_the_unit_of_a_column_for_one_type_counts(title, read):
    bins = [[*HEADER[:3], *map(title.format, HEADER[3:])], *BINS]
    types = [["Name", "Capacity (t)"], ["Paper", 1], ["Glass", 0.5]]
    instance, _ = read({"Bins": bins, "Depots": DEPOTS, "Types": types})
    assert (instance.demand.tolist(), instance.capacity.tolist()) == (DEMAND, [1000, 500])


def test_units_and_currencies(read):
    bins = [
        [*HEADER[:3], "Weight [kg]", "Stop time (s)", "Opens"],
        *([*r[:4], 90, "7:30"] for r in BINS),
    ]
    trucks = [["Truck", "Payload (t)", "Cost per hour", "Cost per mile (€)", "Fixed cost"]]
    trucks += [["big", 1.5, 36, 1.609344, "€1,200.50"]]
    settings = [["Time unit", "min"], ["Average speed (mph)", 10], ["Shift (h)", 8]]
    instance, _ = read({"Bins": bins, "Depots": DEPOTS, "Trucks": trucks, "Parameters": settings})
    found = [instance.vehicle_capacity, instance.vehicle_cost_per_time, instance.cost_per_distance]
    found += [instance.vehicle_fixed_cost, instance.service_time, instance.customer_earliest]
    found += [instance.speed, instance.max_route_duration]
    assert [np.ravel(x)[0] for x in found] == pytest.approx(
        [1500, 0.6, 1, 1200.5, 1.5, 450, 16.09344, 480]
    )


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Trucks": [["Name", "Capacity (m3)"], ["a", 9]]}, "m3 cannot be converted to kg"),
        ({"Trucks": [["Name", "Capacity (km)"], ["a", 9]]}, "'km' is not a unit of amount"),
        ({"Trucks": [["Name", "Fixed cost"], ["a", "$9"], ["b", "€9"]]}, "others are in"),
        ({"Trucks": [["Name", "Top capacity"], ["a", 9]]}, "is 'capacity' meant"),
        ({"Bins": [HEADER, *BINS], "Types": [["Name"], ["Paper"]]}, "'Glass' is no known name"),
        ({"Trucks": [["Name", "Capacity (tons)"], ["a", 9]]}, "tons cannot be converted to kg"),
        ({"Trucks": [["Name", "Count", "Speed (km/h)"], ["a", 1, 30]]}, "looks like input"),
        ({"Trucks": [["Name", "Shift (min)"], ["a", "2:30"]]}, "may be hours or minutes"),
        ({"Bins South": [HEADER[:3], ["Ford", 52.1, 0.1]]}, "looks like input"),
        ({"Bins": [[*HEADER[:3], "People", "MSW"], *BINS]}, "may be waste types"),
        ({"Bins": [[*HEADER[:3], "Waste 2024", "Waste 2025"], *BINS]}, "may be waste types"),
        ({"Distances": [["From", "To", "km", "Taken"], ["Mill", "Yard", 1, 5]]}, "'Taken' is none"),
        ({"Sheet7": [[None, *NAMES], ["Mill", 0, 1, 2, 3]]}, "looks like input"),
        ({"Sheet7": [["Name", "Gate fee"], ["Tip", 3]]}, "looks like input"),
        ({"Bins": [[*HEADER, "People"], *([*r, 5] for r in BINS)]}, "'People' may be waste types"),
        ({"Bins": [HEADER, *BINS, [None, None, None, 7, 7]]}, "row 5, column 'Name': is empty"),
    ],
)
def test_input_is_never_dropped_or_guessed_at(sheets, message, read):
    bins = [[*HEADER[:3], "Weight (kg)"], *(row[:4] for row in BINS)]
    with pytest.raises(nc.InputError, match=message):
        read({"Bins": bins, "Depots": DEPOTS} | sheets)


def test_all_faults_come_in_one_message(read):
    bins = [HEADER, ["Mill", 95, 0.1, "lots", 1], ["Park", 52, None, -4, 1]]
    with pytest.raises(nc.InputError) as refusal:
        read({"Bins": bins, "Waste types": [["Name"], ["Paper"], ["Glass"]]}, model="waste-routing")
    for part in (
        "5 faults",
        "nsga-core template",
        "'depots' is missing",
        "95 is above",
        "'lots'",
        "-4",
    ):
        assert part in str(refusal.value)


@pytest.mark.parametrize(
    ("header", "yard", "message"),
    [
        (HEADER, [0.15, 52.23], "'Yard' lies 7,5.* swapped"),
        (["Name", "y", "x", *HEADER[3:]], [52.23, 0.15], "look like degrees"),
    ],
)
def test_doubtful_coordinates_get_a_note(header, yard, message, read):
    notes = read({"Bins": [header, *BINS], "Depots": [header[:3], ["Yard", *yard]]})[1]
    assert re.search(message, notes)


def test_places_that_share_a_name_keep_their_numbers_when_sorted(read):
    twins = [*BINS, ["Mill", 52.1, 0.1, 1, 1]]
    for rows in (twins, twins[::-1]):
        instance, _ = read({"Bins": [HEADER, *rows], "Depots": DEPOTS})
        assert instance.customer_latitude[instance.customers.index("Mill (1)")] == 52.1


def test_periods_side_by_side_and_arcs_as_a_matrix_or_a_list(read):
    instance, _ = read(
        {
            "Suppliers": [["Name", "Transport cost"], ["Mill", 30]],
            "Factories": [["Name", "Fixed cost (k€)"], ["Works", 20]],
            "Warehouses": [["Name", "Fixed cost (€)"], ["North", 3000], ["South", 2500]],
            "Customers": [["Customer", "Q1", "Q2"], ["Upton", 400, 450], ["Downham", 600, 550]],
            "Cost to customers": [[None, "Downham", "Upton"], ["North", 9, 2], ["South", 1, 8]],
            "Cost to distributors": [
                ["From", "To", "Cost"],
                ["Works", "South", 7],
                ["Works", "North", 4],
            ],
        }
    )
    assert instance.to_dict() == nc.models.template("closed-loop").to_dict() | {"name": "mine"}


@pytest.mark.parametrize(
    ("title", "message"),
    [
        ("Life", "discount_rate is missing"),
        ("Life (months)", "this is for month"),
        ("Opex (€/kW)", "'kw' is not a unit"),
    ],
)
def test_faults_of_a_portfolio(title, message, read):
    plants = [["Technology", "Capex", "Output", title], ["wind", 2, 10, 20]]
    with pytest.raises(nc.InputError, match=message):
        read(
            {"Technologies": plants, "Demand": [["Region", 2030], ["Isle", 9]]},
            model="energy-portfolio",
        )


def test_rates_by_their_unit_and_coordinates_by_their_like(read):
    trucks = [["Name", "Cost (€/km)", "Cost/hour"], ["big", 2, 30]]
    bins = [["Name", "x (m)", "y (m)", "Demand"], ["Mill", 1000, 2000, 5]]
    instance, _ = read(
        {"Bins": bins, "Depots": [["Name", "x", "y"], ["Yard", 1000, 0]], "Trucks": trucks}
    )
    assert instance.cost_per_distance[0] * (instance.customer_y[0] - instance.depot_y[0]) == 4
    assert (instance.customer_x[0], instance.vehicle_cost_per_time[0]) == (instance.depot_x[0], 30)


def test_sheets_of_ones_own_beside_the_template_change_nothing(read):
    sheets = {
        "settings": [["model", "waste-routing"]],
        "customers": [HEADER, *BINS],
        "depots": DEPOTS,
    }
    asides = {"Hours": [["Driver", "Week"], ["Bob", 38]], "trucks": [["name", "year"], ["V", 2019]]}
    assert read(sheets | asides)[0].to_dict() == read(sheets)[0].to_dict()


def test_years_and_percentages(read):
    plants = [
        ["Technology", "Capex (M€)", "Output (GWh)", "CO2", "Life"],
        ["wind", 2.6, 10, 0.01, 20],
    ]
    instance, _ = read(
        {
            "Assumptions": [
                ["Parameter", "Value", "Unit"],
                ["Discount rate", 6, "%"],
                ["Tax rate (%)", 1],
                ["Max unsold", 0],
            ],
            "Technologies": [*plants, ["biogas", 1.5, 10, 0.2, 20]],
            "Demand (GWh)": [["Region", 2030, 2031], ["Island", 9, 9.5], ["Total", 9, 9.5]],
        }
    )
    assert instance.tax_rate == 0.01
    assert instance.periods == ("2030", "2031") and instance.demand.tolist() == [[9, 9.5]]
    assert (instance.discount_rate, instance.plant_cost[0, 0, 1]) == pytest.approx((0.06, 2.6e6))


@pytest.mark.parametrize("model", MODELS)
def test_the_template_explains_every_column_and_solves(model, tmp_path):
    instance = nc.models.template(model)
    instance.save(tmp_path / "template.xlsx")
    book = openpyxl.load_workbook(tmp_path / "template.xlsx")
    explained = {row[0] for row in book.worksheets[0].values if row[1] and row[3]}
    for sheet in book.worksheets[2:]:
        titles = [cell.value for cell in sheet[1]]
        assert len(sheet.data_validations.dataValidation) == len(titles) and sheet.freeze_panes
        assert titles[-1] in explained or titles == ["name"]
    assert {row[0] for row in book["settings"].values} - explained == {
        "setting",
        "model",
        "name",
        "format_version",
    }
    again = nc.read(tmp_path / "template.xlsx")
    assert again.to_dict() == instance.to_dict() | {"name": "template"}
    assert nc.optimize(again, generations=0, seed=1).feasible.all()
