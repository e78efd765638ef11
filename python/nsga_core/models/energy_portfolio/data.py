"""The data of an energy-portfolio instance."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Flags, Floats
from nsga_core.models.base.schema import (
    ABSENT,
    LARGEST,
    NO_LIMIT,
    Names,
    Quantity,
    member,
    names,
    quantity,
    specs,
)
from nsga_core.models.energy_portfolio.fleet import Fleet
from nsga_core.models.formats.storable import StorableInstance

MAX_CELLS = 2_000_000
_PLANT = ("sources", "areas", "periods")
_NO_PLANT = "there is no such plant"
_MIN_RATE, _MIN_SHARE_VALUE, _MAX_YEARS = -0.2, 1e-6, 1000
#: For the limit on each kind of capital, the terms that it needs unless that limit is 0.
_TERMS = {
    "max_bonds": ("bond_rate",),
    "max_stock": ("share_price", "book_value", "return_on_book_value"),
    "max_loans": ("loan_rate", "loan_term"),
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PortfolioData(StorableInstance):
    sources: Names = names()
    areas: Names = names()
    periods: Names = names()
    existing_plants: Names = names(optional=True)

    plant_cost: Floats = quantity(*_PLANT, null_means=_NO_PLANT)
    capacity: Floats = quantity(*_PLANT, null_means=_NO_PLANT)
    operating_cost: Floats = quantity(*_PLANT, default=0, low=-LARGEST, null_means=_NO_PLANT)
    generation_cost: Floats = quantity(*_PLANT, default=0, low=-LARGEST, null_means=_NO_PLANT)
    efficiency: Floats = quantity(
        "sources", "areas", default=1, low=1e-6, high=1e6, null_means=_NO_PLANT
    )
    availability: Floats = quantity("sources", "periods", default=NO_LIMIT)
    emissions: Floats = quantity("sources", default=0, low=-LARGEST)
    jobs: Floats = quantity("sources", default=0, low=-LARGEST)
    lead_time: Floats = quantity("sources", default=0, high=_MAX_YEARS, whole=True)
    lifetime: Floats = quantity("sources", default=NO_LIMIT, low=1, high=_MAX_YEARS, whole=True)

    existing_source: Floats = member("existing_plants", of="sources", key="source")
    existing_area: Floats = member("existing_plants", of="areas", key="area")
    existing_capacity: Floats = quantity("existing_plants", key="capacity")
    existing_operating_cost: Floats = quantity(
        "existing_plants", key="operating_cost", default=0, low=-LARGEST
    )
    existing_retires: Floats = member("existing_plants", of="periods", key="retires", optional=True)

    demand: Floats = quantity("areas", "periods")
    price: Floats = quantity("areas", "periods", default=0, low=-LARGEST)

    # Rates are fractions, and their bounds catch one that is given in per cent.
    bond_rate: Floats | None = quantity("periods", default=ABSENT, low=_MIN_RATE, high=1)
    loan_rate: Floats | None = quantity("periods", default=ABSENT, low=_MIN_RATE, high=1)
    share_price: Floats | None = quantity("periods", default=ABSENT)
    book_value: Floats | None = quantity("periods", default=ABSENT)
    max_bonds: Floats = quantity("periods", default=NO_LIMIT)
    max_stock: Floats = quantity("periods", default=NO_LIMIT)
    max_loans: Floats = quantity("periods", default=NO_LIMIT)

    discount_rate: float = quantity(low=_MIN_RATE, high=1)
    reinvestment_rate: float = quantity(default=0, low=_MIN_RATE, high=1)
    tax_rate: float = quantity(default=0, high=1)
    return_on_book_value: float | None = quantity(default=ABSENT, low=_MIN_RATE, high=1)
    payout: float = quantity(default=0, high=1)
    bond_payments: float = quantity(default=1, low=1, high=366, whole=True)
    loan_payments: float = quantity(default=1, low=1, high=366, whole=True)
    loan_term: float | None = quantity(default=ABSENT, low=1, high=_MAX_YEARS, whole=True)
    max_raise: float = quantity(default=1, low=1, high=100)
    max_unsold: float = quantity(default=NO_LIMIT, high=1)

    def __post_init__(self) -> None:
        require_size(len(self.sources), len(self.areas), len(self.periods))
        super().__post_init__()

    @property
    def objectives(self) -> dict[str, str]:
        if not self._is_financed:
            return {"project_npv": "max", "emissions": "min", "jobs": "max"}
        papers = {"npv": "max", "emissions": "min", "jobs": "max", "cost_of_capital": "min"}
        return papers | {"project_npv": "max"}

    @cached_property
    def _is_financed(self) -> bool:
        """Whether the instance says anything of capital. If not, its plans raise no money."""
        return self.max_raise > 1 or any(
            np.isfinite(getattr(self, limit)).any()
            or any(getattr(self, term) is not None for term in terms)
            for limit, terms in _TERMS.items()
        )

    @cached_property
    def _fleet(self) -> Fleet:
        existing = np.zeros(self.capacity.shape)
        for source, area, retires, capacity in zip(
            self.existing_source.astype(int),
            self.existing_area.astype(int),
            self.existing_retires.clip(max=len(self.periods)).astype(int),
            self.existing_capacity,
            strict=True,
        ):
            existing[source, area, :retires] += capacity
        offered = np.isfinite(self.plant_cost) & np.isfinite(self.capacity)
        return Fleet(np.where(offered, self.capacity, 0), existing, self.lead_time, self.lifetime)

    def _validate(self) -> None:
        self._validate_references()
        self._validate_nulls()
        if self._is_financed:
            self._validate_terms()
        count = len(self.periods)
        for name, periods, sign in (
            ("reinvestment_rate", count, 1),
            ("discount_rate", count + int(self.loan_term or 0), -1),
        ):
            rate = getattr(self, name)
            if sign * periods * math.log1p(rate) > math.log(LARGEST):
                raise InputError(
                    f"{name}: {rate:g} over {periods:,} periods "
                    f"would multiply money by more than {LARGEST:g}"
                )

    def _refuse_any(self, name: str, faulty: Flags, fault: str) -> None:
        spec = specs(self, Quantity)[name]
        for index in np.argwhere(faulty)[:1]:
            axes = [getattr(self, each) for each in spec.sets]
            raise InputError(f"{spec.place(spec.key or name, axes, index.tolist())} {fault}")

    def _validate_references(self) -> None:
        for name, spec in specs(self, Quantity).items():
            if spec.of:
                positions = getattr(self, name)
                beyond = np.isfinite(positions) & (positions >= len(getattr(self, spec.of)))
                self._refuse_any(name, beyond, f"is not among the {spec.of}")

    def _validate_nulls(self) -> None:
        fleet = self._fleet
        has_new = fleet.in_service(fleet.capacity) > 0
        has_any = has_new | (fleet.existing > 0)
        for name, is_needed in (
            ("operating_cost", has_new),
            ("generation_cost", has_any),
            ("efficiency", has_any.any(axis=2)),
        ):
            fault = "is missing, but a plant can stand there; a null plant_cost rules out new ones"
            self._refuse_any(name, is_needed & np.isinf(getattr(self, name)), fault)

    def _validate_terms(self) -> None:
        for limit, terms in _TERMS.items():
            for term in terms if getattr(self, limit).any() else ():
                if getattr(self, term) is None:
                    raise InputError(
                        f"{term} is missing; give it, or a {limit} of 0 in every period"
                    )
        for name in ("share_price", "book_value"):
            if (values := getattr(self, name)) is not None:
                fault = f"must be at least {_MIN_SHARE_VALUE:g}, unless max_stock is 0"
                self._refuse_any(name, (values < _MIN_SHARE_VALUE) & (self.max_stock > 0), fault)


def require_size(sources: int, areas: int, periods: int) -> None:
    if sources * areas * periods > MAX_CELLS:
        raise InputError(
            f"{sources:,} sources, {areas:,} areas and {periods:,} periods make "
            f"{sources * areas * periods:,} possible plants, over the limit of {MAX_CELLS:,}"
        )
