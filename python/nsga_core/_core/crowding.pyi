from nsga_core._core._arrays import Floats, Indices
from nsga_core._core.workspace import Workspace

def crowd(workspace: Workspace, F: Floats, rank: Indices | None, out: Floats) -> None: ...
