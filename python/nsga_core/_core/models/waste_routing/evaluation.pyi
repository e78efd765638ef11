from nsga_core._core.models.waste_routing.network import Network
from nsga_core._typing import Floats

def evaluate(network: Network, genomes: Floats, paper: bool) -> Floats: ...
def decode(
    network: Network, genome: Floats, paper: bool
) -> tuple[list[int], list[tuple[int, bool, list[int], list[int]]]]: ...
