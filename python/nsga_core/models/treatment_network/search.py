"""The default search: NSGA-II whose children descend under a weight and a cap on facilities."""

from functools import reduce
from time import monotonic

import numpy as np

from nsga_core._core import survival
from nsga_core._core.models.treatment_network import improvement
from nsga_core._typing import Floats, Indices
from nsga_core.models.base.report import Report
from nsga_core.models.treatment_network.check import check_assignments
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.encoding import (
    BLEND,
    FIRST_CAP,
    SECOND_WEIGHT,
    WEIGHT,
    TreatmentTask,
)
from nsga_core.models.treatment_network.ledger import Ledger
from nsga_core.models.treatment_network.plan import TreatmentPlan
from nsga_core.search import selection
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.operators import RandomReset, UniformMask
from nsga_core.search.population import Context, Standing, spans
from nsga_core.search.task import Objectives

LARGEST_ARCHIVE = 2000
#: The archive holds at most about this many genes, and a generation scans this many routes.
ARCHIVE_GENES, BROOD_ROUTES = 4_000_000, 2_400_000
#: The share of the parents that are the best in one objective.
END_SHARE = 0.06
#: The chance that a child is kicked and descends again, each time.
KICKING = 0.2
#: A generation's most blends, and their least distance from a front that nearly fills the archive.
MOST_BLENDS, LEAST_GAP = 3, 0.002


class DefaultSearch(TreatmentTask):
    def __init__(self, instance: TreatmentData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self._has_curves = {"profit", "emissions"} <= set(objectives.names)
        largest = LARGEST_ARCHIVE if len(objectives) == 3 else LARGEST_ARCHIVE // 2
        self.archive_size = self._genomes_within(ARCHIVE_GENES, largest)
        routes = instance.transport_cost.size + instance.collection_emissions.size
        self._brood = min(max(BROOD_ROUTES // routes, 4), 200)
        # The more sources there are, the shallower are the hollows of the front.
        self._straying = 0.1 + 0.7 / (1 + len(instance.sources) / 8)

    def algorithm(self) -> Algorithm:
        # Without a curve to trace, the front has a point for each number of facilities at most.
        levels = len(self.instance.collection_centres) + len(self._plants)
        useful = 30 if len(self.objectives) == 1 else 30 + levels
        return NSGA2(
            pop_size=self.archive_size if self._has_curves else min(useful, self.archive_size),
            offspring=self._brood,
            crossover=UniformMask(),
            mutation=RandomReset(),
            crossover_rate=0.1,
            mutation_rate=0,
            eliminate_duplicates=False,
        )

    def selection(self) -> selection.Selection:
        def select(standing: Standing, count: int, context: Context) -> Indices:
            parents = selection.tournament(standing, count, context)
            front = np.flatnonzero(standing.rank == 0)
            # The ends of the front get a share of the children, however large it grows.
            ends = front[standing.fitness[front].argmin(axis=0)]
            chosen = context.random.subset(len(parents), END_SHARE)
            parents[chosen] = ends[context.random.integers(len(ends), len(chosen))]
            return parents

        return select

    def first_size(self, pop_size: int, given: int) -> int:
        return min(pop_size, self._brood) + given

    def start(self, count: int, context: Context) -> Floats:
        data, rng = self.instance, context.random.generator()
        sources, centres = data.assignment_cost.shape
        genomes, size = np.zeros((count, self.space.size)), rng.random((count, 1)) ** 2
        # A run of centres from a random one, and at most half of the plants.
        used = 1 + size * min(sources, centres)
        first = rng.integers(centres, size=(count, 1))
        genomes[:, :sources] = (first + rng.random((count, sources)) * used) % centres
        genomes[:, self._built_genes] = rng.random((count, len(self._plants))) < size / 2
        genomes[:, WEIGHT] = rng.random(count)
        genomes[:, [FIRST_CAP]] = used + size * len(self._plants)
        return genomes

    def improve(self, genomes: Floats, context: Context) -> Floats:
        pace, sought = context.pace(), self.objectives.names
        improvement.improve(
            context.workspace,
            self.network,
            genomes,
            context.random.seed(),
            profit="profit" in sought,
            emissions="emissions" in sought,
            facilities="facilities" in sought,
            straying=self._straying,
            kicking=KICKING,
            seconds=pace.deadline - monotonic(),
            threads=pace.jobs,
        )
        if self._has_curves and len(genomes) and monotonic() < pace.deadline:
            self._ration_blends(genomes, context)
        return genomes

    def _ration_blends(self, genomes: Floats, context: Context) -> None:
        """Keep only the blends that fill the widest gaps in the front so far.

        There is no end of them, and they would else keep the archive full, and thinning it dear.
        """
        front = context.memory.get("front", np.empty((0, len(self.objectives))))
        children, filled = self.evaluate(genomes), len(front) / self.archive_size
        is_kept = (genomes[:, BLEND] == 0) & (children.violation == 0)
        blends = np.flatnonzero((genomes[:, BLEND] > 0) & (children.violation == 0))
        if 0 < filled < 0.9 and len(blends):
            scale = spans(front.min(axis=0), front.max(axis=0))
            columns = zip((front / scale).T, (children.F[blends] / scale).T, strict=True)
            gaps = reduce(np.maximum, (old - new[:, None] for old, new in columns)).min(axis=1)
            widest = np.argsort(-gaps, kind="stable")[:MOST_BLENDS]
            is_kept[blends[widest[gaps[widest] > LEAST_GAP * filled]]] = True
        genomes[~is_kept, BLEND] = 0
        front = np.concatenate((front, children.F[is_kept]))
        if len(front):
            rows = survival.archive(
                context.workspace, front, np.zeros(len(front)), self.archive_size
            )
            context.memory["front"] = front[rows]

    def _check_start(self, plan: TreatmentPlan, report: Report) -> None:
        check_assignments(self.instance, Ledger(self.instance, plan), report)

    def _encode(self, plan: TreatmentPlan) -> Floats:
        data, ledger = self.instance, Ledger(self.instance, plan)
        genome = np.zeros(self.space.size)
        genome[: len(data.sources)] = [centre + 0.5 for _, centre in ledger.assignments]
        genome[self._built_genes] = [plant in ledger.plants for plant in self._plants]
        if self._has_curves:
            self._match_emissions(genome, sum(ledger.emissions().values()))
        else:
            genome[WEIGHT] = "emissions" in self.objectives.names
        return genome

    def _match_emissions(self, genome: Floats, limit: float) -> None:
        """Set the genes of the flows that earn the most within that limit on emissions."""

        def emissions_at(weight: float) -> float:
            genome[WEIGHT] = weight
            return float(self._scores(genome[None])[0, 1])

        dirty, clean = 0.0, 1.0
        if emissions_at(dirty) <= limit:
            return
        limit = max(limit, emissions_at(clean))
        for _ in range(50):
            middle = (dirty + clean) / 2
            dirty, clean = (dirty, middle) if emissions_at(middle) <= limit else (middle, clean)
        high, low = emissions_at(dirty), emissions_at(clean)
        if high > low:
            genome[SECOND_WEIGHT], genome[BLEND] = dirty, min((limit - low) / (high - low), 1)
