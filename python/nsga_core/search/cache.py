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
        rows = {key: row for row, key in enumerate(_keys(genomes)) if key not in self._scores}
        return genomes[list(rows.values())]

    def among(self, genomes: Floats) -> Members:
        """Those of the genomes that have a score."""
        return self.members(
            genomes[np.array([key in self._scores for key in _keys(genomes)], bool)]
        )

    def add(self, members: Members) -> None:
        scores = np.column_stack((members.F, members.violation)).tolist()
        self._scores.update(zip(_keys(members.genomes), scores, strict=True))

    def members(self, genomes: Floats | None = None) -> Members:
        """The given genomes with their scores, or all that are known."""
        if genomes is None:
            genomes = np.frombuffer(b"".join(self._scores)).reshape(-1, self._genes)
        scores = np.reshape([self._scores[k] for k in _keys(genomes)], (-1, self._objectives + 1))
        return Members(genomes, scores[:, :-1].copy(), scores[:, -1].copy())


def _keys(genomes: Floats) -> list[bytes]:
    return [row.tobytes() for row in genomes + 0.0]  # adding zero turns -0.0 into 0.0
