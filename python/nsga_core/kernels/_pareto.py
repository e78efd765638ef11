"""Ranking, crowding and survival."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._core import crowding as _crowding
from nsga_core._core import ranking, survival
from nsga_core._core.workspace import Workspace
from nsga_core._errors import InputError, require_choice, require_count
from nsga_core._typing import Flags, Floats, Indices, Maximize
from nsga_core.kernels._arrays import as_indices, as_points, as_shape, refuse_nan
from nsga_core.kernels._labels import by_rows

CrowdingRule: TypeAlias = Literal["pruning", "classic"]
MAX_THREADS = 1024


def prunes(crowding: str) -> bool:
    return require_choice("crowding rule", crowding, ("pruning", "classic")) == "pruning"


def nondominated_rank(
    F: ArrayLike,
    *,
    maximize: Maximize = False,
    violation: ArrayLike | None = None,
    threads: int = 1,
) -> Indices:
    """The front of each row: 0 if no row dominates it, else one more than its worst dominator.

    A row dominates another if it is nowhere worse and somewhere better, so equal rows share a rank.
    Infinities rank as any other number, and NaN is an error. Rows with a `violation` above zero
    follow all others, by rising violation.

    Time is O(N log N) for two objectives, O(N log² N) for three and O(N log^M N) at worst beyond;
    memory is O(MN). `threads` helps on large inputs and never changes the answer.

    Args:
        F: The objective values, with a row for each point.
        maximize: Whether more is better: one flag, or one for each column.
        violation: Each row's total constraint violation, which is 0 if it is feasible.
        threads: How many threads may share the work.

    Returns:
        Each row's Pareto rank.

    Raises:
        InputError: An array has the wrong shape, or holds NaN.

    Examples:
        >>> nondominated_rank([[1, 1], [1, 1], [1, 2], [2, 1]]).tolist()
        [0, 0, 1, 1]
    """
    points = as_points(F, maximize)
    excess = (
        None if violation is None else as_shape("violation", by_rows(violation, F), len(points))
    )
    if type(threads) is not int or threads != 1:  # a call would show in the time of a small input
        threads = require_count("threads", threads, 1, MAX_THREADS)
    try:
        return ranking.rank(Workspace(), points, excess, threads)
    except FloatingPointError:
        refuse_nan(F=points, violation=excess)
        raise


def is_nondominated(F: ArrayLike, *, maximize: Maximize = False, threads: int = 1) -> Flags:
    """Whether each row has rank 0. All copies of a non-dominated row count.

    This is never much slower than `nondominated_rank`, and far quicker if most rows are dominated.

    Args:
        F: The objective values, with a row for each point.
        maximize: Whether more is better: one flag, or one for each column.
        threads: How many threads may share the work.

    Returns:
        A flag for each row.

    Raises:
        InputError: An array has the wrong shape, or holds NaN.

    Examples:
        >>> is_nondominated([[1, 3], [2, 2], [3, 3]]).tolist()
        [True, True, False]
    """
    points = as_points(F, maximize)
    if type(threads) is not int or threads != 1:  # a call would show in the time of a small input
        threads = require_count("threads", threads, 1, MAX_THREADS)
    try:
        return ranking.nondominated(Workspace(), points, threads)
    except FloatingPointError:
        refuse_nan(F=points)
        raise


def crowding_distance(F: ArrayLike, rank: ArrayLike | None = None) -> Floats:
    """Compute crowding distances: the sum over the objectives of (next - previous) / range.

    The first and last row in each objective get infinity, as does a row alone in its front. Ties
    keep their row order. A constant objective adds nothing, and gives no point an infinite crowding
    distance. The range is that of the finite values, so the result never holds NaN. Time is O(MN
    log N).

    Args:
        F: The objective values, with a row for each point.
        rank: Each row's front. Distances are then measured within each front.

    Returns:
        Each row's crowding distance.

    Raises:
        InputError: An array has the wrong shape, or holds NaN.

    Examples:
        >>> crowding_distance([[1, 1, 5], [0, 2, 5], [2, 0, 5]]).tolist()
        [2.0, inf, inf]
    """
    points = as_points(F)
    fronts = None if rank is None else as_indices("rank", by_rows(rank, F), 2**31)
    if fronts is not None and len(fronts) != len(points):
        raise InputError(f"rank has {len(fronts)} entries, but F has {len(points)} rows")
    distance = np.empty(len(points))
    try:
        _crowding.crowd(Workspace(), points, fronts, distance)
    except FloatingPointError:
        refuse_nan(F=points)
        raise
    return distance


def select_survivors(
    F: ArrayLike,
    k: int,
    *,
    maximize: Maximize = False,
    violation: ArrayLike | None = None,
    crowding: CrowdingRule = "pruning",
) -> Indices:
    """Select the k rows that NSGA-II keeps, front by front.

    Fronts are kept entirely while they fit, and the next one is truncated by crowding distance. Of
    equally crowded rows, the later one is dropped. The cost is that of ranking plus O(MN log N).

    Args:
        F: The objective values, with a row for each point.
        k: How many rows to keep.
        maximize: Whether more is better: one flag, or one for each column.
        violation: Each row's total constraint violation, which is 0 if it is feasible.
        crowding: "pruning" drops the most crowded point and updates its neighbours, one at a time.
            "classic" computes the crowding distances once.

    Returns:
        The numbers of the rows that are kept.

    Raises:
        InputError: An array has the wrong shape, or holds NaN.

    Examples:
        >>> select_survivors([[9, 9], [0, 4], [1, 3], [3, 2], [4, 0]], 3).tolist()
        [1, 3, 4]
    """
    points = as_points(F, maximize)
    excess = (
        None if violation is None else as_shape("violation", by_rows(violation, F), len(points))
    )
    k = require_count("k", k, 0, len(points))
    try:
        return survival.select(Workspace(), points, excess, k, prunes(crowding), False)[0]
    except FloatingPointError:
        refuse_nan(F=points, violation=excess)
        raise
