"""What the searches of all models share."""

import hashlib
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.io.documents import to_json
from nsga_core.models.base.plan import Plan
from nsga_core.models.base.report import Report
from nsga_core.search.archiving import archived_by_volume
from nsga_core.search.budget import Budget
from nsga_core.search.population import Members
from nsga_core.search.task import Objectives, PlanTask


class ModelTask(PlanTask):
    """One search of one instance."""

    archive_size = 200
    #: The columns of `_scores` before its last, the violation.
    _score_names: Sequence[str]

    def __init__(self, instance: Any, objectives: Objectives, preset: str) -> None:
        self.instance = instance
        self.objectives = objectives
        self.preset = preset
        self._is_paper = preset == "paper"
        # Local search leads many children to one plan.
        self.distinct_objectives = not self._is_paper
        self._columns = [self._score_names.index(name) for name in objectives.names]
        self._signs = objectives.signs

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.instance, self.objectives, self.preset)

    def budget(self) -> Budget:
        return Budget(seconds=10)

    def evaluate(self, genomes: Floats) -> Members:
        scores = self._scores(np.ascontiguousarray(genomes))
        return Members(genomes, scores.take(self._columns, 1) * self._signs, scores[:, -1].copy())

    def archived(self, archive: Members, newcomers: Members, capacity: int) -> Members:
        return archived_by_volume(archive, newcomers, capacity)

    def plan(self, genome: Floats) -> Plan:
        plan = self._decode(np.ascontiguousarray(genome))
        self.instance._annotate(plan)
        values = self.evaluate(genome[None]).F[0] * self.objectives.signs
        plan.objectives = dict(zip(self.objectives.names, values.tolist(), strict=True))
        return plan

    def encode(self, initial: Any) -> Floats:
        genomes = []
        for given in initial if isinstance(initial, list | tuple) else [initial]:
            plan, report = self.instance._as_plan(given), Report()
            self.instance._check_records(plan, report)
            if report.feasible:
                self._check_start(plan, report)
            if report.violations:
                raise InputError(f"the starting plan does not fit: {report.violations[0]}")
            genomes.append(self._encode(plan))
        return np.reshape(genomes, (-1, self.space.size))

    def identity(self) -> dict[str, Any]:
        content = self.instance.to_dict() | {"name": "", "format_version": 0}
        return {
            "problem": self.instance.model,
            "instance data": hashlib.sha256(to_json(content)).hexdigest()[:16],
            "objectives": list(self.objectives.names),
            "preset": self.preset,
        }

    def _genomes_within(self, genes: int, most: int, least: int = 20) -> int:
        """How many genomes to keep, so that memory stays in proportion to the instance."""
        return min(max(genes // self.space.size, least), most)

    @abstractmethod
    def _scores(self, genomes: Floats) -> Floats:
        """For each genome, every objective in its own sign, and the violation."""

    @abstractmethod
    def _decode(self, genome: Floats) -> Plan: ...

    def _check_start(self, plan: Any, report: Report) -> None:
        """Report what no genome can express. A starting plan may well be infeasible."""

    def _encode(self, plan: Any) -> Floats:
        raise InputError(f"the {self.preset} preset cannot start from a given plan")
