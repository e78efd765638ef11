from nsga_core._core._arrays import Floats, Indices
from nsga_core._core.workspace import Workspace

def select(
    workspace: Workspace,
    F: Floats,
    violation: Floats | None,
    one_at_a_time: bool,
    rows: Indices,
    rank: Indices | None,
    distance: Floats | None,
) -> None: ...
def archive(
    workspace: Workspace, F: Floats, violation: Floats, capacity: int, rows: Indices
) -> int: ...
