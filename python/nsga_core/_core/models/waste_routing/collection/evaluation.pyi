from typing import Literal

from nsga_core._core.models.waste_routing.collection.data import Compiled
from nsga_core._typing import Floats

_Stop = tuple[Literal["customer", "site", "depot", "break"], int | None, list[int] | None]

def evaluate(compiled: Compiled, genomes: Floats) -> Floats: ...
def decode(
    compiled: Compiled, genome: Floats
) -> tuple[list[int], list[tuple[int, int, float, list[_Stop]]]]: ...
