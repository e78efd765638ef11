from nsga_core._core.models.base import CompiledInstance
from nsga_core._typing import Floats

class Compiled(CompiledInstance):
    def __init__(
        self,
        *,
        plant_cost: Floats,
        capacity: Floats,
        plant_npv: Floats,
        energy_npv: Floats,
        usage: Floats,
        demand: Floats,
        availability: Floats,
        emissions: Floats,
        jobs: Floats,
        money_npv: Floats,
        money_cost: Floats,
        money_limit: Floats,
        max_raise: float,
        sales_npv: float,
    ) -> None: ...
