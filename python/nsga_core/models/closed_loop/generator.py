"""Random instances after tables 1 and 2 of Pourjavad and Mayorga 2018."""

from typing import Any

import numpy as np

from nsga_core._errors import require_count
from nsga_core._typing import Floats
from nsga_core.models.base.schema import numbered, require_generable
from nsga_core.models.closed_loop.network import FACILITIES, KINDS, LINKS, POLLUTING, STAFFED, WORK

SIZES = {
    "suppliers": 8,
    "plants": 8,
    "distributors": 5,
    "customers": 10,
    "collection_centres": 7,
    "repair_centres": 5,
    "recycling_centres": 5,
    "disposal_centres": 5,
    "periods": 6,
}
PAPER_SIZES = (
    (3, 2, 3, 4, 3, 2, 2, 2, 6),
    (4, 2, 2, 5, 2, 2, 2, 2, 6),
    (2, 3, 3, 4, 3, 2, 3, 3, 6),
    (8, 8, 5, 10, 7, 5, 5, 5, 6),
    (7, 9, 6, 8, 5, 6, 6, 6, 6),
    (9, 8, 8, 8, 6, 6, 5, 5, 6),
    (15, 15, 10, 20, 10, 8, 8, 8, 6),
    (20, 15, 15, 25, 10, 8, 8, 10, 6),
    (15, 20, 10, 20, 8, 10, 10, 8, 6),
)
_LETTERS = dict(zip(KINDS, "SPDIMLKC", strict=True))
_RATIOS = {"recycling_centre": 0.3, "repair_centre": 0.3, "disposal_centre": 0.4}
# A fuzzy number's crisp value is within 2 % of its likely one, and a return multiplies two of them.
_MARGIN = 1.06


def random_data(rng: np.random.Generator, **sizes: int) -> dict[str, Any]:
    for name, size in sizes.items():
        require_count(name, size, 1)
    periods, count = sizes["periods"], {kind: sizes[f"{kind}s"] for kind in KINDS}
    values = 2 * sum(count[a] * count[b] for a, b in LINKS.values())
    values += 6 * periods * sum(count.values())
    require_generable(values)

    def draw(low: float, high: float, *shape: int) -> Floats:
        return rng.uniform(low, high, shape).round(2)

    def fuzzy_number(name: str, likely: Floats, digits: int) -> dict[str, Floats]:
        below, above = rng.uniform(0.05, 0.2, (2, *likely.shape))
        values_by_suffix = {"": likely, "_low": likely * (1 - below), "_high": likely * (1 + above)}
        return {name + suffix: value.round(digits) for suffix, value in values_by_suffix.items()}

    data: dict[str, Any] = {f"{kind}s": numbered(_LETTERS[kind], count[kind]) for kind in KINDS}
    data["periods"] = numbered("T", periods)
    data |= {kind.replace("centre", "ratio"): ratio for kind, ratio in _RATIOS.items()}
    data |= fuzzy_number("demand", draw(400, 700, count["customer"], periods), 0)
    data |= fuzzy_number("return_rate", draw(0.5, 0.8, count["customer"], periods), 3)
    demand, returned = (
        x.sum(axis=0) for x in (data["demand"], data["demand"] * data["return_rate"])
    )
    needs = {kind: ratio * returned for kind, ratio in _RATIOS.items()}
    needs |= dict.fromkeys(("supplier", "plant"), demand - needs["repair_centre"])
    needs |= {"distributor": demand, "collection_centre": returned}
    for kind in FACILITIES:
        capacity = draw(2000, 4000, count[kind], periods)
        capacity *= np.maximum(_MARGIN * needs[kind] / capacity.sum(axis=0), 1)
        data |= fuzzy_number(f"{kind}_capacity", capacity, 0)
    for kind in STAFFED:
        data[f"{kind}_fixed_cost"] = draw(30_000, 60_000, count[kind]).round()
        data[f"{kind}_fixed_jobs"] = draw(5, 10, count[kind])
        data[f"{kind}_variable_jobs"] = draw(0.4, 0.6, count[kind])
    for kind in WORK:
        low, high = (150, 200) if kind == "plant" else (20, 40)
        data[f"{kind}_unit_cost"] = draw(low, high, count[kind], periods)
    for kind in POLLUTING:
        data[f"{kind}_unit_impact"] = draw(10, 30, count[kind])
    for link, (origin, destination) in LINKS.items():
        low, high = (30, 50) if origin == "supplier" else (3, 10)
        data[f"{link}_cost"] = draw(low, high, count[origin], count[destination])
        data[f"{link}_impact"] = draw(10, 30, count[origin], count[destination])
    return data
