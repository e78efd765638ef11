from collections.abc import Sequence

from nsga_core._core.models.waste_routing.network import Network
from nsga_core._typing import Floats

def build(network: Network, out: Floats, seed: int) -> None: ...

class Generation:
    halted: bool
    def __init__(
        self,
        network: Network,
        genomes: Floats,
        seed: int,
        *,
        parts: int,
        cheap_children: int,
        bounded: Sequence[int],
        hot: float,
        cold: float,
    ) -> None: ...
    def locate(self, worker: int, workers: int, iterations: float, seconds: float) -> None: ...
    def route(self, worker: int, workers: int, iterations: float, seconds: float) -> None: ...
