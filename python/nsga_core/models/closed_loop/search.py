"""The default search: NSGA-II whose children are put together from each period's best solutions."""

from dataclasses import dataclass, field
from functools import partial
from time import monotonic

import numpy as np

from nsga_core._core.models.closed_loop import assembly, network
from nsga_core._core.models.closed_loop.network import WEIGHT_GENES, Network
from nsga_core._typing import Floats
from nsga_core.models.base.report import Report
from nsga_core.models.closed_loop.check import check_names
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.encoding import LoopTask
from nsga_core.models.closed_loop.plan import LoopPlan
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.operators import Crossover, Step
from nsga_core.search.population import Context
from nsga_core.search.space import Block, Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Real

# The most plans in the archive, and solutions of a period in stock; fewer if genomes are long.
ARCHIVE, STOCK = 1000, 1000
GENES_KEPT = 6_000_000
# A generation's scouts besides one for each objective: with local search, and for flows alone.
SEARCHING_SCOUTS, SHIPPING_SCOUTS = 10, 12
# Of the former, these too seek the least cost, which is the hardest end of the front to reach.
CHEAP_SCOUTS = 2
TRIALS_PER_FACILITY = 3
# The shares that take random weights. Crowding favours the front's flanks, and these its knee.
FRESH_SCOUTS, FRESH_CHILDREN = 0.5, 0.3
# Under a time limit the scouts are cut short to allow this many generations.
LEAST_GENERATIONS = 12


@dataclass(frozen=True)
class _PeriodExchange(Crossover):
    network: Network = field(repr=False)

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(assembly.exchange_periods, context.random, self.network)


class DefaultSearch(LoopTask):
    def __init__(self, instance: LoopData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        # The layout is described with the compiled evaluator.
        slots, numbering = self.network.slots, instance._numbering
        sizes = [numbering.facilities, slots, slots]
        block = np.repeat([1, numbering.arcs - 1, self._largest_flow], sizes)
        high = np.append(np.tile(block, len(instance.periods)), np.ones(WEIGHT_GENES))
        self.space = Space(Real(0, high))
        wanted = (1, 200, ARCHIVE)[min(len(objectives), 3) - 1]
        self.archive_size = self._genomes_within(GENES_KEPT, wanted, 30)
        self._stock_size = self._genomes_within(GENES_KEPT, STOCK if len(objectives) > 1 else 4, 30)

    def algorithm(self) -> Algorithm:
        size = min(max(self.archive_size // 2, 4), 100)
        return NSGA2(
            pop_size=size,
            offspring=max(self.archive_size // 2, size),
            crossover=_PeriodExchange(self.network),
            crossover_rate=0.3,
            mutation_rate=0,
            eliminate_duplicates=False,
        )

    def start(self, count: int, context: Context) -> Floats:
        """Only weights. `improve` fills in the periods."""
        genomes = np.zeros((count, self.space.size))
        weights = context.random.generator().random((count, WEIGHT_GENES))
        genomes[:, -WEIGHT_GENES:] = weights * weights
        return genomes

    def improve(self, genomes: Floats, context: Context) -> Floats:
        if not len(genomes):
            return genomes
        pace, goals = context.pace(), len(self.objectives)
        stock, is_empty = self._stock(context)
        scout = partial(
            stock.scout,
            context.workspace,
            trials=TRIALS_PER_FACILITY * self.instance._numbering.facilities,
            threads=pace.jobs,
        )
        assemble = partial(stock.assemble, context.workspace, context.random)

        def seconds(generations: int = 1) -> float:
            share = pace.seconds * generations / LEAST_GENERATIONS
            return min(share, 0.8 * (pace.deadline - monotonic()))

        if is_empty:
            scouts = np.zeros((goals, self.space.size))
            scouts[:, -WEIGHT_GENES:] = np.eye(goals, WEIGHT_GENES)
            scout(context.random.seed(), scouts, searched=goals, seconds=seconds(2))
        searched = goals + SEARCHING_SCOUTS
        rows = np.arange(searched + SHIPPING_SCOUTS * (goals > 1))
        scouts = genomes.take(rows, 0, mode="wrap")
        made = assemble(scouts, goals if goals > 1 else searched, FRESH_SCOUTS, seconds())
        if "cost" in self.objectives.names:
            on_cost = scouts[:goals, self.objectives.names.index("cost") - WEIGHT_GENES]
            scouts[searched - CHEAP_SCOUTS : searched] = scouts[on_cost.argmax()]
        scout(context.random.seed(), scouts[:made], searched=searched, seconds=seconds())
        extremes = min(goals, len(genomes) // 2) if goals > 1 else len(genomes)
        return genomes[: assemble(genomes, extremes, FRESH_CHILDREN, seconds())]

    def _stock(self, context: Context) -> tuple[assembly.Stock, bool]:
        periods, size = len(self.instance.periods), self._stock_size
        shapes = {
            "stock_blocks": (periods, size, self.network.block),
            "stock_marks": (periods, len(self.objectives) + 2, size),
            "stock_counts": (periods + 1,),
        }
        memory = context.memory
        if any(np.shape(memory.get(name, 0)) != shape for name, shape in shapes.items()):
            memory |= {name: np.zeros(shape) for name, shape in shapes.items()}
        blocks, marks, counts = (memory[name] for name in shapes)
        stock = assembly.Stock(self.network, self._columns, self._signs, blocks, marks, counts)
        return stock, not counts.all()

    def _check_start(self, plan: LoopPlan, report: Report) -> None:
        check_names(self.instance, plan, report)

    def _encode(self, plan: LoopPlan) -> Floats:
        numbering = self.instance._numbering
        decisions = numbering.decisions(plan)
        return network.encode(self.network, decisions.opened, numbering.flows(decisions))
