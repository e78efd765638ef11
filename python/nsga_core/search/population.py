"""A population is a few contiguous arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from nsga_core._core import survival
from nsga_core._core.random import Random
from nsga_core._core.rows import gather, stack
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices
from nsga_core.io.arrays import StoredArrays
from nsga_core.kernels import nondominated_rank
from nsga_core.search.budget import Pace


@dataclass(slots=True)
class Members:
    """Evaluated genomes. `F` is minimised and free of penalties."""

    genomes: Floats
    F: Floats
    violation: Floats
    #: G and H, in a batch that has just been evaluated. They are not handed on.
    constraints: tuple[Floats, Floats] | None = None

    @staticmethod
    def empty(genes: int, objectives: int) -> "Members":
        return Members(np.empty((0, genes)), np.empty((0, objectives)), np.empty(0))

    @staticmethod
    def load(name: str, arrays: StoredArrays, genes: int, objectives: int) -> "Members":
        count = len(arrays[f"{name}.violation"])
        return Members(
            arrays.shaped(f"{name}.genomes", count, genes),
            arrays.shaped(f"{name}.F", count, objectives),
            arrays.shaped(f"{name}.violation", count),
        )

    def arrays(self, name: str) -> dict[str, Floats]:
        return {f"{name}.{part}": getattr(self, part) for part in ("genomes", "F", "violation")}

    def __len__(self) -> int:
        return len(self.violation)

    def take(self, rows: Indices) -> "Members":
        return Members(self.genomes.take(rows, 0), self.F.take(rows, 0), self.violation.take(rows))

    def joined(self, other: "Members") -> "Members":
        return Members(
            np.concatenate((self.genomes, other.genomes)),
            np.concatenate((self.F, other.F)),
            np.concatenate((self.violation, other.violation)),
        )

    def archived(self, newcomers: "Members", capacity: int) -> "Members":
        """The distinct non-dominated points of both, truncated by crowding to `capacity`."""
        F, violation = stack(self.F, newcomers.F), stack(self.violation, newcomers.violation)
        return self.picked(newcomers, survival.archive(Workspace(), F, violation, capacity))

    def picked(self, other: "Members", rows: Indices) -> "Members":
        """Rows of both, numbered as if they were stacked."""
        return Members(
            gather(self.genomes, other.genomes, rows),
            gather(self.F, other.F, rows),
            gather(self.violation, other.violation, rows),
        )


@dataclass(slots=True)
class Standing:
    """How the survivors compare: by `rank`, then by a higher `score`.

    `fitness` is what they were ranked on, so it holds any penalties or weighting.
    """

    rank: Indices
    score: Floats
    fitness: Floats


@dataclass(slots=True)
class Context:
    """What a run lends its parts. Whatever they keep in `memory` is saved in checkpoints."""

    random: Random
    pace: Callable[[], Pace]
    workspace: Workspace = field(default_factory=Workspace)
    memory: dict[str, Floats] = field(default_factory=dict)


def first_front(members: Members) -> Members:
    rank = nondominated_rank(members.F, violation=members.violation)
    best = np.flatnonzero(rank == 0).astype(np.int32)
    return members.take(best[np.lexsort(members.F[best].T[::-1])])


def finite(F: Floats) -> Floats:
    """F with each infinity moved to just outside its column's finite values."""
    is_finite = np.isfinite(F)
    if is_finite.all():
        return F
    known = is_finite | ~is_finite.any(axis=0)
    values = np.where(is_finite, F, 0)
    low = values.min(axis=0, where=known, initial=np.inf)
    high = values.max(axis=0, where=known, initial=-np.inf)
    clipped: Floats = np.clip(F, low - spans(low, high), high + spans(low, high))
    return clipped


def spans(low: Floats, high: Floats) -> Floats:
    """Ranges to divide by: 1 where there is none."""
    return np.where(high > low, high - low, 1.0)
