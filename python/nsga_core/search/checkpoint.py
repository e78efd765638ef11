"""Checkpoints: a NumPy .npz of arrays, with a JSON header. Nothing in them is a pickle."""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.io.atomic import write_bytes
from nsga_core.search.evolution import State
from nsga_core.search.population import Members, Standing

FORMAT_VERSION = 1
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
    cache: Members

    def save(self, path: Path) -> None:
        header = {"format_version": FORMAT_VERSION}
        header |= {name: getattr(self, name) for name in _HEADER}
        header |= {name: getattr(self.state, name) for name in _COUNTERS}
        groups = {name: getattr(self.state, name) for name in (*_GROUPS, "standing")}
        arrays: dict[str, Any] = {
            f"{name}.{part.name}": getattr(group, part.name)
            for name, group in (groups | {"cache": self.cache}).items()
            for part in fields(group)
        }
        arrays |= {f"memory.{name}": values for name, values in self.memory.items()}
        content = io.BytesIO()
        text = np.frombuffer(json.dumps(header).encode(), np.uint8)
        np.savez(content, header=text, history=np.array(self.state.history, float), **arrays)
        write_bytes(path, content.getvalue())

    @staticmethod
    def load(path: Path, identity: dict[str, Any], genes: int, objectives: int) -> "Checkpoint":
        try:
            with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as stored:
                arrays = dict(stored)
            header = json.loads(arrays["header"].tobytes())
            if header["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format_version {header['format_version']}, and this version "
                    f"reads up to {FORMAT_VERSION}; upgrade nsga-core"
                )
            _require_same(path, header["identity"], identity)
            return _assemble(header, arrays, genes, objectives)
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
            raise InputError(f"{path} is not a whole nsga-core checkpoint ({error})") from error


_HEADER = ("identity", "seed", "seconds", "stalled", "random")


def _assemble(header: Any, arrays: dict[str, Any], genes: int, objectives: int) -> Checkpoint:
    def array(name: str, *shape: int) -> Any:
        # The compiled code trusts these shapes.
        if arrays[name].shape != shape:
            raise ValueError(f"{name} has shape {arrays[name].shape}, not {shape}")
        return np.ascontiguousarray(arrays[name])

    def members(name: str) -> Members:
        n = len(arrays[f"{name}.violation"])
        return Members(
            array(f"{name}.genomes", n, genes),
            array(f"{name}.F", n, objectives),
            array(f"{name}.violation", n),
        )

    n, width = len(arrays["population.violation"]), max(arrays["standing.fitness"].shape[-1], 1)
    groups: dict[str, Any] = {name: members(name) for name in _GROUPS}
    state = State(
        **groups,
        **{name: header[name] for name in _COUNTERS},
        standing=Standing(
            array("standing.rank", max(n, 1)),
            array("standing.score", n),
            array("standing.fitness", n, width),
        ),
        history=arrays["history"].tolist(),
    )
    memory = {k.removeprefix("memory."): v for k, v in arrays.items() if k.startswith("memory.")}
    return Checkpoint(
        **{name: header[name] for name in _HEADER},
        state=state,
        memory=memory,
        cache=members("cache"),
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
