import moocore
import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import nsga_core as nc
from nsga_core._core import surrogates
from tests.search.problems import assert_same, line_problem, zdt1, zdt1_gap, zdt1_problem


def on_a_circle(X):
    """The front is the quarter circle of radius 0.8, with the third variable at 0.3."""
    return X[:, :2] + (X[:, 2:] - 0.3) ** 2, X[:, 0] - 0.9, (X[:, :2] ** 2).sum(axis=1) - 0.64


def circle(**options):
    variables = nc.Real(0, 1, size=3)
    return nc.Problem(on_a_circle, variables, objectives=2, constraints=1, equalities=1, **options)


def dtlz2(m):
    def function(X):
        angles, radius = X[:, : m - 1] * np.pi / 2, 1 + ((X[:, m - 1 :] - 0.5) ** 2).sum(axis=1)
        cosines = np.cumprod(np.column_stack((radius, np.cos(angles))), axis=1)
        return cosines * np.column_stack((np.sin(angles), np.ones(len(X))))

    return nc.Problem(function, nc.Real(0, 1, size=m + 5), objectives=m)


def mixed():
    def function(x):
        cost = x["rate"] + x["n"] + x["on"].sum(axis=1) + x["items"].sum(axis=1) + x["mix"][:, 0]
        gain = 1 / (x["rate"] * x["n"]) + np.abs(np.diff(x["order"])).sum(axis=1)
        return np.column_stack((cost, gain + (x["kind"] == "a"))), 2 - x["on"].sum(axis=1)

    variables = {
        "rate": nc.Real(1e-3, 10, log=True),
        "n": nc.Integer(2, 20, step=2),
        "on": nc.Binary(4),
        "kind": nc.Choice(["a", "b"]),
        "order": nc.Permutation(5),
        "items": nc.Subset(9, 3),
        "mix": nc.Shares(3),
    }
    return nc.Problem(function, variables, objectives=2, constraints=1)


def test_the_result_is_the_best_of_all_evaluations():
    result = nc.optimize(zdt1_problem(), nc.Auto(points=12), evaluations=2000, record=True, seed=1)
    everything = result.record.F
    assert result.F.shape == (12, 2) and result.evaluations == len(everything) == 2000
    assert nc.is_nondominated(np.vstack((result.F, everything)))[:12].all()
    assert np.array_equal(zdt1(result.X), result.F) and (np.diff(result.F[:, 0]) > 0).all()
    best = everything[nc.hypervolume_subset(everything, 12, ref=[1, 1])]
    assert moocore.hypervolume(result.F, [1, 1]) > 0.98 * moocore.hypervolume(best, [1, 1])


def test_the_archive_stays_bounded():
    run = nc.Optimizer(zdt1_problem(2), nc.Auto(), evaluations=20_000, seed=1)
    while not run.done:
        run.step()
        assert len(run._run.evolution.state.archive) <= 3100
    assert zdt1_gap(run.result()) < 1e-4


def test_a_curved_equality_gets_a_whole_front():
    result = nc.optimize(circle(), nc.Auto(), evaluations=5000, seed=1)
    assert result.feasible.all() and len(result) == 100
    assert np.linalg.norm(result.F, axis=1) == pytest.approx(0.8, abs=0.02)
    assert np.diff(np.arctan2(*result.F.T)).max() < 0.3


def test_many_objectives_converge():
    result = nc.optimize(dtlz2(7), nc.Auto(), evaluations=5000, seed=1)
    assert np.linalg.norm(result.F, axis=1).mean() < 1.05 and (result.F.max(axis=0) > 0.8).all()


def test_a_small_budget_reaches_the_front():
    result = nc.optimize(zdt1_problem(5), nc.Auto(), evaluations=150, seed=1)
    assert zdt1_gap(result) < 0.02 and "radial-basis" in result.choices["offspring"]


def test_line_steps_do_not_stall_hundreds_of_variables():
    plain = nc.NSGA2(crossover=nc.operators.SBX(), mutation=nc.operators.Polynomial())
    gaps = [
        zdt1_gap(nc.optimize(zdt1_problem(200), x, generations=80, seed=1)) for x in (None, plain)
    ]
    assert gaps[0] < 1.1 * gaps[1]


@pytest.mark.parametrize(
    ("problem", "evaluations"), [(circle, 1500), (line_problem, 120), (mixed, 4000)]
)
@pytest.mark.parametrize("cache", [False, True])
def test_a_checkpoint_resumes_to_the_same_result(problem, evaluations, cache, tmp_path):
    options = {"evaluations": evaluations, "seed": 1, "cache": cache, "history": True}
    whole = nc.optimize(problem(), nc.Auto(), **options)
    options["checkpoint"] = tmp_path / "run.npz"
    for stop in (3, 9):
        nc.optimize(
            problem(), nc.Auto(), callback=lambda run, g=stop: run.generations >= g, **options
        )
    assert_same(nc.optimize(problem(), nc.Auto(), **options), whole)
    assert whole.feasible.all()


def test_ask_and_tell_give_the_same_run():
    run = nc.Optimizer(circle(), nc.Auto(), evaluations=1200, seed=1)
    while not run.done:
        run.tell(*on_a_circle(run.ask()))
        assert len(run.result())
    assert_same(run.result(), nc.optimize(circle(), nc.Auto(), evaluations=1200, seed=1))


def test_choices_are_said_and_saved_and_given_options_kept(tmp_path):
    auto = nc.Auto(pop_size=16, crossover={"on": nc.operators.UniformMask()})
    result = nc.optimize(mixed(), auto, generations=3, seed=1)
    assert result.evaluations == 64 and result.choices["population"] == "16"
    result.save(tmp_path / "result.npz")
    stored = nc.load(tmp_path / "result.npz")
    assert stored.choices == result.choices
    np.testing.assert_equal(stored.X, result.X)
    assert nc.optimize(mixed(), generations=1).choices == {}


@pytest.mark.parametrize("evaluations", [1, 13, 200, 1500])
@pytest.mark.parametrize("m", [1, 2, 3, 5])
def test_failures_infinities_and_constant_objectives(m, evaluations):
    def awkward(X):
        F = np.column_stack([X[:, 0], 1e300 * (1 - X[:, 0]), np.ones(len(X)), *X.T[1:3]])[:, :m]
        F[X[:, 1] > 0.8, -1], F[X[:, 2] > 0.9, 0] = np.inf, np.nan
        return F, np.column_stack((X[:, 1] - 0.9, np.where(X[:, 2] < 0.1, np.inf, -1)))

    problem = nc.Problem(
        awkward, nc.Real(0, 1, size=3), objectives=m, constraints=2, on_error="skip"
    )
    result = nc.optimize(problem, nc.Auto(points=7), evaluations=evaluations, seed=2)
    assert 1 <= len(result) <= 7 and nc.is_nondominated(result.F).all()
    assert result.feasible.all() or evaluations == 1


def test_a_warm_start_is_never_lost():
    first = nc.optimize(line_problem(), generations=20, seed=1)
    for evaluations in (30, 1200):
        more = nc.optimize(
            line_problem(), nc.Auto(), initial=first, evaluations=evaluations, seed=1
        )
        assert more.feasible.all()
        assert moocore.hypervolume(more.F, [1, 1]) >= moocore.hypervolume(first.F, [1, 1]) - 1e-3


def test_a_model_keeps_its_own_breeding():
    instance = nc.models.generate("closed-loop", paper=1, seed=1)
    result = nc.optimize(instance, nc.Auto(points=5), generations=2, seed=1)
    assert len(result) == 5 and all(instance.check(result.plan(row)).ok for row in range(5))


@pytest.mark.parametrize("name", ["auto", "SMS-EMOA", "MOEA/D", "spea2"])
def test_settings_name_the_algorithms(name):
    result = nc.optimize(zdt1_problem(), settings={"algorithm": name, "generations": 2}, seed=1)
    assert (
        result._origin["settings"]["algorithm"].lower() == name.translate({45: "", 47: ""}).lower()
    )


def test_the_models_agree_with_scipy_and_with_a_plane():
    rng = np.random.default_rng(1)
    points, wanted, slopes = rng.random((40, 3)), rng.random((9, 3)), rng.normal(size=(2, 3))
    values = np.sin(3 * points[:, :2])
    expected = RBFInterpolator(points, values, kernel="cubic")(wanted)
    assert surrogates.interpolate(points, values, wanted) == pytest.approx(expected, abs=1e-5)
    values = (points - 0.5) @ slopes.T
    fitted = surrogates.fit_slopes(points, values)
    assert fitted == pytest.approx(slopes, abs=1e-5)
    for neighbours in (1, 12):
        moved = wanted.copy()
        surrogates.move_to_zero(points, values, fitted, neighbours, np.ones(3, np.uint8), moved)
        assert (moved - 0.5) @ slopes.T == pytest.approx(0, abs=1e-5)


def test_the_model_goes_on_learning_after_a_warm_start():
    first = nc.optimize(line_problem(), generations=5, seed=1)
    run = nc.Optimizer(line_problem(), nc.Auto(), initial=first, evaluations=40, seed=1)
    while not run.done:
        run.step()
    assert run._run.evolution.context.memory["screening"].shape == (40, 5)


def test_moead_returns_each_point_once():
    F = nc.optimize(zdt1_problem(), nc.MOEAD(), generations=20, seed=1).F
    assert len(np.unique(F, axis=0)) == len(F) > 10


def test_a_study_compares_auto_on_new_kinds_of_variable(tmp_path):
    linear = nc.LinearConstraints([1, 0, 0], high=0.5)
    problem = nc.Problem(zdt1, nc.Shares(3), objectives=2, linear=linear)
    algorithms = [{"algorithm": "Auto", "points": 10}, {"algorithm": "SPEA2"}]
    study = {"runs": 2, "evaluations": 200, "instances": [{"problem": problem}]}
    result = nc.run_study(study | {"algorithms": algorithms}, tmp_path, n_jobs=2)
    assert len(result.runs) == 4 and not result.failures
