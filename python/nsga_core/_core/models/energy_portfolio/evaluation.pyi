from nsga_core._typing import Flags, Floats

class Portfolio:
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

def evaluate(portfolio: Portfolio, genomes: Floats, paper: bool) -> Floats: ...
def decode(
    portfolio: Portfolio, genome: Floats, paper: bool
) -> tuple[Flags, Floats, Floats, Floats]: ...
def encode(
    portfolio: Portfolio, built: Flags, energy: Floats, raised: Floats, capital: Floats
) -> Floats: ...
