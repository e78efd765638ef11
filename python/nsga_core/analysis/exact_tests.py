"""Exact p-values of the rank tests, by counting rearrangements of the ranks, ties included.

SciPy approximates as soon as there is a tie, which for a few runs can give a p-value below any
that is possible. Tied values share a rank, so ranks are doubled to make them integers.
"""

from collections import Counter
from itertools import permutations

import numpy as np

from nsga_core._typing import Floats

MOST_VALUES = 100
_MOST_COUNTING_STEPS = 10**8
# Of Friedman's test, by the number of columns.
_MOST_BLOCKS = {2: 100, 3: 15, 4: 8, 5: 5, 6: 3, 7: 2}


def _doubled(ranks: Floats) -> list[int]:
    return [round(2 * rank) for rank in ranks.tolist()]


def _two_sided(counts: Floats, observed: int) -> float:
    """Twice the smaller tail."""
    tail = min(counts[: observed + 1].sum(), counts[observed:].sum())
    return float(min(2 * tail / counts.sum(), 1))


def signed_rank(ranks: Floats, statistic: float) -> float:
    counts = np.zeros(sum(_doubled(ranks)) + 1)
    counts[0] = 1
    for rank in _doubled(ranks):
        counts[rank:] += counts[:-rank].copy()
    return _two_sided(counts, round(2 * statistic))


def rank_sum_is_small(first: int, second: int) -> bool:
    fewer, values = min(first, second), first + second
    return 2 * (fewer * values) ** 2 <= _MOST_COUNTING_STEPS


def rank_sum(ranks: Floats, first: int) -> float:
    """The first sample has the `first` of the ranks."""
    doubled = _doubled(ranks)
    fewer = min(doubled[:first], doubled[first:], key=len)
    # By the number of values chosen, and the sum of their ranks.
    counts = np.zeros((len(fewer) + 1, 2 * len(fewer) * len(doubled) + 1))
    counts[0, 0] = 1
    for rank in doubled:
        counts[1:, rank:] += counts[:-1, :-rank].copy()
    return _two_sided(counts[-1], sum(fewer))


def friedman_is_small(blocks: int, columns: int) -> bool:
    return blocks <= _MOST_BLOCKS.get(columns, 0)


def friedman(centred_ranks: Floats) -> float:
    """The share of the orders within blocks whose column sums vary as much as the observed."""
    blocks = [_doubled(block) for block in centred_ranks]
    counts = Counter({tuple(sorted(blocks[0])): 1})
    for block in blocks[1:]:
        earlier, counts, orders = counts, Counter(), set(permutations(block))
        for sums, count in earlier.items():
            for order in orders:
                counts[tuple(sorted(map(sum, zip(sums, order, strict=True))))] += count
    observed = sum(sum(column) ** 2 for column in zip(*blocks, strict=True))
    extreme = (count for sums, count in counts.items() if sum(x * x for x in sums) >= observed)
    return sum(extreme) / counts.total()
