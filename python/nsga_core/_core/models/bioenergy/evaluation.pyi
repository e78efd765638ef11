from nsga_core._core.models.bioenergy.data import Compiled
from nsga_core._typing import Floats

def evaluate(compiled: Compiled, genomes: Floats, paper: bool) -> Floats: ...
def decode(
    compiled: Compiled, genome: Floats, paper: bool
) -> tuple[
    list[int],
    list[tuple[int, int, int, int, float]],
    list[tuple[int, int, int]],
    Floats,
    Floats,
    Floats,
]: ...
