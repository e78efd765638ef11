from nsga_core._core.models.closed_loop.network import Network
from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

def draw_flows(
    workspace: Workspace, random: Random, network: Network, genomes: Floats, seconds: float
) -> int: ...
def reset_periods(
    workspace: Workspace, random: Random, network: Network, genomes: Floats, rows: Indices
) -> None: ...
