"""The MILP for any instance, by arcs. Beyond a few customers it gives bounds rather than proofs.

A base is a depot with a fleet. Arcs between customers belong to a base. The way home from a
route's last customer is a path through the open sites, with one layer for each place in the order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from nsga_core._core.penalties import TOLERANCE
from nsga_core._typing import Floats
from nsga_core.exact.formulation import Formulation
from nsga_core.exact.program import Positions, Program
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import Route, RoutingPlan
from nsga_core.models.waste_routing.roads import Roads

#: Up to this many customers, every subset gets its capacity cut, which replaces the load flows.
_ALL_CUTS = 8


@dataclass(frozen=True)
class _Resource:
    """Something that adds up along a route. `carried[i, j]` is the sum on leaving i for j."""

    carried: Positions
    final: Positions
    travel: Floats
    at_customer: Floats


class ArcProgram(Formulation):
    def __init__(self, data: RoutingData, objectives: Sequence[str]) -> None:
        self.data, self.program = data, Program()
        n, depots, add = len(data.customers), len(data.depots), self.program.binaries
        self.fleets = 1 if data.external_fixed_cost is None else 2
        self.depot_of = np.repeat(np.arange(depots), self.fleets)
        self.hired = np.tile(np.arange(self.fleets), depots) == 1
        bases = len(self.depot_of)
        self.base_arc = add("arc_of_base", (bases, n, n))
        self.arc = add("arc", (n, n), high=~np.eye(n, dtype=bool))
        self.start, self.end = add("start", (bases, n)), add("end", (bases, n))
        self.depot_open = add("depot_open", (depots,))
        self.resources: list[_Resource] = []
        self.distance, self.time = Roads(data).matrices()

        self._add_routes()
        if data.sites:
            self._add_sites()
        self._add_loads()
        self._add_limits("longest_route" in objectives)
        cost = self.program.objective("cost")
        cost.add(self.depot_open, data.depot_cost)
        fixed = np.where(self.hired, data.external_fixed_cost or 0, data.internal_fixed_cost)
        cost.add(self.start, fixed[:, None] + data.cost_per_time * self._outward(self.time))
        cost.add(self.arc, data.cost_per_time * self.time[:n, :n])
        for columns, times in self._homeward(self.time):
            cost.add(columns, data.cost_per_time * times)

    def _outward(self, travel: Floats) -> Floats:
        n = len(self.data.customers)
        return np.asarray(travel[n + self.depot_of, :n])

    def _homeward(self, travel: Floats) -> list[tuple[Positions, Floats]]:
        """The terms of the way home, in arrays whose last axis is the route's last customer."""
        n, sites = len(self.data.customers), slice(-len(self.data.sites), None)
        if not self.data.sites:
            return [(self.end, travel[:n, n + self.depot_of].T)]
        back = travel[sites, n + self.depot_of] * ~self.hired
        return [
            (self.visit[0], travel[:n, sites].T),
            (self.leg, travel[sites, sites, None]),
            (self.home, back[:, :, None]),
        ]

    def _add_routes(self) -> None:
        data, program, n = self.data, self.program, len(self.data.customers)
        rows = program.rows("arc_has_base", (n, n), equal=0)
        program.add(rows, self.base_arc)
        program.add(rows, self.arc, -1)
        rows = program.rows("visited", (n,), equal=1)
        program.add(rows, self.start)
        program.add(rows, self.arc)
        rows = program.rows("goes_on", self.start.shape, equal=0)
        self._add_arrivals(rows, 1)
        program.add(rows, self.end, -1)
        program.add(rows[:, :, None], self.base_arc, -1)
        rows = program.rows("depot_is_open", (len(data.depots), n), high=0)
        self._add_arrivals(rows[self.depot_of], 1)
        program.add(rows, self.depot_open[:, None], -1)
        # The path to a customer must start somewhere, which a fractional circuit would evade.
        rows = program.rows("depot_has_route", (len(data.depots), n), high=0)
        self._add_arrivals(rows[self.depot_of], 1)
        program.add(rows[self.depot_of][:, :, None], self.start[:, None, :], -1)

        rows = program.rows("max_vehicles", (len(data.depots),), high=0)
        program.add(rows[self.depot_of, None], self.start)
        program.add(rows, self.depot_open, -np.minimum(data.max_vehicles, n))
        internal = program.rows("max_internal_vehicles", high=min(data.max_internal_vehicles, n))
        program.add(internal, self.start[~self.hired])
        rows = program.rows("max_load", (len(data.depots),), high=0)
        every = np.broadcast_to(rows[self.depot_of, None], self.start.shape)
        self._add_arrivals(every, data.demand.sum(axis=1))
        program.add(rows, self.depot_open, -np.minimum(data.max_load, data.demand.sum()))

    def _add_arrivals(self, rows: Positions, weight: Floats | float) -> None:
        """To rows by base and customer: whether that base serves that customer."""
        self.program.add(rows, self.start, weight)
        self.program.add(rows[:, None, :], self.base_arc, weight)

    def _add_sites(self) -> None:
        data, program = self.data, self.program
        n, sites, types = len(data.customers), len(data.sites), len(data.waste_types)
        self.site_takes = program.binaries("site_takes", (sites, types))
        self.site_open = program.binaries("site_open", (sites,))
        self.visit = program.binaries("visit", (types, sites, n))
        apart = ~np.eye(sites, dtype=bool)[:, :, None]
        self.leg = program.variables("leg", (types - 1, sites, sites, n), high=apart)
        self.home = program.variables("home", (sites, len(self.depot_of), n), high=1)
        program.add(program.rows("type_has_site", (types,), equal=1), self.site_takes)
        program.objective("cost").add(self.site_takes, data.site_cost)
        for name, total, parts, axis in (
            ("site_is_open", self.site_open, self.site_takes, 1),
            ("leg_leaves", self.visit[:-1], self.leg, 2),
            ("leg_arrives", self.visit[1:], self.leg, 1),
            ("home_leaves", self.visit[-1], self.home, 1),
            ("home_arrives", self.end, self.home, 0),
        ):
            rows = program.rows(name, total.shape, equal=0)
            program.add(rows, total, -1)
            program.add(np.expand_dims(rows, axis), parts)
        rows = program.rows("visit_needs_site", (sites, n), high=0)
        program.add(rows, self.visit)
        program.add(rows, self.site_open[:, None], -1)
        rows = program.rows("visit_is_once", (sites, n), high=0)
        program.add(rows, self.visit)
        program.add(rows[:, None, :], self.end, -1)
        rows = program.rows("site_is_visited", (sites,), low=0)
        program.add(rows[:, None], self.visit)
        program.add(rows, self.site_open, -self._least_routes(range(n)))

        gaps = self.distance[:n, -sites:]
        program.objective("total_separation").add(self.site_open, gaps.sum(axis=0))
        self.nearest = gaps.min(axis=0)
        most = np.sort(self.nearest)[-types]
        self.separation = program.variables("separation", high=most)
        program.objective("separation").add(self.separation)
        rows = program.rows("separation", (sites,), high=most)
        program.add(rows, self.separation)
        program.add(rows, self.site_open, np.maximum(most - self.nearest, 0))

    def _least_routes(self, customers: Sequence[int]) -> int:
        room = self.data.capacity + TOLERANCE * np.maximum(self.data.capacity, 1)
        return max(int(np.ceil(self.data.demand[list(customers)].sum(axis=0) / room).max()), 1)

    def _add_loads(self) -> None:
        data, program, n = self.data, self.program, len(self.data.customers)
        program.add(program.rows("least_routes", low=self._least_routes(range(n))), self.start)
        for size in range(2, n + 1 if n <= _ALL_CUTS else 3):
            groups = list(combinations(range(n), size))
            most = [size - self._least_routes(group) for group in groups]
            rows, inside = program.rows(f"cut_{size}", (len(most),), high=most), np.array(groups)
            program.add(rows[:, None, None], self.arc[inside[:, :, None], inside[:, None, :]])
        if n > _ALL_CUTS:
            nowhere = np.zeros_like(self.distance)
            binding = np.flatnonzero(data.demand.sum(axis=0) > data.capacity)
            for waste in binding:
                self._add_resource("load", nowhere, data.demand[:, waste], data.capacity[waste])
            if not data.demand[:, binding].sum(axis=1).all():
                self._add_resource("stops", nowhere, np.ones(n), n)  # rules out circuits

    def _add_limits(self, longest: bool) -> None:
        data, program, n = self.data, self.program, len(self.data.customers)
        loading = (data.demand * data.loading_time).sum(axis=1)
        if data.max_collection_time < np.inf:
            self._add_resource("collection", self.time, loading, data.max_collection_time)
        if data.max_route_duration < np.inf:
            stops = loading + data.service_time
            self._add_resource("duration", self.time, stops, data.max_route_duration, to_end=True)
        self.longest = program.variables("longest_route")
        if longest or data.max_route_length < np.inf:
            length = self._add_resource(
                "length", self.distance, np.zeros(n), data.max_route_length, to_end=True
            )
        if longest:
            program.objective("longest_route").add(self.longest)
            rows = program.rows("longest_route", (n,), high=0)
            program.add(rows, self.longest, -1)
            program.add(rows, length.final)
            program.add(rows[:, None], length.carried)
            program.add(rows[:, None], self.arc, self.distance[:n, :n])
            for columns, distances in self._homeward(self.distance):
                program.add(rows, columns, distances)

    def _add_resource(
        self, name: str, travel: Floats, at_customer: Floats, limit: float, *, to_end: bool = False
    ) -> _Resource:
        """A limit on the sum up to the last customer or, if `to_end`, to the route's end."""
        program, n = self.program, len(self.data.customers)
        farthest = travel.max(axis=0)
        most = farthest[:n].sum() + at_customer.sum()
        limit = min(limit, most + farthest.max() * (len(self.data.waste_types) + 1) * to_end)
        carried, final = program.variables(name, (n, n)), program.variables(f"final_{name}", (n,))
        step = travel[:n, :n] + at_customer
        rows = program.rows(f"{name}_grows", (n,), equal=at_customer)
        program.add(rows, final)
        program.add(rows[:, None], carried)
        program.add(rows, carried, -1)
        program.add(rows, self.arc, -travel[:n, :n])
        program.add(rows, self.start, -self._outward(travel))
        rows = program.rows(f"{name}_on_arc", (n, n), high=0)
        program.add(rows, carried)
        program.add(rows, self.arc, step - min(limit, most))
        rows = program.rows(f"{name}_at_end", (n,), high=0)
        program.add(rows, final)
        program.add(rows, self.end, -limit)
        for columns, amounts in self._homeward(travel) if to_end else ():
            program.add(rows, columns, amounts)
        self.resources.append(_Resource(carried, final, travel, at_customer))
        return self.resources[-1]

    def plan(self, x: Floats) -> RoutingPlan:
        following, routes = {int(a): int(b) for a, b in np.argwhere(x[self.arc] > 0.5)}, []
        for base, first in np.argwhere(x[self.start] > 0.5).tolist():
            route = Route(depot=base // self.fleets, customers=[first])
            while route.customers[-1] in following:
                route.customers.append(following.pop(route.customers[-1]))
            route.fleet = "external" if self.hired[base] else "internal"
            if self.data.sites:
                route.sites = x[self.visit[:, :, route.customers[-1]]].argmax(axis=1).tolist()
            routes.append(route)
        sites = x[self.site_takes].argmax(axis=0).tolist() if self.data.sites else []
        return RoutingPlan(sites=sites, routes=routes)

    def values(self, plan: RoutingPlan) -> Floats:
        x, n = np.zeros(self.program.size), len(self.data.customers)
        for route in plan.routes:
            base = route.depot * self.fleets + (route.fleet == "external")
            stops, last = route.customers, route.customers[-1]
            x[[self.depot_open[route.depot], self.start[base, stops[0]], self.end[base, last]]] = 1
            x[self.arc[stops[:-1], stops[1:]]] = x[self.base_arc[base, stops[:-1], stops[1:]]] = 1
            path = [n + route.depot, *stops]
            for resource in self.resources:
                sums = np.cumsum(resource.travel[path[:-1], stops] + resource.at_customer[stops])
                x[resource.carried[stops[:-1], stops[1:]]] = sums[:-1]
                x[resource.final[last]] = sums[-1]
            if self.data.sites:
                x[self.visit[range(len(route.sites)), route.sites, last]] = 1
                x[self.home[route.sites[-1], base, last]] = 1
                for place, (site, following) in enumerate(pairwise(route.sites)):
                    x[self.leg[place, site, following, last]] = 1
            length = self.distance[path[:-1], stops].sum()
            for columns, distances in self._homeward(self.distance):
                length += (x[columns] * distances)[..., last].sum()
            x[self.longest] = max(x[self.longest], length)
        if self.data.sites:
            x[self.site_takes[plan.sites, range(len(plan.sites))]] = 1
            x[self.site_open[plan.sites]] = 1
            x[self.separation] = self.nearest[plan.sites].min()
        return x
