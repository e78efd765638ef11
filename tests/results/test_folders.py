"""A results folder is written whole, harms nothing else, and loads back."""

import json
import os
import signal
import stat
import subprocess
import sys

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.results import contents
from nsga_core.results.folder import LEAST_PLANS, Destination, Schedule

QUICK = ("--generations", 0, "--seed", 1)


@pytest.fixture(autouse=True)
def _without_plots(monkeypatch, request):
    if "plot" not in request.node.name:
        monkeypatch.setattr(contents, "can_plot", lambda: False)


@pytest.fixture(scope="module")
def power(examples):
    instance = nc.read(examples / "island-power.json")
    return instance, nc.optimize(instance, generations=1, seed=1)


def listing(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


def test_a_models_result_loads_from_its_folder_and_its_file(tmp_path, power):
    instance, result = power
    nc.results.write(result, tmp_path / "folder")
    result.save(tmp_path / "file")
    nc.results.write(nc.load(tmp_path / "file"), tmp_path / "again")
    for name in ("folder", "file", "again"):
        loaded = nc.load(tmp_path / name)
        assert np.array_equal(loaded.F, result.F) and loaded.feasible.all()
        assert (loaded.maximize, loaded.seed, loaded.evaluations) == (
            result.maximize,
            1,
            result.evaluations,
        )
        assert loaded.plan(3).to_dict() == result.plan(3).to_dict()
    warm = nc.optimize(instance, initial=loaded, generations=0, seed=2)
    assert warm.F[0, 0] == pytest.approx(result.F[0, 0]) or warm.F[0, 0] > result.F[0, 0]


def test_a_proof_loads_with_its_bounds(tmp_path):
    instance = nc.models.generate("waste-routing", paper=1, seed=1)
    proof = nc.solve_exact(instance, method="weighted-sum", weights={"separation": 1, "cost": 3})
    nc.results.write(proof, tmp_path / "folder")
    proof.save(tmp_path / "file")
    for loaded in map(nc.load, (tmp_path / "folder", tmp_path / "file")):
        for name in ("F", "proven", "gap", "bounds", "weighted", "stop_reason"):
            np.testing.assert_equal(getattr(loaded, name), getattr(proof, name))
    assert list(proof.weighted) == [(0.75, 0.25)]


def test_force_removes_only_what_an_earlier_run_listed(run_cli, tmp_path, examples):
    out, plans = tmp_path / "out", tmp_path / "out" / "plans"
    solve = ("solve", examples / "town.json", *QUICK, "--out", out, "--force")
    assert run_cli(*solve, "--objectives", "cost", "--tables", "csv")[0] == 0
    (plans / "2025").mkdir()
    mine = ["plans/2025.json", "plans/2025/notes.csv", "plans/0/notes.csv", "plans/0.xlsx", "../up"]
    for name in (*mine, "plans/1.json"):
        (out / name).write_text("mine")
    run = json.loads((out / "run.json").read_text())
    run["files"] += ["../up", str(tmp_path / "up")]
    (out / "run.json").write_text(json.dumps(run))
    status, _, errors = run_cli(*solve)
    assert status == 0 and "1-kept-1.json" in errors
    assert {(out / name).read_text() for name in (*mine, "plans/1-kept-1.json")} == {"mine"}
    assert [path.name for path in (plans / "0").iterdir()] == ["notes.csv"]


def test_no_command_replaces_its_input(run_cli, tmp_path, examples):
    town, out = tmp_path / "town.json", tmp_path / "out"
    town.write_bytes((examples / "town.json").read_bytes())
    run_cli("solve", town, *QUICK, "--out", out)
    before = listing(tmp_path)
    for arguments in (
        ("solve", town, *QUICK, "--out", out, "--start", out / "plans" / ".." / "plans" / "0.json"),
        ("convert", town, "--plan", out / "plans" / "0.json", "--out", town),
        ("exact", town, "--mps", town),
        ("rank", out, "--out", out / "front.csv"),
    ):
        status, _, errors = run_cli(*arguments, "--force")
        assert status == 2 and "is an input" in errors
    assert listing(tmp_path) == before


@pytest.mark.parametrize("mishap", ["taken", "a file"])
def test_a_finished_search_goes_elsewhere_if_out_is_lost(
    run_cli, tmp_path, examples, monkeypatch, mishap
):
    step, out = nc.Optimizer.step, tmp_path / "out"

    def step_and_take_the_folder(run):
        step(run)
        if mishap == "taken":
            out.mkdir()
        (out / "front.csv" if mishap == "taken" else out).write_text("theirs")

    monkeypatch.setattr(nc.Optimizer, "step", step_and_take_the_folder)
    status, table, errors = run_cli("solve", examples / "town.json", *QUICK, "--out", out)
    assert status == 2 and "out-2 instead" in errors and "separation" in table
    assert len(nc.load(tmp_path / "out-2")) and b"theirs" in listing(tmp_path).values()


def test_an_error_in_the_search_still_writes_the_front(run_cli, tmp_path, examples, monkeypatch):
    step = nc.Optimizer.step

    def step_and_fail(run):
        step(run)
        raise MemoryError

    monkeypatch.setattr(nc.Optimizer, "step", step_and_fail)
    status, _, errors = run_cli("solve", examples / "town.json", *QUICK, "--out", tmp_path)
    assert status == 2 and "not enough memory" in errors
    assert nc.load(tmp_path).stop_reason == "error"


def test_a_plot_or_table_that_fails_costs_no_plan(tmp_path, power, monkeypatch):
    instance, result = power
    monkeypatch.setattr(type(instance), "draw", lambda *_: 1 / 0)
    monkeypatch.setattr(type(instance), "_plan_workbook", lambda *_: 1 / 0)
    with pytest.warns(nc.InputWarning, match="left out") as said:
        nc.results.write(result, tmp_path, tables="xlsx")
    assert len(said) == 2 and len(nc.load(tmp_path)) == len(result)
    assert (tmp_path / "front.png").exists()


def test_without_time_the_plans_that_are_written_span_the_front(tmp_path, power):
    instance, result = power
    assert len(result) > LEAST_PLANS
    with pytest.warns(nc.InputWarning, match="time"):
        Destination.checked(tmp_path, "xlsx", force=False).write(result, {}, Schedule(0, 0))
    loaded = nc.load(tmp_path)
    assert len(loaded) == LEAST_PLANS and len(list(tmp_path.glob("plans/*.xlsx"))) == 1
    best = [np.where(x.maximize, x.F.max(axis=0), x.F.min(axis=0)) for x in (loaded, result)]
    assert np.array_equal(*best)
    for row, values in enumerate(loaded.F.tolist()):
        assert list(loaded.plan(row).objectives.values()) == values
        assert instance.check(loaded.plan(row)).ok


@pytest.mark.parametrize("runs", [1, 2])
def test_solve_resumes_from_a_checkpoint(run_cli, tmp_path, examples, runs):
    solve = ("solve", examples / "town.json", "--preset", "paper", "--runs", runs)
    resuming = (*solve, "--checkpoint", tmp_path / "c")
    assert run_cli(*resuming, "--generations", 2)[0] == 0
    assert run_cli(*resuming, "--generations", 5, "--out", tmp_path / "resumed")[0] == 0
    resumed = nc.load(tmp_path / "resumed")
    run_cli(*solve, "--generations", 5, "--seed", resumed.seed, "--out", tmp_path / "whole")
    assert np.array_equal(resumed.F, nc.load(tmp_path / "whole").F)
    assert resumed.generations == 5 * runs


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_replaced_files_keep_their_permissions(tmp_path, power):
    result = power[1]
    nc.results.write(result, tmp_path / "out")
    result.save(tmp_path / "file")
    modes = {"out": 0o710, "out/plans": 0o750, "out/front.csv": 0o600, "file": 0o640}
    for name, mode in modes.items():
        (tmp_path / name).chmod(mode)
    inode = (tmp_path / "out").stat().st_ino
    nc.results.write(result, tmp_path / "out", force=True)
    result.save(tmp_path / "file")
    assert {name: stat.S_IMODE((tmp_path / name).stat().st_mode) for name in modes} == modes
    assert (tmp_path / "out").stat().st_ino == inode
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file", "out"]


KILLED_AT_A_MOVE = """
import itertools, os, pathlib, sys
from nsga_core.io.atomic import write_files
replace, moves = pathlib.Path.replace, itertools.count()
def replace_or_die(*paths):
    return os.kill(os.getpid(), 9) if next(moves) == int(sys.argv[2]) else replace(*paths)
pathlib.Path.replace = replace_or_die
write_files(pathlib.Path(sys.argv[1]), {"a": b"new", "plans/c": b"new"}.items(), ["plans/b"])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs an exchange of folders")
@pytest.mark.parametrize("move", [1, 3])
def test_a_kill_while_replacing_leaves_the_old_files_whole(tmp_path, move):
    (tmp_path / "out" / "plans").mkdir(parents=True)
    old = {"a": b"old", "plans/b": b"old", "mine": b"mine"}
    for name, content in old.items():
        (tmp_path / "out" / name).write_bytes(content)
    done = subprocess.run([sys.executable, "-c", KILLED_AT_A_MOVE, tmp_path / "out", str(move)])
    assert done.returncode == -signal.SIGKILL and listing(tmp_path / "out") == old
