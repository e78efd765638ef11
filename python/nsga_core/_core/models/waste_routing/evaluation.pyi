from nsga_core._core.models.waste_routing.data import Compiled
from nsga_core._typing import Floats

def evaluate(compiled: Compiled, genomes: Floats, paper: bool) -> Floats: ...
def decode(
    compiled: Compiled, genome: Floats, paper: bool
) -> tuple[list[int], list[tuple[int, bool, list[int], list[int]]]]: ...
