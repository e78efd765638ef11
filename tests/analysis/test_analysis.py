import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import nsga_core as nc
from nsga_core.analysis import entropy_weights, hypervolume, saw, topsis
from nsga_core.analysis.plots import draw_front


def test_hypervolume_with_a_maximised_objective():
    options = {"ref": [0, 2], "maximize": [True, False]}
    assert hypervolume([[3, 1]], **options) == 3
    assert hypervolume([[3, 1], [-1, 0], [9, 2.5], [9, np.inf]], **options) == 3
    assert hypervolume([[-1, 0]], **options) == hypervolume([], **options) == 0
    assert hypervolume([[np.inf, 1]], **options) == np.inf


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_hypervolume_counts_the_dominated_cells(m):
    F = np.random.default_rng(m).integers(0, 7, (8, m))
    cells = sum((cell >= F).all(axis=1).any() for cell in itertools.product(range(5), repeat=m))
    assert hypervolume(F, 5) == hypervolume(-F, -5, maximize=True) == cells


@pytest.mark.parametrize("method", [topsis, saw])
def test_equal_weights_on_ranges_pick_the_middle_row(method):
    A = np.array([[0, 100], [0.4, 40], [1, 0]])
    assert method(A, normalize="range") == pytest.approx([0.5, 0.6, 0.5])
    assert method(A * [1, -1], maximize=[False, True], normalize="range").argmax() == 1
    assert method(A, [1, 0], maximize=True).argmax() == 2
    assert method([[2, 0]]).tolist() == method([[2, 0]], normalize="range").tolist() == [1]


def test_a_constant_criterion_has_no_entropy_weight():
    assert entropy_weights([[1, 5, 0], [3, 5, 0]]).tolist() == [1, 0, 0]
    assert entropy_weights([[1, 5]]).tolist() == [0.5, 0.5]


def test_the_figures_of_seidi_2017(public_data):
    table = pd.read_csv(public_data / "paper-tables" / "seidi2017_scenarios.csv")
    A = table[["spacing_adaptive", "spread_adaptive", "seconds_adaptive"]]
    weights = entropy_weights(A)
    assert weights == pytest.approx([0.12992559, 0.11459970, 0.75547471], abs=1e-8)
    scores = topsis(A, weights, maximize=[False, True, False])
    assert (np.argsort(-scores)[:3] + 1).tolist() == [7, 3, 8]
    assert scores[[6, 0]] == pytest.approx([0.95011, 0.90406], abs=1e-5)


def test_saw_worked_by_hand():
    scores = saw([[2, 10], [4, 40]], [3, 1], maximize=[False, True])
    assert scores == pytest.approx([0.75 * 2 / 2 + 0.25 * 10 / 40, 0.75 * 2 / 4 + 0.25 * 40 / 40])


def test_a_plot_shows_the_users_signs():
    problem = nc.Problem(
        lambda X: np.hstack((X, X)), nc.Real(1, 2), objectives={"a": "min", "b": "max"}
    )
    result, figure = nc.optimize(problem, generations=1, seed=1), Figure()
    draw_front(figure, result.F, result.objectives, result.maximize)
    assert figure.axes[0].collections[0].get_offsets().tolist() == np.tile(result.X, 2).tolist()
    assert figure.axes[0].get_ylabel() == "b (higher is better)"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hypervolume([[1, np.nan]], [2, 2]), "NaN at row 0, column 1"),
        (lambda: hypervolume([[1, 1]], [2, 2, 2]), "ref must have shape"),
        (lambda: topsis([[1, np.inf]]), "row 0, column 1: inf is not finite"),
        (lambda: topsis([[1, 2]], [0, 0]), "above zero"),
        (lambda: saw([[1, -2]]), "-2.0 is negative"),
        (lambda: entropy_weights([[1, -2]]), "-2.0 is negative"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(nc.InputError, match=message):
        call()
