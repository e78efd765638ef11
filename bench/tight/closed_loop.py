"""Closed-loop instances whose limits on open facilities bind in every layer."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import nsga_core as nc
from nsga_core.models.base.instance import Instance
from nsga_core.models.closed_loop.network import FACILITIES, KINDS, LINKS

SIZES = {f"{kind}s": 9 for kind in FACILITIES} | {"customers": 16, "periods": 2}
#: A facility's mean capacity, as a share of what its layer handles.
MEAN_CAPACITY = 0.25
REGIONS = 5


def limited(name: str, seed: int, *, spare: int, regional: bool, missing: float = 0) -> Instance:
    """Each layer may open `spare` more facilities than the fewest that hold its need.

    With `regional`, places lie in clusters and transport follows distance, so that a good choice
    in one layer depends on the others. The costliest share `missing` of the arcs does not exist.
    """
    base: Any = nc.models.generate("closed-loop", seed=seed, **SIZES)
    rng, changes = np.random.default_rng(seed), dict[str, Any]()
    for kind in FACILITIES:
        need, capacity = base._needs[kind], base._capacities[kind]
        factor = rng.uniform(0.6, 1.4, (len(capacity), 1)) * MEAN_CAPACITY * need / capacity.mean(0)
        for key in ("capacity", "capacity_low", "capacity_high"):
            changes[f"{kind}_{key}"] = (base._of(kind, key) * factor).round()
        largest_first = np.sort(capacity * factor, axis=0)[::-1].cumsum(axis=0)
        fewest = (largest_first < 1.01 * need).sum(axis=0).max() + 1
        changes[f"max_open_{kind}s"] = fewest + spare
    centres = rng.uniform(0, 300, (REGIONS, 2))
    counts = {kind: SIZES[f"{kind}s"] for kind in KINDS}
    at = {kind: rng.normal(rng.choice(centres, n), 15) for kind, n in counts.items()}
    for link, (origin, destination) in LINKS.items() if regional else ():
        distance = np.linalg.norm(at[origin][:, None] - at[destination], axis=2)
        is_missing = distance > np.quantile(distance, 1 - missing)
        changes[f"{link}_cost"] = np.where(is_missing, np.inf, distance.round())
        changes[f"{link}_impact"] = (distance * rng.uniform(0.1, 0.25, distance.shape)).round(1)
    instance: Instance = replace(base, name=name, **changes)
    return instance


def instances() -> Iterator[Instance]:
    yield limited("fewest-open", 1, spare=0, regional=False)
    yield limited("fewest-open-regional", 2, spare=0, regional=True)
    yield limited("one-spare-regional", 3, spare=1, regional=True)
    yield limited("one-spare-missing-arcs", 4, spare=1, regional=True, missing=0.35)
