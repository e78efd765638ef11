"""Remember the scores of a costly function."""

import numpy as np

from nsga_core._typing import Floats
from nsga_core.search.population import Members


class Cache:
    def __init__(self, genes: int, objectives: int) -> None:
        self._genes = genes
        self._objectives = objectives
        self._scores: dict[bytes, list[float]] = {}

    def __len__(self) -> int:
        return len(self._scores)

    def unknown(self, genomes: Floats) -> Floats:
        """The distinct genomes that have no score yet."""
        rows = {key: row for row, key in enumerate(keys_of(genomes)) if key not in self._scores}
        return genomes[list(rows.values())]

    def among(self, genomes: Floats) -> Members:
        """Those of the genomes that have a score."""
        return self.members(
            genomes[np.array([key in self._scores for key in keys_of(genomes)], bool)]
        )

    def add(self, members: Members) -> None:
        scores = np.column_stack((members.F, members.violation)).tolist()
        self._scores.update(zip(keys_of(members.genomes), scores, strict=True))

    def members(self, genomes: Floats | None = None) -> Members:
        """The given genomes with their scores, or all that are known."""
        if genomes is None:
            genomes = np.frombuffer(b"".join(self._scores)).reshape(-1, self._genes)
        scores = np.reshape([self._scores[k] for k in keys_of(genomes)], (-1, self._objectives + 1))
        return Members(genomes, scores[:, :-1].copy(), scores[:, -1].copy())


def keys_of(genomes: Floats) -> list[bytes]:
    rows = np.add(genomes, 0.0, order="C")  # adding zero turns -0.0 into 0.0
    keys: list[bytes] = rows.view(f"V{8 * rows.shape[1]}").ravel().tolist()
    return keys
