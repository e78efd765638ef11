"""Small instances for the tests."""

from dataclasses import replace
from itertools import product

import numpy as np

from nsga_core.models.base.schema import numbered
from nsga_core.models.energy_portfolio.instance import EnergyPortfolio
from nsga_core.models.energy_portfolio.plan import Generation, Plant, PortfolioPlan


def random_instance(seed, shape=None):
    """Tiny and varied. Its demands and limits are drawn around a plan, so it is feasible."""
    rng = np.random.default_rng(seed)
    sources, areas, periods = shape = shape or tuple(rng.integers(1, (4, 3, 4)))

    def some(values, *shape):
        """Varies along each axis or not, which makes ties."""
        own = [size if rng.random() < 0.6 else 1 for size in shape]
        return np.broadcast_to(rng.choice(values, own), shape).astype(float)

    capacity = some([0, 4, 6, 10, 10, 25], *shape)
    capacity[0, 0, 0] = 10
    cost = some([0, 30, 50, 50, 80, 125.5], *shape)
    efficiency = some([0.2, 0.5, 0.8, 1], sources, areas)
    built = (rng.random(shape) < 0.5) & (capacity > 0)
    energy = (built * capacity).cumsum(axis=2) * rng.choice([0, 0.5, 0.75, 1], shape)
    used = (energy / efficiency[:, :, None]).sum(axis=1)

    max_raise = rng.choice([1, 1, 1.5, 3])
    spent = (built * cost).sum(axis=0)
    raised = spent.copy()
    if periods > 1:  # a surplus pays for later plants
        early = np.minimum((max_raise - 1) * spent[:, 0], spent[:, 1])
        raised[:, 0] += early
        raised[:, 1] -= early
    limits = rng.permutation([0.5, 0.25, 0.25])[:, None] * raised.sum(axis=0)
    limits += some([0, 0, 20, 100, np.inf], 3, periods)

    return EnergyPortfolio(
        sources=numbered("S", sources),
        areas=numbered("A", areas),
        periods=numbered("Y", periods),
        plant_cost=cost,
        capacity=capacity,
        operating_cost=some([0, 1, 4], *shape),
        generation_cost=some([0, 0.5, 2], *shape),
        efficiency=efficiency,
        availability=used + some([0, 5, 20, np.inf], sources, periods),
        emissions=rng.choice([0, 1, 2.5, 7], sources),
        jobs=rng.choice([0, 0.5, 1, 3], sources),
        demand=energy.sum(axis=0) * some([0.5, 0.8, 1], areas, periods),
        price=some([0, 5, 12], areas, periods),
        bond_rate=some([0, 0.05, 0.08], periods),
        loan_rate=some([0.03, 0.08, 0.2], periods),
        share_price=some([8, 12], periods),
        book_value=some([10, 11], periods),
        max_bonds=limits[0],
        max_stock=limits[1],
        max_loans=limits[2],
        discount_rate=rng.choice([0, 0.1, 0.25]),
        reinvestment_rate=rng.choice([0, 0.06, 0.3]),
        tax_rate=rng.choice([0, 0.25, 0.4]),
        return_on_book_value=rng.choice([0.04, 0.2]),
        payout=rng.choice([0, 0.4, 1]),
        bond_payments=rng.choice([1, 2]),
        loan_payments=rng.choice([1, 12]),
        loan_term=rng.choice([1, 2, 5]),
        max_raise=max_raise,
    )


NO_FINANCING = dict.fromkeys(
    (
        *("bond_rate", "loan_rate", "share_price", "book_value", "return_on_book_value"),
        *("loan_term", "max_bonds", "max_stock", "max_loans", "max_raise"),
    )
)
#: For the worked instance: wood in the town, which stands for the first two years.
OLD_MILL = {
    "existing_plants": ("old mill",),
    "existing_source": 1,
    "existing_area": 0,
    "existing_capacity": 30,
    "existing_retires": 2,
}


def installed_by(built, capacity, lead_time, lifetime, existing=()):
    """`existing` has the source, area, capacity and period of retirement of each such plant."""
    installed = np.zeros(built.shape)
    for (source, area, period), now in product(np.argwhere(built), range(built.shape[2])):
        if 0 <= now - period - lead_time[source] < lifetime[source]:
            installed[source, area, now] += capacity[source, area, period]
    for source, area, size, retires in existing:
        installed[int(source), int(area)] += size * (np.arange(built.shape[2]) < retires)
    return installed


def extended_instance(seed, shape=None):
    """A random mix of all that the paper's model lacks, drawn around a plan as above."""
    rng = np.random.default_rng([seed, 1])
    sources, areas, periods = shape = shape or tuple(rng.integers((1, 1, 2), (4, 3, 6)))
    base = random_instance(seed, shape)

    def now_and_then(changed, plain):
        return changed if rng.random() < 0.65 else plain

    def signed(values):
        return now_and_then(values * rng.choice([-1, 1, 1], np.shape(values)), values)

    lead_time = now_and_then(rng.choice([0, 0, 1, 2], sources), base.lead_time)
    lifetime = now_and_then(rng.choice([1, 2, 3, 8, np.inf], sources), base.lifetime)
    cost = np.where(rng.random(shape) < now_and_then(0.2, 0), np.inf, base.plant_cost)
    capacity = np.where(rng.random(shape) < now_and_then(0.1, 0), np.inf, base.capacity)
    retirements = [*range(periods), np.inf]
    existing = [
        (rng.integers(sources), rng.integers(areas), rng.choice([3, 10.1]), rng.choice(retirements))
        for _ in range(rng.integers(4))
    ]
    in_time = np.arange(periods) + lead_time[:, None, None] < periods
    can_build = np.isfinite(cost + capacity) & (capacity > 0) & in_time
    most = installed_by(can_build, capacity, lead_time, lifetime, existing)
    built = can_build & (rng.random(shape) < 0.5)
    energy = installed_by(built, capacity, lead_time, lifetime, existing)
    energy *= rng.choice([0.5, 0.75, 1], shape)
    used = (energy / base.efficiency[:, :, None]).sum(axis=1)
    limits = np.outer([0.5, 0.25, 0.25], np.where(built, cost, 0).sum(axis=(0, 1)))
    limits += rng.choice([0, 20, 100, np.inf], limits.shape)
    columns = np.reshape(existing, (-1, 4)).T

    changes = {
        "lead_time": lead_time,
        "lifetime": lifetime,
        "plant_cost": cost,
        "capacity": capacity,
        "operating_cost": np.where(most > 0, signed(base.operating_cost), np.inf),
        "generation_cost": np.where(most > 0, signed(base.generation_cost), np.inf),
        "efficiency": np.where(most.any(axis=2), base.efficiency, np.inf),
        "existing_plants": numbered("E", len(existing)),
        "existing_source": columns[0],
        "existing_area": columns[1],
        "existing_capacity": columns[2],
        "existing_retires": columns[3],
        "existing_operating_cost": rng.choice([-1, 0, 2], len(existing)),
        "demand": energy.sum(axis=0) * rng.choice([0.8, 1], (areas, periods)),
        "availability": used + rng.choice([0, 5, np.inf], (sources, periods)),
        "max_unsold": rng.choice([0, 0.1, np.inf]),
        **dict(zip(("max_bonds", "max_stock", "max_loans"), limits, strict=True)),
        **{
            name: signed(getattr(base, name))
            for name in ("emissions", "jobs", "price", "bond_rate")
        },
        "discount_rate": rng.choice([-0.02, 0, 0.1]),
        "reinvestment_rate": rng.choice([-0.02, 0, 0.06]),
    }
    only_stock = {"max_bonds": 0, "max_loans": 0, "max_stock": None}
    only_stock |= dict.fromkeys(("bond_rate", "loan_rate", "loan_term"))
    return replace(base, **changes | [{}, {}, {}, only_stock, NO_FINANCING][rng.integers(5)])


def worked_instance(**changes):
    """Two sources, two areas and three years, with figures that are easy to follow."""
    data = {
        "sources": ("sun", "wood"),
        "areas": ("town", "farm"),
        "periods": ("Y1", "Y2", "Y3"),
        "plant_cost": [[[1000]], [[400]]],
        "capacity": [[[100]], [[50]]],
        "operating_cost": [[[20]], [[10]]],
        "generation_cost": [[[1]], [[2]]],
        "efficiency": [[0.5, 0.25], [0.8, 0.8]],
        "availability": [[400], [100]],
        "emissions": [1, 10],
        "jobs": [3, 2],
        "demand": [[80, 100, 120], [0, 10, 10]],
        "price": [[10], [20]],
        "bond_rate": 0.08,
        "bond_payments": 2,
        "loan_rate": 0.2,
        "loan_payments": 2,
        "loan_term": 2,
        "share_price": 25,
        "book_value": 20,
        "return_on_book_value": 0.25,
        "payout": 0.4,
        "discount_rate": 0.1,
        "reinvestment_rate": 0.05,
        "tax_rate": 0.25,
        "max_raise": 1.5,
    }
    return EnergyPortfolio(**data | changes)


def worked_plan():
    """The town raises 300 too much in the first year, and spends that in the third."""
    energy = {
        ("sun", "town"): [80, 100, 100],
        ("wood", "town"): [0, 0, 20],
        ("wood", "farm"): [0, 10, 30],
    }
    return PortfolioPlan(
        plants=[
            Plant(source="sun", area="town", period="Y1", bonds=500, stock=600, loans=200),
            Plant(source="wood", area="farm", period="Y2", stock=400),
            Plant(source="wood", area="town", period="Y3", loans=100),
        ],
        generation=[
            Generation(source=source, area=area, period=f"Y{year}", energy=amount)
            for (source, area), amounts in energy.items()
            for year, amount in enumerate(amounts, 1)
            if amount
        ],
    )
