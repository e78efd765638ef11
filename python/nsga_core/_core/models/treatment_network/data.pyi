from typing import Any

from numpy.typing import NDArray

from nsga_core._typing import Flags, Floats, Indices

class Compiled:
    def __init__(
        self,
        *,
        amount: Floats,
        direct_cost: Floats,
        direct_emissions: Floats,
        stand_in: Indices,
        existing_centre: Flags,
        centre_cost: Floats,
        container_size: Floats,
        container_cost: Floats,
        max_containers: Floats,
        share: Floats,
        revenue: Floats,
        emission_credit: Floats,
        class_of: NDArray[Any],
        existing_plant: Flags,
        plant_cost: Floats,
        capacity: Floats,
        covers: Flags,
        route_cost: Floats,
        route_emissions: Floats,
        overflow: tuple[Floats, Floats],
        lacks_routes: bool,
        budget: float,
        volume: Floats,
        typical: tuple[float, float],
        bounds: tuple[float, float],
    ) -> None: ...
