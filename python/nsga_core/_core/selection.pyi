from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

def tournament(
    workspace: Workspace, random: Random, ranks: Indices, scores: Floats, count: int
) -> Indices: ...
def ranked_roulette(
    workspace: Workspace, random: Random, rank: Indices, score: Floats, out: Indices
) -> None: ...
def roulette(workspace: Workspace, random: Random, F: Floats, out: Indices) -> None: ...
