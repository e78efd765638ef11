"""However a run ends, its finished work is kept, and is not repeated on resuming."""

import os
import signal
import sys
import threading
import time

import numpy as np
import pytest

import nsga_core as nc
from tests.search.problems import assert_same, zdt1

UNIT = nc.Real(0, 1, size=3)
SMALL = nc.NSGA2(pop_size=10)
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


class Simulator:
    """Gives `trouble()` in place of its values on one call."""

    def __init__(self, trouble=None, on_call=None):
        self.trouble, self.on_call, self.calls = trouble, on_call, []

    def __call__(self, x):
        self.calls.append(tuple(x))
        return self.trouble() if len(self.calls) == self.on_call else zdt1(x[None])[0]


def simulated(function, **options):
    return nc.Problem(function, UNIT, objectives=2, batch=False, name="simulation", **options)


def throw(error):
    raise error


TROUBLES = {
    "raises": (lambda: throw(OSError("no licence")), "no licence"),
    "exits": (lambda: sys.exit(3), "SystemExit"),
    "None": (lambda: None, "None, which is not a number"),
    "one NaN": (lambda: np.nan, "NaN"),
    "text": (lambda: "diverged", "'diverged', which is not a number"),
    "complex": (lambda: (1j, 0), "1j, which is not a number"),
    "a None among them": (lambda: [1, None], "None, which is not a number"),
    "masked": (lambda: np.ma.masked_array([1, 2], [0, 1]), "NaN"),
}


@pytest.mark.parametrize("on_call", [4, 35])
@pytest.mark.parametrize("kind", TROUBLES)
def test_a_failure_keeps_every_finished_evaluation_and_repeats_none(tmp_path, kind, on_call):
    trouble, cause = TROUBLES[kind]
    function = Simulator(trouble, on_call)
    options = {"generations": 5, "seed": 1, "record": True}
    with pytest.raises(nc.EvaluationError, match=cause) as caught:
        nc.optimize(simulated(function), SMALL, checkpoint=tmp_path / "c", **options)
    so_far = caught.value.result
    F = zdt1(np.array(function.calls[:-1]))
    assert (so_far.evaluations, so_far.stop_reason) == (on_call - 1, "error")
    assert so_far.F.min(axis=0).tolist() == F.min(axis=0).tolist()
    assert so_far.record.failed.tolist() == [False] * (on_call - 1) + [True]

    resumed = nc.optimize(simulated(function), SMALL, checkpoint=tmp_path / "c", **options)
    unbroken = nc.optimize(simulated(Simulator()), SMALL, **options)
    assert len(function.calls) == 60 + 1
    assert_same(resumed, unbroken)
    assert resumed.record.to_frame().equals(unbroken.record.to_frame())


@pytest.mark.parametrize("kind", TROUBLES)
def test_each_kind_of_failure_is_skipped_or_retried(kind):
    trouble, cause = TROUBLES[kind]
    options = {"generations": 2, "seed": 1, "record": True}
    skipped = nc.optimize(simulated(Simulator(trouble, 15), on_error="skip"), SMALL, **options)
    assert skipped.failures == 1 and cause in skipped.record.error[14]
    retried = nc.optimize(simulated(Simulator(trouble, 15), retries=1), SMALL, **options)
    assert_same(retried, nc.optimize(simulated(Simulator()), SMALL, **options))


def test_only_the_bad_rows_of_a_batch_fail():
    def roots(X):
        return np.column_stack((X[:, 0], np.emath.sqrt(X[:, 1] - 0.3)))

    problem = nc.Problem(roots, UNIT, objectives=2, on_error="skip")
    record = nc.optimize(problem, SMALL, generations=2, seed=1, record=True).record
    assert record.failed.any() and np.array_equal(record.failed, record.X[:, 1] < 0.3)


def test_a_batch_that_fails_once_is_retried():
    calls = []

    def flaky(X):
        calls.append(len(X))
        return zdt1(X) if len(calls) != 2 else 1 / 0

    with pytest.raises(nc.EvaluationError, match="on no single candidate") as caught:
        nc.optimize(nc.Problem(flaky, UNIT, objectives=2), SMALL, generations=2)
    assert caught.value.result.evaluations == 20
    calls.clear()
    assert not nc.optimize(nc.Problem(flaky, UNIT, objectives=2, retries=1), SMALL).failures


@pytest.mark.parametrize("part", ["repair", "mutation", "callback"])
def test_other_code_of_the_users_keeps_its_error_and_the_run(tmp_path, part):
    def run(fails, **options):
        calls = []

        def trip(value, *_):
            calls.append(None)
            return throw(KeyError("mine")) if fails and len(calls) == 3 else value

        problem = nc.Problem(zdt1, UNIT, objectives=2, repair=trip if part == "repair" else None)
        algorithm = nc.NSGA2(pop_size=10, mutation=trip if part == "mutation" else None)
        callback = (lambda _: trip(None)) if part == "callback" else None
        return nc.optimize(problem, algorithm, generations=6, seed=1, callback=callback, **options)

    with pytest.raises(KeyError, match="mine") as caught:
        run(True, checkpoint=tmp_path / "c")
    assert len(caught.value.result) and caught.value.result.stop_reason == "error"
    assert_same(run(False, checkpoint=tmp_path / "c"), run(False))


def test_an_error_with_a_result_of_its_own_keeps_that():
    error = RuntimeError()
    error.result = "theirs"
    with pytest.raises(RuntimeError):
        nc.optimize(simulated(Simulator()), SMALL, callback=lambda _: throw(error))
    assert (error.result, error.run_result.evaluations) == ("theirs", 10)


def test_a_checkpoint_that_cannot_be_written_keeps_the_result(tmp_path):
    def block(_):
        (tmp_path / "c").unlink()
        (tmp_path / "c").mkdir()
        return True

    with pytest.raises(nc.InputError, match="cannot write") as caught:
        nc.optimize(simulated(Simulator()), SMALL, callback=block, checkpoint=tmp_path / "c")
    assert caught.value.result.evaluations == 10


def test_a_checkpoint_stays_put_when_the_function_changes_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case").mkdir()
    wanders = Simulator(lambda: os.chdir("case") or (0, 0), 1)
    nc.optimize(simulated(wanders), SMALL, generations=1, checkpoint="c")
    assert [path.relative_to(tmp_path).name for path in tmp_path.rglob("c")] == ["c"]
    assert (tmp_path / "c").exists()


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_signals_interrupt_and_leave_the_handlers_as_they_were(tmp_path, name):
    number = getattr(signal, name)
    usual = signal.default_int_handler if name == "SIGINT" else signal.SIG_DFL
    before = signal.signal(number, usual)
    function = Simulator(lambda: signal.raise_signal(number), 25)
    options = {"generations": 3, "seed": 1, "checkpoint": tmp_path / "c"}
    try:
        with pytest.raises(nc.Interrupted) as caught:
            nc.optimize(simulated(function, on_error="skip"), SMALL, **options)
        assert signal.getsignal(number) == usual
    finally:
        signal.signal(number, before)
    assert caught.value.result.evaluations == 24
    assert nc.optimize(simulated(function), SMALL, **options).evaluations == 40
    assert len(function.calls) == 41


@posix
def test_a_programs_own_handler_is_not_taken_for_a_failure():
    before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(7))
    function = Simulator(lambda: signal.raise_signal(signal.SIGTERM), 15)
    try:
        with pytest.raises(SystemExit) as caught:
            nc.optimize(simulated(function, on_error="skip"), SMALL)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert (caught.value.code, caught.value.result.evaluations) == (7, 14)


def test_a_run_works_outside_the_main_thread():
    results = []
    options = {"generations": 1, "record": True}
    thread = threading.Thread(
        target=lambda: results.append(nc.optimize(simulated(Simulator()), **options))
    )
    thread.start()
    thread.join()
    assert results[0].evaluations == 200


def test_the_clock_is_checked_between_evaluations():
    function = Simulator(lambda: time.sleep(0.3) or (0, 0), 3)
    result = nc.optimize(simulated(function), seconds=0.25, seed=1)
    assert result.stop_reason == "seconds" and result.F.tolist() != []
    assert 1 <= result.evaluations == len(function.calls) <= 3


def test_skipping_everything_and_a_vague_callback_are_warned_of():
    with pytest.warns(nc.InputWarning, match="skipped all 10 .*KeyError.*wieght") as said:
        nc.optimize(simulated(lambda _: {}["wieght"], on_error="skip"), SMALL, generations=3)
    assert len(said) == 1
    with pytest.warns(nc.InputWarning, match="callback returned 12"):
        assert nc.optimize(simulated(Simulator()), SMALL, callback=lambda _: 12).generations == 0


def test_ask_and_tell_survive_restarts_without_a_seed(tmp_path):
    def laboratory():
        problem = nc.Problem(None, UNIT, objectives=2)
        return nc.Optimizer(problem, SMALL, generations=3, checkpoint=tmp_path / "c")

    while not laboratory().done:
        X = laboratory().ask()
        assert np.array_equal(laboratory().ask(), X)
        # A candidate on a bound would get a second chance instead.
        is_inside = ((X > 0) & (X < 1)).all(axis=1, keepdims=True)
        if is_inside.any():
            with pytest.raises(nc.EvaluationError, match="NaN"):
                laboratory().tell(np.where(is_inside, np.nan, zdt1(X)))
        laboratory().tell(zdt1(X))
    result = laboratory().result()
    problem = nc.Problem(zdt1, UNIT, objectives=2)
    assert_same(result, nc.optimize(problem, SMALL, generations=3, seed=result.seed))


def test_the_advice_for_a_noisy_function_works(tmp_path):
    def noisy(X):
        return zdt1(X) + np.random.default_rng().random((len(X), 1))

    nc.optimize(nc.Problem(noisy, UNIT, objectives=2), generations=1, checkpoint=tmp_path / "c")
    with pytest.raises(nc.InputError, match="name=") as caught:
        nc.optimize(nc.Problem(noisy, UNIT, objectives=2), checkpoint=tmp_path / "c")
    name = str(caught.value).rpartition("name=")[2].strip("'")
    named = nc.Problem(noisy, UNIT, objectives=2, name=name)
    assert nc.optimize(named, generations=2, checkpoint=tmp_path / "c").evaluations == 300


@posix
@pytest.mark.parametrize("batch", [True, False])
def test_a_bare_except_cannot_swallow_a_signal(batch):
    calls = []

    def function(x):
        calls.append(x)
        try:
            if len(calls) == 3:
                signal.raise_signal(signal.SIGTERM)
            return x[..., :2]
        except BaseException:
            return x[..., :2] - 99

    with pytest.raises(nc.Interrupted) as caught:
        nc.optimize(nc.Problem(function, UNIT, objectives=2, batch=batch), SMALL)
    assert len(calls) == 3 and caught.value.result.F.min() >= 0


def test_a_step_that_fails_carries_the_result():
    problem = nc.Problem(Simulator(lambda: None, 4), UNIT, objectives=2, batch=False)
    with pytest.raises(nc.EvaluationError) as caught:
        nc.Optimizer(problem, SMALL).step()
    assert caught.value.result.evaluations == 3


def test_a_passing_failure_does_not_spoil_a_checkpoint(tmp_path):
    def run(simulator, generations):
        problem = nc.Problem(simulator, UNIT, objectives=2, batch=False, on_error="skip")
        return nc.optimize(problem, SMALL, generations=generations, checkpoint=tmp_path / "c")

    run(Simulator(), 1)
    assert run(Simulator(lambda: None, 1), 2).evaluations == 30
