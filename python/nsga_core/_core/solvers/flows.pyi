from collections.abc import Iterable, Sequence

from nsga_core._typing import Floats

def solve_in_turn(
    nodes: int,
    ends: Sequence[Sequence[int]],
    problems: Iterable[tuple[Floats, Floats, Floats]],
    pivot_limit: int = ...,
) -> list[tuple[Floats, Floats, float, float]]: ...
