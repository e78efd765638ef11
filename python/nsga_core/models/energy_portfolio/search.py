"""The default search: NSGA-II whose children are each optimised under weights of their own."""

import math
from time import monotonic

import numpy as np

from nsga_core._core.models.energy_portfolio import evaluation, improvement
from nsga_core._typing import Floats, Indices
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.decisions import Decisions
from nsga_core.models.energy_portfolio.encoding import ARCHIVE_GENES, SCORES, PortfolioTask
from nsga_core.models.energy_portfolio.plan import KINDS, PortfolioPlan
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.operators import UniformMask
from nsga_core.search.population import Context
from nsga_core.search.space import Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Real

# These three go by the number of objectives.
ARCHIVE_SIZES = {1: 1, 2: 400, 3: 1000, 4: 2000}
# The share of children that keep a random change, which fills the hollows of a front, and how much
# that may lose, in spans. Among many objectives, dominance alone would weed out few poor plans.
DETOUR_SHARES = {1: 0.2, 2: 0.5, 3: 0.4, 4: 0.4}
DETOUR_LOSSES = {1: math.inf, 2: math.inf, 3: 0.05, 4: 0.03}
# A generation has about this many genes, within the bounds on its size.
BROOD_GENES, SMALLEST_BROOD, LARGEST_BROOD = 200_000, 4, 200
# The share of children that descend from the best plan in one objective, and seek that alone.
CHAMPION_SHARE = 0.06
KICKS_PER_AREA = 1
# Under a time limit, a child's improvement is cut short to leave time for about this many.
LEAST_CHILDREN = 30

_SIGNS = np.array([-1.0, 1.0, -1.0, 1.0])


class DefaultSearch(PortfolioTask):
    def __init__(self, instance: PortfolioData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        terms = self.coefficients
        # The layout is described with the compiled decoder.
        most = np.maximum(terms.capacity.cumsum(axis=0).ravel(), 1)
        raises = np.full(terms.demand.size, instance.max_raise)
        high = np.concatenate((most, raises, np.ones(len(KINDS) * len(instance.periods) + 4)))
        self.space = Space(Real(np.append(-most, np.zeros(len(high) - len(most))), high))
        self.archive_size = self._genomes_within(ARCHIVE_GENES, ARCHIVE_SIZES[len(objectives)], 12)
        self._brood = self._genomes_within(BROOD_GENES, LARGEST_BROOD, SMALLEST_BROOD)
        self._chosen = np.array([name in objectives.names for name in SCORES], np.uint8)
        self._magnitudes = self._rough_magnitudes()

    def algorithm(self) -> Algorithm:
        return NSGA2(
            pop_size=min(max(self.archive_size // 2, 12), 200),
            offspring=self._brood,
            crossover=UniformMask(),
            crossover_rate=0.05,
            mutation_rate=0,
            eliminate_duplicates=False,
        )

    def first_size(self, pop_size: int, given: int) -> int:
        return min(pop_size, 8) + given

    def start(self, count: int, context: Context) -> Floats:
        """Plans without plants, which `improve` then builds."""
        return np.zeros((count, self.space.size))

    def improve(self, genomes: Floats, context: Context) -> Floats:
        if not len(genomes):
            return genomes
        pace, champions = context.pace(), context.memory.get("champions")
        aims = self._draw_aims(len(genomes), context, is_first=champions is None)
        spans = self._magnitudes
        if champions is not None:
            champions = champions.reshape(len(SCORES), -1)
            genomes[aims >= 0] = champions[aims[aims >= 0]]
            spans = self._spans(champions)
        finished = improvement.improve(
            context.workspace,
            self.portfolio,
            genomes,
            aims,
            context.random.seed(),
            spans=spans,
            chosen=self._chosen,
            detour_share=DETOUR_SHARES[len(self.objectives)],
            detour_loss=DETOUR_LOSSES[len(self.objectives)],
            kicks=0 if champions is None else KICKS_PER_AREA * len(self.instance.areas),
            seconds=pace.deadline - monotonic(),
            child_seconds=pace.seconds / LEAST_CHILDREN,
            threads=pace.jobs,
        )
        genomes = genomes if finished.all() else genomes[finished]
        context.memory["champions"] = self._best_of(genomes, champions, spans).ravel()
        return genomes

    def _draw_aims(self, count: int, context: Context, *, is_first: bool) -> Indices:
        """For each child, the objective that it seeks alone, or -1."""
        aims = np.full(count, -1, np.int32)
        if is_first:
            aims[: len(self._columns)] = self._columns[:count]
            return aims
        share = CHAMPION_SHARE if len(self._columns) > 1 else 0.5
        rows = context.random.subset(count, share)
        aims[rows] = np.take(self._columns, context.random.integers(len(self._columns), len(rows)))
        return aims

    def _best_of(self, genomes: Floats, champions: Floats | None, spans: Floats) -> Floats:
        """For each objective its best genome. The others break ties, and then the newer wins."""
        pool = genomes if champions is None else np.concatenate((genomes, champions))
        scores = self._scores(pool)
        losses = scores[:, :-1] * _SIGNS / spans
        overall = (losses * self._chosen).sum(axis=1)
        return pool[[np.lexsort((loss + 1e-7 * overall, scores[:, -1]))[0] for loss in losses.T]]

    def _spans(self, champions: Floats) -> Floats:
        """Each objective's range between the champions, by which weights are measured."""
        ranges = np.ptp(self._scores(champions)[self._columns, :-1], axis=0)
        is_known = (ranges > 1e-7 * self._magnitudes) & (self._chosen > 0)
        return np.where(is_known, ranges, self._magnitudes)

    def _rough_magnitudes(self) -> Floats:
        terms = self.coefficients
        demand = terms.demand.sum() or terms.capacity.mean()
        plants = np.abs(terms.plant_npv[0]).mean() * len(self.instance.areas)
        magnitudes = np.array(
            [
                plants + np.abs(terms.energy_npv).mean() * demand,
                terms.emissions.mean() * demand,
                terms.jobs.mean() * demand,
                terms.money_cost.mean(),
            ]
        )
        return np.where(magnitudes > 1e-30, magnitudes, 1)

    def _encode(self, plan: PortfolioPlan) -> Floats:
        return evaluation.encode(self.portfolio, *Decisions.of(self.instance, plan))
