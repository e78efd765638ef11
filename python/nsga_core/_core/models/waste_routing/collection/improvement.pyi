from collections.abc import Sequence

from nsga_core._core.models.waste_routing.collection.data import Compiled
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats

def build(
    compiled: Compiled, out: Floats, seed: int, seconds: float, varies_separation: bool = False
) -> None: ...
def improve(
    workspace: Workspace,
    compiled: Compiled,
    genomes: Floats,
    seed: int,
    *,
    cost_children: int,
    bounded: Sequence[int],
    temperature: float,
    final_temperature: float,
    moves: float,
    seconds: float,
    threads: int,
) -> None: ...
