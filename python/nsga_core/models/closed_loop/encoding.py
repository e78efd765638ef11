"""What both searches share: the instance as the compiled code sees it, and its evaluator."""

import numpy as np

from nsga_core._core.models.closed_loop import evaluation
from nsga_core._core.models.closed_loop.data import Compiled
from nsga_core._typing import Floats
from nsga_core.models.base.task import ModelTask
from nsga_core.models.closed_loop.coefficients import SCORES, Coefficients
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.decisions import Decisions
from nsga_core.models.closed_loop.network import FACILITIES, KINDS, LINKS
from nsga_core.models.closed_loop.plan import LoopPlan
from nsga_core.search.task import Objectives


def compile_instance(data: LoopData) -> Compiled:
    terms = Coefficients(data)
    return Compiled(
        counts=list(data._numbering.counts.values()),
        links=[(KINDS.index(a), KINDS.index(b)) for a, b in LINKS.values()],
        most_open=[data._most_open(kind) for kind in FACILITIES],
        is_existing=data._existing_table,
        is_missing=None if data._arc_table.all() else ~data._arc_table,
        transport=terms.transport,
        fixed=terms.fixed,
        unit=terms.unit,
        capacity=data._capacity_table,
        demand=data._demands.T,
        returns=data._returns.T,
        need=np.column_stack([data._needs[kind] for kind in FACILITIES]),
        ratio=np.column_stack(list(data._ratios.values())),
    )


class LoopTask(ModelTask):
    instance: LoopData
    _score_names = SCORES

    def __init__(self, instance: LoopData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self.compiled = compile_instance(instance)
        self._largest_flow = 2 * float(instance._needs["distributor"].max()) + 1

    def _scores(self, genomes: Floats) -> Floats:
        return evaluation.evaluate(self.compiled, genomes, self._is_paper)

    def _decode(self, genome: Floats) -> LoopPlan:
        decisions = Decisions(*evaluation.decode(self.compiled, genome, self._is_paper))
        return self.instance._numbering.plan(decisions)
