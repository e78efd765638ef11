from collections.abc import Sequence

from nsga_core._typing import Floats

EXACT: int
NEAREST: int
UP: int
DOWN: int
DIMACS: int
MAX_TYPES: int

class Compiled:
    typical_arc: float
    def __init__(
        self,
        *,
        points: Floats | None,
        on_sphere: bool,
        is_manhattan: bool,
        rounding: int,
        scale: float,
        distances: Floats | None,
        times: Floats | None,
        speed: float,
        demand: Floats,
        loading: Floats,
        service: Floats,
        capacity: Floats,
        depot_cost: Floats,
        depot_vehicles: Floats,
        depot_load: Floats,
        site_cost: Floats,
        cost_per_time: float,
        fixed_costs: Sequence[float],
        max_internal: float,
        max_length: float,
        max_collection: float,
        max_duration: float,
    ) -> None: ...
