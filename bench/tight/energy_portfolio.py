"""Energy portfolios with tight capital: the limits allow little more than one plan needs."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nsga_core.models import Instance, generate

# Sources, areas, periods, max_raise, and whether plants have lead times and lifetimes.
KINDS = {
    "no-surplus": (3, 4, 6, 1, False),
    "small-surplus": (3, 5, 5, 1.5, False),
    "large-surplus": (4, 3, 6, 3, False),
    "replacement": (3, 3, 8, 1.5, True),
}


def instances() -> Iterator[Instance]:
    for seed, kind in enumerate(KINDS, 1):
        yield tight_capital(kind, seed)


def tight_capital(kind: str, seed: int) -> Instance:
    sources, areas, periods, max_raise, has_lifetimes = KINDS[kind]
    base = generate("energy-portfolio", sources=sources, areas=areas, periods=periods, seed=seed)
    rng = np.random.default_rng(seed)
    lead_time = rng.permutation(np.arange(sources) % 2) * has_lifetimes
    lifetime = rng.integers(4, 9, sources) if has_lifetimes else np.full(sources, np.inf)

    # The demands and the limits are drawn around a plan, so that there is a feasible one.
    built = rng.random(base.capacity.shape) < np.where(np.arange(periods) == 0, 0.6, 0.2)
    built &= lead_time[:, None, None] + np.arange(periods) < periods
    age = np.arange(periods) - np.arange(periods)[:, None] - lead_time[:, None, None]
    serves = (age >= 0) & (age < lifetime[:, None, None])
    energy = (built * base.capacity) @ serves * rng.uniform(0.7, 0.95, (areas, periods))
    used = (energy / base.efficiency[:, :, None]).sum(axis=1)
    spent = (built * base.plant_cost).sum(axis=0)
    raised = spent.copy()
    for period in range(0, periods - 1, 2):  # a surplus pays for the next period's plants
        early = np.minimum((max_raise - 1) * spent[:, period], spent[:, period + 1])
        raised[:, period] += early
        raised[:, period + 1] -= early
    total = raised.sum(axis=0) * rng.uniform(1, 1.15, periods)
    bonds, stock, loans = np.ceil(rng.dirichlet(np.ones(3), periods).T * total)
    return replace(
        base,
        name=f"tight-capital-{kind}",
        lead_time=lead_time,
        lifetime=lifetime,
        demand=np.floor(energy.sum(axis=0)),
        availability=np.ceil(used.max(axis=1) * rng.uniform(1.1, 2, sources))[:, None],
        max_bonds=bonds,
        max_stock=stock,
        max_loans=loans,
        max_raise=max_raise,
    )
