from nsga_core._core.models.waste_routing.data import Compiled
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats

def applies_to(compiled: Compiled) -> bool: ...
def improve(
    workspace: Workspace,
    compiled: Compiled,
    chains: Floats,
    children: Floats,
    seed: int,
    *,
    temperature: float,
    final_temperature: float,
    moves: float,
    seconds: float,
    threads: int,
) -> None: ...
