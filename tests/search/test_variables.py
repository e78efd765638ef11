import itertools
import math

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog, minimize

import nsga_core as nc
from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace

ALGORITHMS = [nc.NSGA2(pop_size=20), nc.Auto()]


def evaluated(variables, algorithm=ALGORITHMS[0], evaluations=600, **options):
    """Every candidate of a run that pulls the values up and down."""

    def function(X):
        values = np.column_stack(list(X.values()) if isinstance(X, dict) else [X]).astype(float)
        return np.column_stack((values[:, ::2].sum(axis=1), -values[:, -1] - values[:, 0]))

    problem = nc.Problem(function, variables, objectives=2, **options)
    return nc.optimize(problem, algorithm, evaluations=evaluations, record=True, seed=1).record.X


def test_a_log_scale_gives_every_decade_the_same_attention():
    problem = nc.Problem(None, nc.Real(1e-6, 1, log=True), objectives=1)
    X = nc.Optimizer(problem, nc.NSGA2(pop_size=3000), seed=1).ask()
    assert np.histogram(np.log10(X), 6, (-6, 0))[0] == pytest.approx([500] * 6, abs=80)
    X = evaluated(nc.Real(1e-6, 0.7, log=True, size=2))
    assert (X.min(), X.max()) == (1e-6, 0.7)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("variable", "values"),
    [
        (nc.Real(0.1, 0.75, step=0.1), [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]),
        (nc.Real(0, 0.3, step=0.1), [0, 0.1, 0.2, 0.3]),
        (nc.Real(0, 1, step=1 / 3), [0, 1 / 3, 2 / 3, 1]),
        (nc.Integer(-4, 12, step=5), [-4, 1, 6, 11]),
        (nc.Integer(1, 9, log=True), list(range(1, 10))),
    ],
)
def test_a_small_space_is_evaluated_once(variable, values, algorithm):
    assert sorted(evaluated(variable, algorithm)[:, 0].tolist()) == values


@pytest.mark.parametrize(
    ("variable", "X"),
    [
        (nc.Real(1e-9, 1e9, log=True, size=3), [[0.001, 3.7e8, 1e-9]]),
        (nc.Real(0, 1, size=2, step=[0.05, 0.25]), [[0.35, 0.75]]),
        (nc.Integer(1, 10**6, log=True), [[999_999]]),
        (nc.Subset(9, 3), [[0, 4, 8]]),
        (nc.Shares(3), [[0.5, 0.25, 0.25]]),
    ],
)
def test_given_values_come_back_as_they_were(variable, X, tmp_path):
    problem = nc.Problem(lambda X: X[:, 0], variable, objectives=1)
    result = nc.optimize(problem, nc.NSGA2(pop_size=1), initial=X, generations=0)
    result.save(tmp_path / "result.npz")
    assert result.X.tolist() == nc.load(tmp_path / "result.npz").X.tolist() == X


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("n", "k"), [(7, 3), (5, 5), (6, 1)])
def test_subsets_are_subsets(n, k, algorithm):
    found = {tuple(row) for row in evaluated(nc.Subset(n, k), algorithm).tolist()}
    assert found == set(itertools.combinations(range(n), k))


def test_the_best_subset_is_found():
    costs = np.random.default_rng(1).random(60)
    problem = nc.Problem(lambda X: costs[X].sum(axis=1), nc.Subset(60, 8), objectives=1)
    result = nc.optimize(problem, generations=60, seed=1)
    assert result.X[0].tolist() == sorted(np.argsort(costs)[:8])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("size", [1, 2, 6])
def test_shares_sum_to_one(size, algorithm):
    X = evaluated(nc.Shares(size), algorithm)
    assert X.min() >= 0 and X.max() == 1 and X.sum(axis=1) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_every_candidate_meets_random_linear_constraints(seed):
    rng = np.random.default_rng(seed)
    size, rows = rng.integers(4, 15), rng.integers(2, 9)
    high = 10.0 ** rng.integers(-2, 4, size)
    A = rng.normal(size=(rows, size)) * (rng.random((rows, size)) < 0.7) / high
    inside = A @ (rng.random(size) * high)
    is_equal = np.arange(rows) < seed % 3
    upper = inside + np.where(is_equal, 0, rng.random(rows) / 10)
    linear = nc.LinearConstraints(A, low=np.where(is_equal, inside, -np.inf), high=upper)
    X = evaluated(nc.Real(0, high), ALGORITHMS[seed % 2], 1100, linear=linear)
    assert len(X) == 1100 and (X >= 0).all() and (high >= X).all()
    assert (upper >= X @ A.T)[:, ~is_equal].all()
    assert (X @ A.T - inside)[:, is_equal] == pytest.approx(0, abs=1e-10)


def test_a_linear_programme_is_solved():
    rng = np.random.default_rng(1)
    A, cost = rng.random((4, 6)), -rng.random(6)
    linear = LinearConstraint(A, ub=1)
    problem = nc.Problem(lambda X: X @ cost, nc.Real(0, 1, size=6), objectives=1, linear=linear)
    best = linprog(cost, A, np.ones(4), bounds=(0, 1)).fun
    assert nc.optimize(problem, generations=80, seed=1).F[0, 0] == pytest.approx(best, rel=1e-3)


def test_a_point_moves_to_the_nearest_that_meets_the_equalities():
    rng = np.random.default_rng(2)
    A, start = rng.random((2, 7)), rng.random((1, 7))
    linear = nc.LinearConstraints(A, low=0.5, high=0.5)
    region = nc.Problem(None, nc.Real(0, 1, size=7), objectives=1, linear=linear)._definition.region
    moved = start.copy()
    assert region.repairer().repair(Workspace(), Random([1, 2, 3, 4]), moved).all()
    nearest = minimize(
        lambda x: ((x - start[0]) ** 2).sum(),
        start[0],
        bounds=[(0, 1)] * 7,
        constraints=LinearConstraint(A, 0.5, 0.5),
        tol=1e-12,
    )
    assert moved[0] == pytest.approx(nearest.x, abs=1e-5)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_linear_constraints_hold_whole_numbers_steps_and_shares(algorithm):
    variables = {
        "open": nc.Binary(4),
        "flow": nc.Real(0, 10, size=4),
        "crew": nc.Integer(2, 20, step=3),
        "mix": nc.Shares(3),
    }
    linear = [
        nc.LinearConstraints({"open": -10 * np.eye(4), "flow": np.eye(4)}, high=0),
        nc.LinearConstraints({"open": np.ones(4)}, low=2, high=2),
        nc.LinearConstraints({"flow": np.ones(4), "crew": -1}, low=0, high=0),
        nc.LinearConstraints({"mix": [1, 0, 0]}, high=0.2),
    ]
    X = evaluated(variables, algorithm, linear=linear)
    assert (X["open"].sum(axis=1) == 2).all() and len(np.unique(X["open"], axis=0)) == 6
    assert (X["flow"] <= 10 * X["open"] + 1e-9).all() and (X["mix"][:, 0] <= 0.2 + 1e-9).all()
    assert X["flow"].sum(axis=1) == pytest.approx(X["crew"]) and len(set(X["crew"])) > 3
    assert X["mix"].sum(axis=1) == pytest.approx(1, abs=1e-12)


def test_an_assignment_matrix_and_a_users_repair():
    A = np.vstack((np.kron(np.eye(5), np.ones(5)), np.kron(np.ones(5), np.eye(5))))
    linear = nc.LinearConstraints(A, low=1, high=1)
    X = evaluated(nc.Binary(25), evaluations=100, linear=linear, repair=lambda X: X | (X[:, ::-1]))
    assert (X @ A.T == 1).all() and len(np.unique(X, axis=0)) > 20


def test_known_values_outside_the_region_are_not_trusted():
    linear = nc.LinearConstraints([1, 1], low=1)
    problem = nc.Problem(lambda X: X, nc.Real(0, 1, size=2), objectives=2, linear=linear)
    result = nc.optimize(problem, initial=([[0, 0]], [[0, 0]]), generations=1, seed=1)
    assert (result.X.sum(axis=1) >= 1).all()


def constrained(A, variables=None, **limits):
    linear = nc.LinearConstraints(A, **limits)
    return nc.Problem(None, variables or nc.Real(0, 1, size=2), objectives=1, linear=linear)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: nc.Real(0, 1, log=True), "low at position 0: 0.0 is not above zero"),
        (lambda: nc.Real(1, 2, log=True, step=1), "not both"),
        (lambda: nc.Real(0, 1, step=0), "step at position 0"),
        (lambda: nc.Integer(0, 9, step=1.5), "not an integer"),
        (lambda: nc.Subset(3, 4), "k must"),
        (lambda: evaluated(nc.Real(0, 1, step=0.5), repair=lambda X: X * 0 + 0.2), "of steps"),
        (lambda: evaluated(nc.Subset(5, 2), repair=lambda X: X * 0), "repeats a number"),
        (lambda: evaluated(nc.Shares(2), repair=lambda X: X / 2), "sum to 0.5"),
        (lambda: constrained([1, 1, 1], high=1), "must have 2 columns"),
        (lambda: constrained([1, 1]), "needs a limit"),
        (lambda: constrained([1, np.nan], high=1), "not finite"),
        (lambda: constrained([1, 1], low=3), "row 0 .* cannot be met"),
        (lambda: constrained([[1, 1], [1, 1]], low=[1, 0], high=[2, 0.5]), "contradict"),
        (lambda: constrained([2, 2], nc.Binary(2), low=1, high=1), "in integers"),
        (lambda: constrained([1, 1], nc.Permutation(2), high=1), "a Permutation"),
        (lambda: constrained({"y": [1]}, {"x": nc.Real(0, 1)}, high=1), "'y'"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(nc.InputError, match=message):
        make()


def test_powers_of_a_choice_among_whole_numbers_are_those_of_python():
    options = [-3, 2, 30]
    X = nc.Optimizer(nc.Problem(None, nc.Choice(options), objectives=1), seed=1).ask()
    x = np.sort(X[:, 0])
    assert (10**x).tolist() == pytest.approx([10**n for n in options])
    assert ((x + 1) ** -1).tolist() == pytest.approx([(n + 1) ** -1 for n in options])
    assert [10**n for n in x] == [10**n for n in options]
    assert (x**2).tolist() == [9, 4, 900] and np.sqrt(abs(x)).dtype == float


def test_a_fixed_charge_leaves_the_choice_to_close():
    linear = nc.LinearConstraints({"open": -10 * np.eye(3), "flow": np.eye(3)}, high=0)
    X = evaluated({"open": nc.Binary(3), "flow": nc.Real(0, 10, size=3)}, linear=linear)
    assert len(np.unique(X["open"], axis=0)) == 8 and (X["flow"][~X["open"]] < 1e-9).all()


def test_a_function_need_not_be_defined_on_the_bound_of_a_log_scale():
    variable = nc.Real(1e-3, 1, log=True)
    problem = nc.Problem(lambda x: math.log(1 - x[0]), variable, objectives=1, batch=False)
    assert 1 - 1e-9 < nc.optimize(problem, generations=10, seed=1).X[0, 0] < 1
