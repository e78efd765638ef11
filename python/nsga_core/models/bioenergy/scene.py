"""A plan's tours on a map, and its flows from the centres to the markets."""

from collections import defaultdict

import numpy as np

from nsga_core.models.base.flow_plot import Flows, Layer, layered_diagram
from nsga_core.models.base.scene import Diagram, Path, Places, Scene
from nsga_core.models.bioenergy.accounts import Accounts
from nsga_core.models.bioenergy.data import BioenergyData
from nsga_core.models.bioenergy.plan import BioenergyPlan

GREEN, RED = "#1b7837", "#b2182b"


def plan_scene(data: BioenergyData, plan: BioenergyPlan) -> Scene:
    accounts = Accounts(data, plan)
    flows = layered_diagram(
        "Tonnes of biomass, or their equivalent", *network(data, plan, accounts)
    )
    has_map = data._geographic or data._planar
    return Scene([*([_map(data, plan, accounts)] if has_map else []), flows], group_by="period")


def plant_remark(data: BioenergyData, site: int, size: int) -> str:
    return "existing, " * bool(data.existing[site]) + data.sizes[size]


def network(
    data: BioenergyData, plan: BioenergyPlan, accounts: Accounts
) -> tuple[list[Layer], Flows]:
    at = data._positions
    flows: dict[tuple[str, int, int, int, int], float] = defaultdict(float)
    for stop in plan.stops:
        flows[stop.period, 0, at["centres"][stop.centre], 1, at["sites"][stop.site]] += stop.tonnes
    for each in plan.deliveries:
        tonnes = each.amount / data.conversion.item(at["products"][each.product])
        flows[each.period, 1, at["sites"][each.site], 2, at["markets"][each.market]] += tonnes
    remarks = {site: plant_remark(data, site, size) for site, size in accounts.size_of.items()}
    layers = [
        Layer("centres", data.centres, {key[2] for key in flows if key[1] == 0}, 0, colour=GREEN),
        Layer("plants", data.sites, accounts.size_of, 1, colour=RED, remarks=remarks),
        Layer("markets", data.markets, {link[2] for link in accounts.links}, 2),
    ]
    return layers, flows


def _map(data: BioenergyData, plan: BioenergyPlan, accounts: Accounts) -> Diagram:
    points, at = data._geographic or data._planar, data._positions
    places = Places(
        (*data.centres, *data.sites, *data.markets),
        [group for group, members in points.items() for _ in members],
        np.concatenate(list(points.values())),
        "globe" if data._geographic else "plane",
    )
    first_site, first_market = len(data.centres), len(data.centres) + len(data.sites)
    in_use = {
        first_site + site: f"{data.sites[site]} ({plant_remark(data, site, size)})"
        for site, size in accounts.size_of.items()
    }
    paths = []
    for tour in accounts.tours:
        period, vehicle, plant = (
            data.periods[tour.period],
            data.vehicles[tour.vehicle],
            first_site + tour.site,
        )
        stops = [plant, *(at["centres"][stop.centre] for stop in tour.stops), plant]
        facts = {"period": period, "vehicle": vehicle, "tonnes": float(tour.load)}
        paths.append(Path(stops, period, vehicle, facts=facts))
    for each in plan.deliveries:
        ends = [first_site + at["sites"][each.site], first_market + at["markets"][each.market]]
        in_use[ends[1]] = each.market
        paths.append(Path(ends, each.period, each.product, each.amount, vars(each)))
    return Diagram("Tours and deliveries", places, in_use, paths)
