from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

def associate(points: Floats, directions: Floats, niche: Indices, distance: Floats) -> None: ...
def fill_niches(
    workspace: Workspace,
    random: Random,
    niche: Indices,
    distance: Floats,
    members: Indices,
    out: Indices,
) -> None: ...
def preference(
    workspace: Workspace,
    random: Random,
    points: Floats,
    references: Floats,
    epsilon: float,
    place: Floats,
) -> None: ...
def nearest_city_block(points: Floats, out: Floats) -> None: ...
