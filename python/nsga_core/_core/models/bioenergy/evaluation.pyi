from nsga_core._core.models.bioenergy.chain import Chain
from nsga_core._typing import Floats

def evaluate(chain: Chain, genomes: Floats, paper: bool) -> Floats: ...
def decode(
    chain: Chain, genome: Floats, paper: bool
) -> tuple[
    list[int],
    list[tuple[int, int, int, int, float]],
    list[tuple[int, int, int]],
    Floats,
    Floats,
    Floats,
]: ...
