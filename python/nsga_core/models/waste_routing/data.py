"""The data of a waste-routing instance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from nsga_core._errors import InputError, note
from nsga_core._typing import Floats
from nsga_core.io.clock_times import SECONDS_IN, to_clock
from nsga_core.models.base.places import (
    GEOGRAPHIC,
    PLANAR,
    coordinate,
    is_located,
    located,
    note_doubtful_places,
    sketched,
)
from nsga_core.models.base.report import number
from nsga_core.models.base.scene import Places
from nsga_core.models.base.schema import (
    ABSENT,
    LARGEST,
    NO_LIMIT,
    Names,
    duration,
    flag,
    member,
    names,
    omissible_option,
    option,
    quantity,
    time_of_day,
)
from nsga_core.models.formats.storable import StorableInstance

MAX_TYPES = 32
_GROUPS = ("customer", "depot", "site")
#: Any instance can be solved for these, but only one with further rules lists them.
FURTHER_OBJECTIVES = ("vehicles", "emissions", "longest_duration")
_NO_ARC = "there is no road"
#: For a vehicle type's value that is left to the instance.
_INHERITED = NO_LIMIT
#: A service this many hours long was probably meant in minutes.
_IMPLAUSIBLE_HOURS = 3


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """A vehicle type, or one of the two fleets, with all that it inherits filled in."""

    name: str
    count: float = NO_LIMIT
    depot: int | None = None
    capacity: tuple[float, ...]
    fixed_cost: float
    cost_per_distance: float = 0
    cost_per_duration: float = 0
    cost_per_time: float
    emissions_per_distance: float = 0
    max_route_duration: float
    max_route_length: float
    max_daily_load: float = NO_LIMIT
    max_stops: float = NO_LIMIT
    returns: bool = True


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
    loading_time: Floats = duration("customers", "waste_types", default=0)
    service_time: Floats = duration("customers", default=0)
    customer_earliest: Floats = time_of_day("customers", key="earliest", default=0)
    customer_latest: Floats = time_of_day("customers", key="latest", default=NO_LIMIT)

    depots: Names = names()
    depot_x: Floats | None = coordinate("depots", "x")
    depot_y: Floats | None = coordinate("depots", "y")
    depot_latitude: Floats | None = coordinate("depots", "latitude")
    depot_longitude: Floats | None = coordinate("depots", "longitude")
    depot_cost: Floats = quantity("depots", key="opening_cost", default=0)
    max_vehicles: Floats = quantity("depots", default=NO_LIMIT, whole=True)
    max_load: Floats = quantity("depots", default=NO_LIMIT)
    depot_existing: NDArray[np.bool_] = flag("depots", key="existing", default=False)
    depot_service_time: Floats = duration("depots", key="service_time", default=0)
    depot_earliest: Floats = time_of_day("depots", key="earliest", default=0)
    depot_latest: Floats = time_of_day("depots", key="latest", default=NO_LIMIT)

    sites: Names = names(optional=True)
    site_x: Floats | None = coordinate("sites", "x")
    site_y: Floats | None = coordinate("sites", "y")
    site_latitude: Floats | None = coordinate("sites", "latitude")
    site_longitude: Floats | None = coordinate("sites", "longitude")
    site_cost: Floats = quantity(
        "sites",
        "waste_types",
        key="opening_cost",
        default=0,
        null_means="the site does not take that type",
    )
    fee: Floats = quantity("sites", "waste_types", default=0, low=-LARGEST)
    max_intake: Floats = quantity("sites", "waste_types", default=NO_LIMIT)
    site_existing: NDArray[np.bool_] = flag("sites", key="existing", default=False)
    site_service_time: Floats = duration("sites", key="service_time", default=0)
    site_earliest: Floats = time_of_day("sites", key="earliest", default=0)
    site_latest: Floats = time_of_day("sites", key="latest", default=NO_LIMIT)

    vehicle_types: Names = names(optional=True)
    vehicle_count: Floats = quantity("vehicle_types", key="count", default=NO_LIMIT, whole=True)
    vehicle_depot: Floats = member("vehicle_types", of="depots", key="depot", optional=True)
    vehicle_capacity: Floats = quantity(
        "vehicle_types", "waste_types", key="capacity", default=_INHERITED
    )
    vehicle_fixed_cost: Floats = quantity("vehicle_types", key="fixed_cost", default=0)
    cost_per_distance: Floats = quantity("vehicle_types", default=0)
    cost_per_duration: Floats = quantity("vehicle_types", default=0)
    vehicle_cost_per_time: Floats = quantity(
        "vehicle_types", key="cost_per_time", default=_INHERITED
    )
    emissions_per_distance: Floats = quantity("vehicle_types", default=0)
    vehicle_max_duration: Floats = duration(
        "vehicle_types", key="max_route_duration", default=_INHERITED
    )
    vehicle_max_length: Floats = quantity(
        "vehicle_types", key="max_route_length", default=_INHERITED
    )
    max_daily_load: Floats = quantity("vehicle_types", default=NO_LIMIT)
    max_stops: Floats = quantity("vehicle_types", default=NO_LIMIT, whole=True)
    vehicle_returns: NDArray[np.bool_] = flag("vehicle_types", key="returns", default=True)

    cost_per_time: float = quantity(default=1)
    internal_fixed_cost: float = quantity(default=0)
    external_fixed_cost: float | None = quantity(default=ABSENT)
    max_internal_vehicles: float = quantity(default=NO_LIMIT, whole=True)
    max_route_length: float = quantity(default=NO_LIMIT)
    max_collection_time: float = duration(default=NO_LIMIT)
    max_route_duration: float = duration(default=NO_LIMIT)
    max_open_depots: float = quantity(default=NO_LIMIT, whole=True)
    max_open_sites: float = quantity(default=NO_LIMIT, whole=True)
    break_duration: float = duration(default=0)
    break_earliest: float = time_of_day(default=0)
    break_latest: float = time_of_day(default=NO_LIMIT)

    speed: float = quantity(default=1, low=1e-9)
    distance_scale: float = quantity(default=1, low=1e-9, high=1e6)
    rounding: str = option("none", "nearest", "up", "down", "dimacs")
    metric: str = omissible_option("euclidean", "manhattan", default="euclidean")
    time_unit: str | None = omissible_option(*SECONDS_IN, default=None)
    unloading: str = omissible_option("all-sites", "as-needed", default="all-sites")
    distance: Floats | None = quantity("places", "places", default=ABSENT, null_means=_NO_ARC)
    time: Floats | None = duration("places", "places", default=ABSENT, null_means=_NO_ARC)

    @classmethod
    def _derived_sets(cls, sets: Mapping[str, Any]) -> dict[str, Names]:
        return {"places": (*sets["customers"], *sets["depots"], *sets["sites"])}

    @property
    def objectives(self) -> dict[str, str]:
        with_sites = {"separation": "max", "total_separation": "max"} if self.sites else {}
        further = dict.fromkeys(FURTHER_OBJECTIVES if self._further_rules else (), "min")
        return {"cost": "min", **with_sites, "longest_route": "min", **further}

    @cached_property
    def _further_rules(self) -> tuple[str, ...]:
        """The rules in use that go beyond location-routing, in words for a message."""
        matrices = [matrix for matrix in (self.distance, self.time) if matrix is not None]
        in_use = {
            "unloading": self._unloads_as_needed,
            "vehicle_types": self.vehicle_types,
            "time windows": any(
                earliest.any() or np.isfinite(latest).any()
                for earliest, latest in map(self._windows, _GROUPS)
            ),
            "break_duration": self.break_duration,
            "service_time of depots": self.depot_service_time.any(),
            "service_time of sites": self.site_service_time.any(),
            "fee": self.fee.any(),
            "max_intake": np.isfinite(self.max_intake).any(),
            "sites that do not take a type": np.isinf(self.site_cost).any(),
            "existing": self.depot_existing.any() or self.site_existing.any(),
            "max_open_depots": self.max_open_depots < NO_LIMIT,
            "max_open_sites": self.max_open_sites < NO_LIMIT,
            "time_unit": self.time_unit,
            "metric": self.metric != "euclidean",
            "rounding dimacs": self.rounding == "dimacs",
            "missing arcs": any(np.isinf(matrix).any() for matrix in matrices),
        }
        return tuple(rule for rule, used in in_use.items() if used)

    @property
    def _unloads_as_needed(self) -> bool:
        return self.unloading == "as-needed"

    @property
    def _speed(self) -> float:
        """The distance that is driven in one unit of time."""
        return self.speed / (3600 // SECONDS_IN[self.time_unit or "hours"])

    @property
    def _clock_unit(self) -> str | None:
        """Degrees give kilometres, so the speed of a road vehicle makes the times hours."""
        is_on_roads = self.customer_latitude is not None and self.speed >= 5
        return self.time_unit or ("hours" if is_on_roads else None)

    @cached_property
    def _map(self) -> Places:
        """Where the places are drawn."""
        kinds = [group for group in _GROUPS for _ in getattr(self, f"{group}s")]
        if (points := self._geographic) is not None:
            return Places(self.places, kinds, points, "globe")
        if (points := self._planar) is not None:
            return Places(self.places, kinds, points, "plane")
        assert self.distance is not None
        return Places(self.places, kinds, sketched(self.distance), "sketch")

    def _windows(self, group: str) -> tuple[Floats, Floats]:
        return getattr(self, f"{group}_earliest"), getattr(self, f"{group}_latest")

    @property
    def _terms_of_service(self) -> Floats:
        """For each place, its earliest and latest time, and how long a stop there takes."""
        loading = (self.demand * self.loading_time).sum(axis=1)
        services = self.service_time + loading, self.depot_service_time, self.site_service_time
        windows = np.concatenate([self._windows(group) for group in _GROUPS], axis=1)
        return np.column_stack((*windows, np.concatenate(services)))

    @cached_property
    def _vehicles(self) -> tuple[Vehicle, ...]:
        """The rows of `vehicle_types`, or else the internal fleet and any external one."""
        if self.vehicle_types:
            return tuple(map(self._vehicle_type, range(len(self.vehicle_types))))
        internal = Vehicle(
            name="internal",
            count=self.max_internal_vehicles,
            capacity=tuple(self.capacity.tolist()),
            fixed_cost=self.internal_fixed_cost,
            cost_per_time=self.cost_per_time,
            max_route_duration=self.max_route_duration,
            max_route_length=self.max_route_length,
        )
        if self.external_fixed_cost is None:
            return (internal,)
        return internal, replace(
            internal,
            name="external",
            count=NO_LIMIT,
            fixed_cost=self.external_fixed_cost,
            returns=not self.sites,
        )

    def _vehicle_type(self, row: int) -> Vehicle:
        def own_or(own: float, inherited: float) -> float:
            return float(inherited if own == _INHERITED else own)

        return Vehicle(
            name=self.vehicle_types[row],
            count=float(self.vehicle_count[row]),
            depot=None if math.isinf(depot := self.vehicle_depot[row]) else int(depot),
            capacity=tuple(map(own_or, self.vehicle_capacity[row], self.capacity)),
            fixed_cost=float(self.vehicle_fixed_cost[row]),
            cost_per_distance=float(self.cost_per_distance[row]),
            cost_per_duration=float(self.cost_per_duration[row]),
            cost_per_time=own_or(self.vehicle_cost_per_time[row], self.cost_per_time),
            emissions_per_distance=float(self.emissions_per_distance[row]),
            max_route_duration=own_or(self.vehicle_max_duration[row], self.max_route_duration),
            max_route_length=own_or(self.vehicle_max_length[row], self.max_route_length),
            max_daily_load=float(self.max_daily_load[row]),
            max_stops=float(self.max_stops[row]),
            returns=bool(self.vehicle_returns[row]),
        )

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
        if self.metric == "manhattan" and (self._planar is None or self.distance is not None):
            raise InputError("the metric 'manhattan' needs x and y, and no distance matrix")
        self._validate_fleets()
        self._validate_times()
        self._note_doubts()

    def _validate_fleets(self) -> None:
        for key, is_given, column in (
            ("internal_fixed_cost", self.internal_fixed_cost > 0, "fixed_cost"),
            ("external_fixed_cost", self.external_fixed_cost is not None, "fixed_cost"),
            ("max_internal_vehicles", self.max_internal_vehicles < NO_LIMIT, "count"),
        ):
            if self.vehicle_types and is_given:
                raise InputError(
                    f"{key} does not apply with vehicle_types, which replace the internal and "
                    f"external fleets; give each type its {column}"
                )

    def _validate_times(self) -> None:
        for group in _GROUPS:
            earliest, latest = self._windows(group)
            for row in np.flatnonzero(earliest > latest):
                raise InputError(
                    f"{group}s[{row}] {getattr(self, f'{group}s')[row]!r}: earliest, "
                    f"{self._shown_time(earliest[row])}, is after latest, "
                    f"{self._shown_time(latest[row])}; write a time after midnight as 25:30"
                )
        if self.break_duration and self.break_latest == NO_LIMIT:
            raise InputError("break_duration needs break_latest, by which the break must begin")
        if self.break_earliest > self.break_latest:
            raise InputError(
                f"break_earliest, {self._shown_time(self.break_earliest)}, is after "
                f"break_latest, {self._shown_time(self.break_latest)}"
            )

    def _note_doubts(self) -> None:
        """What can be solved as it stands, but is unlikely to be meant."""
        note_doubtful_places(self, _GROUPS)
        if not self.break_duration and (self.break_earliest or self.break_latest < NO_LIMIT):
            note("the break has a time window but no break_duration, so no route takes one")
        if self.sites and self.depot_service_time.any():
            note("the depots' service_time is not used: with sites, no vehicle unloads at a depot")
        for site in np.flatnonzero(np.isinf(self.site_cost).all(axis=1))[:1]:
            note(
                f"site {self.sites[site]!r} takes no waste type; give it an opening_cost, if only 0"
            )
        if self.time_unit and self.time is None and self.speed == 1:
            note("speed is 1 unit of distance an hour; with a time_unit, give it per hour")
        if (
            self._clock_unit == "hours"
            and (typical := float(np.median(self.service_time))) >= _IMPLAUSIBLE_HOURS
        ):
            note(
                f"a typical service_time is {number(typical)} hours; "
                "if minutes are meant, set time_unit to 'minutes'"
            )

    def _shown_time(self, time: float) -> str:
        """A time of day, for a message."""
        if self.time_unit is None or not 0 <= time <= LARGEST:
            return number(time)
        return to_clock(time, self.time_unit).removesuffix(":00")
