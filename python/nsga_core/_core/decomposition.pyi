from nsga_core._core.random import Random
from nsga_core._typing import Floats, Indices

def replace(
    F: Floats, violation: Floats, directions: Floats, neighbours: Indices, is_pbi: bool
) -> Indices: ...
def mate(random: Random, neighbours: Indices, members: int, count: int) -> Indices: ...
