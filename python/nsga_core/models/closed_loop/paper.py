"""The `paper` preset: the method of Pourjavad and Mayorga 2018, with its settings."""

from dataclasses import dataclass, field
from functools import partial
from time import monotonic

import numpy as np

from nsga_core._core.models.closed_loop import paper
from nsga_core._core.models.closed_loop.data import Compiled
from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.encoding import LoopTask
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.budget import Budget
from nsga_core.search.operators import Arithmetic, Mutation, Step
from nsga_core.search.population import Context
from nsga_core.search.space import Block, Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Real

#: A run holds about 500 chromosomes at once, so this many genes take 5 GB.
MAX_GENES = 1_250_000


@dataclass(frozen=True)
class _PeriodReset(Mutation):
    compiled: Compiled = field(repr=False)

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(paper.reset_periods, context.workspace, context.random, self.compiled)


class PaperSearch(LoopTask):
    archive_size = 100

    def __init__(self, instance: LoopData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self.layout = paper.layout(self.compiled)
        genes = self.layout["flows"].stop
        if genes > MAX_GENES:
            raise InputError(
                f"the paper's chromosome would hold {genes:,} flows, over the limit of "
                f"{MAX_GENES:,}; use the default search"
            )
        self.space = Space(Real(0, self._largest_flow, size=genes))

    def algorithm(self) -> Algorithm:
        return NSGA2(
            pop_size=100,
            crossover=Arithmetic(),
            mutation=_PeriodReset(self.compiled),
            crossover_rate=0.9,
            mutation_rate=0.05,
            crowding="classic",
            eliminate_duplicates=False,
        )

    def budget(self) -> Budget:
        return Budget(generations=200)

    def start(self, count: int, context: Context) -> Floats:
        genomes = np.empty((count, self.space.size))
        seconds = (context.pace().deadline - monotonic()) / 2
        made = paper.draw_flows(context.workspace, context.random, self.compiled, genomes, seconds)
        return genomes[:made]
