"""A run's history, and whether it has stalled."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nsga_core._typing import Floats
from nsga_core.search.population import Members, finite, spans

_STALL_TOLERANCE = 1e-4
_SAMPLE = 300


def history_row(generation: int, evaluations: int, front: Members) -> list[float]:
    return [generation, evaluations, len(front), front.violation.min(), *front.F.min(axis=0)]


def history_arrays(rows: list[float], signs: Floats) -> dict[str, NDArray[Any]]:
    table = np.reshape(rows, (-1, 4 + len(signs)))
    return {
        "generation": table[:, 0].astype(np.int64),
        "evaluations": table[:, 1].astype(np.int64),
        "front_size": table[:, 2].astype(np.int64),
        "violation": table[:, 3].copy(),
        "best": table[:, 4:] * signs,
    }


def has_stalled(front: Members, memory: dict[str, Floats]) -> bool:
    """Whether the front is no better than at the last call."""
    now = np.column_stack((front.F, front.violation))
    before, memory["stall_front"] = memory.get("stall_front"), now
    if before is None:
        return False
    if before[0, -1] > 0:
        return bool(now[0, -1] >= before[0, -1] * (1 - _STALL_TOLERANCE))
    both = finite(np.concatenate((before[:, :-1], now[:, :-1])))
    both = both / spans(both.min(axis=0), both.max(axis=0))
    old, new = both[: len(before)], both[len(before) :]
    # A front that only drifts gains on the old one as much as it loses to it.
    gain = max(_lead(new, old) - _lead(old, new), (old.min(axis=0) - new.min(axis=0)).max() / 10)
    return bool(gain < _STALL_TOLERANCE)


def _lead(ahead: Floats, behind: Floats) -> float:
    """How far, on average, a point of `behind` must move to be as good as one of `ahead`."""
    sample = ahead[:: 1 + len(ahead) // _SAMPLE]
    shortfalls = [(behind - point).max(axis=1).min() for point in sample]
    return float(np.maximum(shortfalls, 0).mean())
