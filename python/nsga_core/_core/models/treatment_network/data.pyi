from typing import Any

from numpy.typing import NDArray

from nsga_core._typing import Flags, Floats

class Compiled:
    def __init__(
        self,
        *,
        amount: Floats,
        direct_cost: Floats,
        direct_emissions: Floats,
        centre_cost: Floats,
        container_size: Floats,
        container_cost: Floats,
        max_containers: Floats,
        share: Floats,
        revenue: Floats,
        class_of: NDArray[Any],
        plant_cost: Floats,
        capacity: Floats,
        covers: Flags,
        route_cost: Floats,
        route_emissions: Floats,
        budget: float,
        volume: Floats,
        typical: tuple[float, float],
        bounds: tuple[float, float],
    ) -> None: ...
