from nsga_core._core.models.waste_routing.data import Compiled
from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats

def cluster(
    workspace: Workspace, random: Random, compiled: Compiled, out: Floats, seconds: float
) -> None: ...
def layout(compiled: Compiled) -> dict[str, slice]: ...
