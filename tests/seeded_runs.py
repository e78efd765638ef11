"""Print a digest of some seeded runs, to compare two processors: `python -m tests.seeded_runs`."""

import hashlib
from pathlib import Path

import numpy as np

import nsga_core as nc


def distances(corners):
    """Only sums and products, since NumPy's other functions round differently by processor."""
    return lambda X: np.column_stack(
        [((X - X[:, :1] * c - c) ** 2).cumsum(axis=1)[:, -1] for c in corners]
    )


def runs():
    for objectives in (2, 3, 5):
        problem = nc.Problem(
            distances(np.arange(objectives) / 4), nc.Real(0, 1, size=6), objectives=objectives
        )
        for kind in (nc.NSGA2, nc.NSGA3, nc.SPEA2, nc.MOEAD, nc.Auto):
            yield (
                f"{kind.__name__} {objectives}",
                nc.optimize(problem, kind(), evaluations=1500, seed=1),
            )
    for path in sorted(Path(__file__).parent.parent.glob("examples/*.json")):
        yield path.stem, nc.optimize(nc.read(path), generations=1, seed=1)


if __name__ == "__main__":
    for name, result in runs():
        print(name, len(result), hashlib.sha256(result.F.tobytes()).hexdigest()[:16])
