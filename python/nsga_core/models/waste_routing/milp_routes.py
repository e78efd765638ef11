"""The MILP for up to a dozen customers: pick a set of sites, and complete routes from a list."""

from collections.abc import Sequence

import numpy as np

from nsga_core._typing import Floats
from nsga_core.exact.formulation import Formulation
from nsga_core.exact.program import Program
from nsga_core.models.waste_routing.milp_route_list import RouteList, SiteChoice
from nsga_core.models.waste_routing.plan import RoutingPlan


class RouteProgram(Formulation):
    def __init__(
        self, listed: RouteList, choices: list[SiteChoice], objectives: Sequence[str]
    ) -> None:
        data, n, depots = listed.data, len(listed.data.customers), len(listed.data.depots)
        self._listed, self._choices = listed, choices
        self.program = program = Program()
        needed = [choice.cost < np.inf for choice in choices]
        self._keys = np.argwhere(needed)
        choice_of, base, group = self._keys.T
        depot, members = listed.depot_of[base], listed.members[group]
        self._chosen = chosen = program.binaries("sites", (len(choices),))
        self._driven = driven = program.binaries("route", (len(group),))
        depot_open = program.binaries("depot_open", (depots,))

        program.add(program.rows("one_set_of_sites", equal=1), chosen)
        rows = program.rows("visited", (len(choices), n), equal=0)
        program.add(rows[choice_of], driven[:, None], members)
        program.add(rows, chosen[:, None], -1)
        rows = program.rows("depot_is_open", (depots, n), high=0)
        program.add(rows[depot], driven[:, None], members)
        program.add(rows, depot_open[:, None], -1)
        for name, use, limit, most in (
            ("max_vehicles", 1, data.max_vehicles, n),
            ("max_load", listed.load.sum(axis=1)[group], data.max_load, data.demand.sum()),
        ):
            if (limit < most).any():
                rows = program.rows(name, (depots,), high=0)
                program.add(rows[depot], driven, use)
                program.add(rows, depot_open, -np.minimum(limit, most))
        if data.max_internal_vehicles < n:
            row = program.rows("max_internal_vehicles", high=data.max_internal_vehicles)
            program.add(row, driven, ~listed.hired[base])

        def by_route(table: str) -> Floats:
            parts = zip(choices, needed, strict=True)
            return np.concatenate([getattr(choice, table)[used] for choice, used in parts])

        cost = program.objective("cost")
        cost.add(chosen, [choice.site_cost for choice in choices])
        cost.add(driven, by_route("cost"))
        cost.add(depot_open, data.depot_cost)
        for name in choices[0].separations:
            program.objective(name).add(chosen, [choice.separations[name] for choice in choices])
        if "longest_route" in objectives:
            longest = program.variables("longest_route")
            program.objective("longest_route").add(longest)
            rows = program.rows("longest_route", (n,), high=0)
            program.add(rows, driven[:, None], members * by_route("length")[:, None])
            program.add(rows, longest, -1)

    def plan(self, x: Floats) -> RoutingPlan:
        choice = self._choices[int(x[self._chosen].argmax())]
        keys = self._keys[x[self._driven] > 0.5].tolist()
        routes = [self._listed.route(choice, base, group) for _, base, group in keys]
        return RoutingPlan(sites=list(choice.sites), routes=routes)
