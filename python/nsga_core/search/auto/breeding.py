"""Breeding that learns from the evaluations: scaled violations, and models of the function."""

import numpy as np

from nsga_core._core.rows import gather, stack
from nsga_core._typing import Floats, Indices
from nsga_core.search.auto.choices import Design
from nsga_core.search.auto.equalities import Equalities
from nsga_core.search.auto.screening import Screening
from nsga_core.search.breeding import Breeder
from nsga_core.search.cache import keys_of
from nsga_core.search.population import Context, Members, Standing
from nsga_core.search.problem_task import ProblemTask
from nsga_core.search.task import Task

_SCREENED = 400
_LARGEST = np.finfo(np.float64).max


class AutoBreeder(Breeder):
    def __init__(self, task: Task, design: Design, context: Context) -> None:
        super().__init__(task, design, context)
        self._scales = design.scales_constraints
        self._tolerance = task.definition.tolerance if isinstance(task, ProblemTask) else 0.0
        self._screening = None
        if design.screens and isinstance(task, ProblemTask):
            has_constraints = "G" in task.outputs.names
            self._screening = Screening(task.space, context, has_constraints=has_constraints)
        self._equalities = Equalities(task.space, context) if design.follows_equalities else None
        self._violation = np.empty(0)

    def children(self, population: Members, standing: Standing, most: int) -> Floats:
        if self._screening is None:
            return super().children(population, standing, most)
        count = min(self.offspring, most)
        candidates = self._bred(population.genomes, standing, max(_SCREENED, 4 * count))
        return self._screening.best(candidates, population, count)

    def _vary(self, children: Floats, pairs: Indices, mutants: Indices) -> Floats:
        super()._vary(children, pairs, mutants)
        if self._equalities is not None:
            self._equalities.move(children)
        return children

    def fitness(
        self, parents: Members, children: Members, evaluated: Members
    ) -> tuple[Floats, Floats]:
        memory = self._context.memory
        memory["evaluated"] = memory.get("evaluated", np.zeros(1)) + len(children)
        if self._screening is not None:
            self._screening.learn(children, evaluated)
        if self._equalities is not None:
            self._equalities.learn(evaluated)
        if not self._scales:
            return super().fitness(parents, children, evaluated)
        new, old = self._scaled(children, evaluated), memory.get("scaled_violation")
        if old is None or len(old) != len(parents):
            old = self._scaled_as_a_whole(parents)
        self._violation = stack(old, new)
        return stack(parents.F, children.F), self._violation

    def follow(self, parents: Members, children: Members, rows: Indices, kept: Members) -> None:
        super().follow(parents, children, rows, kept)
        if self._scales:
            violation = self._violation
            self._context.memory["scaled_violation"] = gather(violation, violation, rows)

    @np.errstate(over="ignore", under="ignore")
    def _scaled(self, children: Members, evaluated: Members) -> Floats:
        """Each constraint counts in units of its median violation when it was first violated."""
        if evaluated.constraints is None:
            return self._scaled_as_a_whole(children)
        (G, H), memory = evaluated.constraints, self._context.memory
        excess = np.maximum(np.hstack((G, np.abs(H) - self._tolerance)) if H.size else G, 0)
        scales = memory.get("constraint_scales", np.zeros(excess.shape[1]))
        if not scales.all() and (is_new := (scales == 0) & excess.any(axis=0)).any():
            scales = memory["constraint_scales"] = scales.copy()
            for column in np.flatnonzero(is_new):
                scales[column] = min(np.median(excess[excess[:, column] > 0, column]), _LARGEST)
        scaled = _alike((excess / np.where(scales > 0, scales, 1)).sum(axis=1), evaluated)
        if children is evaluated:
            return scaled
        known = dict(zip(keys_of(evaluated.genomes), scaled.tolist(), strict=True))
        cached = zip(keys_of(children.genomes), self._scaled_as_a_whole(children), strict=True)
        return np.array([known.get(key, otherwise) for key, otherwise in cached])

    @np.errstate(over="ignore", under="ignore")
    def _scaled_as_a_whole(self, members: Members) -> Floats:
        """For members from a cache or a warm start, whose single constraints are not known."""
        scales = self._context.memory.get("constraint_scales", np.zeros(1))
        return _alike(members.violation / (scales.max() or 1), members)


def _alike(scaled: Floats, members: Members) -> Floats:
    """Zero for the feasible members alone, and infinite for the failed ones alone."""
    violation = members.violation
    is_between = (violation > 0) & (violation < np.inf)
    return np.where(is_between, np.minimum(np.maximum(scaled, 1e-300), _LARGEST), violation)
