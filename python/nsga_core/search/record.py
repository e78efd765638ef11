"""Every evaluation of a run."""

from functools import cached_property
from typing import Any

import numpy as np

from nsga_core._typing import Flags, Floats
from nsga_core.io.arrays import StoredArrays
from nsga_core.kernels import constraint_violation
from nsga_core.search.batch import Evaluations
from nsga_core.search.outputs import Outputs
from nsga_core.search.points import as_frame
from nsga_core.search.space import Space


class Record:
    """A row for each evaluation, in the order in which the candidates were bred.

    `X`, `F`, `G` and `H` are what the function got and gave, with NaN where it failed.
    """

    def __init__(
        self, blocks: list[Evaluations], space: Space, outputs: Outputs, tolerance: float
    ) -> None:
        self._blocks = [Evaluations.blank(np.empty((0, space.size)), outputs), *blocks]
        self._space, self._outputs, self._tolerance = space, outputs, tolerance

    @cached_property
    def _all(self) -> Evaluations:
        return Evaluations.joined(self._blocks)

    def __len__(self) -> int:
        return sum(len(block.genomes) for block in self._blocks)

    def __repr__(self) -> str:
        return f"<Record: {len(self)} evaluations, {np.count_nonzero(self.failed)} failed>"

    def _part(self, letter: str) -> Floats:
        parts = dict(zip(self._outputs.names, self._all.parts, strict=True))
        return parts.get(letter, np.empty((len(self), 0))).copy()

    @property
    def X(self) -> Any:
        return self._space.decode(self._all.genomes)

    @property
    def F(self) -> Floats:
        return self._part("F")

    @property
    def G(self) -> Floats:
        return self._part("G")

    @property
    def H(self) -> Floats:
        return self._part("H")

    @property
    def failed(self) -> Flags:
        return np.array([cause is not None for cause in self._all.causes], bool)

    @property
    def error(self) -> list[str | None]:
        """The cause of each failure, or None."""
        return list(self._all.causes)

    @property
    def violation(self) -> Floats:
        """Infinite where the function failed."""
        violation, known = np.full(len(self), np.inf), ~self.failed
        G, H = self.G[known], self.H[known]
        violation[known] = constraint_violation(G, H, tolerance=self._tolerance)
        return violation

    @property
    def feasible(self) -> Flags:
        return self.violation <= 0

    @property
    def generation(self) -> Any:
        return self._all.generation.astype(np.int64)

    @property
    def extras(self) -> dict[str, list[Any]]:
        """The function's other outputs by name, with None where a call gave none."""
        rows = [row or {} for row in self._all.extras]
        names = dict.fromkeys(name for row in rows for name in row)
        return {name: [row.get(name) for row in rows] for name in names}

    def to_frame(self) -> Any:
        """A pandas DataFrame with a column for each of the above."""
        titles = [name for names in self._outputs.names.values() for name in names]
        columns = [
            *self._space.table(self._all.genomes),
            *zip(titles, np.hstack(self._all.parts).T, strict=True),
            ("violation", self.violation),
            ("feasible", self.feasible),
            ("generation", self.generation),
            ("error", self._all.causes),
        ]
        taken = {title for title, _ in columns}
        for name, values in self.extras.items():
            title = f"{name} (extra)" if name in taken else name
            columns.append((title, np.fromiter(values, object, len(values))))
        return as_frame(columns)

    def _store(self, header: dict[str, Any], arrays: dict[str, Any]) -> None:
        self._all.store("record", header, arrays)
        header["record"] |= {"names": self._outputs.names, "tolerance": self._tolerance}


def load_record(header: Any, arrays: StoredArrays, space: Space) -> Record | None:
    if (about := header.get("record")) is None:
        return None
    outputs = Outputs({part: tuple(names) for part, names in about["names"].items()}, ())
    stored = Evaluations.load("record", header, arrays, space.size, outputs)
    return Record([stored], space, outputs, about["tolerance"])
