"""The data of a waste-routing instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.models.base.places import GEOGRAPHIC, PLANAR, coordinate, is_located, located
from nsga_core.models.base.schema import ABSENT, NO_LIMIT, Names, names, option, quantity
from nsga_core.models.formats.storable import StorableInstance

MAX_TYPES = 32
_GROUPS = ("customer", "depot", "site")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RoutingData(StorableInstance):
    #: Customers, then depots, then sites: the rows and columns of the matrices.
    places: ClassVar[Names]

    waste_types: Names = names()
    capacity: Floats = quantity("waste_types", default=NO_LIMIT)

    customers: Names = names()
    customer_x: Floats | None = coordinate("customers", "x")
    customer_y: Floats | None = coordinate("customers", "y")
    customer_latitude: Floats | None = coordinate("customers", "latitude")
    customer_longitude: Floats | None = coordinate("customers", "longitude")
    demand: Floats = quantity("customers", "waste_types")
    loading_time: Floats = quantity("customers", "waste_types", default=0)
    service_time: Floats = quantity("customers", default=0)

    depots: Names = names()
    depot_x: Floats | None = coordinate("depots", "x")
    depot_y: Floats | None = coordinate("depots", "y")
    depot_latitude: Floats | None = coordinate("depots", "latitude")
    depot_longitude: Floats | None = coordinate("depots", "longitude")
    depot_cost: Floats = quantity("depots", key="opening_cost", default=0)
    max_vehicles: Floats = quantity("depots", default=NO_LIMIT, whole=True)
    max_load: Floats = quantity("depots", default=NO_LIMIT)

    sites: Names = names(optional=True)
    site_x: Floats | None = coordinate("sites", "x")
    site_y: Floats | None = coordinate("sites", "y")
    site_latitude: Floats | None = coordinate("sites", "latitude")
    site_longitude: Floats | None = coordinate("sites", "longitude")
    site_cost: Floats = quantity("sites", "waste_types", key="opening_cost", default=0)

    cost_per_time: float = quantity(default=1)
    internal_fixed_cost: float = quantity(default=0)
    external_fixed_cost: float | None = quantity(default=ABSENT)
    max_internal_vehicles: float = quantity(default=NO_LIMIT, whole=True)
    max_route_length: float = quantity(default=NO_LIMIT)
    max_collection_time: float = quantity(default=NO_LIMIT)
    max_route_duration: float = quantity(default=NO_LIMIT)

    speed: float = quantity(default=1, low=1e-9)
    distance_scale: float = quantity(default=1, low=1e-9, high=1e6)
    rounding: str = option("none", "nearest", "up", "down")
    distance: Floats | None = quantity("places", "places", default=ABSENT)
    time: Floats | None = quantity("places", "places", default=ABSENT)

    @classmethod
    def _derived_sets(cls, sets: Mapping[str, Any]) -> dict[str, Names]:
        return {"places": (*sets["customers"], *sets["depots"], *sets["sites"])}

    @property
    def objectives(self) -> dict[str, str]:
        with_sites = {"separation": "max", "total_separation": "max"} if self.sites else {}
        return {"cost": "min", **with_sites, "longest_route": "min"}

    def _coordinates(self, keys: tuple[str, str]) -> Floats | None:
        groups = located(self, _GROUPS, keys)
        return np.concatenate(list(groups.values())) if groups else None

    @property
    def _planar(self) -> Floats | None:
        return self._coordinates(PLANAR)

    @property
    def _geographic(self) -> Floats | None:
        return self._coordinates(GEOGRAPHIC)

    def _validate(self) -> None:
        if len(self.waste_types) > MAX_TYPES:
            raise InputError(
                f"{len(self.waste_types)} waste types are over the limit of {MAX_TYPES}"
            )
        if not is_located(self, _GROUPS) and self.distance is None:
            raise InputError("places need x and y, latitude and longitude, or a distance matrix")
        if self.distance is not None and (self.distance_scale != 1 or self.rounding != "none"):
            raise InputError("distance_scale and rounding do not apply to a distance matrix")
        if self.time is not None and self.speed != 1:
            raise InputError("give a speed or a time matrix, not both")
