from nsga_core._core.models.closed_loop.data import Compiled
from nsga_core._core.random import Random
from nsga_core._typing import Floats, Indices

def exchange_periods(
    random: Random, compiled: Compiled, genomes: Floats, pairs: Indices
) -> None: ...
