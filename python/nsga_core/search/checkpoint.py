"""A run's state in a file, between two generations or in the middle of evaluating one."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.io.arrays import StoredArrays, reading_npz, to_npz
from nsga_core.io.atomic import write_bytes
from nsga_core.search.batch import Batch, Evaluations
from nsga_core.search.evolution import State
from nsga_core.search.population import Members, Standing
from nsga_core.search.problem_task import ProblemTask
from nsga_core.search.task import Task

#: Version 1 has no batch and no record.
FORMAT_VERSION = 2
_HEADER = ("identity", "seed", "seconds", "stalled", "random")
_COUNTERS = ("generation", "evaluations", "failures", "idle")
_GROUPS = ("population", "archive", "winners")


@dataclass
class Checkpoint:
    identity: dict[str, Any]
    seed: int
    seconds: float
    stalled: bool
    random: list[int]
    state: State
    memory: dict[str, Floats]
    #: The cache, or else the warm start's known values.
    cache: Members
    batch: Batch | None
    record: list[Evaluations]

    def save(self, path: Path) -> None:
        state, batch = self.state, self.batch
        header: dict[str, Any] = {"kind": "checkpoint", "format_version": FORMAT_VERSION}
        header |= {name: getattr(self, name) for name in _HEADER}
        header |= {name: getattr(state, name) for name in _COUNTERS}
        arrays: dict[str, Any] = {"history": np.array(state.history, float)}
        arrays |= self.cache.arrays("cache")
        for name in _GROUPS:
            arrays |= getattr(state, name).arrays(name)
        for part in fields(Standing) if state.standing is not None else ():
            arrays[f"standing.{part.name}"] = getattr(state.standing, part.name)
        arrays |= {f"memory.{name}": values for name, values in self.memory.items()}
        if batch is not None:
            arrays |= {"batch.proposed": batch.proposed, "batch.genomes": batch.genomes}
            if batch.evaluations is not None:
                arrays["batch.is_finished"] = batch.is_finished
                batch.evaluations.store("batch", header, arrays)
        if self.record:
            Evaluations.joined(self.record).store("record", header, arrays)
        write_bytes(path, to_npz(header, arrays))

    @staticmethod
    def load(path: Path, identity: dict[str, Any], task: Task) -> "Checkpoint":
        with reading_npz(path, "checkpoint", FORMAT_VERSION) as (header, arrays):
            _require_same(path, {"record": False} | header["identity"], identity)
            return _assemble(header, arrays, task)


def _assemble(header: Any, arrays: StoredArrays, task: Task) -> Checkpoint:
    genes, objectives = task.space.size, len(task.objectives)

    def evaluations(name: str) -> Evaluations:
        if not isinstance(task, ProblemTask):
            raise ValueError(f"a model has no {name}")
        return Evaluations.load(name, header, arrays, genes, task.outputs)

    def genomes(name: str) -> Any:
        return arrays.shaped(name, len(arrays[name]), genes)

    groups: dict[str, Any] = {x: Members.load(x, arrays, genes, objectives) for x in _GROUPS}
    state = State(
        **groups, **{name: header[name] for name in _COUNTERS}, history=arrays["history"].tolist()
    )
    if count := len(state.population):
        state.standing = Standing(
            arrays.shaped("standing.rank", count, dtype=np.int32),
            arrays.shaped("standing.score", count),
            arrays.shaped("standing.fitness", count, max(arrays["standing.fitness"].shape[-1], 1)),
        )
    batch = None
    if "batch.proposed" in arrays:
        batch = Batch(genomes("batch.proposed"), genomes("batch.genomes"), state.generation + 1)
        if "batch" in header:
            batch.evaluations = evaluations("batch")
            batch.is_finished = arrays.shaped("batch.is_finished", len(batch.genomes), dtype=bool)
    return Checkpoint(
        **{name: header[name] for name in _HEADER},
        state=state,
        memory={k.removeprefix("memory."): v for k, v in arrays.items() if k.startswith("memory.")},
        cache=Members.load("cache", arrays, genes, objectives),
        batch=batch,
        record=[evaluations("record")] if "record" in header else [],
    )


def _require_same(path: Path, stored: dict[str, Any], current: dict[str, Any]) -> None:
    for key, value in stored.items():
        if key in current and current[key] != value:
            raise InputError(
                f"{path} belongs to another run, of {stored['problem']!r}: "
                f"its {key} is {value!r}, and this run's is {current[key]!r}"
            )


def describe(value: Any) -> Any:
    """Settings as plain data. Defaults are left out, so that later options change nothing."""
    if is_dataclass(value) and not isinstance(value, type):
        options = {
            option.name: describe(getattr(value, option.name))
            for option in fields(value)
            if describe(getattr(value, option.name)) != describe(option.default)
        }
        return {"name": type(value).__name__, **options}
    if isinstance(value, Mapping):
        return {str(key): describe(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [describe(item) for item in value]
    if isinstance(value, str | int | float | None):
        return value
    return getattr(value, "__qualname__", type(value).__qualname__)
