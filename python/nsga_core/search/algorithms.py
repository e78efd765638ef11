"""The algorithms. Each is a set of breeding options and one or more stages of survival."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial
from itertools import combinations
from math import comb
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._errors import InputError, require_choice, require_count, require_number
from nsga_core._typing import Floats
from nsga_core.kernels._arrays import as_floats, refuse, refuse_negative
from nsga_core.kernels._labels import in_order, labels_of
from nsga_core.kernels._pareto import CrowdingRule, prunes
from nsga_core.search.adaptive import AdaptiveRate
from nsga_core.search.constraints import ConstraintRule
from nsga_core.search.objectives import Objectives
from nsga_core.search.operators import Operator
from nsga_core.search.population import finite, spans
from nsga_core.search.selection import SELECTIONS, Selection
from nsga_core.search.survival import ByCrowding, ByDirection, ByPreference, ByScalar, Survival

AnyOperator: TypeAlias = Operator | Callable[..., Any] | Sequence[Operator | Callable[..., Any]]
Operators: TypeAlias = AnyOperator | Mapping[str, AnyOperator]


@dataclass(frozen=True)
class Stage:
    """A share of the budget that starts from a new population.

    `survival` is made from the objectives of the earlier stages' winners.
    """

    share: float
    survival: Callable[[Floats], Survival]
    is_scalar: bool = False


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """The options that all algorithms share. One left as None takes the problem's default.

    Args:
        pop_size: The population size, by default 100.
        selection: "tournament", "ranked-roulette", "roulette", "objective-roulette", "random", or a
            function.
        crossover: An operator, a function, a list to draw from, or a dict of those by variable.
        mutation: The same, for mutation.
        crossover_rate: The probability for each pair, by default 0.9, or an `AdaptiveRate`.
        mutation_rate: The probability that a child goes through the mutation operator.
        offspring: The children in each generation, by default `pop_size`. With "shares", the two
            rates are shares of the population.
        constraints: `FeasibilityFirst()`, `StaticPenalty(weight)` or `AdaptivePenalty()`.
        eliminate_duplicates: Whether a child that equals another candidate is bred again.

    Raises:
        InputError: An argument is out of range.
    """

    pop_size: int | None = None
    selection: str | Callable[..., Any] | None = None
    crossover: Operators | None = None
    mutation: Operators | None = None
    crossover_rate: float | AdaptiveRate | None = None
    mutation_rate: float | None = None
    offspring: int | Literal["shares"] | None = None
    constraints: ConstraintRule | None = None
    eliminate_duplicates: bool | None = None
    #: Whether one member may stand in the population several times.
    _repeats_members: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if self.pop_size is not None:
            require_count("pop_size", self.pop_size, 1, 2**29)
        if self.selection is not None and not callable(self.selection):
            require_choice("selection", self.selection, SELECTIONS)
        if not isinstance(self.crossover_rate, AdaptiveRate | None):
            require_number("crossover_rate", self.crossover_rate, 0, 1)
        if self.mutation_rate is not None:
            require_number("mutation_rate", self.mutation_rate, 0, 1)
        if self.offspring not in (None, "shares"):
            require_count('offspring, if not "shares",', self.offspring, 1, 2**29)
        if not isinstance(self.constraints, ConstraintRule | None):
            raise InputError(
                "constraints must be FeasibilityFirst(), StaticPenalty(weight) or "
                f"AdaptivePenalty() from nsga_core.operators, not {self.constraints!r}"
            )

    def _stages(self, objectives: Objectives, pop_size: int) -> list[Stage]:
        raise NotImplementedError

    def _own_defaults(self, objectives: Objectives) -> dict[str, Any]:
        """Options that belong to the method, and so go before the problem's defaults."""
        return {}

    def _own_selection(self, objectives: Objectives, pop_size: int) -> Selection | None:
        """How the method draws parents if `selection` does not say."""
        return None

    def __repr__(self) -> str:
        given = [
            f"{option.name}={getattr(self, option.name)!r}"
            for option in fields(self)
            if getattr(self, option.name) is not option.default
        ]
        return f"{type(self).__name__}({', '.join(given)})"


@dataclass(frozen=True, kw_only=True, repr=False)
class NSGA2(Algorithm):
    """NSGA-II: survival by Pareto rank, and then by crowding distance (Deb et al. 2002).

    It also takes the options that all algorithms share, such as `pop_size`.

    Args:
        crowding: "pruning" drops the most crowded point and updates its neighbours, one at a time.
            "classic" computes the crowding distances once.

    Raises:
        InputError: An argument is out of range.

    Examples:
        >>> import nsga_core as nc
        >>> def f(x):
        ...     return x[0] ** 2, (x[0] - 1) ** 2
        >>> problem = nc.Problem(f, nc.Real(0, 1), objectives=2, batch=False)
        >>> len(nc.optimize(problem, nc.NSGA2(pop_size=20), generations=10, seed=1))
        20
    """

    crowding: CrowdingRule = "pruning"

    def __post_init__(self) -> None:
        super().__post_init__()
        prunes(self.crowding)

    def _stages(self, objectives: Objectives, pop_size: int) -> list[Stage]:
        return [Stage(1, lambda _: ByCrowding(prunes(self.crowding)))]


class NRGA(NSGA2):
    """The non-dominated ranked genetic algorithm (Al Jadaan et al. 2009).

    It is NSGA-II with parents drawn by ranked roulette: first a front, and then a member by its
    crowding distance.

    It also takes the options that all algorithms share, such as `pop_size`.

    Args:
        crowding: "pruning" drops the most crowded point and updates its neighbours, one at a time.
            "classic" computes the crowding distances once.

    Raises:
        InputError: An argument is out of range.
    """

    def _own_defaults(self, objectives: Objectives) -> dict[str, Any]:
        return {"selection": "ranked-roulette"}


@dataclass(frozen=True, kw_only=True, repr=False)
class NSGA3(Algorithm):
    """NSGA-III: survivors are spread along reference directions (Deb and Jain 2014).

    It also takes the options that all algorithms share, such as `pop_size`.

    Args:
        directions: The reference directions, one in each row. They also set the population size. By
            default they are the finest even lattice that the population can fill.

    Raises:
        InputError: An argument is out of range.
    """

    directions: ArrayLike | None = None

    def _own_defaults(self, objectives: Objectives) -> dict[str, Any]:
        if self.directions is None:
            return {}
        return {"pop_size": len(weight_rows("directions", self.directions, objectives))}

    def _stages(self, objectives: Objectives, pop_size: int) -> list[Stage]:
        given = lattice(len(objectives), pop_size) if self.directions is None else self.directions
        rows = weight_rows("directions", given, objectives)
        units = rows / np.sqrt((rows * rows).sum(axis=1, keepdims=True))
        return [Stage(1, lambda _: ByDirection(units))]


@dataclass(frozen=True, kw_only=True, repr=False)
class _Decomposition(Algorithm):
    weights: int | ArrayLike = 11

    @staticmethod
    def _combine(weighted: Floats) -> Floats:
        """One value for each row of weighted, normalised distances from the ideal."""
        raise NotImplementedError

    def _stages(self, objectives: Objectives, pop_size: int) -> list[Stage]:
        m = len(objectives)
        if isinstance(self.weights, int | np.integer):
            vectors = lattice(m, require_count("weights", self.weights, 1))
            vectors = vectors[vectors.max(axis=1) < 1]  # the runs for the ideal cover the axes
        else:
            vectors = weight_rows("weights", self.weights, objectives)
        rules: list[Callable[[Floats], Survival]] = [partial(_one_objective, c) for c in range(m)]
        rules += [partial(self._weighted, vector) for vector in vectors]
        return [Stage(1 / len(rules), rule, is_scalar=True) for rule in rules]

    def _weighted(self, vector: Floats, winners: Floats) -> Survival:
        payoff = finite(winners[: len(vector)])
        ideal = payoff.min(axis=0)
        scaled = vector / spans(ideal, payoff.max(axis=0))
        return ByScalar(lambda F: self._combine((F - ideal) * scaled))


def _one_objective(column: int, _winners: Floats) -> Survival:
    return ByScalar(lambda F: F[:, column])


class WeightedSum(_Decomposition):
    """A genetic algorithm for each objective, and then one for each weighted sum of them.

    It also takes the options that all algorithms share, such as `pop_size`.

    Args:
        weights: Rows of weights, or the number of vectors in an even lattice.

    Raises:
        InputError: An argument is out of range.
    """

    @staticmethod
    def _combine(weighted: Floats) -> Floats:
        return np.asarray(weighted.sum(axis=1))


class GoalProgramming(_Decomposition):
    """As `WeightedSum`, but each run minimises the sum of w * |f - ideal|.

    It also takes the options that all algorithms share, such as `pop_size`.

    Args:
        weights: Rows of weights, or the number of vectors in an even lattice.

    Raises:
        InputError: An argument is out of range.
    """

    @staticmethod
    def _combine(weighted: Floats) -> Floats:
        return np.asarray(np.abs(weighted).sum(axis=1))


class GoalAttainment(_Decomposition):
    """As `WeightedSum`, but each run minimises the greatest w * |f - ideal|.

    It also takes the options that all algorithms share, such as `pop_size`.

    Args:
        weights: Rows of weights, or the number of vectors in an even lattice.

    Raises:
        InputError: An argument is out of range.
    """

    @staticmethod
    def _combine(weighted: Floats) -> Floats:
        return np.asarray(np.abs(weighted).max(axis=1))


@dataclass(frozen=True, kw_only=True, repr=False)
class RNSGA2(Algorithm):
    """R-NSGA-II: survivors gather near reference points (Deb and Sundar 2006).

    It also takes the options that all algorithms share, such as `pop_size`.

    Args:
        reference_points: In your own signs. Without them, the first 40 % of the budget finds some
            by weighted sums, as in Seidi et al. 2017.
        epsilon: The least normalised distance between favoured points.

    Raises:
        InputError: An argument is out of range.
    """

    reference_points: ArrayLike | None = None
    epsilon: float = 0.01

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("epsilon", self.epsilon)

    def _stages(self, objectives: Objectives, pop_size: int) -> list[Stage]:
        m = len(objectives)
        if self.reference_points is not None:
            points = _rows("reference_points", self.reference_points, objectives) * objectives.signs
            return [Stage(1, lambda _: ByPreference(points, self.epsilon))]
        searches = WeightedSum(weights=np.ones((1, m)))._stages(objectives, pop_size)
        return [
            *(Stage(0.4 * stage.share, stage.survival, is_scalar=True) for stage in searches),
            Stage(0.6, lambda winners: ByPreference(finite(winners), self.epsilon)),
        ]


def _rows(name: str, values: ArrayLike, objectives: Objectives) -> Floats:
    given: Any = values
    if isinstance(given, list | tuple) and given and labels_of(given[0]):
        given = [in_order(name, row, objectives.names) for row in given]
    rows, columns = as_floats(name, in_order(name, given, objectives.names)), len(objectives)
    rows = np.atleast_2d(rows)
    if rows.ndim != 2 or rows.shape[1] != columns or not len(rows):
        raise InputError(
            f"{name} needs rows of {columns} values, one per objective, but has shape {rows.shape}"
        )
    refuse(name, rows, ~np.isfinite(rows), "is not finite")
    return rows


def weight_rows(name: str, values: ArrayLike, objectives: Objectives) -> Floats:
    rows = _rows(name, values, objectives)
    refuse_negative(name, rows)
    totals = rows.sum(axis=1)
    refuse(f"the row sums of {name}", totals, totals == 0, "gives no direction")
    normalised: Floats = rows / totals[:, None]
    return normalised


def lattice(m: int, most: int) -> Floats:
    """Up to `most` evenly spread weight vectors (Das and Dennis 1998), and at least the axes.

    A lattice too coarse to have interior points gets a second one inside it, if there is room.
    """

    def finest(room: int) -> Floats:
        steps = 1
        while m > 1 and comb(steps + m, m - 1) <= room:
            steps += 1
        bars = [(-1, *inner, steps + m - 1) for inner in combinations(range(steps + m - 1), m - 1)]
        return np.asarray((np.diff(bars) - 1) / steps)

    outer = finest(most)
    if outer.min(axis=1).max() > 0 or most - len(outer) < m or m < 3:
        return outer
    return np.concatenate((outer, finest(most - len(outer)) / 2 + 0.5 / m))
