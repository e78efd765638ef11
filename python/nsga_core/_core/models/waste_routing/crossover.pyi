from nsga_core._core.models.waste_routing.data import Compiled
from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

def exchange_routes(
    workspace: Workspace, random: Random, compiled: Compiled, genomes: Floats, pairs: Indices
) -> None: ...
