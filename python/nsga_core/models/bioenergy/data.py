"""The data of a bioenergy instance."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nsga_core._core.trigonometry import angles_between
from nsga_core._errors import InputError
from nsga_core._typing import Flags, Floats
from nsga_core.models.base.places import (
    EARTH_RADIUS_KM,
    GEOGRAPHIC,
    PLANAR,
    coordinate,
    is_located,
    located,
    note_doubtful_places,
)
from nsga_core.models.base.report import number
from nsga_core.models.base.schema import ABSENT, LARGEST, NO_LIMIT, Names, flag, names, quantity
from nsga_core.models.formats.storable import StorableInstance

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
_NO_ROAD = "there is no road"


def or_zero(values: Floats) -> Floats:
    """The values with 0 for each null, for sums in which what does not exist has no part."""
    return np.where(np.isinf(values), 0, values)


def require_manageable(counts: dict[str, int]) -> None:
    for sets in _TABLES:
        if (size := math.prod(counts[label] for label in sets)) > MAX_TABLE:
            raise InputError(f"{' x '.join(sets)} is {size:,}, over the limit of {MAX_TABLE:,}")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BioenergyData(StorableInstance):
    periods: Names = names()

    centres: Names = names()
    centre_x: Floats | None = coordinate("centres", "x")
    centre_y: Floats | None = coordinate("centres", "y")
    centre_latitude: Floats | None = coordinate("centres", "latitude")
    centre_longitude: Floats | None = coordinate("centres", "longitude")
    opening_stock: Floats = quantity("centres", default=0)
    min_storage: Floats = quantity("centres", default=0)
    max_storage: Floats = quantity("centres", default=NO_LIMIT)
    stock_loss: Floats = quantity("centres", default=0, high=1)
    stock_emissions: Floats = quantity("centres", default=0, low=-LARGEST)
    available: Floats = quantity("centres", "periods")
    price: Floats = quantity("centres", "periods", default=0, low=-LARGEST)
    holding_cost: Floats = quantity("centres", "periods", default=0)
    storage_cost: Floats = quantity("centres", "periods", default=0)
    centre_distance: Floats | None = quantity(
        "centres", "centres", default=ABSENT, null_means=_NO_ROAD
    )
    site_distance: Floats | None = quantity("centres", "sites", default=ABSENT, null_means=_NO_ROAD)
    haul_limit: Floats = quantity("centres", "sites", default=NO_LIMIT)

    sites: Names = names()
    site_x: Floats | None = coordinate("sites", "x")
    site_y: Floats | None = coordinate("sites", "y")
    site_latitude: Floats | None = coordinate("sites", "latitude")
    site_longitude: Floats | None = coordinate("sites", "longitude")
    existing: Flags = flag("sites", key="existing", default=False)
    investment: Floats = quantity(
        "sites", "sizes", default=0, low=-LARGEST, null_means="the site cannot have that size"
    )
    building_emissions: Floats = quantity("sites", "sizes", default=0, low=-LARGEST)
    market_distance: Floats | None = quantity(
        "sites", "markets", default=ABSENT, null_means=_NO_ROAD
    )
    link_limit: Floats = quantity("sites", "markets", default=NO_LIMIT)
    link_rate: Floats = quantity("sites", "markets", "periods", default=0)

    sizes: Names = names()
    plant_capacity: Floats = quantity("sizes", key="capacity", default=NO_LIMIT)
    operating_cost: Floats = quantity("sizes", "periods", default=0, low=-LARGEST)

    vehicles: Names = names()
    vehicle_capacity: Floats = quantity("vehicles", key="capacity", default=NO_LIMIT)
    emission_rate: Floats = quantity("vehicles", default=0)
    tour_emissions: Floats = quantity("vehicles", default=0)
    haul_rate: Floats = quantity("vehicles", "periods", default=0)
    haul_emissions: Floats | None = quantity(
        "vehicles", "centres", "sites", default=ABSENT, low=-LARGEST
    )

    products: Names = names()
    conversion: Floats = quantity("products", default=1, low=1e-9)
    demand: Floats = quantity("products", "periods")
    production_cost: Floats = quantity(
        "products",
        "sizes",
        "periods",
        default=0,
        low=-LARGEST,
        null_means="that size cannot make the product",
    )
    max_delivery: Floats = quantity("products", "markets", "periods", default=NO_LIMIT)

    markets: Names = names()
    market_x: Floats | None = coordinate("markets", "x")
    market_y: Floats | None = coordinate("markets", "y")
    market_latitude: Floats | None = coordinate("markets", "latitude")
    market_longitude: Floats | None = coordinate("markets", "longitude")

    tour_rate: float = quantity(default=0)

    @property
    def objectives(self) -> dict[str, str]:
        return {"cost": "min", "emissions": "min"}

    def _validate(self) -> None:
        require_manageable({label: len(members) for label, members in self._positions.items()})
        has_coordinates = is_located(self, _GROUPS)
        note_doubtful_places(self, _GROUPS)
        for key in self._needed_distances():
            if getattr(self, key) is None and not has_coordinates:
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
        for site in np.flatnonzero(self.existing & ~self._can_build.any(axis=1)):
            raise InputError(
                f"sites[{site}] {self.sites[site]!r} is existing, "
                "but its investment is null for every size"
            )

    def _needed_distances(self) -> list[str]:
        """The tables on which an objective or a limit depends."""
        prices_tours = self.tour_rate or self.tour_emissions.any()
        prices_hauls = self.haul_rate.any() or self.emission_rate.any()
        needed = {
            "centre_distance": prices_tours and len(self.centres) > 1,
            "site_distance": prices_tours or prices_hauls or np.isfinite(self.haul_limit).any(),
            "market_distance": self.link_rate.any() or np.isfinite(self.link_limit).any(),
        }
        return [key for key, is_needed in needed.items() if is_needed]

    @cached_property
    def _planar(self) -> dict[str, Floats]:
        return located(self, _GROUPS, PLANAR)

    @cached_property
    def _geographic(self) -> dict[str, Floats]:
        return located(self, _GROUPS, GEOGRAPHIC)

    def _distances(self, origins: str, targets: str) -> Floats:
        """Infinite where there is no road, and 0 if they are neither given nor needed."""
        given: Floats | None = getattr(self, f"{targets}_distance")
        if given is not None:
            return given
        if not (self._planar or self._geographic):
            return np.zeros([len(getattr(self, f"{group}s")) for group in (origins, targets)])
        if not self._planar:
            ends = (np.ascontiguousarray(self._geographic[group]) for group in (origins, targets))
            return EARTH_RADIUS_KM * angles_between(*ends)
        (x, y), (to_x, to_y) = self._planar[origins].T[:, :, None], self._planar[targets].T
        return np.asarray(np.sqrt((x - to_x) ** 2 + (y - to_y) ** 2))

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

    @property
    def _can_build(self) -> Flags:
        return np.isfinite(self.investment)

    @property
    def _can_make(self) -> Flags:
        return np.isfinite(self.production_cost)

    @cached_property
    def _link_cost(self) -> Floats:
        """By site and market, over all periods."""
        return np.asarray(or_zero(self._to_market) * self.link_rate.sum(axis=2))

    @property
    def _order_matters(self) -> bool:
        """Whether one order of a tour's stops can be better than another."""
        has_gaps = np.isinf(self._between_centres).any()
        return bool(self.tour_rate or self.tour_emissions.any() or has_gaps)

    @cached_property
    def _on_hand(self) -> Floats:
        """The most that each centre can ship or store in each period."""
        on_hand, stock = np.empty(self.available.shape), self.opening_stock
        for period, available in enumerate(self.available.T):
            on_hand[:, period] = stock + available
            stock = np.minimum(on_hand[:, period], self.max_storage) * (1 - self.stock_loss)
        return on_hand

    @cached_property
    def _hoard(self) -> Floats:
        """By centre: its greatest stock, if a gate fee or a credit pays for stock as such."""
        pays = (self.price < 0).any(axis=1) | (self.stock_emissions < 0)
        return np.where(pays, np.minimum(self._on_hand.max(axis=1), self.max_storage), 0)

    @cached_property
    def _need(self) -> Floats:
        """The tonnes of biomass that each period's demand takes."""
        return np.asarray((self.demand / self.conversion[:, None]).sum(axis=0))

    @cached_property
    def _scale(self) -> float:
        """The tonnes against which a rounding error in a balance is measured."""
        return float(max(self._need.max(), self.opening_stock.max()) or self._hoard.max())
