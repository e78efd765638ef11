from collections.abc import Sequence

from nsga_core._core.models.waste_routing.data import Compiled
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats

def build(compiled: Compiled, out: Floats, seed: int) -> None: ...
def improve(
    workspace: Workspace,
    compiled: Compiled,
    genomes: Floats,
    seed: int,
    *,
    parts: int,
    cost_children: int,
    bounded: Sequence[int],
    temperature: float,
    final_temperature: float,
    moves: float,
    depot_share: float,
    seconds_to_locate: float,
    seconds_left: float,
    seconds: float,
    threads: int,
) -> None: ...
def temperature_at(progress: float, first: float, last: float) -> float: ...
