"""Files that a release wrote must open in every later one. Never rewrite those in formats/."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.io.toml import read_toml
from nsga_core.models.registry import MODELS
from nsga_core.study.design import parse
from nsga_core.study.stored_runs import StoredRun

FORMATS = Path(__file__).parent / "formats"
FIRST, SECOND = FORMATS / "1", FORMATS / "2"
FOUR = nc.NSGA2(pop_size=4, offspring=4)


def folders_with(name):
    folders = sorted(path.parent for path in FORMATS.glob(f"*/*/{name}"))
    return pytest.mark.parametrize("stored", folders, ids=lambda x: f"{x.parent.name}-{x.name}")


def parabolas(X):
    return np.column_stack(((X * X).sum(axis=1), ((X - 1) * (X - 1)).sum(axis=1)))


def named_problem():
    return nc.Problem(parabolas, nc.Real(0, 1, size=2), objectives=2, name="parabolas")


def simulation(calls, interrupted_at=None):
    def function(x):
        calls.append(x)
        if len(calls) == interrupted_at:
            raise KeyboardInterrupt
        return {"cost": x["x"], "life": x["x"] + len(x["metal"]), "g1": 0.2 - x["x"], "log": "ok"}

    variables = {"x": nc.Real(0, 1), "metal": nc.Choice(["tin", "steel"])}
    options = {"constraints": 1, "batch": False, "name": "simulation"}
    return nc.Problem(function, variables, objectives={"cost": "min", "life": "max"}, **options)


def test_every_model_has_stored_files():
    assert {path.parent.name for path in FORMATS.glob("*/*/checkpoint.npz")} >= set(MODELS)


@folders_with("instance.json")
def test_instances_and_plans(stored):
    document = json.loads((stored / "instance.json").read_text("utf-8"))
    forms = sorted(stored.glob("instance*"))
    assert len(forms) >= 2
    for path in forms:
        instance = nc.read(path)
        assert instance.to_dict() | {"format_version": document["format_version"]} == document
        plan = instance.read_plan(path.with_name(path.name.replace("instance", "plan")))
        assert plan.objectives and instance.check(plan).ok


@folders_with("front.json")
def test_checkpoints(stored, tmp_path):
    problem = named_problem() if stored.name == "problem" else nc.read(stored / "instance.json")
    path = shutil.copy(stored / "checkpoint.npz", tmp_path)
    resumed = nc.Optimizer(problem, FOUR, generations=2, checkpoint=path)
    assert resumed.generations == 1
    front = json.loads((stored / "front.json").read_text())
    assert resumed.result().F.tolist() == front
    resumed.step()
    assert resumed.result().stop_reason == "generations"


def test_a_checkpoint_from_within_a_generation(tmp_path):
    path, calls = shutil.copy(SECOND / "unfinished" / "checkpoint.npz", tmp_path), []
    options = {"record": True, "history": True, "checkpoint": path}
    result = nc.optimize(simulation(calls), FOUR, generations=2, **options)
    assert (len(calls), len(result.record), len(result.history["generation"])) == (7, 12, 3)
    assert result.record.extras == {"log": ["ok"] * 12}


def test_the_checkpoints_of_replications(tmp_path):
    folder = shutil.copytree(SECOND / "replications", tmp_path / "runs")
    runs = nc.replicate(named_problem(), FOUR, runs=2, generations=0, checkpoint=folder)
    assert [run.generations for run in runs] == [1, 1]


def test_a_saved_result_of_a_function():
    result = nc.load(SECOND / "results" / "function.npz")
    assert (result.stop_reason, result.evaluations, len(result.record)) == ("interrupted", 5, 5)
    for points in (result, result.record):
        life = [x + len(metal) for x, metal in zip(points.X["x"], points.X["metal"], strict=True)]
        assert points.F[:, 1].tolist() == life


@pytest.mark.parametrize(
    "name", ["1/solved", "1/proven", "2/solved", "2/results/plans.npz", "2/results/exact.npz"]
)
def test_a_saved_result_of_a_model(name):
    result = nc.load(FORMATS / name)
    folder = FIRST / "waste-routing" if name.startswith("1") else SECOND / "waste-collection"
    reports = [nc.read(folder / "instance.json").check(result.plan(n)) for n in range(len(result))]
    assert reports and all(report.ok for report in reports)
    assert np.allclose([[x.objectives[n] for n in result.objectives] for x in reports], result.F)


@folders_with("run.json")
def test_results_are_replaced_and_other_files_stay(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "out")
    (folder / "plans" / "mine.json").touch()
    nc.results.write(nc.optimize(named_problem(), generations=0), folder, force=True)
    assert [path.name for path in (folder / "plans").iterdir()] == ["mine.json"]


def test_results_studies_and_settings(run_cli):
    stored = FIRST
    for points in ("solved", "proven", "studied/fronts/1.csv"):
        status, out, _ = run_cli("pick", stored / points)
        assert status == 0 and "separation maximised" in out
    design = parse(read_toml(stored / "study.toml"), stored, "study")
    assert design.cases[0].cells[1].settings.values["pop_size"] == 6
    assert len(design.seeds) == 2 and design.decision.weights == "entropy"
    records = [StoredRun.load(path, with_genomes=True) for path in stored.glob("studied/runs/*")]
    assert records and all(len(record.F) == len(record.genomes) > 0 for record in records)


@pytest.mark.parametrize("name", ["instance.json", "plan.json"])
def test_a_newer_version_is_refused_by_name(name, tmp_path):
    stored = FIRST
    instance = nc.read(stored / "closed-loop" / "instance.json")
    document = json.loads((stored / "closed-loop" / name).read_text("utf-8"))
    (tmp_path / name).write_text(json.dumps(document | {"format_version": 99, "new": 1}))
    with pytest.raises(nc.InputError, match="format_version 99 is newer"):
        (nc.read if name == "instance.json" else instance.read_plan)(tmp_path / name)


def mixture():
    def function(x):
        F = np.column_stack((x["rate"] + x["mix"][:, 0], x["crew"] / x["rate"] + x["sites"][:, 0]))
        return F, x["mix"][:, 1] - 0.6, x["mix"][:, 2] * x["rate"] - 0.1

    variables = {"rate": nc.Real(0.01, 1, log=True), "crew": nc.Integer(2, 8, step=2)}
    variables |= {"sites": nc.Subset(5, 2), "mix": nc.Shares(3)}
    linear = nc.LinearConstraints({"mix": [1, 0, 0]}, high=0.5)
    options = {"constraints": 1, "equalities": 1, "linear": linear, "name": "mixture"}
    return nc.Problem(function, variables, objectives=2, **options)


def test_a_checkpoint_and_a_result_of_auto(tmp_path):
    stored = nc.load(SECOND / "auto" / "result.npz")
    assert stored.choices["population"] == "18" and set(stored.X["crew"]) <= {2, 4, 6, 8}
    assert stored.F[:, 0] == pytest.approx(stored.X["rate"] + stored.X["mix"][:, 0])
    path = shutil.copy(SECOND / "auto" / "checkpoint.npz", tmp_path)
    run = nc.Optimizer(mixture(), nc.Auto(), evaluations=300, checkpoint=path)
    assert run.result().F.tolist() == stored.F.tolist()
    run.step()
    assert run.evaluations == stored.evaluations + 18
