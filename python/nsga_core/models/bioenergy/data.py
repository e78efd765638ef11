"""The data of a bioenergy instance."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core.kernels._arrays import Flags, Floats
from nsga_core.models.checking import number
from nsga_core.models.instance import Instance
from nsga_core.models.schema import ABSENT, NO_LIMIT, Names, names, quantity

EARTH_RADIUS_KM = 6371.0088
MAX_TABLE = 30_000_000
# The searches and the MILP hold a number for each combination of these sets.
_TABLES = (
    ("centres", "centres"),
    ("periods", "centres", "sites"),
    ("periods", "centres", "vehicles"),
    ("periods", "products", "sites", "markets"),
    ("periods", "products", "sizes"),
    ("sites", "sizes"),
)
_GROUPS = ("centre", "site", "market")


def require_manageable(counts: dict[str, int]) -> None:
    for sets in _TABLES:
        if (size := math.prod(counts[label] for label in sets)) > MAX_TABLE:
            raise InputError(f"{' x '.join(sets)} is {size:,}, over the limit of {MAX_TABLE:,}")


def _coordinate(owner: str, key: str, reach: float) -> Any:
    return quantity(owner, key=key, default=ABSENT, low=-reach, high=reach)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BioenergyData(Instance):
    periods: Names = names()

    centres: Names = names()
    centre_x: Floats | None = _coordinate("centres", "x", 1e12)
    centre_y: Floats | None = _coordinate("centres", "y", 1e12)
    centre_latitude: Floats | None = _coordinate("centres", "latitude", 90)
    centre_longitude: Floats | None = _coordinate("centres", "longitude", 360)
    opening_stock: Floats = quantity("centres", default=0)
    min_storage: Floats = quantity("centres", default=0)
    max_storage: Floats = quantity("centres", default=NO_LIMIT)
    stock_emissions: Floats = quantity("centres", default=0)
    available: Floats = quantity("centres", "periods")
    price: Floats = quantity("centres", "periods", default=0)
    holding_cost: Floats = quantity("centres", "periods", default=0)
    storage_cost: Floats = quantity("centres", "periods", default=0)
    centre_distance: Floats | None = quantity("centres", "centres", default=ABSENT)
    site_distance: Floats | None = quantity("centres", "sites", default=ABSENT)
    haul_limit: Floats = quantity("centres", "sites", default=NO_LIMIT)

    sites: Names = names()
    site_x: Floats | None = _coordinate("sites", "x", 1e12)
    site_y: Floats | None = _coordinate("sites", "y", 1e12)
    site_latitude: Floats | None = _coordinate("sites", "latitude", 90)
    site_longitude: Floats | None = _coordinate("sites", "longitude", 360)
    investment: Floats = quantity("sites", "sizes", default=0)
    building_emissions: Floats = quantity("sites", "sizes", default=0)
    market_distance: Floats | None = quantity("sites", "markets", default=ABSENT)
    link_limit: Floats = quantity("sites", "markets", default=NO_LIMIT)
    link_rate: Floats = quantity("sites", "markets", "periods", default=0)

    sizes: Names = names()
    plant_capacity: Floats = quantity("sizes", key="capacity", default=NO_LIMIT)
    operating_cost: Floats = quantity("sizes", "periods", default=0)

    vehicles: Names = names()
    vehicle_capacity: Floats = quantity("vehicles", key="capacity", default=NO_LIMIT)
    emission_rate: Floats = quantity("vehicles", default=0)
    haul_rate: Floats = quantity("vehicles", "periods", default=0)
    haul_emissions: Floats | None = quantity("vehicles", "centres", "sites", default=ABSENT)

    products: Names = names()
    conversion: Floats = quantity("products", default=1, low=1e-9)
    demand: Floats = quantity("products", "periods")
    production_cost: Floats = quantity("products", "sizes", "periods", default=0)
    max_delivery: Floats = quantity("products", "markets", "periods", default=NO_LIMIT)

    markets: Names = names()
    market_x: Floats | None = _coordinate("markets", "x", 1e12)
    market_y: Floats | None = _coordinate("markets", "y", 1e12)
    market_latitude: Floats | None = _coordinate("markets", "latitude", 90)
    market_longitude: Floats | None = _coordinate("markets", "longitude", 360)

    tour_rate: float = quantity(default=0)

    @property
    def objectives(self) -> dict[str, str]:
        return {"cost": "min", "emissions": "min"}

    def _validate(self) -> None:
        require_manageable({label: len(members) for label, members in self._positions.items()})
        if self._planar and self._geographic:
            raise InputError("give x and y or latitude and longitude, not both")
        for key in ("centre_distance", "site_distance", "market_distance"):
            if getattr(self, key) is None and not (self._planar or self._geographic):
                raise InputError(
                    f"{key} is missing; give it, or x and y or latitude and longitude "
                    "for every centre, site and market"
                )
        if self.haul_emissions is not None and self.emission_rate.any():
            raise InputError("give the vehicles an emission_rate or haul_emissions, not both")
        for centre in np.flatnonzero(self.min_storage > self.max_storage):
            raise InputError(
                f"centres[{centre}] {self.centres[centre]!r}: min_storage, "
                f"{number(self.min_storage[centre])}, is above max_storage, "
                f"{number(self.max_storage[centre])}"
            )

    def _coordinates(self, *keys: str) -> dict[str, Floats]:
        """A pair of coordinates for each place, by group. Empty if no place has either."""
        columns = {
            (group, key): getattr(self, f"{group}_{key}") for group in _GROUPS for key in keys
        }
        missing = [place for place, values in columns.items() if values is None]
        if len(missing) == len(columns):
            return {}
        if missing:
            raise InputError(
                f"the {missing[0][0]}s have no {missing[0][1]}; "
                f"give {' and '.join(keys)} for all places or for none"
            )
        return {group: np.column_stack([columns[group, key] for key in keys]) for group in _GROUPS}

    @cached_property
    def _planar(self) -> dict[str, Floats]:
        return self._coordinates("x", "y")

    @cached_property
    def _geographic(self) -> dict[str, Floats]:
        return self._coordinates("longitude", "latitude")

    def _distances(self, origins: str, targets: str) -> Floats:
        given: Floats | None = getattr(self, f"{targets}_distance")
        if given is not None:
            return given
        points = self._planar or {g: np.radians(p) for g, p in self._geographic.items()}
        (x, y), (to_x, to_y) = points[origins].T[:, :, None], points[targets].T
        if self._planar:
            return np.asarray(np.sqrt((x - to_x) ** 2 + (y - to_y) ** 2))
        half = np.sin((y - to_y) / 2) ** 2 + np.cos(y) * np.cos(to_y) * np.sin((x - to_x) / 2) ** 2
        return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(half, 1))))

    @cached_property
    def _between_centres(self) -> Floats:
        return self._distances("centre", "centre")

    @cached_property
    def _to_site(self) -> Floats:
        return self._distances("centre", "site")

    @cached_property
    def _to_market(self) -> Floats:
        return self._distances("site", "market")

    @property
    def _can_haul(self) -> Flags:
        return self._to_site < self.haul_limit

    @property
    def _can_link(self) -> Flags:
        return self._to_market < self.link_limit

    @cached_property
    def _need(self) -> Floats:
        """The tonnes of biomass that each period's demand takes."""
        return np.asarray((self.demand / self.conversion[:, None]).sum(axis=0))

    @cached_property
    def _scale(self) -> float:
        """The tonnes against which a rounding error in a balance is measured."""
        return float(max(self._need.max(), self.opening_stock.max()))
