"""What a workbook holds besides plain values, in each of the three formats."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

import nsga_core as nc
from nsga_core.io.sheets import Percentage
from nsga_core.io.workbooks import read_workbook, to_workbook
from tests.test_hostile_files import fuzz

# The same sheet, as LibreOffice saves it.
SAMPLES = sorted(Path(__file__).parent.glob("samples/markup.*"))


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.suffix)
def test_errors_formats_merged_cells_and_hidden_rows(path, tmp_path):
    ((_, sheet),) = read_workbook(path.read_bytes())
    rows = dict(sheet.content)
    assert rows[1][1:4] == ["007", "#DIV/0!", 2] and rows[1][6:9] == [
        "08:30:00",
        "25:30:00",
        "2020-01-02",
    ]
    assert isinstance(rows[1][11], Percentage) and rows[1][11:13] == [0.12, "24:00:00"]
    assert rows[3][1] == rows[4][1] == "m" and sheet.hidden_rows == {5}
    copy = tmp_path / path.name
    copy.write_bytes(path.read_bytes())
    assert fuzz(copy, lambda file: read_workbook(file.read_bytes()), 40) > 0


def test_a_placeholder_is_no_result(tmp_path):
    for result, expected in ((0, None), (165, 1)):
        with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
            sheet = book.add_worksheet()
            for line, row in enumerate([["cost", "time"], [0, 1], [100, 1]]):
                sheet.write_row(line, 0, row)
            sheet.write_formula("A2", "=150*1.1", None, result)
        if expected is None:
            with pytest.raises(nc.InputError, match=r"row 2.*no stored result"):
                nc.results.pick(tmp_path / "a.xlsx")
        else:
            assert nc.results.pick(tmp_path / "a.xlsx") == expected


def test_hidden_rows_are_noted_and_currencies_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "cost"], ["a", "$1,000.50"], ["b", "($20)"], ["c", "$100"]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(nc.InputWarning, match=r"hidden rows are read too \(3\)"):
        assert nc.results.rank(tmp_path / "a.xlsx")[0].tolist() == [2, 0, 1]


def test_escapes_survive_under_any_name_of_the_workbook_part():
    texts, renamed = ["a_x0009_b", "_x005F_", "\x07\uffff", "_x4E2D_"], io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(to_workbook({"s": [texts]}))) as old,
        zipfile.ZipFile(renamed, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(
                name.replace("workbook.", "b."), old.read(name).replace(b"workbook.xml", b"b.xml")
            )
    assert read_workbook(renamed.getvalue())[0][1].content == [(1, texts)]


def test_one_far_cell_does_not_exhaust_the_memory():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(file)
    with pytest.raises(nc.InputError, match="row 1000000, column 16384"):
        read_workbook(file.getvalue())


@pytest.mark.parametrize(
    ("name", "encoding", "stated"),
    [("大阪", "cp932", []), ("Ж", "koi8_r", ["--encoding", "koi8-r"])],
)
def test_code_pages_are_guessed_or_stated(name, encoding, stated, run_cli, tmp_path):
    (tmp_path / "a.csv").write_bytes(f"name,cost,time\n{name},1,3\n".encode(encoding))
    _, out, notes = run_cli("rank", tmp_path / "a.csv", *stated)
    assert name in out and bool(notes) != bool(stated)
    assert "unknown encoding" in run_cli("rank", tmp_path / "a.csv", "--encoding", "hex")[2]
