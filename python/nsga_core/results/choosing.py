"""Pick a point within limits, and rank the points of a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats, Indices
from nsga_core.analysis.choosing import Decision, Limit, NothingWithinLimitsError, Shortlist
from nsga_core.kernels import crowding_distance, nondominated_rank
from nsga_core.results.point_table import Names, PointTable


def pick(
    points: Any,
    *,
    method: str = "topsis",
    weights: Any = "equal",
    limits: str | Sequence[str] = (),
    by_range: bool = False,
    columns: Names = None,
    maximize: Names = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> int:
    """Recommend the best feasible point that is within the limits.

    Args:
        points: A `Result`, a DataFrame, a results folder or a table's file.
        method: "topsis", "saw" or "knee".
        weights: "equal", "entropy", a number for each objective, or numbers by name.
        limits: Such as "cost <= 900" or "jobs at least 5", on any column.
        by_range: Whether to scale each column from its worst value to its best.
        columns: The objectives' names. A result brings its own.
        maximize: The columns in which more is better.
        sheet: The sheet of a workbook. By default it is the first.
        encoding: The code page of a text file that is not Unicode.

    Returns:
        Its row, from 0.

    Raises:
        InputError: The points cannot be read, or a column is unknown. Also if no point is within
            the limits.

    Examples:
        >>> pick({"cost": [5, 7, 9], "jobs": [1, 6, 8]}, maximize="jobs", limits="cost <= 8")
        1
    """
    parsed = [Limit.parse(text) for text in ([limits] if isinstance(limits, str) else limits)]
    table = PointTable(points, columns, maximize, sheet, encoding=encoding)
    best = shortlist(table, Decision(method, weights, parsed, by_range)).rows[0]
    return int(table.rows[best])


def decisive_columns(table: PointTable, decision: Decision) -> list[str]:
    return list(dict.fromkeys([*table.names, *(table.column(x.column) for x in decision.limits)]))


def shortlist(table: PointTable, decision: Decision) -> Shortlist:
    """Drops the infeasible points from the table, whose remaining rows the answer counts."""
    if not table.drop_infeasible():
        raise NothingWithinLimitsError("none of the points is feasible")
    values = {name: table.values(name) for name in decisive_columns(table, decision)}
    return decision.choose(values, table.names, table.maximize)


def rank(
    points: Any,
    *,
    by: Names = None,
    skip_incomplete: bool = False,
    columns: Names = None,
    maximize: Names = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> tuple[Indices, Floats]:
    """Give each point its Pareto rank and its crowding distance. Infeasible points rank last.

    Args:
        points: A `Result`, a DataFrame, a results folder or a table's file.
        by: Columns whose values form groups, each of which is ranked on its own.
        skip_incomplete: Whether a row with a missing value gets the rank -1 and a crowding distance
            of NaN. Otherwise it is an error.
        columns: The objectives' names. A result brings its own.
        maximize: The columns in which more is better.
        sheet: The sheet of a workbook. By default it is the first.
        encoding: The code page of a text file that is not Unicode.

    Returns:
        The ranks, from 0, and the crowding distances.

    Raises:
        InputError: The points cannot be read, or a column is unknown.
    """
    table = PointTable(points, columns, maximize, sheet, apart=by, encoding=encoding)
    return rank_table(table, by, skip_incomplete=skip_incomplete)


def rank_table(table: PointTable, by: Names, *, skip_incomplete: bool) -> tuple[Indices, Floats]:
    ranks, crowding = np.full(len(table), -1, np.int32), np.full(len(table), np.nan)
    usable = table.complete(by) if skip_incomplete else table
    if not len(usable):
        raise InputError(f"no row has a value in each of {', '.join(table.names)}")
    F, violation = usable.matrix(), ~usable.feasible()
    groups = np.unique(usable.groups(by), return_inverse=True)[1] if by else np.zeros(len(F), int)
    order = np.argsort(groups, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        found = nondominated_rank(F[rows], maximize=table.maximize, violation=violation[rows])
        ranks[usable.rows[rows]] = found
        crowding[usable.rows[rows]] = crowding_distance(F[rows], rank=found)
    return ranks, crowding
