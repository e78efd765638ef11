"""Studies of a folder of instances, with gaps to best-known values and peak memory."""

import gc
import json
import os
import pickle
import shutil
import warnings
import weakref
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.io.workbooks import to_workbook
from nsga_core.study import instance_files, report
from nsga_core.study.best_known import BestKnown
from nsga_core.study.design import parse
from nsga_core.study.jobs import Job
from nsga_core.study.stored_runs import StoredRun
from tests.exact.knapsacks import Knapsack

pytestmark = pytest.mark.filterwarnings("ignore::nsga_core.InputWarning")

#: The optima of `write_triangle`'s instances.
OPTIMA = {"t2": 240, "t10": 1200}


def write_triangle(path, scale):
    """The best route serves both customers: a right triangle of length 120 * scale."""
    path.write_text(
        "NAME : triangle\nTYPE : CVRP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 2\n"
        f"NODE_COORD_SECTION\n1 0 0\n2 {30 * scale} 0\n3 0 {40 * scale}\n"
        "DEMAND_SECTION\n1 0\n2 1\n3 1\nDEPOT_SECTION\n1\n-1\nEOF\n"
    )


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "render", lambda *_, **__: None)
    monkeypatch.chdir(tmp_path)
    (folder := Path("set")).mkdir()
    for name, cost in OPTIMA.items():
        write_triangle(folder / f"{name}.vrp", cost // 120)
        (folder / f"{name}.sol").write_text(f"Route #1: 1 2\nCost {cost}\n")
    return folder


def study(file="set", table=None, **keys):
    if table is not None:
        Path("known.csv").write_text(table)
        keys["best_known"] = "known.csv"
    usual = {"runs": 2, "generations": 1, "objectives": ["cost"], "indicators": ["best"]}
    return usual | {"instances": {"file": file}} | keys


def design(*arguments, **keys):
    return parse(study(*arguments, **keys), Path(), "study")


def names(found):
    return [case.name for case in found.cases]


def values(found):
    return [case.best_known and case.best_known.value for case in found.cases]


def test_a_folder_gives_its_instances_in_natural_order_and_names_what_it_leaves_out(folder):
    instance = nc.read(folder / "t2.vrp")
    instance.save(folder / "t3")
    instance.save(folder / "t4.json")
    instance.save_plan(folder / "t2.sol", folder / "plan.json")
    for name in ("README", "._t2.vrp", "notes.vrp", "table.csv"):
        (folder / name).write_text("Some words\n")
    (folder / "count.txt").write_text("3\n")
    (folder / "more").mkdir()
    found = design()
    assert names(found) == ["t2", "t3", "t4", "t10"]
    assert "count.txt" in found.notes[0]
    assert found.notes[1].endswith("more, notes.vrp, plan.json")
    assert names(design("set/t3")) == ["t3"]


def test_patterns(folder):
    assert names(design("set/t*")) == names(design("**/*.vrp")) == ["t2", "t10"]
    assert names(design(folder.resolve() / "t?.vrp")) == ["t2"]
    assert names(design(instances={"file": "set", "name": "a"})) == ["a t2", "a t10"]
    write_triangle(folder / "t[1].vrp", 1)
    assert names(design("set/t[1].vrp")) == ["t[1]"]
    assert names(parse(study("t?.vrp"), folder.rename("[x]"), "study")) == ["t2"]
    with pytest.raises(nc.InputError, match=r"no instance is found at .*\*\.dat"):
        design("*.dat")


def test_a_damaged_instance_is_not_skipped(folder):
    (folder / "t5.vrp").write_text((folder / "t2.vrp").read_text().replace("60 0", "sixty 0"))
    with pytest.raises(nc.InputError, match=r"t5\.vrp.*sixty"):
        design()


def test_a_set_is_neither_kept_in_memory_nor_sent_to_workers(folder, monkeypatch):
    seen = []

    def read(path, **options):
        seen.append(weakref.ref(instance := nc.read(path, **options)))
        return instance

    monkeypatch.setattr(instance_files, "read", read)
    cells = [case.cells[0] for case in design().cases]
    gc.collect()
    assert [each() for each in seen] == [None, None]
    jobs = [Job(cell, 1, nc.__version__) for cell in cells]
    assert b"WasteRouting" not in pickle.dumps(jobs)
    for_a_cluster = pickle.dumps(jobs[0].with_instance())
    write_triangle(folder / "t10.vrp", 11)
    assert "has changed since the study began" in jobs[1]()
    shutil.rmtree(folder)
    instance_files._read_again.cache_clear()
    assert isinstance(pickle.loads(for_a_cluster)(), bytes)


@pytest.mark.parametrize(
    "table",
    [
        "instance,best_known\nt10,1200\nT2,240\nt2,240\nother,unknown\n",
        "Set T\n\nInstance;n;UB;Opt\nt2.vrp;2;240,0*;yes\nt10.vrp;2;1.200,0;yes\n",
        "name\tUB\tBest known\nt2\t1\t240\nt10\t1\t1 200\n",
    ],
)
def test_tables_as_people_write_them(table):
    assert values(design(table=table)) == [240, 1200]


def test_a_workbook_among_the_instances(folder):
    sheets = {"about": [["Words"]], "values": [["instance", "BKS"], ["t2", 240], ["t10", 1200]]}
    (folder / "known.xlsx").write_bytes(to_workbook(sheets))
    found = design(best_known="set/known.xlsx")
    assert values(found) == [240, 1200] and not found.notes


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("instance,best_known\nt2,240\nt2,241\n", "row 3.*another value in row 2"),
        ("instance,best_known\nt2,about 240\n", "row 2, column 'best_known'.*not a number"),
        ("instance,best_known\nt2,nan\n", "not a number"),
        ("instance,best_known\nt2,3%\n", "a percentage"),
        ("instance,best_known,best_known\nt2,1,2\n", "appears twice"),
        ("instance,cost\nt2,240\n", "no header with the columns instance and best_known"),
        ("number,best_known\n1,240\n", "no column 'instance'"),
        ("instance,best_known\nother,1\n", "no instance has a best-known value.*no row"),
    ],
)
def test_faults_in_a_table(table, message):
    with pytest.raises(nc.InputError, match=message):
        design(table=table)


def test_a_gap_needs_best_known_values():
    with pytest.raises(nc.InputError, match="gap needs best_known"):
        design(indicators=["gap"])


@pytest.mark.parametrize(
    ("row", "reason"),
    [("", "no row"), ("t10,", "no value"), ("t10,-", "no value"), ("t10,0", "is 0")],
)
def test_an_instance_without_a_value_is_named_and_left_out_of_the_mean(row, reason):
    with pytest.warns(nc.InputWarning, match=f"no gap for t10: .*{reason}"):
        result = nc.run_study(study(table=f"instance,best_known\nt2,200\n{row}\n"), "out")
    assert [row["gap"] for row in result.runs] == [20, 20, None, None]
    assert [(r["instance"], r["mean_gap"]) for r in result.gaps] == [("t2", 20), ("(all)", 20)]


@pytest.mark.parametrize(
    ("solution", "reason"),
    [("Route #1: 1\nCost 600\n", "is infeasible"), ("Route #1: 1 2\nCost 1190\n", "set rounding")],
)
def test_solutions_give_values_only_if_they_pass_the_check(folder, solution, reason):
    assert values(design(best_known="set")) == [240, 1200]
    (folder / "t10.sol").write_text(solution)
    found = design(best_known="set")
    assert values(found) == [240, None] and reason in found.notes[0]


def test_only_the_published_decimals_are_forgiven():
    first, second = (c.best_known for c in design(table="name,bks\nt2,565.6\nt10,833.43\n").cases)
    assert first.gap(565.597, 1) == second.gap(833.434, 1) == 0
    assert first.gap(565.59, 1) < 0 < first.gap(565.61, 1)
    assert design(table="name,bks\nt2,565.60\n").cases[0].best_known.gap(565.61, 1) > 0
    assert BestKnown(0.5, 0.05).gap(0.54, 1) == 8
    assert BestKnown(-200).gap(-190, 1) == BestKnown(-200).gap(-210, -1) == 5


def test_the_command_reports_gaps_and_writes_plans_that_pass_the_check(run_cli):
    Path("known.csv").write_text("instance,best_known\nt2,200\nt10,1250\n")
    head = 'runs = 1\ngenerations = 1\nobjectives = ["cost"]\n'
    tail = '[[instances]]\nfile = "set"\n'
    Path("s.toml").write_text(f'{head}best_known = "known.csv"\n{tail}')
    status, out, err = run_cli("study", "s.toml", "--out", "out", "--jobs", "1")
    assert status == 0 and "negative on t10" in err and "rounding" in err
    for text in (out, Path("out/report.html").read_text(), Path("out/tables.md").read_text()):
        assert "20.000" in text and "-4.000" in text and "8.000" in text
    for number, (name, cost) in enumerate(OPTIMA.items(), 1):
        for ending in ("json", "sol"):
            checked = nc.read(f"set/{name}.vrp").check(f"out/plans/{number}-best-1.{ending}")
            assert checked.ok and checked.objectives["cost"] == cost
    again = nc.run_study("s.toml", "out")
    assert again.reused == 2 and all(row["peak_memory"] > 10 for row in again.gaps)
    Path("s.toml").write_text(head + tail)
    assert nc.run_study("s.toml", "out").reused == 2
    assert not Path("out/gaps.csv").exists() and not list(Path("out/plans").glob("*best*"))


def test_a_value_that_the_check_does_not_confirm_gets_no_gap():
    nc.run_study(given := study(best_known="set"), "out")
    key = json.loads(Path("out/study.json").read_text())["instances"][0]["keys"]["default"]
    for spoilt, path in enumerate(sorted(Path("out/runs").glob(f"{key}-*")), 1):
        run = StoredRun.load(path, with_genomes=True)
        path.write_bytes(replace(run, F=run.F - 1).to_bytes())
        result = nc.run_study(given, "out")
        assert ["independent check" in row["error"] for row in result.failures] == [True] * spoilt
        assert result.gaps[-1]["missing"] == spoilt
        assert result.gaps[-1]["mean_gap"] == (0 if spoilt == 1 else None)
    assert not Path("out/plans/1-best-1.json").exists()


def test_a_maximised_objective_of_a_users_model():
    items = {"items": ("a", "b", "c"), "value": [5, 3, 1], "weight": [1] * 3, "risk": [0] * 3}
    Knapsack(**items, most=2).save("set/sack.json")
    given = study("set/*.json", "instance,best_known\nsack,10\n", objectives=["value", "weight"])
    given["algorithms"] = [{}, {"algorithm": "exact"}]
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        result = nc.run_study(given, "out")
    assert [(row["best"], row["mean_gap"]) for row in result.gaps[:2]] == [(8, 20)] * 2
    assert any("gaps are for value" in str(each.message) for each in notes)


@pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="the sanitiser adds its own memory")
def test_peak_memory_is_that_of_one_run():
    def problem(mebibytes):
        def function(X):
            return X + np.ones(1 + mebibytes * 2**17)[0]

        return {
            "name": str(mebibytes),
            "problem": nc.Problem(function, nc.Real(0, 1, size=2), objectives=2),
        }

    given = {"runs": 1, "generations": 1, "instances": [problem(64), problem(0)]}
    large, small = nc.run_study(given | {"indicators": ["peak_memory"]}, "out").runs
    assert 55 < large["peak_memory"] - small["peak_memory"] < 75


def test_runs_that_were_stored_without_their_memory_are_reused():
    nc.run_study(study("set/t2.vrp"), "out")
    result = nc.run_study(study("set/t2.*", best_known="set", indicators=["peak_memory"]), "out")
    assert result.reused == 2
    assert [(row["gap"], row["peak_memory"]) for row in result.runs] == [(0, None)] * 2
    assert "peak memory is unknown for 2 runs" in Path("out/report.html").read_text()
