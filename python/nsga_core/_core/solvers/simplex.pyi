from collections.abc import Iterable

from nsga_core._typing import Floats

def solve_with_trials(
    A: Floats,
    rhs: Floats,
    cost: Floats,
    high: Floats,
    closings: Iterable[Iterable[int]],
    cutoff: float,
) -> list[tuple[int, list[float] | None]]: ...
