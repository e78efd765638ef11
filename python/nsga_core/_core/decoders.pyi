from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

def keys_to_orders(workspace: Workspace, keys: Floats, out: Indices) -> None: ...
def split(
    workspace: Workspace,
    nodes: Indices,
    demand: Floats,
    capacity: Floats,
    distance: Floats | None,
    depot: int,
    route_cost: float,
    ends: Indices,
) -> int: ...
def ship(
    workspace: Workspace,
    priority: Floats,
    supply: Floats,
    demand: Floats,
    cost: Floats,
    flow: Floats,
) -> None: ...
