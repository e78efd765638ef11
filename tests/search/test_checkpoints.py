import json
import pickle
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from pymoo.problems import get_problem

import nsga_core as nc
from nsga_core import operators as op
from tests.search.problems import assert_same, line_problem, zdt1, zdt1_problem

ROOT = Path(__file__).parents[2]
SCRIPT = """
import pickle, sys, nsga_core as nc
from tests.search.problems import zdt1_problem
result = nc.optimize(zdt1_problem(), nc.NSGA2(pop_size=12), generations=int(sys.argv[2]), seed=1,
                     history=True, checkpoint=sys.argv[1])
sys.stdout.buffer.write(pickle.dumps(result))
"""


def in_new_process(path, generations):
    command = [sys.executable, "-c", SCRIPT, str(path), str(generations)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE)


def unbroken(generations):
    algorithm = nc.NSGA2(pop_size=12)
    return nc.optimize(zdt1_problem(), algorithm, generations=generations, seed=1, history=True)


def test_three_processes_of_two_generations_make_one_run_of_six(tmp_path):
    for generations in (2, 4, 6, 6):
        output = in_new_process(tmp_path / "run.npz", generations).communicate()[0]
        assert_same(pickle.loads(output), unbroken(generations))


def test_a_killed_run_resumes_to_the_same_result(tmp_path):
    path = tmp_path / "run.npz"
    for delay in (0.0, 0.013, 0.05):
        before = path.stat().st_mtime_ns if path.exists() else None
        with in_new_process(path, 5000) as process:
            while process.poll() is None and (
                not path.exists() or path.stat().st_mtime_ns == before
            ):
                time.sleep(0.001)
            time.sleep(delay)
            process.kill()
    assert_same(pickle.loads(in_new_process(path, 5000).communicate()[0]), unbroken(5000))


ROUTING = nc.models.generate("waste-routing", paper=4, seed=1)


@pytest.mark.parametrize(
    ("problem", "algorithm", "options"),
    [
        (line_problem(), nc.NSGA2(constraints=op.AdaptivePenalty()), {"cache": True}),
        (line_problem(), nc.NRGA(crossover_rate=op.AdaptiveRate(epoch=2)), {"stall": 4}),
        (zdt1_problem(), nc.NSGA3(), {}),
        (zdt1_problem(), nc.RNSGA2(), {}),
        (zdt1_problem(), nc.GoalAttainment(weights=4), {}),
        (ROUTING, None, {}),
        (ROUTING, None, {"preset": "paper"}),
    ],
)
def test_every_kind_of_state_survives(tmp_path, problem, algorithm, options):
    options |= {"generations": 14, "history": True}
    expected = nc.optimize(problem, algorithm, seed=1, **options)
    for seed in (1, *[None] * 14):
        result = nc.optimize(
            problem,
            algorithm,
            seed=seed,
            checkpoint=tmp_path / "c",
            callback=lambda _: True,
            **options,
        )
    assert_same(result, expected)


def other_function(X):
    return zdt1(X)


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (
            nc.Problem(other_function, nc.Real(0, 1, size=6), objectives=2),
            {},
            "'zdt1'.*'other_function'",
        ),
        (zdt1_problem(repair=np.sqrt), {}, "its repair"),
        (zdt1_problem(7), {}, "its variables"),
        (zdt1_problem(), {"algorithm": nc.NRGA()}, "its algorithm"),
        (zdt1_problem(), {"seed": 2}, "its seed is 1"),
        (ROUTING, {}, "'zdt1'.*'waste-routing'"),
    ],
)
def test_another_runs_checkpoint_is_refused_and_kept(tmp_path, problem, options, message):
    path = tmp_path / "c"
    nc.optimize(zdt1_problem(), generations=1, seed=1, checkpoint=path)
    content = path.read_bytes()
    with pytest.raises(nc.InputError, match=message):
        nc.optimize(problem, generations=2, checkpoint=path, **options)
    assert path.read_bytes() == content


def test_closures_are_told_apart_by_their_values(tmp_path):
    def shifted(by):
        return nc.Problem(lambda X: zdt1(X) + by, nc.Real(0, 1, size=3), objectives=2)

    nc.optimize(shifted(1), generations=1, checkpoint=tmp_path / "c")
    assert nc.optimize(shifted(1), generations=2, checkpoint=tmp_path / "c").generations == 2
    with pytest.raises(nc.InputError, match="another problem"):
        nc.optimize(shifted(2), generations=3, checkpoint=tmp_path / "c")


class Shifted:
    def __init__(self, by):
        self.by = by

    def function(self, X):
        return zdt1(X) + self.by


@pytest.mark.parametrize(
    "make",
    [
        lambda by: nc.Problem(Shifted(by).function, nc.Real(0, 1, size=3), objectives=2),
        lambda by: get_problem("dtlz4", alpha=by),
    ],
)
def test_problems_of_one_name_are_told_apart_too(tmp_path, make):
    nc.optimize(make(1), generations=1, checkpoint=tmp_path / "c", seed=1)
    assert nc.optimize(make(1), generations=2, checkpoint=tmp_path / "c").generations == 2
    with pytest.raises(nc.InputError, match="another problem"):
        nc.optimize(make(100), generations=3, checkpoint=tmp_path / "c")


def test_a_name_lets_a_noisy_function_resume(tmp_path):
    rng = np.random.default_rng(0)
    problem = nc.Problem(lambda X: rng.random(len(X)), nc.Real(0, 1), objectives=1, name="noise")
    nc.optimize(problem, generations=1, checkpoint=tmp_path / "c")
    assert nc.optimize(problem, generations=2, checkpoint=tmp_path / "c").generations == 2


def test_damaged_and_newer_checkpoints_are_refused(tmp_path):
    path = tmp_path / "c.npz"
    nc.optimize(zdt1_problem(), generations=1, checkpoint=path)
    whole, arrays = path.read_bytes(), dict(np.load(path))
    for content in (b"", b"notes", whole[:-30], whole[:2000] + bytes(50) + whole[2050:]):
        path.write_bytes(content)
        with pytest.raises(nc.InputError, match="not a whole nsga-core checkpoint"):
            nc.optimize(zdt1_problem(), checkpoint=path)
    header = json.loads(arrays["header"].tobytes()) | {"format_version": 99}
    np.savez(path, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    with pytest.raises(nc.InputError, match="format_version 99"):
        nc.optimize(zdt1_problem(), checkpoint=path)
