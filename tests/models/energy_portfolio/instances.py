"""Small instances for the tests."""

import numpy as np

from nsga_core.models.energy_portfolio.instance import EnergyPortfolio
from nsga_core.models.schema import numbered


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
