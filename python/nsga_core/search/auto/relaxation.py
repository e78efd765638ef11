"""Survival while the constraints are relaxed, which lets a search cross infeasible regions."""

import math
from dataclasses import dataclass

import numpy as np

from nsga_core._core.rows import gather
from nsga_core._typing import Floats, Indices
from nsga_core.search.population import Context, Standing
from nsga_core.search.survival import Survival

_BUDGET_SHARE = 0.5
#: The sizes of the strict, the tolerant and the unconstrained group, as shares of the population.
_GROUPS = 0.2, 0.7, 0.3


@dataclass(frozen=True)
class Relaxation:
    """At first three groups survive side by side, and all of them breed.

    One keeps to the constraints. One has a tolerance that falls to zero (Takahama and Sakai 2006),
    and one ignores them (Tian et al. 2021). Afterwards only the first is left.
    """

    survival: Survival
    #: The most evaluations that it lasts.
    length: int

    def __call__(
        self, F: Floats, violation: Floats, keep: int, context: Context
    ) -> tuple[Indices, Standing]:
        counted = float(context.memory["evaluated"][0]) / self.length
        left = 1 - max(context.pace().progress() / _BUDGET_SHARE, counted)
        if left <= 0 or not violation.any():
            return self.survival(F, violation, keep, context)
        # Violations are in units of each constraint's typical one in the first population.
        tolerances = 0, left * left * left * left, np.finfo(np.float64).max
        found = [
            self.survival(F, violation * (violation > allowed), math.ceil(keep * share), context)
            for allowed, share in zip(tolerances, _GROUPS, strict=True)
        ]
        rows = np.concatenate([rows for rows, _ in found])
        rank = np.concatenate([standing.rank for _, standing in found])
        score = np.concatenate([standing.score for _, standing in found])
        # A member of several groups has its best rank.
        order = np.argsort(rank, kind="stable")
        once = order[np.sort(np.unique(rows[order], return_index=True)[1])]
        return rows[once], Standing(rank[once], score[once], gather(F, F, rows[once]))
