"""The default search: NSGA-II whose offspring descend under a weight and a cap on facilities."""

from functools import reduce
from time import monotonic

import numpy as np

from nsga_core._core import survival
from nsga_core._core.models.treatment_network import improvement
from nsga_core._typing import Floats, Indices
from nsga_core.models.base.report import Report
from nsga_core.models.treatment_network.accounts import Accounts
from nsga_core.models.treatment_network.check import check_assignments
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.encoding import TreatmentTask
from nsga_core.models.treatment_network.plan import TreatmentPlan
from nsga_core.search import selection
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.operators import RandomReset, UniformMask
from nsga_core.search.population import Context, Standing, spans
from nsga_core.search.task import Objectives

LARGEST_ARCHIVE = 2000
#: The archive holds at most about this many genes, and a generation scans this many routes.
ARCHIVE_GENES, GENERATION_ROUTES = 4_000_000, 2_400_000
MIN_OFFSPRING, MAX_OFFSPRING = 4, 200
#: The population for one objective.
SMALL_POPULATION = 30
CROSSOVER_RATE = 0.1
#: The share of the parents that are extreme points of the front.
EXTREME_SHARE = 0.06
#: An instance is tight if its waste fills this share of the containers or of a class's capacity,
#: or if less than this share of the treatment centres can be paid for, or of the routes exists.
TIGHT_SHARE = 0.4
#: Its extreme points then get so many perturbations for each offspring of a generation.
EXTREME_ROUNDS = 0.2
#: The chance, after each descent, of a perturbation and a further descent.
PERTURBATION_RATE = 0.2
#: The share of random steps is the first, plus the second halved at the third number of sources.
BASE_STEP_RATE, EXTRA_STEP_RATE, HALVING_SOURCES = 0.1, 0.7, 8
#: A generation's most convex combinations, and their least distance from a front of archive size.
MAX_COMBINATIONS, LEAST_GAP = 3, 0.002
#: None is kept once the front fills this share of the archive.
FULL_SHARE = 0.9
BISECTIONS = 50


class DefaultSearch(TreatmentTask):
    def __init__(self, instance: TreatmentData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self._has_continuous_front = {"profit", "emissions"} <= set(objectives.names)
        largest = LARGEST_ARCHIVE if len(objectives) == 3 else LARGEST_ARCHIVE // 2
        self.archive_size = self._genomes_within(ARCHIVE_GENES, largest)
        routes = instance.transport_cost.size + instance.collection_emissions.size
        self._offspring = min(max(GENERATION_ROUTES // routes, MIN_OFFSPRING), MAX_OFFSPRING)
        # The more sources there are, the shallower are the non-convex parts of the front.
        extra = EXTRA_STEP_RATE / (1 + len(instance.sources) / HALVING_SOURCES)
        self._random_step_rate = BASE_STEP_RATE + extra
        self._extreme_rounds = int(EXTREME_ROUNDS * self._offspring) if _is_tight(instance) else 0

    def algorithm(self) -> Algorithm:
        # A front that is not continuous has a point for each number of facilities at most.
        levels = len(self.instance.collection_centres) + len(self.instance.treatment_centres)
        useful = SMALL_POPULATION + (levels if len(self.objectives) > 1 else 0)
        return NSGA2(
            pop_size=self.archive_size
            if self._has_continuous_front
            else min(useful, self.archive_size),
            offspring=self._offspring,
            crossover=UniformMask(),
            mutation=RandomReset(),
            crossover_rate=CROSSOVER_RATE,
            mutation_rate=0,
            eliminate_duplicates=False,
        )

    def selection(self) -> selection.Selection:
        def select(standing: Standing, count: int, context: Context) -> Indices:
            parents = selection.tournament(standing, count, context)
            front = np.flatnonzero(standing.rank == 0)
            # The extreme points get a share of the offspring, however large the front grows.
            extremes = front[standing.fitness[front].argmin(axis=0)]
            chosen = context.random.subset(len(parents), EXTREME_SHARE)
            parents[chosen] = extremes[context.random.integers(len(extremes), len(chosen))]
            if self._extreme_rounds:
                names = self.objectives.names
                first = [names.index(name) for name in ("profit", "emissions") if name in names]
                parents[: len(first)] = extremes[first[:count]]
            return parents

        return select

    def first_size(self, pop_size: int, given: int) -> int:
        return min(pop_size, self._offspring) + given

    def start(self, count: int, context: Context) -> Floats:
        data, rng = self.instance, context.random.generator()
        sources, centres = data.assignment_cost.shape
        plants, layout = len(data.treatment_centres), self.layout
        genomes, size = np.zeros((count, self.space.size)), rng.random((count, 1)) ** 2
        # A run of centres from a random one, and at most half of the plants.
        used = 1 + size * min(sources, centres)
        first = rng.integers(centres, size=(count, 1))
        genomes[:, layout["centres"]] = (first + rng.random((count, sources)) * used) % centres
        genomes[:, layout["plants"]] = rng.random((count, plants)) < size / 2
        genomes[:, layout["weight"]] = rng.random((count, 1))
        genomes[:, layout["first_cap"]] = used + size * plants
        return genomes

    def improve(self, genomes: Floats, context: Context) -> Floats:
        pace, sought = context.pace(), self.objectives.names
        improvement.improve(
            context.workspace,
            self.compiled,
            genomes,
            context.random.seed(),
            profit="profit" in sought,
            emissions="emissions" in sought,
            facilities="facilities" in sought,
            random_step_rate=self._random_step_rate,
            perturbation_rate=PERTURBATION_RATE,
            extreme_rounds=self._extreme_rounds,
            seconds=pace.deadline - monotonic(),
            threads=pace.jobs,
        )
        if self._has_continuous_front and len(genomes) and monotonic() < pace.deadline:
            self._limit_combinations(genomes, context)
        return genomes

    def _limit_combinations(self, genomes: Floats, context: Context) -> None:
        """Keep only the convex combinations of flows that fill the widest gaps in the front so far.

        There are infinitely many, which would keep the archive full and its truncation costly.
        """
        front = context.memory.get("front", np.empty((0, len(self.objectives))))
        offspring, filled = self.evaluate(genomes), len(front) / self.archive_size
        second_share = genomes[:, self.layout["second_share"].start]
        is_kept = (second_share == 0) & (offspring.violation == 0)
        combined = np.flatnonzero((second_share > 0) & (offspring.violation == 0))
        if 0 < filled < FULL_SHARE and len(combined):
            scale = spans(front.min(axis=0), front.max(axis=0))
            columns = zip((front / scale).T, (offspring.F[combined] / scale).T, strict=True)
            gaps = reduce(np.maximum, (old - new[:, None] for old, new in columns)).min(axis=1)
            widest = np.argsort(-gaps, kind="stable")[:MAX_COMBINATIONS]
            is_kept[combined[widest[gaps[widest] > LEAST_GAP * filled]]] = True
        second_share[~is_kept] = 0
        front = np.concatenate((front, offspring.F[is_kept]))
        if len(front):
            rows = survival.archive(
                context.workspace, front, np.zeros(len(front)), self.archive_size
            )
            context.memory["front"] = front[rows]

    def _check_start(self, plan: TreatmentPlan, report: Report) -> None:
        check_assignments(self.instance, Accounts(self.instance, plan), report)

    def _encode(self, plan: TreatmentPlan) -> Floats:
        data, accounts = self.instance, Accounts(self.instance, plan)
        genome = np.zeros(self.space.size)
        genome[self.layout["centres"]] = [centre + 0.5 for _, centre in accounts.assignments]
        genome[self.layout["plants"]] = [
            plant in accounts.plants for plant in data._plants_by_class
        ]
        if self._has_continuous_front:
            self._match_emissions(genome, sum(accounts.emissions().values()))
        else:
            genome[self.layout["weight"]] = "emissions" in self.objectives.names
        return genome

    def _match_emissions(self, genome: Floats, limit: float) -> None:
        """Set the genes of the flows that earn the most within that limit on emissions."""

        def emissions_at(weight: float) -> float:
            genome[self.layout["weight"]] = weight
            return float(self._scores(genome[None])[0, 1])

        below, above = 0.0, 1.0
        if emissions_at(below) <= limit:
            return
        limit = max(limit, emissions_at(above))
        for _ in range(BISECTIONS):
            middle = (below + above) / 2
            below, above = (below, middle) if emissions_at(middle) <= limit else (middle, above)
        high, low = emissions_at(below), emissions_at(above)
        if high > low:
            genome[self.layout["second_weight"]] = below
            genome[self.layout["second_share"]] = min((limit - low) / (high - low), 1)


def _is_tight(data: TreatmentData) -> bool:
    waste = data._delivered.mean(axis=1).sum(axis=0)
    storage = data.max_containers.sum(axis=0) * data.container_size
    capacity = np.array([data.capacity[members].sum(axis=0) for members in data._in_class])
    return bool(
        (waste > TIGHT_SHARE * storage).any()
        or (data.share[:, None] * waste > TIGHT_SHARE * capacity).any()
        or data.budget < TIGHT_SHARE * data.treatment_building_cost.sum()
        or data._has_route.mean() < TIGHT_SHARE
    )
