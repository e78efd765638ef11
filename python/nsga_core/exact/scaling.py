"""Put a program in units of its own.

HiGHS's tolerances are absolute, and with amounts near 10**9 it proves wrong optima. Scales are
powers of two, so no number is rounded.
"""

from dataclasses import replace

import numpy as np

from nsga_core._typing import Floats
from nsga_core.exact.program import Matrix

_SWEEPS = 16
#: The typical size of a continuous variable and of a row, as a power of two.
_TYPICAL = 7


def scaled(matrix: Matrix) -> tuple[Matrix, Floats]:
    """The program, and each variable's unit. Whole variables keep theirs.

    The logarithms of the coefficients and right-hand sides are brought near zero by least squares
    (Curtis and Reid 1972), which gives the same program whatever units the user chose.
    """
    height, width = len(matrix.row_low), len(matrix.low)
    rows = np.repeat(np.arange(height), np.diff(matrix.starts))
    logs = np.log2(np.abs(matrix.values))
    sides = np.abs(np.where(np.isfinite(matrix.row_high), matrix.row_high, matrix.row_low))
    has_side = np.isfinite(sides) & (sides > 0)
    side_logs = np.log2(np.where(has_side, sides, 1))
    row_logs, column_logs = np.zeros(height), np.zeros(width)
    # Scales spread from the whole variables and the sides, so nothing counts until it is reached.
    is_known = matrix.whole.copy()
    for _ in range(_SWEEPS):
        counts = is_known[matrix.columns]
        terms = np.bincount(rows, counts, height) + has_side
        sums = np.bincount(rows, (logs + column_logs[matrix.columns]) * counts, height) + side_logs
        row_logs, counts = sums / np.maximum(terms, 1), (terms > 0)[rows]
        in_column = np.bincount(matrix.columns, counts, width)
        sums = np.bincount(matrix.columns, (row_logs[rows] - logs) * counts, width)
        column_logs = np.where(matrix.whole, 0, sums / np.maximum(in_column, 1))
        is_known |= in_column > 0
    is_free = is_known & ~matrix.whole
    is_mixed = np.bincount(rows, is_free[matrix.columns], height) > 0
    units = np.exp2(np.rint(column_logs) - _TYPICAL * is_free)
    row_units = np.exp2(np.rint(row_logs) - _TYPICAL * is_mixed)
    return (
        replace(
            matrix,
            values=matrix.values * units[matrix.columns] / row_units[rows],
            row_low=matrix.row_low / row_units,
            row_high=matrix.row_high / row_units,
            low=matrix.low / units,
            high=matrix.high / units,
        ),
        units,
    )
