"""Survival for pymoo: `NSGA2(survival=RankAndCrowding())`."""

from typing import Any

import numpy as np
from pymoo.core.survival import Survival

from nsga_core.embed._standing import survivors
from nsga_core.kernels._pareto import CrowdingRule, prunes

__all__ = ["RankAndCrowding"]


class RankAndCrowding(Survival):  # type: ignore[misc]
    """Like pymoo's own. `crowding="pruning"` spreads the front more evenly than pymoo does."""

    def __init__(self, *, crowding: CrowdingRule = "classic") -> None:
        super().__init__(filter_infeasible=True)
        prunes(crowding)
        self._crowding = crowding

    def _do(self, problem: Any, pop: Any, *args: Any, n_survive: int, **kwargs: Any) -> Any:
        F = np.array([individual.F for individual in pop])
        rows, ranks, distances = survivors(F, n_survive, self._crowding)
        kept = pop[rows]
        for individual, rank, distance in zip(kept, ranks, distances, strict=True):
            individual.data.update(rank=rank, crowding=distance)
        return kept
