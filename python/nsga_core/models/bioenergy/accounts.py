"""What follows from a plan's records, added up in plain Python for the check and the details."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from nsga_core.models.base.places import EARTH_RADIUS_KM
from nsga_core.models.bioenergy.data import BioenergyData
from nsga_core.models.bioenergy.plan import AtCentre, BioenergyPlan, Stop

COSTS = (
    *("investment", "operation", "purchase", "hauling", "links", "production"),
    *("holding", "storage capacity", "tours"),
)
EMISSIONS = ("hauling", "stock", "building", "tours")


@dataclass
class Tour:
    period: int
    vehicle: int
    site: int
    stops: list[Stop]
    distance: float = 0.0
    load: float = 0.0


@dataclass
class Store:
    """One centre in one period."""

    period: int
    centre: int
    #: What is left of the last stock after `lost`.
    opening: float
    lost: float
    gathered: float
    shipped: float
    stock: float
    growth: float
    capacity: float


def distance(data: BioenergyData, origins: str, origin: int, targets: str, target: int) -> float:
    """Infinite if there is no road."""
    given = getattr(data, f"{targets}_distance")
    if given is not None:
        return float(given[origin, target])
    planar = data.centre_x is not None
    if not planar and data.centre_latitude is None:
        return 0.0
    x, y, to_x, to_y = (
        float(getattr(data, f"{group}_{key}")[place])
        for group, place in ((origins, origin), (targets, target))
        for key in (("x", "y") if planar else ("longitude", "latitude"))
    )
    if planar:
        return math.sqrt((x - to_x) * (x - to_x) + (y - to_y) * (y - to_y))
    x, y, to_x, to_y = map(math.radians, (x, y, to_x, to_y))
    half = math.sin((y - to_y) / 2) ** 2
    half += math.cos(y) * math.cos(to_y) * math.sin((x - to_x) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(half, 1)))


def _counted(value: float) -> float:
    """What does not exist adds nothing to an objective. The check reports its use."""
    return 0.0 if math.isinf(value) else value


class Accounts:
    """Repeated amounts add up, and a repeated link is one link. Keys are positions."""

    def __init__(self, data: BioenergyData, plan: BioenergyPlan) -> None:
        self._data, self._at = data, data._positions
        self.costs = dict.fromkeys(COSTS, 0.0)
        self.emissions = dict.fromkeys(EMISSIONS, 0.0)
        self.size_of: dict[int, int] = {}
        self.links: set[tuple[int, int, int]] = set()
        self.tours: list[Tour] = []
        self.stores: list[Store] = []
        #: By period and centre.
        self.shipped: dict[tuple[int, int], float] = defaultdict(float)
        #: By period and site.
        self.received: dict[tuple[int, int], float] = defaultdict(float)
        self.consumed: dict[tuple[int, int], float] = defaultdict(float)
        self.output: dict[tuple[int, int], float] = defaultdict(float)
        #: By period and product, and then market.
        self.delivered: dict[tuple[int, int], float] = defaultdict(float)
        self.to_market: dict[tuple[int, int, int], float] = defaultdict(float)
        self._build(plan)
        self._drive(plan)
        self._store(plan)
        self._deliver(plan)

    def _build(self, plan: BioenergyPlan) -> None:
        data, at = self._data, self._at
        for plant in plan.plants:
            site, size = at["sites"][plant.site], at["sizes"][plant.size]
            self.size_of[site] = size
            self.costs["investment"] += _counted(data.investment[site, size])
            self.costs["operation"] += sum(data.operating_cost[size].tolist())
            self.emissions["building"] += data.building_emissions[site, size]
        self.links = {
            (at["products"][link.product], at["sites"][link.site], at["markets"][link.market])
            for link in plan.links
        }
        for _, site, market in sorted(self.links):
            rate = sum(data.link_rate[site, market].tolist())
            self.costs["links"] += rate * _counted(distance(data, "site", site, "market", market))

    def _drive(self, plan: BioenergyPlan) -> None:
        data, at = self._data, self._at
        stops = defaultdict(list)
        for stop in sorted(plan.stops, key=lambda stop: stop.stop):
            key = at["periods"][stop.period], at["vehicles"][stop.vehicle], at["sites"][stop.site]
            stops[key].append(stop)
        for period, vehicle, site in sorted(stops):
            tour = Tour(period, vehicle, site, stops[period, vehicle, site])
            centres = [at["centres"][stop.centre] for stop in tour.stops]
            hauls = [_counted(distance(data, "centre", centre, "site", site)) for centre in centres]
            legs = [distance(data, "centre", a, "centre", b) for a, b in pairwise(centres)]
            tour.distance = hauls[0] + sum(map(_counted, legs)) + hauls[-1]
            self.costs["tours"] += data.tour_rate * tour.distance
            self.emissions["tours"] += data.tour_emissions[vehicle] * tour.distance
            for stop, centre, haul in zip(tour.stops, centres, hauls, strict=True):
                factor = data.emission_rate[vehicle] * haul
                if data.haul_emissions is not None:
                    factor = data.haul_emissions[vehicle, centre, site]
                self.costs["hauling"] += stop.tonnes * haul * data.haul_rate[vehicle, period]
                self.emissions["hauling"] += stop.tonnes * factor
                self.shipped[period, centre] += stop.tonnes
                tour.load += stop.tonnes
            self.received[period, site] += tour.load
            self.tours.append(tour)

    def _totals(self, records: list[AtCentre]) -> dict[tuple[int, int], float]:
        totals: dict[tuple[int, int], float] = defaultdict(float)
        for each in records:
            totals[self._at["periods"][each.period], self._at["centres"][each.centre]] += (
                each.tonnes
            )
        return totals

    def _store(self, plan: BioenergyPlan) -> None:
        data = self._data
        gathering, growing = self._totals(plan.gathering), self._totals(plan.storage_growth)
        for centre in range(len(data.centres)):
            stock, capacity = float(data.opening_stock[centre]), float(data.min_storage[centre])
            for period in range(len(data.periods)):
                lost = stock * float(data.stock_loss[centre]) if period else 0.0
                key, opening = (period, centre), stock - lost
                gathered, shipped, growth = gathering[key], self.shipped[key], growing[key]
                stock = opening + gathered - shipped
                stock = stock if stock > 1e-11 * data._scale else 0.0
                capacity += growth
                self.costs["purchase"] += gathered * data.price[centre, period]
                self.costs["holding"] += stock * data.holding_cost[centre, period]
                self.costs["storage capacity"] += capacity * data.storage_cost[centre, period]
                self.emissions["stock"] += stock * data.stock_emissions[centre]
                self.stores.append(
                    Store(*key, opening, lost, gathered, shipped, stock, growth, capacity)
                )

    def _deliver(self, plan: BioenergyPlan) -> None:
        data, at = self._data, self._at
        for each in plan.deliveries:
            period, product = at["periods"][each.period], at["products"][each.product]
            site, market = at["sites"][each.site], at["markets"][each.market]
            self.output[period, site] += each.amount
            self.consumed[period, site] += each.amount / float(data.conversion[product])
            self.delivered[period, product] += each.amount
            self.to_market[period, product, market] += each.amount
            if site in self.size_of:
                unit_cost = data.production_cost[product, self.size_of[site], period]
                self.costs["production"] += each.amount * _counted(unit_cost)
