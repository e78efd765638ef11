from nsga_core._core.workspace import Workspace
from nsga_core._typing import Flags, Floats

def front_range(workspace: Workspace, F: Floats) -> tuple[Floats, Floats, Flags]: ...
