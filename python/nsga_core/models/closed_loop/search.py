"""The default search: NSGA-II whose offspring are assembled from each period's best solutions."""

from dataclasses import dataclass, field
from functools import partial
from time import monotonic

import numpy as np

from nsga_core._core.models.closed_loop import (
    crossover,
    evaluation,
    genome,
    improvement,
    iterated_search,
    solution_pool,
)
from nsga_core._core.models.closed_loop.data import Compiled
from nsga_core._typing import Floats
from nsga_core.models.base.report import Report
from nsga_core.models.closed_loop.check import check_names
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.encoding import LoopTask
from nsga_core.models.closed_loop.network import FACILITIES
from nsga_core.models.closed_loop.plan import LoopPlan
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.operators import Crossover, Step
from nsga_core.search.population import Context
from nsga_core.search.space import Block, Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Real

#: The most plans in the archive and solutions in a period's pool, for 1, 2 and more objectives.
ARCHIVE_SIZES, POOL_SIZES = (1, 200, 1000), (4, 1000, 1000)
#: Long genomes lower both, to hold about this many genes, but not below `LEAST_KEPT` genomes.
GENES_KEPT, LEAST_KEPT = 6_000_000, 30
#: Under a time limit the subproblems are cut short to allow this many generations.
LEAST_GENERATIONS = 12
#: The solution pool's arrays in `context.memory`. Stored checkpoints fix these keys.
_POOL_KEYS = ("stock_blocks", "stock_marks", "stock_counts")


@dataclass(frozen=True)
class _PeriodExchange(Crossover):
    compiled: Compiled = field(repr=False)

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(crossover.exchange_periods, context.random, self.compiled)


class DefaultSearch(LoopTask):
    def __init__(self, instance: LoopData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self.layout, block = genome.layout(self.compiled), genome.block_layout(self.compiled)
        high = np.ones(self.layout["weights"].stop)
        blocks = high[self.layout["blocks"]].reshape(len(instance.periods), -1)
        blocks[:, block["arcs"]] = instance._numbering.arcs - 1
        blocks[:, block["amounts"]] = self._largest_flow
        self.space = Space(Real(0, high))
        case = min(len(objectives), len(ARCHIVE_SIZES)) - 1
        self.archive_size = self._genomes_within(GENES_KEPT, ARCHIVE_SIZES[case], LEAST_KEPT)
        pool_size = self._genomes_within(GENES_KEPT, POOL_SIZES[case], LEAST_KEPT)
        shapes = solution_pool.shapes(self.compiled, len(objectives), pool_size)
        self._pool_shapes = dict(zip(_POOL_KEYS, shapes, strict=True))
        is_limited = any(instance._most_open(k) < len(instance._names(k)) for k in FACILITIES)
        self._has_walks = is_limited and not {"cost", "impact"}.isdisjoint(objectives.names)

    def algorithm(self) -> Algorithm:
        size = min(max(self.archive_size // 2, 4), 100)
        return NSGA2(
            pop_size=size,
            offspring=max(self.archive_size // 2, size),
            crossover=_PeriodExchange(self.compiled),
            crossover_rate=0.3,
            mutation_rate=0,
            eliminate_duplicates=False,
        )

    def start(self, count: int, context: Context) -> Floats:
        """Only weights. `improve` fills in the periods."""
        genomes = np.zeros((count, self.space.size))
        weights = genomes[:, self.layout["weights"]]
        weights[:] = np.square(context.random.generator().random(weights.shape))
        return genomes

    def improve(self, genomes: Floats, context: Context) -> Floats:
        if not len(genomes):
            return genomes
        pace = context.pace()
        made = improvement.improve(
            context.workspace,
            self.compiled,
            genomes,
            context.random,
            scores=self._columns,
            signs=self._signs,
            pool_arrays=self._pool_arrays(context),
            walks=self._walks(context),
            seconds_left=pace.deadline - monotonic(),
            seconds=pace.seconds / LEAST_GENERATIONS,
            threads=pace.jobs,
        )
        return genomes[:made]

    def _pool_arrays(self, context: Context) -> list[Floats]:
        memory, shapes = context.memory, self._pool_shapes
        if any(np.shape(memory.get(key, 0)) != shape for key, shape in shapes.items()):
            memory |= {key: np.zeros(shape) for key, shape in shapes.items()}
        return [memory[key] for key in shapes]

    def _walks(self, context: Context) -> Floats | None:
        if not self._has_walks:
            return None
        shape = iterated_search.walks_shape(self.compiled)
        if np.shape(context.memory.get("walks", 0)) != shape:
            context.memory["walks"] = np.zeros(shape)
        return context.memory["walks"]

    def _check_start(self, plan: LoopPlan, report: Report) -> None:
        check_names(self.instance, plan, report)

    def _encode(self, plan: LoopPlan) -> Floats:
        numbering = self.instance._numbering
        decisions = numbering.decisions(plan)
        return evaluation.encode(self.compiled, decisions.opened, numbering.flows(decisions))
