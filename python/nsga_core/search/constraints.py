"""How a violation counts when candidates are compared."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from nsga_core._core import penalties
from nsga_core._errors import require_number
from nsga_core._typing import Floats
from nsga_core.search.population import Context, finite, spans


class ConstraintRule(ABC):
    @abstractmethod
    def _fitness(self, F: Floats, violation: Floats, context: Context) -> tuple[Floats, Floats]:
        """The objectives and the violation to rank on."""


@dataclass(frozen=True)
class FeasibilityFirst(ConstraintRule):
    """Deb's rule: feasible beats infeasible, and of two infeasible the smaller violation wins."""

    def _fitness(self, F: Floats, violation: Floats, context: Context) -> tuple[Floats, Floats]:
        return F, violation


def _penalised(F: Floats, violation: Floats, weight: Floats | float) -> tuple[Floats, Floats]:
    if not np.count_nonzero(violation):
        return F, violation
    fitness = np.empty_like(F)
    penalties.penalize(F, violation, np.full(F.shape[1], weight, np.float64), fitness)
    # Candidates that could not be evaluated stay last, whatever the weight.
    return fitness, np.where(violation == np.inf, np.inf, 0.0)


@dataclass(frozen=True)
class StaticPenalty(ConstraintRule):
    """A penalty that makes every objective worse in proportion to the violation.

    Args:
        weight: What the violation is multiplied by.

    Raises:
        InputError: An argument is out of range.
    """

    weight: float

    def __post_init__(self) -> None:
        require_number("weight", self.weight)

    def _fitness(self, F: Floats, violation: Floats, context: Context) -> tuple[Floats, Floats]:
        return _penalised(F, violation, self.weight)


@dataclass(frozen=True, kw_only=True)
class AdaptivePenalty(ConstraintRule):
    """A penalty, in units of each objective's range, whose weight follows the population.

    The weight starts at 1, and changes in every generation.

    Args:
        feasible_share: With fewer feasible candidates than this the weight rises, and else it
            falls.
        factor: What the weight is multiplied or divided by.

    Raises:
        InputError: An argument is out of range.
    """

    feasible_share: float = 0.5
    factor: float = 1.5

    def __post_init__(self) -> None:
        require_number("feasible_share", self.feasible_share, 0, 1)
        require_number("factor", self.factor, 1)

    def _fitness(self, F: Floats, violation: Floats, context: Context) -> tuple[Floats, Floats]:
        weight = context.memory.get("penalty_weight", np.ones(1))
        too_few = np.mean(violation <= 0) < self.feasible_share
        changed = weight * self.factor if too_few else weight / self.factor
        context.memory["penalty_weight"] = np.clip(changed, 1e-6, 1e12)
        values = finite(F)
        return _penalised(F, violation, weight * spans(values.min(axis=0), values.max(axis=0)))
