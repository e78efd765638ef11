"""What a function may return, and what a run records, stores and starts from."""

import collections
import zipfile

import numpy as np
import pandas as pd
import pytest

import nsga_core as nc
from tests.search.problems import assert_same, line_problem, zdt1, zdt1_problem

UNIT = nc.Real(0, 1, size=2)
SMALL = nc.NSGA2(pop_size=10)
SENSES = {"cost": "min", "life": "max"}
Pair = collections.namedtuple("Pair", ["life", "cost"])


def values(X):
    return {"life": 100 * X[..., 1], "stress": X[..., 0] - 0.5, "cost": X.sum(axis=-1)}


def plain(X):
    named = values(X)
    return np.stack((named["cost"], named["life"]), axis=-1), named["stress"]


def run(function, batch=True, **options):
    problem = nc.Problem(function, UNIT, objectives=SENSES, constraints=["stress"], batch=batch)
    return nc.optimize(problem, SMALL, **{"generations": 4, "seed": 1} | options)


@pytest.mark.parametrize(
    ("function", "batch"),
    [
        (values, True),
        (values, False),
        (lambda X: pd.DataFrame(values(X)), True),
        (lambda x: pd.Series(values(x)), False),
        (lambda X: pd.DataFrame(values(X)).to_records(index=False), True),
        (lambda X: [values(x) for x in X], True),
        (lambda X: (pd.DataFrame(values(X))[["life", "cost"]], pd.Series(plain(X)[1])), True),
        (lambda x: (Pair(*plain(x)[0][::-1]), plain(x)[1]), False),
        (lambda X: dict(zip("FG", plain(X), strict=True)), True),
        (lambda X: (*plain(X), {"note": "fine"}), True),
    ],
)
def test_labelled_values_go_by_their_labels(function, batch):
    assert_same(run(function, batch), run(plain))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda X: {"cost": X[:, 0], "lifetime": X[:, 1]}, "under 'cost', 'life'"),
        (lambda X: {"cost": X[:, 0], "life": X[:, 1]}, "constraints must stand under 'stress'"),
        (lambda X: values(X) | {"H": X[:, 0]}, "returned H, but the problem has no equalities"),
        (lambda X: values(X) | {"cost": X}, "different shapes"),
        (lambda X: (pd.DataFrame(X, columns=["life", "mass"]), X[:, 0]), "'life', 'mass'"),
    ],
)
def test_labels_that_do_not_fit_are_refused(function, message):
    with pytest.raises(nc.InputError, match=message):
        run(function)


def test_labels_that_the_problem_does_not_name_go_by_position_while_they_keep_their_order():
    problem = nc.Problem(lambda X: pd.DataFrame(zdt1(X), columns=["a", "b"]), UNIT, objectives=2)
    options = {"generations": 2, "seed": 1}
    assert_same(nc.optimize(problem, **options), nc.optimize(zdt1_problem(2), **options))
    fickle = nc.Problem(
        lambda x: {"a": 1, "b": 2} if x[0] < 0.5 else {"b": 2, "a": 1},
        UNIT,
        objectives=2,
        batch=False,
    )
    with pytest.raises(nc.InputError, match="name the objectives"):
        nc.optimize(fickle, **options)


def test_whatever_is_returned_is_copied():
    series, state = pd.Series(0.0, ["life", "stress", "cost"]), np.zeros(2)

    def careless(x):
        series[:], state[:] = list(values(x).values()), x
        return {**series, "state": state}

    result = run(careless, batch=False, record=True)
    assert_same(result, run(plain))
    assert np.array_equal(result.record.extras["state"], result.record.X)


def test_the_record_holds_every_evaluation():
    def function(x):
        if x[1] > 0.9:
            raise ValueError("no mesh")
        return values(x) | {"mesh": f"{x[0]:.2f}.msh", "error": x[0] / 10}

    problem = nc.Problem(
        function, UNIT, objectives=SENSES, constraints=["stress"], batch=False, on_error="skip"
    )
    result = nc.optimize(problem, SMALL, generations=4, seed=1, record=True)
    frame, failed = result.record.to_frame(), result.record.X[:, 1] > 0.9
    assert list(frame) == [
        *("x[0]", "x[1]", "cost", "life", "stress", "violation", "feasible", "generation"),
        *("error", "mesh", "error (extra)"),
    ]
    assert frame["generation"].tolist() == np.repeat(range(5), 10).tolist()
    assert failed.sum() == result.failures > 0
    assert set(frame["error"][failed]) == {"raised ValueError('no mesh')"}
    good = frame[~failed]
    assert np.array_equal(good["stress"], good["x[0]"] - 0.5)
    assert np.array_equal(good["feasible"], good["stress"] <= 0)
    assert np.array_equal(good["life"], 100 * good["x[1]"])
    assert good["mesh"].tolist() == [f"{x:.2f}.msh" for x in good["x[0]"]]
    assert run(plain).record is None


class Material:
    def __init__(self, density):
        self.density = density


def mixed_problem(calls=None):
    variables = {
        "x": nc.Real([0, 1], [1, 3]),
        "n": nc.Integer(0, 9),
        "on": nc.Binary(3),
        "kind": nc.Choice(["steel", None, (1, 2), 7]),
        "material": nc.Choice([Material(1), Material(2)]),
        "order": nc.Permutation(4),
    }

    def function(x):
        (calls if calls is not None else []).append(x)
        cost = x["x"].sum() + x["n"] * x["material"].density
        return {"cost": cost, "life": cost + x["order"][0], "g1": 1 - x["on"].sum(), "v": x["x"]}

    return nc.Problem(function, variables, objectives=SENSES, constraints=1, batch=False)


def test_a_saved_result_comes_back_whole_without_pickle(tmp_path):
    result = nc.optimize(mixed_problem(), SMALL, generations=3, seed=1, history=True, record=True)
    result.save(tmp_path / "result.npz")
    nc.results.write(result, tmp_path / "folder")
    dict(np.load(tmp_path / "result.npz", allow_pickle=False))
    for loaded in map(nc.load, (tmp_path / "result.npz", tmp_path / "folder")):
        for own, other in ((result, loaded), (result.record, loaded.record)):
            unlike = ["material"]  # objects come back as text
            pd.testing.assert_frame_equal(
                own.to_frame().drop(columns=unlike), other.to_frame().drop(columns=unlike)
            )
        for name in ("maximize", "seed", "seconds", "stop_reason", "evaluations", "history"):
            np.testing.assert_equal(getattr(loaded, name), getattr(result, name))
        assert np.array_equal(loaded.population.F, result.population.F)


def test_a_damaged_or_foreign_result_is_refused(tmp_path):
    path = tmp_path / "r.npz"
    nc.optimize(zdt1_problem(), generations=0, checkpoint=tmp_path / "c").save(path)
    with pytest.raises(nc.InputError, match="is a checkpoint, and not a result"):
        nc.load(tmp_path / "c")
    with pytest.raises(nc.InputError, match="cannot be read"):
        nc.load(tmp_path / "absent")
    with zipfile.ZipFile(path) as whole, zipfile.ZipFile(tmp_path / "part", "w") as part:
        part.writestr("header.npy", whole.read("header.npy"))
    path.write_bytes(path.read_bytes()[:-40])
    for damaged in (path, tmp_path / "part"):
        with pytest.raises(nc.InputError, match="not a whole nsga-core result"):
            nc.load(damaged)


@pytest.mark.parametrize("form", ["result", "loaded", "frame", "record", "values"])
def test_known_values_are_not_evaluated_again(tmp_path, form):
    first, calls = run(plain, record=True), []
    first.save(tmp_path / "r")
    initial = {
        "result": first,
        "loaded": nc.load(tmp_path / "r"),
        "frame": first.to_frame().iloc[:, ::-1],
        "record": first.record.to_frame(),
        "values": (first.X, *plain(first.X)),
    }[form]
    problem = nc.Problem(
        lambda x: calls.append(tuple(x)) or plain(x),
        UNIT,
        objectives=SENSES,
        constraints=["stress"],
        batch=False,
    )
    again = nc.optimize(problem, nc.NSGA2(pop_size=60), evaluations=5, seed=2, initial=initial)
    assert len(calls) == again.evaluations == 5 and not set(calls) & set(map(tuple, first.X))
    assert set(map(tuple, first.X)) <= set(map(tuple, again.population.X))
    assert np.array_equal(again.population.F, plain(again.population.X)[0])
    assert np.array_equal(again.population.feasible, again.population.X[:, 0] <= 0.5)


def test_values_of_another_problem_are_not_trusted(tmp_path):
    free = nc.optimize(nc.Problem(lambda X: X, UNIT, objectives=2), SMALL, generations=9, seed=1)
    for initial in (free, free.to_frame().drop(columns=["violation"])):
        bound = nc.optimize(line_problem(), SMALL, generations=0, initial=initial).population
        assert np.array_equal(bound.feasible, bound.X.sum(axis=1) >= 1)


def test_objects_among_the_options_survive_a_warm_start():
    problem = mixed_problem(calls := [])
    first = nc.optimize(problem, SMALL, generations=1, seed=1)
    for initial in (first, first.population.to_frame()):
        again = nc.optimize(problem, SMALL, generations=0, initial=initial)
        assert again.evaluations == 0 and len(calls) == 20
        assert np.array_equal(again.F, first.F)


def test_rounding_error_is_forgiven_and_numbers_arrive_as_numbers():
    stepped = nc.Problem(
        lambda X: np.hstack((X, -X)),
        nc.Real(0, 0.3, size=1),
        objectives=2,
        repair=lambda X: np.round(X / 0.1) * 0.1,
    )
    assert nc.optimize(stepped, generations=2, seed=1).X.max() == 0.3
    sizes = nc.Problem(
        lambda X: np.sqrt(X) * [1, -1], nc.Choice([0.5, 1, 2.5], size=2), objectives=2
    )
    assert nc.optimize(sizes, generations=2, seed=1).X.tolist() == [[0.5, 2.5]]
    kinds = set()
    problem = nc.Problem(
        lambda x: kinds.add(type(x["a"])) or 0,
        {"a": nc.Choice([1, 2.5])},
        objectives=1,
        batch=False,
    )
    nc.optimize(problem, generations=0)
    assert kinds == {int, float}


def test_tables_and_their_options_go_by_labels():
    A = pd.DataFrame({"cost": [1.0, 2, 3], "time": [3.0, 2, 0.5]}, index=list("abc"))
    rank, analysis = nc.nondominated_rank, nc.analysis
    for kind in (dict, pd.Series):
        flags, weights = kind({"time": True, "cost": False}), kind({"time": 9, "cost": 1})
        assert rank(A, maximize=flags).tolist() == [0, 1, 2]
        assert (
            analysis.count(A, maximize=flags) == 1 == len(nc.select_survivors(A, 1, maximize=flags))
        )
        assert analysis.topsis(A, weights).argmax() == analysis.saw(A, weights).argmax() == 2
        assert analysis.hypervolume(A, kind({"time": 4, "cost": 1.5})) == 0.5
        assert analysis.mean_ideal_distance(A[:1], kind({"time": 3, "cost": 1})) == 0
        assert nc.penalize(A, [1, 0, 0], weights)[0].tolist() == [2, 12]
    assert analysis.igd_plus(A, A[["time", "cost"]]) == 0
    assert rank(A, violation=pd.Series({"c": 1, "b": 0, "a": 0})).tolist() == [0, 0, 1]
    assert analysis.wilcoxon(A["cost"], A["cost"][::-1]).p == 1
    with pytest.raises(nc.InputError, match="needs \\['cost', 'time'\\]"):
        analysis.topsis(A, {"time": 1, "price": 2})
    points = [
        nc.RNSGA2(pop_size=10, reference_points=x) for x in ([1, 50], {"life": 50, "cost": 1})
    ]
    problem = nc.Problem(lambda X: plain(X)[0], UNIT, objectives=SENSES)
    assert_same(*(nc.optimize(problem, each, generations=5, seed=1) for each in points))


def test_the_default_algorithm_warns_of_many_objectives():
    with pytest.warns(nc.InputWarning, match="NSGA3"):
        nc.optimize(nc.Problem(lambda X: X, nc.Real(0, 1, size=5), objectives=5), generations=0)


def test_a_failure_with_other_labels_is_not_read_as_objectives():
    def function(x):
        return {"cost": x[0], "time": x[1]} if x[0] < 0.9 else {"status": -11, "elapsed": 0.01}

    with pytest.raises(nc.InputError, match="'status', 'elapsed'"):
        nc.optimize(nc.Problem(function, UNIT, objectives=2, batch=False), seed=1)
    run = nc.Optimizer(nc.Problem(None, UNIT, objectives=2), SMALL)
    run.tell({"a": run.ask()[:, 0], "b": run.ask()[:, 1]})
    with pytest.raises(nc.InputError, match="and then"):
        run.tell({"b": run.ask()[:, 1], "a": run.ask()[:, 0]})


@pytest.mark.parametrize("columns", [["f0", "f1"], ["F", "G"], ["F", "M"]])
def test_unnamed_objectives_may_have_any_column_names(columns):
    problem = nc.Problem(lambda X: pd.DataFrame(X, columns=columns), UNIT, objectives=2)
    result = nc.optimize(problem, SMALL, generations=1)
    assert np.array_equal(result.F, result.X)


def test_named_objectives_that_are_read_by_position_get_a_warning():
    problem = nc.Problem(lambda X: pd.DataFrame(X, columns=["Life", "C"]), UNIT, objectives=SENSES)
    with pytest.warns(nc.InputWarning, match=r"\['Life', 'C'\] are taken, in order"):
        nc.optimize(problem, SMALL, generations=1)


def test_sorted_rows_go_by_their_labels_and_looked_up_rows_by_position():
    table = pd.DataFrame({"f1": np.arange(10.0), "f2": -np.arange(10.0)})
    for function, variable in (
        (lambda X: pd.DataFrame({"f1": X[:, 0], "f2": -X[:, 0]}).sort_values("f2"), UNIT),
        (lambda X: table.loc[X[:, 0]], nc.Integer(0, 9, size=1)),
    ):
        problem = nc.Problem(function, variable, objectives=2)
        result = nc.optimize(problem, SMALL, generations=0, seed=1)
        assert np.array_equal(result.F[:, 0], result.X[:, 0])
    X = pd.DataFrame(np.random.default_rng(0).random((10, 2)), columns=["x[0]", "x[1]"])
    F = X.set_axis(["f1", "f2"], axis=1).sort_values("f1")
    known = nc.optimize(
        nc.Problem(np.abs, UNIT, objectives=2), SMALL, generations=0, initial=(X, F)
    )
    assert known.evaluations == 0 and np.array_equal(known.population.F, known.population.X)


def test_the_values_of_a_problem_with_another_name_are_not_trusted(tmp_path):
    coarse = nc.Problem(lambda X: X - 1, UNIT, objectives=2, name="coarse")
    nc.optimize(coarse, SMALL, generations=np.int64(2)).save(tmp_path / "coarse.npz")
    fine = nc.Problem(np.abs, UNIT, objectives=2, name="fine")
    result = nc.optimize(fine, SMALL, generations=0, initial=nc.load(tmp_path / "coarse.npz"))
    assert np.array_equal(result.F, result.X)


@pytest.mark.parametrize(
    ("options", "function", "least"),
    [
        ([False, True], lambda X: -1 * (X[:, 0] + X[:, 1]), -2),
        ([100_000, 200_000], lambda X: X[:, 0] ** 4 / 10**20, 1),
        ([4, 9], lambda X: np.sqrt(X[:, 0]), 2),
    ],
)
def test_options_keep_their_arithmetic(options, function, least):
    problem = nc.Problem(function, nc.Choice(options, size=2), objectives=1)
    assert nc.optimize(problem, generations=0).F.min() == least
