from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nsga_core._typing import Flags, Floats

WEIGHT_GENES: int

class Network:
    def __init__(
        self,
        *,
        counts: Sequence[int],
        links: Sequence[tuple[int, int]],
        most_open: Sequence[int],
        transport: Floats,
        fixed: Floats,
        unit: Floats,
        capacity: Floats,
        demand: Floats,
        returns: Floats,
        need: Floats,
        ratio: Floats,
    ) -> None: ...
    @property
    def slots(self) -> int: ...
    @property
    def block(self) -> int: ...

def evaluate(network: Network, genomes: Floats, paper: bool) -> Floats: ...
def decode(
    network: Network, genome: Floats, paper: bool
) -> tuple[Flags, NDArray[np.int64], NDArray[np.int64], Floats]: ...
def encode(network: Network, opened: Flags, flows: Floats) -> Floats: ...
