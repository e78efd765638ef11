"""A plan driven stop by stop in plain Python: its times, loads, costs and objectives."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from operator import add

from nsga_core.models.base.report import exceeds
from nsga_core.models.waste_routing.data import RoutingData, Vehicle
from nsga_core.models.waste_routing.plan import Route, RoutingPlan, Stop
from nsga_core.models.waste_routing.roads import Roads


def vehicle_of(data: RoutingData, route: Route) -> int:
    """The position of a route's vehicle in `data._vehicles`."""
    if data.vehicle_types:
        return route.vehicle or 0
    return int(route.fleet != "internal" and data.external_fixed_cost is not None)


def stops_of(data: RoutingData, plan: RoutingPlan, route: Route) -> list[Stop]:
    """A route's stops, with all that a plan may leave unsaid."""
    stops, types = route.stops, range(len(data.waste_types))
    if stops is None:
        stops = [Stop("customer", customer) for customer in route.customers]
        stops += [Stop("site", site) for site in route.sites]

    def explicit(stop: Stop) -> Stop:
        if stop.kind == "depot":
            depot = route.depot if stop.index is None else stop.index
            return Stop("depot", depot, list(types) if stop.unload is None else stop.unload)
        if stop.kind != "site" or stop.unload is not None:
            return stop
        if data._unloads_as_needed:
            taken = [waste for waste in types if data.site_cost[stop.index, waste] < math.inf]
        else:
            taken = [w for w, site in zip(types, plan.sites, strict=False) if site == stop.index]
        return Stop("site", stop.index, taken)

    return [stop if stop.kind == "customer" else explicit(stop) for stop in stops]


@dataclass(slots=True)
class Visit:
    """A stop as it is made. Its kind may also be "return", for the way back to the depot."""

    kind: str
    place: int
    #: Of the arc that leads here. A missing arc counts as 0.
    distance: float
    travel: float
    has_road: bool
    earliest: float = 0
    latest: float = math.inf
    service: float = 0
    #: The amount of each type that the stop names.
    unloaded: dict[int, float] = field(default_factory=dict)
    #: By type, on leaving.
    load: tuple[float, ...] = ()
    arrival: float = 0
    begin: float = 0
    departure: float = 0


@dataclass(kw_only=True)
class Itinerary:
    route: Route
    vehicle: Vehicle
    visits: list[Visit]
    start: float
    end: float
    length: float
    travel: float
    collection_time: float
    collected: float

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def emissions(self) -> float:
        return self.vehicle.emissions_per_distance * self.length

    @property
    def costs(self) -> dict[str, float]:
        return {
            "fixed": self.vehicle.fixed_cost,
            "travel": self.vehicle.cost_per_time * self.travel,
            "distance": self.vehicle.cost_per_distance * self.length,
            "duration": self.vehicle.cost_per_duration * self.duration,
        }


def needs_break(data: RoutingData, start: float, end: float) -> bool:
    latest = data.break_latest
    return data.break_duration > 0 and exceeds(latest, start) and exceeds(end, latest)


class Accounts:
    """Of a plan whose positions all exist. It need not be feasible."""

    def __init__(self, data: RoutingData, plan: RoutingPlan) -> None:
        self._data, self._plan, self._roads = data, plan, Roads(data)
        self._first_site = len(data.customers) + len(data.depots)
        self._terms, self._demand = data._terms_of_service.tolist(), data.demand.tolist()
        self.routes = [self.drive(route) for route in plan.routes]
        #: The amount that each site receives of each type, where that is positive.
        self.intake: dict[tuple[int, int], float] = defaultdict(float)
        for visit in (v for route in self.routes for v in route.visits if v.kind == "site"):
            for waste, amount in visit.unloaded.items():
                if amount > 0:
                    self.intake[visit.place - self._first_site, waste] += amount
        existing = data.depot_existing.nonzero()[0].tolist()
        self.open_depots = sorted({route.depot for route in plan.routes}.union(existing))
        #: The sites and types for which an opening cost is due.
        self.openings = sorted(self.intake)
        if data._unloads_as_needed:
            existing = data.site_existing.nonzero()[0].tolist()
            self.open_sites = sorted({site for site, _ in self.intake}.union(existing))
        else:
            self.openings = list(zip(plan.sites, range(len(data.waste_types)), strict=False))
            self.open_sites = sorted(set(plan.sites))

    def facility_costs(self) -> dict[str, list[float]]:
        data = self._data
        openings = [float(data.site_cost[pair]) for pair in self.openings]
        return {
            "depots": data.depot_cost[self.open_depots].tolist(),
            "sites": [cost for cost in openings if cost < math.inf],
            "fees": [float(data.fee[pair]) * amount for pair, amount in self.intake.items()],
        }

    def objectives(self) -> dict[str, float]:
        costs = [cost for costs in self.facility_costs().values() for cost in costs]
        costs += [sum(route.costs.values()) for route in self.routes]
        gaps = [
            gap
            for site in self.open_sites
            for customer in range(len(self._data.customers))
            if (gap := self._roads.distance(customer, self._first_site + site)) < math.inf
        ]
        return {
            "cost": math.fsum(costs),
            "separation": min(gaps, default=0),
            "total_separation": math.fsum(gaps),
            "longest_route": max((route.length for route in self.routes), default=0),
            "vehicles": len(self.routes),
            "emissions": math.fsum(route.emissions for route in self.routes),
            "longest_duration": max((route.duration for route in self.routes), default=0),
        }

    def drive(self, route: Route) -> Itinerary:
        data = self._data
        vehicle = data._vehicles[vehicle_of(data, route)]
        visits = self._visits(route, vehicle)
        start = self._best_start(route, visits) if route.start is None else route.start
        clock = start
        for visit in visits:
            visit.arrival = clock + visit.travel
            visit.begin = max(visit.arrival, visit.earliest)
            clock = visit.departure = visit.begin + visit.service
        served = [k for k, visit in enumerate(visits) if visit.kind == "customer"]
        customers = [visits[k].place for k in served]
        loading = (data.demand[customers] * data.loading_time[customers]).ravel().tolist()
        collecting = visits[: served[-1] + 1] if served else []
        return Itinerary(
            route=route,
            vehicle=vehicle,
            visits=visits,
            start=start,
            end=clock,
            length=math.fsum(visit.distance for visit in visits),
            travel=math.fsum(visit.travel for visit in visits),
            collection_time=math.fsum([*(visit.travel for visit in collecting), *loading]),
            collected=math.fsum(data.demand[customers].ravel().tolist()),
        )

    def _visits(self, route: Route, vehicle: Vehicle) -> list[Visit]:
        """With all but their clock times."""
        data, visits = self._data, list[Visit]()
        here = home = len(data.customers) + route.depot
        load = empty = (0.0,) * len(data.waste_types)
        first = {"customer": 0, "depot": len(data.customers), "site": self._first_site}
        for stop in stops_of(data, self._plan, route):
            if stop.kind == "break":
                terms = data.break_earliest, data.break_latest, data.break_duration
                visits.append(Visit("break", here, 0.0, 0.0, True, *terms, load=load))
                continue
            place = first[stop.kind] + (stop.index or 0)
            visit = self._arrive(stop.kind, here, place)
            visit.earliest, visit.latest, visit.service = self._terms[place]
            if stop.kind == "customer":
                load = tuple(map(add, load, self._demand[place]))
            elif stop.unload:
                visit.unloaded = {waste: load[waste] for waste in stop.unload}
                load = tuple(0.0 if waste in stop.unload else x for waste, x in enumerate(load))
            visit.load, here = load, place
            visits.append(visit)
        if vehicle.returns:
            visit = self._arrive("return", here, home)
            visit.latest, visit.load = data.depot_latest.item(route.depot), load
            if not data.sites and (here != home or any(load)):
                visit.service = data.depot_service_time.item(route.depot)
                visit.unloaded, visit.load = dict(enumerate(load)), empty
            visits.append(visit)
        return visits

    def _arrive(self, kind: str, origin: int, place: int) -> Visit:
        distance, travel = self._roads.arc(origin, place)
        if distance == math.inf:
            return Visit(kind, place, 0.0, 0.0, has_road=False)
        return Visit(kind, place, distance, travel, True)

    def _best_start(self, route: Route, visits: list[Visit]) -> float:
        """The earliest of the starts that give the shortest duration without adding lateness."""
        data = self._data
        earliest, latest = (times.item(route.depot) for times in data._windows("depot"))
        if not data._further_rules:
            return earliest
        busy, end = 0.0, earliest
        for visit in visits:
            latest = min(latest, visit.latest - busy - visit.travel)
            busy += visit.travel + visit.service
            end = max(end + visit.travel, visit.earliest) + visit.service
        start = earliest
        if exceeds(end, earliest + busy):
            start = max(earliest, min(latest, end - busy))
        rests = any(visit.kind == "break" for visit in visits)
        if not rests and needs_break(data, start, end) and not exceeds(data.break_latest, latest):
            return data.break_latest
        return start
