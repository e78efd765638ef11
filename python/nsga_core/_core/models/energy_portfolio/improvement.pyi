import numpy as np
from numpy.typing import NDArray

from nsga_core._core.models.energy_portfolio.data import Compiled
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Flags, Floats, Indices

def improve(
    workspace: Workspace,
    compiled: Compiled,
    genomes: Floats,
    seed: int,
    *,
    targets: Indices,
    annealing_moves: Indices,
    ranges: Floats,
    chosen: NDArray[np.uint8],
    random_step_share: float,
    random_step_loss: float,
    perturbations: int,
    seconds: float,
    child_seconds: float,
    threads: int,
) -> Flags: ...
