import pickle
import random
import subprocess
import sys

import moocore
import numpy as np
import pytest

import nsga_core as nc
from nsga_core import operators as op
from tests import oracles
from tests.search.problems import assert_same, line_problem, zdt1, zdt1_gap, zdt1_problem

SMALL = nc.NSGA2(pop_size=20)
UNIT = nc.Real(0, 1, size=6)


def test_the_front_of_zdt1_is_reached():
    result = nc.optimize(zdt1_problem(30), nc.NSGA2(pop_size=100), generations=250, seed=1)
    assert zdt1_gap(result) < 0.002
    assert moocore.hypervolume(result.F, ref=[1, 1]) > 0.66  # the true front has 2/3
    assert np.array_equal(zdt1(result.X), result.F)
    assert (result.generations, result.evaluations) == (250, 25_100)
    assert result.stop_reason == "generations"


def test_the_result_is_the_first_front_in_the_users_signs():
    problem = nc.Problem(
        lambda X: zdt1(X) * [1, -1], UNIT, objectives={"cost": "min", "jobs": "max"}
    )
    result = nc.optimize(problem, SMALL, generations=3, seed=1, history=True)
    plain = nc.optimize(zdt1_problem(), SMALL, generations=3, seed=1)
    assert np.array_equal(result.F, plain.F * [1, -1])
    assert (result.objectives, result.maximize) == (("cost", "jobs"), (False, True))
    assert result.history["best"][-1].tolist() == [result.F[:, 0].min(), result.F[:, 1].max()]
    F = plain.population.F
    assert sorted(F[np.equal(oracles.ranks(F), 0)].tolist()) == plain.F.tolist()


def test_one_objective_may_come_as_a_vector():
    problem = nc.Problem(lambda X: ((X - 0.3) ** 2).sum(axis=1), UNIT, objectives=1)
    result = nc.optimize(problem, generations=100, seed=1)
    assert result.F.shape == (1, 1)
    assert result.X[0] == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize("rule", [None, op.StaticPenalty(100), op.AdaptivePenalty()])
def test_constraints_are_met_and_results_hold_no_penalty(rule):
    result = nc.optimize(line_problem(), nc.NSGA2(constraints=rule), generations=80, seed=1)
    assert result.feasible.all()
    assert len(result) > 20
    assert np.array_equal(result.F, result.X)
    assert 1 <= result.F.sum(axis=1).min() <= result.F.sum(axis=1).mean() < 1.02


def test_a_weak_penalty_lets_infeasible_points_win():
    algorithm = nc.NSGA2(constraints=op.StaticPenalty(0.01))
    population = nc.optimize(line_problem(), algorithm, generations=50, seed=1).population
    assert population.feasible.mean() < 0.2


def test_with_nothing_feasible_the_least_violating_come_back():
    problem = nc.Problem(lambda X: (zdt1(X), 2 - X[:, 0]), UNIT, objectives=2, constraints=1)
    result = nc.optimize(problem, SMALL, generations=60, seed=1)
    assert result.F.ndim == result.X.ndim == 2
    assert not result.feasible.any()
    assert result.violation == pytest.approx(1, abs=0.01)


def test_an_equality_is_met_within_its_tolerance():
    problem = nc.Problem(
        lambda X: (X, X.sum(axis=1) - 1),
        nc.Real(0, 1, size=2),
        objectives=2,
        equalities=1,
        tolerance=1e-3,
    )
    result = nc.optimize(problem, generations=100, seed=1)
    assert result.feasible.all()
    assert np.abs(result.X.sum(axis=1) - 1).max() <= 1e-3


def test_repair_comes_before_evaluation():
    problem = line_problem(
        repair=lambda X: np.column_stack((X[:, 0], 1.0 - X[:, 0] + 1e-9)).clip(0, 1)
    )
    result = nc.optimize(problem, SMALL, generations=2, seed=1)
    assert result.population.X.sum(axis=1) == pytest.approx(1)
    with pytest.raises(
        nc.InputError, match=r"repair's result at row 0, column 0: .* out of bounds"
    ):
        nc.optimize(line_problem(repair=lambda X: X + 5), generations=1)


@pytest.mark.parametrize("size", [1, 2, 3, 25])
def test_any_population_size_works(size):
    result = nc.optimize(zdt1_problem(), nc.NSGA2(pop_size=size), generations=10, seed=1)
    assert len(result.population) == size
    assert result.evaluations == 11 * size


@pytest.mark.parametrize("allowed", [3, 5, 7])
def test_no_more_evaluations_are_made_than_allowed(allowed):
    batches = []
    problem = nc.Problem(lambda X: batches.append(len(X)) or zdt1(X), UNIT, objectives=2)
    result = nc.optimize(problem, nc.NSGA2(pop_size=5), evaluations=allowed, generations=9, seed=1)
    assert sum(batches) == result.evaluations == allowed
    assert result.stop_reason == "evaluations"


def test_no_child_repeats_a_member_or_another_child():
    run = nc.Optimizer(nc.Problem(None, nc.Binary(7), objectives=2), SMALL, generations=40, seed=1)
    while not run.done:
        X = run.ask()
        both = np.vstack((run.result().population.X, X))
        assert len(np.unique(both, axis=0)) == len(both) >= 20
        run.tell(np.column_stack((X.sum(axis=1), -X[:, :4].sum(axis=1))))


def test_a_time_budget_stops_the_run():
    result = nc.optimize(zdt1_problem(), seconds=0.05, generations=10**9)
    assert result.stop_reason == "seconds"
    assert result.seconds >= 0.05


def test_equal_bounds_and_huge_integers():
    variables = {"fixed": nc.Real(2, 2), "big": nc.Integer(-5, 2**40), "same": nc.Integer(3, 3)}
    problem = nc.Problem(lambda X: np.column_stack((X["big"], -X["big"])), variables, objectives=2)
    X = nc.optimize(problem, SMALL, generations=100, seed=1).X
    assert (X["big"].min(), X["big"].max(), X["big"].dtype) == (-5, 2**40, np.int64)
    assert (set(X["fixed"]), set(X["same"])) == ({2.0}, {3})


MIXED = {
    "x": nc.Real(0, 1),
    "n": nc.Integer(0, 9),
    "on": nc.Binary(5),
    "kind": nc.Choice(["steel", None, (1, 2), 7]),
    "order": nc.Permutation(6),
}


def mixed_cost(x):
    assert (type(x["x"]), type(x["n"]), x["on"].dtype) == (float, int, bool)
    misplaced = np.abs(x["order"] - np.arange(6)[::-1]).sum()
    return (
        abs(x["x"] - 0.5) + abs(x["n"] - 6) + (~x["on"]).sum() + (x["kind"] != (1, 2)) + misplaced
    )


def test_mixed_variables_come_back_in_their_own_types():
    result = nc.optimize(
        nc.Problem(mixed_cost, MIXED, objectives=1, batch=False), generations=60, seed=1
    )
    best = {name: values[0] for name, values in result.X.items()}
    assert best["x"] == pytest.approx(0.5, abs=0.01)
    assert (best["n"], best["kind"], best["order"].tolist()) == (6, (1, 2), [5, 4, 3, 2, 1, 0])
    frame = result.to_frame()
    assert list(frame)[:3] + list(frame)[-3:] == ["x", "n", "on[0]", "f1", "violation", "feasible"]
    assert (frame["n"].dtype, frame["on[4]"][0], frame["kind"][0]) == (np.int64, True, (1, 2))


@pytest.mark.parametrize("cache", [False, True])
@pytest.mark.parametrize("size", [2, 10])
def test_a_space_of_four_points_ends_cleanly(size, cache):
    problem = nc.Problem(lambda X: X * [1, -1], nc.Binary(2), objectives=2)
    result = nc.optimize(problem, nc.NSGA2(pop_size=size), evaluations=500, seed=1, cache=cache)
    assert result.F.tolist() == [[0, -1]]
    if size == 10 or cache:
        assert (result.stop_reason, result.evaluations) == ("exhausted", 4)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda X: zdt1(X).T, r"shape \(2, 20\), but \(20, 2\) is needed"),
        (lambda X: zdt1(X).ravel(), r"shape \(40,\), but \(20, 2\)"),
        (lambda X: (X[:, 0], X[:, 1]), "returned a tuple"),
        (lambda X: None, "not a number"),
    ],
)
def test_a_wrong_shape_is_never_reshaped(function, message):
    with pytest.raises(nc.InputError, match=message):
        nc.optimize(nc.Problem(function, UNIT, objectives=2, on_error="skip"), SMALL)


def raises_near_zero(X):
    if (np.atleast_2d(X)[:, 0] < 0.002).any():
        raise ZeroDivisionError("too near")
    return zdt1(X) if X.ndim == 2 else zdt1(X[None])[0]


def nan_near_zero(X):
    F = zdt1(np.atleast_2d(X))
    return np.where(F[:, :1] < 0.002, np.nan, F).reshape(*X.shape[:-1], 2)


@pytest.mark.parametrize("function", [raises_near_zero, nan_near_zero])
@pytest.mark.parametrize(("batch", "jobs"), [(True, 1), (False, 1), (False, 2)])
def test_a_failing_candidate_is_named_or_skipped(function, batch, jobs):
    with pytest.raises(nc.EvaluationError, match=r"(too near|NaN).* for candidate \[") as caught:
        nc.optimize(
            nc.Problem(function, UNIT, objectives=2, batch=batch), SMALL, seed=1, n_jobs=jobs
        )
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.candidate[0] < 0.002
    assert (len(error.result.population), error.result.stop_reason) == (20, "error")

    problem = nc.Problem(function, UNIT, objectives=2, batch=batch, on_error="skip")
    result = nc.optimize(problem, SMALL, generations=20, seed=1, n_jobs=jobs)
    assert result.failures > 0
    assert result.population.X[:, 0].min() >= 0.002
    assert np.array_equal(result.F, zdt1(result.X))


@pytest.mark.parametrize("batch", [True, False])
def test_a_function_cannot_harm_the_population(batch):
    output = np.empty((20, 2) if batch else 2)

    def careless(X):
        output[...] = zdt1(np.atleast_2d(X)).reshape(output.shape)
        X[...] = -1
        return output

    result = nc.optimize(
        nc.Problem(careless, UNIT, objectives=2, batch=batch), SMALL, generations=9, seed=1
    )
    assert_same(result, nc.optimize(zdt1_problem(), SMALL, generations=9, seed=1))


def test_a_seed_decides_the_run_on_any_number_of_workers():
    before = pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002
    options = {"generations": 5, "seed": 3}
    alone, shared = (nc.optimize(zdt1_problem(), SMALL, n_jobs=j, **options) for j in (1, 2))
    assert_same(alone, shared)
    runs = [nc.replicate(zdt1_problem(), SMALL, runs=3, n_jobs=j, **options) for j in (1, 2)]
    for one, other in zip(*runs, strict=True):
        assert_same(one, other)
    assert len({run.F.tobytes() for run in runs[0]}) == 3
    assert_same(runs[0][2], nc.optimize(zdt1_problem(), SMALL, generations=5, seed=runs[0][2].seed))
    assert pickle.dumps((random.getstate(), np.random.get_state())) == before  # noqa: NPY002


def test_the_merged_front_of_replications():
    runs = nc.replicate(zdt1_problem(), SMALL, runs=4, generations=5, seed=1)
    F, front = np.vstack([run.F for run in runs]), runs.front()
    assert front.F.tolist() == np.unique(F[np.equal(oracles.ranks(F), 0)], axis=0).tolist()
    assert np.array_equal(zdt1(front.X), front.F)
    assert front.evaluations == 4 * 6 * 20


class Heavy:
    """Notes each time that it is unpacked in a worker."""

    def __init__(self, log):
        self.log = log

    def __setstate__(self, state):
        vars(self).update(state)
        with self.log.open("a") as file:
            file.write("x")

    def __call__(self, x):
        return zdt1(x[None])[0]


def test_workers_are_sent_the_function_once(tmp_path):
    problem = nc.Problem(Heavy(tmp_path / "log"), UNIT, objectives=2, batch=False)
    nc.optimize(problem, SMALL, generations=8, seed=1, n_jobs=2)
    assert len((tmp_path / "log").read_text()) in (1, 2)


def test_ask_and_tell_is_the_same_run():
    run = nc.Optimizer(nc.Problem(None, UNIT, objectives=2), SMALL, generations=6, seed=1)
    with pytest.raises(nc.InputError, match="from ask"):
        run.tell(np.zeros((20, 2)))
    while not run.done:
        X = run.ask()
        with pytest.raises(nc.InputError, match="shape"):
            run.tell(np.zeros((3, 2)))
        assert np.array_equal(run.ask(), X)
        run.tell(zdt1(X))
    assert_same(run.result(), nc.optimize(zdt1_problem(), SMALL, generations=6, seed=1))


def test_a_warm_start_keeps_what_was_found():
    first = nc.optimize(zdt1_problem(), SMALL, generations=60, seed=1)
    again = nc.optimize(
        zdt1_problem(), nc.NSGA2(pop_size=30), generations=0, initial=first.X, seed=2
    )
    assert set(map(tuple, first.X)) < set(map(tuple, again.population.X))
    with pytest.raises(nc.InputError, match=r"initial must have shape \(n, 6\)"):
        nc.optimize(zdt1_problem(), initial=np.zeros((2, 5)))


def test_the_cache_spares_evaluations_and_changes_nothing_else():
    seen = []

    def counted(X):
        seen.extend(map(tuple, X))
        return np.column_stack((X.sum(axis=1), -X[:, :4].sum(axis=1)))

    problem = nc.Problem(counted, nc.Binary(8), objectives=2)
    cached = nc.optimize(problem, SMALL, generations=30, seed=1, cache=True)
    assert len(seen) == len(set(seen)) == cached.evaluations < 31 * 20
    assert np.array_equal(cached.X, nc.optimize(problem, SMALL, generations=30, seed=1).X)


def test_a_callback_can_stop_the_run():
    result = nc.optimize(zdt1_problem(), SMALL, callback=lambda run: run.generations == 4)
    assert (result.stop_reason, result.generations) == ("callback", 4)


def test_ctrl_c_keeps_the_front():
    def interrupt(run):
        if run.generations == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        nc.optimize(zdt1_problem(), SMALL, callback=interrupt, seed=1)
    assert np.array_equal(
        caught.value.result.F, nc.optimize(zdt1_problem(), SMALL, generations=3, seed=1).F
    )


def test_a_run_stalls_only_once_it_has_converged():
    result = nc.optimize(zdt1_problem(30), generations=5000, stall=30, seed=1)
    assert result.stop_reason == "stalled"
    assert result.generations < 1000
    assert zdt1_gap(result) < 0.002


def test_history_is_a_few_numbers_for_each_generation():
    result = nc.optimize(
        zdt1_problem(), nc.NSGA2(pop_size=4), generations=10_000, history=True, seed=1
    )
    assert result.history["generation"].tolist() == list(range(10_001))
    assert len(pickle.dumps(result)) < 60 * 10_001


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nc.Real(1, 0), "low at position 0: 1.0 is above high"),
        (lambda: nc.Real([0, 0], [1, 1, 1]), "agree on one length"),
        (lambda: nc.Real(0, np.inf), "not finite"),
        (lambda: nc.Integer(0, 2.5), "not an integer"),
        (lambda: nc.Choice("abc"), "must be a list"),
        (lambda: nc.Problem(zdt1, [UNIT], objectives=2), "variables must be"),
        (lambda: nc.Problem(zdt1, UNIT, objectives={"a": "minimum"}), "unknown sense"),
        (lambda: nc.NSGA2(pop_size=0), "pop_size must be"),
        (lambda: nc.NSGA2(selection="tornament"), "did you mean 'tournament'"),
        (lambda: nc.optimize(zdt1_problem(), nc.NSGA2), "algorithm must be"),
        (lambda: nc.optimize(zdt1_problem(), generations=-1), "generations must be at least 0"),
        (lambda: nc.optimize(zdt1_problem(), seconds=np.nan), "seconds must be a finite number"),
        (lambda: nc.optimize(zdt1_problem(), seed=-1), "seed must be"),
        (lambda: nc.optimize(zdt1_problem(), preset="paper"), "for a model's instance"),
        (lambda: nc.optimize(zdt1), "problem must be"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(nc.InputError, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: nc.NSGA2(popsize=3),
        lambda: nc.optimize(zdt1_problem(), generation=3),
        lambda: nc.replicate(zdt1_problem(), runs=2, generation=3),
    ],
)
def test_a_misspelt_option_is_an_error(call):
    with pytest.raises(TypeError, match="unexpected keyword"):
        call()


def test_importing_loads_nothing_heavy():
    code = "import sys, nsga_core; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numpy" in loaded
    assert not loaded & {"joblib", "scipy", "matplotlib", "pandas", "rich", "typer", "msgspec"}
