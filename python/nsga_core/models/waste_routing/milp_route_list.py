"""Every route that a Pareto-optimal plan of a dozen customers may need.

A group of customers is a bit mask. Where time follows from distance, or distance does not matter,
the quickest way through a group is best in every respect, so a base needs one route for it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise, permutations
from typing import Any

import numpy as np

from nsga_core._typing import Floats
from nsga_core.models.base.report import within
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import Route, RoutingPlan
from nsga_core.models.waste_routing.roads import Roads

MOST_CUSTOMERS = 12
MOST_ROUTES = 60_000
_MOST_SITE_ORDERS = 3_000_000


@dataclass
class SiteChoice:
    """The site of each waste type, and the routes that go with them, by base and group."""

    sites: list[int]
    site_cost: float
    separations: dict[str, float]
    cost: Floats  # infinite where a route is infeasible, or not needed
    length: Floats
    last: Any
    orders: Any


class RouteList:
    def __init__(self, data: RoutingData) -> None:
        self.data, n = data, len(data.customers)
        self.distance, self.time = Roads(data).matrices()
        self.fleets = 1 if data.external_fixed_cost is None else 2
        self.depot_of = np.repeat(np.arange(len(data.depots)), self.fleets)
        self.hired = np.tile(np.arange(self.fleets), len(data.depots)) == 1
        self._fixed = np.where(self.hired, data.external_fixed_cost or 0, data.internal_fixed_cost)
        self.members = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(bool)
        self.load = (self.members[:, :, None] * data.demand).sum(axis=1)
        loading = (self.members * (data.demand * data.loading_time).sum(axis=1)).sum(axis=1)
        self._stopped = loading + (self.members * data.service_time).sum(axis=1)
        #: By depot, group and last customer: the least time until that customer (Held and Karp).
        self._out = np.full((len(data.depots), 2**n, n), np.inf)
        self._out[:, 1 << np.arange(n), np.arange(n)] = self.time[n : n + len(data.depots), :n]
        for group in range(1, 2**n):
            others = np.flatnonzero(~self.members[group])
            onward = self._out[:, group, :, None] + self.time[:n, others]
            self._out[:, group | 1 << others, others] = onward.min(axis=1)
        fits = within(self._out + loading[:, None], data.max_collection_time)
        fits &= within(self.load, data.capacity).all(axis=1)[:, None]
        fits &= within(self.load.sum(axis=1), data.max_load[:, None])[:, :, None]
        self._feasible_out = np.where(fits, self._out, np.inf)[self.depot_of]
        self._parts = [np.zeros(0, int)]  # for each group, its subgroups with its first customer
        for group in range(1, 2**n):
            rest = group & group - 1
            self._parts.append(np.flatnonzero(np.arange(rest + 1) & ~rest == 0) | group ^ rest)
        self._by_size = []
        for size in range(1, n + 1):
            groups = np.flatnonzero(self.members.sum(axis=1) == size)
            parts = np.column_stack([self._parts[group] for group in groups])
            self._by_size.append((groups, parts, groups ^ parts))

    @staticmethod
    def applies(data: RoutingData, objectives: Sequence[str]) -> bool:
        lengths_matter = "longest_route" in objectives or data.max_route_length < math.inf
        types = len(data.waste_types) if data.sites else 0
        return (
            len(data.customers) <= MOST_CUSTOMERS
            and len(data.depots) <= 50
            and types <= 6
            and math.perm(len(data.sites), types) <= _MOST_SITE_ORDERS
            and not (lengths_matter and data.time is not None)
        )

    def choices(self, objectives: Sequence[str]) -> list[SiteChoice] | None:
        """Those that no known plan dominates. None if too many routes remain."""
        data, n = self.data, len(self.data.customers)
        sites, site_cost = self._site_sets()
        gaps = self.distance[:n, n + len(data.depots) :]
        scores = {
            "separation": gaps.min(axis=0)[sites].min(axis=1, initial=np.inf),
            "total_separation": gaps.sum(axis=0)[sites].sum(axis=1),
        }
        scores = {name: values for name, values in scores.items() if name in objectives}
        collecting = self._priced(self._feasible_out.min(axis=2)).min(axis=0)
        floor = site_cost + data.depot_cost.min() + self._cheapest_covers(collecting[None])[0, -1]
        if data.sites:
            floor += data.cost_per_time * self._least_tour_of(sites)
        ceiling, kept, count = np.full(len(sites), np.inf), [], 0
        for k in np.argsort(floor, kind="stable").tolist():
            if not within(floor[k], ceiling[k]):
                continue
            separations = {name: float(values[k]) for name, values in scores.items()}
            choice = SiteChoice(
                sites[k].tolist(), site_cost[k], separations, *self._routes(sites[k])
            )
            if "longest_route" not in objectives:
                self._prune(choice, ceiling[k])
                if not (choice.cost < np.inf).any():
                    continue
                no_better = np.ones(len(sites), bool)
                for values in scores.values():
                    no_better &= values <= values[k]
                ceiling[no_better] = np.minimum(ceiling[no_better], self._incumbent_cost(choice))
                self._prune(choice, ceiling[k])
            if routes := int(np.count_nonzero(choice.cost < np.inf)):
                kept.append((k, choice))
                count += routes
            if count > 4 * MOST_ROUTES:
                return None
        for k, choice in kept:
            self._prune(choice, ceiling[k])
        count = sum(int(np.count_nonzero(choice.cost < np.inf)) for _, choice in kept)
        needed = [choice for _, choice in kept if (choice.cost < np.inf).any()]
        return needed if 0 < count <= MOST_ROUTES else None

    def _site_sets(self) -> tuple[Any, Floats]:
        """Each set of sites, ordered by the cheapest way to give them their waste types."""
        data = self.data
        types = len(data.waste_types) if data.sites else 0
        sets = np.array(list(combinations(range(len(data.sites)), types)), int)
        ordered = sets[:, np.array(list(permutations(range(types))), int)]
        costs = data.site_cost[ordered, np.arange(types)].sum(axis=2)
        return ordered[np.arange(len(sets)), costs.argmin(axis=1)], costs.min(axis=1)

    def _least_tour_of(self, sites: Any) -> Floats:
        """For each set of sites, the least time from any customer through all of them."""
        n = len(self.data.customers)
        orders = sites[:, np.array(list(permutations(range(sites.shape[1]))))].T
        places = orders + n + len(self.data.depots)
        times = self.time[:n].min(axis=0)[places[0]]
        return np.asarray(sum((self.time[a, b] for a, b in pairwise(places)), times).min(axis=0))

    def _priced(self, time: Floats) -> Floats:
        driving = self.data.cost_per_time * np.where(time < np.inf, time, 0)
        return np.where(time < np.inf, self._fixed[:, None] + driving, np.inf)

    def _routes(self, sites: Any) -> tuple[Floats, Floats, Any, Any]:
        data, n = self.data, len(self.data.customers)
        orders = np.array(list(permutations(sites)), int)
        if len(sites):
            places = orders + n + len(data.depots)
            through = sum(self.time[a, b] for a, b in pairwise(places.T))
            back = self.time[places[:, -1]][:, n + self.depot_of] * ~self.hired
            home = (self.time[:n, places[:, 0]] + through)[None] + back.T[:, None]
        else:
            home = self.time[:n, n + self.depot_of].T[:, :, None]
        times = self._feasible_out + home.min(axis=2)[:, None]
        time = times.min(axis=2)
        fits = within(time * data.speed, data.max_route_length)
        fits &= within(time + self._stopped, data.max_route_duration)
        cost = self._priced(np.where(fits, time, np.inf))
        return cost, time * data.speed, times.argmin(axis=2), orders[home.argmin(axis=2)]

    def _cheapest_covers(self, cost: Floats) -> Floats:
        """For each row of costs by group, the least cost of splitting each group into routes."""
        by_group, least = np.ascontiguousarray(cost.T), np.zeros(cost.T.shape)
        for groups, parts, rests in self._by_size:
            least[groups] = (by_group.take(parts, 0) + least.take(rests, 0)).min(axis=0)
        return least.T

    def _incumbent_cost(self, choice: SiteChoice) -> float:
        """The cost of the cheapest plan from one depot, if that keeps the limits across routes."""
        by_fleet = choice.cost.reshape(-1, self.fleets, len(self.members))
        cost = by_fleet.min(axis=1)
        covers = self._cheapest_covers(cost)
        for depot in np.argsort(covers[:, -1] + self.data.depot_cost)[:3].tolist():
            plan, left = RoutingPlan(sites=choice.sites, routes=[]), len(self.members) - 1
            while left and covers[depot, -1] < np.inf:
                parts = self._parts[left]
                group = int(parts[(cost[depot, parts] + covers[depot, left ^ parts]).argmin()])
                base = depot * self.fleets + int(by_fleet[depot, :, group].argmin())
                plan.routes.append(self.route(choice, base, group))
                left ^= group
            if (report := self.data.check(plan)).feasible:
                return report.objectives["cost"]
        return math.inf

    def _prune(self, choice: SiteChoice, ceiling: float) -> None:
        if ceiling < math.inf:
            others = self._cheapest_covers(choice.cost.min(axis=0)[None])[0, ::-1]
            opening = choice.site_cost + self.data.depot_cost[self.depot_of, None]
            choice.cost[~within(opening + choice.cost + others, ceiling)] = np.inf

    def route(self, choice: SiteChoice, base: int, group: int) -> Route:
        depot, n = int(self.depot_of[base]), len(self.data.customers)
        backwards = [int(choice.last[base, group])]
        while group := group ^ 1 << backwards[-1]:
            backwards.append(int((self._out[depot, group] + self.time[:n, backwards[-1]]).argmin()))
        return Route(
            depot=depot,
            fleet="external" if self.hired[base] else "internal",
            customers=backwards[::-1],
            sites=choice.orders[base, backwards[0]].tolist(),
        )
