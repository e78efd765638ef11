"""A plan's routes on a map, with the stops that its drivers follow."""

from typing import Any

from nsga_core.models.base.scene import Diagram, Path, Scene
from nsga_core.models.waste_routing.accounts import Accounts
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.details import summaries
from nsga_core.models.waste_routing.driver_sheets import driver_rows
from nsga_core.models.waste_routing.plan import RoutingPlan


def plan_scene(data: RoutingData, plan: RoutingPlan) -> Scene:
    accounts, first_depot = Accounts(data, plan), len(data.customers)
    tables = summaries(data, accounts)
    opened = [*accounts.open_depots, *(len(data.depots) + site for site in accounts.open_sites)]
    paths = [
        Path(
            [
                first_depot + route.route.depot,
                *(v.place for v in route.visits if v.kind != "break"),
            ],
            group=str(facts["route"]),
            label=f"route {facts['route']}",
            facts=facts,
        )
        for route, facts in zip(accounts.routes, tables["routes"], strict=True)
    ]
    in_use = {first_depot + place: data.places[first_depot + place] for place in opened}
    title = "Routes" + ", sketched from the distances" * (data._map.space == "sketch")

    def stops() -> list[dict[str, Any]]:
        routes = enumerate(accounts.routes, 1)
        return [{"route": n} | row for n, route in routes for row in driver_rows(data, route)]

    diagrams = [Diagram(title, data._map, in_use, paths)]
    return Scene(diagrams, group_by="route", tables=tables, long_tables={"stops": stops})
