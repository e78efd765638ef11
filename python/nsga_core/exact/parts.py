"""Solve a program's independent parts, such as periods without stock, one at a time.

Branching on them together multiplies their trees, and HiGHS does not take them apart itself.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from time import monotonic

import numpy as np

from nsga_core._typing import Floats
from nsga_core.exact.highs import EASE, Answer, Limit, Solver
from nsga_core.exact.program import Matrix, Positions

_MOST_PARTS = 64


def _part_numbers(matrix: Matrix) -> Positions:
    """For each column, its part. Columns that no chain of rows joins to an integer are in 0."""
    labels, lengths = np.arange(len(matrix.low)), np.diff(matrix.starts)
    firsts = matrix.starts[:-1][lengths > 0]
    while len(firsts):
        own = labels[matrix.columns]
        least = np.repeat(np.minimum.reduceat(own, firsts), lengths[lengths > 0])
        if np.array_equal(own, least):
            break
        np.minimum.at(labels, own, least)
        while not np.array_equal(labels[labels], labels):
            labels = labels[labels]
    with_integers, numbers = np.unique(labels[matrix.whole]), np.zeros(len(labels), np.int64)
    numbers[with_integers] = np.arange(len(with_integers)) % _MOST_PARTS
    return numbers[labels]


def _split(matrix: Matrix) -> list[tuple[Positions, Matrix]]:
    """Nothing, if the program is all of one piece."""
    numbers, lengths, parts = _part_numbers(matrix), np.diff(matrix.starts), []
    if not numbers.any():
        return []
    row_numbers = np.zeros(len(lengths), np.int64)
    row_numbers[lengths > 0] = numbers[matrix.columns[matrix.starts[:-1][lengths > 0]]]
    for number in range(numbers.max() + 1):
        columns, rows = np.flatnonzero(numbers == number), row_numbers == number
        entries = np.repeat(rows, lengths)
        part = Matrix(
            np.append(0, np.cumsum(lengths[rows])),
            np.searchsorted(columns, matrix.columns[entries]),
            matrix.values[entries],
            matrix.row_low[rows],
            matrix.row_high[rows],
            matrix.low[columns],
            matrix.high[columns],
            matrix.whole[columns],
        )
        parts.append((columns, part))
    return parts


def _reached(coefficients: Floats, x: Floats | None) -> Limit:
    assert x is not None
    return Limit(coefficients, (coefficients * x).sum() + EASE * np.abs(coefficients * x).sum())


class SplittingSolver(Solver):
    """A limit on an objective joins the parts, unless it holds each at its own optimum."""

    def __init__(self, matrix: Matrix) -> None:
        super().__init__(matrix)
        self._parts = [(columns, Solver(part)) for columns, part in _split(matrix)]

    def minimise(
        self,
        costs: Floats,
        limits: Sequence[Limit],
        start: Floats | None,
        *,
        until: float,
        until_any: float,
        on_improving: Callable[[Floats], None],
    ) -> Answer:
        if not self._parts or any(start is None or not limit.is_least for limit in limits):
            return super().minimise(
                costs, limits, start, until=until, until_any=until_any, on_improving=on_improving
            )
        x, bound, finished, failed = np.zeros(len(costs)), 0.0, True, False
        for done, (columns, solver) in enumerate(self._parts):
            own = None if start is None else start[columns]
            share = monotonic() + max(until - monotonic(), 0) / (len(self._parts) - done)
            answer = solver.minimise(
                costs[columns],
                [_reached(limit.coefficients[columns], own) for limit in limits],
                own,
                until=share,
                until_any=until_any if own is None else share,
                on_improving=lambda _: None,
            )
            if (found := own if answer.x is None else answer.x) is None:
                return replace(answer, bound=np.inf if answer.finished else -np.inf)
            # A part that is called infeasible in spite of its start has no bound to trust.
            x[columns], bound = found, bound + (answer.bound if answer.bound < np.inf else -np.inf)
            failed |= answer.failed
            finished &= answer.finished
        return Answer(x, bound, finished, failed)
