"""A finished run on disk: a line of JSON, then its fronts and its genomes, each packed by zlib.

The arrays are little-endian doubles. A zip archive of them would cost more than a short run.
"""

import json
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nsga_core._typing import Floats
from nsga_core.io.documents import naming, require_version

FORMAT_VERSION = 1
_HEADER = ("plans", "seconds", "generations", "evaluations", "stop_reason")


def _packed(values: Floats) -> bytes:
    return zlib.compress(values.astype("<f8").tobytes(), 1)


def _unpacked(content: bytes, shape: list[int]) -> Floats:
    return np.frombuffer(zlib.decompress(content), "<f8").reshape(shape).astype(np.float64)


@dataclass(frozen=True)
class StoredRun:
    """The feasible front, minimised. `milestones` are earlier ones, each with its time."""

    F: Floats
    genomes: Floats
    #: The exact method's plans, which have no genomes.
    plans: list[dict[str, Any]]
    milestones: list[tuple[float, Floats]]
    seconds: float
    generations: int
    evaluations: int
    stop_reason: str
    #: In bytes, if it was measured.
    peak_memory: int | None = None

    def to_bytes(self) -> bytes:
        fronts = np.concatenate([*(F for _, F in self.milestones), self.F])
        parts = [_packed(fronts), _packed(self.genomes)]
        header = {"format_version": FORMAT_VERSION} | {n: getattr(self, n) for n in _HEADER}
        if self.peak_memory is not None:
            header["peak_memory"] = self.peak_memory
        header["milestones"] = [(seconds, len(F)) for seconds, F in self.milestones]
        header |= {"shapes": [fronts.shape, self.genomes.shape], "bytes": list(map(len, parts))}
        return b"".join([json.dumps(header).encode(), b"\n", *parts])

    @staticmethod
    def load(path: Path, *, with_genomes: bool = False) -> "StoredRun | None":
        """None if the file is absent or damaged, so that the run is made again."""
        try:
            with path.open("rb") as file:
                header = json.loads(file.readline())
                if header["format_version"] == FORMAT_VERSION:
                    sizes, shapes = header["bytes"], header["shapes"]
                    if file.tell() + sum(sizes) != path.stat().st_size:
                        return None
                    F, milestones = _unpacked(file.read(sizes[0]), shapes[0]), []
                    for seconds, count in header["milestones"]:
                        milestones.append((seconds, F[:count]))
                        F = F[count:]
                    genomes = _unpacked(file.read(), shapes[1]) if with_genomes else F[:0]
                    stored = {name: header[name] for name in _HEADER}
                    stored["peak_memory"] = header.get("peak_memory")
                    return StoredRun(F=F, genomes=genomes, milestones=milestones, **stored)
        except (OSError, ValueError, LookupError, TypeError, zlib.error):
            return None
        with naming(path):
            require_version(header)
        return None


def run_path(folder: Path, key: str) -> Path:
    return folder / "runs" / f"{key}.run"
