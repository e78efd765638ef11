from collections.abc import Sequence

from nsga_core._core.models.closed_loop.data import Compiled
from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats

def improve(
    workspace: Workspace,
    compiled: Compiled,
    genomes: Floats,
    random: Random,
    *,
    scores: Sequence[int],
    signs: Floats,
    pool_arrays: Sequence[Floats],
    walks: Floats | None,
    seconds_left: float,
    seconds: float,
    threads: int,
) -> int: ...
