"""The `paper` preset: the method of Rabbani et al. 2017, with its settings."""

from dataclasses import dataclass
from time import monotonic

import numpy as np

from nsga_core._core.models.waste_routing import paper
from nsga_core._errors import InputError
from nsga_core._typing import Floats, Indices
from nsga_core.models.waste_routing.data import FURTHER_OBJECTIVES, RoutingData
from nsga_core.models.waste_routing.encoding import RoutingTask
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.budget import Budget
from nsga_core.search.constraints import StaticPenalty
from nsga_core.search.operators import Arithmetic, Insertion, OneOf, Operator, Reversal, Step, Swap
from nsga_core.search.population import Context
from nsga_core.search.space import Block, Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Real


@dataclass(frozen=True)
class _OnStrings(Operator):
    """Applies an operator to some strings of the chromosome."""

    operator: Operator
    strings: tuple[Block, ...]

    def _bind(self, block: Block, context: Context) -> Step:
        steps = [self.operator._bind(string, context) for string in self.strings]
        if len(steps) == 1:
            return steps[0]

        def step(genomes: Floats, chosen: Indices) -> None:
            for each in steps:
                each(genomes, chosen)

        return step


class PaperSearch(RoutingTask):
    def __init__(self, instance: RoutingData, objectives: Objectives, preset: str) -> None:
        further = [name for name in objectives.names if name in FURTHER_OBJECTIVES]
        if unsupported := [*instance._further_rules, *further]:
            raise InputError(
                f"the paper preset cannot handle {', '.join(unsupported)}; use the default preset"
            )
        super().__init__(instance, objectives, preset)
        layout = paper.layout(self.compiled)
        sizes = {name: part.stop - part.start for name, part in layout.items()}
        strings = {name: Real(0, 1, size=size) for name, size in sizes.items() if size}
        self._strings = Space(strings).blocks
        self.space = Space(Real(0, 1, size=sum(sizes.values())))
        self._is_small = len(instance.customers) <= 20

    def _on_one_string_or_both(self, *operators: Operator) -> OneOf:
        choices = [tuple(self._strings)]
        if len(self._strings) > 1:
            choices += [(string,) for string in self._strings]
        return OneOf(tuple(_OnStrings(each, strings) for each in operators for strings in choices))

    def algorithm(self) -> Algorithm:
        data = self.instance
        moves = Swap(rate=1), Reversal(rate=1), Insertion(rate=1)
        # The paper gives no weight. This one makes 1 % over a limit costlier than most whole plans.
        plan_cost = (
            data.depot_cost.sum()
            + data.site_cost.sum()
            + len(data.customers)
            * (self.compiled.typical_arc * max(data.cost_per_time / data.speed, 1))
        )
        return NSGA2(
            pop_size=150 if self._is_small else 100,
            selection="objective-roulette",
            crossover=self._on_one_string_or_both(Arithmetic()),
            mutation=self._on_one_string_or_both(*moves),
            offspring="shares",
            crossover_rate=0.8 if self._is_small else 0.5,
            mutation_rate=0.5 if self._is_small else 0.3,
            constraints=StaticPenalty(100 * float(plan_cost)),
            crowding="classic",
            eliminate_duplicates=False,
        )

    def budget(self) -> Budget:
        return Budget(generations=100 if self._is_small else 50)

    def start(self, count: int, context: Context) -> Floats:
        genomes = np.empty((count, self.space.size))
        seconds = (context.pace().deadline - monotonic()) / 2
        paper.cluster(context.workspace, context.random, self.compiled, genomes, seconds)
        return genomes
