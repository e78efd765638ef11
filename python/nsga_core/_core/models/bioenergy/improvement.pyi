from nsga_core._core.models.bioenergy.chain import Chain
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats

def improve(
    workspace: Workspace,
    chain: Chain,
    genomes: Floats,
    seed: int,
    *,
    units: tuple[float, float, float, float],
    ends: Floats,
    trials: Floats,
    seeks_cost: bool,
    seeks_emissions: bool,
    seconds: float,
    threads: int,
) -> None: ...
