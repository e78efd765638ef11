"""Three well-known algorithms that researchers compare with."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._core import truncation
from nsga_core._core.decomposition import Subproblems, mate
from nsga_core._errors import InputError, require_choice, require_count
from nsga_core.search.algorithms import Algorithm, Stage, lattice, weight_rows
from nsga_core.search.objectives import Objectives
from nsga_core.search.selection import Selection
from nsga_core.search.survival import BySubproblem, ByWorth, by_strength


class SMSEMOA(Algorithm):
    """SMS-EMOA: survival by rank, and then by hypervolume contribution (Beume et al. 2007).

    `offspring=1` gives the paper's steady state. Volumes are exact, and slow from six objectives.

    It also takes the options that all algorithms share, such as `pop_size`.

    Raises:
        InputError: An argument is out of range.
    """

    def _stages(self, objectives: Objectives, pop_size: int) -> list[Stage]:
        return [Stage(1, lambda _: ByWorth(truncation.VOLUME))]


class SPEA2(Algorithm):
    """SPEA2: survival by the strength of dominators, and then by distance (Zitzler et al. 2001).

    It also takes the options that all algorithms share, such as `pop_size`.

    Raises:
        InputError: An argument is out of range.
    """

    def _stages(self, objectives: Objectives, pop_size: int) -> list[Stage]:
        return [Stage(1, lambda _: by_strength)]


@dataclass(frozen=True, kw_only=True, repr=False)
class MOEAD(Algorithm):
    """MOEA/D: one member for each direction, which mates and competes nearby (Zhang and Li 2007).

    It also takes the options that all algorithms share, such as `pop_size`.

    Args:
        directions: The reference directions, one in each row. They also set the population size. By
            default they are the finest even lattice that the population can fill.
        neighbours: The size of each direction's neighbourhood.
        decomposition: "tchebycheff", or "pbi" for penalty-based boundary intersection.

    Raises:
        InputError: An argument is out of range.
    """

    directions: ArrayLike | None = None
    neighbours: int = 20
    decomposition: Literal["tchebycheff", "pbi"] = "tchebycheff"
    _repeats_members = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("neighbours", self.neighbours, 1)
        require_choice("decomposition", self.decomposition, ("tchebycheff", "pbi"))
        if self.directions is not None and self.pop_size is not None:
            raise InputError("MOEAD has a member for each direction; give directions or pop_size")

    def _own_defaults(self, objectives: Objectives) -> dict[str, Any]:
        if self.directions is None:
            return {}
        return {"pop_size": len(weight_rows("directions", self.directions, objectives))}

    def _subproblems(self, objectives: Objectives, pop_size: int) -> Subproblems:
        m = len(objectives)
        given = lattice(m, pop_size) if self.directions is None else self.directions
        rows = np.ones((pop_size, 1)) if m == 1 else weight_rows("directions", given, objectives)
        nearest = [
            np.argsort(((rows - row) ** 2).sum(axis=1), kind="stable")[: self.neighbours].copy()
            for row in rows
        ]
        units = rows / np.sqrt((rows * rows).sum(axis=1, keepdims=True))
        return Subproblems(units, np.array(nearest, np.int32), self.decomposition == "pbi")

    def _stages(self, objectives: Objectives, pop_size: int) -> list[Stage]:
        return [Stage(1, lambda _: BySubproblem(self._subproblems(objectives, pop_size)))]

    def _own_selection(self, objectives: Objectives, pop_size: int) -> Selection:
        neighbours = self._subproblems(objectives, pop_size).neighbours
        return lambda standing, count, context: mate(
            context.random, neighbours, len(standing.rank), count
        )
