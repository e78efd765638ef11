"""Evaluations and replications in other processes, which may hang, crash or lose their parent."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from copy import deepcopy

import joblib
import numpy as np
import psutil
import pytest

import nsga_core as nc
from tests.search.problems import assert_same, zdt1_problem

EIGHT = nc.NSGA2(pop_size=8)
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def eight_candidates(on_seven, **options):
    """Made inside a function, so that workers get it by value."""

    def function(x):
        if (x == 7).any():
            on_seven()
        return np.stack((x[..., 0], -x[..., 0]), axis=-1)

    options = {"batch": False} | options
    return nc.Problem(function, nc.Integer(0, 7, size=1), objectives=2, **options)


def first_population(problem, **options):
    start = np.arange(8)[::-1, None]
    return nc.optimize(problem, EIGHT, generations=0, initial=start, record=True, **options)


def wait_until(condition):
    end = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("batch", [False, True])
def test_a_crash_costs_only_its_own_candidate(batch):
    crashing = eight_candidates(lambda: os._exit(139), on_error="skip", batch=batch)
    result = first_population(crashing, n_jobs=2)
    assert (len(result), result.failures) == (7, 1)
    assert result.record.error[0] == "killed its worker (exit status 139)"
    with pytest.raises(nc.EvaluationError, match=r"killed its worker .* candidate \[7\]") as caught:
        first_population(eight_candidates(lambda: os._exit(1), batch=batch), n_jobs=2)
    assert caught.value.result is not None


@pytest.mark.parametrize("pool", [None, ThreadPoolExecutor])
def test_a_hung_call_is_killed_with_the_program_that_it_started(tmp_path, pool):
    def hang():
        program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        (tmp_path / "pid").write_text(str(program.pid))
        program.wait()

    problem = eight_candidates(hang, on_error="skip", timeout=1.5)
    result = first_population(problem, executor=pool and pool(2))
    assert result.record.error == ["passed the timeout of 1.5 s", *[None] * 7]
    wait_until(lambda: has_ended(int((tmp_path / "pid").read_text())))


def test_a_slow_candidate_holds_up_no_other(tmp_path):
    def function(x):
        (tmp_path / str(x[0])).touch()
        while x[0] == 7 and len(list(tmp_path.iterdir())) < 8:  # it waits for all the others
            time.sleep(0.01)
        return x[0], -x[0]

    problem = nc.Problem(function, nc.Integer(0, 7, size=1), objectives=2, batch=False, timeout=60)
    before = psutil.Process().children()
    assert len(first_population(problem, n_jobs=2)) == 8
    assert psutil.Process().children() == before


def test_a_workers_error_keeps_its_traceback_and_its_prints_reach_the_output(capfd):
    def complain():
        print("said in a worker")
        raise ZeroDivisionError("no mesh")

    with pytest.raises(nc.EvaluationError) as caught:
        first_population(eight_candidates(complain), n_jobs=2)
    cause = caught.value.__cause__
    assert isinstance(cause, ZeroDivisionError) and "in complain" in str(cause.__cause__)
    assert sys.platform == "win32" or "said in a worker" in capfd.readouterr().out


def test_what_cannot_be_pickled_is_refused_unless_threads_take_it():
    numbers = (number for number in range(3))
    problem = eight_candidates(lambda: numbers)
    with pytest.raises(nc.InputError, match=r"cannot be sent to workers.*generator"):
        first_population(problem, n_jobs=2)
    with pytest.raises(nc.InputError, match=r"cannot be sent to workers.*generator"):
        nc.replicate(problem, runs=2, n_jobs=2)
    with joblib.parallel_config("threading"):
        assert len(first_population(problem, n_jobs=2)) == 8


def test_any_executor_gives_the_serial_result_and_a_broken_one_keeps_the_work():
    options = {"generations": 3, "seed": 1}
    expected = nc.optimize(zdt1_problem(), EIGHT, **options)
    processes = ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))
    with ThreadPoolExecutor(3) as threads, processes:
        for executor in (threads, processes):
            assert_same(nc.optimize(zdt1_problem(), EIGHT, executor=executor, **options), expected)
        ballast = np.zeros(100_000)  # too large to go with every call
        assert len(first_population(eight_candidates(ballast.sum), executor=processes)) == 8
        with pytest.raises(nc.EvaluationError, match="executor has failed") as caught:
            first_population(eight_candidates(lambda: os._exit(1)), executor=processes)
    assert caught.value.result.stop_reason == "error"


def test_a_dask_cluster_outlives_a_killed_worker(tmp_path):
    from distributed import Client, LocalCluster

    def die_once():
        if not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, local_directory=tmp_path, **options
        ) as cluster,
        Client(cluster) as client,
    ):
        result = first_population(eight_candidates(die_once), executor=client.get_executor())
        assert (tmp_path / "killed").exists() and (len(result), result.failures) == (8, 0)
        hanging = eight_candidates(lambda: time.sleep(600), on_error="skip", timeout=1.5)
        assert first_population(hanging, executor=client).failures == 1


PARENT = """
import os, pathlib, re, sys, time, nsga_core as nc
folder, calls = pathlib.Path(sys.argv[1]), []
def function(x):
    calls.append(None)
    if len(calls) > {calls}:
        (folder / str(os.getpid())).touch()
        {hang}
    return x[0], 1 - x[0]
problem = nc.Problem(function, nc.Real(0, 1, size=1), objectives=2, batch=False)
try:
    nc.{call}problem, nc.NSGA2(pop_size=10), n_jobs=2, seed=1{options})
except nc.Interrupted as stop:
    print(stop.result.evaluations, len(getattr(stop, "runs", ())))
"""


@contextmanager
def hung_parent(folder, call, hang):
    options, calls = (", runs=3", 25) if call == "replicate" else ("", 2)
    script = PARENT.format(hang=hang, call=f"{call}(", options=options, calls=calls)
    command, workers = [sys.executable, "-c", script, folder], []
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as parent:
        try:
            wait_until(lambda: len(list(folder.iterdir())) == 2)
            workers += (int(path.name) for path in folder.iterdir())
            yield parent, workers
            wait_until(lambda: all(map(has_ended, workers)))
        finally:
            parent.kill()
            for pid in (pid for pid in workers if not has_ended(pid)):
                os.kill(pid, signal.SIGKILL)


@posix
@pytest.mark.parametrize("call", ["optimize", "replicate"])
def test_no_worker_outlives_a_killed_parent_even_if_it_holds_the_gil(tmp_path, call):
    with hung_parent(tmp_path, call, "re.match('(a+)+b', 'a' * 99)") as (parent, workers):
        parent.kill()
    assert len(workers) == 2 and all(map(has_ended, workers))


@posix
@pytest.mark.parametrize(("call", "said"), [("optimize", "4 0"), ("replicate", "50 2")])
def test_a_schedulers_signal_to_every_process_keeps_the_work_under_way(tmp_path, call, said):
    with hung_parent(tmp_path, call, "time.sleep(600)") as (parent, workers):
        for pid in (*workers, parent.pid):
            os.kill(pid, signal.SIGTERM)
        assert parent.communicate(timeout=60)[0].strip() == said


@pytest.mark.parametrize("jobs", [1, 2])
def test_replications_keep_their_work_and_resume(tmp_path, jobs):
    def function(x):
        with (tmp_path / "calls").open("a") as log:
            log.write("x")
        if (tmp_path / "broken").exists() and (tmp_path / "calls").stat().st_size > 50:
            raise OSError("no licence")
        return x[0], 1 - x[0] + x[1]

    problem = nc.Problem(function, nc.Real(0, 1, size=2), objectives=2, batch=False, name="f")
    options = {"runs": 4, "generations": 2, "n_jobs": jobs}
    (tmp_path / "broken").touch()
    with pytest.raises(nc.EvaluationError, match="no licence") as caught:
        nc.replicate(problem, EIGHT, checkpoint=tmp_path / "c", **options)
    assert 48 <= caught.value.result.evaluations == sum(x.evaluations for x in caught.value.runs)
    (tmp_path / "broken").unlink()
    resumed = nc.replicate(problem, EIGHT, checkpoint=tmp_path / "c", **options)
    assert (tmp_path / "calls").stat().st_size <= 4 * 24 + 2 * jobs
    for run in resumed:
        assert_same(run, nc.optimize(problem, EIGHT, generations=2, seed=run.seed))
    with pytest.raises(nc.InputError, match="belongs to other runs"):
        nc.replicate(problem, EIGHT, checkpoint=tmp_path / "c", seed=5, **options)


def test_a_replication_outlives_a_function_that_kills_its_worker():
    options = {"runs": 2, "n_jobs": 2, "generations": 0, "initial": np.arange(8)[:, None]}
    skipping = eight_candidates(lambda: os._exit(1), on_error="skip")
    assert [run.failures for run in nc.replicate(skipping, EIGHT, **options)] == [1, 1]


def test_common_random_numbers_stay_common():
    rng = np.random.default_rng(0)

    def function(x):
        return x[0] + deepcopy(rng).random()

    problem = nc.Problem(function, nc.Real(0, 1, size=1), objectives=1, batch=False)
    options = {"generations": 0, "seed": 1, "record": True}
    in_workers = nc.optimize(problem, EIGHT, n_jobs=2, **options)
    for run in (in_workers, *nc.replicate(problem, EIGHT, runs=2, **options)):
        assert run.record.F.ravel().tolist() == list(map(function, run.record.X))


def test_a_timeout_leaves_a_functions_noise_as_it_is():
    def noise(**options):
        rng = np.random.default_rng(0)
        problem = nc.Problem(lambda X: rng.random(len(X)), nc.Real(0, 1), objectives=1, **options)
        return nc.optimize(problem, EIGHT, generations=1, seed=1).population.F.tolist()

    assert noise(timeout=60) == noise()


def test_each_replication_and_worker_has_noise_of_its_own():
    rng = np.random.default_rng(0)
    problem = nc.Problem(lambda x: rng.random(), nc.Real(0, 1), objectives=1, batch=False)
    options = {"generations": 0, "seed": 1, "record": True}
    alone, shared = (
        [
            run.record.F.ravel().tolist()
            for run in nc.replicate(problem, runs=3, n_jobs=jobs, **options)
        ]
        for jobs in (1, 2)
    )
    assert alone == shared and len(np.unique(alone)) == 300
    assert len(np.unique(nc.optimize(problem, n_jobs=2, **options).record.F)) == 100
    assert rng.random() == np.random.default_rng(0).random()
