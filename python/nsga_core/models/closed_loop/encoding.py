"""What both searches share: the instance as the compiled code sees it, and its evaluator."""

import numpy as np

from nsga_core._core.models.closed_loop import network
from nsga_core._typing import Floats
from nsga_core.models.base.task import ModelTask
from nsga_core.models.closed_loop.coefficients import SCORES, Coefficients
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.layout import FACILITIES, KINDS, LINKS, RATIOS
from nsga_core.models.closed_loop.numbering import Decisions
from nsga_core.models.closed_loop.plan import LoopPlan
from nsga_core.search.task import Objectives


def compile_network(data: LoopData) -> network.Network:
    terms = Coefficients(data)
    return network.Network(
        counts=list(data._numbering.counts.values()),
        links=[(KINDS.index(a), KINDS.index(b)) for a, b in LINKS.values()],
        most_open=[data._most_open(kind) for kind in FACILITIES],
        transport=terms.transport,
        fixed=terms.fixed,
        unit=terms.unit,
        capacity=data._capacity_table,
        demand=data._demands.T,
        returns=data._returns.T,
        need=np.column_stack([data._needs[kind] for kind in FACILITIES]),
        ratio=np.column_stack([getattr(data, ratio) for ratio in RATIOS.values()]),
    )


class LoopTask(ModelTask):
    instance: LoopData
    _score_names = SCORES

    def __init__(self, instance: LoopData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self.network = compile_network(instance)
        self._largest_flow = 2 * float(instance._needs["distributor"].max()) + 1

    def _scores(self, genomes: Floats) -> Floats:
        return network.evaluate(self.network, genomes, self._is_paper)

    def _decode(self, genome: Floats) -> LoopPlan:
        decisions = Decisions(*network.decode(self.network, genome, self._is_paper))
        return self.instance._numbering.plan(decisions)
