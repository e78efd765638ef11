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

VERSIONS = sorted((Path(__file__).parent / "formats").iterdir())
pytestmark = pytest.mark.parametrize("stored", VERSIONS, ids=lambda path: path.name)


def parabolas(X):
    return np.column_stack(((X * X).sum(axis=1), ((X - 1) * (X - 1)).sum(axis=1)))


def named_problem():
    return nc.Problem(parabolas, nc.Real(0, 1, size=2), objectives=2, name="parabolas")


@pytest.mark.parametrize("model", MODELS)
def test_instances_and_plans(stored, model):
    document = json.loads((stored / model / "instance.json").read_text("utf-8"))
    forms = sorted((stored / model).glob("instance*"))
    assert len(forms) >= 2
    for path in forms:
        instance = nc.read(path)
        assert instance.to_dict() | {"format_version": document["format_version"]} == document
        plan = instance.read_plan(path.with_name(path.name.replace("instance", "plan")))
        assert plan.objectives and instance.check(plan).ok


@pytest.mark.parametrize("model", [*MODELS, "problem"])
def test_checkpoints(stored, model, tmp_path):
    problem = named_problem() if model == "problem" else nc.read(stored / model / "instance.json")
    path = shutil.copy(stored / model / "checkpoint.npz", tmp_path)
    resumed = nc.Optimizer(
        problem, nc.NSGA2(pop_size=4, offspring=4), generations=2, checkpoint=path
    )
    assert resumed.generations == 1
    front = json.loads((stored / model / "front.json").read_text())
    assert resumed.result().F.tolist() == front
    resumed.step()
    assert resumed.result().stop_reason == "generations"


def test_results_studies_and_settings(stored, run_cli):
    for points in ("solved", "proven", "studied/fronts/1.csv"):
        status, out, _ = run_cli("pick", stored / points)
        assert status == 0 and "separation maximised" in out
    design = parse(read_toml(stored / "study.toml"), stored, "study")
    assert design.cases[0].cells[1].settings.values["pop_size"] == 6
    assert len(design.seeds) == 2 and design.decision.weights == "entropy"
    records = [StoredRun.load(path, with_genomes=True) for path in stored.glob("studied/runs/*")]
    assert records and all(len(record.F) == len(record.genomes) > 0 for record in records)


@pytest.mark.parametrize("name", ["instance.json", "plan.json"])
def test_a_newer_version_is_refused_by_name(stored, name, tmp_path):
    instance = nc.read(stored / "closed-loop" / "instance.json")
    document = json.loads((stored / "closed-loop" / name).read_text("utf-8"))
    (tmp_path / name).write_text(json.dumps(document | {"format_version": 99, "new": 1}))
    with pytest.raises(nc.InputError, match="format_version 99 is newer"):
        (nc.read if name == "instance.json" else instance.read_plan)(tmp_path / name)
