"""A finished run on disk: a NumPy .npz of arrays with a JSON header, and no pickle."""

import io
import json
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nsga_core.io.documents import FORMAT_VERSION, naming, require_version
from nsga_core.kernels._arrays import Floats

_HEADER = ("plans", "seconds", "generations", "evaluations", "stop_reason")
_DAMAGE = (
    OSError,
    ValueError,
    LookupError,
    TypeError,
    EOFError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass(frozen=True)
class Record:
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

    def to_bytes(self) -> bytes:
        header = {"format_version": FORMAT_VERSION} | {n: getattr(self, n) for n in _HEADER}
        header["milestones"] = [(seconds, len(F)) for seconds, F in self.milestones]
        fronts = np.concatenate([*(F for _, F in self.milestones), self.F])
        file, save = io.BytesIO(), np.savez_compressed if self.genomes.size > 20_000 else np.savez
        text = np.frombuffer(json.dumps(header).encode(), np.uint8)
        save(file, header=text, fronts=fronts, genomes=self.genomes)
        return file.getvalue()

    @staticmethod
    def load(path: Path, *, with_genomes: bool = False) -> "Record | None":
        """None if the file is absent or damaged, so that the run is made again."""
        try:
            with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as stored:
                header = json.loads(stored["header"].tobytes())
                if header["format_version"] == FORMAT_VERSION:
                    times, sizes = [[m[part] for m in header["milestones"]] for part in (0, 1)]
                    *earlier, F = np.split(stored["fronts"], np.cumsum(sizes, dtype=int))
                    return Record(
                        F=F,
                        genomes=stored["genomes"] if with_genomes else np.empty((0, 0)),
                        milestones=list(zip(times, earlier, strict=True)),
                        **{name: header[name] for name in _HEADER},
                    )
        except _DAMAGE:
            return None
        with naming(path):
            require_version(header)
        return None


def record_path(folder: Path, key: str) -> Path:
    return folder / "runs" / f"{key}.npz"
