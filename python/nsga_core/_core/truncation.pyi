from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

VOLUME: int
SHIFTED_DISTANCE: int
DISTANCE: int

def select(
    workspace: Workspace, F: Floats, violation: Floats, keep: int, measure: int
) -> tuple[Indices, Indices, Floats]: ...
