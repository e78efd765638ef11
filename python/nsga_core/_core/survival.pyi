from nsga_core._core._arrays import Floats, Indices
from nsga_core._core.workspace import Workspace

def select(
    workspace: Workspace,
    F: Floats,
    violation: Floats | None,
    keep: int,
    one_at_a_time: bool,
    with_distances: bool,
) -> tuple[Indices, Indices, Floats]: ...
def archive(workspace: Workspace, F: Floats, violation: Floats, capacity: int) -> Indices: ...
