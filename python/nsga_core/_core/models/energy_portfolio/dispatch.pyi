from collections.abc import Iterable

from nsga_core._core.models.energy_portfolio.data import Compiled
from nsga_core._typing import Floats

def solve_in_turn(
    compiled: Compiled,
    problems: Iterable[tuple[int, Floats, Floats]],
    *,
    pivot_limit: int | None = ...,
    seconds: float = ...,
) -> list[tuple[Floats, Floats, float, float]]: ...
