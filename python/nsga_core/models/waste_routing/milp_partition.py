"""The MILP under the further rules: partition the customers among listed routes."""

from collections.abc import Sequence

import numpy as np

from nsga_core._typing import Floats
from nsga_core.exact.formulation import Formulation
from nsga_core.exact.program import Program
from nsga_core.models.base.report import within
from nsga_core.models.waste_routing.accounts import Accounts, stops_of
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.milp_labelling import Labelling
from nsga_core.models.waste_routing.plan import Route, RoutingPlan
from nsga_core.models.waste_routing.roads import Roads


def _bits(masks: list[int], width: int) -> Floats:
    return np.asarray(np.array(masks, np.int64)[:, None] >> np.arange(width) & 1, float)


class PartitionProgram(Formulation):
    def __init__(self, data: RoutingData, objectives: Sequence[str]) -> None:
        self._data, self._columns = data, Labelling(data, objectives).columns()
        self._objectives = objectives
        self.program = program = Program()
        self._driven = driven = program.binaries("route", (len(self._columns),))
        self._serves = _bits([column.state.served for column in self._columns], len(data.customers))
        program.add(
            program.rows("visited", (len(data.customers),), equal=1), driven[:, None], self._serves
        )
        vehicle, cost, length, duration = (
            np.array([getattr(column, name) for column in self._columns], kind)
            for name, kind in (
                ("vehicle", int),
                ("cost", float),
                ("length", float),
                ("duration", float),
            )
        )
        counts = np.minimum([each.count for each in data._vehicles], len(data.customers))
        program.add(program.rows("count", counts.shape, high=counts)[vehicle], driven)
        program.objective("cost").add(driven, cost)
        program.objective("vehicles").add(driven)
        rates = np.array([each.emissions_per_distance for each in data._vehicles])
        program.objective("emissions").add(driven, rates[vehicle] * length)
        for name, values in (("longest_route", length), ("longest_duration", duration)):
            if name in objectives:
                program.objective(name).add(longest := program.variables(name))
                rows = program.rows(name, (len(data.customers),), high=0)
                program.add(rows, driven[:, None], self._serves * values[:, None])
                program.add(rows, longest, -1)
        self._add_depots()
        if data.sites:
            self._add_sites()
            self._add_separation()

    def _add_depots(self) -> None:
        data, program, n = self._data, self.program, len(self._data.customers)
        shape, depot = (len(data.depots),), np.array([c.depot for c in self._columns], int)
        is_open = program.variables(
            "depot_open", shape, low=data.depot_existing, high=1, whole=True
        )
        program.objective("cost").add(is_open, data.depot_cost)
        rows = program.rows("depot_is_open", (*shape, n), high=0)
        program.add(rows[depot], self._driven[:, None], self._serves)
        program.add(rows, is_open[:, None], -1)
        program.add(
            program.rows("max_open_depots", high=min(data.max_open_depots, *shape)), is_open
        )
        for name, use, limit, most in (
            ("max_vehicles", 1, data.max_vehicles, n),
            ("max_load", self._serves @ data.demand.sum(axis=1), data.max_load, data.demand.sum()),
        ):
            if (limit < most).any():
                rows = program.rows(name, shape, high=np.minimum(limit, 2 * most))
                program.add(rows[depot], self._driven, use)

    def _add_sites(self) -> None:
        data, program, n = self._data, self.program, len(self._data.customers)
        shape, takes = (len(data.sites),), np.isfinite(data.site_cost)
        self._open = program.variables(
            "site_open", shape, low=data.site_existing, high=1, whole=True
        )
        program.add(
            program.rows("max_open_sites", high=min(data.max_open_sites, *shape)), self._open
        )
        totals = data.demand.sum(axis=0)
        if not data._unloads_as_needed:
            takes &= within(totals, data.max_intake)
        self._takes = program.binaries("site_takes", takes.shape, high=takes)
        program.objective("cost").add(self._takes, np.where(takes, data.site_cost, 0))
        # A customer's route needs only open sites or, if it must visit all, exactly those.
        needs = _bits([column.state.sites for column in self._columns], *shape)
        low = -np.inf if data._unloads_as_needed else 0
        rows = program.rows("site_is_open", (*shape, n), low=low, high=0)
        column, site = needs.nonzero()
        program.add(rows[site], self._driven[column, None], self._serves[column])
        program.add(rows, self._open[:, None], -1)
        if data._unloads_as_needed:
            rows = program.rows("site_receives", shape, high=data.site_existing)
            program.add(rows, self._open)
            program.add(rows, self._driven[:, None], -needs)
            self._add_unloadings()
        else:
            program.objective("cost").add(self._takes, data.fee * totals)
            program.add(program.rows("type_has_site", totals.shape, equal=1), self._takes)
            rows = program.rows("site_has_type", shape, equal=0)
            program.add(rows[:, None], self._takes)
            program.add(rows, self._open, -1)

    def _add_unloadings(self) -> None:
        data, program, n = self._data, self.program, len(self._data.customers)
        states = list(enumerate(column.state for column in self._columns))
        openings = [(column, *pair) for column, state in states for pair in sorted(state.openings)]
        column, site, waste = np.array(openings, int).reshape(-1, 3).T
        rows = program.rows("opening_is_paid", (*data.site_cost.shape, n), high=0)
        program.add(rows[site, waste], self._driven[column, None], self._serves[column])
        program.add(rows, self._takes[:, :, None], -1)
        loads = [(column, *load) for column, state in states for load in sorted(state.delivered)]
        column, site, waste, customer = np.array(loads, int).reshape(-1, 4).T
        limits = np.minimum(data.max_intake, 2 * data.demand.sum(axis=0))
        rows = program.rows("max_intake", limits.shape, high=limits)
        program.add(rows[site, waste], self._driven[column], data.demand[customer, waste])

    def _add_separation(self) -> None:
        data, program = self._data, self.program
        gaps = Roads(data).matrices()[0][: len(data.customers), -len(data.sites) :]
        has_road = np.isfinite(gaps)
        program.objective("total_separation").add(self._open, gaps.sum(axis=0, where=has_road))
        counts = has_road.any(axis=0)
        nearest = gaps.min(axis=0)[counts]
        most = nearest.max(initial=0)
        program.objective("separation").add(
            separation := program.variables("separation", high=most)
        )
        rows = program.rows("separation", nearest.shape, high=most)
        program.add(rows, separation)
        program.add(rows, self._open[counts], most - nearest)
        row = program.rows("separation_needs_site", high=0)
        program.add(row, separation)
        program.add(row, self._open[counts], -most)

    def plan(self, x: Floats) -> RoutingPlan:
        data, plan = self._data, RoutingPlan(routes=[])
        for column in (self._columns[k] for k in np.flatnonzero(x[self._driven] > 0.5)):
            route = Route.through(column.stops, depot=column.depot)
            if data.vehicle_types:
                route.vehicle = column.vehicle
            elif column.vehicle:
                route.fleet = "external"
            plan.routes.append(route)
        if data.sites and not data._unloads_as_needed:
            plan.sites = x[self._takes].argmax(axis=0).tolist()
        accounts = Accounts(data, plan)
        if data._unloads_as_needed:
            plan.sites = accounts.open_sites
        for route, itinerary in zip(plan.routes, accounts.routes, strict=True):
            route.start, route.stops = itinerary.start, stops_of(data, plan, route)
        # The check reports an objective that the instance does not list only if the plan states it.
        values = accounts.objectives()
        plan.objectives = {name: values[name] for name in self._objectives}
        return plan
