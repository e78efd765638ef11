import numpy as np
from numpy.typing import NDArray

from nsga_core._core.models.closed_loop.data import Compiled
from nsga_core._typing import Flags, Floats

def evaluate(compiled: Compiled, genomes: Floats, paper: bool) -> Floats: ...
def decode(
    compiled: Compiled, genome: Floats, paper: bool
) -> tuple[Flags, NDArray[np.int64], NDArray[np.int64], Floats]: ...
def encode(compiled: Compiled, opened: Flags, flows: Floats) -> Floats: ...
