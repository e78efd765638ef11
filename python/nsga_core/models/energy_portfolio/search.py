"""The default search: NSGA-II whose children are each optimised under weights of their own."""

import math
from time import monotonic

import numpy as np

from nsga_core._core.models.energy_portfolio import evaluation, genome, improvement
from nsga_core._typing import Floats, Indices
from nsga_core.models.energy_portfolio.coefficients import Coefficients, coefficients_of
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.decisions import Decisions
from nsga_core.models.energy_portfolio.encoding import ARCHIVE_GENES, SCORES, PortfolioTask
from nsga_core.models.energy_portfolio.plan import PortfolioPlan
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.operators import UniformMask
from nsga_core.search.population import Context
from nsga_core.search.space import Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Real

# These three go by the number of objectives.
ARCHIVE_SIZES = {1: 1, 2: 400, 3: 1000, 4: 2000, 5: 2000}
# The share of children that keep a perturbation, which reaches the non-convex parts of a front, and
# how much that may lose, in ranges. With many objectives, dominance alone removes few poor plans.
RANDOM_STEP_SHARES = {1: 0.2, 2: 0.5, 3: 0.4, 4: 0.4, 5: 0.4}
RANDOM_STEP_LOSSES = {1: math.inf, 2: math.inf, 3: 0.05, 4: 0.03, 5: 0.03}
# A generation's offspring have about this many genes, within the bounds on their number.
OFFSPRING_GENES, MIN_OFFSPRING, MAX_OFFSPRING = 200_000, 4, 200
MIN_POPULATION, MAX_POPULATION, FIRST_POPULATION = 12, 200, 8
CROSSOVER_RATE = 0.05
# The share of children that descend from the best plan in one objective, and optimise that alone.
EXTREME_SHARE, SINGLE_OBJECTIVE_EXTREME_SHARE = 0.06, 0.5
PERTURBATIONS_PER_AREA = 1
# Where capital is tight, a generation anneals this many children with a target, and without.
ANNEALED_EXTREMES, ANNEALED_OTHERS, SINGLE_OBJECTIVE_ANNEALED_EXTREMES = 3, 1, 8
# The moves for each possible plant. A large instance gets fewer, since each is slower, or none.
MOVES_PER_PLANT, MIN_MOVES_PER_PLANT, MAX_MOVES_TIMES_CELLS = 500, 100, 15_000_000
# Under a time limit, a child's improvement is cut short to leave time for about this many.
MIN_CHILDREN = 30
TIE_WEIGHT = 1e-7
RANGE_TOLERANCE = 1e-7  # as a share of the objective's magnitude
MIN_MAGNITUDE = 1e-30

# The key of the best genome in each objective. Stored checkpoints have it under this name.
_EXTREMES_KEY = "champions"
_SIGNS = np.array([-1.0, 1.0, -1.0, 1.0, -1.0])


class DefaultSearch(PortfolioTask):
    def __init__(self, instance: PortfolioData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        terms = coefficients_of(instance)
        self.space = _space(instance, genome.layout(self.compiled))
        self.archive_size = self._genomes_within(
            ARCHIVE_GENES, ARCHIVE_SIZES[len(objectives)], MIN_POPULATION
        )
        self._offspring = self._genomes_within(OFFSPRING_GENES, MAX_OFFSPRING, MIN_OFFSPRING)
        self._chosen = np.array([name in objectives.names for name in SCORES], np.uint8)
        # Stored checkpoints have an extreme point for each of the paper's objectives, and no other.
        self._extreme_count = len(SCORES) - ("project_npv" not in objectives.names)
        self._magnitudes = self._rough_magnitudes(terms)
        self._annealing_moves = _annealing_moves(terms)

    def algorithm(self) -> Algorithm:
        return NSGA2(
            pop_size=min(max(self.archive_size // 2, MIN_POPULATION), MAX_POPULATION),
            offspring=self._offspring,
            crossover=UniformMask(),
            crossover_rate=CROSSOVER_RATE,
            mutation_rate=0,
            eliminate_duplicates=False,
        )

    def first_size(self, pop_size: int, given: int) -> int:
        return min(pop_size, FIRST_POPULATION) + given

    def start(self, count: int, context: Context) -> Floats:
        """Plans without plants, which `improve` then builds."""
        return np.zeros((count, self.space.size))

    def improve(self, genomes: Floats, context: Context) -> Floats:
        if not len(genomes):
            return genomes
        pace, extremes = context.pace(), context.memory.get(_EXTREMES_KEY)
        targets = self._draw_targets(len(genomes), context, is_first=extremes is None)
        ranges, moves = self._magnitudes, np.zeros(len(genomes), np.int32)
        if extremes is not None:
            moves[self._annealed_rows(targets)] = self._annealing_moves
            extremes = extremes.reshape(self._extreme_count, -1)
            genomes[targets >= 0] = extremes[targets[targets >= 0]]
            ranges = self._ranges(extremes)
        finished = improvement.improve(
            context.workspace,
            self.compiled,
            genomes,
            context.random.seed(),
            targets=targets,
            annealing_moves=moves,
            ranges=ranges,
            chosen=self._chosen,
            random_step_share=RANDOM_STEP_SHARES[len(self.objectives)],
            random_step_loss=RANDOM_STEP_LOSSES[len(self.objectives)],
            perturbations=0
            if extremes is None
            else PERTURBATIONS_PER_AREA * len(self.instance.areas),
            seconds=pace.deadline - monotonic(),
            child_seconds=pace.seconds / MIN_CHILDREN,
            threads=pace.jobs,
        )
        genomes = genomes if finished.all() else genomes[finished]
        context.memory[_EXTREMES_KEY] = self._best_of(genomes, extremes, ranges).ravel()
        return genomes

    def _draw_targets(self, count: int, context: Context, *, is_first: bool) -> Indices:
        """For each child, the objective that it optimises alone, or -1."""
        targets = np.full(count, -1, np.int32)
        if is_first:
            targets[: len(self._columns)] = self._columns[:count]
            return targets
        share = EXTREME_SHARE if len(self._columns) > 1 else SINGLE_OBJECTIVE_EXTREME_SHARE
        rows = context.random.subset(count, share)
        targets[rows] = np.take(
            self._columns, context.random.integers(len(self._columns), len(rows))
        )
        return targets

    def _annealed_rows(self, targets: Indices) -> list[int]:
        count = ANNEALED_EXTREMES if len(self._columns) > 1 else SINGLE_OBJECTIVE_ANNEALED_EXTREMES
        with_target, without = np.flatnonzero(targets >= 0), np.flatnonzero(targets < 0)
        return [*with_target[:count], *without[:ANNEALED_OTHERS]]

    def _best_of(self, genomes: Floats, extremes: Floats | None, ranges: Floats) -> Floats:
        """For each objective its best genome. The others break ties, and then the newer wins."""
        pool = genomes if extremes is None else np.concatenate((genomes, extremes))
        scores = self._scores(pool)
        losses = scores[:, :-1] * _SIGNS / ranges
        overall = (losses * self._chosen).sum(axis=1)
        tied = losses.T[: self._extreme_count] + TIE_WEIGHT * overall
        return pool[[np.lexsort((loss, scores[:, -1]))[0] for loss in tied]]

    def _ranges(self, extremes: Floats) -> Floats:
        """Each objective's range between the extreme points, by which weights are measured."""
        ranges = np.ptp(self._scores(extremes)[self._columns, :-1], axis=0)
        is_known = (ranges > RANGE_TOLERANCE * self._magnitudes) & (self._chosen > 0)
        return np.where(is_known, ranges, self._magnitudes)

    def _rough_magnitudes(self, terms: Coefficients) -> Floats:
        demand = terms.demand.sum() or terms.capacity.mean()
        plants = np.abs(terms.plant_npv[0]).mean() * len(self.instance.areas)
        npv = plants + np.abs(terms.energy_npv).mean() * demand
        emissions, jobs = (np.abs(each).mean() * demand for each in (terms.emissions, terms.jobs))
        magnitudes = np.array([npv, emissions, jobs, np.abs(terms.money_cost).mean(), npv])
        return np.where(magnitudes > MIN_MAGNITUDE, magnitudes, 1)

    def _encode(self, plan: PortfolioPlan) -> Floats:
        return evaluation.encode(self.compiled, *Decisions.of(self.instance, plan))


def _annealing_moves(terms: Coefficients) -> int:
    """0 unless the limits on capital can rule out some set of plants."""
    can_build = terms.capacity > 0
    if ((terms.plant_cost * can_build).sum(axis=(1, 2)) <= terms.money_limit.sum(axis=1)).all():
        return 0
    plants = int(can_build.sum())
    moves = min(MOVES_PER_PLANT * plants, MAX_MOVES_TIMES_CELLS // can_build.size)
    return moves if moves >= MIN_MOVES_PER_PLANT * plants else 0


def _space(data: PortfolioData, parts: dict[str, slice]) -> Space:
    width = max(part.stop for part in parts.values())
    low, high = np.zeros(width), np.ones(width)
    most = np.maximum(data._fleet.installed().T.ravel(), 1)
    low[parts["energy"]], high[parts["energy"]] = -most, most
    high[parts["raised"]] = data.max_raise
    return Space(Real(low, high))
