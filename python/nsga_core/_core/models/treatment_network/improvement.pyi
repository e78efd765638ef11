from nsga_core._core.models.treatment_network.network import Network
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats

def improve(
    workspace: Workspace,
    network: Network,
    genomes: Floats,
    seed: int,
    *,
    profit: bool,
    emissions: bool,
    facilities: bool,
    straying: float,
    kicking: float,
    seconds: float,
    threads: int,
) -> None: ...
