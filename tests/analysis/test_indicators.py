import math

import moocore
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import nsga_core as nc
from nsga_core import analysis
from nsga_core.analysis import indicators

KINDS = ("euclidean", "city-block", "city-block-n", "absolute", "consecutive")


def test_a_front_worked_out_by_hand():
    F = [[0, 16], [3, 12], [6, 8], [12, 0]]  # 5, 5 and 10 apart, or 7, 7 and 14 by city blocks
    spacings = [analysis.spacing(F, kind=kind) for kind in KINDS]
    assert spacings == pytest.approx([2.5, 3.5, 3.5 * math.sqrt(3 / 4), 1.875, 1 / 3])
    assert analysis.diversification(F) == pytest.approx(math.sqrt(20 + 15 + 10 + 20))
    assert analysis.maximum_spread(F) == 20
    assert analysis.mean_ideal_distance(F) == pytest.approx((16 + math.sqrt(153) + 10 + 12) / 4)
    assert analysis.mean_ideal_distance([[3, 1], [0, 5]], maximize=[False, True]) == 2.5
    assert analysis.count([*F, [3, 12], [4, 13]]) == 4
    assert analysis.igd_plus([[1, 5]], [[0, 0], [4, 1]]) == pytest.approx((math.sqrt(26) + 4) / 2)
    assert analysis.additive_epsilon([[1, 5]], [[3, 4]], maximize=[True, False]) == 2


@pytest.mark.parametrize("F", [[], np.empty((0, 2)), [[1, 2]], [[1, 2], [1, 2]], [[1, 6], [4, 2]]])
def test_fronts_of_up_to_two_points_have_answers(F):
    apart = 5 if len(F) and F[0][1] == 6 else 0
    assert [analysis.spacing(F, kind=kind) for kind in KINDS] == [0] * 5
    assert analysis.count(F) == min(len(F), 1) + bool(apart)
    assert analysis.maximum_spread(F) == apart
    assert analysis.diversification(F) == math.sqrt(2 * apart)
    distances = (
        analysis.mean_ideal_distance(F),
        analysis.igd_plus(F, [[0, 0]]),
        analysis.additive_epsilon(F, [[0, 0]]),
    )
    assert all(math.isinf(value) == (len(F) == 0) for value in distances)


@pytest.mark.parametrize("m", [1, 2, 3, 6])
def test_the_trees_agree_with_all_pairs(m, monkeypatch):
    rng = np.random.default_rng(m)
    F, reference = rng.random((700, m)).round(2), rng.random((500, m)) - 0.1
    F /= np.linalg.norm(F + 0.1, axis=1, keepdims=True)
    distances = cdist(F, F)
    assert analysis.diversification(F) == pytest.approx(math.sqrt(distances.max(axis=1).sum()))
    np.fill_diagonal(distances, np.inf)
    assert analysis.spacing(F) == pytest.approx(distances.min(axis=1).std(ddof=1))
    short = F[None] - reference[:, None]
    for few_pairs in (0, 10**9):
        monkeypatch.setattr(indicators, "_FEW_PAIRS", few_pairs)
        expected = np.linalg.norm(np.maximum(short, 0), axis=2).min(axis=1).mean()
        assert analysis.igd_plus(F, reference) == pytest.approx(expected)
        assert analysis.additive_epsilon(F, reference) == pytest.approx(short.max(2).min(1).max())


def test_the_published_hypervolumes(public_data):
    sets = moocore.read_datasets(public_data / "fronts" / "input1.dat")
    volumes = [analysis.hypervolume(sets[sets[:, 2] == k, :2], [10, 10]) for k in (1, 2)]
    assert volumes == pytest.approx([90.46272765, 53.969708954])


def test_the_knee_ignores_units_and_dominated_rows():
    F = np.array([[0, 100], [0.1, 30], [0.4, 20], [1, 0], [500, 101]])
    assert analysis.knee(F) == analysis.knee(F * [1000, -1], maximize=[False, True]) == 1
    assert analysis.knee([[1, 2]]) == 0


def test_bad_points_are_named():
    for function in (analysis.spacing, analysis.diversification, analysis.maximum_spread):
        with pytest.raises(nc.InputError, match="row 1, column 0"):
            function([[0, 1], [np.nan, 0]])
    with pytest.raises(nc.InputError, match="reference has shape"):
        analysis.igd_plus([[0, 1]], [[0, 1, 2]])
