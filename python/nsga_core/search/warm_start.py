"""What `initial` can be: candidates, a result, a frame, or candidates with their values."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.io.documents import naming
from nsga_core.kernels._arrays import as_shape, refuse_negative
from nsga_core.kernels._labels import by_rows
from nsga_core.search.population import Members
from nsga_core.search.problem_task import ProblemTask
from nsga_core.search.result import Result
from nsga_core.search.task import Task


def warm_start(task: Task, initial: Any) -> tuple[Floats, Members]:
    """The genomes that need an evaluation, and the members whose values are known."""
    nobody = Members.empty(task.space.size, len(task.objectives))
    if not isinstance(task, ProblemTask):
        if isinstance(initial, Result):
            initial = [initial.plan(row) for row in range(len(initial))]
        return task.encode(initial), nobody
    if isinstance(initial, Result):
        given = _from_result(task, initial)
    elif hasattr(initial, "columns"):
        given = _from_frame(task, initial)
    elif isinstance(initial, tuple) and len(initial) > 1 and _is_batch(initial[0]):
        parts = tuple(by_rows(part, initial[0]) for part in initial[1:])
        given = _from_values(task, task.encode(initial[0]), parts)
    else:
        return task.encode(initial), nobody
    is_known = given.violation < np.inf
    if task.definition.region is not None:
        is_known &= task.definition.region.meets(given.genomes)
    return given.genomes[~is_known], given.take(np.flatnonzero(is_known).astype(np.int32))


def _is_batch(X: Any) -> bool:
    return isinstance(X, Mapping) or np.ndim(X) == 2


def _without_values(task: ProblemTask, genomes: Floats) -> Members:
    unknown = np.full((len(genomes), len(task.objectives)), np.inf)
    return Members(genomes, unknown, unknown[:, 0].copy())


def _from_values(task: ProblemTask, genomes: Floats, parts: tuple[Any, ...]) -> Members:
    if len(parts) != len(task.outputs.names):
        raise InputError(f"initial with values must be (X, {', '.join(task.outputs.names)})")
    with naming("initial"):
        reading = task.outputs.read(parts if len(parts) > 1 else parts[0], len(genomes))
    return task.members(genomes, reading.parts)


def _from_frame(task: ProblemTask, frame: Any) -> Members:
    genomes, columns = task.encode(frame), set(frame.columns)
    has = {part: columns >= set(names) for part, names in task.outputs.names.items()}
    if all(has.values()):
        parts = tuple(frame[list(names)] for names in task.outputs.names.values())
        return _from_values(task, genomes, parts)
    if not (has["F"] and "violation" in columns):
        return _without_values(task, genomes)
    F = as_shape("initial", frame[list(task.objectives.names)], len(genomes), len(task.objectives))
    violation = as_shape("initial's violation", frame["violation"], len(genomes))
    violation = np.where(np.isnan(F).any(axis=1) | np.isnan(violation), np.inf, violation)
    refuse_negative("initial's violation", violation, finite=False)
    return Members(genomes, F * task.objectives.signs, violation)


def _from_result(task: ProblemTask, result: Result) -> Members:
    """Its values hold only for the same objectives and constraints, and under no other name."""
    if result._plans is not None:
        raise InputError("initial is the result of a model, whose plans no Problem can start from")
    members = result._members_in(task.space)
    rows = np.sort(np.unique(members.genomes, axis=0, return_index=True)[1]).astype(np.int32)
    members = members.take(rows)
    is_same = result._is_scored_by(task.objectives, task.constraints, task.definition.given_name)
    return members if is_same else _without_values(task, members.genomes)
