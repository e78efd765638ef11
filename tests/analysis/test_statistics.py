import itertools
import math

import numpy as np
import pytest
from scipy import stats

import nsga_core as nc
from nsga_core import analysis

TWO_SAMPLES = (
    analysis.paired_t_test,
    analysis.welch_t_test,
    analysis.wilcoxon,
    analysis.mann_whitney,
)


def table(public_data, name):
    return np.genfromtxt(
        public_data / "paper-tables" / name, delimiter=",", names=True, dtype=None, encoding="utf-8"
    )


def test_welch_as_in_seidi(public_data):
    rows = table(public_data, "seidi2017_scenarios.csv")
    spacing = analysis.welch_t_test(rows["spacing_plain"], rows["spacing_adaptive"])
    spread = analysis.welch_t_test(rows["spread_plain"], rows["spread_adaptive"])
    assert (spacing.statistic, spread.statistic, spread.p) == pytest.approx(
        (6.179, 0.356, 0.723), abs=6e-4
    )


def test_paired_t_as_in_pourjavad(public_data):
    rows = table(public_data, "pourjavad2018_results.csv")
    first, second = (rows[rows["algorithm"] == name] for name in ("nsga2", "nrga"))
    found = [analysis.paired_t_test(first[c], second[c]).p for c in rows.dtype.names[2:]]
    assert found == pytest.approx(
        [0.398, 0.926, 0.227, 0.343, 0.129, 0.928, 0.927, 0.002], abs=6e-4
    )


def test_rank_tests_agree_with_counting():
    a, b = np.array([1.1, 5, 7.3, 9, 12.5]), np.array([2, 3, 4, 4.4, 6])
    found = analysis.mann_whitney(a, b)
    assert found.effect == pytest.approx(np.sign(a[:, None] - b).mean())
    wins = [sum(chosen) - 10 for chosen in itertools.combinations(range(10), 5)]
    assert found.p == pytest.approx(2 * np.mean(np.array(wins) >= found.statistic))
    found = analysis.wilcoxon(a, b)  # only the least difference is negative
    assert (found.p, found.effect) == pytest.approx((4 / 32, 13 / 15))


def test_effects_of_the_t_tests():
    assert analysis.paired_t_test([3, 5, 7], [2, 3, 4]).effect == 2
    assert analysis.welch_t_test([1, 2, 3], [4, 5, 6]).effect == -3


def test_friedman_agrees_with_scipy_under_ties():
    A = np.random.default_rng(1).integers(0, 4, (9, 4)) + [0, 0, 1, 2]  # noqa: RUF005
    found, expected = analysis.friedman(A), stats.friedmanchisquare(*A.T)
    assert (found.statistic, found.p) == pytest.approx((expected.statistic, expected.pvalue))
    assert analysis.friedman([[1, 2], [3, 4], [0, 9]]).effect == 1


def test_holm_steps_down():
    assert analysis.holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx(
        [0.04, 0.09, 0.09, 0.025, 0.9]
    )
    assert analysis.holm([0.6, 0.7]).tolist() == [1, 1]


@pytest.mark.parametrize("test", TWO_SAMPLES)
def test_samples_without_spread_give_no_nan(test):
    same, apart = test([0.1] * 3, [0.1] * 3), test([1] * 9, [2] * 9)
    assert (same.p, same.effect) == (1, 0)
    assert apart.p < 0.01 and apart.effect in (-1, -math.inf)
    with pytest.raises(nc.InputError, match="at least two"):
        test([1], [2])


@pytest.mark.parametrize("seed", range(12))
def test_small_samples_with_ties_are_tested_exactly(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.integers(0, 4, 6), rng.integers(1, 5, 6)
    every = stats.PermutationMethod(n_resamples=np.inf)
    assert analysis.mann_whitney(a, b[:4]).p == pytest.approx(
        stats.mannwhitneyu(a, b[:4], method=every).pvalue
    )
    assert analysis.wilcoxon(a, b).p == pytest.approx(
        stats.wilcoxon((a - b)[a != b], method=every).pvalue
    )
    A = rng.integers(0, 3, (4, 3)) + np.arange(3)
    ranks = stats.rankdata(A, axis=1)
    orders = np.array(list(itertools.product(*map(itertools.permutations, ranks))))
    spread = np.square(orders.sum(axis=1)).sum(axis=1)
    assert analysis.friedman(A).p == pytest.approx(np.mean(spread >= spread[0]))


def test_three_runs_against_three_prove_nothing():
    assert analysis.mann_whitney([1, 1, 1], [2, 2, 2]).p == pytest.approx(0.1)
    assert analysis.friedman([[1, 2]] * 4).p == analysis.wilcoxon([1] * 4, [2] * 4).p == 0.125
