"""Bioenergy instances whose vehicles are nearly full in each of many periods."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import nsga_core as nc
from nsga_core.models.base.instance import Instance

_SIZES = {"sites": 2, "sizes": 2, "products": 1, "markets": 1}


def tight_fleet(seed: int, *, stores: bool, spare: float, **sizes: int) -> Instance:
    """Unequal vehicles, which together carry the share `spare` more than the greatest need.

    Without `stores` nothing can be kept, and the centres have little more than each period needs.
    """
    base: Any = nc.models.generate("bioenergy", seed=seed, **_SIZES | sizes)
    rng = np.random.default_rng(seed)
    need = (base.demand / base.conversion[:, None]).sum(axis=0)
    # The need of every period is brought to within 4 % of the least.
    factor = need.min() / need * rng.uniform(0.96, 1, len(need))
    need, weights = need * factor, rng.uniform(1, 3, len(base.vehicles))
    changes = {
        "demand": np.floor(base.demand * factor),
        "vehicle_capacity": np.ceil((1 + spare) * need.max() * weights / weights.sum()),
        "haul_limit": np.inf,
    }
    if not stores:
        supply = base.available.mean(axis=1, keepdims=True)
        available = np.ceil(1.25 * need.max() * supply / supply.sum())
        changes |= {"available": available, "min_storage": 0, "max_storage": 0}
    kind = "stores" if stores else "no-stores"
    tight: Instance = replace(base, name=f"tight-fleet-{kind}-{len(need)}-{seed}", **changes)
    return tight


def instances() -> Iterator[Instance]:
    yield tight_fleet(1, stores=False, spare=0.02, centres=4, vehicles=3, periods=5)
    yield tight_fleet(2, stores=False, spare=0.02, centres=4, vehicles=2, periods=12)
    yield tight_fleet(3, stores=True, spare=0.02, centres=4, vehicles=2, periods=6)
    yield tight_fleet(4, stores=True, spare=0.02, centres=3, vehicles=2, periods=8)
