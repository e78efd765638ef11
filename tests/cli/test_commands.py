import csv
import json
import os
import signal
import subprocess
import sys
import time

import pytest
import vrplib

import nsga_core as nc
from tests.models.waste_routing.instances import by_hand
from tests.models.waste_routing.test_files import VRPLIB

QUICK = ("--generations", 2, "--seed", 1)


def saved(tmp_path, document):
    path = tmp_path / "instance.json"
    path.write_text(json.dumps({"format_version": 1} | document))
    return path


def test_generate_solve_and_check(run_cli, tmp_path):
    instance, out = tmp_path / "instance.json", tmp_path / "out"
    assert (
        run_cli(
            "generate",
            "waste-routing",
            "--customers",
            12,
            "--types=2",
            "--seed",
            1,
            "--out",
            instance,
        )[0]
        == 0
    )
    status, table, errors = run_cli("solve", instance, *QUICK, "--out", out)
    assert (status, errors) == (0, "")
    assert "2 waste types, 12 customers" in table

    with (out / "front.csv").open() as file:
        rows = list(csv.DictReader(file))
    expected = nc.optimize(nc.read(instance), generations=2, seed=1).F.tolist()
    assert list(rows[0]) == ["plan", "cost", "separation", "feasible"]
    assert [[float(row["cost"]), float(row["separation"])] for row in rows] == expected
    for row in rows:
        status, report, _ = run_cli("check", instance, out / "plans" / f"{row['plan']}.json")
        assert status == 0
        assert float(report.split()[1]) == pytest.approx(float(row["cost"]))
    run = json.loads((out / "run.json").read_text())
    assert (run["format_version"], run["seed"], run["stop_reason"]) == (1, 1, "generations")
    assert run["versions"]["nsga-core"] == nc.__version__
    for picture in ("front.png", "plan-0.png"):
        assert (out / picture).read_bytes().startswith(b"\x89PNG")


def test_earlier_results_need_force_and_leave_no_stale_plans(
    run_cli, tmp_path, examples, monkeypatch
):
    monkeypatch.setattr("nsga_core.results.contents.find_spec", lambda _: None)
    solve = ("solve", examples / "town.json", *QUICK, "--out", tmp_path)
    assert 'pip install "matplotlib>=' in run_cli(*solve)[1]
    for own in ("mine.json", "2024.xlsx"):
        (tmp_path / "plans" / own).write_text("{}")
    front = (tmp_path / "front.csv").read_text()
    status, _, errors = run_cli(*solve, "--objectives", "cost")
    assert (status, (tmp_path / "front.csv").read_text()) == (2, front)
    assert "--force" in errors
    assert run_cli(*solve, "--objectives", "cost", "--force")[0] == 0
    left = sorted(path.name for path in tmp_path.rglob("*"))
    assert left == [
        "0.json",
        "2024.xlsx",
        "front.csv",
        "mine.json",
        "plans",
        "run.json",
        "solved-instance.json",
    ]


def test_runs_are_merged_alike_on_any_number_of_jobs(run_cli, examples):
    tables = [
        run_cli(
            "solve",
            examples / "town.json",
            *QUICK,
            "--preset",
            "paper",
            "--runs",
            3,
            "--jobs",
            jobs,
        )[1]
        for jobs in (1, 2)
    ]
    assert tables[0].splitlines()[:-1] == tables[1].splitlines()[:-1]
    assert "6 generations" in tables[0]


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        (
            {"waste_types": [{"name": "glass", "capacity": 1}, {"name": "paper"}]},
            [],
            "exceeds the vehicle capacity",
        ),
        ({"sites": [{"x": 0, "y": 0}]}, [], "need a site each"),
        ({}, ["--objectives", "cots"], "did you mean 'cost'"),
        ({}, ["--objectives", "cost,cost"], "named twice"),
        ({"sites": []}, ["--objectives", "separation"], "unknown objective"),
        ({}, ["--preset", "best"], "unknown preset"),
        ({}, ["--seconds", "nan"], "seconds must be"),
        ({}, ["--runs", "0"], "--runs must be"),
        ({}, ["--start", "absent.json"], "absent.json: cannot be read"),
        ({}, ["--out", f"{__file__}/out"], "cannot write"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run_cli, tmp_path, change, arguments, message):
    status, output, errors = run_cli("solve", saved(tmp_path, by_hand() | change), *arguments)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--paper", 21], "between 1 and 20"),
        (["--paper", 1, "--depots", 2], "not both"),
        (["--custmers", 5], "did you mean '--customers'"),
        (["--customers"], "needs an integer"),
        (["--customers", 0], "at least 1"),
    ],
)
def test_bad_sizes(run_cli, tmp_path, arguments, message):
    status, _, errors = run_cli("generate", "waste-routing", "--out", tmp_path / "x", *arguments)
    assert status == 2
    assert message in errors


def test_no_feasible_plan_and_a_failed_check_get_status_1(run_cli, tmp_path):
    instance = saved(tmp_path, by_hand() | {"max_route_length": 12})
    status, _, errors = run_cli("solve", instance, *QUICK, "--out", tmp_path / "out")
    assert status == 1
    assert "above the limit of 12" in errors
    assert (tmp_path / "out" / "front.csv").read_text().endswith(",false\n")
    status, report, _ = run_cli("check", instance, tmp_path / "out" / "plans" / "0.json")
    assert status == 1
    assert "infeasible" in report


def test_names_stay_text(run_cli, tmp_path):
    document = by_hand() | {"name": "$\\nonsense{$ \x1b[2J"}
    document["depots"][0]["name"] = "[/bold]$x^$"
    status, table, _ = run_cli(
        "solve", saved(tmp_path, document), *QUICK, "--out", tmp_path / "out"
    )
    assert status == 0
    assert "[/bold]$x^$" in table
    assert "\x1b" not in table


def test_a_present_plan_is_improved_and_written_as_a_vrplib_solution(run_cli, tmp_path):
    instance, present, out = tmp_path / "a.vrp", tmp_path / "a.sol", tmp_path / "out"
    instance.write_text(VRPLIB.replace("CAPACITY : 10", "CAPACITY : 13"))
    present.write_text("Route #1: 1\nRoute #2: 2\n")
    table = run_cli(
        "solve", instance, *QUICK, "--objectives", "cost", "--start", present, "--out", out
    )[1]
    assert "cost of 12, the best plan saves 2 (16.7 %)" in table
    solution = vrplib.read_solution(out / "plans" / "0.sol")
    assert (sorted(solution["routes"][0]), solution["cost"]) == ([1, 2], 10)


# Says when the search has a front, so that the signal needs no guess at timing.
ANNOUNCING = """
import sys
from nsga_core import Optimizer, cli
step = Optimizer.step
def announce(run):
    step(run)
    if run.generations == 1:
        print("searching", file=sys.stderr, flush=True)
Optimizer.step = announce
cli.main()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("name", "arguments"),
    [("SIGINT", []), ("SIGHUP", ["--jobs", "2"]), ("SIGTERM", ["--runs", "5"])],
)
def test_a_signal_writes_the_front_so_far(tmp_path, examples, name, arguments):
    number = getattr(signal, name)
    town = examples / "town.json"
    command = [
        sys.executable,
        "-c",
        ANNOUNCING,
        "solve",
        town,
        "--seconds",
        "600",
        "--out",
        tmp_path,
    ]
    with subprocess.Popen(
        [*command, *arguments],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        try:
            assert "searching" in process.stderr.readline()
            time.sleep(0.05)
            process.stderr.close()  # as when the terminal has gone
            process.send_signal(number)
            process.send_signal(number)
            assert process.wait(120) == 0
        finally:
            process.kill()
    assert json.loads((tmp_path / "run.json").read_text())["stop_reason"] == "interrupted"
    assert nc.read(town).check(tmp_path / "plans" / "0.json").ok


@pytest.mark.skipif(sys.platform == "win32", reason="closes a descriptor before the start")
def test_a_closed_output_harms_nothing(tmp_path, examples):
    arguments = ["solve", examples / "town.json", "--generations", "0", "--out", tmp_path]
    command = [sys.executable, "-m", "nsga_core.cli", *arguments]
    done = subprocess.run(command, stderr=subprocess.PIPE, preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (0, b"") and len(nc.load(tmp_path))


@pytest.mark.parametrize(("rule", "cost"), [("nearest", 2), ("up", 4), ("dimacs", 2.8)])
def test_every_command_rounds_distances_as_it_is_told(run_cli, tmp_path, rule, cost):
    (path := tmp_path / "one.vrp").write_text(
        "NAME : one\nTYPE : CVRP\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 1\n"
        "NODE_COORD_SECTION\n1 0 0\n2 1 1\nDEMAND_SECTION\n1 0\n2 1\nDEPOT_SECTION\n1\n-1\nEOF\n"
    )
    out, options = tmp_path / "out", ["--rounding", rule]
    assert run_cli("solve", path, "--generations", 0, "--out", out, *options)[0] == 0
    assert nc.load(out).F[0, 0] == pytest.approx(cost)
    assert run_cli("check", path, out / "plans" / "0.json", *options)[0] == 0
    assert run_cli("check", path, out / "plans" / "0.json", "--rounding", "none")[0] == 1
    assert run_cli("convert", path, "--out", tmp_path / "one.json", *options)[0] == 0
    assert nc.read(tmp_path / "one.json").check(nc.load(out).plan(0)).ok
