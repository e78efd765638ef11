from nsga_core._core.models.energy_portfolio.data import Compiled
from nsga_core._typing import Flags, Floats

def evaluate(compiled: Compiled, genomes: Floats, paper: bool) -> Floats: ...
def decode(
    compiled: Compiled, genome: Floats, paper: bool
) -> tuple[Flags, Floats, Floats, Floats]: ...
def encode(
    compiled: Compiled, built: Flags, energy: Floats, raised: Floats, capital: Floats
) -> Floats: ...
