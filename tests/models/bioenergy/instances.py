"""Small bioenergy instances for the tests."""

from dataclasses import replace

import numpy as np

import nsga_core as nc
from nsga_core.models.base.schema import numbered
from nsga_core.models.bioenergy.instance import Bioenergy

SETS = ("centres", "sites", "sizes", "vehicles", "products", "markets", "periods")


def valley(**changes):
    """Two centres, 3 and 4 from the site Mill and 5 apart. Only A stores, and only it is cheap."""
    data = {
        "periods": ("wet", "dry"),
        "centres": ("A", "B"),
        "centre_x": [3, 0],
        "centre_y": [0, 4],
        "available": [[100, 0], [50, 50]],
        "price": [[1], [10]],
        "holding_cost": 0.5,
        "storage_cost": 0.25,
        "min_storage": [10, 0],
        "max_storage": [40, 0],
        "stock_emissions": 2,
        "sites": ("Mill", "Quay"),
        "site_x": [0, 3],
        "site_y": [0, 40],
        "haul_limit": 40,
        "investment": [100, 150],
        "building_emissions": [30, 50],
        "link_rate": 1,
        "sizes": ("small", "large"),
        "plant_capacity": [100, 200],
        "operating_cost": 5,
        "vehicles": ("diesel", "electric"),
        "vehicle_capacity": 70,
        "haul_rate": [[0.1], [0.2]],
        "emission_rate": [1, 0.5],
        "products": ("power",),
        "conversion": 2,
        "demand": [[100, 120]],
        "production_cost": 0.5,
        "markets": ("Town", "Port"),
        "market_x": [6, 0],
        "market_y": [8, -20],
        "max_delivery": 150,
        "tour_rate": 2,
    }
    return Bioenergy(**data | changes)


def random_instance(seed, **sizes):
    """Limits are drawn round a hidden plan, which often meets them exactly."""
    rng = np.random.default_rng(seed)
    drawn = dict(zip(SETS, rng.integers([2, 1, 1, 1, 1, 1, 1], [4, 3, 3, 3, 3, 3, 3]), strict=True))
    counts = drawn | sizes
    centres, sites, kinds, vehicles, products, markets, periods = (counts[name] for name in SETS)

    def amounts(high, *shape):
        return rng.integers(0, high + 1, shape) * (rng.random() < 0.85)

    def limit(used, *shape):
        return used + amounts(8, *shape) if rng.random() < 0.7 else np.full(shape, np.inf)

    # The hidden plan: one plant of the first size, with the first vehicle, serves the first market.
    gathered, opening = amounts(20, centres, periods) + 1, amounts(6, centres)
    shipped, stocks = np.zeros((centres, periods)), [opening]
    for period in range(periods):
        on_hand = stocks[-1] + gathered[:, period]
        shipped[:, period] = rng.integers(0, on_hand + 1)
        stocks.append(on_hand - shipped[:, period].astype(int))
    conversion = rng.choice([0.5, 1, 2, 3], products)
    demand = rng.dirichlet(np.ones(products), periods).T * conversion[:, None] * shipped.sum(axis=0)
    max_storage = limit(np.max(stocks[1:], axis=0), centres)

    def first(used, *shape):
        """Enough in the first place along the first axis, and anything in the others."""
        share = rng.choice([0.4, 0.7, 1.5], (shape[0],) + (1,) * (len(shape) - 1))
        share[0] = 1
        return limit(used * share, *shape)

    data = {name: numbered(name[0].upper(), count) for name, count in counts.items()} | {
        "opening_stock": opening,
        "available": gathered + amounts(15, centres, periods),
        "max_storage": max_storage,
        "min_storage": np.minimum(amounts(5, centres), max_storage),
        "stock_emissions": amounts(3, centres),
        "price": amounts(9, centres, periods),
        "holding_cost": amounts(2, centres, periods),
        "storage_cost": amounts(2, centres, periods),
        "investment": amounts(60, sites, kinds),
        "building_emissions": amounts(40, sites, kinds),
        "link_rate": amounts(2, sites, markets, periods),
        "plant_capacity": first(demand.sum(axis=0).max(), kinds),
        "operating_cost": amounts(9, kinds, periods),
        "vehicle_capacity": first(shipped.sum(axis=0).max(), vehicles),
        "haul_rate": amounts(4, vehicles, periods) / 4,
        "conversion": conversion,
        "demand": demand,
        "production_cost": amounts(3, products, kinds, periods),
        "max_delivery": first(demand, markets, products, periods).transpose(1, 0, 2),
        "tour_rate": amounts(3),
        "haul_limit": rng.choice([np.inf, np.inf, 6, 0], (centres, sites)),
        "link_limit": rng.choice([np.inf, np.inf, 6, 0], (sites, markets)),
    }
    data["haul_limit"][:, 0] = data["link_limit"][0, 0] = np.inf
    if rng.random() < 0.3:
        data["haul_emissions"] = amounts(9, vehicles, centres, sites)
    else:
        data["emission_rate"] = amounts(4, vehicles) / 2
    if rng.random() < 0.4:  # neither symmetric nor free of shortcuts
        data["centre_distance"] = amounts(12, centres, centres)
        data["site_distance"] = amounts(12, centres, sites)
        data["market_distance"] = amounts(12, sites, markets)
    else:
        for group in ("centre", "site", "market"):
            data[f"{group}_x"], data[f"{group}_y"] = amounts(9, 2, counts[f"{group}s"])
    return Bioenergy(**data)


def extended_instance(seed, **sizes):
    """A random mix of nulls, existing plants, negative values, stock loss and tour emissions.

    The hidden plan's plant, market and order of centres are spared, and losses can be made up.
    """
    rng, base = np.random.default_rng([seed, 1]), random_instance(seed, **sizes)

    def some(shape, share=0.4):
        return (rng.random(shape) < share) & (rng.random() < 0.7)

    def with_nulls(values, spared):
        is_null = some(values.shape)
        is_null[spared] = False
        return np.where(is_null, np.inf, values)

    def signed(values, by):
        return None if values is None else values - by * some(values.shape)

    centres = np.arange(len(base.centres))
    loss = rng.choice([0.1, 0.5, 1], len(centres)) * some(len(centres), 0.7)
    investment = with_nulls(signed(base.investment, 50), (0, 0))
    return replace(
        base,
        stock_loss=loss,
        available=base.available + np.ceil(loss[:, None] * base._need),
        tour_emissions=rng.integers(1, 6, len(base.vehicles)) * some(len(base.vehicles), 0.8),
        existing=some(len(base.sites)) & np.isfinite(investment).any(axis=1),
        investment=investment,
        production_cost=with_nulls(signed(base.production_cost, 4), (slice(None), 0)),
        centre_distance=with_nulls(base._between_centres, (centres[:-1], centres[1:])),
        site_distance=with_nulls(base._to_site, (slice(None), 0)),
        market_distance=with_nulls(base._to_market, (0, 0)),
        price=signed(base.price, 10),
        operating_cost=signed(base.operating_cost, 10),
        stock_emissions=signed(base.stock_emissions, 3),
        building_emissions=signed(base.building_emissions, 30),
        haul_emissions=signed(base.haul_emissions, 10),
    )


def full_fleet(seed, periods):
    """Ten vehicles that were made to fit two centres each, and demand for 99 % of all there is."""
    rng, base = np.random.default_rng(seed), generated(seed, products=1, sizes=1, periods=periods)
    available = rng.integers(300, 1400, 20)
    return replace(
        base,
        available=available[:, None],
        min_storage=0,
        max_storage=0,
        haul_limit=np.inf,
        max_delivery=np.inf,
        plant_capacity=np.inf,
        vehicle_capacity=rng.permutation(available).reshape(10, 2).sum(axis=1),
        conversion=1,
        demand=0.99 * available.sum(),
    )


def generated(seed=1, **sizes):
    return nc.models.generate("bioenergy", seed=seed, **sizes)
