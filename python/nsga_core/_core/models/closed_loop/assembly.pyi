from collections.abc import Sequence

from nsga_core._core.models.closed_loop.network import Network
from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

class Stock:
    def __init__(
        self,
        network: Network,
        scores: Sequence[int],
        signs: Floats,
        blocks: Floats,
        marks: Floats,
        counts: Floats,
    ) -> None: ...
    def scout(
        self,
        workspace: Workspace,
        seed: int,
        genomes: Floats,
        *,
        searched: int,
        trials: int,
        seconds: float,
        threads: int,
    ) -> None: ...
    def assemble(
        self,
        workspace: Workspace,
        random: Random,
        genomes: Floats,
        extremes: int,
        fresh_share: float,
        seconds: float,
    ) -> int: ...

def exchange_periods(random: Random, network: Network, genomes: Floats, pairs: Indices) -> None: ...
