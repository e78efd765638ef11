"""Random instances. Demand and limits are fitted round a hidden plan, so that one is feasible."""

import math
from typing import Any

import numpy as np

from nsga_core._errors import require_count
from nsga_core._typing import Floats
from nsga_core.models.base.schema import numbered
from nsga_core.models.bioenergy.data import require_manageable

SIZES = {
    "centres": 20,
    "sites": 8,
    "sizes": 3,
    "vehicles": 10,
    "products": 3,
    "markets": 12,
    "periods": 6,
}
# Table II of Rabbani et al. 2020.
PAPER_SIZES = (
    (2, 2, 1, 3, 2, 4, 2),
    (2, 2, 1, 3, 2, 4, 2),
    (2, 3, 1, 4, 2, 4, 2),
    (3, 3, 1, 5, 2, 5, 2),
    (3, 4, 2, 5, 3, 6, 2),
    (4, 4, 2, 6, 3, 6, 3),
    (4, 5, 2, 6, 3, 8, 3),
    (4, 5, 2, 6, 4, 9, 3),
    (5, 6, 3, 7, 4, 9, 4),
    (5, 7, 3, 7, 4, 10, 4),
)
_PREFIXES = dict(zip(SIZES, ("C", "S", "Z", "V", "P", "M", "T"), strict=True))
_YEAR = 12


def random_data(rng: np.random.Generator, limits_loads: bool, **counts: int) -> dict[str, Any]:
    for label, count in counts.items():
        require_count(label, count, 1)
    require_manageable(counts)
    centres, sites, sizes, vehicles, products, markets, periods = (counts[each] for each in SIZES)

    def draw(low: float, high: float, *shape: int) -> Any:
        return rng.uniform(low, high, shape).round(3)

    data: dict[str, Any] = {label: numbered(_PREFIXES[label], counts[label]) for label in SIZES}
    side = 100 * math.sqrt(max(centres / 20, 1))
    points = {
        group: draw(0, side, counts[f"{group}s"], 2) for group in ("centre", "site", "market")
    }
    for group, places in points.items():
        data[f"{group}_x"], data[f"{group}_y"] = places.T

    # The hidden plan: each centre ships to the nearest of a few plants, which serve near markets.
    plants = _spread_out(points["site"], min(math.ceil(sites / 3), vehicles))
    hauls, links = _distances(points["centre"], plants), _distances(plants, points["market"])
    plant_of, usual = hauls.argmin(axis=1), draw(600, 1400, centres)
    shipped = usual[:, None] * draw(0.9, 1.1, periods)
    plant_share = np.bincount(plant_of, usual, len(plants)) / usual.sum()
    served = np.argsort(links, axis=1, kind="stable")[:, : math.ceil(markets / 4)]
    market_share = np.bincount(served.ravel(), plant_share.repeat(served.shape[1]), markets)
    data["haul_limit"] = math.floor(max(1.1 * hauls.min(axis=1).max(), 50)) + 1
    data["link_limit"] = math.floor(max(np.take_along_axis(links, served, 1).max(), 30)) + 1

    conversion, mix = draw(0.8, 2.4, products), draw(0.5, 1.5, products, 1)
    mix = mix * draw(0.85, 1.15, products, periods)
    demand = np.floor(1000 * mix / mix.sum(axis=0) * conversion[:, None] * shipped.sum(0)) / 1000
    room = draw(0.25, 0.9, products, markets, 1) * draw(0.9, 1.1, products, markets, periods)
    room = np.maximum(room, market_share[:, None] / served.shape[1])
    data |= {"conversion": conversion, "demand": demand}
    data["max_delivery"] = np.ceil(room * demand[:, None])

    # Supply peaks at a harvest in the first period, and falls below the need between harvests.
    year = min(periods, _YEAR)
    since_harvest = np.arange(periods) % year / max(year - 1, 1)
    season = 0.3 + 1.7 * (1 - since_harvest) ** 2
    available = usual[:, None] * draw(1.3, 2, centres, 1) * season
    available = available * draw(0.8, 1.2, centres, periods)
    cover = (shipped.cumsum(axis=1) / available.cumsum(axis=1)).max(axis=1, keepdims=True)
    data["available"] = np.ceil(available * np.maximum(cover, 1))
    data["min_storage"] = (usual * draw(0, 0.2, centres)).round()
    peak_stock = _least_storage(shipped - data["available"])
    data["max_storage"] = np.ceil(np.maximum(1.2 * peak_stock, usual * draw(1, 2, centres)))
    data["price"] = (draw(35, 55, centres, 1) * (1 + 0.1 * since_harvest)).round(2)
    data["holding_cost"] = draw(1, 2, centres, periods)
    data["storage_cost"] = draw(0.3, 0.8, centres, periods)
    data["stock_emissions"] = draw(0.3, 0.6, centres)

    # Larger plants cost less for each unit, and a cleaner site or vehicle costs more.
    largest = 1.1 * plant_share.max() * demand.sum(axis=0).max()
    relative = np.linspace(1, 0.45, sizes)[::-1]
    bulk = largest / conversion.mean() * relative * (1.3 - 0.3 * relative)
    clean_site = draw(0, 1, sites, 1)
    investment = periods * bulk * (4 + 2 * clean_site) * draw(0.95, 1.05, sites, sizes)
    building = periods * bulk * (1 - 0.5 * clean_site) * draw(0.95, 1.05, sites, sizes)
    data |= {"investment": investment.round(), "building_emissions": building.round()}
    data["plant_capacity"] = np.ceil(largest * relative)
    data["operating_cost"] = (bulk[:, None] * draw(0.8, 1.2, sizes, periods)).round()
    unit_cost = draw(4, 8, products, 1, 1) * (1.2 - 0.2 * relative[:, None])
    data["production_cost"] = (unit_cost * draw(0.95, 1.05, products, sizes, periods)).round(2)
    data["link_rate"] = draw(8, 16, sites, markets, 1)

    clean_vehicle = (rng.permutation(vehicles) + draw(0, 1, vehicles)) / vehicles
    rate = (0.1 + 0.14 * clean_vehicle[:, None] ** 2) * draw(0.95, 1.05, vehicles, periods)
    data |= {"haul_rate": rate.round(4), "emission_rate": (0.11 - 0.08 * clean_vehicle).round(4)}
    data["tour_rate"] = 20
    if limits_loads:
        load = _heaviest_load(shipped.max(axis=1), plant_of, math.ceil(0.75 * vehicles))
        data["vehicle_capacity"] = np.ceil(load * draw(1, 1.4, vehicles))
    return data


def _distances(origins: Floats, targets: Floats) -> Floats:
    return np.asarray(np.sqrt(((origins[:, None] - targets) ** 2).sum(axis=2)))


def _spread_out(points: Floats, count: int) -> Floats:
    """The most central point, and then each time the one farthest from those chosen."""
    chosen = [int(_distances(points, points.mean(axis=0, keepdims=True)).argmin())]
    gap = np.full(len(points), np.inf)
    while len(chosen) < min(count, 1000):
        gap = np.minimum(gap, _distances(points, points[chosen[-1:]])[:, 0])
        chosen.append(int(gap.argmax()))
    return points[chosen]


def _least_storage(shortfall: Floats) -> Floats:
    """For each centre, the most stock it holds if it gathers as late as it can."""
    stock = peak = np.zeros(len(shortfall))
    for later in shortfall.T[::-1]:
        stock = np.maximum(stock + later, 0)
        peak = np.maximum(peak, stock)
    return peak


def _heaviest_load(tonnes: Floats, plant_of: Any, vehicles: int) -> float:
    """Share vehicles among the plants, and give each centre to its plant's emptiest one."""
    totals = np.bincount(plant_of, tonnes)
    fleets = (totals > 0).astype(int)
    for _ in range(min(vehicles, len(tonnes)) - fleets.sum()):
        fleets[(totals / np.maximum(fleets, 1)).argmax()] += 1
    loads = [np.zeros(count) for count in fleets]
    for centre in np.argsort(-tonnes, kind="stable"):
        fleet = loads[plant_of[centre]]
        fleet[fleet.argmin()] += tonnes[centre]
    return float(np.concatenate(loads).max())
