import csv

import openpyxl
import pytest

from nsga_core.io.points import read_points

POINTS = [[1.5, 2000], [2.5, 1000.25], [3, 3000]]


@pytest.mark.parametrize(
    "text",
    [
        "cost,jobs\n1.5,2000\n2.5,1000.25\n3,3000\n",
        "Results for 2027\n\nName;Cost;Jobs\r\nA;1,5;2.000\r\n;;\r\nB;2,5;1.000,25\r\nC;3;3.000",
        "# a remark, with a comma\n 1.5   2e3\n\n2.5\t1000.25\n#\n3 3000\n",
        "1,5 2000\n2,5 1000,25\n3 3000\n",
        "1.5,2000\n2.5,1000.25\n3,3000\n",
        'first name\tcost\tjobs\na b\t1.5\t"2,000"\nc, d\t2.5\t1,000.25\ne\t3\t3,000\n',
        "name,cost,jobs,note\n#1 North,1.5,2000,now\nB,2.5,1000.25\nC,3,3000\n",
        ",cost,jobs\nx,1.5,2000\ny,2.5,1000.25\nz,3,3000\n",
    ],
)
def test_any_table_gives_the_same_points(text, tmp_path):
    (tmp_path / "points").write_text(text, "utf-16")
    table = read_points(tmp_path / "points")
    assert [list(row) for row in zip(*map(table.numbers, table.numeric), strict=True)] == POINTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\nnan,nan\n1,2\n3,4\n", "row 2, column 'a': 'nan' is not a number"),
        ("a,b\n1,\n1,2\n3,4\n", "row 2, column 'b': is empty"),
        ("1 2\n3\n4 5\n6 7\n", "row 2, column 'f2': is empty"),
        ("1 2\n3 4 5\n4 5\n6 7\n", "row 2 has 3 cells"),
        ("a;b\n1,234;2\n", "row 2, column 'a': '1,234' may be"),
        ("Cost (EUR)  CO2\n1 2\n3 4\n", "more words than row 2"),
        ("a,A\n1,2\n", "appears twice"),
        ("a,b\n", "no rows of numbers"),
    ],
)
def test_a_fault_names_its_place(text, message, run_cli, tmp_path):
    (tmp_path / "points.csv").write_text(text)
    status, _, error = run_cli("rank", tmp_path / "points.csv")
    assert status == 2 and "points.csv: " in error and message in error


def test_a_total_and_a_column_with_units_are_pointed_out(run_cli, tmp_path):
    (tmp_path / "points.csv").write_text("name,a,b\nx,1,3 kg\ny,2,1 kg\nTotal,3,4 kg\n")
    _, out, notes = run_cli("rank", tmp_path / "points.csv")
    assert (
        "2 points" in out
        and "row 4 is taken for a sum" in notes
        and "'b' is taken for text" in notes
    )


def test_decimal_commas_between_spaces_are_not_delimiters(tmp_path):
    (tmp_path / "points").write_text("1234,5 678,25\n2234,5 578,25\n")
    assert read_points(tmp_path / "points").numbers(1).tolist() == [678.25, 578.25]


def test_pick_passes_over_violations_and_dominated_ties(run_cli, tmp_path):
    (tmp_path / "points.csv").write_text(",a,b,violation\nx,0,0,5\ny,1,9,0\nz,1,1,0\n")
    assert "Pick index z." in run_cli("pick", tmp_path / "points.csv", "--weights", "a=1")[1]


def test_pick_repeats_the_papers_choice(run_cli, public_data):
    columns = [
        "--columns",
        "spacing_adaptive,spread_adaptive,Seconds Adaptive",
        "--maximize",
        "spread_adaptive",
    ]
    table = public_data / "paper-tables" / "seidi2017_scenarios.csv"
    status, out, _ = run_cli("pick", table, *columns, "--weights", "entropy")
    assert status == 0 and "0.95011" in out and "Pick scenario 7." in out


def test_pick_knows_a_results_folders_senses_and_limits(run_cli, tmp_path):
    (tmp_path / "front.csv").write_text(
        "plan,npv,co2,feasible\n0,9,100,true\n1,4,40,true\n2,-1,0,true\n3,99,0,false\n"
    )
    (tmp_path / "run.json").write_text(
        '{"format_version": 1, "settings": {"objectives": {"npv": "max", "co2": "min"}}}'
    )
    for options, plan in (
        (["--weights", "npv=1"], 0),
        (["--weights", "0,1", "--method", "saw"], 2),
        (["--method", "knee"], 1),
        (["--by-range"], 1),
        (["--weights", "npv=1", "--limit", "CO2 at most 50"], 1),
        (["--weights", "entropy", "--limit", "npv>=0", "--limit", "co2 <= 40"], 1),
    ):
        assert f"Pick plan {plan}." in run_cli("pick", tmp_path, *options)[1]
    status, _, error = run_cli("pick", tmp_path, "--limit", "npv at least 10")
    assert status == 1 and "the nearest has 9" in error
    assert "did you mean 'co2'" in run_cli("pick", tmp_path, "--weights", "co=1")[2]


def test_rank_keeps_the_other_columns(run_cli, tmp_path):
    (tmp_path / "in.csv").write_text("id,a,b\n007,1,1\n=x,1,2\n9,0,1\n")
    for name in ("out.csv", "out.xlsx"):
        assert (
            run_cli("rank", tmp_path / "in.csv", "--maximize", "a", "--out", tmp_path / name)[0]
            == 0
        )
    with (tmp_path / "out.csv").open() as file:
        assert [(row["id"], row["rank"]) for row in csv.DictReader(file)] == [
            ("007", "0"),
            ("'=x", "1"),
            ("9", "1"),
        ]
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "out.xlsx").active["A"]] == [
        "id",
        "007",
        "=x",
        9,
    ]


@pytest.mark.parametrize(
    ("columns", "by"), [("f1,f2,f3", "set"), ("f1,f2,f3,f4", "set"), ("f4,f1", None)]
)
def test_plot_names_its_axes(columns, by, run_cli, tmp_path):
    (tmp_path / "points").write_text("1 2 3 4\n2 1 4 3\n\n0 5 5 5\n")
    options = ["--columns", columns, "--maximize", "f1", *(["--by", by] if by else [])]
    assert run_cli("plot", tmp_path / "points", *options, "--out", tmp_path / "a.svg")[0] == 0
    assert "(higher is better)" in (tmp_path / "a.svg").read_text()
