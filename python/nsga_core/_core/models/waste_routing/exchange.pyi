from nsga_core._core.models.waste_routing.network import Network
from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

def exchange_routes(
    workspace: Workspace, random: Random, network: Network, genomes: Floats, pairs: Indices
) -> None: ...
