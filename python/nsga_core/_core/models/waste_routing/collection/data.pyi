import numpy as np
from numpy.typing import NDArray

from nsga_core._core.models.waste_routing.data import Compiled as Basic
from nsga_core._typing import Floats

class Compiled:
    def __init__(
        self,
        basic: Basic,
        *,
        as_needed: bool,
        speed: float,
        terms: Floats,
        rest: tuple[float, float, float],
        vehicles: Floats,
        capacity: Floats,
        demand: Floats,
        takes: NDArray[np.bool_],
        fee: Floats,
        max_intake: Floats,
        is_existing: NDArray[np.bool_],
        max_open_depots: float,
        max_open_sites: float,
    ) -> None: ...
