"""Survival rules: which of parents and children stay, and how they then compare."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from nsga_core._core import decomposition, niching, ranking, strength, truncation
from nsga_core._core.rows import gather
from nsga_core._core.survival import select
from nsga_core._typing import Flags, Floats, Indices
from nsga_core.search.population import Context, Standing, finite, spans


class Survival(Protocol):
    def __call__(
        self, F: Floats, violation: Floats, keep: int, context: Context
    ) -> tuple[Indices, Standing]:
        """The rows that stay, best front first, and their standing."""


@dataclass(frozen=True)
class ByCrowding:
    prunes: bool

    def __call__(
        self, F: Floats, violation: Floats, keep: int, context: Context
    ) -> tuple[Indices, Standing]:
        rows, rank, distance = select(context.workspace, F, violation, keep, self.prunes, True)
        return rows, Standing(rank, distance, gather(F, F, rows))


@dataclass(frozen=True)
class ByWorth:
    """By rank. From the last front, the point of least worth goes, one at a time."""

    measure: int  # one of those in `truncation`

    def __call__(
        self, F: Floats, violation: Floats, keep: int, context: Context
    ) -> tuple[Indices, Standing]:
        rows, rank, worth = truncation.select(context.workspace, F, violation, keep, self.measure)
        return rows, Standing(rank, worth, gather(F, F, rows))


def by_strength(
    F: Floats, violation: Floats, keep: int, context: Context
) -> tuple[Indices, Standing]:
    """SPEA2: by the strength of a point's dominators, then by the distance to its neighbours."""
    rows, standing = ByWorth(truncation.DISTANCE)(F, violation, keep, context)
    if not standing.rank.any():
        return rows, standing
    values = finite(F) / 4  # so that no range overflows
    values = (values - values.min(axis=0)) / spans(values.min(axis=0), values.max(axis=0))
    raw = strength.raw_fitness(context.workspace, values.T.copy(), violation)
    distance = strength.kth_distances(context.workspace, values)
    rows = np.lexsort((-distance, raw))[:keep].astype(np.int32)
    rank = np.minimum(raw[rows], 2**31 - 1).astype(np.int32)
    return rows, Standing(rank, distance[rows], F[rows])


@dataclass(frozen=True)
class BySubproblem:
    """MOEA/D: member i is the best so far along direction i. The rows are in that order."""

    subproblems: decomposition.Subproblems

    def __call__(
        self, F: Floats, violation: Floats, keep: int, context: Context
    ) -> tuple[Indices, Standing]:
        known = context.memory.get("ideal")
        ideal = context.memory["ideal"] = (
            np.full(F.shape[1], np.inf) if known is None else known.copy()
        )
        rows, size = self.subproblems.replace(finite(F), violation, ideal), len(self.subproblems)
        return rows, Standing(np.zeros(size, np.int32), np.zeros(size), gather(F, F, rows))


@dataclass(frozen=True)
class ByScalar:
    """A single-objective GA. Ties go by the objectives in turn, so the best is non-dominated."""

    scalarize: Callable[[Floats], Floats]

    def __call__(
        self, F: Floats, violation: Floats, keep: int, context: Context
    ) -> tuple[Indices, Standing]:
        fitness = self.scalarize(finite(F))
        rows = np.lexsort((*F.T[::-1], fitness, violation))[:keep].astype(np.int32)
        return rows, Standing(np.arange(keep, dtype=np.int32), np.zeros(keep), fitness[rows, None])


def _fronts(F: Floats, violation: Floats, keep: int, context: Context) -> tuple[Indices, Indices]:
    """All ranks, and by rising rank the rows of as many fronts as it takes to fill `keep`."""
    rank = ranking.rank(context.workspace, F, violation, 1)
    order = np.argsort(rank, kind="stable").astype(np.int32)
    return rank, order[rank[order] <= rank[order[keep - 1]]]


@dataclass(frozen=True)
class ByPreference:
    """R-NSGA-II: within a front, those nearest a reference point come first."""

    references: Floats
    epsilon: float

    def __call__(
        self, F: Floats, violation: Floats, keep: int, context: Context
    ) -> tuple[Indices, Standing]:
        rank, rows = _fronts(F, violation, keep, context)
        values = finite(F)
        scale = spans(values.min(axis=0), values.max(axis=0))
        points, references = values[rows] / scale, self.references / scale
        place = np.zeros(len(rows))
        sizes = np.bincount(rank[rows])
        for end, size in zip(np.cumsum(sizes)[sizes > 1], sizes[sizes > 1], strict=True):
            front = slice(end - size, end)
            niching.preference(
                context.workspace,
                context.random,
                points[front],
                references,
                self.epsilon,
                place[front],
            )
        best = np.lexsort((place, rank[rows]))[:keep]
        return rows[best], Standing(rank[rows[best]], -place[best], F[rows[best]])


@dataclass(frozen=True)
class ByDirection:
    """NSGA-III: the last front fills the reference directions that have the fewest members."""

    directions: Floats  # of length 1

    def __call__(
        self, F: Floats, violation: Floats, keep: int, context: Context
    ) -> tuple[Indices, Standing]:
        rank, rows = _fronts(F, violation, keep, context)
        feasible = rows[violation[rows] <= 0]
        if len(feasible):
            values = finite(F)
            ideal, scale = _normalisation(values[feasible], rank[feasible] == 0, context.memory)
        if len(feasible) > keep:
            niche, distance = np.empty(len(rows), np.int32), np.empty(len(rows))
            niching.associate((values[rows] - ideal) / scale, self.directions, niche, distance)
            safe = int(np.count_nonzero(rank[rows] < rank[rows[-1]]))
            members = np.bincount(niche[:safe], minlength=len(self.directions)).astype(np.int32)
            picked = np.empty(keep - safe, np.int32)
            niching.fill_niches(
                context.workspace, context.random, niche[safe:], distance[safe:], members, picked
            )
            rows = np.concatenate((rows[:safe], rows[safe:][picked]))
        rows = rows[:keep]
        # Among feasible parents NSGA-III has no preference.
        parent_rank = np.where(violation[rows] > 0, rank[rows], 0).astype(np.int32)
        return rows, Standing(parent_rank, np.zeros(keep), F[rows])


def _normalisation(F: Floats, is_best: Flags, memory: dict[str, Floats]) -> tuple[Floats, Floats]:
    """The ideal point so far, and where the plane through the extreme points cuts the axes."""
    m = F.shape[1]
    ideal = memory["ideal"] = np.minimum(F.min(axis=0), memory.get("ideal", np.inf))
    worst = F[is_best].max(axis=0)
    candidates = np.concatenate((memory.get("extremes", F[:0]), F[is_best]))
    shifted = (candidates - ideal) / spans(ideal, np.maximum(worst, candidates.max(axis=0)))
    # Near enough to an axis is on it; else a poorly converged point there could never be replaced.
    shifted[shifted < 1e-3] = 0
    off_axis = np.where(np.eye(m, dtype=bool), 1.0, 1e6)
    extremes = candidates[(shifted * off_axis[:, None]).max(axis=2).argmin(axis=1)]
    memory["extremes"] = extremes
    normal = _solve_for_ones(extremes - ideal)
    if normal is None or (normal <= 1e-300).any():
        return ideal, spans(ideal, worst)
    return ideal, 1 / normal


def _solve_for_ones(matrix: Floats) -> Floats | None:
    """x with matrix @ x = 1. LAPACK would round by processor, and so break a seed's promise."""
    rows = np.column_stack((matrix, np.ones(len(matrix))))
    for c in range(len(rows)):
        pivot = c + int(np.abs(rows[c:, c]).argmax())
        if abs(rows[pivot, c]) <= 1e-12 * np.abs(matrix[:, c]).max():
            return None
        unit = rows[pivot] / rows[pivot, c]
        rows[pivot] = rows[c]
        rows -= rows[:, c, None] * unit
        rows[c] = unit
    return rows[:, -1]
