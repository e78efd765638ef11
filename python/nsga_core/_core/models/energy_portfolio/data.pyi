from nsga_core._core.models.base import CompiledInstance
from nsga_core._typing import Floats, Indices

class Compiled(CompiledInstance):
    def __init__(
        self,
        *,
        plant_cost: Floats,
        capacity: Floats,
        existing: Floats,
        lead_time: Indices,
        lifetime: Indices,
        plant_npv: Floats,
        plant_project_npv: Floats,
        energy_npv: Floats,
        usage: Floats,
        demand: Floats,
        max_unsold: Floats,
        availability: Floats,
        emissions: Floats,
        jobs: Floats,
        money_npv: Floats,
        money_cost: Floats,
        money_limit: Floats,
        is_financed: bool,
        max_raise: float,
        fixed_npv: float,
    ) -> None: ...
