from nsga_core._core.models.treatment_network.data import Compiled
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats

def improve(
    workspace: Workspace,
    compiled: Compiled,
    genomes: Floats,
    seed: int,
    *,
    profit: bool,
    emissions: bool,
    facilities: bool,
    random_step_rate: float,
    perturbation_rate: float,
    extreme_rounds: int,
    seconds: float,
    threads: int,
) -> None: ...
