import moocore
import numpy as np
import pytest
from pymoo.core import variable as pymoo_variable
from pymoo.core.problem import ElementwiseProblem
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

import nsga_core as nc
from nsga_core import operators as op
from nsga_core._core import niching
from nsga_core.search.algorithms import lattice
from nsga_core.search.population import Standing
from tests.search.problems import line_problem, zdt1, zdt1_gap, zdt1_problem
from tests.search.test_variation import context

KINDS = [
    nc.NSGA2,
    nc.NRGA,
    nc.NSGA3,
    nc.Auto,
    nc.SMSEMOA,
    nc.MOEAD,
    nc.SPEA2,
    nc.RNSGA2,
    nc.WeightedSum,
    nc.GoalProgramming,
    nc.GoalAttainment,
]


@pytest.mark.parametrize(
    "algorithm",
    [
        *(kind(pop_size=30) for kind in KINDS),
        nc.NSGA2(crowding="classic"),
        nc.NSGA2(crossover=op.DifferentialEvolution(rate=0.3)),
        nc.MOEAD(crossover=op.DifferentialEvolution()),
        nc.MOEAD(decomposition="pbi", pop_size=30),
        nc.NSGA2(crossover_rate=op.AdaptiveRate()),
        nc.NSGA2(selection="roulette", crossover=[op.SBX(), op.UniformMask(), op.Arithmetic()]),
        nc.NSGA2(offspring="shares", crossover_rate=0.8, mutation_rate=0.3),
    ],
    ids=repr,
)
def test_every_algorithm_converges(algorithm):
    result = nc.optimize(zdt1_problem(4), algorithm, generations=400, seed=1)
    assert zdt1_gap(result) < 0.01
    assert nc.is_nondominated(result.F).all()
    assert len(result) >= 5


@pytest.mark.parametrize("kind", KINDS)
def test_every_algorithm_copes_with_constraints_failures_and_little_budget(kind):
    assert nc.optimize(line_problem(), kind(pop_size=20), generations=60, seed=1).feasible.all()

    def awkward(X):
        return np.where(X[:, 1:2] > 0.8, np.nan, np.where(X[:, 2:] > 0.7, [np.inf, 0], zdt1(X)))

    problem = nc.Problem(awkward, nc.Real(0, 1, size=3), objectives=2, on_error="skip")
    for budget in (1, 7, 600):
        result = nc.optimize(problem, kind(pop_size=5), evaluations=budget, seed=1)
        assert result.evaluations == budget
        assert len(result)
        assert not np.isnan(result.F).any()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("preset", ["default", "paper"])
def test_every_algorithm_runs_on_a_model(kind, preset):
    instance = nc.models.generate("waste-routing", paper=3, seed=1)
    result = nc.optimize(instance, kind(), preset=preset, generations=12, seed=1)
    assert all(instance.check(result.plan(row)).ok for row in range(len(result)))
    assert len(result)


def circle_problem(sign):
    """A quarter of the unit circle, which is concave for sign 1 and convex for -1."""

    def function(X):
        return sign * np.column_stack((np.cos(X[:, 0]), np.sin(X[:, 0]))) * [1, 1000]

    return nc.Problem(function, nc.Real(0, np.pi / 2), objectives=2)


@pytest.mark.parametrize("kind", [nc.WeightedSum, nc.GoalProgramming])
def test_sums_find_the_tangent_point_whatever_the_scale(kind):
    result = nc.optimize(circle_problem(-1), kind(weights=[[1, 2]]), generations=90, seed=1)
    assert result.X.ravel() == pytest.approx([0, np.arctan(2), np.pi / 2], abs=0.01)


def test_only_goal_attainment_reaches_a_concave_front():
    options = {"generations": 90, "seed": 1}
    attained = nc.optimize(circle_problem(1), nc.GoalAttainment(weights=[[1, 2]]), **options)
    assert attained.X[1, 0] == pytest.approx(np.arctan(1 / 2), abs=0.01)  # where cos = 2 sin
    assert len(nc.optimize(circle_problem(1), nc.WeightedSum(weights=[[1, 2]]), **options)) == 2


def test_rnsga2_gathers_at_reference_points_in_the_users_signs():
    problem = nc.Problem(
        lambda X: zdt1(X) * [1, -1], nc.Real(0, 1, size=4), objectives={"a": "min", "b": "max"}
    )
    algorithm = nc.RNSGA2(pop_size=30, reference_points=[[0.09, -0.7], [0.81, -0.1]], epsilon=0.002)
    first = nc.optimize(problem, algorithm, generations=150, seed=1).F[:, 0]
    near = np.abs(first[:, None] - [0.09, 0.81]) < 0.05
    assert near.any(axis=1).all()
    assert near.sum(axis=0).min() > 10


def test_preference_and_clearing_match_their_definitions():
    rng, lent = np.random.default_rng(0), context()
    points, references, place = rng.random((60, 3)), rng.random((3, 3)), np.empty(60)
    niching.preference(lent.workspace, lent.random, points, references, 0.3, place)
    distances = np.linalg.norm(points - references[:, None], axis=2)
    assert (place % 60).tolist() == distances.argsort(1).argsort(1).min(0).tolist()
    close = np.abs(points[:, None] - points).sum(axis=2) < 0.3
    kept = place < 60
    assert (close[kept][:, kept].sum(axis=1) == 1).all()
    assert close[~kept][:, kept].any(axis=1).all()


@pytest.mark.parametrize(("m", "steps"), [(2, 9), (3, 12), (5, 6)])
def test_the_lattice_is_that_of_das_and_dennis(m, steps):
    theirs = get_reference_directions("das-dennis", m, n_partitions=steps)
    assert sorted(lattice(m, len(theirs)).round(9).tolist()) == sorted(theirs.round(9).tolist())


def test_nsga3_puts_a_point_on_each_direction_of_a_scaled_front():
    dtlz2, scale = get_problem("dtlz2", n_var=7, n_obj=3), np.array([1, 10, 100])
    problem = nc.Problem(lambda X: dtlz2.evaluate(X) * scale, nc.Real(0, 1, size=7), objectives=3)
    F = nc.optimize(problem, nc.NSGA3(pop_size=28), generations=300, seed=1).F / scale
    targets = lattice(3, 28) / np.linalg.norm(lattice(3, 28), axis=1, keepdims=True)
    assert np.linalg.norm(F - targets[:, None], axis=2).min(axis=1).max() < 0.03


def test_the_adaptive_rate_favours_the_rate_with_even_fronts_but_keeps_a_floor():
    adaptive, lent = op.AdaptiveRate(rates=[0.2, 0.9], epoch=2, floor=0.2), context()
    rate, drawn = 0.2, []
    for _ in range(400):
        x = np.linspace(0, 1, 9) ** (1.1 if rate == 0.9 else 4)
        standing = Standing(
            np.zeros(9, np.int32), np.zeros(9), np.column_stack((x, 1000 * (1 - x)))
        )
        drawn.append(rate := adaptive._next(standing, lent))
    assert drawn[0::2] == drawn[1::2]
    assert 0.03 < drawn.count(0.2) / 400 < 0.2
    assert lent.memory["rate_weights"].min() >= 0.1


def test_fixed_shares_make_the_papers_number_of_children():
    algorithm = nc.NSGA2(pop_size=25, offspring="shares", crossover_rate=0.7, mutation_rate=0.3)
    result = nc.optimize(zdt1_problem(), algorithm, generations=1, seed=1)
    assert result.evaluations == 25 + 2 * 9 + 8


def test_operators_written_in_python():
    def blend(a, b, rng):
        return np.minimum(a, b), np.maximum(a, b)

    def shrink(X, rng):
        return X * rng.uniform(0.5, 1, X.shape)

    def best_only(rank, score, count, rng):
        return rng.choice(np.flatnonzero(rank == 0), count)

    problem = nc.Problem(
        lambda X: X["a"].sum(axis=1), {"a": nc.Real(0, 1, size=3), "b": nc.Binary()}, objectives=1
    )
    algorithm = nc.NSGA2(crossover=blend, mutation={"a": shrink}, selection=best_only)
    assert 0 < nc.optimize(problem, algorithm, generations=60, seed=1).F[0, 0] < 1e-9


@pytest.mark.parametrize(
    ("variable", "options", "message"),
    [
        (nc.Permutation(4), {"crossover": op.SBX()}, "cannot be used on Permutation"),
        (nc.Real([0, 0], [1, 2]), {"mutation": op.Swap()}, "bounds must then be the same"),
        (nc.Real(0, 1, size=5), {"mutation": op.RowFlip(columns=2)}, "do not fill rows of 2"),
        (nc.Binary(4), {"mutation": op.UniformMask()}, "mutation must be"),
        (nc.Binary(4), {"crossover": op.UniformMask}, "crossover must be"),
        (nc.Binary(4), {"mutation": {"x": op.BitFlip()}}, "unknown variable 'x'"),
        (nc.Permutation(9), {"mutation": lambda X, rng: X * 0}, "no permutation"),
        (nc.Real(0, 1), {"mutation": lambda X, rng: X[1:]}, "rows, but"),
        (nc.Real(0, 1), {"selection": lambda rank, score, n, rng: [100] * n}, "outside 0 to 99"),
    ],
)
def test_unfit_operators_are_refused(variable, options, message):
    with pytest.raises(nc.InputError, match=message):
        nc.optimize(nc.Problem(lambda X: X[:, 0], variable, objectives=1), nc.NSGA2(**options))


@pytest.mark.parametrize(
    ("name", "options"),
    [("zdt3", {}), ("dtlz2", {}), ("wfg4", {"n_var": 8, "n_obj": 2}), ("bnh", {}), ("tnk", {})],
)
def test_pymoo_problems_run_as_they_are(name, options):
    problem = get_problem(name, **options)
    result = nc.optimize(problem, generations=150, seed=1)
    F, G = problem.evaluate(result.X, return_values_of=["F", "G"])
    assert pytest.approx(F) == result.F
    assert (G <= 0).all()
    if name != "tnk":  # whose reference front pymoo would download
        front = problem.pareto_front()
        scale = np.ptp(front, axis=0)
        assert moocore.igd_plus(F / scale, ref=front / scale) < 0.05


def test_pymoo_problems_with_mixed_variables():
    class Mixed(ElementwiseProblem):
        def __init__(self):
            variables = {
                "x": pymoo_variable.Real(bounds=(0, 1)),
                "n": pymoo_variable.Integer(bounds=(0, 5)),
                "on": pymoo_variable.Binary(),
                "c": pymoo_variable.Choice(options=["a", "b"]),
            }
            super().__init__(vars=variables, n_obj=1, n_eq_constr=1)

        def _evaluate(self, X, out, *args, **kwargs):
            out["F"] = X["x"] + X["on"] + (X["c"] == "a")
            out["H"] = X["n"] - 3

    X = nc.optimize(Mixed(), nc.NSGA2(pop_size=20), generations=30, seed=1).X
    assert (X["n"][0], X["on"][0], X["c"][0]) == (3, False, "b")
