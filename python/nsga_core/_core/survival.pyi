from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

def select(
    workspace: Workspace,
    F: Floats,
    violation: Floats | None,
    keep: int,
    one_at_a_time: bool,
    with_distances: bool,
) -> tuple[Indices, Indices, Floats]: ...
def archive(workspace: Workspace, F: Floats, violation: Floats, capacity: int) -> Indices: ...
