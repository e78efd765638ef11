from collections.abc import Iterable, Sequence

from nsga_core._core._arrays import Floats

def solve_in_turn(
    nodes: int, ends: Sequence[Sequence[int]], problems: Iterable[tuple[Floats, Floats, Floats]]
) -> list[tuple[Floats, Floats, float, float]]: ...
