from nsga_core._core.models.bioenergy.data import Compiled
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats

def improve(
    workspace: Workspace,
    compiled: Compiled,
    genomes: Floats,
    seed: int,
    *,
    units: tuple[float, float, float, float],
    extremes: Floats,
    trials: Floats,
    seeks_cost: bool,
    seeks_emissions: bool,
    cycle: int,
    seconds: float,
    threads: int,
) -> None: ...
