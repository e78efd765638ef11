"""TSPLIB's weights and matrix forms, Akca's files, and formats that are not modelled."""

import csv

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.models.waste_routing.public_weights import MATRIX_FORMS

MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])


def read(text, tmp_path):
    (tmp_path / "file").write_text(text)
    return nc.read(tmp_path / "file")


@pytest.mark.parametrize("form", MATRIX_FORMS)
def test_matrix_forms(form, tmp_path):
    cells = [(a, b) if "COL" not in form else (b, a) for a in range(4) for b in range(4)]
    kept = {"UPPER": lambda a, b: a < b, "LOWER": lambda a, b: a > b, "FULL_": lambda a, b: True}
    values = [MATRIX[a, b] for a, b in cells if kept[form[:5]](a, b) or ("DIAG" in form and a == b)]
    header = f"TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}\n"
    instance = read(f"{header}EDGE_WEIGHT_SECTION\n{' '.join(map(str, values))}\nEOF\n", tmp_path)
    assert instance.distance.tolist() == np.roll(MATRIX, (-1, -1), (0, 1)).tolist()


@pytest.mark.parametrize(
    ("kind", "length"),
    [
        ("MAN_2D", 70),
        ("MAX_2D", 40),
        ("ATT", 16),
        ("EUC_3D", 130),
        ("MAN_3D", 190),
        ("MAX_3D", 120),
    ],
)
def test_weight_types(kind, length, tmp_path):
    nodes = "1 0 0 0\n2 30 40 120" if "3D" in kind else "1 0 0\n2 30 40"
    text = f"TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{nodes}\n"
    assert read(text, tmp_path).distance[0, 1] == length


@pytest.mark.parametrize("name", ["ulysses16", "gr17", "bayg29"])
def test_published_optima(name, public_data):
    with (public_data / "tsplib" / "best_known.csv").open() as file:
        optimum = next(row["best_known"] for row in csv.DictReader(file) if row["instance"] == name)
    instance = nc.read(public_data / "tsplib" / f"{name}.tsp")
    assert nc.optimize(instance, objectives=["cost"], generations=3, seed=1).F[0, 0] == float(
        optimum
    )


def test_akca(tmp_path):
    instance = read("2 1 10 7 0\n0 0 0\n1 3 0 4\n2 0 4 4\n3 0 0 100 50 1\n", tmp_path)
    assert nc.optimize(instance, objectives=["cost"], generations=1, seed=1).F[0, 0] == 100 + 7 + 12


def test_rounding_that_shortens_a_grids_diagonals_is_noted(tmp_path):
    points = [(x, y) for x in range(30) for y in range(30) if (x + y) % 2]
    nodes = "".join(f"{n} {x} {y}\n" for n, (x, y) in enumerate(points, 1))
    with pytest.warns(nc.InputWarning, match="shortest arcs by -29 %"):
        read(
            f"TYPE: TSP\nDIMENSION: 450\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{nodes}",
            tmp_path,
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("25 200 1\n0 40 50 0 0 1236 0 0 0\n", "pickup and delivery, which is not modelled"),
        ("NAME: a\nTYPE: SOP\nDIMENSION: 3\n", "TYPE SOP is not modelled"),
        ("Route #1: 1 2\nCost 5\n", "is a solution"),
    ],
)
def test_other_formats_are_named(text, message, tmp_path):
    with pytest.raises(nc.InputError, match=message):
        read(text, tmp_path)
