"""Two-sided significance tests, each with an effect size, and Holm's correction."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._errors import InputError, ignoring_warnings, require_extra
from nsga_core._typing import Floats
from nsga_core.analysis import exact_tests
from nsga_core.kernels._arrays import as_floats, refuse
from nsga_core.kernels._labels import by_rows


@dataclass(frozen=True)
class Significance:
    """For two samples, `effect` is positive if the first tends to be the greater."""

    statistic: float
    p: float
    effect: float


def _scipy() -> Any:
    return require_extra("scipy.stats", "study")


def _samples(a: ArrayLike, b: ArrayLike, *, paired: bool) -> tuple[Floats, Floats]:
    first, second = as_floats("a", a), as_floats("b", by_rows(b, a) if paired else b)
    for name, values in (("a", first), ("b", second)):
        if values.ndim != 1 or len(values) < 2:
            raise InputError(f"{name} must list at least two values, but has shape {values.shape}")
        refuse(name, values, ~np.isfinite(values), "is not finite")
    if paired and len(first) != len(second):
        raise InputError(f"pairs need samples of one length, not {len(first)} and {len(second)}")
    return first, second


def _without_spread(difference: float) -> Significance:
    size = math.copysign(math.inf, difference) if difference else 0.0
    return Significance(size, float(not difference), size)


def _run(test: str, *samples: Floats, **options: Any) -> tuple[float, float]:
    with ignoring_warnings(
        module=r"scipy|nsga_core\.analysis"
    ):  # that a sample is small, or nearly constant
        found = getattr(_scipy(), test)(*samples, **options)
    return float(found.statistic), float(found.pvalue)


def paired_t_test(a: ArrayLike, b: ArrayLike) -> Significance:
    """The paired t-test. The effect size is the differences' mean over their standard deviation.

    Args:
        a: The first sample.
        b: The second sample.

    Returns:
        The `statistic`, the two-sided `p`, and the `effect`, which is positive if `a` tends to be
        greater.

    Raises:
        InputError: A sample is too short, or has a value that is not finite.
    """
    first, second = _samples(a, b, paired=True)
    differences = first - second
    if not np.ptp(differences):
        return _without_spread(differences[0])
    effect = float(differences.mean() / differences.std(ddof=1))
    return Significance(*_run("ttest_rel", first, second), effect)


def welch_t_test(a: ArrayLike, b: ArrayLike) -> Significance:
    """Welch's t-test. The effect size is Cohen's d, over the root of the mean variance.

    Args:
        a: The first sample.
        b: The second sample.

    Returns:
        The `statistic`, the two-sided `p`, and the `effect`, which is positive if `a` tends to be
        greater.

    Raises:
        InputError: A sample is too short, or has a value that is not finite.
    """
    first, second = _samples(a, b, paired=False)
    if not np.ptp(first) and not np.ptp(second):
        return _without_spread(first[0] - second[0])
    spread = math.sqrt((first.var(ddof=1) + second.var(ddof=1)) / 2)
    effect = float((first.mean() - second.mean()) / spread)
    return Significance(*_run("ttest_ind", first, second, equal_var=False), effect)


def wilcoxon(a: ArrayLike, b: ArrayLike) -> Significance:
    """Wilcoxon's signed-rank test. The effect size is the rank-biserial correlation.

    Equal pairs are left out.

    Args:
        a: The first sample.
        b: The second sample.

    Returns:
        The `statistic`, the two-sided `p`, and the `effect`, which is positive if `a` tends to be
        greater.

    Raises:
        InputError: A sample is too short, or has a value that is not finite.
    """
    first, second = _samples(a, b, paired=True)
    differences = (first - second)[first != second]
    if not len(differences):
        return _without_spread(0)
    ranks = _scipy().rankdata(np.abs(differences))
    effect = float((ranks * np.sign(differences)).sum() / ranks.sum())
    if len(differences) <= exact_tests.MOST_VALUES:
        statistic = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
        return Significance(float(statistic), exact_tests.signed_rank(ranks, statistic), effect)
    return Significance(*_run("wilcoxon", differences), effect)


def mann_whitney(a: ArrayLike, b: ArrayLike) -> Significance:
    """The Mann-Whitney U test. The effect size is the rank-biserial correlation.

    Args:
        a: The first sample.
        b: The second sample.

    Returns:
        The `statistic`, the two-sided `p`, and the `effect`, which is positive if `a` tends to be
        greater.

    Raises:
        InputError: A sample is too short, or has a value that is not finite.
    """
    first, second = _samples(a, b, paired=False)
    wins, p = _run("mannwhitneyu", first, second)
    both = np.concatenate((first, second))
    if not np.ptp(both):
        p = 1.0
    elif exact_tests.rank_sum_is_small(len(first), len(second)):
        p = exact_tests.rank_sum(_scipy().rankdata(both), len(first))
    return Significance(wins, p, 2 * wins / (len(first) * len(second)) - 1)


def friedman(A: ArrayLike) -> Significance:
    """Friedman's test of whether the columns differ.

    Args:
        A: A row for each block, such as an instance, and a column for each algorithm.

    Returns:
        The `statistic`, `p`, and Kendall's W as the `effect`.

    Raises:
        InputError: An array has the wrong shape, or a value is not finite.
    """
    values = as_floats("A", A)
    if values.ndim != 2 or min(values.shape) < 2:
        raise InputError(f"A needs at least two rows and two columns, not shape {values.shape}")
    refuse("A", values, np.isnan(values), "is not a number")
    # SciPy's own test refuses two columns. This form allows for ties.
    blocks, columns = values.shape
    ranks = _scipy().rankdata(values, axis=1) - (columns + 1) / 2
    if not ranks.any():
        return _without_spread(0)
    statistic = float((columns - 1) * np.square(ranks.sum(axis=0)).sum() / np.square(ranks).sum())
    if exact_tests.friedman_is_small(blocks, columns):
        p = exact_tests.friedman(ranks)
    else:
        p = float(_scipy().chi2.sf(statistic, columns - 1))
    return Significance(statistic, p, statistic / (blocks * (columns - 1)))


def holm(p: ArrayLike) -> Floats:
    """Holm's correction for multiple tests.

    Args:
        p: The p-values of a family of tests.

    Returns:
        The corrected p-values, each of which can be compared with the significance level.

    Raises:
        InputError: A value is not between 0 and 1.
    """
    values = as_floats("p", p)
    if values.ndim != 1:
        raise InputError(f"p must be 1-D, but has shape {values.shape}")
    refuse("p", values, ~((values >= 0) & (values <= 1)), "is not between 0 and 1")
    order, adjusted = np.argsort(values, kind="stable"), np.empty(len(values))
    adjusted[order] = np.maximum.accumulate(values[order] * np.arange(len(values), 0, -1))
    return np.minimum(adjusted, 1)
