import numpy as np
from numpy.typing import NDArray

from nsga_core._core.workspace import Workspace
from nsga_core._typing import Flags, Floats

def best_subset(
    workspace: Workspace, depths: Floats, k: int, is_given: NDArray[np.uint8]
) -> Flags: ...
