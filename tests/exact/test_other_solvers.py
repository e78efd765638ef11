"""MPS files give the right optimum in CBC and GLPK, and each solve has its own time limit."""

import re
import shutil
import subprocess

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.exact import highs
from nsga_core.exact.program import Program
from nsga_core.models.registry import MODELS
from tests.exact.knapsacks import solve_here
from tests.models.test_agreement import small_instance


def by_cbc(path):
    report = subprocess.check_output(["cbc", path, "solve"], text=True, timeout=120)
    assert "Optimal" in report, report
    return float(re.search(r"(?:Objective value:|Optimal objective)\s+(\S+)", report)[1])


def by_glpk(path):
    subprocess.check_output(["glpsol", "--freemps", path, "-o", f"{path}.txt"], timeout=120)
    report = path.with_suffix(".mps.txt").read_text()
    assert "OPTIMAL" in report, report
    return float(re.search(r"Objective:.*= (\S+)", report)[1])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("program", "optimum"), [("cbc", by_cbc), ("glpsol", by_glpk)])
def test_other_solvers_reach_the_optimum(tmp_path, model, program, optimum):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    instance = small_instance(model, 1)
    for name, sense in list(instance.objectives.items())[:2]:
        (best,) = solve_here(instance, [name]).F[0]
        nc.write_mps(instance, tmp_path / "a.mps", objectives=[name])
        expected = -best if sense == "max" else best
        assert optimum(tmp_path / "a.mps") == pytest.approx(expected, rel=1e-6, abs=1e-6)


def test_earlier_solves_do_not_use_up_a_linear_programs_time(monkeypatch):
    rng, program = np.random.default_rng(0), Program()
    x = program.variables("x", (60,), high=1)
    program.add(program.rows("limits", (40,), high=5)[:, None], x, rng.random((40, 60)))
    solver = highs.Solver(program._matrix())
    monkeypatch.setattr(highs, "monotonic", lambda: 0)
    options = {"until": 0.5, "until_any": 0.5, "on_improving": print}
    while solver._mixed.getRunTime() < 0.7:
        assert solver.minimise(-rng.random(60), [], None, **options).finished
