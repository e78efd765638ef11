from nsga_core._core._arrays import Floats
from nsga_core._core.models.waste_routing.network import Network

def evaluate(network: Network, genomes: Floats, paper: bool) -> Floats: ...
def decode(
    network: Network, genome: Floats, paper: bool
) -> tuple[list[int], list[tuple[int, bool, list[int], list[int]]]]: ...
