"""Every route that a Pareto-optimal plan may need under the further rules, by labelling.

A label is a route so far. Labels in one state can be continued in the same ways, so one is dropped
if another is no worse in every resource (Feillet et al. 2004). The start is left open: a label
holds its duration without waiting, its earliest end and its latest start (Savelsbergh 1992).
Groups of customers and of sites are bit masks.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from operator import le
from typing import Any, NamedTuple

import numpy as np

from nsga_core._errors import InputError
from nsga_core.models.base.report import exceeds, within
from nsga_core.models.waste_routing.accounts import needs_break
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import Stop
from nsga_core.models.waste_routing.roads import Roads

MOST_CUSTOMERS, MOST_PLACES = 10, 60
MOST_EXTENSIONS = 1_000_000


class State(NamedTuple):
    place: int
    served: int
    #: By waste type, the customers whose waste is on board.
    aboard: tuple[int, ...]
    #: The sites that the route needs open, and as (site, type) the opening costs that it incurs.
    sites: int = 0
    openings: frozenset[tuple[int, int]] = frozenset()
    #: As (site, type, customer), what it has unloaded where the intake is limited.
    delivered: frozenset[tuple[int, int, int]] = frozenset()
    has_rested: bool = False


@dataclass(slots=True)
class _Label:
    state: State
    cost: float
    length: float
    travel: float
    busy: float
    earliest_end: float
    latest_start: float
    stop: Stop | None = None
    before: "_Label | None" = None
    is_dominated: bool = False

    @property
    def duration(self) -> float:
        return max(self.busy, self.earliest_end - self.latest_start)


@dataclass(slots=True)
class Column:
    """A complete route. `vehicle` is a position in `data._vehicles`."""

    depot: int
    vehicle: int
    state: State
    cost: float
    length: float
    duration: float
    stops: list[Stop]


def refusal(data: RoutingData, objectives: Sequence[str], cause: str) -> InputError:
    rules = data._further_rules or [name for name in objectives if name not in data.objectives]
    return InputError(
        f"with {', '.join(rules)}, the MILP must list all useful routes, but {cause}; "
        "use the search instead"
    )


def _keep(
    rivals: list[tuple[tuple[float, ...], Any]], key: tuple[float, ...], label: _Label
) -> bool:
    """Add a label to those that do not dominate each other, unless one dominates it."""
    for other, _ in rivals:
        if all(map(le, other, key)):
            return False
    for other, rival in rivals:
        rival.is_dominated = all(map(le, key, other))
    rivals[:] = [*(entry for entry in rivals if not entry[1].is_dominated), (key, label)]
    return True


class Labelling:
    def __init__(self, data: RoutingData, objectives: Sequence[str]) -> None:
        self._data, self._objectives, self._n = data, objectives, len(data.customers)
        if self._n > MOST_CUSTOMERS:
            raise refusal(data, objectives, f"that allows at most {MOST_CUSTOMERS} customers")
        if len(data.places) > MOST_PLACES:
            raise refusal(data, objectives, f"that allows at most {MOST_PLACES} places")
        roads, places = Roads(data), range(len(data.places))
        self._arcs = [[roads.arc(a, b) for b in places] for a in places]
        self._first_site, self._extensions = self._n + len(data.depots), 0
        members = np.arange(2**self._n)[:, None] >> np.arange(self._n) & 1
        loading = (data.demand * data.loading_time).sum(axis=1)
        #: By group of customers.
        self._load, self._loading = (members @ data.demand).tolist(), (members @ loading).tolist()
        terms = data._terms_of_service
        self._windows, self._service = terms[:, :2].tolist(), terms[:, 2].tolist()
        self._empty = (0,) * len(data.waste_types)
        arcs, sites = np.array(self._arcs), slice(self._first_site, None)
        by_site = arcs[:, sites, None] + arcs[sites]
        #: By origin and site: whether some place is nearer or quicker by way of the site.
        self._is_shortcut = (~within(arcs[:, None], by_site)).any(axis=(2, 3)).tolist()
        self._most_new_sites = data.max_open_sites - data.site_existing.sum()
        self._sites_count = data.max_open_sites < math.inf or any(
            name.endswith("separation") for name in objectives
        )

    def columns(self) -> list[Column]:
        data = self._data
        return [
            column
            for position, vehicle in enumerate(data._vehicles)
            for depot in range(len(data.depots))
            if vehicle.count and data.max_vehicles[depot] and vehicle.depot in (None, depot)
            for column in self._columns_of(depot, position)
        ]

    def _columns_of(self, depot: int, position: int) -> Iterator[Column]:
        data, self._vehicle, self._depot = self._data, self._data._vehicles[position], depot
        vehicle, names = self._vehicle, self._objectives
        # A resource that nothing depends on counts as 0, so that more labels are dominated.
        length_is_scored = "longest_route" in names or "emissions" in names
        by_length = length_is_scored or vehicle.max_route_length < math.inf
        by_travel = data.max_collection_time < math.inf
        by_duration = "longest_duration" in names
        home = self._n + depot
        first = _Label(State(home, 0, self._empty), 0, 0, 0, 0, *self._windows[home])
        # With the fewest customers first, most labels are dominated before they are extended.
        queues = [deque([first]), *(deque[_Label]() for _ in range(self._n))]
        kept, complete = defaultdict[State, Any](list), defaultdict[State, Any](list)
        for queue in queues:
            while queue:
                if (label := queue.popleft()).is_dominated:
                    continue
                if done := self._completed(label):
                    key = (done.cost, done.length * length_is_scored, done.duration * by_duration)
                    _keep(complete[done.state], key, done)
                for new in filter(None, self._extended(label)):
                    times = new.busy, new.earliest_end, -new.latest_start
                    resources = (new.cost, new.length * by_length, new.travel * by_travel, *times)
                    if _keep(kept[new.state], resources, new):
                        queues[new.state.served.bit_count()].append(new)
        for state, labels in complete.items():
            for _, label in labels:
                figures = label.cost, label.length, label.duration
                yield Column(depot, position, state, *figures, _stops_of(label))

    def _extended(self, label: _Label) -> Iterator[_Label | None]:
        data, state = self._data, label.state
        if data.break_duration and not state.has_rested:
            yield self._rest(label)
        if data._unloads_as_needed or not state.sites:
            for customer in range(self._n):
                if not state.served >> customer & 1:
                    yield self._collect(label, customer)
        if data._unloads_as_needed and not data.sites and state.place < self._n:
            emptied = state._replace(place=self._n + self._depot, aboard=self._empty)
            yield self._visit(label, emptied, Stop("depot", self._depot))
        for site in range(len(data.sites)):
            place = self._first_site + site
            if data._unloads_as_needed and place != state.place:
                yield from self._unload(label, site)
                yield self._pass_by(label, site)
            elif (
                not data._unloads_as_needed
                and state.served
                and not state.sites >> site & 1
                and state.sites.bit_count() < len(data.waste_types)
            ):
                onward = state._replace(place=place, sites=state.sites | 1 << site)
                yield self._visit(label, onward, Stop("site", site))

    def _collect(self, label: _Label, customer: int) -> _Label | None:
        data, vehicle, state, bit = self._data, self._vehicle, label.state, 1 << customer
        served = state.served | bit
        aboard = tuple(
            group | bit if amount else group
            for group, amount in zip(state.aboard, self._load[bit], strict=True)
        )
        collecting = label.travel + self._arcs[state.place][customer][1] + self._loading[served]
        if (
            served.bit_count() > vehicle.max_stops
            or any(exceeds(self._load[g][t], vehicle.capacity[t]) for t, g in enumerate(aboard))
            or exceeds(sum(self._load[served]), vehicle.max_daily_load)
            or exceeds(collecting, data.max_collection_time)
        ):
            return None
        onward = State(customer, served, aboard, *state[3:])
        return self._visit(label, onward, Stop("customer", customer))

    def _unload(self, label: _Label, site: int) -> Iterator[_Label | None]:
        """Any of the types on board."""
        data, state, place = self._data, label.state, self._first_site + site
        sites = state.sites | (self._sites_count and not data.site_existing.item(site)) << site
        if sites.bit_count() > self._most_new_sites:
            return
        taken = [t for t, g in enumerate(state.aboard) if g and data.site_cost[site, t] < math.inf]
        for types in (c for size in range(len(taken)) for c in combinations(taken, size + 1)):
            delivered = [
                (site, waste, customer)
                for waste in types
                if self._load[-1][waste] > data.max_intake.item(site, waste)
                for customer in range(self._n)
                if state.aboard[waste] >> customer & 1
            ]
            onward = State(
                place,
                state.served,
                tuple(0 if waste in types else g for waste, g in enumerate(state.aboard)),
                sites,
                state.openings.union((site, t) for t in types if data.site_cost.item(site, t)),
                state.delivered.union(delivered),
                state.has_rested,
            )
            if new := self._visit(label, onward, Stop("site", site, list(types))):
                new.cost += sum(
                    data.fee.item(site, t) * self._load[state.aboard[t]][t] for t in types
                )
            yield new

    def _pass_by(self, label: _Label, site: int) -> _Label | None:
        """A visit that unloads nothing is of use only as a shortcut, or as a place to rest."""
        data, state = self._data, label.state
        is_shortcut = self._is_shortcut[state.place][site]
        # Once the break may begin, it is taken no worse here than after a detour.
        may_rest = not state.has_rested and label.earliest_end < data.break_earliest
        if not (is_shortcut or (data.break_duration and may_rest)):
            return None
        onward = state._replace(place=self._first_site + site)
        new = self._visit(label, onward, Stop("site", site, []))
        return new if is_shortcut or new is None else self._rest(new)

    def _rest(self, label: _Label) -> _Label | None:
        data, rested = self._data, label.state._replace(has_rested=True)
        window = data.break_earliest, data.break_latest
        return self._step(label, rested, Stop("break"), window, data.break_duration)

    def _completed(self, label: _Label) -> _Label | None:
        data, vehicle, state = self._data, self._vehicle, label.state
        home = self._n + self._depot
        if not data._unloads_as_needed:
            is_unloaded = not data.sites or state.sites.bit_count() == len(data.waste_types)
        else:
            is_unloaded = not any(state.aboard) or (vehicle.returns and not data.sites)
        if not (state.served and is_unloaded):
            return None
        unloads = vehicle.returns and not data.sites and state.place != home
        end = state._replace(place=home) if vehicle.returns else state
        window = 0, self._windows[home][1] if vehicle.returns else math.inf
        done = self._step(label, end, None, window, self._service[home] * unloads)
        if done is None or (
            not state.has_rested and needs_break(data, done.latest_start, done.earliest_end)
        ):
            return None
        done.state = state._replace(place=home, aboard=self._empty, has_rested=False)
        done.cost += vehicle.fixed_cost + vehicle.cost_per_duration * done.duration
        return done

    def _visit(self, label: _Label, state: State, stop: Stop) -> _Label | None:
        return self._step(
            label, state, stop, self._windows[state.place], self._service[state.place]
        )

    def _step(
        self,
        label: _Label,
        state: State,
        stop: Stop | None,
        window: Sequence[float],
        service: float,
    ) -> _Label | None:
        self._extensions += 1
        if self._extensions > MOST_EXTENSIONS:
            raise refusal(self._data, self._objectives, "this instance has too many")
        vehicle, (distance, travel) = self._vehicle, self._arcs[label.state.place][state.place]
        begin = max(label.earliest_end + travel, window[0])
        if travel == math.inf or exceeds(begin, window[1]):
            return None
        new = _Label(
            state,
            label.cost + vehicle.cost_per_distance * distance + vehicle.cost_per_time * travel,
            label.length + distance,
            label.travel + travel,
            label.busy + travel + service,
            begin + service,
            min(label.latest_start, window[1] - label.busy - travel),
            stop,
            label,
        )
        is_too_long = exceeds(new.length, vehicle.max_route_length)
        return None if is_too_long or exceeds(new.duration, vehicle.max_route_duration) else new


def _stops_of(last: _Label) -> list[Stop]:
    backwards, label = [], last
    while label.before is not None:
        backwards += [label.stop] if label.stop else []
        label = label.before
    return backwards[::-1]
