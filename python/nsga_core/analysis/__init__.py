"""Measure a front, test differences between runs, and score points to choose among them."""

from nsga_core.analysis.decisions import entropy_weights, knee, saw, topsis
from nsga_core.analysis.indicators import (
    additive_epsilon,
    count,
    diversification,
    hypervolume,
    igd_plus,
    maximum_spread,
    mean_ideal_distance,
    spacing,
)
from nsga_core.analysis.statistics import (
    friedman,
    holm,
    mann_whitney,
    paired_t_test,
    welch_t_test,
    wilcoxon,
)

__all__ = [
    "additive_epsilon",
    "count",
    "diversification",
    "entropy_weights",
    "friedman",
    "holm",
    "hypervolume",
    "igd_plus",
    "knee",
    "mann_whitney",
    "maximum_spread",
    "mean_ideal_distance",
    "paired_t_test",
    "saw",
    "spacing",
    "topsis",
    "welch_t_test",
    "wilcoxon",
]
