import numpy as np
from numpy.typing import NDArray

from nsga_core._core.models.energy_portfolio.evaluation import Portfolio
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Flags, Floats, Indices

def improve(
    workspace: Workspace,
    portfolio: Portfolio,
    genomes: Floats,
    aims: Indices,
    seed: int,
    *,
    spans: Floats,
    chosen: NDArray[np.uint8],
    detour_share: float,
    detour_loss: float,
    kicks: int,
    seconds: float,
    child_seconds: float,
    threads: int,
) -> Flags: ...
