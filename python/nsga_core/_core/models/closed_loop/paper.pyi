from nsga_core._core.models.closed_loop.data import Compiled
from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

def layout(compiled: Compiled) -> dict[str, slice]: ...
def draw_flows(
    workspace: Workspace, random: Random, compiled: Compiled, chromosomes: Floats, seconds: float
) -> int: ...
def reset_periods(
    workspace: Workspace, random: Random, compiled: Compiled, chromosomes: Floats, rows: Indices
) -> None: ...
