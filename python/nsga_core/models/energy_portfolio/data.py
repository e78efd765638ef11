"""The data of an energy-portfolio instance."""

import math
from dataclasses import dataclass

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.models.base.schema import LARGEST, NO_LIMIT, Names, names, quantity
from nsga_core.models.formats.storable import StorableInstance

MAX_CELLS = 2_000_000
_PLANT = ("sources", "areas", "periods")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PortfolioData(StorableInstance):
    sources: Names = names()
    areas: Names = names()
    periods: Names = names()

    plant_cost: Floats = quantity(*_PLANT)
    capacity: Floats = quantity(*_PLANT)
    operating_cost: Floats = quantity(*_PLANT, default=0)
    generation_cost: Floats = quantity(*_PLANT, default=0)
    efficiency: Floats = quantity("sources", "areas", default=1, low=1e-6, high=1e6)
    availability: Floats = quantity("sources", "periods", default=NO_LIMIT)
    emissions: Floats = quantity("sources", default=0)
    jobs: Floats = quantity("sources", default=0)

    demand: Floats = quantity("areas", "periods")
    price: Floats = quantity("areas", "periods", default=0)

    # Rates are fractions, and their upper bound catches one that is given in per cent.
    bond_rate: Floats = quantity("periods", high=1)
    loan_rate: Floats = quantity("periods", high=1)
    share_price: Floats = quantity("periods", low=1e-6)
    book_value: Floats = quantity("periods", low=1e-6)
    max_bonds: Floats = quantity("periods", default=NO_LIMIT)
    max_stock: Floats = quantity("periods", default=NO_LIMIT)
    max_loans: Floats = quantity("periods", default=NO_LIMIT)

    discount_rate: float = quantity(high=1)
    reinvestment_rate: float = quantity(default=0, high=1)
    tax_rate: float = quantity(default=0, high=1)
    return_on_book_value: float = quantity(high=1)
    payout: float = quantity(default=0, high=1)
    bond_payments: float = quantity(default=1, low=1, high=366, whole=True)
    loan_payments: float = quantity(default=1, low=1, high=366, whole=True)
    loan_term: float = quantity(low=1, high=1000, whole=True)
    max_raise: float = quantity(default=1, low=1, high=100)

    def __post_init__(self) -> None:
        require_size(len(self.sources), len(self.areas), len(self.periods))
        super().__post_init__()

    @property
    def objectives(self) -> dict[str, str]:
        return {"npv": "max", "emissions": "min", "jobs": "max", "cost_of_capital": "min"}

    def _validate(self) -> None:
        if len(self.periods) * math.log1p(self.reinvestment_rate) > math.log(LARGEST):
            raise InputError(
                f"reinvestment_rate: {self.reinvestment_rate:g} over {len(self.periods):,} periods "
                f"would multiply money by more than {LARGEST:g}"
            )


def require_size(sources: int, areas: int, periods: int) -> None:
    if sources * areas * periods > MAX_CELLS:
        raise InputError(
            f"{sources:,} sources, {areas:,} areas and {periods:,} periods make "
            f"{sources * areas * periods:,} possible plants, over the limit of {MAX_CELLS:,}"
        )
