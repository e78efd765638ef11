from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

def crowd(workspace: Workspace, F: Floats, rank: Indices | None, out: Floats) -> None: ...
