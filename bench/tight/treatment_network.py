"""Treatment networks with little to spare in containers, treatment capacity or the budget."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import nsga_core as nc
from nsga_core.models.base.instance import Instance


def tight_network(
    seed: int, *, storage: float = 0, treatment: float = 0, budget: float = 0, **sizes: int
) -> Instance:
    """The waste fills the shares `storage` and `treatment` of all containers and capacities.

    The `budget`, which limits the open treatment centres, is that share of the cost of them all.
    A share of 0 leaves the generator's containers or capacities, or sets no budget.
    """
    base: Any = nc.models.generate("treatment-network", seed=seed, types=2, **sizes)
    amount = base.amount_by_centre[:, 0]
    waste = amount.sum(axis=0)
    changes = {"amount": amount, "amount_by_centre": None, "budget": np.inf}
    if storage:
        weights = base.max_containers + base.max_containers.mean(axis=0)
        needed = waste / base.container_size / storage
        changes["max_containers"] = np.ceil(needed * weights / weights.sum(axis=0))
    if treatment:
        classes = base.treatment_class.astype(int)
        totals = (classes[:, None] == classes) @ base.capacity
        needed = base.share[classes, None] * waste / treatment
        changes["capacity"] = np.ceil(needed * base.capacity / totals)
    if budget:
        changes["budget"] = np.ceil(budget * base.treatment_building_cost.sum())
    limits = {"storage": storage, "treatment": treatment, "budget": budget}
    name = "-".join(("tight", *(kind for kind, share in limits.items() if share), str(seed)))
    tight: Instance = replace(base, name=name, **changes)
    return tight


def instances() -> Iterator[Instance]:
    yield tight_network(1, storage=0.93, sources=14, centres=4, treatment_centres=9)
    yield tight_network(2, treatment=0.85, sources=10, centres=4, treatment_centres=15)
    yield tight_network(3, treatment=0.5, budget=0.45, sources=12, centres=5, treatment_centres=21)
    yield tight_network(
        4, storage=0.85, treatment=0.55, budget=0.65, sources=12, centres=5, treatment_centres=15
    )
