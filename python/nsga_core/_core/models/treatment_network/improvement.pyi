from nsga_core._core._arrays import Floats
from nsga_core._core.models.treatment_network.network import Network
from nsga_core._core.workspace import Workspace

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
